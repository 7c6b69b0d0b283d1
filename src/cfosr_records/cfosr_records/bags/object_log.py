"""Turns a bag's repeated and revised reports into one object, or lump, for each real one."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

from cfosr_allocator import Body, ForeignObject, InputError, Line
from cfosr_allocator.model.belt_state import FASTEST
from cfosr_records.bags.belt_log import BeltLog

T = TypeVar("T", ForeignObject, Body)

_FAR = 250.0  # [m] No camera reports an object this far from x = 0
_REVISION = 0.5  # [m] A known id that moves further has been given to another object
_NAMESAKES = 4  # How many objects with one id may be on the line together
_STRAYS = 0.01  # Of the objects


class ObjectLog(Generic[T]):
    """Keeps the last revision of each object, or of each lump. One whose id is taken gets a suffix.

    Attributes:
        reused: How many objects came with an id that was taken.
        least_lead: The least of speed times stamp less travel, which places an unrecorded belt.

    """

    def __init__(self, line: Line, belt: BeltLog, read: Callable[[Any], T]) -> None:
        """``read`` turns an entry of a message into its record."""
        self.objects: dict[str, T] = {}
        self._read: Callable[[Any], T] = read
        self.reused = 0
        self.least_lead = math.inf
        self._line = line
        self._belt = belt
        self._keys: defaultdict[str, list[str]] = defaultdict(list)
        self._recorded_travel: dict[str, float] = {}
        self._retracted: set[str] = set()
        self._travel: dict[str, float] = {}
        self._refused_y: dict[str, float] = {}

    def add(self, entry: Any, stamp: float) -> None:
        """Take an entry of a message. InputError refuses it, but not its repeats."""
        try:
            self._add(entry, stamp)
        except InputError:
            is_repeat = entry.id in self._refused_y
            self._refused_y[entry.id] = entry.y
            if not is_repeat:
                raise

    def retract(self, recorded_id: str) -> None:
        """Drop the latest object with this id, which proved false. A repeat of it stays out."""
        if keys := self._keys.get(recorded_id):
            self.objects.pop(keys[-1], None)
            self._retracted.add(keys[-1])

    def beside_the_belt(self) -> str:
        """Say so if too many objects lie off the line's belt to be strays."""
        width = self._line.belt.width
        refused = (y for key, y in self._refused_y.items() if key not in self.objects)
        off = [y for y in refused if math.isfinite(y) and not 0 <= y <= width]
        if len(off) <= _STRAYS * len(self.objects) + 1:
            return ""
        cause = f"{len(off)} objects lie off the line's {width:g} m belt"
        if max(off) < 0:
            return f"{cause}, down to y = {min(off):.3g} m; y is measured from the belt's edge"
        advice = "a bag holds no line, so give the one that it was recorded on"
        return f"{cause}, up to y = {max(off):.3g} m; {advice}"

    def _add(self, entry: Any, stamp: float) -> None:
        key, travel = self._identify(entry)
        item = self._read(entry)
        if (key, travel) != (item.id, item.travel):
            item = replace(item, id=key, travel=travel)
        known = self.objects.get(key)
        if item == known or key in self._retracted:
            return
        item.check(self._line.belt.width)
        belt = self._belt.latest
        if belt and abs(belt.travel - travel) > _FAR + FASTEST * abs(stamp - belt.time):
            raise InputError(f"object {item.id} is {belt.travel - travel:.3g} m along the belt")
        if not known:
            self.reused += key != entry.id
            self._keys[entry.id].append(key)
        self.objects[key], self._recorded_travel[key] = item, entry.travel
        self._travel[key] = travel
        self.least_lead = min(self.least_lead, self._line.belt.speed * stamp - travel)

    def _identify(self, entry: Any) -> tuple[str, float]:
        """Return the key of a report's object, and its travel on the joined belt."""
        travel = entry.travel + self._belt.shift
        keys = self._keys[entry.id]
        for key in keys[-_NAMESAKES:]:
            known = self._travel[key]
            if entry.travel == self._recorded_travel[key]:  # A repeat may date from before a reset
                return key, known
            if abs(known - travel) <= _REVISION:
                return key, travel
        return f"{entry.id}#{len(keys)}" if keys else entry.id, travel
