"""`cfosr evaluate`."""

import argparse

from cfosr_allocator import Allocator, make_policy
from cfosr_bringup import options
from cfosr_bringup.cli.printing import describe
from cfosr_bringup.graphs.signals import deferred_signals
from cfosr_records.reports.result_files import prepare_folder, summary, write_result
from cfosr_sim.simulation.disturb.disturbance_file import read_disturbances
from cfosr_sim.simulation.driven.driven_line import DrivenLine
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the options."""
    run_options = (
        options.LINE,
        options.FLOW,
        options.TOPIC,
        options.COLUMNS,
        options.POLICY,
        options.SEED,
    )
    options.add_options(parser, (*run_options, options.DISTURB, options.out("evaluate")))
    parser.add_argument(
        "--drivers",
        action="store_true",
        help="run the real drivers and odometry, on simulated drives that lag (slower)",
    )
    parser.add_argument(
        "--paths", action="store_true", help="also write each tool's path, as paths.csv"
    )


def run(args: argparse.Namespace) -> int:
    """Run a flow through a line, and keep the results so far if a signal comes."""
    line, flow = options.line_and_flow(args)
    allocator = Allocator(line, make_policy(args.policy, line, args.seed))
    model = DrivenLine if args.drivers else SimulatedLine
    sim = model(line, flow, args.seed, read_disturbances(args.disturb))
    if args.paths:
        sim.record_paths()
    prepare_folder(args.out)
    with deferred_signals() as signals:
        for _ in steps(sim, allocator):
            if signals:
                break
        result = sim.result(args.policy)
        if result.is_void:
            raise KeyboardInterrupt
        write_result(result, args.out)
    print(describe(summary(result), args.out))
    return 0
