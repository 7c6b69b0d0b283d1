"""The plots of a run. Their size does not grow with its length."""

import math

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator import Arm
from cfosr_allocator.support.wording import duration, percent
from cfosr_records.reports import palette
from cfosr_records.reports.blocks import Widget
from cfosr_records.reports.palette import ARM_COLOURS
from cfosr_records.reports.run.columns import PickColumns, RunColumns
from cfosr_records.reports.strips import Axis, Marks, Strip, boxes, dots, plot, round_step, stacked

MOST_BARS = 250  # For one arm; more would be thinner than a pixel or two
MOST_DOTS = 2000

_FEWEST_COLUMNS = 24
_MOST_COLUMNS = 64
_FINE_COLUMNS = 200
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)  # [s]
_ZONE = "#e3ebf3"

Layer = tuple[str, str, NDArray[np.bool_]]


def flow_plot(run: RunColumns) -> Widget:
    """Plot the objects that arrive in each period by their fate, and the belt's speed."""
    axis, period = _clock(run)
    times = np.linspace(axis.low, axis.high, round((axis.high - axis.low) / period) + 1)
    belt, objects = run.result.belt, run.objects
    layers = [
        ("Gangue picked", palette.BLUE, objects.gangue & objects.picked),
        ("Sundries picked", palette.GREEN, ~objects.gangue & objects.picked),
        ("Gangue missed", palette.ORANGE, objects.gangue & objects.missed),
        ("Sundries missed", palette.INK, ~objects.gangue & objects.missed),
        ("Pending", palette.GREY, ~objects.settled),
    ]
    travels = np.array([belt.at(time).travel - run.entry for time in times])
    travels[0] = -math.inf  # Rounding must not lose the first object
    label = "Objects per " + duration(period).replace(" ", "\N{NO-BREAK SPACE}")
    arrivals = _histogram(label, axis.share(times), travels, objects.travel, layers)
    caption = "Objects as they reach the first zone, by what became of them, and the belt's speed."
    return plot(axis, [arrivals, _speed_strip(run, axis)], caption)


def timeline_plot(run: RunColumns) -> Widget:
    """Plot each attempt of each arm or, where they are too many, the arm's busy share."""
    axis, _ = _clock(run)
    detailed = all(len(picks.depart) <= MOST_BARS for _, picks in run.arms)
    draw = _attempts if detailed else _busy_shares
    busy = run.result.metrics.utilisation
    strips = [
        Strip(arm.name, draw(arm, picks, axis), note=f"{percent(busy[arm.name])} busy")
        for arm, picks in run.arms
    ]
    period = duration((axis.high - axis.low) / _FINE_COLUMNS)
    caption = (
        "Each bar is one attempt, from the arm's departure until it is free again."
        if detailed
        else f"Each column is the share of {period} that the arm spent on attempts."
    )
    return plot(axis, strips, caption)


def places_plot(run: RunColumns) -> Widget:
    """Plot where tools met their objects: from above, and for each arm along its zone."""
    axis = Axis(run.entry, run.line.end, "Position along the belt, x (m)")
    strips = [_top_view(run, axis)]
    for arm, picks in run.arms:
        zone = axis.share(arm.zone)
        columns = min(max(round((zone[1] - zone[0]) * 100), 4), 40)
        edges = np.linspace(*arm.zone, columns + 1)
        counts = np.histogram(np.clip(picks.x[picks.picked], *arm.zone), edges)[0]
        layer = (_picked_by(arm), ARM_COLOURS[arm.type], counts / max(counts.max(), 1))
        marks = [Marks("Zone", _ZONE, boxes(*zone)), *stacked(axis.share(edges), [layer])]
        strips.append(Strip(arm.name, marks, note=f"{counts.sum():,} picked"))
    stride = _dot_stride(run)
    sample = f" (one attempt in {stride:,})" if stride > 1 else ""
    caption = (
        f"Where tools met their objects: seen from above{sample}, and counted along each arm's "
        "zone, each row to its own scale."
    )
    return plot(axis, strips, caption)


def mass_plot(run: RunColumns) -> Widget:
    """Plot the settled gangue by mass, picked and missed. There must be some."""
    objects = run.objects
    heaviest = objects.mass[objects.gangue & objects.settled].max()
    width = round_step(max(heaviest / 40, 0.001))
    edges = width * np.arange(math.floor(heaviest / width) + 2, dtype=np.float64)
    axis = Axis(0.0, edges[-1], "Mass of a piece (kg)")
    layers = [
        ("Picked", palette.BLUE, objects.gangue & objects.picked),
        ("Missed", palette.ORANGE, objects.gangue & objects.missed),
    ]
    strip = _histogram("Pieces of gangue", axis.share(edges), edges, objects.mass, layers)
    return plot(axis, [strip], "Gangue by mass. A light piece left behind costs the least income.")


