"""A real driver with its simulated hardware, as an arm of the simulated line.

    allocator -- orders --> +--------+ -- trajectories --> drives
    odometry --- belt ----> | Driver | <-- joint states --   |
    allocator <-- states -- +--------+ <-- commands ----> gripper

Every arrow is a Link, which delays its messages.
"""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Arm, ArmState, Assignment, BeltState, Line, Orders, Outcome, PickReport
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.model.environment_state import Floats
from cfosr_allocator.sensing.belt.odometry import MAX_RATE
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.back_ends.gantry import Gantry
from cfosr_arms.driver.driver import STEP, Driver, state_period
from cfosr_arms.driver.monitors import Supervision
from cfosr_arms.motion.trajectory import JointState
from cfosr_records.results.result import Pick
from cfosr_sim.simulation.arm import ArmFailures
from cfosr_sim.simulation.disturb import DriveFaults
from cfosr_sim.simulation.disturb.belt import Gauge
from cfosr_sim.simulation.driven.drives import TICK, SimulatedDrives
from cfosr_sim.simulation.driven.gripper import SimulatedGripper
from cfosr_sim.simulation.driven.link import Link
from cfosr_sim.simulation.ground_truth import GroundTruth

WARM_UP = 1.0
"""[s] The driver is started this long before the run, and is then ready."""

_SENSOR_TICKS = round(1 / (MAX_RATE * TICK))  # Between two belt states, or two joint states
_STEP_TICKS = round(STEP / TICK)
_LIMITS = Supervision(auto_home=True)  # Nobody is there to send the arm home


class Surroundings(NamedTuple):
    """What the arms of one run share. ``gauge`` is the belt node, and ``start`` the first time."""

    line: Line
    belt: BeltMotion
    truth: GroundTruth
    gauge: Gauge
    faults: DriveFaults
    start: float


