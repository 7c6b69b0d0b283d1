"""The coal on the belt. It is in no figure, and is followed so that it can be drawn."""

import math
from dataclasses import replace

from cfosr_allocator import Body, InputError, Line
from cfosr_records.counts.belt import BeltAccount
from cfosr_records.counts.journal import Journal

MOST_LUMPS = 20_000

_RUN_OUT = 4.0  # [m] No view shows more of the belt after the last zone
_SWEEP = 0.5  # [m] Of belt between two searches for the lumps that have left


class CoalAccount:
    """Holds each lump from its first report until it is out of sight. Then the journal has it.

    Attributes:
        on_line: The lumps as last reported, by id, with the belt account's unbroken travel.

    """

    def __init__(self, line: Line, belt: BeltAccount, journal: Journal) -> None:
        self.on_line: dict[str, Body] = {}
        self._last_x = line.end + _RUN_OUT
        self._belt = belt
        self._journal = journal
        self._swept_at = 0.0  # [m] The belt's distance then

    def see(self, lump: Body) -> None:
        """Take a report of a lump: new, revised or repeated. InputError refuses it."""
        lump.check(math.inf)
        if self._belt.offset:
            lump = replace(lump, travel=lump.travel + self._belt.offset)
        if lump.id not in self.on_line:
            if self._has_left(lump):
                return
            if len(self.on_line) >= MOST_LUMPS:
                raise InputError(f"over {MOST_LUMPS} lumps of coal are on the line at once")
        self.on_line[lump.id] = lump

    def retract(self, lump_id: str) -> None:
        """Forget a lump that proved false, if there is one with this id."""
        self.on_line.pop(lump_id, None)

    def sweep(self) -> None:
        """Hand the lumps that have left to the journal."""
        if abs(self._belt.distance - self._swept_at) < _SWEEP:
            return
        self._swept_at = self._belt.distance
        for lump in list(filter(self._has_left, self.on_line.values())):
            self._journal.coal.append(self.on_line.pop(lump.id))

    def lose_sight(self) -> None:
        """Forget the lumps on the line, until they are reported again."""
        self.on_line.clear()

    def _has_left(self, lump: Body) -> bool:
        belt = self._belt.latest
        return belt is not None and belt.travel - lump.travel > self._last_x
