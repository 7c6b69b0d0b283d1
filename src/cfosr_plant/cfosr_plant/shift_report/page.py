"""The page of a shift report: a run's page, with the alerts, stops and outages in front."""

from collections.abc import Iterable, Sequence

import numpy as np

from cfosr_allocator.support.wording import counted, duration, percent
from cfosr_plant.shift_report.shift import Shift
from cfosr_plant.times_of_day import date_and_time, time_of_day
from cfosr_records.counts.arms import FAULT, SILENT
from cfosr_records.counts.journal import Period
from cfosr_records.reports import Block, Headline, Page, Section, Table, palette
from cfosr_records.reports.run import overview, tables
from cfosr_records.reports.run.columns import RunColumns
from cfosr_records.reports.run.plots import time_axis
from cfosr_records.reports.strips import Marks, Strip, boxes, dots, plot

MOST_LISTED = 30

_THINNEST = 0.002  # Of the plot's width, so that a short stop in a long shift still shows
_LIMITS = (
    "The figures count the objects that the camera reported and did not retract. A pick is one "
    "that its arm reported. What the camera never saw is in no figure."
)


def shift_page(shift: Shift) -> Page:
    """Return the report."""
    result, run, journal = shift.result, RunColumns(shift.result), shift.journal
    metrics = result.metrics
    lead = (
        f"What the line did from {date_and_time(shift.begin)} to {date_and_time(shift.end)}, "
        f"according to {counted(len(shift.bags), 'rosbag')}. {_LIMITS}"
    )
    headlines = [
        *overview.headlines(run),
        Headline("Alerts", f"{len(journal.alerts):,}", "for uncaught sundries"),
        Headline("Belt stops", f"{len(journal.stops):,}", f"{_total(journal.stops)} in all"),
        Headline("Arm outages", f"{len(journal.outages):,}", f"{_total(journal.outages)} in all"),
        Headline("Throughput", percent(result.throughput), "of the belt's nominal travel"),
    ]
    line = [] if shift.line_is_estimated else [Section("The line", [tables.line_table(run)])]
    sections = [
        Section("Stops and outages", _interruptions(shift, run.origin)),
        Section("Alerts", [_alerts(shift)]),
        *overview.work_sections(run),
        *line,
        Section("Reading the figures", overview.definitions(result)),
    ]
    title = f"Shift report: {metrics.picked:,} of {counted(metrics.objects, 'object')} picked"
    return Page(title, lead, headlines, sections, _notes(shift, run))


def _notes(shift: Shift, run: RunColumns) -> list[str]:
    notes = [f"Warning: {warning}" for warning in shift.result.warnings]
    if gaps := shift.journal.gaps:
        notes.append(f"Data is missing for {_total(gaps)}, in {counted(len(gaps), 'gap')}.")
    if pending := int((~run.objects.settled).sum()):
        notes.append(
            f"The figures leave out {counted(pending, 'object')} on the line when the data ended."
        )
    if run.origin:
        notes.append(f"Times in the plots count from {date_and_time(run.origin)}.")
    return notes


def _total(periods: Iterable[Period]) -> str:
    return duration(sum(period.seconds for period in periods))


def _interruptions(shift: Shift, origin: float) -> list[Block]:
    journal, arms = shift.journal, shift.result.line.arms
    axis = time_axis(shift.begin, max(shift.end, shift.begin + 1), origin)

    def marks(label: str, colour: str, periods: Sequence[Period]) -> Marks:
        left = axis.share([period.start for period in periods])
        right = np.maximum(axis.share([period.end for period in periods]), left + _THINNEST)
        return Marks(label, colour, boxes(left, right, 0.1, 0.9))

    gaps = marks("No data", palette.GREY, journal.gaps)
    raised = np.unique(axis.share([record.alert.time for record in journal.alerts]).round(3))
    alerts = Marks("Alert", palette.INK, dots(raised, np.full_like(raised, 0.5)), dotted=True)
    stopped = marks("Belt stopped", palette.ORANGE, journal.stops)
    strips = [Strip("Belt", [gaps, stopped, alerts], note=_total(journal.stops))]
    for arm in arms:
        own = [period for period in journal.outages if period.arm == arm.name]
        layers = [
            marks(f"Arm {word}", colour, [period for period in own if period.cause == cause])
            for cause, word, colour in (
                (FAULT, "at fault", palette.RED),
                (SILENT, "silent", palette.PURPLE),
            )
        ]
        strips.append(Strip(arm.name, [gaps, *layers], note=_total(own)))
    return [
        plot(axis, strips, "When the belt stood and when each arm was out, with the total time."),
        _longest(journal.stops, "stop", "stops.csv") or "The belt did not stop.",
        _longest(journal.outages, "outage", "outages.csv") or "No arm was out.",
    ]


def _longest(periods: Sequence[Period], noun: str, file: str) -> Table | None:
    longest = sorted(periods, key=lambda period: -period.seconds)[:MOST_LISTED]
    rows = [
        [period.arm or "Belt", time_of_day(period.start), duration(period.seconds), period.cause]
        for period in sorted(longest, key=lambda period: period.start)
    ]
    caption = f"{counted(len(periods), noun)}."
    if len(periods) > MOST_LISTED:
        caption = f"The longest {MOST_LISTED} of {caption} {file} has them all."
    return Table(["What", "From", "For", "Cause"], rows, caption) if rows else None


def _alerts(shift: Shift) -> Block:
    records = list(shift.journal.alerts)
    rows = [
        [
            time_of_day(record.alert.time),
            record.alert.object.id,
            str(record.alert.object.kind),
            record.alert.reason,
            "–" if record.acknowledged_at is None else time_of_day(record.acknowledged_at),
            shift.fate_of(record).replace("_", " "),
        ]
        for record in records[:MOST_LISTED]
    ]
    caption = f"{counted(len(records), 'alert')}."
    if len(records) > MOST_LISTED:
        caption = f"The first {MOST_LISTED} of {caption} alerts.csv has them all."
    header = ["Raised", "Id", "Kind", "Reason", "Acknowledged", "What became of it"]
    return Table(header, rows, caption) if rows else "No alert was recorded."
