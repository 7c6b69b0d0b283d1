"""Writes CSV and JSON for other programs to read."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from cfosr_allocator.support.files.text import write_atomically

_FORMULA = re.compile(r"[\t\r]|\s*[=@＝＠＋－]|\s*[+-](?!\d*\.?\d+([eE][+-]?\d+)?\Z)")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table. Text that a spreadsheet would run as a formula gets an apostrophe in front.

    Excel takes a file for UTF-8 only if it has a byte-order mark, which trips many other programs.
    So there is one only where the table is not all ASCII.
    """
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    text = table.getvalue()
    with write_atomically(path) as file:
        file.write(text if text.isascii() else f"\ufeff{text}")


def write_json(path: Path, document: Any) -> None:
    """Write a document."""
    with write_atomically(path) as file:
        json.dump(document, file, indent=2, ensure_ascii=False, allow_nan=False)
        file.write("\n")


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
