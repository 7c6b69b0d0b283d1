"""Checks that the rows of a flow file are rows of objects, and that their cells line up."""

import re
from collections.abc import Iterator

from cfosr_allocator import Kind
from cfosr_allocator.support.files.text import folded, quoted
from cfosr_records.tables.flow_header import SheetTable
from cfosr_records.tables.sheets import SEPARATORS, Row
from cfosr_records.tables.titles import UNITS

_TOTAL = re.compile(r"(grand |sub)?totals?\b|sum\b|average\b|mean\b|[合总小共]计|平均")


def aligned_rows(table: SheetTable) -> Iterator[Row]:
    """Yield the rows below the header with a cell for every column, or raise InputError."""
    _check_title(table)
    width = len(table.header.cells)
    first = table.header if table.choice.numbered else None
    for row in table.body:
        first = first or row
        if table.sheet.separator:
            _check_quotes(table, row)
            # A row of numbered boxes may end with its last box.
            is_cut_short = table.choice.numbered and len(row.cells) < width
            if (row is first or len(row.cells) != len(first.cells)) and not is_cut_short:
                _check_width(table, row, first)
        yield (
            row if len(row.cells) >= width else Row(row.number, (row.cells + [""] * width)[:width])
        )


def not_an_object(table: SheetTable, row: Row) -> str:
    """Say what a row that cannot be read is instead of an object, or return ""."""
    filled = [cell for cell in row.cells if cell]
    if any(Kind.named(cell) for cell in filled):
        return ""
    if total := next((cell for cell in filled if _TOTAL.match(folded(cell))), None):
        return f"{quoted(total)} marks a totals row, not an object; delete the row"
    if filled[1:] == [cell for cell in table.header.cells if cell][1:]:
        return "repeats the header; delete the row"
    units = [
        cell for cell in filled if any(folded(cell).strip("()[]") in u for u in UNITS.values())
    ]
    if len(units) > 1:
        return f"has units such as {quoted(units[0])}; put them in the header, as in y_mm"
    if len(filled) == 1:
        return f"has only {quoted(filled[0])}, which is not an object; delete the row"
    return ""


def _check_title(table: SheetTable) -> None:
    """Refuse objects above the header, where sorting a sheet can put them."""
    if not {"kind", "y"} <= table.columns.keys():
        return
    kind, y = table.columns["kind"].position, table.columns["y"].position
    for number, cells in table.above:
        if len(cells) > max(kind, y) and Kind.named(cells[kind]) and cells[y][:1].isdigit():
            cause = f"is an object above the header in row {table.header.number}; move it below"
            raise table.sheet.error(number, cause)


def _check_quotes(table: SheetTable, row: Row) -> None:
    """Refuse a cell that has swallowed the rows after it."""
    if "\n" not in (text := "".join(row.cells)) and "\r" not in text:
        return
    separator = table.sheet.separator
    for cell in row.cells:
        lines = cell.splitlines()
        parts = [part.strip('" ') for line in lines for part in line.split(separator)]
        has_object = any(map(Kind.named, parts)) and any(part[:1].isdigit() for part in parts)
        if len(lines) > 1 and has_object and cell.count(separator) >= len(row.cells) - 1:
            cause = f"{quoted(cell)} opens a quote that runs over the next rows; close it"
            raise table.sheet.error(row.number, cause)


def _check_width(table: SheetTable, row: Row, first: Row) -> None:
    """Let rows differ from the header only by empty cells at the end, and only all alike."""
    titles = table.header.cells
    named = max(position for position, title in enumerate(titles, 1) if title)
    if row is first and len(row.cells) >= named and not any(row.cells[len(titles) :]):
        return
    culprit = first if len(row.cells) == len(titles) else row
    cells, separator = culprit.cells, table.sheet.separator
    advice = "keep a separator for each empty cell"
    if len(cells) > len(titles):
        advice = f"delete the extra ones, or quote any cell that holds {SEPARATORS[separator]}"
    cause = f"{quoted(separator.join(cells))} has {len(cells)} cells under {len(titles)} titles"
    raise table.sheet.error(culprit.number, not_an_object(table, culprit) or f"{cause}; {advice}")
