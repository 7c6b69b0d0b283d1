"""Turns the cells of a flow file into objects, and refuses what is ambiguous or implausible."""

import functools
import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import NamedTuple, TypeVar

from cfosr_allocator import InputError, Kind, Line
from cfosr_allocator.model.camera import Camera
from cfosr_allocator.model.objects import FEATURE
from cfosr_allocator.support.errors import suggest
from cfosr_allocator.support.files.text import PARTLY_UNREADABLE, UNREADABLE, folded, quoted
from cfosr_records.tables.flow_header import SheetTable
from cfosr_records.tables.flow_rows import not_an_object
from cfosr_records.tables.flow_times import Times
from cfosr_records.tables.quantities import LENGTH, Numbers, Unit
from cfosr_records.tables.sheets import Row
from cfosr_records.tables.timestamps import is_timestamp
from cfosr_records.tables.titles import UNITS, Column, usual_title

T = TypeVar("T")
Columns = Mapping[str, Column]


class Plausible(NamedTuple):
    """Limits on a measure, in SI units.

    Attributes:
        most: No object has more.
        most_unlabelled: More than this needs its unit stated.
        least_peak: A column in small units that stays under this is really in SI units.

    """

    most: float
    most_unlabelled: float
    least_peak: float


class Record(NamedTuple):
    """The fields of a FlowObject but its time. The id is empty if the table has none."""

    id: str
    kind: Kind
    y: float
    yaw: float
    mass: float
    area: float
    length: float
    width: float = 0.0
    height: float = 0.0


_FULL_TURN = 6.284  # Allows 2 pi rounded up
PLAUSIBLE = {
    "y": Plausible(5, 5, 0.01),
    "yaw": Plausible(_FULL_TURN, _FULL_TURN, 0),
    "mass": Plausible(1000, 100, 0.03),
    "area": Plausible(25, 2, 1e-5),
    "length": Plausible(20, 3, 0.004),
    "width": Plausible(5, 1, 0.001),
    "height": Plausible(5, 1, 0.001),
}
_SIZES = ("mass", "area", "length")
_NOT_APPLICABLE = {"", "-", "--", "—", "/", "na", "n/a", "null", "none", "无"}
_NO_SIZE = _NOT_APPLICABLE | {"nan"}  # As MATLAB writes it
_LAST_FRAME = 2**32
_TOO_MANY_FOR_CHANCE = 5  # Objects that all lie in one tenth of the belt
_WHOLE_WITH_POINT = re.compile(r"\d+\.0")


def read_id(text: str) -> str:
    """Return the id in a cell. After an apostrophe it is taken to the letter."""
    if text.startswith("'"):
        return text[1:]
    if not text.isascii():
        narrow = unicodedata.normalize("NFKC", text).strip()
        text = narrow if narrow.isascii() else unicodedata.normalize("NFC", text)
    return text[:-2] if _WHOLE_WITH_POINT.fullmatch(text) else text


