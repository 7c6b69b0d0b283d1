"""The objects that must be caught: who can take each, and how far it may go."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cfosr_allocator.allocation.task_queue import NO_ROOM, TaskQueue
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Assignment
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.model.timing import TIMINGS, Handling

_SHORT_BY = 0.05  # [m] Beyond the grip tolerance, the belt stops this far short of a limit
_LONE_SLACK = 1.5  # [s] What a lone object may lose to another pick, and still need no slowing


class Target(NamedTuple):
    """An object that must be caught.

    Attributes:
        item: The object.
        handlings: How each arm that can take it and is working would do so, by the arm's row.
        job: The assignment that an arm holds for it, if any.
        limit: [m] Until it is lifted, the belt must be able to stop before it passes this x.
        obstacle: Why no arm can take it now, or "".
        is_hopeless: Whether that is for good.

    """

    item: ForeignObject
    handlings: Mapping[int, Handling]
    job: Assignment | None
    limit: float
    obstacle: str = ""
    is_hopeless: bool = False

    @property
    def arms(self) -> tuple[int, ...]:
        """The rows of the arms that can take it and are working."""
        return tuple(self.handlings)


class Targets:
    """Finds the targets among the objects on the line."""

    def __init__(self, line: Line, settings: BeltControl, tasks: TaskQueue) -> None:
        self._line = line
        self._kinds = settings.must_catch
        self._tasks = tasks
        self._margin = _SHORT_BY + line.grip_tolerance
        # The limit is the zone's end, where a failed grip can be tried again. If the belt cannot
        # stop that soon, the limit moves downstream, so that a lone object does not slow the belt.
        speed = line.belt.speed
        braking = speed * (settings.delay + _LONE_SLACK) + speed**2 / (2 * settings.accel)
        self._limits = []
        for arm in line.arms:
            longest_contact = TIMINGS[line.timing].contact(arm, Handling.of_point(arm, 0.0, 0.0))
            self._limits.append(max(arm.zone[1], arm.zone[0] + speed * longest_contact + braking))

    def on_line(self) -> list[ForeignObject]:
        """Return the objects that must be caught, the furthest downstream first."""
        tasks = self._tasks
        items = (item for item in tasks.on_line.values() if item.kind in self._kinds)
        return sorted((o for o in items if not tasks.is_removed(o.id)), key=lambda o: o.travel)

    def find(
        self, travel: float, ready: Sequence[float], held: Mapping[str, Assignment]
    ) -> list[Target]:
        """Return the targets in that order. ``ready`` is inf for an arm that takes no work."""
        return [self._target(item, travel, ready, held.get(item.id)) for item in self.on_line()]

    def _target(
        self, item: ForeignObject, travel: float, ready: Sequence[float], job: Assignment | None
    ) -> Target:
        line, x = self._line, travel - item.travel
        options = self._tasks.options(item)
        able = [row for row, is_possible in enumerate(options.is_possible) if is_possible]
        zones = [arm.zone for arm in line.arms]
        ahead = [row for row in able if x <= zones[row][1] and zones[row][0] < line.stop_before]
        capacities = self._tasks.capacities(item)
        willing = [row for row in ahead if capacities[row]]
        working = tuple(row for row in willing if ready[row] < math.inf)
        if working or job:
            limit, obstacle = (
                max((self._limits[row] for row in working or able), default=math.inf),
                "",
            )
        elif willing:
            limit, obstacle = max(zones[row][1] for row in willing), "its arms take no work"
        elif ahead:
            limit, obstacle = math.inf, "every grip has failed"
        else:
            limit = math.inf
            obstacle = "it is out of every arm's reach" if able else self._why_unable(item)
        limit = min(limit, line.stop_before) - self._margin
        handlings = {row: options.handling(row) for row in working}
        return Target(item, handlings, job, limit, obstacle, not (willing or job))

    def _why_unable(self, item: ForeignObject) -> str:
        if not any(arm.can_take(item) for arm in self._line.arms):
            return "no arm can lift it"
        return NO_ROOM if self._tasks.has_no_room(item) else "it fits no arm's jaws or chutes"
