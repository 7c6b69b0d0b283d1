"""The driver's deadlines, reports and recovery, on a mock gantry and with no ROS."""

import math
from dataclasses import replace

import numpy as np
import pytest

from arm_cases import GANTRY, BeltDrive, gantry_tool, grip_times, line_of, quickest
from cfosr_allocator import Allocator, ArmStatus, InputError, Orders, Outcome, make_policy
from cfosr_allocator.policies import DEFAULT_POLICY
from cfosr_arms.driver import Driver, arm_to_drive
from cfosr_arms.gantry import Gantry
from cfosr_arms.mock_gantry import MockGantry
from cfosr_arms.trajectory import Trajectory
from cfosr_arms.watch import Supervision

TICK = 0.01


class Wire:
    """The controller's side of a mock gantry."""

    def __init__(self, bench):
        self.bench, self.sent, self.deaf, self.missing, self.failure = bench, [], False, "", None

    def absence(self):
        return self.missing

    def send(self, trajectory):
        self.sent.append(trajectory)
        if not self.deaf:
            self.bench.gantry.execute(trajectory, self.bench.now)

    def answer(self):
        failure, self.failure = self.failure, None
        return failure


class Hand:
    """The gripper's side of a mock gantry."""

    def __init__(self, bench):
        self.bench, self.commands, self.delay = bench, [], {True: 0.0, False: 0.0}
        self._answer, self._due = None, math.inf

    def absence(self):
        return ""

    def command(self, *, close):
        now, gantry = self.bench.now, self.bench.gantry
        self.commands.append((now, close))
        caught = gantry.close(now) if close else not gantry.open()
        self._answer, self._due = "" if caught else "empty", now + self.delay[close]

    def answer(self):
        return self._answer if self.bench.now >= self._due else None


class Bench:
    def __init__(self, *, auto_home=True):
        self.now, self.lag, self.joints_silent, self.belt_silent = 1.0, 0.0, False, False
        self.gantry, self.belt = MockGantry(line_of(), GANTRY), BeltDrive()
        self.wire, self.hand = Wire(self), Hand(self)
        self.reports, self.states = [], []
        self.limits = Supervision(0.02, 0.05, 0.3, auto_home)
        self.restart()
        self.run_to(2.0)

    def restart(self):
        back_end = Gantry(GANTRY, self.wire, np.zeros(4))
        self.driver = Driver(
            line_of(), GANTRY, back_end, self.hand, self.limits, lambda _, r: self.reports.append(r)
        )

    def run_to(self, end):
        while self.now < end - 1e-9:
            self.now = round(self.now + TICK, 6)
            self.gantry.follow(self.belt.at(self.now))
            if not self.belt_silent:
                self.driver.follow(self.belt.at(self.now))
            self.states.append(self.gantry.at(self.now))
            if not self.joints_silent:
                lagging = self.states[max(len(self.states) - 1 - round(self.lag / TICK), 0)]
                self.driver.hear(lagging._replace(time=self.now))
            self.driver.step(self.now)

    def assign(self, *jobs):
        self.gantry.see([job.object for job in jobs])
        self.driver.obey(Orders(jobs), self.now)

    def withdraw(self, job):
        self.driver.obey(Orders(withdrawn=(job.id,)), self.now)

    @property
    def state(self):
        return self.driver.state(self.now)

    @property
    def outcomes(self):
        return [report.outcome for report in self.reports]

    @property
    def path(self):
        return np.array([state.positions for state in self.states])

    def assert_smooth_and_home(self):
        accels = np.abs(np.diff(self.path[:, :3], 2, axis=0)) / TICK**2
        assert accels.max() <= GANTRY.max_accel * 1.01
        assert self.path[-1] == pytest.approx(0, abs=1e-4)
        assert self.state.status is ArmStatus.IDLE

    def assert_it_works_again(self):
        job = quickest(self.now + 0.2, number=99)
        self.assign(job)
        self.run_to(job.free + 0.02)
        assert (self.reports[-1].assignment_id, self.outcomes[-1]) == (99, Outcome.PICKED)


@pytest.fixture
def bench():
    return Bench()


JOB = quickest(2.5)
NEXT = quickest(JOB.free, x=-0.1, y=0.7, yaw=-1.0, number=2)
DOWN, RISE = grip_times(JOB)[[0, -1]]


def test_a_pick_is_one_timed_trajectory_however_often_it_is_repeated(bench):
    while bench.now < JOB.free + 0.5:
        bench.assign(JOB)
        bench.run_to(bench.now + 0.05)
    assert [trajectory.start for trajectory in bench.wire.sent] == [JOB.depart]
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
    assert set(bench.outcomes) - {Outcome.PICKED}
    bench.assert_smooth_and_home()


def test_reports_carry_measured_times(bench):
    bench.lag = 0.03
    bench.assign(JOB)
    bench.run_to(JOB.free + 0.1)
    [report] = bench.reports
    late = (report.depart - JOB.depart, report.meet - JOB.meet, report.free - JOB.free)
    assert report.outcome is Outcome.PICKED
    assert late == pytest.approx([0.03] * 3, abs=0.002)


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        (quickest(1.9), "raise command_latency"),
        (replace(JOB, meet=JOB.meet - 0.05), "too little time to get there"),
        (replace(JOB, free=JOB.free - 0.0005), "cannot move"),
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
    bench.assign(JOB, quickest(JOB.free - 0.1, number=2), replace(NEXT, id=3, arm="right"))
    assert bench.state.queue == (JOB,)
    assert [(r.assignment_id, r.outcome) for r in bench.reports] == [(2, Outcome.DECLINED)]


