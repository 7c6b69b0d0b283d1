"""Where an object begins and ends along one axis, from boxes that often show only part of it.

Each edge is the outermost place at which enough boxes agree. A cut or buried box falls short of
it, and a rare box that is too large has too little support. If both edges move the same way, the
object is still rolling, and a line through its latest centres says where it is.
"""

import bisect
import math
from collections.abc import Sequence
from operator import mul, sub
from statistics import median, pstdev
from typing import NamedTuple

FEW = 5
"""Fewer boxes than this cannot show their own noise."""

_SIGMAS = 3.0
_MEDIAN_STEP = 0.7  # [standard deviations] The median of the smaller step of two edges
_JITTER = 0.02  # Of the length: the noise that is assumed of a few boxes
_MOST_JITTER = 0.1
_PLAIN = 10  # [boxes]


class Edges(NamedTuple):
    """Boxes along one axis, oldest first: their times, edges, and whether the image cuts them."""

    times: Sequence[float]
    lows: Sequence[float]
    highs: Sequence[float]
    cut: Sequence[int]


class Extent(NamedTuple):
    """An object along one axis.

    Attributes:
        low: [m] Its edge; likewise ``high``.
        tolerance: [m] How far noise may move an edge.
        rate: [m/s] How fast it has moved on the belt, on average; 0 if it lies still.

    """

    low: float
    high: float
    tolerance: float
    rate: float = 0.0


def fit_extent(edges: Edges, support: int, floor: float, least_to_roll: int, at: float) -> Extent:
    """Return an object's extent at a time.

    Args:
        edges: What was seen of it.
        support: How many boxes must agree on an edge.
        floor: [m] The least tolerance.
        least_to_roll: From how many whole boxes a movement is believed.
        at: [s] The time to which a movement is carried on.

    """
    _, lows, highs, _ = edges
    lengths = list(map(sub, highs, lows))
    longest = sorted(lengths)[-support]
    tolerance = floor + _SIGMAS * _noise(lows, highs, longest)
    if len(lows) >= least_to_roll and _has_shifted(lows, highs, tolerance):
        length = _outermost(lengths, support, 1.4 * tolerance)
        if moving := _rolling(edges, length, tolerance, least_to_roll, at):
            return moving
    low = -_outermost([-edge for edge in lows], support, tolerance)
    return Extent(low, _outermost(highs, support, tolerance), tolerance)


def cautious_edges(
    edges: Edges, extent: Extent, support: int, *, may_roll: bool
) -> tuple[float, float]:
    """Return the edges that an arm should reckon with.

    Boxes that are cut by a little pull an edge inwards, and those that are cut by more can feign
    a movement. So the outer boxes count for more, and only a plain movement is believed.
    """
    if extent.rate and may_roll and _is_plain(edges, extent):
        return extent.low, extent.high
    noise = extent.tolerance / (_SIGMAS + 1)
    low = sorted(edges.lows)[support - 1] + noise
    high = sorted(edges.highs)[-support] - noise
    return (low, high) if extent.rate else (min(low, extent.low), max(high, extent.high))


def _noise(lows: Sequence[float], highs: Sequence[float], length: float) -> float:
    """Return an edge's standard deviation. Of two boxes' edges, the steadier is the true one."""
    if len(lows) < FEW:
        return _JITTER * length
    # Every other box is compared, since two cameras may take turns.
    pairs = list(zip(map(sub, lows[2:], lows), map(sub, highs[2:], highs), strict=True))
    steps = sorted([low if abs(low) < abs(high) else high for low, high in pairs])
    middle, strays = len(steps) // 2, len(steps) // 4
    noise = sorted(map(abs, steps))[middle] / _MEDIAN_STEP
    if steps[strays] * steps[-1 - strays] > 0:  # What the steps have in common is no noise
        drift = steps[middle]
        rest = sorted(min(abs(low - drift), abs(high - drift)) for low, high in pairs)
        noise = min(noise, max(rest[middle] / _MEDIAN_STEP, _JITTER * length / 2))
    return min(noise, _MOST_JITTER * length) if length else noise


