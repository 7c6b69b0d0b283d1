"""The bodies on the belt, and how each arm would take an object from among them."""

import bisect
import functools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator.model.arm import Arm
from cfosr_allocator.model.bodies import Body, outline
from cfosr_allocator.model.grips import GRIP_HEIGHT, NEAR, Site, can_handle, jaws_reach
from cfosr_allocator.model.handling import handling_of
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Grip
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.model.timing import Handling

COAL_WITHIN = 5.0
"""[m] With no coal this near an object, the detector is taken not to report any."""

NO_COAL = (
    "no coal is reported, so the arms use their full lift and the fingers may land on a lump; "
    "let the detector report coal too"
)

_LONGEST_WAY = 1.5  # [s] For which a tool is over the belt on its way out or back


class PickOptions:
    """How each arm of a line would take one object. Each sequence is in the order of the arms.

    Attributes:
        grips: None for an arm that has no jaws, or no room for them.
        is_possible: Whether the arm can lift the object, grip it and release it over a chute.

    """

    def __init__(self, line: Line, item: ForeignObject, grips: Sequence[Grip | None]) -> None:
        self._line = line
        self._item = item
        self.grips = grips
        self.is_possible = [
            grip is not None if arm.gripper else can_handle(line, arm, item)
            for arm, grip in zip(line.arms, grips, strict=True)
        ]

    def handling(self, row: int) -> Handling:
        """Return an arm's pick. One that is impossible is timed as if it ended at home."""
        arm = self._line.arms[row]
        handling = handling_of(self._line, arm, self._item, self.grips[row])
        return handling if handling.drops else handling.released_at(*arm.home)

    @functools.cached_property
    def table(self) -> NDArray[np.float64]:
        """All arms' picks, each flattened into a column."""
        line = self._line
        drops = most_drops(line)
        rows = [self.handling(row).flattened(drops) for row in range(len(line.arms))]
        return np.array(rows).T


def most_drops(line: Line) -> int:
    """Return the most drops that any pick on a line can have."""
    return max(1, *map(len, line.chutes_in_reach.values()))


class _Entry(NamedTuple):
    """A body as it was reported, and its outline."""

    thing: ForeignObject | Body
    box: Body


class BeltLoad:
    """The objects and the coal that are on the belt, in order of travel.

    On a line with no jaws it stays empty, because nothing is in an arm's way there.

    Attributes:
        stale: The ids of the objects whose surroundings have changed. The owner takes them out.

    """

    def __init__(self, line: Line, things: Iterable[ForeignObject | Body] = ()) -> None:
        self.stale: set[str] = set()
        self._line = line
        self._by_id: dict[str, _Entry] = {}
        self._entries: list[_Entry] = []
        self._travels: list[float] = []
        self._largest_radius = 0.0
        lifts = (arm.lift for arm in line.arms if arm.gripper)
        self._always_cleared = min(lifts, default=math.inf) * (1 - GRIP_HEIGHT) - line.clearance
        jaws = (arm.gripper for arm in line.arms if arm.gripper)
        self._jaws_reach = max(
            (jaws_reach(j, line.clearance) + j.finger[1] for j in jaws), default=0
        )
        rails = (rail.end - rail.start for rail in line.rails.values())
        self._way_length = max(rails) + line.belt.speed * _LONGEST_WAY
        for thing in things:
            self.put(thing)

    def __len__(self) -> int:
        return len(self._entries)

    def holds(self, thing: ForeignObject | Body) -> bool:
        """Say whether a body is known just as it is given."""
        entry = self._by_id.get(thing.id)
        return entry is not None and entry.thing == thing

    def put(self, thing: ForeignObject | Body) -> None:
        """Add a body, or replace the one with its id."""
        if not self._line.is_solid:
            return
        self.take(thing.id)
        entry = self._by_id[thing.id] = _Entry(thing, outline(thing))
        index = bisect.bisect(self._travels, thing.travel)
        self._travels.insert(index, thing.travel)
        self._entries.insert(index, entry)
        self._largest_radius = max(self._largest_radius, _radius(entry.box))
        self._mark_around(entry, NEAR)

    def take(self, body_id: str) -> None:
        """Take a body off, if it is there."""
        if entry := self._by_id.pop(body_id, None):
            first = bisect.bisect_left(self._travels, entry.box.travel)
            index = self._entries.index(entry, first)
            del self._entries[index], self._travels[index]
            self._mark_around(entry, self._jaws_reach)  # Any other grip is only a little slow
            self.stale.discard(body_id)

    def keep_between(self, first: float, last: float) -> None:
        """Forget the bodies that cannot matter to an object whose travel is in a range."""
        reach = max(self._way_length, COAL_WITHIN)
        for gone in (
            slice(bisect.bisect(self._travels, last + reach), None),
            slice(bisect.bisect(self._travels, first - reach)),
        ):
            for entry in self._entries[gone]:
                del self._by_id[entry.box.id]
                self.stale.discard(entry.box.id)
            del self._entries[gone], self._travels[gone]

    def options(self, item: ForeignObject, *, alone: bool = False) -> PickOptions:
        """Return how each arm would take an object, from among its neighbours or ``alone``."""
        line = self._line
        grips: list[Grip | None] = [None] * len(line.arms)
        if line.is_solid:
            site = Site(line, item, is_surveyed=False) if alone else self._site(item)
            for row, arm in enumerate(line.arms):
                if arm.gripper and arm.can_take(item):
                    grips[row] = site.grip(arm)
        return PickOptions(line, item, grips)

    def admits(self, arm: Arm, item: ForeignObject, grip: Grip) -> bool:
        """Say whether a grip that was chosen earlier is still safe."""
        return self._site(item).admits(arm, grip)

    def is_surveyed(self, item: ForeignObject) -> bool:
        """Say whether coal has been reported anywhere near an object."""
        return any(isinstance(entry.thing, Body) for entry in self._around(item, COAL_WITHIN))

    def top_near(self, item: ForeignObject) -> float:
        """Return the top [m] of the tallest body under an arm's ways, or 0 if it is not known."""
        if not self.is_surveyed(item):
            return 0.0
        return max((entry.box.height for entry in self._around(item, self._way_length)), default=0)

    def _site(self, item: ForeignObject) -> Site:
        nearby = self._around(item, NEAR + self._largest_radius)
        others = (entry.box for entry in nearby if entry.box.id != item.id)
        # An estimated height does not count here, for it would stop the picks far around it.
        tops = (entry.thing.height for entry in self._around(item, self._way_length))
        is_surveyed = self.is_surveyed(item)
        return Site(self._line, item, others, is_surveyed=is_surveyed, tallest=max(tops, default=0))

    def _around(self, thing: ForeignObject | Body, reach: float) -> list[_Entry]:
        first = bisect.bisect_left(self._travels, thing.travel - reach)
        return self._entries[first : bisect.bisect(self._travels, thing.travel + reach)]

    def _mark_around(self, changed: _Entry, distance: float) -> None:
        is_tall = changed.thing.height > self._always_cleared
        reach = self._way_length if is_tall else distance + _radius(changed.box)
        nearby = (entry.thing for entry in self._around(changed.box, reach))
        self.stale.update(thing.id for thing in nearby if isinstance(thing, ForeignObject))


def _radius(box: Body) -> float:
    return math.hypot(box.length, box.width) / 2
