"""A busy computer may cost picks, but the controller's command does not jump."""

import math
from dataclasses import replace

import numpy as np
import pytest

from arm_bench import JOB, NEXT, TICK, Bench
from arm_cases import GANTRY, quickest
from busy_host import BusyHost
from cfosr_allocator import Outcome
from cfosr_arms.motion.joint_paths import peaks
from jointed_cases import JointedBench, model


def assign_at_short_notice(bench, number=1):
    job = quickest(bench.now + 0.02, number=number)
    bench.assign(job)
    return job


@pytest.mark.parametrize("transport", [0.0, 0.05, 0.12])
def test_a_start_that_arrives_late_with_no_warning_is_only_later(transport):
    bench = Bench(host=BusyHost(), tracking_lag=0.0)
    bench.host.transport = transport
    job = assign_at_short_notice(bench)
    bench.run_to(job.free + 2)
    bench.assert_smooth_and_home()
    assert bench.outcomes == [Outcome.PICKED]
    assert max(bench.grip_errors(job.object, bench.closings[0])) < 0.002


@pytest.mark.parametrize(("first", "later"), [(0.2, 0.2), (0.4, 0.4), (1.0, 0.2), (3.0, 0.0)])
def test_a_start_that_arrives_very_late_does_not_jump_from_rest(first, later):
    bench = Bench(host=BusyHost())
    bench.host.transport = first
    job = assign_at_short_notice(bench)
    assert bench.host.is_under_way
    bench.host.transport = later
    bench.run_to(job.free + 4)
    bench.assert_smooth()
    assert len(bench.reports) == 1


def test_a_start_too_little_late_to_be_corrected_keeps_its_own_time_in_the_descent():
    bench = Bench(host=BusyHost())
    bench.belt.set_speed(0.05, bench.now)
    bench.run_to(bench.now + 0.1)
    job = quickest(bench.now + 0.3, speed=0.05)
    travel = bench.belt.at(job.meet).travel - job.x
    bench.host.transport = 0.015
    bench.assign(replace(job, object=replace(job.object, travel=travel)))
    bench.run_to(job.meet)
    assert len(bench.wire.sent) == 1
    bench.belt.set_speed(0.08, bench.now)
    bench.run_to(job.free + 1)
    assert bench.outcomes == [Outcome.PICKED]
    assert max(peaks(sent)[1][2] for sent in bench.wire.sent[1:]) < 1.02 * GANTRY.max_accel


def test_an_arm_that_does_not_follow_the_belt_gives_up_a_start_that_was_too_late():
    bench = Bench(host=BusyHost(), follows_belt=False)
    bench.host.transport = 0.1
    bench.assign(JOB)
    bench.run_to(JOB.free + 2)
    bench.assert_smooth_and_home()
    assert (bench.outcomes, bench.closings) == ([Outcome.MISSED], [])


def test_an_arm_that_does_not_follow_the_belt_picks_back_to_back_on_a_quiet_computer():
    bench = Bench(host=BusyHost(), follows_belt=False)
    bench.assign(JOB, NEXT)
    bench.run_to(NEXT.free + 1)
    bench.assert_smooth_and_home()
    assert bench.outcomes == [Outcome.PICKED] * 2


@pytest.mark.parametrize("reports", [True, False])
def test_a_start_whose_planning_took_too_long_is_timed_again(reports):
    bench = Bench(host=BusyHost(reports=reports))
    bench.host.planning = 0.15
    job = assign_at_short_notice(bench)
    assert bench.wire.sent == []
    bench.run_to(job.free + 2)
    bench.assert_smooth_and_home()
    assert bench.outcomes == [Outcome.PICKED]
    assert max(bench.grip_errors(job.object, bench.closings[0])) < 0.002


@pytest.mark.parametrize("reports", [True, False])
@pytest.mark.parametrize("event", ["correction", "retreat", "stop"])
def test_a_change_whose_planning_took_too_long_joins_later(event, reports):
    bench = Bench(host=BusyHost(reports=reports))
    bench.assign(JOB)
    bench.run_to(JOB.depart + 0.1)
    bench.host.planning = 0.12
    if event == "correction":
        bench.belt.set_speed(0.4, bench.now)
    elif event == "retreat":
        bench.withdraw(JOB)
    else:
        bench.hand.missing = "no gripper"
    bench.run_to(JOB.free + 2)
    bench.assert_smooth()
    expected = {"correction": Outcome.PICKED, "retreat": Outcome.WITHDRAWN, "stop": Outcome.FAULT}
    assert bench.outcomes == [expected[event]]
    assert (bench.path[:, 2].min() < -0.001) == (event == "correction")


@pytest.mark.parametrize("after", np.arange(0.0, 0.2, 0.02))
def test_a_pick_is_withdrawn_smoothly_at_any_moment_of_a_slow_start(after):
    bench = Bench(host=BusyHost())
    bench.host.transport = 0.1
    job = assign_at_short_notice(bench)
    bench.run_to(bench.now + after)
    bench.withdraw(job)
    bench.run_to(job.free + 4)
    bench.assert_smooth_and_home()
    assert bench.path[:, 2].min() > -0.001


def test_the_lead_grows_with_the_measured_delay_and_shrinks_again():
    bench = Bench(host=BusyHost())
    back_end = bench.driver._back_end
    quiet = back_end.reaction
    bench.host.transport = 0.08
    bench.assign(JOB)
    bench.run_to(JOB.free)
    assert back_end.reaction > 2 * 0.08
    bench.run_to(bench.now + 35)
    assert back_end.reaction == quiet


@pytest.mark.parametrize("seed", range(3))
def test_the_six_axis_arm_follows_a_wavering_belt_within_its_limits(seed):
    chance = np.random.default_rng(seed)
    host = BusyHost()
    bench = JointedBench(
        model("six_axis", solid=False), lambda t: 0.3 + 0.01 * math.sin(2 * t), host=host
    )
    for _ in range(3):
        host.transport = 0.085
        job = bench.assign(y=chance.uniform(0.1, 0.5))
        bench.run_to(job.depart)
        while bench.driver.state(bench.now).queue:
            host.planning = chance.uniform(0, 0.1)
            host.transport = chance.uniform(0, 0.085)
            bench.run_to(bench.now + TICK)
        bench.run_to(bench.now + 1.5)
    bench.assert_within_limits()
    assert len(bench.controller.sent) > len(bench.reports), "picks were corrected under way"
    assert Outcome.PICKED in [report.outcome for report in bench.reports]
