"""A driver on a mock gantry, with no ROS."""

import math

import numpy as np
import pytest

from arm_cases import GANTRY, BeltDrive, grip_times, line_of, quickest
from cfosr_allocator import ArmStatus, Orders, Outcome
from cfosr_arms.driver import Driver
from cfosr_arms.gantry import Gantry
from cfosr_arms.mock_gantry import MockGantry
from cfosr_arms.watch import Supervision

TICK = 0.01
JOB = quickest(2.5)
NEXT = quickest(JOB.free, x=-0.1, y=0.7, yaw=-1.0, number=2)
DOWN, RISE = grip_times(JOB)[[0, -1]]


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
