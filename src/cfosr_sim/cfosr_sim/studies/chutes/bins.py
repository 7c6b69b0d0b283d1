"""Lets the search for homes move bins instead, on a line with chutes.

The search is given a stand-in for each arm, whose home is the middle of that arm's bins. Wherever
it puts that home, the bins follow together: along the belt, and mirrored to the other side.
"""

import itertools
from dataclasses import replace

from cfosr_allocator import Arm, Line
from cfosr_allocator.model.chutes import Chute, Place
from cfosr_sim.best_picks import chutes_of
from cfosr_sim.line_check.chutes import bins_of, centre_of
from cfosr_sim.studies.chutes.variants import Arms, with_arms


def stand_ins(line: Line) -> Arms:
    """Return the stand-in for each arm. One that has no bins stands for itself."""
    each = ((arm, bins_of(line, arm)) for arm in line.arms)
    return tuple(replace(arm, home=centre_of(bins)) if bins else arm for arm, bins in each)


def with_bins(line: Line, wishes: Arms) -> Line | None:
    """Return a line with its bins at the stand-ins' homes, or None if they have no room there."""
    moved: dict[Chute, Chute] = {}
    arms = []
    for arm, wish in zip(line.arms, wishes, strict=True):
        bins = bins_of(line, arm)
        move = _Move(line, bins, Place(*wish.home))
        moved |= {one: move.of_chute(one) for one in bins}
        # After a fault an arm releases at home, so a home that is over a bin must stay over it.
        is_over_bin = any(one.is_under(Place(*arm.home)) for one in bins)
        arms.append(replace(arm, home=move.of_place(*arm.home)) if is_over_bin else arm)
    chutes = tuple(moved.get(chute, chute) for chute in line.chutes)
    variant = with_arms(line, tuple(arms))
    if variant is None or not _overlaps(chutes) <= _overlaps(line.chutes):
        return None
    variant = replace(variant, chutes=chutes)
    return variant if _users(variant) == _users(line) else None


class _Move:
    """Takes an arm's bins to a place. Like bins that face each other are not mirrored."""

    def __init__(self, line: Line, bins: list[Chute], to: Place) -> None:
        self._width = line.belt.width
        centre = centre_of(bins) if bins else to
        self._along = to.x - centre.x
        crosses = (to.y > self._width / 2) != (centre.y > self._width / 2)
        self._mirrors = crosses and {self._mirrored(one) for one in bins} != set(bins)

    def of_chute(self, chute: Chute) -> Chute:
        return (self._mirrored(chute) if self._mirrors else chute).shifted(self._along, 0.0)

    def of_place(self, x: float, y: float) -> tuple[float, float]:
        return round(x + self._along, 6), round(self._width - y if self._mirrors else y, 6)

    def _mirrored(self, chute: Chute) -> Chute:
        return chute.shifted(0.0, self._width - sum(chute.y))


def _overlaps(chutes: tuple[Chute, ...]) -> set[tuple[int, int]]:
    return {
        (i, j)
        for (i, a), (j, b) in itertools.combinations(enumerate(chutes), 2)
        if a.x[0] < b.x[1] and b.x[0] < a.x[1] and a.y[0] < b.y[1] and b.y[0] < a.y[1]
    }


def _users(line: Line) -> list[list[bool]]:
    """Return which arm uses which chute."""

    def uses(arm: Arm) -> list[bool]:
        return [chute in chutes_of(line, arm) for chute in line.chutes]

    return [uses(arm) for arm in line.arms]
