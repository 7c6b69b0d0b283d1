"""Measures picks among solid bodies: the score, what the tools touch, and the computing time.

Run: scripts/run python benchmarks/solids.py [scores] [touches] [decisions] [scale]
"""

import csv
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from measure import ROOT, Stopwatch, cases, timed

from cfosr_allocator import Chute, Kind, Line, Outcome, read_line
from cfosr_sim import Fate, Flow, FlowSpec, evaluate, generate_flow, read_flow
from cfosr_sim.simulation.contacts import touching_picks
from cfosr_sim.studies.bound import upper_bound

FOLDER = ROOT / "benchmarks" / "cases" / "solids"
SEEDS = 3


def solid_cases() -> Iterator[tuple[str, Line, Flow]]:
    """Yield each case's name, line and flow."""
    for name, line_file, flow_file in cases("solids"):
        line = read_line(line_file)
        yield name, line, read_flow(flow_file, line)


def scores() -> None:
    """Print each case's score, beside the references and with the real drivers."""
    with (FOLDER / "reference.csv").open(newline="") as file:
        reference = {row["case"]: row for row in csv.DictReader(file)}
    print("case       score  /plain  /probe  /spt  of the bound  drivers  no room  /real time")
    for name, line, flow in solid_cases():
        result, seconds = timed(evaluate, line, flow)
        score = result.metrics.score
        others = [float(reference[name][key]) for key in ("plain", "probe")]
        others.append(evaluate(line, flow, "spt").metrics.score)
        leads = " ".join(f"{score / other:5.2f}x" for other in others)
        driven = evaluate(line, flow, drivers=True).metrics.score
        no_room = list(result.fates.values()).count(Fate.NO_ROOM) / len(result.fates)
        shares = f"{score / upper_bound(line, flow):12.1%} {driven / score:8.1%} {no_room:8.1%}"
        speed = (result.end - result.start) / seconds
        print(f"{name:9} {score:.4f}  {leads} {shares} {speed:10.0f}x")


def touches() -> None:
    """Print how many of the real drivers' attempts touch a true body, with faulty sensors."""
    print("--drivers --disturb camera,belt   attempts  picked  touching  mean score")
    for name, line, flow in solid_cases():
        runs = [
            evaluate(line, flow, seed=seed, disturbances="camera,belt", drivers=True, paths=True)
            for seed in range(SEEDS)
        ]
        outcomes = [pick.outcome for run in runs for pick in run.picks]
        attempts = len(outcomes) - outcomes.count(Outcome.DECLINED)
        touching = sum(len(touching_picks(run)) for run in runs)
        score = np.mean([run.metrics.score for run in runs])
        counts = f"{attempts:8} {outcomes.count(Outcome.PICKED):7} {touching:9}"
        print(f"{name:33} {counts} {score:11.4f}", flush=True)


def six_arms() -> Line:
    """Return `troughs` with five gangue arms, between two troughs, and a faster belt."""
    line = read_line(FOLDER / "troughs.yaml")
    gangue, _, sundry = line.arms
    arms = []
    for number, arm in enumerate([gangue] * 5 + [sundry]):
        start = 3.1 * number
        place = {"zone": (start, start + 2.2), "home": (start + 0.8, -0.35)}
        arms.append(replace(arm, name=f"arm_{number}", **place))
    chutes = (
        Chute((-0.3, 15.0), (-0.65, -0.05), (Kind.GANGUE,)),
        Chute((-0.3, 18.0), (1.25, 1.85), (Kind.GANGUE,)),
        Chute((15.2, 18.0), (-0.65, -0.05), (Kind.BAG, Kind.WIRE, Kind.WOOD)),
    )
    return replace(line, belt=replace(line.belt, speed=1.0), arms=tuple(arms), chutes=chutes)


def decisions() -> None:
    """Print a decision's CPU time with six arms."""
    line = six_arms()
    print("six arms   decisions  median ms  p99 ms  max ms")
    for max_flow in (150, 250):
        policy = Stopwatch(line)
        evaluate(line, _flow(line, 150, max_flow, cover=0.35), policy)
        median, p99, most = np.percentile([s for s, _ in policy.notes], [50, 99, 100]) * 1000
        print(f"{max_flow} kg/s {len(policy.notes):11} {median:10.1f} {p99:7.1f} {most:7.1f}")


def scale() -> None:
    """Print the cost of ten times the bodies: in a longer flow, and as smaller ones."""
    line = read_line(FOLDER / "troughs.yaml")
    flow = _flow(line, 100, 90)
    longer = _flow(line, 1000, 90)
    for name, larger in (("longer", longer), ("smaller", _shrunk(longer, line.belt.width))):
        # The short runs stand on both sides of the long one, for a machine's speed can drift.
        runs = [timed(evaluate, line, each)[1] for each in [flow] * 5 + [larger] + [flow] * 5]
        seconds = runs.pop(5)
        bodies = (len(larger.objects) + len(larger.coal)) / (len(flow.objects) + len(flow.coal))
        ratio = seconds / np.mean(runs)
        print(f"{name:8} {bodies:.1f} times the bodies take {ratio:.1f} times as long", flush=True)


def _flow(line: Line, duration: float, max_flow: float, cover: float = 0.3) -> Flow:
    belt = line.belt
    return generate_flow(
        FlowSpec(duration, belt.width, max_flow, cover=cover, belt_speed=belt.speed)
    )


def _shrunk(flow: Flow, belt_width: float) -> Flow:
    """Return a flow at a third of its scale, cut into three lanes that lie side by side."""
    last = max(thing.time for thing in (*flow.objects, *flow.coal))
    lane_seconds = last / 3 + 1

    def shrink(thing: Any) -> Any:
        lane, time = divmod(thing.time, lane_seconds)
        sides = {key: getattr(thing, key) / 3 for key in ("length", "width", "height")}
        y = (lane * belt_width + thing.y) / 3
        return replace(thing, time=10 + time / 3, y=y, mass=thing.mass / 27, **sides)

    return Flow(tuple(map(shrink, flow.objects)), coal=tuple(map(shrink, flow.coal)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (scores, touches, decisions, scale)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown part '{min(unknown)}'; choose from {', '.join(parts)}")
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
        print(flush=True)
