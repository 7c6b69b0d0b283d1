"""One arm's driver: when it may work, and what it says of itself. No clock and no I/O."""

import functools
import itertools
import math
from collections.abc import Callable

from cfosr_allocator import (
    Arm,
    ArmState,
    Assignment,
    BeltState,
    InputError,
    Line,
    Orders,
    Outcome,
    PickReport,
)
from cfosr_allocator.allocation.belt_monitor import BeltMonitor
from cfosr_allocator.model.belt_state import check_belt, travel_jumped
from cfosr_allocator.model.handling import is_over_chute
from cfosr_allocator.model.rails import may_meet
from cfosr_allocator.support.errors import suggest
from cfosr_arms.back_ends.interfaces import BackEnd, Gripper, TakesWidth
from cfosr_arms.driver.monitors import GripperMonitor, JointMonitor, Supervision
from cfosr_arms.driver.pick_queue import PickQueue
from cfosr_arms.driver.recovery import STANDSTILL_SECONDS, Recovery
from cfosr_arms.driver.tool_lift import ToolLift
from cfosr_arms.motion.trajectory import JointState

STEP = 0.02
"""[s] How often a driver is stepped."""

_LONGEST_PAUSE = 30.0  # [s]


def arm_to_drive(line: Line, name: str) -> Arm:
    """Return a line's arm by its name, or raise InputError if no real arm could do its picks."""
    if line.timing != "trapezoid":
        raise InputError(
            f"timing: '{line.timing}' plans moves that no real axis can make; "
            "an arm can only be driven with 'trapezoid'"
        )
    arms = {arm.name: arm for arm in line.arms}
    if name not in arms:
        raise InputError(f"arms: there is no arm '{name}'; {suggest(name, arms)}")
    return arms[name]


def check_apart(line: Line) -> None:
    """Raise InputError if real arms could collide on a line. Mocks and simulations may run it."""
    for one, other in line.overlapping_arms:
        raise InputError(
            f"arms: the zones of {one.name} and {other.name} overlap, so real arms could collide; "
            "give each a zone of its own, or run the line with mock_hardware:=true"
        )
    for one, other in itertools.combinations(line.arms, 2):
        if may_meet(one, other, line.rails):
            raise InputError(
                f"arms: the carriages of {one.name} and {other.name} could meet; give each a "
                "`carriage`, and move their zones and their homes further apart"
            )


def state_period(line: Line) -> float:
    """Return the seconds between two states of an arm."""
    return min(line.step, line.timeouts.arm / 4)


