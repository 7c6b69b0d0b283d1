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

from measure import timed

from cfosr_allocator import BeltState, Jaws, Kind, Line
from cfosr_allocator.sensing.camera.frames import Frame
from cfosr_allocator.sensing.camera.tracker import Tracker
from cfosr_sim import CoalLump, Flow, FlowObject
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
JAWS = Jaws(0.34, (0.02, 0.08))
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


def with_jaws(line: Line) -> Line:
    """Return a line that picks among solid bodies."""
    return replace(line, arms=tuple(replace(arm, gripper=JAWS) for arm in line.arms))


def filmed(stones: int, *, solid: bool) -> tuple[Line, list[Frame]]:
    """Return a line that is wide enough, and frames of small stones that do not touch.

    On a solid line the stones have heights, and most of them are coal.
    """
    line, _ = case("four_arms")
    if solid:
        line = with_jaws(line)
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


if __name__ == "__main__":
    parts = {"time": report_time, "faults": report_faults}
    for name in sys.argv[1:] or parts:
        parts[name]()
