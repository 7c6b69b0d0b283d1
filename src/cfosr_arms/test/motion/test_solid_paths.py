"""The tool's paths for an arm with jaws: from a start, between bodies, to a drop, and back."""

from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import Axes, AxisSettings, BeltState, Grip, Place
from cfosr_allocator.model.tracking import quickest_pick
from cfosr_arms.motion.tool_paths import retreat, whole_pick
from small_line import JAWED_ARM, NOW, SPEED, rock, solid_line

ARM = replace(JAWED_ARM, moving_mass=4.0, axes=Axes(y=AxisSettings(1.5, 9), z=AxisSettings(1.0)))
GRIP = Grip(yaw=1.2, gap=0.16, height=0.01, hover=0.12, clear=0.2)
START = Place(1.5, -0.2)
JOB = quickest_pick(
    solid_line(ARM),
    ARM,
    rock("rock", 0.2, y=0.6),
    NOW,
    BeltState(NOW, SPEED * NOW, SPEED),
    start=START,
    grip=GRIP,
    drop_near=Place(2.0, -0.1),
)
PLAN = whole_pick(ARM, JOB)
TICK = 0.002
near = pytest.approx


def pose(path, time):
    return path.at(time).positions + np.array([*ARM.home, ARM.lift, 0])


def accelerations(path, start, end):
    return abs(np.diff(path.positions_at(np.arange(start, end, TICK)), 2, axis=0)).max(0) / TICK**2


def test_the_tool_passes_each_height_of_its_grip_on_time():
    heights = [pose(PLAN.tool, t)[2] for t in (PLAN.descend, PLAN.meet, PLAN.down, PLAN.up)]
    assert heights == near([ARM.lift, GRIP.hover, GRIP.height, GRIP.clear], abs=1e-4)
    assert pose(PLAN.tool, JOB.depart) == near([*START, ARM.lift, 0])
    assert pose(PLAN.tool, PLAN.meet)[[0, 1, 3]] == near([JOB.x, 0.6, GRIP.yaw], abs=1e-4)
    assert pose(PLAN.tool, PLAN.home) == near([*JOB.drop, ARM.lift, 0], abs=1e-4)
    assert PLAN.home + ARM.release_time == near(JOB.free, abs=1e-4)


def test_each_axis_uses_its_own_acceleration_and_half_of_it_with_the_load():
    assert accelerations(PLAN.tool, JOB.depart, PLAN.rise)[:3] == near([6, 9, 6], rel=0.01)
    assert accelerations(PLAN.tool, PLAN.rise, PLAN.home)[:3] == near([3, 4.5, 3], rel=0.01)


@pytest.mark.parametrize("time", np.linspace(JOB.depart + 0.05, PLAN.rise - 0.01, 12).round(3))
def test_a_pick_that_is_given_up_leaves_the_bodies_as_it_came_and_ends_at_its_start(time):
    way = retreat(ARM, PLAN.tool.at(time), SPEED, plan=PLAN)
    assert pose(way, way.end) == near([*START, ARM.lift, 0], abs=1e-4)
    whole = PLAN.tool.then(way)
    assert (accelerations(whole, JOB.depart, way.end)[:3] <= np.array([6, 9, 6]) * 1.01).all()
    for moment in np.arange(time, way.end, 0.01):
        x, y, z, yaw = pose(way, moment)
        if z < GRIP.hover - 1e-3:  # Then it must be right above the object
            at_object = [JOB.x + SPEED * (moment - JOB.meet), 0.6, GRIP.yaw]
            assert [x, y, yaw] == near(at_object, abs=1e-3)
