"""Measuring an arm gives settings that it can keep, with little time to spare."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import BeltState, Chute, ForeignObject, InputError, Kind
from cfosr_allocator.model.grips import Site
from cfosr_allocator.model.tracking import quickest_pick
from cfosr_arms.back_ends.arm_times import measure_times
from cfosr_arms.back_ends.jointed_plans import JointedPlans
from jointed_cases import Planner, model


def plans_of(robot, line=None, **changes):
    arm = replace(robot.arm, **changes)
    line = replace(line or robot.line, arms=(arm,))
    return JointedPlans(line, arm, Planner(robot), robot.start, max_joint_speed=6.0)


@pytest.mark.slow
@pytest.mark.parametrize("solid", [False, True])
@pytest.mark.parametrize(("follows_belt", "grace"), [(True, 0.15), (False, 0.0)])
def test_the_arm_keeps_its_measured_settings_on_other_picks(follows_belt, grace, solid):
    robot, random = model("six_axis", solid=solid), np.random.default_rng(0)
    wrong = {"max_speed": 1.0, "max_accel": 50.0, "max_turn_rate": 1.0, "margin": 2.0}
    guess = plans_of(robot, **wrong, overlap_moves=True)
    times = measure_times(guess, itertools.count().__next__, follows_belt=follows_belt)
    line, plans = replace(robot.line, arms=(times.arm,)), guess.for_arm(times.arm)
    assert times.arm.overlap_moves != solid
    planned, achieved, start = [], [], None
    belt = BeltState(0.0, 0.0, line.belt.speed)
    for x, y, yaw in random.uniform([-0.2, 0.0, -1.5], [0.25, 0.6, 1.5], (40, 3)).tolist():
        kind = Kind.WOOD if random.random() < 0.5 else Kind.GANGUE
        item = ForeignObject("rock", kind, -x, y, yaw, mass=5.0, length=0.2)
        grip = Site(line, item, is_surveyed=True).grip(times.arm) if solid else None
        job = quickest_pick(line, times.arm, item, 0.0, belt, 0.0, start=start, grip=grip)
        start = job.drop
        plan = plans.pick(job, grace)
        planned.append(job.free - job.depart)
        achieved.append(plan.home + times.arm.release_time - plan.depart)
    assert np.mean(achieved) == pytest.approx(times.cycle, rel=0.05)
    assert np.mean(planned) == pytest.approx(times.planned_cycle, rel=0.05)
    assert times.planning == 1
    if follows_belt:
        assert np.mean(planned) == pytest.approx(np.mean(achieved), rel=0.1)
        assert times.arm.max_accel == robot.arm.max_accel, "measure the shipped line again"


def test_the_gantry_keeps_the_limits_that_its_joints_take_from_the_line():
    robot = model("gantry")
    times = measure_times(plans_of(robot, margin=0.0), float, only_margin=True)
    assert replace(times.arm, margin=robot.arm.margin) == robot.arm
    assert times.arm.margin == pytest.approx(robot.arm.margin, abs=0.03)


@pytest.mark.parametrize(
    ("zone", "speed", "cause"),
    [
        ((0.0, 2.5), 0.3, r"cannot pick at x = [12]\.\d\d m, y = .* Shorten its zone"),
        ((0.0, 0.1), 0.3, "the zone is shorter than"),
        ((0.0, 1.0), 2.3, "joint_. is too slow to move with the belt"),
    ],
)
def test_a_line_that_the_arm_cannot_serve_is_named(zone, speed, cause):
    robot = model("six_axis")
    line = replace(robot.line, belt=replace(robot.line.belt, speed=speed))
    with pytest.raises(InputError, match=cause):
        measure_times(plans_of(robot, line, zone=zone), float)


@pytest.mark.parametrize(
    ("across", "cause"),
    [((1.2, 1.7), "cannot be over the chute at"), ((-0.15, -0.05), "no chute in reach of arm_1")],
)
def test_a_chute_that_the_arm_cannot_use_is_named(across, cause):
    robot = model("six_axis")
    line = replace(robot.line, chutes=(Chute((0.0, 1.0), across),))
    with pytest.raises(InputError, match=cause):
        measure_times(plans_of(robot, line), float)