class Driver:
    """Works through an arm's picks, stops it when something is wrong, and brings it back.

    Call ``step`` every ``STEP``, and at ``next_deadline``. ``on_report`` hears how each
    assignment ended.
    """

    def __init__(
        self,
        line: Line,
        arm: Arm,
        back_end: BackEnd,
        gripper: Gripper,
        limits: Supervision,
        on_report: Callable[[Assignment, PickReport], None],
    ) -> None:
        if arm.adjust_time and not isinstance(gripper, TakesWidth):
            raise InputError(
                f"arm '{arm.name}' has a least_opening, and its gripper takes no width: "
                "give the gripper the method open_to, or remove that key"
            )
        self._line = line
        self._arm = arm
        self._back_end = back_end
        self._limits = limits
        self._on_report = on_report
        self._gripper = GripperMonitor(gripper)
        self._joints = JointMonitor(limits, line.timeouts.arm)
        self._belt = BeltMonitor(line)
        self._queue = PickQueue(
            line, arm, back_end, self._joints, self._gripper, limits, self._pass_on
        )
        self._now = -math.inf
        self._pause = STANDSTILL_SECONDS
        self._cause = self._setback = ""
        self._lift: ToolLift | None = None
        self._recovery: Recovery | None = self._recover(-math.inf)

    @property
    def fault(self) -> str:
        """Why the arm takes no work and what is being done about it, or ""."""
        if self._recovery is None:
            return ""
        stage, setback = self._recovery.stage, self._setback
        present, *past = dict.fromkeys(filter(None, (stage, setback, self._cause or "start-up")))
        return f"{present} (after: {'; after: '.join(past)})" if past else present

    @property
    def next_deadline(self) -> float:
        """When the gripper is next to be worked, which should not wait for an input."""
        return self._queue.next_deadline(self._now)

    def follow(self, belt: BeltState) -> None:
        """Take a belt state."""
        check_belt(belt)
        before = self._belt.latest
        self._belt.follow(belt)
        if before and travel_jumped(before, belt):
            self._queue.lose_track(self._now, belt)

    def hear(self, state: JointState) -> None:
        """Take a measured joint state."""
        self._joints.hear(state)
        for pick in self._queue.picks:
            pick.measure(state)

    def obey(self, orders: Orders, now: float) -> None:
        """Take the allocator's orders, which may be for any arm."""
        self._queue.withdraw(orders.withdrawn, now, self._belt.at(now))
        for job in orders.assignments:
            if job.arm == self._arm.name and not self._recovery:
                self._queue.offer(job, now)
        self.step(now)

    def go_home(self, now: float) -> str:
        """Let an arm that is out of work move home. Return why it cannot now, or ""."""
        return self.fault if self._recovery and not self._recovery.allow(now) else ""

    def step(self, now: float) -> None:
        """Do all that is due."""
        self._joints.advance(now)
        state = self._joints.fresh(max(now, self._now))
        jumped, self._now = now < self._now, now
        failure = self._back_end.poll(now).cause
        self._queue.slip(self._back_end.slip, now)
        absence = self._back_end.absence() or self._gripper.gripper.absence()
        if jumped:
            self._halt(now, "the clock jumped back", state and state._replace(time=now))
        elif failure := failure or ("" if absence or not state else self._joints.deviation()):
            self._fail(now, failure, state)
        elif absence:
            self._halt(now, absence)
        elif state is None:
            if self._joints.is_silent:  # Otherwise we were late, and its states are in our queue
                self._halt(now, "no fresh joint state, or none on this clock")
        elif failure := self._carry_on(now, state):
            self._fail(now, failure)
        elif self._queue.must_stop:  # Nothing is wrong with the arm: the way back is still its work
            self._halt(now, self._queue.must_stop, may_move=True)

    def state(self, now: float) -> ArmState:
        """Return the arm's account of itself."""
        return self._queue.state(now, fault=self._recovery is not None)

    def _carry_on(self, now: float, state: JointState) -> str:
        """Recover or work. Return what failed, or ""."""
        if self._lift:
            if self._lift.step(now, state):
                self._lift = None
            return ""
        if self._recovery:
            failure = self._recovery.step(now, state)
            if self._recovery.done:
                self._queue.resume_at(self._recovery.place, now)
                self._recovery, self._cause, self._setback = None, "", ""
            return failure
        if not self._gripper.closed and (verdict := self._gripper.verdict(now)).failed:
            return f"releasing: {verdict.cause}"
        self._queue.work(now, self._belt.at(now), state)
        return ""

    def _fail(self, now: float, cause: str, astray: JointState | None = None) -> None:
        self._halt(now, cause, astray)
        # An arm that keeps failing is tried ever less often, and so costs ever fewer objects.
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)

    def _halt(
        self, now: float, cause: str, astray: JointState | None = None, *, may_move: bool = False
    ) -> None:
        if self._recovery:  # What went wrong first is what the user must hear of
            self._setback = cause
        else:
            self._cause = cause
            if self._queue.is_away(now):
                self._lift = ToolLift(self._back_end, self._joints, now)
        belt = self._belt.at(now)
        self._back_end.stop(now, astray, belt.speed if belt else math.inf)
        self._joints.expect(None, now)
        self._queue.clear(now, cause)
        pause = STANDSTILL_SECONDS if may_move else self._pause
        self._recovery = self._recover(now + pause, may_move=may_move)

    def _recover(self, not_before: float, *, may_move: bool = False) -> Recovery:
        return Recovery(
            self._back_end,
            self._joints,
            self._gripper,
            not_before=not_before,
            release_seconds=self._arm.release_time + self._limits.gripper_timeout,
            may_move=may_move or self._limits.auto_home,
            is_over_chute=functools.partial(is_over_chute, self._line, self._arm),
        )

    def _pass_on(self, job: Assignment, report: PickReport) -> None:
        if report.outcome is Outcome.PICKED and not report.detail:
            self._pause = STANDSTILL_SECONDS
        self._on_report(job, report)
