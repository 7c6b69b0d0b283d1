"""The task queue: the objects on the line, and a table of those that wait for an arm."""

import bisect
from collections import Counter
from collections.abc import Iterable

import numpy as np

from cfosr_allocator.model.arm import Arm, sundry_payload
from cfosr_allocator.model.belt_load import BeltLoad, PickOptions
from cfosr_allocator.model.environment_state import Tasks
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.objects import ForeignObject, Kind

TRIES_PER_ARM = 2
"""An arm that has failed an object this often is not offered it again."""

TRIES_IF_IT_MUST_BE_CAUGHT = 5
"""The same, for an object that the belt is stopped for."""

NO_ROOM = "its neighbours leave no room for the fingers"

_OWN_ROWS = 6
_RETRACTIONS_KEPT = 1000
_HELD_GRACE = 10.0  # [m] How far past the line an object waits for its arm's report
_FAR_UPSTREAM = 50.0  # [m] Before detect_at


class TaskQueue:
    """Keeps each object waiting, held by an arm, or removed, until it has left the line.

    Attributes:
        load: All bodies on the belt, the coal too.
        regripped: The objects whose surroundings the last ``choose_grips`` found changed.

    """

    def __init__(self, line: Line) -> None:
        self.changed = False
        self.on_line: dict[str, ForeignObject] = {}
        self.waiting_sundries: dict[str, ForeignObject] = {}
        self.load = BeltLoad(line)
        self.regripped: set[str] = set()
        self._line = line
        self._options: dict[str, PickOptions] = {}
        self._span = line.end - line.belt.detect_at + _FAR_UPSTREAM
        self._small_up_to = sundry_payload(line.arms)
        self._removed: set[str] = set()
        self._retracted: dict[str, None] = {}  # The oldest first
        self._held: set[str] = set()
        self._failures: dict[str, Counter[int]] = {}
        self._seen = 0
        self._income_seen = 0.0
        self._waiting: list[ForeignObject] = []
        self._places: list[tuple[float, str]] = []
        self._table = np.empty((_OWN_ROWS + len(line.arms), 64))

    def see(self, item: ForeignObject) -> None:
        """Add an object, or replace the one with its id."""
        known = self.on_line.get(item.id)
        if known is None:
            self._seen += 1
            self._income_seen += self._line.income(item)
        else:
            self._dequeue(known)
        self.on_line[item.id] = item
        self._options[item.id] = self.load.options(item, alone=True)
        if item.id not in self._removed:
            self.load.put(item)
        self._enqueue(item)

    def choose_grips(self, travel: float) -> None:
        """Choose the grips again for the objects whose surroundings have changed.

        An object that has only just come into view keeps the grips that it would have alone.
        """
        self.regripped = set()
        for object_id in sorted(self.load.stale):
            item = self.on_line.get(object_id)
            if item and travel - item.travel < self._line.settled_from:
                continue
            self.load.stale.remove(object_id)
            if item is None or travel - item.travel > self._line.end:
                continue
            self.regripped.add(object_id)
            self.changed = True
            options = self.load.options(item)
            if options.grips != self._options[object_id].grips:
                self._options[object_id] = options
                self._requeue(object_id)

    def options(self, item: ForeignObject) -> PickOptions:
        """Return how each arm would take an object that is on the line."""
        return self._options[item.id]

    def has_no_room(self, item: ForeignObject) -> bool:
        """Say whether only its neighbours keep every arm from taking an object."""
        options = self._options.get(item.id)
        if options is None or any(options.is_possible):
            return False
        return any(self.load.options(item, alone=True).is_possible)

    def hold_only(self, object_ids: set[str]) -> None:
        """Keep these objects out of the table, known yet or not, and offer all others again."""
        changed, self._held = self._held ^ object_ids, object_ids
        for object_id in changed:
            self._requeue(object_id)

    def note_failure(self, object_id: str, arm: int) -> None:
        """Count a failed try against an arm."""
        if object_id in self.on_line:
            self._failures.setdefault(object_id, Counter())[arm] += 1
            self._requeue(object_id)

    def revive(self, object_id: str) -> None:
        """Offer a removed object again: its id has come to mean another."""
        if object_id in self._removed:
            self._removed.remove(object_id)
            self.load.put(self.on_line[object_id])
            self._requeue(object_id)

    def remove(self, object_ids: Iterable[str]) -> None:
        """Note that objects are off the belt, so that a repeated sighting does not revive them."""
        for object_id in (self.on_line.keys() & object_ids) - self._removed:
            self._removed.add(object_id)
            self.load.take(object_id)
            self._dequeue(self.on_line[object_id])

    def retract(self, object_id: str) -> None:
        """Note that an object or a lump was never there, whether it has been seen yet or not."""
        self._retracted[object_id] = None
        if len(self._retracted) > _RETRACTIONS_KEPT:
            del self._retracted[next(iter(self._retracted))]
        self.load.take(object_id)
        if item := self.on_line.get(object_id):
            self._dequeue(item)
            self._seen -= 1
            self._income_seen -= self._line.income(item)
            self._forget(object_id)

    def is_retracted(self, object_id: str) -> bool:
        """Say whether this object proved false."""
        return object_id in self._retracted

    def is_removed(self, object_id: str) -> bool:
        """Say whether an arm has taken this object off the belt."""
        return object_id in self._removed

    def capacities(self, item: ForeignObject) -> list[int]:
        """Return each arm's priority for an object: 0 if it cannot take it, or has given up."""
        line = self._line
        capacity = line.capacities(item, line.task_class(item, self._small_up_to))
        for arm, is_possible in enumerate(self._options[item.id].is_possible):
            capacity[arm] *= is_possible
        must_catch = line.belt_control and item.kind in line.belt_control.must_catch
        for arm, failures in self._failures.get(item.id, {}).items():
            if failures >= (TRIES_IF_IT_MUST_BE_CAUGHT if must_catch else TRIES_PER_ARM):
                capacity[arm] = 0
        return capacity

    def class_by(self, working: Iterable[Arm]) -> None:
        """Class gangue by the arms that work, as a line built without the others would."""
        payload = sundry_payload(working)
        if payload != self._small_up_to:
            self._small_up_to = payload
            for item in self._waiting.copy():
                self._requeue(item.id)

    def forget_before(self, travel: float) -> dict[str, ForeignObject]:
        """Forget the objects placed before a belt travel, and return those that were waiting.

        Those far upstream go too. They date from before a reset of the travel, and never arrive.
        """
        uncaught, horizon = {}, travel + self._span
        while self._waiting and (item := self._waiting[0]).travel < travel:
            uncaught[item.id] = item
            self._delete(0)
        while self.on_line:
            oldest = next(iter(self.on_line.values()))
            grace = _HELD_GRACE if oldest.id in self._held else 0.0
            if travel - grace <= oldest.travel <= horizon:
                break
            if oldest.travel > horizon:
                self._dequeue(oldest)
            self._forget(oldest.id)
        self.load.keep_between(travel, horizon)
        return uncaught

    def snapshot(self) -> Tasks:
        """Return a copy of the waiting objects' table."""
        table = self._table[:, : len(self._waiting)].copy()
        travel, y, yaw, income, task_class, weight = table[:_OWN_ROWS]
        mean_income = (
            self._income_seen / self._seen if min(self._seen, self._income_seen) > 0 else 1.0
        )
        objects = tuple(self._waiting)
        options = tuple([self._options[item.id] for item in objects])
        columns = (travel, y, yaw, income, task_class, weight, table[_OWN_ROWS:])
        return Tasks(objects, options, *columns, mean_income)

    def _forget(self, object_id: str) -> None:
        del self.on_line[object_id], self._options[object_id]
        self._removed.discard(object_id)
        self._failures.pop(object_id, None)

    def _requeue(self, object_id: str) -> None:
        if item := self.on_line.get(object_id):
            self._dequeue(item)
            self._enqueue(item)

    def _enqueue(self, item: ForeignObject) -> None:
        if item.id in self._held or item.id in self._removed:
            return
        line, count = self._line, len(self._waiting)
        task_class = line.task_class(item, self._small_up_to)
        capacity = self.capacities(item)
        if count == self._table.shape[1]:
            self._table = np.hstack([self._table, np.empty_like(self._table)])
        place = bisect.bisect(self._places, (item.travel, item.id))
        if place < count:
            self._table[:, place + 1 : count + 1] = self._table[:, place:count]
        weight = line.kind_weights.get(item.kind, 1.0)
        own = (item.travel, item.y, item.yaw, line.income(item), int(task_class), weight)
        self._table[:, place] = (*own, *capacity)
        self._places.insert(place, (item.travel, item.id))
        self._waiting.insert(place, item)
        if item.kind is not Kind.GANGUE:
            self.waiting_sundries[item.id] = item
        self.changed = True

    def _dequeue(self, item: ForeignObject) -> None:
        place = bisect.bisect_left(self._places, (item.travel, item.id))
        if place < len(self._waiting) and self._waiting[place].id == item.id:
            self._delete(place)
            self.changed = True

    def _delete(self, place: int) -> None:
        count = len(self._waiting)
        self._table[:, place : count - 1] = self._table[:, place + 1 : count]
        del self._places[place]
        self.waiting_sundries.pop(self._waiting.pop(place).id, None)