class DrivenArm:
    """See ArmModel. In an outage the drives lose their power; in a silent one the driver dies."""

    has_bad_news = True

    def __init__(
        self, arm: Arm, around: Surroundings, failures: ArmFailures, chance: random.Random
    ) -> None:
        line, belt, truth, gauge, faults, start = around
        self.arm = arm
        self.picks: list[Pick] = []
        self.busy_seconds = 0.0
        self._line = line
        self._truth = truth
        self._gauge = gauge
        self._downtimes = sorted(failures.downtimes)
        self._tracking_lag = faults.tracking_lag
        self._tick = math.floor((start - WARM_UP) / TICK)
        self._now = rounded(self._tick * TICK)
        self._state_ticks = max(round(state_period(line) / TICK), 1)
        delay = faults.message_delay
        self.drives = SimulatedDrives(arm, faults, chance, self._now)
        self.gripper = SimulatedGripper(
            line, arm, belt, truth, slips=failures.slips, delay=delay, chance=chance
        )
        self._orders: Link[Orders] = Link(delay, chance)
        self._belt_states: Link[BeltState] = Link(delay, chance)
        self._joint_states: Link[JointState] = Link(delay, chance)
        self._arm_states: Link[ArmState] = Link(delay, chance)
        self._driver: Driver | None = None
        self._ended: list[tuple[Assignment, PickReport]] = []
        self._path: list[tuple[float, ...]] | None = None

    @property
    def queue(self) -> Sequence[Assignment]:
        """See ArmModel."""
        return self._driver.state(self._now).queue if self._driver else ()

    def obey(self, job: Assignment, now: float) -> None:
        """See ArmModel."""
        self._orders.send(Orders((job,)), now)

    def withdraw(self, assignment_ids: Sequence[int], now: float) -> None:
        """See ArmModel."""
        self._orders.send(Orders(withdrawn=tuple(assignment_ids)), now)

    def advance(self, now: float, measured: BeltState | None = None) -> None:  # noqa: ARG002
        """See ArmModel. The driver hears of the belt by messages of its own."""
        while (time := rounded((self._tick + 1) * TICK)) <= now:
            self._tick, self._now = self._tick + 1, time
            self._switch(time)
            self.drives.tick(time)
            self.gripper.tick(self.drives.state)
            if self._path is not None and time >= 0:
                self._path.append((time, *self.drives.state.positions.tolist(), self.gripper.gap))
            if self._tick % _SENSOR_TICKS == 0:
                self._joint_states.send(self.drives.state, time)
                self._belt_states.send(self._gauge(time), time)
            self._run_driver(time)
            while self._ended:
                self._add_pick(*self._ended.pop(0))

    def current(self, now: float) -> Assignment | None:
        """See ArmModel."""
        return next((job for job in self.queue if job.depart <= now), None)

    def state(self, now: float) -> ArmState | None:
        """Return the latest state that has reached the allocator since the last call."""
        states = self._arm_states.receive(now)
        return states[-1] if states else None

    def record_path(self) -> None:
        """See ArmModel."""
        self._path = []

    def path(self) -> Floats:
        """See ArmModel. It is where the drives really were."""
        rows: Floats = np.array(self._path).reshape(-1, 6)
        rows[:, 1:4] += (*self.arm.home, self.arm.lift)
        return rows

    def _switch(self, now: float) -> None:
        """Begin and end the outages."""
        while self._downtimes and self._downtimes[0].end <= now:
            del self._downtimes[0]
        silences = [down.silent for down in self._downtimes if down.start <= now < down.end]
        if silences:
            self.gripper.interrupt()
        self.drives.powered = all(silences)
        if any(silences):
            for job in self.queue:
                self._note(job, PickReport.as_planned(job, Outcome.FAULT, "the driver died"))
            self._driver = None
        elif self._driver is None:
            back_end = Gantry(self.arm, self.drives, np.zeros(4), self._tracking_lag)
            self._driver = Driver(self._line, self.arm, back_end, self.gripper, _LIMITS, self._note)

    def _run_driver(self, now: float) -> None:
        """Call the driver as its node does."""
        belts, joints = self._belt_states.receive(now), self._joint_states.receive(now)
        orders, driver = self._orders.receive(now), self._driver
        if driver is None:
            return
        for belt in belts:
            driver.follow(belt)
        for state in joints:
            driver.hear(state)
        for order in orders:
            driver.obey(order, now)
        if self._tick % _STEP_TICKS == 0 or now >= driver.next_deadline:
            driver.step(now)
        if self._tick % self._state_ticks == 0:
            self._arm_states.send(driver.state(now), now)

    def _note(self, job: Assignment, report: PickReport) -> None:
        self._ended.append((job, report))

    def _add_pick(self, job: Assignment, report: PickReport) -> None:
        outcome, free, held = report.outcome, job.free, None
        if outcome is not Outcome.DECLINED:
            if job.depart >= self._now:
                return
            if outcome in (Outcome.PICKED, Outcome.FAULT):
                held = self.gripper.take_catch()
            if held:  # Whatever became of the arm, the object has left the belt
                outcome = Outcome.PICKED
            if self._driver and outcome in (Outcome.MISSED, Outcome.WITHDRAWN):
                free = max(self._driver.state(self._now).free_at, self._now)
            elif report.outcome is not Outcome.GRIP_FAILED:
                free = min(free, self._now)
            self.busy_seconds += free - job.depart
        item = held or self._truth.identify(job.object) or job.object
        times = (job.depart, min(job.meet, free), free)
        pick = Pick(item.id, job.arm, *times, outcome, job.x, item.y, report.detail)
        grip = release = None
        if outcome is not Outcome.DECLINED and self.gripper.closed_at > job.depart:
            grip = self.gripper.closed_at
            release = self.gripper.opened_at if self.gripper.opened_at > grip else None
        has_turned_back = outcome in (Outcome.MISSED, Outcome.WITHDRAWN)
        drop = job.start if has_turned_back else job.drop
        self.picks.append(pick.with_details(grip, release, job.start, drop, job.grip))
