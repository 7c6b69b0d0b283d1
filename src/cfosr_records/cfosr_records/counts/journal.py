"""The events of a line. Times are seconds on the line's clock."""

import enum
from collections import deque
from dataclasses import dataclass

from cfosr_allocator import BeltState, Body, ForeignObject
from cfosr_allocator.model.messages import SundryAlert
from cfosr_records.results.metrics import Tally
from cfosr_records.results.result import Pick


class Standing(enum.Enum):
    """What is known to have become of an object. Only PICKED and MISSED are counted."""

    PENDING = "pending"
    PICKED = "picked"
    MISSED = "missed"
    RETRACTED = "retracted"
    PICKED_EARLIER = "picked_earlier"  # Before these accounts were opened


@dataclass(slots=True)
class ObjectRecord:
    """An object as last reported.

    Attributes:
        offset: [m] What turns the item's travel into the belt account's unbroken travel.
        passed_at: When its place on the belt left the last zone.
        tally: The totals of the shift in which it was settled.

    """

    item: ForeignObject
    offset: float
    standing: Standing = Standing.PENDING
    passed_at: float | None = None
    tally: Tally | None = None

    @property
    def travel(self) -> float:
        """[m] The unbroken travel at which it crosses x = 0."""
        return self.item.travel + self.offset

    @property
    def is_on_belt(self) -> bool:
        """Whether it is real and has not been picked, as far as is known."""
        return self.standing in (Standing.PENDING, Standing.MISSED)


@dataclass(slots=True)
class AlertRecord:
    """An alert, and when it was acknowledged."""

    alert: SundryAlert
    offset: float
    acknowledged_at: float | None = None


@dataclass(frozen=True, slots=True)
class Period:
    """A stop of the belt, an outage of the arm ``arm``, or a gap in the data."""

    start: float
    end: float
    cause: str
    arm: str = ""

    @property
    def seconds(self) -> float:
        """Its length."""
        return self.end - self.start


class Journal:
    """Every event in the order in which it became known. Records are updated in place.

    With ``keep`` false it holds nothing, so that a process may run for months.
    """

    def __init__(self, *, keep: bool) -> None:
        length = None if keep else 0
        self.belt: deque[BeltState] = deque(maxlen=length)
        self.objects: deque[ObjectRecord] = deque(maxlen=length)
        self.coal: deque[Body] = deque(maxlen=length)
        self.picks: deque[Pick] = deque(maxlen=length)
        self.alerts: deque[AlertRecord] = deque(maxlen=length)
        self.stops: deque[Period] = deque(maxlen=length)
        self.outages: deque[Period] = deque(maxlen=length)
        self.gaps: deque[Period] = deque(maxlen=length)
