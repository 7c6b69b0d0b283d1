"""A run without ROS: the plant and the allocator, joined by function calls."""

from collections.abc import Iterator

from cfosr_allocator import Allocator, Line, Orders, Policy, make_policy
from cfosr_allocator.policies import DEFAULT_POLICY
from cfosr_records.flows import Flow
from cfosr_records.results.result import Result
from cfosr_sim.simulation.disturb import CALM, Disturbances
from cfosr_sim.simulation.disturb.disturbance_file import read_disturbances
from cfosr_sim.simulation.driven.driven_line import DrivenLine
from cfosr_sim.simulation.simulated_line import Readings, SimulatedLine


def evaluate(
    line: Line,
    flow: Flow,
    policy: str | Policy = DEFAULT_POLICY,
    seed: int = 0,
    disturbances: str | Disturbances = CALM,
    *,
    drivers: bool = False,
    paths: bool = False,
) -> Result:
    """Run a flow through a line without ROS, and return the result.

    Args:
        line: The line.
        flow: The objects that come along its belt.
        policy: A policy that has served no other run, or a name as for ``--policy``.
        seed: The seed of the disturbances, and of a policy that is given by name.
        disturbances: What goes wrong. Text is read as for ``--disturb``, such as "camera,belt".
        drivers: Whether to run the real drivers and odometry, on simulated drives.
        paths: Whether the result is to hold each tool's path.

    Raises:
        InputError: If the policy, the flow or the disturbances do not fit the line.

    """
    if not isinstance(disturbances, Disturbances):
        disturbances = read_disturbances(disturbances)
    name = policy if isinstance(policy, str) else type(policy).__name__
    chosen = make_policy(policy, line, seed) if isinstance(policy, str) else policy
    sim = (DrivenLine if drivers else SimulatedLine)(line, flow, seed, disturbances)
    if paths:
        sim.record_paths()
    for _ in steps(sim, Allocator(line, chosen)):
        pass
    return sim.result(name)


def steps(
    sim: SimulatedLine, allocator: Allocator, *, skip_quiet: bool = True
) -> Iterator[tuple[Readings, Orders]]:
    """Run to the end of the flow, yielding what was said at each step.

    Skipping the steps at which neither side has news changes no pick.
    """
    line = sim.line
    unwatched = max(allocator.policy.looks_from - line.belt.detect_at, 0.0)
    notice = max(unwatched / line.belt.speed - line.command_latency, 0.0)
    while not sim.finished:
        readings = sim.advance(allocator.wake, notice) if skip_quiet else sim.advance()
        allocator.follow(readings.belt)
        for state in readings.arms:
            allocator.hear(state)
        for item in readings.objects:
            allocator.see(item)
        for lump in readings.coal:
            allocator.see_coal(lump)
        for object_id in readings.retracted:
            allocator.retract(object_id)
        if readings.acknowledged:
            allocator.acknowledge()
        orders = allocator.step(sim.now)
        sim.obey(orders)
        yield readings, orders
