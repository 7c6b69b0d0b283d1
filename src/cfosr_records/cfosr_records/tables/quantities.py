"""Numbers and units as people write them."""

import decimal
import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from cfosr_allocator import InputError
from cfosr_allocator.support.files.text import folded, quoted

ARITHMETIC = decimal.Context(prec=40, traps=[])
"""Units are converted in decimal, so that 546 mm is the very float that 0.546 is."""

_NUMBER = re.compile(r"([+-]?)([\d.,]*\d\.?)(e[+-]?\d{1,3})?\s*(\D.*)?", re.ASCII)
_UNGROUPED = re.compile(r"-?(?=[.,]?\d)\d*(?:([.,])\d*)?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}


class StoredNumber(str):
    """A number that a workbook holds as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Unit(NamedTuple):
    """A unit, and how many SI units it is."""

    name: str
    size: Decimal

    def to_si(self, number: str) -> float:
        """Convert a number in this unit."""
        if self.size == 1:
            return float(number)
        converted = float(ARITHMETIC.multiply(Decimal(number), self.size))
        # No angle in degrees is exact, so drop what rounding has added to the radians.
        return round(converted, 12) if self.name == "deg" else converted


def _units(*entries: tuple[str, str]) -> dict[str, Unit]:
    return {
        name: Unit(names.split()[0], Decimal(size))
        for size, names in entries
        for name in names.split()
    }


# In each table the SI unit comes first, and then the one most often mistaken for it.
TIME = _units(
    ("1", "s sec secs second seconds 秒"),
    ("1e-3", "ms msec msecs millis millisec millisecond milliseconds 毫秒"),
    ("1e-6", "us μs usec microsec microsecond microseconds 微秒"),
    ("1e-9", "ns nsec nsecs nanos nanosec nanosecond nanoseconds 纳秒"),
    ("60", "min minutes 分钟"),
    ("3600", "h hours 小时"),
)
LENGTH = _units(
    ("1", "m metre metres meter meters 米"),
    ("1e-3", "mm millimetres millimeters 毫米"),
    ("1e-2", "cm centimetres centimeters 厘米"),
)
PLACE = LENGTH | _units(("1", "px pixel pixels 像素"))
PIXEL = PLACE["px"]
EXCEL_TIME = _units(("86400", "days"), ("0.0864", "microdays"))
"""Dates as Excel counts them, and as WinCC does. No title is trusted to say this."""
MASS = _units(("1", "kg kilograms 千克 公斤"), ("1e-3", "g grams 克"))
AREA = _units(("1", "m2 sqm 平方米"), ("1e-6", "mm2 平方毫米"), ("1e-4", "cm2 平方厘米"))
ANGLE = _units(("1", "rad radian radians 弧度"), (repr(math.pi / 180), "deg degree degrees ° 度"))


class Doubt(NamedTuple):
    """A cell such as 1,234, whose mark may be a decimal mark or may group thousands."""

    row: int
    column: str
    text: str

    @property
    def cause(self) -> str:
        """What is wrong, and how to fix it."""
        return (
            f"{quoted(self.text)} may have a decimal mark or a thousands separator; "
            "use one decimal mark throughout, and no thousands separators"
        )


class Numbers:
    """Reads the numbers of one file, and learns from them which mark is its decimal mark.

    A doubtful mark is read as a decimal mark. ``unsettled`` says at the end whether that held.
    """

    def __init__(self, separator: str) -> None:
        self._commas_likely = separator == ";"
        self._proven: set[str] = set()
        self._doubts: dict[str, Doubt] = {}

    def read(
        self, text: str, units: Mapping[str, Unit], row: int, column: str
    ) -> tuple[str, Unit | None]:
        """Return a number as Python spells it and any unit after it, or raise InputError."""
        if plain := _UNGROUPED.fullmatch(text):  # Nearly every cell, so it goes first
            if plain[1] and not isinstance(text, StoredNumber):
                self._learn(plain[1], text, row, column)
            return text.replace(",", "."), None
        match = _NUMBER.fullmatch(folded(text))
        if not match or (match[4] and match[4].replace("^", "") not in units):
            raise _not_a_number(text)
        sign, digits, exponent, unit = match.groups("")
        if _UNGROUPED.fullmatch(digits) and exponent:
            digits = digits.replace(",", ".")
        elif _UNGROUPED.fullmatch(digits):
            digits = self.read(digits, units, row, column)[0]
        elif grouped := _GROUPED.fullmatch(digits):
            self._proven.add(_OTHER_MARK[grouped[1]])
            digits = digits.replace(grouped[1], "").replace(",", ".")
        else:
            raise _not_a_number(text)
        return sign + digits + exponent, units.get(unit.replace("^", ""))

    def take_as_decimal(self, text: str) -> None:
        """Learn the decimal mark from a number that cannot be a thousand or more."""
        self._proven.update(mark for mark in ".," if mark in text)

    def _learn(self, mark: str, text: str, row: int, column: str) -> None:
        if mark in self._proven and mark in self._doubts:
            return
        if not _EITHER.fullmatch(text):
            self._proven.add(mark)
        elif mark not in self._doubts:
            self._doubts[mark] = Doubt(row, column, text)

    def unsettled(self) -> Doubt | None:
        """Return the first doubtful cell that the rest of the file does not bear out."""
        marks = self._proven or (set() if self._commas_likely else {"."})
        return min((doubt for mark, doubt in self._doubts.items() if marks != {mark}), default=None)


def _not_a_number(text: str) -> InputError:
    if not text:
        return InputError("is empty; fill it in, or delete the row")
    if text.startswith("="):
        advice = "open and save the file in Excel, so that the formula has a result"
    else:
        advice = "write one such as 0.546 or -1.2"
    return InputError(f"{quoted(text)} is not a number; {advice}")
