"""The nodes of a simulation: one description for `cfosr` and for the launch files."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

from cfosr_allocator import InputError, make_policy
from cfosr_bringup import options
from cfosr_bringup.graphs.monitoring import MONITOR, WATCH, monitor_parameters
from cfosr_records.bags.paths import check_new, is_bag
from cfosr_records.reports.result_files import prepare_folder
from cfosr_sim.simulation.disturb.disturbance_file import read_disturbances

_RUN_OPTIONS = (
    options.TOPIC,
    options.LINE,
    options.POLICY,
    options.SEED,
    options.DISTURB,
    options.RATE,
    options.RECORD,
    WATCH,
    options.NAMESPACE,
)
SIM_OPTIONS = (options.FLOW, options.COLUMNS, *_RUN_OPTIONS, options.out("sim"))
REPLAY_OPTIONS = (options.BAG, *_RUN_OPTIONS, options.out("replay"))


class NodeSpec(NamedTuple):
    """One process of the graph. Several of one executable each need an ``alias``."""

    package: str
    executable: str
    namespace: str
    parameters: dict[str, Any]
    alias: str = ""
    remappings: tuple[tuple[str, str], ...] = ()

    @property
    def name(self) -> str:
        """The node's name."""
        return self.alias or self.executable

    @property
    def module(self) -> str:
        """The module that the executable runs."""
        return f"{self.package}.ros.{self.executable}_node"


def simulation(args: argparse.Namespace) -> list[NodeSpec]:
    """Return the nodes for the values of SIM_OPTIONS. The run is over when one of them ends.

    Bad input raises InputError here, once, rather than in each node.
    """
    line, _ = options.line_and_flow(args)
    make_policy(args.policy, line)
    read_disturbances(args.disturb).check(line)
    if args.record:
        check_new(args.record)
        if Path(args.out).resolve().is_relative_to(Path(args.record).resolve()):
            raise InputError(f"{args.record}: a bag needs a folder without the results in it")
    monitor = monitor_parameters(args) | {"publish": False}
    prepare_folder(args.out)
    common = {name: getattr(args, name) for name in ("line", "policy", "seed")}
    played = ("flow", "topic", "columns", "disturb", "rate", "out", "record")
    simulator = {name: getattr(args, name) for name in played}
    allocator = {"lockstep": True, "use_sim_time": True}
    watchers = [NodeSpec(*MONITOR, args.namespace, monitor)] if args.watch else []
    simulator["listeners"] = 1 + len(watchers)
    return [
        NodeSpec("cfosr_sim", "simulator", args.namespace, common | simulator),
        NodeSpec("cfosr_allocator", "allocator", args.namespace, common | allocator),
        *watchers,
    ]


def replay(args: argparse.Namespace) -> list[NodeSpec]:
    """Return the nodes for the values of REPLAY_OPTIONS: a simulation whose flow is a bag."""
    if not is_bag(Path(args.bag)):
        raise InputError(f"{args.bag}: is no bag: expected a folder, or a .mcap or .db3 file")
    return simulation(argparse.Namespace(**vars(args), flow=args.bag, columns=""))
