"""The alerts' account."""

import math
from collections import OrderedDict

from cfosr_allocator.model.messages import SundryAlert
from cfosr_records.counts.journal import AlertRecord, Journal, Standing
from cfosr_records.counts.objects import ObjectAccount

MOST_OPEN = 200  # Where nobody acknowledges, older alerts give way

_HARMLESS = (Standing.PICKED, Standing.PICKED_EARLIER, Standing.RETRACTED)


class AlertAccount:
    """An alert is open until it is acknowledged, or its object is picked or proves false.

    Attributes:
        count: How many objects have raised an alert since the counts began.

    """

    def __init__(self, objects: ObjectAccount, journal: Journal) -> None:
        self.count = 0
        self._objects = objects
        self._journal = journal
        self._recent: OrderedDict[str, AlertRecord] = OrderedDict()
        self._harmless: set[str] = set()
        self._acknowledged_at = -math.inf

    def take(self, alert: SundryAlert, offset: float, since: float) -> None:
        """Take an alert. The topic is latched, so one from before ``since`` is only shown."""
        known = self._recent.get(alert.object.id)
        if known and (known.acknowledged_at is None or alert.time <= known.acknowledged_at):
            return  # A restarted allocator repeats its alerts
        record = self._recent[alert.object.id] = AlertRecord(alert, offset)
        if alert.time <= self._acknowledged_at:
            record.acknowledged_at = self._acknowledged_at
        if alert.time >= since:
            self.count += 1
            self._journal.alerts.append(record)
        if len(self._recent) > MOST_OPEN:
            self._harmless.discard(self._recent.popitem(last=False)[0])

    def acknowledge(self, time: float) -> None:
        """Close every alert that was raised up to a time."""
        self._acknowledged_at = time
        for record in self._recent.values():
            if record.acknowledged_at is None and record.alert.time <= time:
                record.acknowledged_at = time

    def still_open(self) -> list[AlertRecord]:
        """Return the open alerts, the newest first."""
        # Kept here, since the objects' account forgets an object sooner than we forget its alert.
        self._harmless.update(key for key in self._recent if self._is_harmless(key))
        return [
            record
            for key, record in reversed(self._recent.items())
            if record.acknowledged_at is None and key not in self._harmless
        ]

    def _is_harmless(self, object_id: str) -> bool:
        return self._objects.standing(object_id) in _HARMLESS
