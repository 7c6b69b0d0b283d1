"""`cfosr sim`."""

import argparse
import json
import signal
import sys
from pathlib import Path

from cfosr_bringup import graph, options
from cfosr_bringup.environment import private_network, ros_environment
from cfosr_bringup.printout import describe
from cfosr_bringup.supervisor import run_graph


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the options."""
    options.add_options(parser, graph.SIM_OPTIONS)


def run(args: argparse.Namespace) -> int:
    """Run a simulation."""
    return run_nodes(graph.simulation(args), args.out)


def run_nodes(nodes: list[graph.NodeSpec], out: str) -> int:
    """Run nodes on a network of their own, where no real arm can hear them; print the result."""
    environment = ros_environment() | private_network()
    domain = environment["ROS_DOMAIN_ID"]
    print(f"Starting the nodes on this machine alone, in ROS_DOMAIN_ID={domain}", file=sys.stderr)
    statuses = run_graph(nodes, environment)
    if statuses["simulator"] == 0:
        summary = json.loads((Path(out) / "summary.json").read_text(encoding="utf-8"))
        print(describe(summary, out))
    for name, status in statuses.items():
        if status not in (0, -signal.SIGTERM):  # The latter: stopped while it was starting up
            print(f"cfosr: the {name} ended with status {status}", file=sys.stderr)
            return 2 if status == 2 else 1
    return 0
