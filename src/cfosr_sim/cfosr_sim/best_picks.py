"""An arm's picks at their best: no policy can make one of them quicker.

Such a pick has the easiest grip that the coal allows, as if every other foreign object had been
picked already. It starts and ends wherever in the arm's chutes that is quickest.
"""

import bisect
import functools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Arm, ArmType, Body, ForeignObject, Kind, Line
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.chutes import Chute
from cfosr_allocator.model.environment_state import Indices
from cfosr_allocator.model.grips import NEAR, Site
from cfosr_allocator.model.handling import drops_for, handling_of
from cfosr_allocator.model.timing import TIMINGS, Drop, Handling, Motion
from cfosr_allocator.model.timing.base import Point, first_meeting
from cfosr_allocator.model.timing.maths import Values


class Area(NamedTuple):
    """[m] A rectangle, anywhere in which an arm may rest."""

    x_from: Values
    x_to: Values
    y_from: Values
    y_to: Values

    @classmethod
    def of(cls, drop: Drop) -> "Area":
        """Return the area that is one stretch."""
        return cls(drop.x_from, drop.x_to, drop.y, drop.y)

    def nearest(self, x: Values, y: Values) -> Point:
        """Return its place that is nearest to another."""
        return np.clip(x, self.x_from, self.x_to), np.clip(y, self.y_from, self.y_to)


class BestPicks:
    """One arm's best pick of each object that it can take.

    Attributes:
        arm: The arm.
        tasks: The indices of the objects that the arm can lift, grip and release. An argument
            ``own`` holds indices into this.
        starts: Where the arm may be before a pick.

    """

    def __init__(
        self, line: Line, arm: Arm, handlings: Mapping[int, Handling], starts: Sequence[Area]
    ) -> None:
        self.arm = arm
        self.starts = starts
        self._line = line
        self._handlings = handlings
        self._timing = TIMINGS[line.timing]
        self.tasks: Indices = np.array(list(handlings), dtype=np.intp)
        drops = max((len(handling.drops) for handling in handlings.values()), default=1)
        rows = [handling.flattened(drops) for handling in handlings.values()]
        y, *others = np.array(rows, dtype=float).reshape(-1, Handling.flat_size(drops)).T.copy()
        # A value that all objects share is kept once, which saves memory on a fine time grid.
        self._values = [y, *(row[0] if len(set(row)) == 1 else row for row in others)]

    def between(self, start_side: int, drop_side: int) -> "BestPicks":
        """Return the picks from one side of the belt to one side: 0 is the near, and 1 the far."""
        middle = self._line.belt.width / 2
        starts = [a for a in self.starts if start_side in (a.y_from > middle, a.y_to > middle)]
        handlings = {}
        for task, handling in self._handlings.items() if starts else ():
            if drops := tuple(drop for drop in handling.drops if (drop.y > middle) == drop_side):
                handlings[task] = handling._replace(drops=drops)
        return BestPicks(self._line, self.arm, handlings, starts)

    def handling(self, own: Indices | slice = slice(None)) -> Handling:
        """Return some of the picks, or all, as arrays."""
        return Handling.unflattened([row[own] if np.ndim(row) else row for row in self._values])

    def motion(
        self, handling: Handling, x: Values, speed: float, starts: Sequence[Area] = ()
    ) -> Motion:
        """Time picks that leave while their objects are at ``x``, from the best of some starts."""
        arm = self.arm
        # From here, the tool is level with the object just as it reaches the belt's speed.
        ideal_x = x + speed * arm.margin + speed**2 / (2 * arm.along.accel)
        places = (area.nearest(ideal_x, handling.y) for area in starts or self.starts)

        def way_out(start: Point) -> Values:
            return self._timing.way_out(np, arm, start, x, handling, speed)

        def better(one: Point, other: Point) -> Point:
            quicker = way_out(other) < way_out(one)
            return np.where(quicker, other[0], one[0]), np.where(quicker, other[1], one[1])

        return self._timing.estimate(arm, functools.reduce(better, places), x, handling, speed)

    def latest_departure(self, handling: Handling, start: Area, speed: float) -> Values:
        """Return each object's x [m] up to which leaving sooner would only mean a longer wait."""
        place = start.nearest(first_meeting(np, self.arm, handling, speed), handling.y)
        return self._timing.latest_departure(self.arm, place, handling, speed)

    def at_rest(self) -> Motion:
        """Time all picks as if the belt stood, and travel along it took no time."""
        x = self.arm.home[0]
        handling = self.handling()
        drops = tuple(Drop.at(x, drop.y) for drop in handling.drops)
        sides = np.array([area.nearest(x, handling.y)[1] for area in self.starts])
        y = sides[abs(sides - handling.y).argmin(axis=0), np.arange(len(self.tasks))]
        level = handling._replace(drops=drops)
        return self._timing.estimate(self.arm, (x, y), x, level, 0.0, meet_from=x)


