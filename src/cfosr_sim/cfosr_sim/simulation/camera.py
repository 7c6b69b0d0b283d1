"""The simulated camera."""

import bisect
import math
from collections.abc import Sequence
from typing import Protocol

from cfosr_allocator import Body, ForeignObject, Line
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_sim.simulation.ground_truth import GroundTruth

_ROUNDING = 1e-9  # [m]


class ObjectSource(Protocol):
    """A camera with its tracker: a source of one task per object."""

    def capture(self, now: float) -> Sequence[ForeignObject]:
        """Return the objects that are new or revised since the last call."""

    def take_coal(self) -> Sequence[Body]:
        """Return the captured coal that is new or revised since the last call."""

    def take_retracted(self) -> list[str]:
        """Return the ids of the objects and coal that have proved false since the last call."""

    def next_news(self) -> float:
        """Return a time before which nothing comes that could change a pick, on a constant belt."""


class PerfectCamera:
    """Reports each object and lump once, exactly, as soon as its centre reaches ``detect_at``."""

    def __init__(self, line: Line, belt: BeltMotion, truth: GroundTruth) -> None:
        self._belt = belt
        self._objects = truth.objects
        self._entries = [item.travel + line.belt.detect_at for item in truth.objects]
        self._next = 0
        self._coal = truth.coal
        self._coal_entries = [lump.travel + line.belt.detect_at for lump in truth.coal]
        self._coal_is_news = line.is_solid
        self._coal_captured = 0
        self._coal_taken = 0

    def capture(self, now: float) -> Sequence[ForeignObject]:
        """Return the objects that the belt has carried into view."""
        travel = self._belt.at(now).travel + _ROUNDING
        first = self._next
        self._next = bisect.bisect(self._entries, travel, first)
        self._coal_captured = bisect.bisect(self._coal_entries, travel, self._coal_captured)
        return self._objects[first : self._next]

    def take_coal(self) -> Sequence[Body]:
        """Return the coal that the belt has carried into view."""
        first = self._coal_taken
        self._coal_taken = self._coal_captured
        return self._coal[first : self._coal_taken]

    def take_retracted(self) -> list[str]:
        """It is never wrong."""
        return []

    def next_news(self) -> float:
        """Return when the next body that matters comes into view, if the belt keeps its course."""
        entries = self._entries[self._next : self._next + 1]
        if self._coal_is_news:
            entries += self._coal_entries[self._coal_captured : self._coal_captured + 1]
        return self._belt.time_at(min(entries)) if entries else math.inf
