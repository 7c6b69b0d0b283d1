"""How a driver stops a faulty arm, and gets it back to work."""

import math

import numpy as np
import pytest

from arm_bench import JOB, NEXT, RISE, TICK, Bench
from arm_cases import GANTRY, gantry_tool, quickest
from cfosr_allocator import ArmStatus, Outcome
from cfosr_arms.trajectory import Trajectory


def test_a_gripper_that_does_not_open_is_a_fault(bench):
    bench.hand.delay[False] = math.inf
    bench.assign(JOB, NEXT)
    bench.run_to(NEXT.meet)
    assert bench.outcomes == [Outcome.PICKED, Outcome.FAULT]
    assert "releasing" in bench.driver.fault
    bench.hand.delay[False] = 0.0
    bench.run_to(12.0)
    bench.assert_it_works_again()


def test_a_controller_that_ignores_trajectories_is_tried_ever_less_often(bench):
    bench.wire.deaf = True
    pauses = []
    for number in range(4):
        bench.assign(quickest(bench.now + 0.2, number=number))
        bench.run_to(bench.now + 0.4)
        assert "off its trajectory" in bench.driver.fault
        failed = bench.now
        while bench.driver.fault:
            bench.run_to(bench.now + TICK)
        pauses.append(bench.now - failed)
    assert bench.outcomes == [Outcome.FAULT] * 4
    assert np.diff(pauses) == pytest.approx([0.5, 1, 2], abs=0.03)


@pytest.mark.parametrize(
    ("part", "attribute", "broken"),
    [(None, "joints_silent", True), ("wire", "missing", "gone"), ("wire", "failure", "jammed")],
)
def test_a_faulted_arm_stops_with_its_tool_up_and_later_returns(bench, part, attribute, broken):
    target = getattr(bench, part) if part else bench
    sound = getattr(target, attribute)
    bench.assign(JOB, NEXT)
    bench.run_to(JOB.meet + 0.2 - (0 if part else 0.5))
    setattr(target, attribute, broken)
    bench.run_to(JOB.meet + 0.8)
    assert bench.outcomes == [Outcome.FAULT] * 2
    assert (bench.state.status, bench.state.queue) == (ArmStatus.FAULT, ())
    assert not bench.states[-1].velocities.any()
    assert gantry_tool(bench.path[-1])[1:] == pytest.approx([JOB.object.y, GANTRY.lift], abs=1e-4)
    bench.assign(quickest(bench.now + 0.2, number=3))
    assert bench.state.queue == ()
    setattr(target, attribute, sound)
    bench.run_to(12.0)
    bench.assert_smooth_and_home()
    bench.assert_it_works_again()


def test_an_object_lifted_before_a_fault_counts_as_picked(bench):
    bench.assign(JOB)
    bench.run_to(RISE + 0.4)
    bench.wire.failure = "jammed"
    bench.run_to(RISE + 1.0)
    assert [(r.outcome, r.detail) for r in bench.reports] == [(Outcome.PICKED, "jammed")]
    assert bench.gantry.holding
    bench.run_to(12.0)
    assert bench.gantry.holding is None


@pytest.mark.parametrize("when", [JOB.depart - 0.29, RISE])
def test_a_restarted_driver_waits_out_the_trajectory_that_was_left(bench, when):
    bench.assign(JOB)
    bench.run_to(when)
    bench.restart()
    bench.run_to(JOB.free)
    assert bench.state.status is ArmStatus.FAULT
    bench.run_to(JOB.free + 0.6)
    assert (len(bench.wire.sent), bench.gantry.holding) == (1, None)
    bench.assert_it_works_again()


def test_without_auto_home_the_driver_waits_for_a_person():
    bench = Bench(auto_home=False)
    away, home = np.array([0.3, 0, 0, 0]), np.zeros(4)
    bench.gantry.execute(Trajectory.resting(3.0, away), bench.now)
    bench.run_to(8.0)
    assert "auto_home is off" in bench.driver.fault
    assert bench.wire.sent == []
    bench.gantry.execute(Trajectory.resting(9.0, home), bench.now)
    bench.run_to(11.0)
    bench.assert_it_works_again()


def test_a_clock_that_jumps_back_ends_the_picks_where_the_arm_is(bench):
    bench.assign(JOB)
    bench.run_to(JOB.meet)
    bench.wire.deaf = True
    bench.driver.step(1.0)
    assert bench.outcomes == [Outcome.FAULT]
    assert "clock jumped" in bench.driver.fault
    assert bench.wire.sent[-1].positions_at(1.0) == pytest.approx(bench.path[-1])
