"""Plots as strips over one horizontal axis, for pages that cannot wait for Matplotlib.

The marks are SVG that stretches with the page. The text is HTML, so it keeps its size on a phone.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfosr_records.reports.blocks import Widget

_SIDE = 1000  # Of the viewBox in strips.html
_MOST_TICKS = 8


class Axis(NamedTuple):
    """A range of values. Its labels count in multiples of ``unit``, from ``origin``."""

    low: float
    high: float
    label: str = ""
    unit: float = 1.0
    origin: float = 0.0

    def share(self, values: ArrayLike) -> NDArray[np.float64]:
        """Return where values lie on the axis, from 0 to 1."""
        shares = (np.asarray(values, dtype=np.float64) - self.low) / (self.high - self.low)
        return np.clip(shares, 0.0, 1.0)

    def ticks(self, most: int = _MOST_TICKS) -> list[tuple[float, str]]:
        """Return round values, each as its place in percent and its label."""
        low, high = ((end - self.origin) / self.unit for end in (self.low, self.high))
        step = round_step((high - low) / most)
        counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        return [
            (round(100 * (count * step - low) / (high - low), 2), f"{count * step:.10g}")
            for count in counts
        ]


class Marks(NamedTuple):
    """An SVG path, filled or else drawn as dots. With a label, it is in the legend."""

    label: str
    colour: str
    path: str
    dotted: bool = False


class Strip(NamedTuple):
    """One row of a plot, ``height`` lines of text high, with a ``note`` on its right."""

    label: str
    marks: Sequence[Marks]
    height: float = 1.5
    y_axis: Axis | None = None
    note: str = ""


def plot(x_axis: Axis, strips: Sequence[Strip], caption: str) -> Widget:
    """Return strips over a shared axis as a block."""
    shown = (marks for strip in strips for marks in strip.marks if marks.label and marks.path)
    legend = {marks.label: marks.colour for marks in shown}
    values = {"x_axis": x_axis, "strips": strips, "legend": legend, "caption": caption}
    return Widget("strips.html", values, ["strips.css"])


def boxes(left: ArrayLike, right: ArrayLike, low: ArrayLike = 0.0, high: ArrayLike = 1.0) -> str:
    """Return the path of rectangles, given in shares of a strip. Empty ones are left out."""
    sides = np.broadcast_arrays(*(np.atleast_1d(side) for side in (left, right, low, high)))
    return "".join(
        f"M{x0:.1f} {_SIDE - y0:.0f}H{x1:.1f}V{_SIDE - y1:.0f}H{x0:.1f}z"
        for x0, x1, y0, y1 in (np.column_stack(sides) * _SIDE).tolist()
        if x1 > x0 and y1 > y0
    )


def dots(x: ArrayLike, y: ArrayLike) -> str:
    """Return the path of points, given in shares of a strip."""
    points = np.column_stack([np.atleast_1d(x), np.atleast_1d(y)]) * _SIDE
    return "".join(f"M{across:.1f} {_SIDE - up:.0f}h.01" for across, up in points.tolist())


def stacked(
    edges: NDArray[np.float64], layers: Sequence[tuple[str, str, ArrayLike]], gap: float = 0.12
) -> list[Marks]:
    """Return stacked columns between edges. A layer is a label, a colour and its heights."""
    inset = np.diff(edges) * gap / 2
    floor = np.zeros(len(edges) - 1)
    marks = []
    for label, colour, heights in layers:
        top = floor + np.asarray(heights)
        marks.append(Marks(label, colour, boxes(edges[:-1] + inset, edges[1:] - inset, floor, top)))
        floor = top
    return marks


def round_step(least: float) -> float:
    """Return the smallest of 1, 2 and 5 times a power of ten that is at least ``least``."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))