def _has_shifted(lows: Sequence[float], highs: Sequence[float], tolerance: float) -> bool:
    """Say whether both edges lie further one way in the later boxes than in the earlier."""
    half = len(lows) // 2
    low, high = (median(edges[-half:]) - median(edges[:half]) for edges in (lows, highs))
    return low * high > 0 and min(abs(low), abs(high)) > 0.3 * tolerance


def _outermost(values: Sequence[float], support: int, tolerance: float) -> float:
    """Return the mean of the highest cluster that has enough members."""
    ranked = sorted(values)
    centre = ranked[-support]
    for _ in range(3):
        first = bisect.bisect_left(ranked, centre - tolerance)
        members = ranked[first : bisect.bisect(ranked, centre + tolerance, first)]
        centre = sum(members) / len(members) if members else centre
    return centre


def _rolling(edges: Edges, length: float, tolerance: float, least: int, at: float) -> Extent | None:
    """Return the extent of an object whose whole boxes move, or None if they do not."""
    rows = list(zip(*edges, strict=True))
    whole = [row for row in rows if not row[3] and abs(row[2] - row[1] - length) <= 1.4 * tolerance]
    if len(whole) < least:
        return None
    times, lows, highs, _ = zip(*whole, strict=True)
    low, high = _Trend.through(times, lows), _Trend.through(times, highs)
    rate = (low.rate + high.rate) / 2
    shift = min(abs(low.rate), abs(high.rate)) * (max(times) - min(times))
    if low.rate * high.rate <= 0 or shift <= tolerance:
        return None
    # A box that is not whole still has one true edge: the one that is nearer to the trend.
    half, centres = length / 2, []
    for time, low_edge, high_edge, _ in rows:
        expected = (low.at(time) + high.at(time)) / 2
        first, second = low_edge + half, high_edge - half
        if abs(first - second) <= tolerance:
            centres.append((first + second) / 2)
        else:
            centres.append(first if abs(first - expected) < abs(second - expected) else second)
    centre = _latest_trend(edges.times, centres, tolerance).at(at)
    return Extent(centre - half, centre + half, tolerance, rate)


def _is_plain(edges: Edges, moving: Extent) -> bool:
    """Say whether many whole boxes keep close to a steady movement."""
    length = moving.high - moving.low
    offsets = [
        (low + high) / 2 - moving.rate * time
        for time, low, high, cut in zip(*edges, strict=True)
        if not cut and abs(high - low - length) <= 1.4 * moving.tolerance
    ]
    return len(offsets) >= _PLAIN and pstdev(offsets) < moving.tolerance / 2


class _Trend(NamedTuple):
    """A least-squares line through (time, value). ``spread`` is the times' sum of squares."""

    time: float
    value: float
    rate: float
    spread: float

    @classmethod
    def through(cls, times: Sequence[float], values: Sequence[float]) -> "_Trend":
        mean = sum(times) / len(times)
        offsets = [time - mean for time in times]
        spread = sum(map(mul, offsets, offsets))
        rate = sum(map(mul, offsets, values)) / spread if spread > 1e-9 else 0.0
        return cls(mean, sum(values) / len(values), rate, spread)

    def at(self, time: float) -> float:
        return self.value + self.rate * (time - self.time)


def _latest_trend(times: Sequence[float], values: Sequence[float], tolerance: float) -> _Trend:
    """Return the line through all values, or through the later ones if those run another way."""
    trend, count = _Trend.through(times, values), len(times)
    while (count := count // 2) >= FEW:
        later = _Trend.through(times[-count:], values[-count:])
        if abs(later.rate - trend.rate) * math.sqrt(later.spread) > 0.7 * tolerance:
            trend = later
    return trend
