"""Keeps the lumps that no track stands for, in order of place, so that near ones are found fast."""

import bisect
from operator import attrgetter
from typing import NamedTuple

from cfosr_allocator.model.bodies import Body
from cfosr_allocator.sensing.camera.tracking.boxes import Box

_MOST = 5000
_PLACE = attrgetter("box.u")


class Entry(NamedTuple):
    """A lump's report, and its box as it was seen, with no margin."""

    lump: Body
    box: Box


class Untracked:
    """Some lumps of coal.

    Attributes:
        entries: From upstream to downstream.

    """

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._reach = 0.0  # [m] Of the largest

    def add(self, lump: Body, box: Box) -> None:
        """Keep a lump. If there are too many, the one furthest downstream goes."""
        bisect.insort(self.entries, Entry(lump, box), key=_PLACE)
        del self.entries[_MOST:]
        self._reach = max(self._reach, lump.length / 2 + lump.width / 2)

    def near(self, box: Box, slack: float) -> list[Entry]:
        """Return the lumps that may overlap a box, or lie within ``slack`` [m] of it."""
        if not self.entries:
            return []
        reach = self._reach + box.along + box.across + slack
        first = bisect.bisect_left(self.entries, box.u - reach, key=_PLACE)
        last = bisect.bisect(self.entries, box.u + reach, first, key=_PLACE)
        return [entry for entry in self.entries[first:last] if abs(entry.box.y - box.y) <= reach]

    def forget_before(self, travel: float) -> None:
        """Forget the lumps that are placed before one of the tracks' travels."""
        while self.entries and self.entries[-1].lump.travel < travel:
            self.entries.pop()
        if not self.entries:
            self._reach = 0.0