def best_picks(
    line: Line, arm: Arm, objects: Sequence[ForeignObject], coal: Sequence[Body] | None
) -> BestPicks:
    """Return an arm's best picks. ``coal`` is in order of travel, or None if none is reported."""
    starts = dict.fromkeys([Area.of(Drop.at(*arm.home)), *resting_areas(line, arm)])
    return BestPicks(line, arm, dict(_easiest_handlings(line, arm, objects, coal)), list(starts))


def kinds_of(arm: Arm) -> tuple[Kind, ...]:
    """Return the kinds of object that an arm's gripper is made for."""
    return tuple(Kind) if arm.type is ArmType.SUNDRY else (Kind.GANGUE,)


def chutes_of(line: Line, arm: Arm) -> list[Chute]:
    """Return the chutes that an arm reaches, and that take a kind which it can pick."""
    kinds = set(kinds_of(arm))
    return [chute for chute in line.chutes_in_reach[arm.name] if kinds & set(chute.takes)]


def resting_areas(line: Line, arm: Arm) -> list[Area]:
    """Return every place at which an arm may release, which is its home if there are no chutes."""
    # No load can go nearer to a chute's edges than one with no size.
    specks = [Body("", 0.0, y) for y in (0.0, line.belt.width)]
    areas = []
    for kind in kinds_of(arm):
        near, far = (drops_for(line, arm, kind, speck, 0.0) for speck in specks)
        areas += [Area(*drop, other.y) for drop, other in zip(near, far, strict=True)]
    return list(dict.fromkeys(areas))


def _easiest_handlings(
    line: Line, arm: Arm, objects: Sequence[ForeignObject], coal: Sequence[Body] | None
) -> Iterator[tuple[int, Handling]]:
    lumps = _Lumps(line, coal or ()) if arm.gripper else None
    for task, item in enumerate(objects):
        if not arm.can_take(item):
            continue
        if lumps is None:
            handling = handling_of(line, arm, item)
        else:
            site = Site(line, item, lumps.around(item), is_surveyed=coal is not None)
            if (grip := site.easiest_grip(arm)) is None:
                continue
            box = outline(item)
            side = min(box.length, box.width)  # However it is turned, it spans this square
            handling = handling_of(line, arm, replace(item, yaw=0.0, length=side, width=side), grip)
        if handling.drops:
            yield task, handling


class _Lumps:
    """Finds the coal that is sure to have been seen when an object's grip is chosen."""

    def __init__(self, line: Line, coal: Iterable[Body]) -> None:
        self._boxes = [outline(lump) for lump in coal]
        self._travels = [box.travel for box in self._boxes]
        radii = (math.hypot(box.length, box.width) / 2 for box in self._boxes)
        self._downstream = NEAR + max(radii, default=0.0)
        self._upstream = min(max(line.settled_from - line.belt.detect_at, 0.0), self._downstream)

    def around(self, item: ForeignObject) -> Sequence[Body]:
        first = bisect.bisect_left(self._travels, item.travel - self._downstream)
        return self._boxes[first : bisect.bisect_left(self._travels, item.travel + self._upstream)]
