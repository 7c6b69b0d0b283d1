"""How an arm gets to work, at start-up and after a fault."""

from concurrent.futures import Future

import numpy as np

from cfosr_arms.axis import UnreachableError
from cfosr_arms.hardware import AT_HOME, BackEnd
from cfosr_arms.trajectory import JointState, Trajectory
from cfosr_arms.watch import GripperWatch, JointWatch

STANDSTILL_SECONDS = 0.5
"""Longer than a trajectory waits for its start, so one that a dead driver left shows itself."""

_LEAD = 0.3  # [s] From sending the way home to its start


class Recovery:
    """Waits for a standstill, takes the arm home and has it drop what it may hold.

    Attributes:
        stage: What it is doing, or "" before its first step.
        done: Whether the arm is ready.
    """

    def __init__(
        self,
        back_end: BackEnd,
        joints: JointWatch,
        gripper: GripperWatch,
        *,
        not_before: float,
        release_seconds: float,
        auto_home: bool,
    ) -> None:
        self.stage = ""
        self.done = False
        self._back_end = back_end
        self._joints = joints
        self._gripper = gripper
        self._not_before = not_before
        self._release_seconds = release_seconds
        self._auto_home = auto_home
        self._homing: Future[Trajectory] | None = None
        self._moved = False
        self._releasing = False

    def step(self, now: float, state: JointState) -> str:
        """Do what is due. Return why the recovery has failed, or ""."""
        self.stage = self.stage or "waiting for a standstill"
        if self._releasing:
            verdict = self._gripper.verdict(now)
            self.done = verdict == ""
            return verdict or ""
        if now < self._not_before or self._joints.still_seconds() < STANDSTILL_SECONDS:
            return ""
        if self._homing is None:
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
        if np.abs(state.positions - home).max() <= AT_HOME:
            self._joints.expect(Trajectory.resting(now, home), now)
            self._gripper.command(close=False, deadline=now + self._release_seconds)
            self._releasing, self.stage = True, "opening the gripper"
        elif self._moved:
            return "the arm did not arrive at home"
        elif not self._auto_home:
            self._not_before = now + STANDSTILL_SECONDS
            self.stage = "waiting to be taken home, as auto_home is off"
        elif self._back_end.start(way := way.starting(now + _LEAD), now):
            self._joints.expect(way, now)
            self._moved, self._not_before, self.stage = True, way.end, "going home"
        return ""
