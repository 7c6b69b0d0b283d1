"""How fast flow files are read: scripts/run python benchmarks/flow_reading.py [ROWS].

Times are CPU time, and each is also given as a ratio to splitting the clean file with `csv`.
"""

import csv
import datetime as dt
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import openpyxl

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
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path)


def _split(path: Path) -> int:
    with path.open(encoding="utf-8", newline="") as file:
        return sum(map(len, csv.reader(file)))


def _seconds(read: Callable[[Path], object], path: Path) -> float:
    start = time.process_time()
    read(path)
    return time.process_time() - start


def main(count: int) -> None:
    """Print a line for each form of a synthetic flow."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("seconds.csv", "timestamps.csv", "seconds.xlsx"):
            path = Path(folder, name)
            _write(path, _rows(count, stamped=name.startswith("timestamps")))
            seconds = _seconds(read_flow, path)
            ratio = seconds / _seconds(_split, Path(folder, "seconds.csv"))
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"{name:<15}{count:,} rows  {seconds:5.1f} s  {ratio:4.0f} x csv  {peak:.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200_000)
