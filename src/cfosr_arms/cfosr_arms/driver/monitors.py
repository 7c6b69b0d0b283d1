"""Checks what the arm and its gripper do against what they were told."""

import math
from dataclasses import dataclass

import numpy as np

from cfosr_arms.back_ends.answer import PENDING, SUCCEEDED, Answer
from cfosr_arms.back_ends.interfaces import Gripper, TakesWidth, is_at
from cfosr_arms.motion.trajectory import JointState, Trajectory

_HISTORY = 1.0  # [s] No state that is checked is older
_LONGEST_STEP = 0.1  # [s] In the rest of a longer step, the driver was not listening
_WINDOW = np.linspace(-1, 1, 21)  # Times max_lag


@dataclass(frozen=True)
class Supervision:
    """How much a driver lets pass. The driver node's parameters describe the fields."""

    joint_tolerance: float = 0.02
    max_lag: float = 0.15
    gripper_timeout: float = 0.3
    auto_home: bool = False


class JointMonitor:
    """The latest joint state, and whether it is fresh, at rest and on its path."""

    def __init__(self, limits: Supervision, timeout: float) -> None:
        self._limits = limits
        self._timeout = timeout
        self._latest: JointState | None = None
        self._last_move: JointState | None = None
        self._expected: Trajectory | None = None
        self._now = -math.inf
        self._stalled = 0.0

    def advance(self, now: float) -> None:
        """Move on to a step of the driver."""
        lost = max(now - self._now - _LONGEST_STEP, 0.0) if self._now > -math.inf else 0.0
        self._stalled, self._now = (
            0.0 if self.fresh(now) and not lost else self._stalled + lost,
            now,
        )

    @property
    def is_silent(self) -> bool:
        """Whether the states are older than the driver's own stalls can explain."""
        age = self._now - self._latest.time if self._latest else math.inf
        return not -self._timeout <= age <= self._timeout + self._stalled

    def hear(self, state: JointState) -> None:
        """Take a measured state."""
        self._latest, before = state, self._last_move
        if not (before and before.time <= state.time and is_at(state.positions, before.positions)):
            self._last_move = state

    def fresh(self, now: float) -> JointState | None:
        """Return the latest state, unless it is too old."""
        state = self._latest
        return state if state and abs(now - state.time) <= self._timeout else None

    def still_seconds(self) -> float:
        """Return for how long the arm has been seen at rest."""
        return self._latest.time - self._last_move.time if self._latest and self._last_move else 0.0

    def expect(self, trajectory: Trajectory | None, now: float) -> None:
        """Have a trajectory follow the expected one. With None, expect nothing at all."""
        if trajectory and self._expected:
            trajectory = self._expected.since(now - _HISTORY).then(trajectory)
        self._expected = trajectory

    def deviation(self) -> str:
        """Return how the latest state is off the expected trajectory, or ""."""
        state = self._latest
        if state is None or self._expected is None:
            return ""
        on_time = self._expected.at(state.time).positions
        if abs(on_time - state.positions).max() <= self._limits.joint_tolerance:
            return ""
        near = self._expected.positions_at(state.time + _WINDOW * self._limits.max_lag)
        off = np.maximum(near.min(axis=0) - state.positions, state.positions - near.max(axis=0))
        if off.max() > self._limits.joint_tolerance:
            return f"joint {off.argmax() + 1} is {off.max():.3f} off its trajectory"
        return ""


class GripperMonitor:
    """Gives each gripper command a deadline."""

    def __init__(self, gripper: Gripper) -> None:
        self.gripper = gripper
        self.closed = False
        self._deadline = math.inf
        self._verdict = SUCCEEDED

    def command(self, *, close: bool, deadline: float, gap: float | None = None) -> None:
        """Start to close, or to open: to a gap [m] if one is given, and else fully."""
        self.closed, self._deadline, self._verdict = close, deadline, PENDING
        if gap is not None and isinstance(self.gripper, TakesWidth):
            self.gripper.open_to(gap)
        else:
            self.gripper.command(close=close)

    def verdict(self, now: float) -> Answer:
        """Return how the last command has turned out. Silence past its deadline is a failure."""
        if self._verdict.pending:
            self._verdict = self.gripper.answer()
        if self._verdict.pending and now >= self._deadline:
            self._verdict = Answer.failure("the gripper did not answer in time")
        return self._verdict
