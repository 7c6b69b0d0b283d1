"""A driver on a mock gantry, with no ROS."""

import math

import numpy as np
import pytest

from arm_cases import GANTRY, BeltDrive, gantry_tool, grip_times, line_of, quickest
from cfosr_allocator import ArmStatus, Orders, Outcome
from cfosr_arms.back_ends.answer import PENDING, SUCCEEDED, Answer
from cfosr_arms.back_ends.gantry import Gantry
from cfosr_arms.back_ends.mock_gantry import MockGantry
from cfosr_arms.driver.driver import Driver
from cfosr_arms.driver.monitors import Supervision
from cfosr_arms.motion.trajectory import JointState

TICK = 0.01
JOB = quickest(2.5)
NEXT = quickest(JOB.free, x=-0.1, y=0.7, yaw=-1.0, number=2)
DOWN, RISE = grip_times(JOB)[[0, -1]]


class Drives(MockGantry):
    """A gantry that follows its controller ``lag`` late, and smoothed by ``time_constant``.

    As in joint_trajectory_controller, a trajectory whose start is ahead is joined from the measured
    state, and one whose start has passed is commanded at once, however far off that is.
    """

    def __init__(self):
        super().__init__(line_of(), GANTRY)
        self.lag, self.time_constant, self.jammed = 0.0, 0.0, False
        self.commands = [super().at(0.0)]
        self._state = self.commands[0]

    def at(self, now):
        return self._state._replace(time=now)

    def step(self, now):
        self.commands.append(super().at(now))
        _, goal, speed = self.commands[max(len(self.commands) - 1 - round(self.lag / TICK), 0)]
        kept = self.time_constant / (self.time_constant + TICK)
        _, positions, velocities = self._state
        if self.jammed:
            goal, speed = positions, 0 * speed
        self._state = JointState(
            now, goal + kept * (positions - goal), speed + kept * (velocities - speed)
        )
        return self._state


class Wire:
    """The controller's side of a mock gantry."""

    def __init__(self, bench):
        self.bench, self.sent, self.deaf, self.missing, self.failure = bench, [], False, "", None
        self.ignores_stamp = False

    def absence(self):
        return self.missing

    def send(self, trajectory):
        self.sent.append(trajectory)
        if self.ignores_stamp:
            trajectory = trajectory.starting(self.bench.now)
        if not self.deaf:
            self.bench.gantry.execute(trajectory, self.bench.now)

    def answer(self):
        failure, self.failure = self.failure, None
        return Answer.failure(failure) if failure else PENDING


class Hand:
    """The gripper's side of a mock gantry."""

    def __init__(self, bench):
        self.bench, self.commands, self.delay = bench, [], {True: 0.0, False: 0.0}
        self.missing, self._answer, self._due = "", None, math.inf

    def absence(self):
        return self.missing

    def command(self, *, close):
        now, gantry = self.bench.now, self.bench.gantry
        self.commands.append((now, close))
        caught = gantry.close(now) if close else not gantry.open()
        self._answer, self._due = (
            SUCCEEDED if caught else Answer.failure("empty"),
            now + self.delay[close],
        )

    def answer(self):
        return self._answer if self.bench.now >= self._due else PENDING


class Bench:
    def __init__(self, *, auto_home=False, tracking_lag=0.0, follows_belt=True, host=None):
        self.now, self.joints_silent, self.belt_silent = 1.0, False, False
        self.noise, self.latency, self._random = 0.0, 0.0, np.random.default_rng(0)
        self.gantry, self.belt = Drives(), BeltDrive()
        self.wire, self.hand = Wire(self), Hand(self)
        self.reports, self.states, self.travels = [], [], {}
        self.limits = Supervision(0.02, 0.15, 0.3, auto_home)
        self.tracking_lag, self.follows_belt = tracking_lag, follows_belt
        self.host = host
        self.restart()
        self.run_to(2.0)

    def restart(self):
        back_end = Gantry(
            GANTRY,
            self.wire,
            np.zeros(4),
            self.tracking_lag,
            follows_belt=self.follows_belt,
            delivery=self.host and self.host.connect(self, self.wire),
        )
        self.driver = Driver(
            line_of(), GANTRY, back_end, self.hand, self.limits, lambda _, r: self.reports.append(r)
        )

    def run_to(self, end):
        while self.now < end - 1e-9:
            self.now = round(self.now + TICK, 6)
            if self.host:
                self.host.cycle(self.now)
            self.gantry.follow(self.belt.at(self.now))
            self.travels[self.now] = self.belt.at(self.now).travel
            if not self.belt_silent:
                self.driver.follow(self.belt.at(self.now))
            self.states.append(self.gantry.step(self.now))
            if not self.joints_silent:
                self.driver.hear(self._measured())
            self.driver.step(self.now)

    def stall(self, seconds):
        """Let the arm and the belt run on while the driver does nothing."""
        for _ in range(round(seconds / TICK)):
            self.now = round(self.now + TICK, 6)
            self.states.append(self.gantry.step(self.now))

    def _measured(self):
        age = round(self.latency / TICK)
        time, positions, velocities = self.states[max(len(self.states) - 1 - age, 0)]
        errors = self._random.normal(0, self.noise, (2, 4))
        return JointState(time, positions + errors[0], velocities + errors[1] * 20)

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

    def grip_errors(self, item, closed_at):
        """Return the tool's distance from an object at each tick of a grip."""
        return [
            np.linalg.norm(gantry_tool(joints) - [self.travels[time] - item.travel, item.y, 0])
            for time, joints, _ in self.states
            if closed_at <= time <= closed_at + GANTRY.grip_time - TICK
        ]

    @property
    def closings(self):
        return [time for time, close in self.hand.commands if close]

    def send_home(self):
        assert self.driver.go_home(self.now) == ""
        self.run_to(self.now + 8.0)

    def assert_smooth(self, overload=1.01):
        commanded = np.array([command.positions[:3] for command in self.gantry.commands])
        assert np.abs(np.diff(commanded, 2, axis=0)).max() / TICK**2 <= GANTRY.max_accel * overload

    def assert_smooth_and_home(self, overload=1.01):
        self.assert_smooth(overload)
        assert self.path[-1] == pytest.approx(0, abs=1e-4)
        assert self.state.status is ArmStatus.IDLE

    def assert_it_works_again(self):
        job = quickest(self.now + 0.2, number=99)
        self.assign(job)
        self.run_to(job.free + 0.02)
        assert (self.reports[-1].assignment_id, self.outcomes[-1]) == (99, Outcome.PICKED)
