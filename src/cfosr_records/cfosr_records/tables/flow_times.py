"""The time column of a flow file."""

import itertools
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from cfosr_allocator import InputError, Kind, Line
from cfosr_allocator.support.files.text import quoted
from cfosr_records.tables import timestamps
from cfosr_records.tables.quantities import ARITHMETIC, EXCEL_TIME, Unit
from cfosr_records.tables.sheets import Sheet
from cfosr_records.tables.timestamps import DAY, HOUR, NANOSECONDS, Form
from cfosr_records.tables.titles import Column

MAX_TIME = 2**31 - 100_000
"""The seconds of a ROS stamp, less the time to pass the longest line on the slowest belt."""

_LEAD_WITHOUT_LINE = 10.0  # [s]
_UNIX_TIMES = (10**9, 10**10)
_LONGEST_PAUSE = {Form.TIME_OF_DAY: timestamps.LONGEST_BREAK}
_LONGEST_DATED_PAUSE = 31 * DAY
_EXCEL_DATES = (36_526, 73_051)  # The years 2000 to 2099
# Mean gaps between objects [s], beyond which the numbers look like days or like milliseconds
_LEAST_SPACING, _LEAST_SPACING_OF_DATES, _MOST_SPACING = 0.01, 0.1, 30
_LEAST_HHMMSS = 10_000
_EXCEL_1970 = 25_569 * 86_400  # [s]
_SIX_DIGITS = re.compile(r"\d([.,]\d{1,5})?[eE]\+?\d+")  # How Excel shows a long number


def lead_on(line: Line | None) -> float:
    """Return how many seconds the first object needs to be seen before it crosses x = 0."""
    return line.step - line.belt.detect_at / line.belt.speed if line else _LEAD_WITHOUT_LINE


def _is_unix(seconds: Decimal) -> bool:
    return _UNIX_TIMES[0] <= seconds < _UNIX_TIMES[1]


def seconds_in(number: Decimal, unit: Unit | None) -> Decimal:
    """Return a time as seconds. With no unit, its size tells Unix time in ms, us or ns."""
    if unit:
        return ARITHMETIC.multiply(number, unit.size)
    surplus = number.adjusted() - 9
    return number.scaleb(-surplus, ARITHMETIC) if surplus in (3, 6, 9) else number


def _may_be_hhmmss(number: float) -> bool:
    return number < 240_000 and number % 10_000 < 6000 and number % 100 < 60


class Moment(NamedTuple):
    """The time of a row that has no say in where the clock starts.

    Attributes:
        row: The row's number.
        form: How the time is written.
        seconds: The time, if its form is seconds.
        stamp: [ns] The time, in any other form.
        rows_above: How many of the rows that do have a say stand above it.

    """

    row: int
    form: Form
    seconds: float
    stamp: int
    rows_above: int


