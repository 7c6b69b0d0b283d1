"""Which assignments a driver takes, and how it performs and reports them."""

import math
from dataclasses import replace

import numpy as np
import pytest

from arm_bench import DOWN, JOB, NEXT, RISE, TICK
from arm_cases import GANTRY, line_of, quickest
from cfosr_allocator import Allocator, ArmStatus, InputError, Outcome, make_policy
from cfosr_allocator.policies import DEFAULT_POLICY
from cfosr_arms.driver.driver import arm_to_drive


def test_a_pick_is_one_timed_trajectory_however_often_it_is_repeated(bench):
    while bench.now < JOB.free + 0.5:
        bench.assign(JOB)
        bench.run_to(bench.now + 0.05)
    assert len(bench.wire.sent) == 1
    assert bench.outcomes == [Outcome.PICKED]
    assert bench.state.removed == ("rock1",)
    (closed, close), (opened, still_closed) = bench.hand.commands[1:]
    assert (close, still_closed) == (True, False)
    assert closed == pytest.approx(DOWN, abs=TICK)
    assert opened == pytest.approx(JOB.free - GANTRY.release_time, abs=TICK)
    bench.assert_smooth_and_home()


def test_the_state_tells_a_restarted_allocator_all(bench):
    bench.assign(JOB, NEXT)
    assert (bench.state.status, bench.state.queue) == (ArmStatus.IDLE, (JOB, NEXT))
    bench.run_to(JOB.meet)
    assert (bench.state.status, bench.state.removed) == (ArmStatus.BUSY, ())
    assert bench.state.free_at == pytest.approx(JOB.free, abs=1e-5)
    bench.run_to(RISE + 0.3)
    assert (bench.state.removed, bench.state.reports) == (("rock1",), ())
    bench.run_to(JOB.free + 0.02)
    assert (bench.state.queue, bench.state.reports) == ((NEXT,), tuple(bench.reports))


def test_the_next_pick_departs_as_the_last_one_ends(bench):
    bench.assign(JOB)
    bench.run_to(JOB.meet)
    bench.assign(NEXT)
    bench.run_to(NEXT.free + 0.1)
    assert bench.outcomes == [Outcome.PICKED] * 2
    assert bench.reports[1].depart == pytest.approx(JOB.free, abs=1e-5)
    assert len(bench.wire.sent) == 2
    bench.assert_smooth_and_home()


@pytest.mark.parametrize("policy", ["spt", DEFAULT_POLICY])
def test_a_gantry_performs_all_that_the_allocator_assigns(bench, policy):
    allocator = Allocator(line_of(), make_policy(policy, line_of()))
    random = np.random.default_rng(1)
    for number in range(15):
        x, y, yaw = random.uniform([-7, 0, -3.1], [0, 0.8, 3.1])
        item = quickest(bench.now, x, y, yaw, number=number).object
        allocator.see(item)
        bench.gantry.see([item])
    while bench.now < 22:
        allocator.follow(bench.belt.at(bench.now))
        allocator.hear(bench.state)
        bench.driver.obey(allocator.step(bench.now), bench.now)
        bench.run_to(bench.now + 0.05)
    assert set(bench.outcomes) == {Outcome.PICKED}
    assert len(set(bench.state.removed)) == len(bench.outcomes) >= 6
    bench.assert_smooth_and_home()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_every_assignment_ends_once_and_smoothly_whatever_the_belt_and_camera_do(bench, seed):
    allocator = Allocator(line_of(), make_policy(("spt", DEFAULT_POLICY)[seed % 2], line_of()))
    random = np.random.default_rng(seed)
    places = random.uniform([-7, 0, -3.1], [0, 0.8, 3.1], (25, 3))
    items = [quickest(bench.now, *place, number=n).object for n, place in enumerate(places)]
    queued = set()
    while bench.now < 16:
        if random.random() < (0.02 if bench.belt.at(bench.now).speed else 0.1):
            bench.belt.set_speed(random.choice([0.0, 0.3, 0.5, 0.8]), bench.now)
        for index in np.flatnonzero(random.random(len(items)) < 0.05):
            items[index] = replace(items[index], y=random.uniform(0, 0.8))
        bench.gantry.see(items)
        for item in items:
            allocator.see(item)
        allocator.follow(bench.belt.at(bench.now))
        allocator.hear(bench.state)
        orders = allocator.step(bench.now)
        queued |= {job.id for job in orders.assignments}
        bench.driver.obey(orders, bench.now)
        bench.run_to(bench.now + 0.05)
        assert bench.driver.fault == ""
    bench.run_to(22.0)
    assert sorted(report.assignment_id for report in bench.reports) == sorted(queued)
    assert len(bench.wire.sent) > len(queued) > 0, "picks were corrected under way"
    bench.assert_smooth_and_home()


def test_reports_carry_measured_times(bench):
    bench.gantry.lag = 0.03
    bench.assign(JOB)
    bench.run_to(JOB.free + 0.1)
    [report] = bench.reports
    late = (report.depart - JOB.depart, report.meet - JOB.meet, report.free - JOB.free)
    assert report.outcome is Outcome.PICKED
    assert late == pytest.approx([0.03] * 3, abs=0.002)


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        (quickest(1.4), "raise command_latency"),
        (replace(JOB, meet=JOB.meet - 0.05), "too little time to get there"),
        (replace(JOB, free=JOB.free - 0.05), "too little time to get back"),
        (replace(JOB, object=replace(JOB.object, mass=61.0)), "payload"),
        (replace(JOB, object=replace(JOB.object, y=1.5)), "off a 0.8 m belt"),
        (replace(JOB, x=math.nan), "not finite"),
        (quickest(5000.0), "from now"),
        (quickest(2.5, x=2.0), "leaves the zone"),
    ],
)
def test_an_impossible_pick_is_declined_at_once(bench, job, cause):
    bench.assign(job)
    assert bench.outcomes == [Outcome.DECLINED]
    assert cause in bench.reports[0].detail
    assert (bench.wire.sent, bench.state.queue) == ([], ())


def test_overlapping_picks_and_those_of_other_arms_are_not_taken(bench):
    bench.assign(JOB, quickest(JOB.free - 0.6, number=2), replace(NEXT, id=3, arm="right"))
    assert bench.state.queue == (JOB,)
    assert [(r.assignment_id, r.outcome) for r in bench.reports] == [(2, Outcome.DECLINED)]


def test_paper_timing_and_an_unknown_arm_are_refused():
    with pytest.raises(InputError, match="no real axis"):
        arm_to_drive(line_of(timing="paper"), "left")
    with pytest.raises(InputError, match="did you mean 'left'"):
        arm_to_drive(line_of(), "lift")
