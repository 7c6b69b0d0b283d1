"""The nodes of a simulation: one description for `cfosr sim` and for sim.launch.py."""

import argparse
from typing import Any, NamedTuple

from cfosr_allocator import make_policy
from cfosr_bringup import options
from cfosr_sim.files.disturbance_file import read_disturbances
from cfosr_sim.files.result_files import prepare_folder

SIM_OPTIONS = (
    options.LINE,
    options.FLOW,
    options.POLICY,
    options.SEED,
    options.DISTURB,
    options.RATE,
    options.out("sim"),
    options.NAMESPACE,
)


class NodeSpec(NamedTuple):
    """One process of the graph."""

    package: str
    executable: str
    namespace: str
    parameters: dict[str, Any]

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
    prepare_folder(args.out)
    common = {"line": args.line, "policy": args.policy, "seed": args.seed}
    simulator = {"flow": args.flow, "disturb": args.disturb, "rate": args.rate, "out": args.out}
    allocator = {"lockstep": True, "use_sim_time": True}
    return [
        NodeSpec("cfosr_sim", "simulator", args.namespace, common | simulator),
        NodeSpec("cfosr_allocator", "allocator", args.namespace, common | allocator),
    ]
