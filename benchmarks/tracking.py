"""Measures the tracker: its CPU time for a frame, how it copes with faults, and its boxes' errors.

Run: scripts/run python benchmarks/tracking.py [time] [faults] [boxes]
"""

import gc
import itertools
import random
import sys
from collections.abc import Sequence
from dataclasses import replace
from statistics import mean
from typing import Any

import numpy as np
from measure import timed

from box_errors import box_errors, solid_case
from cfosr_allocator import BeltState, Kind, Line
from cfosr_allocator.sensing.camera.frames import Frame
from cfosr_allocator.sensing.camera.tracker import Tracker
from cfosr_sim import CoalLump, Flow, FlowObject, evaluate
from cfosr_sim.simulation.contacts import touching_picks
from cfosr_sim.simulation.disturb import PRESETS, CameraFaults
from cfosr_sim.simulation.disturb.camera import NoisyCamera
from cfosr_sim.simulation.simulated_line import SimulatedLine
from fault_measures import case, count_tasks

PRESET = PRESETS["camera"].camera or CameraFaults()
VIEW = 1.0  # [m]
ROOM = 0.01  # [m^2] Of belt for each stone
FRAMES = 120  # That are timed, once the view is full
RUNS = 5
GANGUE_EVERY = 4
FAULTS: list[dict[str, Any]] = [
    {},
    {"jitter": 0.05},
    {"doubled": 0.5},
    {"buried": 0.33},
    {"merged": 0.3},
    {"swapped": True},
    {"rolling": 0.1},
    {"fixed_boxes": 3},
    {"coal": 4, "coal_as_gangue": 0.1},
    {"cameras": 2},
    {"frame_rate": 6},
]
SOLID_FAULTS: list[dict[str, Any]] = [
    {},
    {"flat": True},
    {"aligned": True},
    {"merged": 0.5},
    {"coal_as_gangue": 0.2},
    {"frame_rate": 6},
    {"dropped": 0.7},
    {"view": 0.35},
    {"cameras": 2},
    {"rolling": 0.1},
]


def filmed(stones: int, *, solid: bool) -> tuple[Line, list[Frame]]:
    """Return a line that is wide enough, and frames of small stones that do not touch.

    On a solid line the stones have heights, and most of them are coal.
    """
    line, _ = solid_case(seconds=1) if solid else case("four_arms")
    line = replace(line, belt=replace(line.belt, width=stones * ROOM / VIEW))
    lanes, chance, speed = round(line.belt.width / ROOM**0.5), random.Random(0), line.belt.speed
    seconds = 2 * VIEW / speed + FRAMES / PRESET.frame_rate
    objects = tuple(
        FlowObject(
            str(n),
            Kind.GANGUE,
            10 + n * VIEW / stones / speed,
            (n % lanes + chance.uniform(0.4, 0.6)) * line.belt.width / lanes,
            mass=chance.uniform(0.01, 0.03),
        )
        for n in range(round(stones * speed * seconds / VIEW))
    )
    flow = Flow(objects)
    if solid:
        sides = {"length": 0.033, "width": 0.027, "height": 0.02}
        gangue = tuple(replace(item, **sides) for item in objects[::GANGUE_EVERY])
        others = (item for n, item in enumerate(objects) if n % GANGUE_EVERY)
        flow = Flow(gangue, coal=tuple(CoalLump(o.id, o.time, o.y, **sides) for o in others))
    sim = SimulatedLine(line, flow)
    camera = NoisyCamera(line, sim.belt, sim.truth, replace(PRESET, view=VIEW), 0)
    return line, list(camera.deliver(camera.start + seconds))


def track(tracker: Tracker, frames: Sequence[Frame], speed: float) -> None:
    """Track frames, each with a belt state."""
    for frame in frames:
        tracker.follow(BeltState(frame.time, speed * frame.time, speed))
        tracker.see(frame)
        tracker.take_coal_changes()


def frame_time(stones: int, *, solid: bool) -> tuple[float, float]:
    """Return a frame's mean number of boxes and mean CPU seconds. Each counts with its best run."""
    line, frames = filmed(stones, solid=solid)
    gc.freeze()  # The collector would spend its time on the frames
    speed, last, runs = line.belt.speed, frames[-FRAMES:], []
    for _ in range(RUNS):
        tracker = Tracker(line)
        track(tracker, frames[:-FRAMES], speed)
        runs.append([timed(track, tracker, [frame], speed)[1] for frame in last])
    return mean(len(frame.sightings) for frame in last), mean(map(min, *runs))


def report_time() -> None:
    """Print the time for a frame, and how it grows with ten times the boxes."""
    for solid, few in itertools.product((False, True), (10, 50)):
        rows = frame_time(few, solid=solid), frame_time(10 * few, solid=solid)
        print("solid " if solid else "points", end="   ")
        cells = (f"{boxes:3.0f} boxes {seconds * 1e3:6.2f} ms" for boxes, seconds in rows)
        print(*cells, f"growth {rows[1][1] / rows[0][1]:.1f}x", sep="   ", flush=True)


def report_faults() -> None:
    """Print the share of objects that are exactly one task, with each fault added to the preset."""
    line, flow = case("four_arms")
    for keys in FAULTS:
        camera = replace(PRESETS["camera"], camera=replace(PRESET, **keys))
        right, wrong = count_tasks(line, flow, 0, camera)
        print(f"{right / (right + wrong):7.1%}", keys or "the preset alone", flush=True)


def report_boxes() -> None:
    """Print how far true bodies lie outside the reported boxes, and how many picks touch one."""
    line, flow = solid_case(seconds=120)
    perfect = evaluate(line, flow, disturbances="belt", drivers=True).metrics.score
    print(f"{len(flow.objects)} objects, {len(flow.coal)} lumps; medians and 99th percentiles")
    for keys in SOLID_FAULTS:
        faults = replace(PRESETS["belt"], camera=replace(PRESET, **keys))
        errors = box_errors(line, flow, faults)
        result = evaluate(line, flow, disturbances=faults, drivers=True, paths=True)
        print(keys or "the preset alone")
        for name in ("beyond", "above", "centre", "yaw", "width"):
            median, worst = 1e3 * np.percentile(getattr(errors, name), (50, 99))
            print(f"  {name} {median:.1f} {worst:.1f} {'mrad' if name == 'yaw' else 'mm'}", end="")
        print(
            f"\n  coal missed {errors.missed:.1%}, false {errors.false:.1%};"
            f" {len(touching_picks(result))} of {len(result.picks)} picks touch;"
            f" score {result.metrics.score / perfect - 1:+.1%} against a perfect camera",
            flush=True,
        )


if __name__ == "__main__":
    parts = {"time": report_time, "faults": report_faults, "boxes": report_boxes}
    for name in sys.argv[1:] or parts:
        parts[name]()
