"""Finds the table in a flow file: its sheet, its header and its columns."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from cfosr_allocator import InputError, Line
from cfosr_allocator.model.camera import Camera
from cfosr_allocator.model.table import Table
from cfosr_records.tables.columns import ColumnChoice, positions_named
from cfosr_records.tables.sample import SAMPLE_ROWS, Sample
from cfosr_records.tables.sheets import Row, Sheet, open_sheets
from cfosr_records.tables.titles import UNITS, Claim, Column, meaning, near_miss, usual_title

MAX_TITLE_ROWS = 50
REQUIRED = ("time", "y", "kind")

_MOT_TITLES = ("frame", "track", "left", "top", "width", "height", "confidence", "class")
_MOT_ROW = re.compile(r"\d+(\.0*)? -?\d+(\.0*)?( -?[\d.]+([eE][+-]?\d+)?){4,8}", re.ASCII)
_NUMBER = re.compile(r"-?[.,]?\d")


class SheetTable(NamedTuple):
    """A sheet's columns, and its rows from the header down. ``body`` is read once.

    A file that has no header gets one with the number 0.
    """

    sheet: Sheet
    above: Sequence[Row]
    header: Row
    body: Iterator[Row]
    sample: Sample
    choice: ColumnChoice
    columns: Mapping[str, Column]
    other_sheets: Sequence[str]

    def reading(self, fields: Sequence[str]) -> "SheetTable":
        """Return the table with only these fields, or raise InputError if one has two columns."""
        columns = {field: column for field, column in self.columns.items() if field in fields}
        for field in sorted(columns.keys() & self.choice.ties.keys()):
            cause = f"gives the {field} again, after {columns[field].title}, with other values"
            advice = f"delete one, or name the right one as table.columns.{field} in the line file"
            raise self.error(f"{cause}; {advice}", self.choice.ties[field].title)
        return self._replace(columns=columns)

    def lack_of(self, field: str) -> str:
        """Say how the table can get a column that it needs."""
        advice = f"or name it as table.columns.{field} in the line file"
        hint = near_miss(self.header.cells, field) or f"add a column {usual_title(field)}"
        return f"{hint}, {advice}"

    def require(self, field: str, otherwise: str = "") -> None:
        """Raise InputError unless the table has a field."""
        if field not in self.columns:
            cause = f"the header has no column {usual_title(field)}"
            raise self.error("; ".join(filter(None, [cause, self.lack_of(field), otherwise])))

    def error(self, cause: str, column: str = "") -> InputError:
        """Return an error about the header."""
        return self.sheet.error(max(self.header.number, 1), cause, column)


def open_table(path: Path, line: Line | None) -> SheetTable:
    """Find the table in a file, or raise InputError."""
    settings, camera = (line.table, line.camera) if line else (Table(), Camera())
    sheets = open_sheets(path)
    sheet, top = _find_header(path, sheets, settings) or _without_header(path, sheets, settings)
    others = [s.form for s in sheets if not s.separator and s is not sheet and any(s.rows())]
    header = top[-1]
    rows = itertools.dropwhile(lambda row: row.number <= header.number, sheet.rows())
    sample = Sample(list(itertools.islice(rows, SAMPLE_ROWS)), camera)
    if not sample.rows:
        raise sheet.error(header.number, "the header has no objects below it")
    try:
        choice = ColumnChoice(header.cells, sample, settings)
    except InputError as error:
        raise sheet.error(max(header.number, 1), str(error)) from None
    body = itertools.chain(sample.rows, rows)
    return SheetTable(sheet, top[:-1], header, body, sample, choice, choice.columns, others)


def _find_header(
    path: Path, sheets: Sequence[Sheet], settings: Table
) -> tuple[Sheet, list[Row]] | None:
    found = [(sheet, top) for sheet in sheets if (top := _down_to_header(sheet, settings))]
    whole = [s.form for s, top in found if _is_whole(top[-1], settings) and not s.separator]
    if len(whole) > 1:
        raise InputError(f"{path}: {' and '.join(whole[:2])} both hold a flow; hide or move one")
    return max(found, key=lambda entry: _likeness(entry[1][-1], settings), default=None)


def _top_rows(sheet: Sheet) -> Iterator[Row]:
    count = 0
    try:
        for count, row in enumerate(itertools.islice(sheet.rows(), MAX_TITLE_ROWS), 1):  # noqa: B007
            yield row
    except InputError:
        # With the wrong separator, a good file may not split.
        if not (count and sheet.separator) and sheet.separator != " ":
            raise


def _down_to_header(sheet: Sheet, settings: Table) -> list[Row]:
    """Return the rows down to the first whole header, or else to the most likely one."""
    top = []
    for row in _top_rows(sheet):
        top.append(row)
        if _is_whole(row, settings):
            return top
    best = max(top, key=lambda row: _likeness(row, settings), default=None)
    return top[: top.index(best) + 1] if best and _likeness(best, settings) >= 2 else []


def _fields(row: Row, settings: Table, poorest: Claim) -> set[str]:
    titles = [cell for cell in row.cells if not _NUMBER.match(cell)]
    named = {
        f
        for f, name in settings.columns.items()
        if not name.isdecimal() and positions_named(name, titles)
    }
    return named | {said.field for said in map(meaning, titles) if said and said.claim <= poorest}


def _is_whole(row: Row, settings: Table) -> bool:
    return _fields(row, settings, Claim.RUN_TOGETHER).issuperset(REQUIRED)


def _likeness(row: Row, settings: Table) -> int:
    return len(_fields(row, settings, Claim.ENDING)) + len(UNITS) * _is_whole(row, settings)


def _without_header(
    path: Path, sheets: Sequence[Sheet], settings: Table
) -> tuple[Sheet, list[Row]]:
    """Find a table whose columns the line file gives by number, or one in MOTChallenge's form."""
    numbers = {f: int(name[:9]) for f, name in settings.columns.items() if name.isdecimal()}
    across = numbers.get("y") or numbers.get("y_min")
    for sheet in sorted(sheets, key=lambda s: s.separator in (",", " ")):  # Cells may hold these
        top = list(_top_rows(sheet))
        for index, (_, cells) in enumerate(top):
            if across and len(cells) >= max(numbers.values()) and _NUMBER.match(cells[across - 1]):
                has_titles = index and len(top[index - 1].cells) == len(cells)
                before = top[index - 1].number if index else 0
                return sheet, top[:index] if has_titles else [_numbered(before, len(cells))]
        if top and _MOT_ROW.fullmatch(" ".join(cells := top[0].cells).strip()) and len(cells) > 1:
            has_class = not settings.kind and any(c[:1].isdigit() for c in cells[7:8])
            return sheet, [_numbered(0, len(cells), _MOT_TITLES[: 7 + has_class])]
    cause = f"has no header in its first {MAX_TITLE_ROWS} rows"
    advice = f"a flow needs the columns {', '.join(map(usual_title, REQUIRED))}"
    raise InputError(
        f"{path}: {cause}; {advice}, as CSV or on a visible sheet of an .xlsx;"
        " other titles, or column numbers, go under table.columns in the line file"
    )


def _numbered(row: int, width: int, titles: Sequence[str] = ()) -> Row:
    return Row(row, [*titles, *map(str, range(len(titles) + 1, width + 1))][:width])
