"""What truly lies on the belt. Only the camera and the grippers may look."""

import bisect
import math
from collections.abc import Sequence

from cfosr_allocator import Body, ForeignObject, InputError, Line
from cfosr_allocator.allocation.allocator import MAX_OBJECTS
from cfosr_allocator.model.bodies import outline
from cfosr_sim.simulation.contacts import Tool

MAX_ON_LINE = MAX_OBJECTS // 2
"""Leaves the allocator room for ghosts, and for objects that have just left the line."""

_NEIGHBOURHOOD = 0.8  # [m] Along the belt, to the centre of any body that a finger can touch


class GroundTruth:
    """A flow's objects and its coal in order of arrival, and which objects have been taken off.

    ``span`` is the belt's travel when the first object comes into view, and when the last leaves
    the line.
    """

    def __init__(
        self, line: Line, objects: Sequence[ForeignObject], coal: Sequence[Body] = ()
    ) -> None:
        for item in objects:
            item.check(line.belt.width)
        for lump in coal:
            lump.check(line.belt.width)
        self.objects = objects
        self.coal = coal
        self._coal_travels = [lump.travel for lump in coal]
        self.removed: set[str] = set()
        self.removed_by_hand: set[str] = set()
        self._by_id = {item.id: item for item in objects}
        self._travels = [item.travel for item in objects]
        self._tolerance = line.grip_tolerance
        first, last = (self._travels[0], self._travels[-1]) if objects else (0.0, 0.0)
        self.span = (first + line.belt.detect_at, last + line.end)
        length = line.end - line.belt.detect_at
        spans = zip(self._travels, self._travels[MAX_ON_LINE:], strict=False)
        if any(last - first <= length for first, last in spans):
            raise InputError(f"the flow puts over {MAX_ON_LINE} objects on the line at once")
        if len(self._by_id) < len(objects):
            twin = next(item for item in objects if self._by_id[item.id] is not item)
            raise InputError(f"the flow has two objects with the id {twin.id}")

    def between(self, low: float, high: float) -> Sequence[ForeignObject]:
        """Return the objects, removed or not, whose travel is above ``low`` and up to ``high``."""
        return self.objects[bisect.bisect(self._travels, low) : bisect.bisect(self._travels, high)]

    def coal_between(self, low: float, high: float) -> Sequence[Body]:
        """Return the coal whose travel is above ``low`` and up to ``high``."""
        travels = self._coal_travels
        return self.coal[bisect.bisect(travels, low) : bisect.bisect(travels, high)]

    def obstacle(self, tool: Tool, item: ForeignObject) -> str:
        """Return what the fingers have landed on as they came down around an object, or ""."""
        if tool.lands_on(outline(item)):
            return "a finger landed on the object"
        low = item.travel - _NEIGHBOURHOOD
        high = item.travel + _NEIGHBOURHOOD
        things: list[ForeignObject | Body] = [
            *self.between(low, high),
            *self.coal_between(low, high),
        ]
        thickness, width = tool.jaws.finger
        reach = math.hypot(width, tool.gap + 2 * thickness) / 2
        for box in map(outline, things):
            apart = math.hypot(box.travel + tool.x, box.y - tool.y)
            is_near = apart < reach + math.hypot(box.length, box.width) / 2
            if is_near and box.id != item.id and self.is_there(box) and tool.strikes(box):
                return f"a finger landed on {box.id}"
        return ""

    def is_there(self, thing: ForeignObject | Body) -> bool:
        """Say whether a body is still on the belt."""
        return thing.id not in self.removed and thing.id not in self.removed_by_hand

    def identify(self, sighting: ForeignObject) -> ForeignObject | None:
        """Return the object that a camera's report stands for, or None for a ghost.

        A gripper knows no ids, so the report must lie within the grip tolerance of the object.
        Of several, one that is still there comes first, and then one of the reported kind.
        """
        if self._by_id.get(sighting.id) == sighting:
            return None if sighting.id in self.removed_by_hand else sighting
        nearby = self.between(sighting.travel - self._tolerance, sighting.travel + self._tolerance)
        nearby = [item for item in nearby if item.id not in self.removed_by_hand]
        return min(
            (item for item in nearby if abs(item.y - sighting.y) <= self._tolerance),
            key=lambda item: (
                item.id in self.removed,
                item.kind is not sighting.kind,
                math.hypot(item.travel - sighting.travel, item.y - sighting.y),
            ),
            default=None,
        )
