"""`cfosr replay`."""

import argparse

from cfosr_bringup import graph, options
from cfosr_bringup.commands.sim import run_nodes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the options."""
    bag, *others = graph.REPLAY_OPTIONS
    options.add_positional(parser, bag)
    options.add_options(parser, others)


def run(args: argparse.Namespace) -> int:
    """Play a bag to a live allocator, with simulated arms."""
    return run_nodes(graph.replay(args), args.out)
