"""The objects' account: each is counted once, as picked or as missed."""

import math
from collections import OrderedDict, deque
from collections.abc import Container

from cfosr_allocator import ForeignObject, InputError, Line
from cfosr_allocator.allocation.allocator import MAX_OBJECTS
from cfosr_records.counts.belt import BeltAccount
from cfosr_records.counts.journal import Journal, ObjectRecord, Standing
from cfosr_records.results.metrics import Tally

_MOST_REMEMBERED = 2 * MAX_OBJECTS
_SHOWN = 100
_FURTHEST = 250.0  # [m] No camera reports an object this far upstream
_ELSEWHERE = 5.0  # [m] A settled id that comes again this far away names another object


class ObjectAccount:
    """Counts a pick when its arm reports it, and a miss when the object leaves the last zone.

    Attributes:
        on_line: The objects that are still to be picked or missed, by id.
        just_missed: The last few that were missed.
        tally: The totals. Replace it to count from zero.

    """

    def __init__(self, line: Line, belt: BeltAccount, journal: Journal) -> None:
        self.on_line: dict[str, ObjectRecord] = {}
        self.just_missed: deque[ObjectRecord] = deque(maxlen=_SHOWN)
        self.tally = Tally(line)
        self._line = line
        self._belt = belt
        self._journal = journal
        self._settled: OrderedDict[str, ObjectRecord | Standing] = OrderedDict()
        self._settled_at: dict[str, float] = {}  # The belt's distance then
        self._foremost = math.inf  # No object on the line has less travel

    def find(self, object_id: str) -> ObjectRecord | None:
        """Return the record of an object that is on the line, or was not long ago."""
        known = self.on_line.get(object_id) or self._settled.get(object_id)
        return known if isinstance(known, ObjectRecord) else None

    def standing(self, object_id: str) -> Standing:
        """Say what is known to have become of an object."""
        known = self.on_line.get(object_id) or self._settled.get(object_id, Standing.PENDING)
        return known.standing if isinstance(known, ObjectRecord) else known

    def see(self, item: ForeignObject) -> None:
        """Take a report of an object: new, revised or repeated. InputError refuses it."""
        record = self.find(item.id)
        if self.standing(item.id) is not Standing.PENDING:
            if not record or abs(item.travel - record.item.travel) < _ELSEWHERE:
                return
            record = None
        if record and item == record.item and item.id in self.on_line:
            return
        item.check(math.inf)  # An object beside the belt is still one that no arm took
        belt, offset = self._belt.latest, self._belt.offset
        if belt and abs(x := belt.travel - item.travel - offset) > _FURTHEST + self._line.end:
            raise InputError(f"object {item.id} is {x:.3g} m along the belt")
        if item.id not in self.on_line and len(self.on_line) >= MAX_OBJECTS:
            raise InputError(f"over {MAX_OBJECTS} objects are on the line at once")
        if record is None:
            self._journal.objects.append(record := ObjectRecord(item, offset))
        elif item != record.item:
            record.item, record.offset = item, offset
        self._forget(item.id)
        self.on_line[item.id] = record
        self._foremost = min(self._foremost, record.travel)

    def pick(self, object_id: str) -> None:
        """Count an object as picked, whatever was thought of it."""
        record = self.find(object_id)
        if record is None:
            self.rule_out(object_id, Standing.PICKED_EARLIER)
        elif record.standing not in (Standing.PICKED, Standing.PICKED_EARLIER):
            self._settle(object_id, Standing.PICKED)

    def rule_out(self, object_id: str, standing: Standing) -> None:
        """Leave out an object that was false, or was picked earlier. A counted pick stands."""
        if self.standing(object_id) in (Standing.PENDING, Standing.MISSED):
            self._settle(object_id, standing)

    def entry_time(self) -> float | None:
        """Return when the foremost object reached the first zone, if it has."""
        belt, entry = self._belt.latest, self._foremost + self._line.start
        return self._belt.time_at(entry) if belt and belt.travel >= entry else None

    def count_misses(self, held: Container[str]) -> list[ObjectRecord]:
        """Count and return the objects past the last zone, except those that are ``held``."""
        belt, end = self._belt.latest, self._line.end
        if belt is None or belt.travel - end <= self._foremost:
            return []
        passed = [record for record in self.on_line.values() if record.travel < belt.travel - end]
        for record in passed:
            record.passed_at = record.passed_at or self._belt.time_at(record.travel + end)
        missed = [record for record in passed if record.item.id not in held]
        for record in missed:
            self._settle(record.item.id, Standing.MISSED)
        self.just_missed += missed
        self._foremost = min((r.travel for r in self.on_line.values()), default=math.inf)
        return missed

    def lose_sight(self) -> None:
        """Leave the objects on the line uncounted, unless they are reported again."""
        for object_id in list(self.on_line):
            self._settle(object_id, Standing.PENDING)
        self._foremost = math.inf

    def _settle(self, object_id: str, standing: Standing) -> None:
        if record := self.find(object_id):
            if record.standing is Standing.MISSED and record.tally is self.tally:
                self.tally.cancel_miss(record.item)
            if standing in (Standing.PICKED, Standing.MISSED):
                self.tally.add(record.item, picked=standing is Standing.PICKED)
            record.standing, record.tally = standing, self.tally
        self.on_line.pop(object_id, None)
        self._settled[object_id] = record or standing
        self._settled.move_to_end(object_id)
        self._settled_at[object_id] = self._belt.distance
        # Sources repeat an object after it has been picked, but not once it is far downstream.
        horizon = self._belt.distance - _FURTHEST - self._line.end
        while (
            self._settled_at[oldest := next(iter(self._settled))] < horizon
            or len(self._settled) > _MOST_REMEMBERED
        ):
            self._forget(oldest)

    def _forget(self, object_id: str) -> None:
        self._settled.pop(object_id, None)
        self._settled_at.pop(object_id, None)
