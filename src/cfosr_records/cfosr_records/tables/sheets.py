"""Opens a CSV file or an Excel workbook as rows of text."""

import csv
import functools
import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from cfosr_allocator import InputError
from cfosr_allocator.support.files.text import MEGABYTE, decode, read_bytes

MAX_BYTES = 128 * MEGABYTE
MAX_ROWS = 2_000_000
MAX_COLUMNS = 256

SEPARATORS = {
    ",": "commas",
    ";": "semicolons",
    "\t": "tabs",
    "|": "bars",
    "，": "full-width commas",
    "；": "full-width semicolons",
    " ": "spaces",
}
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    """A row that is not empty, numbered as a spreadsheet shows it. Its cells are trimmed."""

    number: int
    cells: list[str]


class Sheet(NamedTuple):
    """Where a table may be: a workbook's sheet, or a text file split at one separator."""

    place: str
    form: str
    separator: str
    records: Callable[[], Iterator[list[str]]]
    encoding: str = ""

    def rows(self) -> Iterator[Row]:
        """Yield the rows from the top, or raise InputError."""
        number = 0
        try:
            for number, cells in enumerate(self.records(), 1):
                if number > MAX_ROWS:
                    raise _too_long(self.place)
                if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
                    raise self.error(number, f"is past the limit of {MAX_COLUMNS} columns")
                if any(cells):
                    yield Row(number, cells)
        except csv.Error:
            cause = f"a cell runs past {csv.field_size_limit():,} characters; is a quote left open?"
            raise self.error(number + 1, cause) from None

    def error(self, row: int, cause: str, column: str = "") -> InputError:
        """Return the error about a row, or about one of its cells."""
        return InputError(f"{self.place}, row {row}{column and f', column {column}'}: {cause}")


def open_sheets(path: Path) -> list[Sheet]:
    """Return the ways to read a file, which is told by its content and not by its name."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(_OLD_OFFICE):
        cause = "is an old .xls workbook or has a password; save it as plain .xlsx or as CSV"
        raise InputError(f"{path}: {cause}")
    if data.startswith(_ZIP):
        from cfosr_records.tables.workbook import Workbook

        book = Workbook(data, path)
        return [
            Sheet(
                f"{path}, sheet {title!r}",
                f"Excel sheet {title!r}",
                "",
                functools.partial(book.records, title),
            )
            for title in book.titles
        ]
    text, encoding = decode(data, path, lenient=True)
    if not text or text.isspace():
        raise InputError(f"{path}: is empty")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise _too_long(str(path))
    data = text.encode()
    return [
        Sheet(
            str(path),
            f"{encoding} text with {name}",
            sign,
            functools.partial(_split, data, sign),
            encoding,
        )
        for sign, name in SEPARATORS.items()
    ]


def _split(data: bytes, separator: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        yield list(map(str.strip, cells))


def _too_long(place: str) -> InputError:
    return InputError(f"{place}: is past the limit of {MAX_ROWS:,} rows; split it")
