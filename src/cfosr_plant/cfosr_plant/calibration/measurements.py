"""Reads the small tables in which an integrator notes what was measured."""

import itertools
import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from cfosr_allocator import InputError
from cfosr_allocator.support.files.text import folded, quoted
from cfosr_records.tables import sheets
from cfosr_records.tables.quantities import Numbers

_MAX_TITLE_ROWS = 20
_MAX_ROWS = 2000
_LARGEST = 1e20
_TITLE = re.compile(r"(?:belt|pixel|encoder)?[\s_]*([a-z]+)[\s_(\[/]*([a-z]*)[)\]]?")
_LENGTHS = {"": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001}
_PIXELS = dict.fromkeys(("", "px", "pixel", "pixels"), 1.0)
_UNITS = {"x": _LENGTHS, "y": _LENGTHS, "u": _PIXELS, "v": _PIXELS}


class Row(NamedTuple):
    """One measurement.

    Attributes:
        line: Its line in the file.
        values: The numbers that it has, by column. Lengths are in metres.
        marker: The text in its column `marker`, if any.

    """

    line: int
    values: dict[str, float]
    marker: str = ""


def read_rows(path: Path, columns: Collection[str], required: Collection[str]) -> list[Row]:
    """Read these columns of a CSV file or a workbook, or raise InputError. Others are left out."""
    names = [*columns, "marker"]
    sheet, header = _find_header(path, names)
    below = (row for row in _uncommented(sheet) if row.number > header.number)
    body = list(itertools.islice(below, _MAX_ROWS + 1))
    numbers, rows, number = Numbers(sheet.separator), [], header.number
    try:
        places = _places(header.cells, names, required)
        if not 0 < len(body) <= _MAX_ROWS:
            raise InputError(f"needs 1 to {_MAX_ROWS:,} rows below it")
        for number, cells in body:
            if any(cells[len(header.cells) :]):
                raise InputError(f"has {len(cells)} cells under {len(header.cells)} titles")
            given = {name: cells[at] for name, (at, _) in places.items() if at < len(cells)}
            marker, values = given.pop("marker", ""), {}
            for name, cell in given.items():
                if cell:
                    values[name] = _number(numbers, number, name, cell) * places[name][1]
                if name in ("x", "y") and places[name][1] == 1:  # No line is 1,000 m long
                    numbers.take_as_decimal(cell)
            if missing := [name for name in required if name not in values]:
                raise InputError(f"has no {missing[0]}")
            rows.append(Row(number, values, marker))
        if doubt := numbers.unsettled():
            number = doubt.row
            raise InputError(doubt.cause)
    except InputError as error:
        raise InputError(f"{sheet.place}, line {number}: {error}") from None
    return rows


def _uncommented(sheet: sheets.Sheet) -> Iterator[sheets.Row]:
    return (row for row in sheet.rows() if not row.cells[0].startswith("#"))


def _find_header(path: Path, names: Collection[str]) -> tuple[sheets.Sheet, sheets.Row]:
    """Return the first of the top rows that has the most titles, under any separator."""

    def titles(row: sheets.Row) -> int:
        matches = (_TITLE.fullmatch(folded(cell)) for cell in row.cells)
        return sum(match[1] in names for match in matches if match)

    tops = [
        (sheet, row)
        for sheet in sheets.open_sheets(path)
        for row in itertools.islice(_uncommented(sheet), _MAX_TITLE_ROWS)
    ]
    if not tops:
        raise InputError(f"{path}: has no rows")
    return max(tops, key=lambda top: titles(top[1]))


def _places(
    titles: list[str], columns: Collection[str], required: Collection[str]
) -> dict[str, tuple[int, float]]:
    """Return each column's place and the size of its unit."""
    places = {}
    for place, title in enumerate(titles):
        match = _TITLE.fullmatch(folded(title))
        if match and (name := match[1]) in columns:
            units = _UNITS.get(name, {match[2]: 1.0})
            if name in places:
                raise InputError(f"has two columns for {name}")
            if match[2] not in units:
                raise InputError(f"{name} is in {', '.join(filter(None, units))}, not '{match[2]}'")
            places[name] = place, units[match[2]]
    if missing := [name for name in required if name not in places]:
        raise InputError(
            f"has no column {' or '.join(missing)}; one row must have the titles"
            f" {', '.join(name for name in columns if name != 'marker')}"
        )
    return places


def _number(numbers: Numbers, row: int, name: str, cell: str) -> float:
    try:
        value = float(numbers.read(cell, {}, row, name)[0])
    except InputError:
        value = math.nan
    if not abs(value) < _LARGEST:
        raise InputError(f"{name} must be a number, not {quoted(cell)}")
    return value
