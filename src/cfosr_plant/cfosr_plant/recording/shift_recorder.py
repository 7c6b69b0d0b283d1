"""Writes one rosbag after another, and outlasts a full disk."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from cfosr_allocator import InputError, Line
from cfosr_plant.recording.bag_folder import MARKER, BagFolder
from cfosr_plant.shifts import Shifts
from cfosr_records.bags.paths import delete_own
from cfosr_records.bags.storage import Offer
from cfosr_records.bags.writer import BagWriter

RETRY_SECONDS = 30.0

_BAGS_PER_BUDGET = 10  # So that deleting one rosbag costs no more than a tenth of the record
_CLOCK_SLACK = 60.0  # [s] A clock that is corrected by less does not reopen the shift before


@dataclass(frozen=True)
class Limits:
    """When a rosbag ends, and how much all of them may take. Sizes are in bytes."""

    shifts: Shifts = field(default_factory=Shifts)
    bag_size: float = math.inf
    disk_budget: float = math.inf


class ShiftRecorder:
    """Starts a new rosbag at each change of shift, at a size, and after a failure to write.

    Attributes:
        failure: Why nothing is being recorded; empty while all is well.
        lost: How many messages could not be written.

    """

    def __init__(
        self,
        folder: BagFolder,
        topics: Mapping[str, Offer],
        limits: Limits,
        line: Line | None = None,
        log: Callable[[str], object] = str,
    ) -> None:
        self.failure = ""
        self.lost = 0
        self._folder, self._topics, self._line, self._log = folder, topics, line, log
        self._limits = limits
        self._bag_size = min(limits.bag_size, limits.disk_budget / _BAGS_PER_BUDGET)
        self._bag: BagWriter | None = None
        self._shift = (-math.inf, math.inf)
        self._failed_at = -math.inf

    def write(self, topic: str, time: float, payload: bytes) -> None:
        """Add a CDR message, as received at a time."""
        try:
            self._end_if_due(time)
            if not self._bag and abs(time - self._failed_at) >= RETRY_SECONDS:
                self._begin(time)
            if self._bag:
                self._bag.write(topic, time, payload)
                return
        except InputError as error:
            self._fail(error, time)
        self.lost += 1

    def flush(self, time: float) -> None:
        """Write out what is held, and finish the rosbag if its shift is over."""
        try:
            self._end_if_due(time)
            if self._bag:
                self._bag.flush(time)
        except InputError as error:
            self._fail(error, time)

    def close(self) -> None:
        """Finish the present rosbag."""
        if self._bag:
            self._bag.close()
            self._bag = None

    def _end_if_due(self, time: float) -> None:
        start, end = self._shift
        if self._bag and (self._bag.size >= self._bag_size or not start <= time < end):
            self.close()

    def _begin(self, time: float) -> None:
        limits, path = self._limits, self._folder.new_path(time)
        try:
            if math.isfinite(limits.disk_budget):
                for old in self._folder.trim(limits.disk_budget - self._bag_size):
                    self._log(f"deleted {old}, to keep to the disk budget")
            self._bag = BagWriter(path, self._topics, self._line)
            self._folder.mark(path)
        except OSError as error:
            if self._bag:  # With no marker, it would stay for ever
                delete_own(path, MARKER)
            raise InputError(f"{error.filename or path}: {error.strerror}") from None
        self._shift = limits.shifts.start_of(time) - _CLOCK_SLACK, limits.shifts.next_change(time)
        self.failure = ""
        self._log(f"recording to {path}")

    def _fail(self, error: InputError, time: float) -> None:
        self.failure, self._failed_at = str(error), time
        if self._bag:
            self._bag.abandon()
            self._bag = None
