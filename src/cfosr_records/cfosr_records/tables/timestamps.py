"""Dates and times of day, and how they become seconds on a flow's clock."""

import datetime as dt
import enum
import functools
import itertools
import re
from collections.abc import Sequence

from cfosr_allocator import InputError
from cfosr_allocator.support.files.text import folded, quoted

NANOSECONDS = 10**9
MINUTE = 60 * NANOSECONDS
HOUR = 60 * MINUTE
DAY = 24 * HOUR
LONGEST_BREAK = 6 * HOUR
"""A longer pause parts two shifts."""

_EPOCH = dt.date(1970, 1, 1)
_STAMP = re.compile(
    r"(?:(?P<date>\d{8}|\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4})(?:日\s*|[t_]|,?\s+))?"
    r"(?P<before>上午|下午)?\s*"
    r"(?P<hour>\d{1,3})[:时](?P<minute>[0-5]\d)[:分](?P<second>[0-5]\d)(?:[.,](?P<part>\d+))?秒?"
    r"\s*(?P<after>[ap]m)?\s*(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)?",
    re.ASCII,
)
_MIDNIGHT = re.compile(r"日?([ t]0?0:00(:00(\.0+)?)?)?$")  # After a date alone
_LOOKS_LIKE_ONE = re.compile(r"\d[:：时年/／]|\d-\d+-|\d\.\d+\.\d{4}")


class Form(enum.Enum):
    """The ways to give a time. A file keeps to one."""

    SECONDS = "a number of seconds"
    UNIX = "a Unix time"
    TIME_OF_DAY = "a time of day"
    LOCAL = "a date and time"
    ZONED = "a date and time with a time zone"


def is_timestamp(text: str) -> bool:
    """Say whether a cell is meant as a date or a time of day, rather than as a number."""
    return _LOOKS_LIKE_ONE.search(text) is not None


def read_timestamp(text: str, date: str = "") -> tuple[Form, int]:
    """Return nanoseconds since 1970, or since midnight where there is no date."""
    match = _STAMP.fullmatch(folded(text))
    if not match:
        raise InputError(
            f"{quoted(text)} is not a time with hours, minutes and seconds; write it as "
            "2024-05-31 08:00:10.981 (in Excel, the cell format yyyy-mm-dd hh:mm:ss.000)"
        )
    hour = int(match["hour"])
    date = match["date"] or _MIDNIGHT.sub("", folded(date))
    half = match["before"] or match["after"]
    if (half and hour > 12) or (date and hour > 23):
        raise InputError(f"{quoted(text)} has no such hour; use 00 to 23, without AM or PM")
    if half:
        hour = hour % 12 + 12 * (half in ("pm", "下午"))
    time = hour * HOUR + int(match["minute"]) * MINUTE + int(match["second"]) * NANOSECONDS
    time += int((match["part"] or "")[:9].ljust(9, "0")) - _offset(match["zone"] or "")
    if not date:
        return Form.TIME_OF_DAY, time
    return Form.ZONED if match["zone"] else Form.LOCAL, _days(date) * DAY + time


def _offset(zone: str) -> int:
    if not zone.startswith(("+", "-")):
        return 0
    offset = int(zone[1:3]) * HOUR + int(zone[3:].lstrip(":") or 0) * MINUTE
    return -offset if zone[0] == "-" else offset


@functools.lru_cache
def _days(date: str) -> int:
    parts = [date[:4], date[4:6], date[6:]] if date.isdigit() else re.split("[-/.年月]", date)
    try:
        first, second, third = map(int, parts)
        if len(parts[0]) == 4:
            return (dt.date(first, second, third) - _EPOCH).days
        day_first = "." in date or first > 12 or first == second
        if len(parts[2]) == 4 and (day_first or second > 12):
            day, month = (first, second) if day_first else (second, first)
            return (dt.date(third, month, day) - _EPOCH).days
        cause = "does not show which is the day and which the month"
    except (ValueError, OverflowError):
        cause = "is not in the calendar"
    raise InputError(f"the date {quoted(date)} {cause}; write it as year-month-day, 2024-05-31")


def across_midnight(times: Sequence[int]) -> list[int]:
    """Put each time of day on the day that brings it nearest to the row before."""

    def nearest(previous: int, time: int) -> int:
        return previous + (time - previous + DAY // 2) % DAY - DAY // 2

    return list(itertools.accumulate(times, nearest))


def first_out_of_order(times: Sequence[int]) -> int | None:
    """Return the index of the first time that goes an hour or more against the general order."""
    direction = 1 if times[-1] >= times[0] else -1
    steps = enumerate(itertools.pairwise(times), 1)
    return next((i for i, (a, b) in steps if (b - a) * direction <= -HOUR), None)


def first_wrap(times: Sequence[int]) -> int | None:
    """Return where times in order pass from hour 23 to 0, or 12 to 1, of one and the same day."""
    for index, (before, after) in enumerate(itertools.pairwise(times), 1):
        if before - after >= HOUR:
            day = before // DAY * DAY
            hours = (before - day) // HOUR, (after - day) // HOUR
            return index if hours in ((23, 0), (12, 1)) and times[0] - after > HOUR else None
    return None


def night_under_one_date(times: Sequence[int]) -> int | None:
    """Return where the evening starts, if one date's times lie at its two ends, in any order."""
    ordered = sorted(times)
    day = ordered[0] // DAY * DAY
    if ((ordered[0] - day) // HOUR, (ordered[-1] - day) // HOUR) != (0, 23):
        return None
    morning, evening = max(itertools.pairwise(ordered), key=lambda pair: pair[1] - pair[0])
    return times.index(evening) if evening - morning > LONGEST_BREAK else None


def origin_before(first: int, lead: float) -> int:
    """Return the last whole minute that is at least ``lead`` seconds before the first time.

    A whole minute keeps each object's phase on any grid of steps that divides a minute.
    """
    return (first - round(lead * NANOSECONDS)) // MINUTE * MINUTE


def spell_origin(origin: int, form: Form) -> str:
    """Put an origin as the file puts its times."""
    hour, minute = divmod(origin % DAY // MINUTE, 60)
    clock = f"{hour:02}:{minute:02}:00"
    if form is Form.TIME_OF_DAY:
        return clock
    date = dt.date.fromordinal(max(_EPOCH.toordinal() + origin // DAY, 1))
    return f"{date} {clock}{'' if form is Form.LOCAL else ' UTC'}"