def time_axis(low: float, high: float, origin: float) -> Axis:
    """Return an axis of time in a unit that suits its length, labelled from ``origin``."""
    span = high - low
    unit, symbol = (1, "s") if span <= 1200 else (60, "min") if span <= 5 * 3600 else (3600, "h")
    return Axis(low, high, f"Time ({symbol})", unit, origin)


def _clock(run: RunColumns) -> tuple[Axis, float]:
    """Return the time axis, and a round period that divides it."""
    result = run.result
    start = min(result.start, run.arrival(0)) if result.objects else result.start
    end = max(result.end, start + 1)
    # With only an object or two in each, columns would show nothing but chance.
    least = (end - start) / min(max(len(result.objects) / 3, _FEWEST_COLUMNS), _MOST_COLUMNS)
    period = next((s for s in _CLOCK_STEPS if s >= least), 3600 * round_step(least / 3600))
    low = run.origin + math.floor((start - run.origin) / period) * period
    high = run.origin + math.ceil((end - run.origin) / period) * period
    return time_axis(low, high, run.origin), period


def _histogram(
    label: str,
    places: NDArray[np.float64],
    edges: NDArray[np.float64],
    values: NDArray[np.float64],
    layers: list[Layer],
) -> Strip:
    counts = [np.histogram(values[chosen], edges)[0] for _, _, chosen in layers]
    y_axis = Axis(0, max(sum(counts, np.zeros(1)).max(), 4) * 1.05)
    heights = [(*layer[:2], y_axis.share(n)) for layer, n in zip(layers, counts, strict=True)]
    return Strip(label, stacked(places, heights), 10, y_axis)


def _speed_strip(run: RunColumns, axis: Axis) -> Strip:
    times = np.linspace(axis.low, axis.high, 2 * _FINE_COLUMNS + 1)
    speeds = np.diff([run.result.belt.at(time).travel for time in times]) / np.diff(times)
    y_axis = Axis(0, max(speeds.max(), run.line.belt.speed) * 1.1)
    heights = y_axis.share(speeds).round(3)
    steps = np.flatnonzero(np.diff(heights, prepend=-1.0))  # One column for each steady speed
    edges = axis.share(np.append(times[steps], times[-1]))
    marks = stacked(edges, [("", palette.GREY, heights[steps])], gap=0)
    note = f"throughput {percent(run.result.throughput)}"
    return Strip("Belt speed (m/s)", marks, 4, y_axis, note)


def _attempts(arm: Arm, picks: PickColumns, axis: Axis) -> list[Marks]:
    left, right = axis.share(picks.depart), axis.share(picks.free)
    right -= np.minimum((right - left) / 5, 0.0015)  # Keeps one pick apart from the next
    right = np.maximum(right, left + 0.001)  # Keeps a lone pick of a long run visible
    return [
        Marks(
            _picked_by(arm),
            ARM_COLOURS[arm.type],
            boxes(left[picks.picked], right[picks.picked], 0.2, 0.8),
        ),
        Marks("Failed", palette.RED, boxes(left[picks.failed], right[picks.failed])),
        _dotted("Declined", palette.INK, left[picks.declined], 0.1),
    ]


def _busy_shares(arm: Arm, picks: PickColumns, axis: Axis) -> list[Marks]:
    times = np.linspace(axis.low, axis.high, _FINE_COLUMNS + 1)
    layers = [
        (label, colour, np.diff(picks.seconds_before(times, chosen)) / np.diff(times))
        for label, colour, chosen in (
            (_picked_by(arm), ARM_COLOURS[arm.type], picks.picked),
            ("Failed", palette.RED, picks.failed),
        )
    ]
    return stacked(axis.share(times), layers, gap=0)


def _top_view(run: RunColumns, axis: Axis) -> Strip:
    across, stride = Axis(0.0, run.line.belt.width), _dot_stride(run)
    zones, picked, failed = [], [], []
    for arm, picks in run.arms:
        x, y = axis.share(picks.x[::stride]), across.share(picks.y[::stride])
        good, bad = picks.picked[::stride], picks.failed[::stride]
        zones.append(Marks("Zone", _ZONE, boxes(*axis.share(arm.zone))))
        picked.append(_dotted(_picked_by(arm), ARM_COLOURS[arm.type], x[good], y[good]))
        failed.append(_dotted("Failed", palette.RED, x[bad], y[bad]))
    return Strip("Across the belt, y (m)", [*zones, *picked, *failed], 7, across)


def _dotted(
    label: str, colour: str, x: NDArray[np.float64], y: NDArray[np.float64] | float
) -> Marks:
    return Marks(label, colour, dots(x, np.broadcast_to(y, x.shape)), dotted=True)


def _dot_stride(run: RunColumns) -> int:
    return max(math.ceil(len(run.result.picks) / MOST_DOTS), 1)


def _picked_by(arm: Arm) -> str:
    return f"Picked by a {arm.type} arm"
