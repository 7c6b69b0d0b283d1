"""Measures the lookahead policy: its share of the bound, and the time that a decision takes.

Run: scripts/run python benchmarks/planner.py [cases] [generated] [close] [decisions]
"""

import csv
import random
import sys
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

import numpy as np
from measure import ROOT, Stopwatch, cases, timed

from cfosr_allocator import (
    Allocator,
    Arm,
    ArmType,
    Belt,
    Line,
    read_line,
)
from cfosr_sim import Flow, FlowSpec, evaluate, generate_flow, read_flow
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine
from cfosr_sim.studies.bound import upper_bound
from cfosr_sim.studies.compare.comparison import PRIORITIES
from cfosr_sim.studies.rule_mix import best_rule_mix

FOLDER = ROOT / "benchmarks" / "cases"
FAR_SIGHT = 15.0  # [s] How long before x = 0 a far camera sees an object
GENERATED, CLOSE = 30, 16
IN_SIGHT = 200


def reference_cases() -> None:
    """Print the score on each case, beside the figures of reference.csv."""
    with (FOLDER / "reference.csv").open(newline="") as file:
        reference = {row["case"]: row for row in csv.DictReader(file)}
    print("case             score  of the bound  over the best rule mix  /real time  far camera")
    shares = []
    for name, line_file, flow_file in cases():
        line, flow = read_line(line_file), read_flow(flow_file)
        result, seconds = timed(evaluate, line, flow)
        far = replace(line, belt=replace(line.belt, detect_at=-FAR_SIGHT * line.belt.speed))
        far_share = evaluate(far, flow).metrics.score / float(reference[name]["bound"])
        score, row = result.metrics.score, reference[name]
        shares.append(score / float(row["bound"]))
        rules = max(float(row["rules"]), float(row["repaired"]))
        speed = (result.end - result.start) / seconds
        quality = f"{score:.4f} {shares[-1]:13.2%} {score / rules:22.2f}x"
        print(f"{name:15} {quality} {speed:10.0f}x {far_share:11.2%}")
    print(f"mean {fmean(shares):.2%}, least {min(shares):.2%}")


def random_case(seed: int) -> tuple[Line, Flow]:
    """Return 2 to 6 arms in any order and layout, with 150 s of a flow that stretches them."""
    draw = random.Random(f"planner {seed}")
    belt = Belt(draw.uniform(0.4, 1.2), draw.choice([0.8, 1.0, 1.2]), -draw.uniform(3, 6))
    types = [ArmType.GANGUE] * draw.randint(1, 4) + [ArmType.SUNDRY] * draw.randint(1, 2)
    if draw.random() < 0.4:
        draw.shuffle(types)
    length = draw.uniform(1.8, 3.0)
    pitch = draw.choice([length + 0.3] * 3 + [length / 2, 0.0])
    home = length * draw.choice([0, 0, 0.25, 0.5, 1])
    makes = {
        ArmType.GANGUE: (draw.uniform(1.8, 3), draw.uniform(4, 8), 7.0, 60.0),
        ArmType.SUNDRY: (draw.uniform(3, 4), draw.uniform(8, 12), 7.0, draw.uniform(2, 6)),
    }
    arms = []
    for number, arm_type in enumerate(types):
        start, side = number * pitch, draw.choice([0.0, 0.0, belt.width])
        place = (start, start + length), (start + home, side)
        arms.append(Arm(f"arm_{number}", arm_type, *place, *makes[arm_type], 0.1, 0.1, 0.1))
    timing = draw.choice(["trapezoid"] * 4 + ["paper"])
    # The paper's picks take half as long, and a line that catches everything tells nothing.
    flow_per_arm = draw.uniform(30, 70) * (2 if timing == "paper" else 1)
    spec = FlowSpec(
        duration=150,
        belt_width=belt.width,
        max_flow=types.count(ArmType.GANGUE) * flow_per_arm,
        sundry_content=draw.uniform(0.01, 0.06),
    )
    return Line(belt, tuple(arms), timing), generate_flow(spec, seed)


def close_case(seed: int) -> tuple[Line, Flow]:
    """Return a random case whose camera sees at most 2 s ahead. Half have a very slow belt."""
    (line, flow), draw = random_case(seed), random.Random(f"close {seed}")
    speed = draw.choice([0.1, 0.2]) if seed % 2 else line.belt.speed
    belt = replace(line.belt, speed=speed, detect_at=-speed * draw.choice([0.01, 0.5, 1, 2]))
    return replace(line, belt=belt), flow


def generated(make: Callable[[int], tuple[Line, Flow]], count: int) -> None:
    """Print the score on random lines, beside our own bound and the best rule mix."""
    print("seed  arms  timing     objects   score  of the bound  over the best rule mix")
    shares, leads = [], []
    for seed in range(count):
        line, flow = make(seed)
        score = evaluate(line, flow).metrics.score
        mixes = (best_rule_mix(replace(line, priorities=p), flow) for p in PRIORITIES.values())
        shares.append(score / upper_bound(line, flow))
        leads.append(score / max(mix.metrics.score for mix in mixes))
        case = f"{seed:4} {len(line.arms):5}  {line.timing:10} {len(flow.objects):7}"
        print(f"{case}  {score:.4f} {shares[-1]:13.2%} {leads[-1]:22.2f}x", flush=True)
    print(f"of the bound: mean {fmean(shares):.2%}, least {min(shares):.2%}")
    print(f"over the best rule mix: mean {fmean(leads):.2f}x, least {min(leads):.2f}x")


def _crowded_run(line: Line, flow: Flow, *, restarts: bool) -> list[tuple[float, int]]:
    """Return the notes of the decisions that had enough objects in sight."""
    policy, sim = Stopwatch(line), SimulatedLine(line, flow)
    next_restart = 0.0
    for _ in steps(sim, Allocator(line, policy)):
        if restarts and sim.now > next_restart:
            policy.reset()
            next_restart = sim.now + 10
    return [(seconds, count) for seconds, count in policy.notes if count >= IN_SIGHT]


def decisions() -> None:
    """Print a decision's CPU time with six arms and at least 200 objects waiting."""
    line = read_line(FOLDER / "six_arms_fast.yaml")
    far = replace(line, belt=replace(line.belt, speed=0.5, detect_at=-12.0))
    print("six arms                       decisions  objects  median ms  p99 ms  max ms")
    for name, crowded, max_flow, restarts in (
        ("dense flow", line, 750, False),
        ("slow belt, far camera", far, 330, False),
        ("dense flow, replanned each 10 s", line, 750, True),
    ):
        flow = generate_flow(FlowSpec(duration=150, max_flow=max_flow))
        seconds, counts = zip(*_crowded_run(crowded, flow, restarts=restarts), strict=True)
        median, p99, most = np.percentile(seconds, [50, 99, 100]) * 1000
        print(
            f"{name:31} {len(counts):8} {fmean(counts):8.0f} {median:10.1f} {p99:7.1f} {most:7.1f}"
        )


if __name__ == "__main__":
    parts = {
        "cases": reference_cases,
        "generated": lambda: generated(random_case, GENERATED),
        "close": lambda: generated(close_case, CLOSE),
        "decisions": decisions,
    }
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown part '{min(unknown)}'; choose from {', '.join(parts)}")
    for part in sys.argv[1:] or parts:
        parts[part]()
        print()
