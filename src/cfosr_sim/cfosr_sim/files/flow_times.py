"""The time column of a flow file."""

import itertools
from decimal import Decimal

from cfosr_allocator import InputError
from cfosr_allocator.files.text import quoted
from cfosr_sim.files import timestamps
from cfosr_sim.files.flow_header import Table
from cfosr_sim.files.quantities import ARITHMETIC
from cfosr_sim.files.timestamps import DAY, HOUR, NANOSECONDS, Form

MAX_TIME = 2**31 - 100_000
"""The seconds of a ROS stamp, less the time to pass the longest line on the slowest belt."""

_UNIX_TIMES = (10**9, 10**10)
_LONGEST_PAUSE = {Form.TIME_OF_DAY: 6 * HOUR}
_LONGEST_DATED_PAUSE = 31 * DAY
_LEAST_MEAN_SPACING = 0.01  # [s] Excel's dates are numbers of days, which look like this


class Times:
    """Collects each row's time, since only the whole column tells where the clock starts."""

    def __init__(self, table: Table) -> None:
        self.form = Form.SECONDS
        self.origin = ""
        self.rows: list[int] = []
        self._sheet = table.sheet
        self._column = table.columns["time"]
        self._seconds: list[float] = []
        self._stamps: list[int] = []

    def add_number(self, row: int, text: str, seconds: Decimal) -> None:
        """Take a time given as a number, or raise InputError."""
        may_be_unix = self._column.is_timestamp or not self._column.unit
        if may_be_unix and _UNIX_TIMES[0] <= seconds < _UNIX_TIMES[1]:
            self._stamps.append(int(ARITHMETIC.multiply(seconds, NANOSECONDS)))
            self._note(row, text, Form.UNIX)
            return
        if seconds < 0:
            raise InputError(f"{quoted(text)} is before the flow's clock starts; shift all to 0 on")
        if seconds > MAX_TIME:
            raise InputError(
                f"{quoted(text)} is beyond the {MAX_TIME:,} s that a ROS stamp has room for; "
                "for Unix time, name the column timestamp_s, timestamp_ms or timestamp_ns"
            )
        self._seconds.append(float(seconds))
        self._note(row, text, Form.SECONDS)

    def add_timestamp(self, row: int, text: str, date: str) -> None:
        """Take a time given as a timestamp, with its row's date if any, or raise InputError."""
        form, stamp = timestamps.read_timestamp(text, date)
        self._stamps.append(stamp)
        self._note(row, text, form)

    def on_flow_clock(self, lead: float) -> list[float]:
        """Return all times in seconds. The first timestamp comes at least ``lead`` after 0."""
        if self.form is Form.SECONDS:
            self._check_spacing()
            return self._seconds
        stamps = self._stamps
        if self.form is Form.TIME_OF_DAY:
            stamps = timestamps.across_midnight(stamps)
            self._check_order(stamps)
        self._check_pauses(stamps)
        origin = timestamps.origin_before(min(stamps), lead)
        if max(stamps) - origin > MAX_TIME * NANOSECONDS:
            raise self._error(
                stamps.index(max(stamps)), "is too late for a ROS stamp; split the file"
            )
        self.origin = timestamps.spell_origin(origin, self.form)
        return [(stamp - origin) / NANOSECONDS for stamp in stamps]

    def _note(self, row: int, text: str, form: Form) -> None:
        if self.rows and form is not self.form:
            raise InputError(
                f"{quoted(text)} is {form.value}, but row {self.rows[0]} has {self.form.value}; "
                "write them all one way"
            )
        self.form = form
        self.rows.append(row)

    def _error(self, index: int, cause: str) -> InputError:
        return self._sheet.error(self.rows[index], cause, self._column.title)

    def _check_spacing(self) -> None:
        times = self._seconds
        span = max(times) - min(times)
        if not self._column.unit and 0 < span < _LEAST_MEAN_SPACING * (len(times) - 1):
            raise self._error(
                0,
                f"'{times[0]}' and the rest lie within {span:.2g} s, like Excel's dates in days; "
                "format the cells as yyyy-mm-dd hh:mm:ss.000, or name the column time_s",
            )

    def _check_order(self, stamps: list[int]) -> None:
        index = timestamps.first_out_of_order(stamps)
        if index is not None and max(stamps) - min(stamps) > DAY // 2:
            cause = "is out of order among over 12 hours of times, so its day is unclear"
            raise self._error(index, f"{cause}; add the dates")

    def _check_pauses(self, stamps: list[int]) -> None:
        longest = _LONGEST_PAUSE.get(self.form, _LONGEST_DATED_PAUSE)
        for before, after in itertools.pairwise(sorted(stamps)):
            if after - before > longest:
                advice = "add the dates" if longest < DAY else "correct the date or split the file"
                raise self._error(
                    stamps.index(after),
                    f"comes {(after - before) / HOUR:,.0f} hours after row "
                    f"{self.rows[stamps.index(before)]}, with no object between; {advice}",
                )