class Cells:
    """Reads one table's cells, row by row. ``finish`` then checks what only the whole can show.

    Each method raises InputError with the cell's place.

    Attributes:
        left_alone: How many rows show what stays on the belt, such as coal.

    """

    def __init__(self, table: SheetTable, line: Line | None) -> None:
        self.left_alone = 0
        self._table = table
        self._camera = line.camera if line else Camera()
        self._only_kind = line.table.kind if line else None
        self._belt_width = line.belt.width if line else None
        self._numbers = Numbers(table.sheet.separator)
        self._kinds: dict[str, Kind | None] = {}
        self._id_rows: dict[str, int] = {}
        self._peaks: dict[str, tuple[float, int, str]] = {}
        self._bare: dict[str, tuple[int, str]] = {}
        self._in_other_units: dict[str, str] = {}
        self._yaw_in_whole_numbers = True

    def kind(self, row: Row, columns: Columns) -> Kind | None:
        """Return a row's kind, or None for what stays on the belt."""
        kind = self._cell(row, columns.get("kind"), self._kind, self._only_kind)
        self.left_alone += kind is None
        return kind

    def add_time(self, row: Row, times: Times) -> None:
        """Give ``times`` a row's time."""
        columns = self._table.columns
        self._cell(row, columns["time"], functools.partial(self._time, times), None)
        if "fraction" in columns:
            times.add_fraction(self._cell(row, columns["fraction"], self._fraction, 0.0))

    def y(self, row: Row) -> float:
        """Return a row's place across the belt."""
        return self._cell(row, self._table.columns["y"], self._measure, 0.0)

    def yaw(self, row: Row, columns: Columns) -> float:
        """Return a row's yaw, or 0."""
        return self._cell(row, columns.get("yaw"), self._yaw, 0.0)

    def size(self, row: Row, column: Column | None) -> float:
        """Return a mass, an area or a side, or 0."""
        return self._cell(row, column, self._size, 0.0)

    def number(self, row: Row, column: Column | None) -> float:
        """Return any number in SI units or pixels, or NaN if there is none."""
        return self._cell(row, column, self._any_number, math.nan)

    def frame_number(self, row: Row, column: Column | None) -> float:
        """Return a frame's number, or 0 if the table has none."""
        return self._cell(row, column, self._frame_number, 0.0)

    def record(self, row: Row, kind: Kind, sides: Mapping[str, float]) -> Record:
        """Return a row's object, which has ``sides`` from other columns than this table's."""
        columns = self._table.columns
        y = self.y(row)
        yaw = self.yaw(row, columns)
        sizes = {name: self.size(row, columns.get(name)) for name in _SIZES}
        sizes.update(sides)
        if not sizes[FEATURE[kind]]:
            raise self.missing_feature(row, kind)
        return Record(self._cell(row, columns.get("id"), self._id, ""), kind, y, yaw, **sizes)

    def doubt_of_y(self, count: int) -> list[str]:
        """Doubt the unit of y, if ``count`` objects would fit the belt in a larger one too."""
        column, (peak, *_) = self._table.columns["y"], self._peaks.get("y", (0.0,))
        width = self._belt_width or math.inf
        is_known = width < PLAUSIBLE["y"].most  # The widest stands for any belt
        if not (column.unit and is_known and peak and count >= _TOO_MANY_FOR_CHANCE):
            return []
        for unit in (LENGTH["m"], LENGTH["cm"]):
            factor = float(unit.size / column.unit.size)
            if factor > 1 and peak * factor <= width:
                cause = f"all objects lie within {peak:.3g} m of the belt's edge"
                advice = (
                    f"if the values are {unit.name}, name it y_{unit.name} or set table.units.y"
                )
                return [f"column {column.title}: {cause}; {advice}"]
        return []

    def finish(self) -> None:
        """Raise InputError if the file as a whole leaves its numbers or units in doubt."""
        error = self._table.sheet.error
        if doubt := self._numbers.unsettled():
            raise error(doubt.row, doubt.cause, doubt.column)
        for field in sorted(self._bare.keys() & self._in_other_units):
            row, text = self._bare[field]
            cause = f"{quoted(text)} has no unit, beside {quoted(self._in_other_units[field])}"
            raise error(row, f"{cause}; give it one", self._table.columns[field].title)
        for field, (peak, row, text) in self._peaks.items():
            column = self._table.columns[field]
            if column.unit and column.unit.size < 1 and peak < PLAUSIBLE[field].least_peak:
                cause = (
                    f"{quoted(text)} is the largest value, too small to be in {column.unit.name}"
                )
                raise error(
                    row, f"{cause}; should the column be {usual_title(field)}?", column.title
                )
            if field == "yaw" and not column.unit and self._yaw_in_whole_numbers:
                cause = f"{quoted(text)} may be degrees or radians"
                raise error(row, f"{cause}; name the column yaw_deg or yaw_rad", column.title)

    def _cell(
        self, row: Row, column: Column | None, parse: Callable[[str, Column, Row], T], absent: T
    ) -> T:
        if column is None:
            return absent
        text = row.cells[column.position]
        try:
            if UNREADABLE in text and self._table.sheet.encoding == PARTLY_UNREADABLE:
                raise InputError(f"{quoted(text)} is not UTF-8 or GBK text; save the file as UTF-8")
            return parse(text, column, row)
        except InputError as error:
            if cause := not_an_object(self._table, row):
                raise self._table.sheet.error(row.number, cause) from None
            raise self._table.sheet.error(row.number, str(error), column.title) from None

    def _id(self, text: str, _: Column, row: Row) -> str:
        name = read_id(text)
        if not name:
            raise InputError("is empty; give every object an id, or delete the column")
        if not name.isprintable():
            raise InputError(f"{quoted(text)} has an invisible character; delete it")
        first = self._id_rows.setdefault(name, row.number)
        if first != row.number:
            raise InputError(f"{quoted(text)} is also the id in row {first}; change one of them")
        return name

    def _kind(self, text: str, *_: object) -> Kind | None:
        if text not in self._kinds:
            try:
                self._kinds[text] = self._camera.kind_of(text)
            except InputError:
                cause = f"unknown kind {quoted(text)}" if text else "is empty"
                advice = "the line file's camera.classes and camera.ignore take other names"
                raise InputError(f"{cause}; {suggest(text, map(str, Kind))} ({advice})") from None
        return self._kinds[text]

    def _time(self, times: Times, text: str, column: Column, row: Row) -> None:
        if is_timestamp(text):
            date = self._table.columns.get("date")
            times.add_timestamp(row.number, text, row.cells[date.position] if date else "")
        else:
            number, unit = self._number(text, column, row)
            times.add_number(row.number, text, Decimal(number), unit)

    def _fraction(self, text: str, column: Column, row: Row) -> float:
        seconds = self._any_number(text, column, row)
        if not 0 <= seconds < 1:
            raise InputError(f"{quoted(text)} is no fraction of a second; set table.units.fraction")
        return seconds

    def _frame_number(self, text: str, column: Column, row: Row) -> float:
        number = self._any_number(text, column, row)
        if not (0 <= number <= _LAST_FRAME and number.is_integer()):
            raise InputError(f"{quoted(text)} is no frame's number; count them from 0 or 1")
        return number

    def _any_number(self, text: str, column: Column, row: Row) -> float:
        if _is_blank(text, _NO_SIZE):
            return math.nan
        written, unit = self._number(text, column, row)
        return unit.to_si(written) if unit else float(written)

    def _yaw(self, text: str, column: Column, row: Row) -> float:
        yaw = 0.0 if _is_blank(text, _NOT_APPLICABLE) else self._measure(text, column, row)
        self._yaw_in_whole_numbers &= yaw.is_integer()
        return yaw

    def _size(self, text: str, column: Column, row: Row) -> float:
        return 0.0 if _is_blank(text, _NO_SIZE) else self._measure(text, column, row)

    def _number(self, text: str, column: Column, row: Row) -> tuple[str, Unit | None]:
        value, unit = self._numbers.read(text, UNITS[column.field], row.number, column.title)
        if unit and column.unit and unit != column.unit:
            raise InputError(
                f"{quoted(text)} is not in the column's {column.unit.name}; convert it"
            )
        if not column.unit:
            if unit is None and float(value):
                self._bare.setdefault(column.field, (row.number, text))
            elif unit and unit.size != 1:
                self._in_other_units.setdefault(column.field, text)
        return value, unit or column.unit

    def _measure(self, text: str, column: Column, row: Row) -> float:
        written, unit = self._number(text, column, row)
        value = unit.to_si(written) if unit else float(written)
        field, limits = column.field, PLAUSIBLE[column.field]
        most = limits.most if unit else limits.most_unlabelled
        if field == "y" and self._belt_width:
            most = self._belt_width
        if not (-most if field == "yaw" else 0) <= value <= most:
            raise InputError(f"{quoted(text)} {self._implausible(field, value, unit, most)}")
        if abs(value) > self._peaks.get(field, (0.0,))[0]:
            self._peaks[field] = abs(value), row.number, text
        return value

    def _implausible(self, field: str, value: float, unit: Unit | None, most: float) -> str:
        si, *others = dict.fromkeys(UNITS[field].values())
        if value < 0 and field != "yaw":
            advice = "measure y from the belt's edge" if field == "y" else "correct it"
            return f"is negative; {advice}"
        cause = f"is more than {most:g} {si.name}"
        if field == "y" and self._belt_width:
            cause = f"is off a {most:g} m belt"
        fitting = [f"{field}_{u.name}" for u in others if abs(value) * float(u.size) <= most]
        if not unit and field in _SIZES:
            fitting.append(usual_title(field))
        if unit in (None, si) and fitting:
            return f"{cause}; correct it, or give the column its unit: {' or '.join(fitting)}"
        return f"{cause}; correct it, or the column's unit"

    def missing_feature(self, row: Row, kind: Kind) -> InputError:
        """Return the error for a row that lacks the size which its kind needs."""
        feature = FEATURE[kind]
        cause = f"{kind} needs its {feature}, above 0"
        if column := self._table.columns.get(feature):
            cause = f"{cause}, not {quoted(row.cells[column.position])}; fill it in"
            return self._table.sheet.error(row.number, cause, column.title)
        return self._table.sheet.error(row.number, f"{cause}; {self._table.lack_of(feature)}")


def _is_blank(text: str, blanks: set[str]) -> bool:
    """Say whether a cell stands for no value. Most start with a digit, and need no folding."""
    return not text or (not text[0].isdigit() and folded(text) in blanks)
