"""Tells a stray stamp on a belt state from a pause in the recording, and from a second run."""

from collections.abc import Callable

from cfosr_allocator import BeltState

_LEAP = 1.0  # [s] Between two belt states


class ClockJumpError(Exception):
    """The bag goes on with another run, whose ids and times repeat those of the first."""


class BeltStamps:
    """Passes on states in order of time. A stamp that leaps waits for the next to bear it out."""

    def __init__(self, believe: Callable[[BeltState], None], skip: Callable[[str], None]) -> None:
        self._believe = believe
        self._skip = skip
        self._time: float | None = None
        self._suspect: BeltState | None = None

    @property
    def in_doubt(self) -> bool:
        """Whether the latest state still waits."""
        return self._suspect is not None

    def add(self, belt: BeltState) -> None:
        """Take the next state, or raise ClockJumpError."""
        if self._suspect:
            self._judge(self._suspect, belt.time)
        self._suspect = None
        if self._time is None or abs(belt.time - self._time) > _LEAP:
            self._suspect = belt
        elif belt.time > self._time:
            self._pass_on(belt)

    def finish(self) -> None:
        """Believe a state that has turned out to be the only one."""
        if self._suspect and self._time is None:
            self._pass_on(self._suspect)

    def _judge(self, suspect: BeltState, following: float) -> None:
        before = self._time
        if before is not None and suspect.time < following < before - _LEAP:
            raise ClockJumpError(
                f"its clock jumps back from {before:.1f} s to {suspect.time:.1f} s,"
                " and what follows is left out"
            )
        if (before or 0.0) < suspect.time <= following:
            self._pass_on(suspect)
        else:
            self._skip(f"its stamp is {suspect.time - (before or following):+.3g} s out of line")

    def _pass_on(self, belt: BeltState) -> None:
        self._time = belt.time
        self._believe(belt)
