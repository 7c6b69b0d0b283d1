"""The files that a run writes."""

import contextlib
import itertools
import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from cfosr_allocator import BeltState, InputError
from cfosr_records.reports.page import Page
from cfosr_records.reports.recorded import plant_figures, recording_sections
from cfosr_records.reports.run import run_page
from cfosr_records.results.result import Result
from cfosr_records.tables.writing import write_csv, write_json

FORMAT = 1

_PICK_COLUMNS = ("id", "arm", "depart_s", "meet_s", "free_s", "outcome", "x_m", "y_m", "detail")
_STEADY_ROW = 1.0  # [s] Between the rows of belt.csv
_RAMP_ROW = 0.1  # [s] The same on a ramp, where a straight line between rows must still hold
_MOST_ROWS = 100_000  # Of one stretch of the belt's motion


def summary(result: Result) -> dict[str, Any]:
    """Return the content of summary.json."""
    return {
        "format": FORMAT,
        "policy": result.policy,
        "seed": result.seed,
        "disturbances": result.disturbances,
        "complete": result.complete,
        "start_s": round(result.start, 6),
        "end_s": round(result.end, 6),
        **asdict(result.metrics),
        "throughput": result.throughput,
        "fates": Counter(map(str, result.fates.values())),
        "warnings": list(result.warnings),
        **({} if result.grip_errors is None else {"drivers": _grip_figures(result.grip_errors)}),
        **({"plant": sim} if (sim := plant_figures(result)) else {}),
    }


def _grip_figures(errors: Sequence[float]) -> dict[str, float]:
    return {
        "grips": len(errors),
        "grip_error_mean_m": round(sum(errors) / max(len(errors), 1), 6),
        "grip_error_max_m": round(max(errors, default=0.0), 6),
    }


def prepare_folder(folder: str | Path) -> Path:
    """Make sure that results can be written, before the work that produces them."""
    path = Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except FileExistsError:
        raise InputError(f"{path}: is a file, and results need a folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot hold results: {error.strerror}") from None
    return path


def write_result(result: Result, folder: str | Path) -> None:
    """Write picks.csv, objects.csv, belt.csv, summary.json, report.html, and any paths.csv.

    Args:
        result: What ``evaluate`` returned.
        folder: Where to write them. It is made if it is missing, and earlier results are replaced.

    Raises:
        InputError: If a file cannot be written.

    """
    folder = Path(folder)
    write_tables(result, folder)
    write_summary(folder, summary(result), lambda: run_page(result, recording_sections(result)))


def write_summary(folder: Path, figures: dict[str, Any], page: Callable[[], Page]) -> None:
    """Write summary.json and then report.html, so that the figures survive if the page fails."""
    write_json(folder / "summary.json", figures)
    with contextlib.suppress(OSError):  # An earlier run's page must not stand beside these figures
        (folder / "report.html").unlink()
    page().write(folder / "report.html")


def write_tables(result: Result, folder: Path) -> None:
    """Write picks.csv, objects.csv and belt.csv, and paths.csv if the result has paths."""
    line = result.line
    write_csv(
        folder / "picks.csv",
        (*_PICK_COLUMNS, "grip_s", "release_s"),
        (
            (
                p.id,
                p.arm,
                *map(_micro, (p.depart, p.meet, p.free)),
                p.outcome,
                _micro(p.x),
                p.y,
                p.detail,
                *("" if time is None else _micro(time) for time in (p.grip, p.release)),
            )
            for p in result.picks
        ),
    )
    _write_paths(result, folder / "paths.csv")
    write_csv(
        folder / "objects.csv",
        ("id", "fate", "kind", "time_s", "y_m", "income"),
        (
            (
                item.id,
                result.fates[item.id],
                item.kind,
                _micro(result.belt.time_at(item.travel)),
                item.y,
                _micro(line.income(item)),
            )
            for item in result.objects
        ),
    )
    write_csv(
        folder / "belt.csv",
        ("time_s", "travel_m", "speed_m_s"),
        ([_micro(v) for v in (b.time, b.travel, b.speed)] for b in _belt_states(result)),
    )


def _write_paths(result: Result, path: Path) -> None:
    if result.paths is None:
        with contextlib.suppress(OSError):  # An earlier run's must not stand beside these picks
            path.unlink()
        return
    write_csv(
        path,
        ("time_s", "arm", "x_m", "y_m", "z_m", "yaw_rad", "gap_m"),
        (
            (f"{time:.6f}", arm, *[f"{value:.6f}" for value in pose])
            for arm, rows in result.paths.items()
            for time, *pose in (rows.round(6) + 0.0).tolist()  # Adding zero turns -0.0 into 0.0
        ),
    )


def _belt_states(result: Result) -> Iterator[BeltState]:
    """Yield the belt's state at every change of its motion, and at even steps in between."""
    belt, (first, last) = result.belt, result.belt_period
    changes = [stretch.time for stretch in belt.stretches if first < stretch.time < last]
    moments = sorted({round(time, 6) for time in (first, *changes, last)})
    for begin, end in itertools.pairwise(moments):
        early, late = (belt.at(begin + share * (end - begin)) for share in (0.25, 0.75))
        period = _STEADY_ROW if early.speed == late.speed else _RAMP_ROW
        rows = min(math.ceil((end - begin) / period), _MOST_ROWS)
        yield from (belt.at(round(begin + (end - begin) * row / rows, 6)) for row in range(rows))
    yield belt.at(moments[-1])


def _micro(value: float) -> str:
    return f"{round(value, 6) + 0.0:.6f}"  # Adding zero turns -0.0 into 0.0
