"""The files of a shift report."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from cfosr_plant.shift_report.page import shift_page
from cfosr_plant.shift_report.shift import Shift
from cfosr_plant.times_of_day import date_and_time
from cfosr_records.counts.journal import Period
from cfosr_records.reports.result_files import summary, write_summary, write_tables
from cfosr_records.tables.writing import write_csv

_OF_A_SIMULATION = ("policy", "seed", "disturbances")
_PERIOD = ("start", "start_s", "end_s", "duration_s", "cause")


def shift_summary(shift: Shift) -> dict[str, Any]:
    """Return the content of summary.json: a run's figures, and the plant's events in sum."""
    journal, figures = shift.journal, summary(shift.result)
    return {
        **{key: value for key, value in figures.items() if key not in _OF_A_SIMULATION},
        "bags": [str(path).encode(errors="replace").decode() for path in shift.bags],
        "recorded_from_s": round(shift.begin, 6),
        "recorded_to_s": round(shift.end, 6),
        "retracted": shift.retracted,
        "alerts": len(journal.alerts),
        "stops": _in_sum(journal.stops),
        "outages": {
            arm.name: _in_sum([period for period in journal.outages if period.arm == arm.name])
            for arm in shift.result.line.arms
        },
        "gaps": _in_sum(journal.gaps),
    }


def write_shift(shift: Shift, folder: Path) -> None:
    """Write a run's files, and alerts.csv, stops.csv, outages.csv and gaps.csv."""
    journal = shift.journal
    write_tables(shift.result, folder)
    write_csv(
        folder / "alerts.csv",
        ("id", "kind", "time", "time_s", "x_m", "y_m", "reason", "acknowledged_s", "fate"),
        (
            (
                alert.object.id,
                alert.object.kind,
                date_and_time(alert.time),
                *_numbers((alert.time, alert.x, alert.object.y)),
                alert.reason,
                *_numbers([record.acknowledged_at]),
                shift.fate_of(record),
            )
            for record in journal.alerts
            for alert in [record.alert]
        ),
    )
    write_csv(folder / "stops.csv", _PERIOD, map(_row, journal.stops))
    write_csv(folder / "gaps.csv", _PERIOD, map(_row, journal.gaps))
    outages = sorted(journal.outages, key=lambda period: period.start)
    write_csv(folder / "outages.csv", ("arm", *_PERIOD), ((p.arm, *_row(p)) for p in outages))
    write_summary(folder, shift_summary(shift), lambda: shift_page(shift))


def _in_sum(periods: Sequence[Period]) -> dict[str, float]:
    return {"count": len(periods), "seconds": round(sum(p.seconds for p in periods), 3)}


def _row(period: Period) -> list[str]:
    times = _numbers((period.start, period.end, period.seconds))
    return [date_and_time(period.start), *times, period.cause]


def _numbers(values: Iterable[float | None]) -> list[str]:
    return ["" if value is None else f"{value:.3f}" for value in values]
