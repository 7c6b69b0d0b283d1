"""How far the tracker's boxes are from the true bodies, for the tests and the benchmark."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Jaws, Kind
from cfosr_allocator.model.bodies import is_lump, outline
from cfosr_sim import FlowSpec, generate_flow
from cfosr_sim.generate import spec_for_line
from cfosr_sim.simulation.simulated_line import SimulatedLine
from fault_measures import case

NEAR = 1.0  # [m] Bodies that are further apart along the belt are not compared
TURNS = np.linspace(0, math.tau, 32, endpoint=False)
CIRCLE = np.column_stack([np.cos(TURNS), np.sin(TURNS)])
SQUARE = CIRCLE / np.abs(CIRCLE).max(axis=1, keepdims=True)


class BoxErrors(NamedTuple):
    """Each array has an entry for each true body, or for each true gangue that is a task [m, rad].

    `beyond` is how far a body's rim lies outside all reported boxes, and `above` how far its top
    lies above the box that holds its centre. `missed` is the share of coal whose centre is in no
    box, and `false` the number of reported lumps that hold the centre of no body, per true lump.
    `blocked` is the share of tasks whose centre lies in a reported lump.
    """

    beyond: np.ndarray
    above: np.ndarray
    missed: float
    false: float
    blocked: float
    centre: np.ndarray
    yaw: np.ndarray
    width: np.ndarray


def solid_case(seconds, seed=0):
    """Return the line `four_arms` with jaws, and a synthetic flow among coal."""
    line, _ = case("four_arms")
    jaws = Jaws(0.34, (0.02, 0.08), least_opening=0.08)
    line = replace(line, arms=tuple(replace(arm, gripper=jaws, lift=0.4) for arm in line.arms))
    spec = spec_for_line(line, FlowSpec(duration=seconds, max_flow=50), [seed])
    return line, generate_flow(spec, seed)


def final_reports(sim):
    """Run a line with idle arms. Return the last word on each task, and on each lump."""
    tasks, coal = {}, {}
    while not sim.finished:
        readings = sim.advance()
        tasks.update((task.id, task) for task in readings.objects)
        coal.update((lump.id, lump) for lump in readings.coal)
        for key in readings.retracted:
            assert not (key in tasks and key in coal)
            tasks.pop(key, None)
            coal.pop(key, None)
    return list(tasks.values()), list(filter(is_lump, coal.values()))


def rim(body):
    """Return points on a body's rim, as travel and y. Travel grows against x."""
    along, across = (SQUARE * (body.length / 2, body.width / 2)).T
    cos, sin = math.cos(body.yaw), math.sin(body.yaw)
    return body.travel - along * cos + across * sin, body.y + along * sin + across * cos


def outside(box, travel, y):
    """Return how far points lie outside a box; 0 for those inside."""
    x, y, cos, sin = box.travel - travel, y - box.y, math.cos(box.yaw), math.sin(box.yaw)
    along = np.abs(x * cos + y * sin) - box.length / 2
    across = np.abs(y * cos - x * sin) - box.width / 2
    return np.hypot(np.maximum(along, 0), np.maximum(across, 0))


def holding(boxes, body):
    return [b for b in near(boxes, body) if not outside(b, body.travel, body.y)]


def near(boxes, body):
    return [box for box in boxes if abs(box.travel - body.travel) < NEAR]


def box_errors(line, flow, disturbances, seed=0):
    """Compare the reports with the flow's bodies, between its first object and its last."""
    sim = SimulatedLine(line, flow, seed, disturbances)
    tasks, lumps = final_reports(sim)
    boxes = [outline(thing) for thing in (*tasks, *lumps)]
    objects = sim.truth.objects
    coal = sim.truth.coal_between(objects[0].travel, objects[-1].travel)
    beyond, above = [], []
    for body in map(outline, (*objects, *coal)):
        points = rim(body)
        distances = [outside(box, *points) for box in near(boxes, body)]
        beyond.append(np.min(distances, axis=0).max() if distances else NEAR)
        above.append(body.height - max((box.height for box in holding(boxes, body)), default=0))
    everything = [*objects, *sim.truth.coal]
    false = sum(
        all(outside(outline(lump), b.travel, b.y) for b in near(everything, lump)) for lump in lumps
    )
    pairs = [(task, sim.truth.identify(task)) for task in tasks if task.kind is Kind.GANGUE]
    pairs = [(task, item) for task, item in pairs if item]
    return BoxErrors(
        np.array(beyond),
        np.array(above),
        sum(not holding(boxes, lump) for lump in coal) / len(coal),
        false / len(coal),
        sum(bool(holding(boxes[len(tasks) :], task)) for task in tasks) / len(tasks),
        np.array([math.hypot(a.travel - b.travel, a.y - b.y) for a, b in pairs]),
        np.array([abs(math.remainder(a.yaw - b.yaw, math.pi)) for a, b in pairs]),
        np.array([a.width - b.width for a, b in pairs]),
    )
