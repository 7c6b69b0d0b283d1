"""The mock gantry's jaws fail where real ones would."""

import math
from dataclasses import replace

import numpy as np
import pytest

from arm_cases import GANTRY, line_of
from cfosr_allocator import BeltState, ForeignObject, InputError, Jaws, Kind
from cfosr_arms.back_ends.mock_gantry import MockGantry
from cfosr_arms.motion.trajectory import JointState

JAWS = Jaws(opening=0.4, finger=(0.02, 0.06), least_opening=0.06)
ROCK = ForeignObject("rock", Kind.GANGUE, -1.0, 0.4, 0.0, 9.0, length=0.3, width=0.2, height=0.1)


def at_the_rock(jaws=JAWS, yaw=0.0):
    arm = replace(GANTRY, gripper=jaws)
    gantry = MockGantry(line_of(arm), arm)
    gantry.follow(BeltState(0.0, 0.0, 0.0))
    gantry.see([ROCK])
    joints = np.array([1.0 - arm.home[0], ROCK.y - arm.home[1], 0.01 - arm.lift, yaw])
    gantry.hold(JointState(0.0, joints, np.zeros(4)))
    return gantry


@pytest.mark.parametrize(
    ("yaw", "gap", "holds"),
    [(0, 0.21, True), (0, 0.19, False), (math.pi / 2, 0.29, False), (math.pi / 2, 0.31, True)],
)
def test_the_gap_must_be_wider_than_the_object_at_the_tools_yaw(yaw, gap, holds):
    gantry = at_the_rock(yaw=yaw)
    gantry.open_to(gap)
    assert (gantry.close(0.0), "landed on the object" in gantry.failure) == (holds, not holds)


def test_fingers_that_are_still_closed_catch_nothing():
    gantry = at_the_rock()
    gantry.open_to(0.1)
    assert (gantry.close(0.0), gantry.close(0.0)) == (False, False)
    gantry.open()
    assert gantry.close(0.0)


@pytest.mark.parametrize("gap", [0.059, 0.401, -0.2, math.nan, math.inf])
def test_a_gap_outside_the_range_is_refused_and_the_load_is_kept(gap):
    gantry = at_the_rock()
    assert gantry.close(0.0)
    with pytest.raises(InputError, match=r"outside the jaws' 0\.06 to 0\.4 m"):
        gantry.open_to(gap)
    assert gantry.holding == "rock"


@pytest.mark.parametrize("jaws", [None, replace(JAWS, least_opening=None)])
def test_a_gripper_with_no_least_opening_takes_no_width(jaws):
    with pytest.raises(InputError, match="takes no width"):
        at_the_rock(jaws).open_to(0.3)