@pytest.mark.parametrize("when", [2.1, 2.3, 2.6, JOB.meet - 0.02])
def test_a_withdrawn_pick_is_left_smoothly_and_the_next_is_kept(bench, when):
    bench.assign(JOB, NEXT)
    bench.run_to(when)
    bench.withdraw(JOB)
    assert bench.outcomes == [Outcome.WITHDRAWN]
    assert (bench.state.status is ArmStatus.BUSY) == (when > JOB.depart)
    bench.run_to(JOB.free)
    assert bench.path[:, 2].min() > -0.01
    bench.run_to(NEXT.free + 0.1)
    assert bench.outcomes == [Outcome.WITHDRAWN, Outcome.PICKED]
    bench.assert_smooth_and_home()


def test_withdrawing_the_next_pick_leaves_the_present_one_alone(bench):
    bench.assign(JOB, NEXT)
    bench.run_to(JOB.free - 0.25)
    assert len(bench.wire.sent) == 2
    bench.withdraw(NEXT)
    bench.run_to(JOB.free + 0.3)
    assert bench.outcomes == [Outcome.WITHDRAWN, Outcome.PICKED]
    bench.assert_smooth_and_home()


def test_a_withdrawal_after_the_meeting_is_ignored(bench):
    bench.assign(JOB)
    bench.run_to(JOB.meet + 0.02)
    bench.withdraw(JOB)
    bench.run_to(JOB.free + 0.1)
    assert bench.outcomes == [Outcome.PICKED]


@pytest.mark.parametrize("delay", [0.6, math.inf])
def test_a_late_gripper_never_keeps_the_tool_on_the_belt(bench, delay):
    bench.hand.delay[True] = delay
    bench.assign(JOB)
    bench.run_to(RISE + 0.28)
    assert bench.path[-1, 2] == pytest.approx(0, abs=1e-6)
    assert bench.outcomes == []
    bench.run_to(RISE + 0.32)
    assert bench.outcomes == [Outcome.GRIP_FAILED]
    assert (bench.state.status, bench.state.queue) == (ArmStatus.BUSY, ())
    assert bench.gantry.holding, "what it may hold must not fall back on the belt"
    bench.run_to(JOB.free + 0.1)
    assert (bench.outcomes, bench.state.removed) == ([Outcome.GRIP_FAILED], ())
    assert bench.gantry.holding is None
    bench.assert_smooth_and_home()


def test_a_grip_on_nothing_is_reported_at_once(bench):
    bench.driver.obey(Orders((JOB,)), bench.now)
    bench.run_to(DOWN + 0.03)
    assert [(r.outcome, r.detail) for r in bench.reports] == [(Outcome.GRIP_FAILED, "empty")]


def test_a_gripper_that_does_not_open_is_a_fault(bench):
    bench.hand.delay[False] = math.inf
    bench.assign(JOB, NEXT)
    bench.run_to(NEXT.meet)
    assert bench.outcomes == [Outcome.PICKED, Outcome.FAULT]
    assert "releasing" in bench.driver.fault
    bench.hand.delay[False] = 0.0
    bench.run_to(12.0)
    bench.assert_it_works_again()


@pytest.mark.parametrize("speed", [0.0, 0.9])
@pytest.mark.parametrize("when", [JOB.depart + 0.1, JOB.meet + 0.1, DOWN + 0.02])
def test_a_belt_that_changes_mid_pick_gets_the_tool_out(bench, when, speed):
    bench.assign(JOB)
    bench.run_to(when)
    bench.belt.set_speed(speed, bench.now)
    bench.run_to(JOB.free + 0.2)
    assert bench.outcomes == [Outcome.MISSED]
    assert "the belt changed" in bench.reports[0].detail
    assert bench.gantry.holding is None
    if when < JOB.meet:
        assert bench.path[:, 2].min() > -1e-6
    bench.assert_smooth_and_home()


@pytest.mark.parametrize(("when", "speed"), [(JOB.depart, 0.505), (RISE + 0.02, 0.0)])
def test_a_belt_change_that_cannot_matter_does_not_cost_the_pick(bench, when, speed):
    bench.assign(JOB)
    bench.run_to(when)
    bench.belt.set_speed(speed, bench.now)
    bench.run_to(JOB.free + 0.1)
    assert bench.outcomes == [Outcome.PICKED]


@pytest.mark.parametrize(("silent_from", "outcome"), [(2.0, "declined"), (2.75, "missed")])
def test_a_silent_belt_is_not_trusted(bench, silent_from, outcome):
    job = quickest(3.0)
    bench.assign(job)
    bench.run_to(silent_from)
    bench.belt_silent = True
    bench.run_to(job.free)
    assert [(r.outcome, r.detail) for r in bench.reports] == [(outcome, "no fresh belt state")]
    assert bench.path[:, 2].min() > -1e-6


def test_a_tool_that_lags_behind_the_object_has_missed(bench):
    bench.lag = 0.05
    bench.assign(JOB)
    bench.run_to(RISE)
    assert bench.outcomes == [Outcome.MISSED]
    assert "0.025 from its place" in bench.reports[0].detail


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


def test_a_driver_that_stalls_past_the_grip_does_not_close_in_the_air(bench):
    bench.assign(JOB)
    bench.run_to(DOWN - 0.03)
    bench.now = round(RISE + 0.1, 2)
    bench.run_to(JOB.free + 0.1)
    assert bench.outcomes == [Outcome.MISSED]
    assert not any(close for _, close in bench.hand.commands)


def test_paper_timing_and_an_unknown_arm_are_refused():
    with pytest.raises(InputError, match="no real axis"):
        arm_to_drive(line_of(timing="paper"), "left")
    with pytest.raises(InputError, match="did you mean 'left'"):
        arm_to_drive(line_of(), "lift")
