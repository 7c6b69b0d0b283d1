"""The simulated camera on a flow that has sizes and coal, and the tracker behind it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from box_errors import box_errors, solid_case
from cfosr_allocator import Kind
from cfosr_sim import CoalLump, Flow, FlowObject, evaluate
from cfosr_sim.simulation.contacts import touching_picks
from cfosr_sim.simulation.disturb import PRESETS, CameraFaults
from cfosr_sim.simulation.disturb.camera import NoisyCamera
from cfosr_sim.simulation.simulated_line import SimulatedLine
from fault_measures import case

LINE, FLOW = solid_case(seconds=20)
ROCK = FlowObject("rock", Kind.GANGUE, 12, 0.3, 0.5, mass=7, length=0.3, width=0.2, height=0.12)
LUMP = CoalLump("lump", 12, 0.7, -0.4, 0.25, 0.15, 0.1)


def sightings(**keys):
    sim = SimulatedLine(LINE, Flow((ROCK,), coal=(LUMP,)))
    camera = NoisyCamera(LINE, sim.belt, sim.truth, CameraFaults(**keys), seed=0)
    return [seen for frame in camera.deliver(12) for seen in frame.sightings]


def shapes(**keys):
    found = sightings(**keys)
    return {(s.kind, *np.round((s.y, s.yaw, s.length, s.width, s.height), 3)) for s in found}


def test_it_sees_the_flows_own_bodies_and_makes_up_none():
    assert shapes(coal=5) == {
        ("gangue", 0.3, 0.5, 0.3, 0.2, 0.12),
        (None, 0.7, -0.4, 0.25, 0.15, 0.1),
    }
    assert {round(seen.size, 6) for seen in sightings() if seen.kind} == {7}


def test_a_flat_camera_that_misses_the_coal():
    assert shapes(flat=True, coal_missed=1) == {("gangue", 0.3, 0.5, 0.3, 0.2, 0)}


def test_an_aligned_box_holds_a_turned_stone():
    ((_, _, yaw, length, width, _),) = shapes(aligned=True, coal_missed=1)
    cos, sin = math.cos(0.5), math.sin(0.5)
    wanted = 0, 0.3 * cos + 0.2 * sin, 0.3 * sin + 0.2 * cos
    assert (yaw, length, width) == pytest.approx(wanted, abs=0.001)


def test_without_jaws_sizes_and_coal_change_no_pick():
    line, _ = case("two_arms")
    flow = Flow((replace(ROCK, length=0, width=0, height=0),))
    picks = evaluate(line, flow, disturbances="camera").picks
    assert picks
    assert picks == evaluate(line, Flow((ROCK,), coal=(LUMP,)), disturbances="camera").picks


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"flat": True},
        {"aligned": True},
        {"merged": 0.5},
        {"coal_as_gangue": 0.2},
        {"view": 0.35},
    ],
    ids=str,
)
def test_the_true_bodies_lie_within_the_reported_boxes(keys):
    faults = replace(PRESETS["camera"], camera=replace(PRESETS["camera"].camera, **keys))
    errors = box_errors(LINE, FLOW, faults)
    assert len(errors.beyond) > 60
    assert errors.beyond.max() < LINE.clearance * 2 / 3
    assert errors.above.max() < 0.003
    assert errors.missed == 0
    assert errors.false < 0.05
    assert np.median(errors.width) < (0.1 if "aligned" in keys else 0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("coal_missed", "touch"), [(0.0, False), (0.9, True)])
def test_the_drivers_touch_no_body_that_the_camera_saw(coal_missed, touch):
    camera = replace(PRESETS["camera"].camera, coal_missed=coal_missed)
    faults = replace(PRESETS["belt"], camera=camera)
    result = evaluate(LINE, FLOW, disturbances=faults, drivers=True, paths=True)
    assert len(result.picks) > 10
    assert bool(touching_picks(result)) is touch
