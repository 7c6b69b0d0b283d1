"""How an arm gets to work, at start-up and after a fault."""

from collections.abc import Callable
from concurrent.futures import Future

from cfosr_allocator import Place
from cfosr_arms.back_ends.interfaces import BackEnd, is_at
from cfosr_arms.driver.monitors import GripperMonitor, JointMonitor
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.trajectory import Array, JointState, Trajectory

STANDSTILL_SECONDS = 0.5
"""Longer than a trajectory waits for its start, so one that a dead driver left shows itself."""

_LEAD = 0.3  # [s] From sending the way home to its start


class Recovery:
    """Waits for a standstill, takes the arm home if it may, and has it drop what it may hold.

    An arm that may not move goes on from where it is, if it rests over a chute.

    Attributes:
        stage: What it is doing, or "" before its first step.
        done: Whether the arm is ready.
        place: Where it then rests; None for its home.
    """

    def __init__(
        self,
        back_end: BackEnd,
        joints: JointMonitor,
        gripper: GripperMonitor,
        *,
        not_before: float,
        release_seconds: float,
        may_move: bool,
        is_over_chute: Callable[[Place], bool],
    ) -> None:
        self.place: Place | None = None
        self._is_over_chute = is_over_chute
        self.stage = ""
        self.done = False
        self._back_end = back_end
        self._joints = joints
        self._gripper = gripper
        self._not_before = not_before
        self._release_seconds = release_seconds
        self._may_move = may_move
        self._waiting = False
        self._homing: Future[Trajectory] | None = None
        self._moved = False
        self._releasing = False

    def allow(self, now: float) -> bool:
        """Let the arm go home now. Leave to move is not kept for later: return False instead."""
        if self._moved or self._releasing:
            return True
        if not self.stage or self._joints.still_seconds() < STANDSTILL_SECONDS:
            return False
        self._may_move, self._waiting, self._not_before = True, False, now
        return True

    def step(self, now: float, state: JointState) -> str:
        """Do what is due. Return why the recovery has failed, or ""."""
        if self._releasing:
            verdict = self._gripper.verdict(now)
            self.done = verdict.succeeded
            return verdict.cause
        if now < self._not_before or self._joints.still_seconds() < STANDSTILL_SECONDS:
            if not self._moved:
                self.stage, self._waiting, self._homing = "waiting for a standstill", False, None
            return ""
        if self._waiting:
            return ""
        if self._homing is None:
            self.stage = self.stage or "looking for the way home"
            self._homing = self._back_end.plan_homing(state)
        if not self._homing.done():
            return ""
        try:
            way = self._homing.result()
        except UnreachableError as error:
            return f"no way home: {error}"
        self._homing = None
        return self._take(way, now, state)

    def _take(self, way: Trajectory, now: float, state: JointState) -> str:
        home = way.positions[-1]
        place = None if self._may_move else self._back_end.resting_place(state.positions)
        if is_at(state.positions, home):
            self._release(home, now)
        elif self._moved:
            return "the arm did not arrive at home"
        elif place and self._is_over_chute(place):
            self.place = place
            self._release(state.positions, now)
        elif not self._may_move:
            self._waiting = True
            self.stage = "not at home: when it is safe to move, call the driver's service ~/home"
        elif self._back_end.start(way := way.starting(now + _LEAD), now):
            self._joints.expect(way, now)
            self._moved, self.stage = True, "going home"
            self._not_before = way.end + STANDSTILL_SECONDS
        return ""

    def _release(self, positions: Array, now: float) -> None:
        self._joints.expect(Trajectory.resting(now, positions), now)
        self._gripper.command(close=False, deadline=now + self._release_seconds)
        self._releasing = True
        self.stage = "opening the gripper"
