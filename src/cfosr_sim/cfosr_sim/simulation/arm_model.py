"""What the simulated line needs from an arm, whether it is the quick model or a real driver."""

from collections.abc import Sequence
from typing import Protocol

from cfosr_allocator import Arm, ArmState, Assignment, BeltState
from cfosr_allocator.model.environment_state import Floats
from cfosr_records.results.result import Pick


class ArmModel(Protocol):
    """An arm of the simulated line.

    Attributes:
        arm: Its settings.
        picks: Its attempts so far.
        busy_seconds: For how long they kept it busy.
        has_bad_news: Whether the allocator must hear from it at the next step.
    """

    arm: Arm
    picks: list[Pick]
    busy_seconds: float
    has_bad_news: bool

    @property
    def queue(self) -> Sequence[Assignment]:
        """The assignments that it has taken and not ended."""

    def obey(self, job: Assignment, now: float) -> None:
        """Take an assignment or its revision."""

    def withdraw(self, assignment_ids: Sequence[int], now: float) -> None:
        """Take a withdrawal."""

    def advance(self, now: float, measured: BeltState | None = None) -> None:
        """Carry out all that happens up to a time. ``measured`` is the belt's state then."""

    def current(self, now: float) -> Assignment | None:
        """Return the assignment that the arm is making."""

    def state(self, now: float) -> ArmState | None:
        """Return what the arm says of itself, if anything."""

    def record_path(self) -> None:
        """Keep the tool's path from now on."""

    def path(self) -> Floats:
        """Return that path, as in ``Result.paths``."""