class Times:
    """Collects each row's time, since only the whole column tells where the clock starts."""

    def __init__(self, sheet: Sheet, column: Column, *, of_frames: bool = False) -> None:
        self.form = Form.SECONDS
        self.origin = ""
        self.rows: list[int] = []
        self.doubts: list[str] = []
        self._sheet = sheet
        self._column = column
        self._of_frames = of_frames
        self._seconds: list[float] = []
        self._stamps: list[int] = []
        self._bare = False
        self._dated_stamps: list[int] = []
        self._origin_stamp = 0

    def add_number(self, row: int, text: str, number: Decimal, unit: Unit | None) -> None:
        """Take a time given as a number, or raise InputError."""
        seconds = seconds_in(number, unit)
        if unit and unit.name in EXCEL_TIME:
            if not 0 <= seconds < 4 * _EXCEL_1970:
                raise InputError(f"{quoted(text)} is no date in {unit.name} since 1900")
            self._stamps.append(round((seconds - _EXCEL_1970) * 1000) * (NANOSECONDS // 1000))
            self._note(row, text, Form.LOCAL)
            return
        if _is_unix(seconds):
            if seconds < MAX_TIME and _SIX_DIGITS.fullmatch(text):
                raise InputError(
                    f"{quoted(text)} has lost its last digits, as in Excel's CSV; "
                    "go back to the original, or format the cells as numbers before you save"
                )
            if self._column.is_timestamp or not self._column.unit:
                self._stamps.append(int(ARITHMETIC.multiply(seconds, NANOSECONDS)))
                self._note(row, text, Form.UNIX)
                return
        if seconds < 0:
            raise InputError(f"{quoted(text)} is before the flow's clock starts; shift all to 0 on")
        if seconds > MAX_TIME:
            raise InputError(
                f"{quoted(text)} is beyond the {MAX_TIME:,} s that a ROS stamp has room for; "
                "name a column of Unix times timestamp, and write dates as 2024-05-31 08:00:10"
            )
        self._seconds.append(float(seconds))
        self._bare |= unit is None
        self._note(row, text, Form.SECONDS)

    def add_timestamp(self, row: int, text: str, date: str) -> None:
        """Take a time given as a timestamp, with its row's date if any, or raise InputError."""
        form, stamp = timestamps.read_timestamp(text, date)
        self._stamps.append(stamp)
        self._note(row, text, form)

    def add_fraction(self, seconds: float) -> None:
        """Add a fraction of a second to the last time."""
        part = round(seconds * NANOSECONDS)
        if self.form is Form.SECONDS:
            self._seconds[-1] = (round(self._seconds[-1] * NANOSECONDS) + part) / NANOSECONDS
        else:
            self._stamps[-1] += part

    def on_flow_clock(self, lead: float, kinds: Sequence[Kind]) -> list[float]:
        """Return all times in seconds. The first timestamp comes at least ``lead`` after 0."""
        if self.form is Form.SECONDS:
            if not self._of_frames:
                self._check_unit()
            self._warn_of_wrap([round(time * NANOSECONDS) for time in self._seconds])
            return self._seconds
        stamps = self._stamps
        if self.form is Form.TIME_OF_DAY:
            stamps = timestamps.across_midnight(stamps)
            self._check_days(stamps, kinds)
        self._check_pauses(stamps)
        self._warn_of_wrap(stamps)
        self._warn_of_rounding(stamps)
        origin = timestamps.origin_before(min(stamps), lead)
        if max(stamps) - origin > MAX_TIME * NANOSECONDS:
            raise self._error(
                stamps.index(max(stamps)), "is too late for a ROS stamp; split the file"
            )
        self.origin = timestamps.spell_origin(origin, self.form)
        self._dated_stamps = stamps
        self._origin_stamp = origin
        return [(stamp - origin) / NANOSECONDS for stamp in stamps]

    def first_moment(self, rows_above: int) -> Moment:
        """Return the first time, for another ``Times`` to ``place``."""
        if self.form is Form.SECONDS:
            return Moment(self.rows[0], self.form, self._seconds[0], 0, rows_above)
        return Moment(self.rows[0], self.form, 0.0, self._stamps[0], rows_above)

    def place(self, moment: Moment) -> float:
        """Return a time on the clock that ``on_flow_clock`` has set, or raise InputError."""
        if moment.form is not self.form:
            cause = f"is {moment.form.value}, but row {self.rows[0]} has {self.form.value}"
            raise self._sheet.error(moment.row, cause, self._column.title)
        if self.form is Form.SECONDS:
            return moment.seconds
        stamp = moment.stamp
        if self.form is Form.TIME_OF_DAY:
            neighbour = self._dated_stamps[max(moment.rows_above - 1, 0)]
            _, stamp = timestamps.across_midnight([neighbour, stamp])
        seconds = (stamp - self._origin_stamp) / NANOSECONDS
        if not 0 <= seconds <= MAX_TIME:
            cause = f"is outside the flow's clock, which starts at {self.origin}"
            raise self._sheet.error(moment.row, cause, self._column.title)
        return seconds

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

    def _doubt(self, index: int, cause: str) -> None:
        self.doubts.append(f"row {self.rows[index]}, column {self._column.title}: {cause}")

    def _check_unit(self) -> None:
        """Doubt or refuse numbers that look less like seconds than like something else."""
        times = self._seconds
        last, span = max(times), max(times) - min(times)
        spacing = span / max(len(times) - 1, 1)
        is_date = _EXCEL_DATES[0] < last < _EXCEL_DATES[1]
        if 0 < spacing < (_LEAST_SPACING_OF_DATES if is_date else _LEAST_SPACING):
            cause = (
                f"'{times[0]}' and the rest lie within {span:.2g} s, like Excel's dates in days; "
                "format such cells as yyyy-mm-dd hh:mm:ss.000"
            )
            if self._bare:
                raise self._error(0, f"{cause}, or name the column time_s")
            self._doubt(0, cause)
        elif self._bare:
            read = f"'{last:.15g}' is read as seconds, but"
            causes = []
            if spacing > _MOST_SPACING * (1 if all(map(float.is_integer, times)) else 10):
                causes.append("may be milliseconds; name the column time_s or time_ms")
            if last >= _LEAST_HHMMSS and all(map(_may_be_hhmmss, times)):
                causes.append("may be a time of day; name the column time_s, or write 08:00:10")
            if causes:
                self._doubt(times.index(last), f"{read} {'; or it '.join(causes)}")

    def _warn_of_wrap(self, stamps: list[int]) -> None:
        if index := timestamps.first_wrap(stamps):
            cause = (
                "the time starts again, and is taken to come before the rows above; "
                "is it a 12-hour clock, or past midnight with the old date?"
            )
            self._doubt(index, cause)
        elif self.form is Form.LOCAL:
            index = timestamps.night_under_one_date(stamps)
            if index is not None:
                cause = "is taken to come after the small hours of its date"
                self._doubt(index, f"{cause}; if they are one night shift, give them the next date")

    def _warn_of_rounding(self, stamps: list[int]) -> None:
        is_whole = not any(stamp % NANOSECONDS for stamp in stamps)
        if self._sheet.separator and is_whole and len(set(stamps)) < len(stamps):
            self.doubts.append(
                "all times are whole seconds, so some objects come at once; "
                "if this is Excel's CSV, it has dropped the fractions that the cells did not show"
            )

    def _check_days(self, stamps: list[int], kinds: Sequence[Kind]) -> None:
        """Doubt the days that the order of the rows gave to times of day."""
        span = max(stamps) - min(stamps)
        index = timestamps.first_out_of_order(stamps)
        if index is not None and span > DAY // 2:
            cause = "is out of order among over 12 hours of times, so its day is unclear"
            raise self._error(index, f"{cause}; add the dates")
        if span > DAY and stamps != self._stamps:  # Unless the hours count on past 24
            index = next(i for i, stamp in enumerate(stamps) if stamp != self._stamps[i])
            if 1 < len(set(kinds)) == len(list(itertools.groupby(kinds))):
                cause = "the rows are sorted by kind, so the day of this time is unclear"
                raise self._error(index, f"{cause}; add the dates, or sort the rows by time")
            cause = f"is taken for another day, so the flow lasts {span / HOUR:,.0f} hours"
            self._doubt(index, f"{cause}; if the rows are not in order of time, add the dates")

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
