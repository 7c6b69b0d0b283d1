"""Drives that lag, joint states that are noisy and late, and a slow gripper."""

import numpy as np
import pytest

from arm_bench import JOB, Bench
from arm_cases import SPEED, quickest
from cfosr_allocator import Outcome


def imperfect(lag=0.0, time_constant=0.0, noise=0.0, latency=0.0, delay=0.0, tracking_lag=0.0):
    bench = Bench(tracking_lag=tracking_lag)
    bench.gantry.lag, bench.gantry.time_constant = lag, time_constant
    bench.noise, bench.latency, bench.hand.delay = noise, latency, {True: delay, False: delay}
    bench.restart()
    return bench


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flaws", "error"),
    [
        ({"lag": 0.03}, 0.016),
        ({"lag": 0.2, "tracking_lag": 0.2}, 0.0001),
        ({"time_constant": 0.05, "tracking_lag": 0.05}, 0.006),
        ({"noise": 0.001}, 0.0001),
        ({"latency": 0.3}, 0.0001),
        ({"delay": 0.3}, 0.0001),
        (
            {"lag": 0.04, "time_constant": 0.03, "tracking_lag": 0.07}
            | {"noise": 0.0005, "latency": 0.1, "delay": 0.2},
            0.003,
        ),
    ],
    ids=str,
)
def test_a_healthy_arm_picks_everything(flaws, error):
    bench, random = imperfect(**flaws), np.random.default_rng(1)
    jobs, depart = [], 4.5
    for number, pause in enumerate([0.0, 0.0, 0.25, 0.32, 0.5] * 2):
        jobs.append(quickest(depart, *random.uniform([0, 0, -3.1], [1, 0.8, 3.1]), number=number))
        bench.run_to(depart - 0.4)
        bench.assign(jobs[-1])
        bench.run_to(jobs[-1].meet)
        depart = round(bench.state.free_at + pause, 6)
    bench.run_to(depart + 1)
    assert [(r.outcome, r.detail) for r in bench.reports] == [(Outcome.PICKED, "")] * len(jobs)
    for job, closed_at in zip(jobs, bench.closings, strict=True):
        assert max(bench.grip_errors(job.object, closed_at)) < error


@pytest.mark.parametrize("lag", [0.05, 0.12])
def test_an_arm_that_lags_too_much_to_grip_names_its_lag_and_stays_at_work(lag):
    bench = imperfect(lag)
    bench.run_to(3.0)
    bench.assign(job := quickest(3.3))
    bench.run_to(job.free + 1)
    assert bench.outcomes == [Outcome.MISSED]
    assert f"{SPEED * lag:.3f} from its place" in bench.reports[0].detail
    assert f"{lag:.3f} s late" in bench.reports[0].detail
    bench.assert_smooth_and_home()


def test_an_arm_that_cannot_leave_later_needs_its_assignment_earlier_by_the_lag():
    bench = Bench(tracking_lag=0.2, follows_belt=False)
    bench.run_to(3.0)
    bench.assign(quickest(3.1))
    assert bench.reports[0].detail == "it came 0.110 s too late: raise command_latency"


def test_an_arm_that_is_still_settling_gets_a_smooth_command():
    bench = imperfect(time_constant=0.03)
    bench.run_to(3.0)
    first = quickest(3.3)
    bench.assign(first, second := quickest(first.free + 0.21, number=2))
    bench.run_to(second.free + 1)
    assert bench.outcomes == [Outcome.PICKED] * 2
    bench.assert_smooth_and_home()


@pytest.mark.parametrize("tracking_lag", [0.0, 0.03])
@pytest.mark.parametrize("when", [0.3, 0.7, 1.3])
@pytest.mark.parametrize("event", ["withdrawal", "fault"])
def test_an_arm_that_follows_is_braked_from_its_command_not_its_old_state(
    event, when, tracking_lag
):
    bench = imperfect(0.03, latency=0.1, tracking_lag=tracking_lag)
    bench.run_to(3.0)
    bench.assign(job := quickest(3.3))
    bench.run_to(job.depart + when)
    if event == "fault":
        bench.hand.missing = "gone"
    else:
        bench.withdraw(job)
    bench.run_to(job.free + 1)
    assert bench.path[-1, 2] == pytest.approx(0, abs=1e-4)
    bench.assert_smooth()


def test_a_jammed_arm_is_no_longer_pushed():
    bench = imperfect(latency=0.05)
    bench.run_to(3.0)
    bench.assign(job := quickest(3.3))
    bench.run_to(job.depart + 0.2)
    bench.gantry.jammed = True
    bench.run_to(bench.now + 0.35)
    assert bench.outcomes == [Outcome.FAULT]
    assert bench.gantry.commands[-1].positions == pytest.approx(bench.path[-1], abs=1e-6)


def test_the_tool_stays_up_while_the_gripper_is_not_open(bench):
    near = quickest(JOB.free, x=0.1, y=0.05, yaw=0.0, number=2)
    bench.hand.delay[False] = 0.39
    assert near.meet < near.depart + 0.29
    bench.assign(JOB, near)
    bench.run_to(JOB.free)
    bench.states.clear()
    bench.run_to(near.free)
    assert bench.outcomes == [Outcome.PICKED, Outcome.MISSED]
    assert bench.path[:, 2].min() > -1e-6
    bench.assert_it_works_again()
