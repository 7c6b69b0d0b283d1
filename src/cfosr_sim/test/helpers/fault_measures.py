"""How faults are measured, for the tests and for benchmarks/faults.py."""

import gc
import math
import sys
import types
from collections import Counter
from dataclasses import replace
from pathlib import Path

from cfosr_allocator import Allocator, ForeignObject, Line, make_policy, read_line
from cfosr_records.results.metrics import Tally
from cfosr_sim import Fate, Flow, Result, evaluate, read_flow
from cfosr_sim.simulation.disturb import PRESETS, ArmFaults, Disturbances, Outage
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine

CASES = Path(__file__).parents[4] / "benchmarks/cases"
NAMES = sorted(path.stem for path in CASES.glob("*.yaml"))


def case(name: str) -> tuple[Line, Flow]:
    """Read a benchmark case."""
    line = read_line(CASES / f"{name}.yaml")
    return line, read_flow(CASES / f"{name}.csv", line)


def final_tasks(sim: SimulatedLine, until: float = math.inf) -> dict[str, ForeignObject]:
    """Run a line with idle arms, and return the last word on each task that was not taken back."""
    tasks: dict[str, ForeignObject] = {}
    while not sim.finished and sim.now < until:
        readings = sim.advance()
        tasks.update((task.id, task) for task in readings.objects)
        for key in readings.retracted:
            tasks.pop(key, None)
    return tasks


def count_tasks(line: Line, flow: Flow, seed: int, disturbances: Disturbances) -> tuple[int, int]:
    """Return how many objects became exactly one task, of their own kind, and how many did not.

    A task for no object counts as one that did not.
    """
    sim = SimulatedLine(line, flow, seed, disturbances)
    found = [(sim.truth.identify(task), task) for task in final_tasks(sim).values()]
    counts = Counter(item.id for item, _ in found if item)
    right = sum(
        1 for item, task in found if item and counts[item.id] == 1 and item.kind is task.kind
    )
    return right, len(flow.objects) - right + sum(item is None for item, _ in found)


def score_from(result: Result, start: float) -> float:
    """Return the score over the objects that cross x = 0 from a time on."""
    tally, travel = Tally(result.line), result.belt.at(start).travel
    for item in result.objects:
        if item.travel >= travel:
            tally.add(item, picked=result.fates[item.id] is Fate.PICKED)
    return tally.metrics({arm.name: 0.0 for arm in result.line.arms}, 1.0).score


def lose_arm(line: Line, flow: Flow, policy: str, name: str, lost_at: float) -> tuple[float, float]:
    """Return the score once an arm has gone silent, and that of a line built without it."""
    outage = Disturbances(arms=ArmFaults(outages=(Outage(name, lost_at, silent=True),)))
    without = replace(line, arms=tuple(arm for arm in line.arms if arm.name != name))
    return (
        score_from(evaluate(line, flow, policy, disturbances=outage), lost_at),
        score_from(evaluate(without, flow, policy), lost_at),
    )


def footprint(root: object) -> int:
    """Return the bytes of all the data that can be reached from an object."""
    code = (type, types.ModuleType, types.FunctionType, types.BuiltinFunctionType)
    seen, stack, total = set(), [root], 0
    while stack:
        thing = stack.pop()
        if id(thing) not in seen and not isinstance(thing, code):
            seen.add(id(thing))
            total += sys.getsizeof(thing)
            stack += gc.get_referents(thing)
    return total


def footprints(line: Line, flow: Flow, policy: str, period: float) -> list[tuple[int, int]]:
    """Return the bytes that the allocator and the tracker hold, each period of a disturbed run."""
    sim = SimulatedLine(line, flow, disturbances=PRESETS["all"])
    allocator = Allocator(line, make_policy(policy, line))
    sizes: list[tuple[int, int]] = []
    for _ in steps(sim, allocator):
        if sim.now >= (len(sizes) + 1) * period:
            sizes.append((footprint(allocator), footprint(sim.camera.tracker)))
    return sizes
