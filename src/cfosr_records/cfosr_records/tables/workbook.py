"""Reads the cells of an .xlsx workbook as text."""

import contextlib
import datetime as dt
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl

from cfosr_allocator import InputError
from cfosr_allocator.support.files.text import MEGABYTE
from cfosr_records.tables.quantities import StoredNumber

MAX_UNPACKED_BYTES = 256 * MEGABYTE
MAX_EXPANSION = 100

_BATCH = 64
_DAY_ZERO = (dt.datetime(1899, 12, 31), dt.datetime(1904, 1, 1))  # Of Excel's two calendars
_LONGEST_DURATION = dt.timedelta(hours=1000)


class Workbook:
    """The visible sheets of a workbook, streamed. A formula gives the value that Excel stored."""

    def __init__(self, data: bytes, path: Path) -> None:
        self._data = data
        self._path = path
        with self._reading():
            self._check_expansion()
            self._book = self._open(results=False)
            sheets = self._book.worksheets
            self.titles = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    def records(self, title: str) -> Iterator[list[str]]:
        """Yield every row of a sheet, or raise InputError."""
        rows = self._rows(title)
        while True:
            with self._reading():  # Warning filters are global, so never yield from inside
                batch = list(itertools.islice(rows, _BATCH))
            if not batch:
                return
            yield from batch

    def _rows(self, title: str) -> Iterator[list[str]]:
        # Among stored results, a formula that was never calculated looks like an empty cell. So
        # read the formulas, and from the first of them on read the results alongside.
        results = None
        for number, values in enumerate(_whole(self._book[title]).values, 1):
            if results is None and any(map(_is_formula, values)):
                results = _whole(self._open(results=True)[title]).iter_rows(min_row=number)
            shown = values if results is None else map(_result, values, next(results))
            yield [_text(value) for value in shown]

    def _open(self, *, results: bool) -> Any:
        source = io.BytesIO(self._data)
        return openpyxl.load_workbook(source, read_only=True, data_only=results, keep_links=False)

    def _check_expansion(self) -> None:
        """Refuse by the declared sizes, beyond which zipfile never unpacks."""
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > min(MAX_UNPACKED_BYTES, MAX_EXPANSION * len(self._data)):
            raise InputError(
                f"{self._path}: unpacks to {size / MEGABYTE:,.0f} MB, past the limit of "
                f"{MAX_UNPACKED_BYTES // MEGABYTE} MB or {MAX_EXPANSION} times its size; "
                "save the sheet as CSV"
            )

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # They are about styles and drawings
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl has no error class: damage raises anything
            cause = "is damaged, or is not an .xlsx workbook; save it again as .xlsx or as CSV"
            raise InputError(f"{self._path}: {cause}") from error


def _whole(sheet: Any) -> Any:
    sheet.reset_dimensions()  # Some programs declare too few rows, and the rest would be dropped
    return sheet


def _is_formula(value: object) -> bool:
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")


def _result(formula: object, cell: Any) -> object:
    """Return a cell's stored result, or its formula if it has none."""
    if cell.value is None and cell.data_type != "str":
        return getattr(formula, "text", formula)
    return cell.value


def _text(value: object) -> str:
    if value is None:
        return ""
    if type(value) in (int, float):
        return StoredNumber(value)
    if isinstance(value, dt.datetime):
        # A duration past 24 h comes as a date under a time's format, and with openpyxl 3.1.2.
        spans = (value - zero for zero in _DAY_ZERO)
        value = next((span for span in spans if dt.timedelta() < span < _LONGEST_DURATION), value)
    if isinstance(value, dt.timedelta):
        return f"{value.days * 24 + value.seconds // 3600}:{str(value).split(':', 1)[1]}"
    return str(value).strip()
