"""What the sightings of one thing add up to."""

import math
from operator import attrgetter
from typing import NamedTuple

from cfosr_allocator.model.bodies import Body
from cfosr_allocator.model.objects import ForeignObject, Kind
from cfosr_allocator.sensing.camera.frames import Sighting
from cfosr_allocator.sensing.camera.tracking.boxes import Box, apart, between, seen_from
from cfosr_allocator.sensing.camera.tracking.extent import (
    FEW,
    Edges,
    Extent,
    cautious_edges,
    fit_extent,
)
from cfosr_allocator.sensing.camera.tracking.view import View

ELONGATED = (Kind.WIRE, Kind.WOOD)
STONES = (Kind.GANGUE, None)

_KEPT = 64  # [looks] Then the older ones are thinned out
_RECENT = 20
_LONGEST_WAIT = 16  # [looks] Between two fits
_STONE_SUPPORT = 0.2  # The share of boxes that must agree on an edge. Stones are often merged,
_SUNDRY_SUPPORT = 0.08  # and sundries are often buried
_OBLONG = 1.2
_ASKEW = 0.06  # [rad]
_ASTRAY = 0.6  # Of the belt's travel
_FIRST_MARGIN = 0.015  # [m] Around a single box, which cannot show its noise
_MARGIN_SHARE = 0.5  # Of an edge's tolerance, over the root of the number of looks
_QUARTER = math.pi / 2
_REACH_X = attrgetter("reach_x")


class Look(NamedTuple):
    """A sighting, placed on the belt.

    Attributes:
        seen: The sighting.
        box: Where it lies.
        time: [s] Of capture; ``origin`` [m] is the belt's travel then.
        reach_x: [m] How far the box reaches from its centre along the belt; likewise ``reach_y``.
        cut: The sides that may be cut, as bits of Cut.

    """

    seen: Sighting
    box: Box
    time: float
    origin: float
    reach_x: float
    reach_y: float
    cut: int


class _Row(NamedTuple):
    """A look on a track's axes. ``time`` counts from the track's first look."""

    time: float
    low: float
    high: float
    right: float
    left: float
    cut: int
    look: Look


class _Fit(NamedTuple):
    """What a track's box was last fitted to, and with what result, on each of its axes."""

    lengthwise: Edges
    ends: Extent
    sideways: Edges
    sides: Extent
    support: int


