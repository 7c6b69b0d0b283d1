"""How fast flow files are read: scripts/run python benchmarks/flow_reading.py [ROWS].

Times are CPU time, and each is also given as a ratio to splitting the clean file with `csv`.
"""

import csv
import datetime as dt
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl
from measure import isolated, timed

from cfosr_sim import read_flow

_START = dt.datetime(2024, 5, 31, 8)


def _rows(count: int, *, stamped: bool) -> Iterator[list[object]]:
    yield ["id", "timestamp" if stamped else "time_s", "y_mm", "kind", "mass_kg", "yaw_rad"]
    for i in range(count):
        seconds = round(10 + i * 0.432, 3)
        when = _START + dt.timedelta(seconds=seconds) if stamped else seconds
        yield [i, when, i * 37 % 800, "矸石", (50 + i * 53 % 2500) / 100, i % 157 / 100]


def _write(path: Path, rows: Iterator[list[object]]) -> None:
    if path.suffix == ".csv":
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    book = openpyxl.Workbook()  # Unlike a write-only one it declares its size, as Excel's do
    book.remove(book.active)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path)


def _split(path: Path) -> int:
    with path.open(encoding="utf-8", newline="") as file:
        return sum(map(len, csv.reader(file)))


def _read(path: Path) -> float:
    return timed(read_flow, path)[1]


def main(count: int) -> None:
    """Print a line for each form of a synthetic flow."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("seconds.csv", "timestamps.csv", "seconds.xlsx"):
            path = Path(folder, name)
            _write(path, _rows(count, stamped=name.startswith("timestamps")))
            seconds, peak = isolated(_read, path)
            ratio = seconds / timed(_split, Path(folder, "seconds.csv"))[1]
            print(f"{name:<15}{count:,} rows  {seconds:5.1f} s  {ratio:4.0f} x csv  {peak:.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200_000)