class Track:
    """One thing on the belt: the looks at it, the box that they add up to, and votes on its kind.

    Attributes:
        box: The whole object, as of the last ``fit``; likewise ``yaw`` and ``size``.
        kind: The kind that leads the vote; None for coal.
        last: The latest look, which came from ``view`` in its frame number ``seen_in``.
        hits: How many looks it has had.
        longest_step: [m] The furthest that a look's centre has lain from that of the one before.
        merged: How often it has shared one box with a neighbour.
        parted: How often its box has been seen as two.
        is_astray: Whether it moves so much on the belt that it cannot be lying on it.
        report: What was last said of it, if it is a task.
        lump: What was last said of it, if it is reported as coal.
        margins: [m] How far beyond ``cautious_box`` its ends may lie, and likewise its sides.
        open_sides: The sides that may be cut in every look, as bits of Cut.
        least_size: It is not revised while it seems smaller than this.
        is_gone: Whether it has been dropped.

    """

    __slots__ = (
        *("_axes", "_fitted", "_rows", "_tallies", "box", "first", "hits", "is_astray", "is_gone"),
        *("kind", "last", "least_size", "longest_step", "merged", "parted", "reach", "report"),
        *("_fit", "lump", "margins", "open_sides", "seen_in", "size", "view", "yaw"),
    )

    def __init__(self, look: Look, view: View) -> None:
        self.first = self.last = look
        self.box = self._axes = look.box
        self.reach = look.reach_x, look.reach_y
        self.kind, self.yaw, self.size = look.seen.kind, look.seen.yaw, look.seen.size
        self.hits = self.merged = self.parted = 0
        self.is_astray = self.is_gone = False
        self.report: ForeignObject | None = None
        self.lump: Body | None = None
        self.margins = _FIRST_MARGIN, _FIRST_MARGIN
        self.open_sides = look.cut
        self.least_size = self.longest_step = 0.0
        self._rows: list[_Row] = []
        self._tallies: dict[Kind | None, _Tally] = {}
        self._fitted = 1
        self._fit: _Fit | None = None
        self.add(look, view)

    @property
    def is_due(self) -> bool:
        """Whether enough has been seen since the last fit to make another worth its time."""
        return self.hits - self._fitted >= min(self._fitted, _LONGEST_WAIT)

    @property
    def is_fitted(self) -> bool:
        """Whether ``box`` takes in every look."""
        return self._fitted == self.hits

    @property
    def sightings(self) -> list[Sighting]:
        """Those of the looks that it has kept."""
        return [row.look.seen for row in self._rows]

    @property
    def frames(self) -> int:
        """How often it has been seen as the leading kind."""
        return self._tallies[self.kind].count

    def cautious_box(self) -> Box:
        """Return ``box`` as an arm should reckon with it, for the boxes may have been cut."""
        if self._fit is None:
            return self.box
        lengthwise, ends, sideways, sides, support = self._fit
        may_roll = 4 * self.reach[0] < self.view.length  # It is mostly seen whole
        return between(
            self._axes,
            cautious_edges(lengthwise, ends, support, may_roll=may_roll),
            cautious_edges(sideways, sides, support, may_roll=may_roll),
        )

    def votes(self, kind: Kind | None) -> float:
        """Return the sum of the scores that a kind has had."""
        return self._tallies[kind].votes if kind in self._tallies else 0.0

    def add(self, look: Look, view: View) -> None:
        """Take another look."""
        self.longest_step = max(self.longest_step, apart(self.last.box, look.box))
        self.last, self.view, self.seen_in = look, view, view.frame
        self.hits += 1
        self.open_sides &= look.cut
        self._rows.append(self._row(look))
        if len(self._rows) > _KEPT:
            self._thin_out()
        self.vote(look.seen)

    def vote(self, seen: Sighting) -> None:
        """Count a sighting's score for its kind."""
        tally = self._tallies.get(seen.kind) or self._tallies.setdefault(seen.kind, _Tally())
        tally.votes += seen.score
        tally.count += 1
        tally.size = seen.size
        if seen.kind is not self.kind:
            self._elect()

    def absorb(self, other: "Track") -> None:
        """Take over the votes of a track that has turned out to be of the same thing."""
        for kind, theirs in other._tallies.items():
            tally = self._tallies.setdefault(kind, _Tally())
            tally.votes += theirs.votes
            tally.count = max(tally.count, theirs.count)
            tally.size = tally.size or theirs.size
        self._elect()

    def looks_over(self, box: Box) -> int:
        """Return how many of its looks cover the centre of a box."""
        return sum(row.look.box.holds(box) for row in self._rows)

    def forget_looks_over(self, box: Box) -> None:
        """Drop the looks that took in a neighbour."""
        self._rows = [row for row in self._rows if not row.look.box.holds(box)] or self._rows[-1:]
        self._fitted = self.parted = 0

    def fit(self, floor: float) -> None:
        """Bring the box, yaw and size up to date. ``floor`` [m] is the least noise to allow for."""
        if self.is_fitted:
            return
        self._fitted = self.hits
        whole = self._fit_box(floor)
        heading = math.atan2(self._axes.sin, self._axes.cos)
        turns = [look.seen.yaw - heading for look in whole]
        if not (self.box.along or self.box.across):
            self.yaw = heading + sum(math.remainder(turn, math.pi) for turn in turns) / len(turns)
            return
        # An oriented box may come with its sides swapped, so a quarter turn is no turn.
        turn = sum(math.remainder(turn, _QUARTER) for turn in turns) / len(turns)
        _, _, along, across, _, _ = self.box
        if max(along, across) > _OBLONG * min(along, across):
            is_crosswise = across > along
        else:
            is_crosswise = sum(math.cos(2 * turn) for turn in turns) < 0
        self.yaw = heading + turn + is_crosswise * _QUARTER
        if abs(turn) > _ASKEW:
            self._axes = self.box._replace(
                cos=math.cos(heading + turn), sin=math.sin(heading + turn)
            )
            self._rows = [self._row(row.look) for row in self._rows]
            self._fit_box(floor)

    def _fit_box(self, floor: float) -> list[Look]:
        """Set the box and the size, and return the looks that show the object best."""
        rows, view, last = self._rows, self.view, self.last
        times, lows, highs, rights, lefts, cut, looks = zip(*rows, strict=True)
        count, is_stone = len(rows), self.kind in STONES
        share = _STONE_SUPPORT if is_stone else _SUNDRY_SUPPORT
        support = 1 if count < FEW else max(round(share * count), 2)
        least = 2 if is_stone and self.first.reach_x else FEW
        seen_reach = max(map(_REACH_X, looks))
        if view.is_filled_by(2 * max(self.reach[0], seen_reach), last.seen.cut):
            least = count + 1  # Its box stands still in the image, while it does not
        at = times[-1] + view.period / 2
        if (size := max(self.reach)) > 0:
            floor = min(floor, size / 4)
        lengthwise = Edges(times, lows, highs, cut)
        sideways = Edges(times, rights, lefts, cut)
        ends = fit_extent(lengthwise, support, floor, least, at)
        sides = fit_extent(sideways, support, floor, least, at)
        self.box = between(self._axes, ends[:2], sides[:2])
        if not seen_reach:  # Scattered centres make no box
            self.box = self.box._replace(along=0.0, across=0.0)
        self.reach = self.box.reach()
        outer = max(round(share * count), 1)
        self._fit = _Fit(lengthwise, ends, sideways, sides, outer) if seen_reach else None
        share = _MARGIN_SHARE / math.sqrt(count)
        self.margins = share * ends.tolerance, share * sides.tolerance
        slip = math.hypot(ends.rate, sides.rate) * abs(times[-1] - times[0])
        self.is_astray = slip > _ASTRAY * abs(last.origin - looks[0].origin) > 5 * floor
        return self._measure(ends, sides)

    def _measure(self, ends: Extent, sides: Extent) -> list[Look]:
        """Set the size from the whole looks, or else by scaling up the fullest one."""
        kind, length, width = self.kind, ends.high - ends.low, sides.high - sides.low
        lengthwise, sideways = 1.4 * ends.tolerance, 1.4 * sides.tolerance
        whole = [
            look
            for _, low, high, right, left, _, look in self._rows
            if abs(high - low - length) <= lengthwise
            and abs(left - right - width) <= sideways
            and look.seen.kind is kind
        ]
        if whole:
            self.size = sum(look.seen.size for look in whole) / len(whole)
            return whole
        own = [row for row in self._rows if row.look.seen.kind is kind]
        best = max(own or self._rows, key=lambda row: row.look.box.along + row.look.box.across)
        seen_length, seen_width = best.high - best.low, best.left - best.right
        if kind in ELONGATED:
            full, part = max(length, width), max(seen_length, seen_width)
        else:
            full, part = length * width, seen_length * seen_width
        scale = full / part if min(full, part) > 0 else 1.0
        self.size = best.look.seen.size * scale if own else self._tallies[kind].size
        return [best.look]

    def _row(self, look: Look) -> _Row:
        p, q, along, across = seen_from(self._axes, look.box)
        time = look.time - self.first.time
        return _Row(time, p - along, p + along, q - across, q + across, look.cut, look)

    def _thin_out(self) -> None:
        """Keep the latest looks, and older ones from all along the view, however long it stands."""
        older, kept = self._rows[:-_RECENT], self._rows[:1]
        spacing = abs(older[-1].look.origin - older[0].look.origin) / _RECENT
        for row in older:
            if abs(row.look.origin - kept[-1].look.origin) > spacing and len(kept) <= _RECENT:
                kept.append(row)
        self._rows = kept + self._rows[-_RECENT:]

    def _elect(self) -> None:
        tallies, leader = self._tallies, self.kind
        kinds = [kind for kind in tallies if kind]
        if not kinds:
            return
        best = max(kinds, key=lambda kind: (tallies[kind].votes, kind is leader))
        self.kind = None if self.votes(None) > tallies[best].votes else best
        if self.kind is not leader:
            self._fitted = 0


class _Tally:
    """The sightings of one kind: their scores' sum, their number, and the last one's size."""

    __slots__ = ("count", "size", "votes")

    def __init__(self) -> None:
        self.votes = self.size = 0.0
        self.count = 0
