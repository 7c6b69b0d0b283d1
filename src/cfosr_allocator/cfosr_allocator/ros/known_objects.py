"""Hands the bodies on the line back to a tracker that restarts, so that they keep their ids."""

import math
from collections.abc import Sequence

from cfosr_interfaces import msg
from rclpy.node import Node

from cfosr_allocator.model.belt_state import BeltState, travel_jumped
from cfosr_allocator.model.line import Line
from cfosr_allocator.ros import convert
from cfosr_allocator.ros.bodies_on_line import BodiesOnLine
from cfosr_allocator.ros.names import KNOWN_OBJECTS

_MOST_OBJECTS = 5000
_MOST_COAL = 20_000
_PAUSE_SECONDS = 0.25  # Between messages for coal and revisions. No tracker restarts as quickly


class KnownObjects:
    """Keeps the latest report of each object and each lump of coal on a latched topic."""

    def __init__(self, node: Node, line: Line) -> None:
        self.publisher = KNOWN_OBJECTS.publisher(node)
        self._end = line.end
        self._known = BodiesOnLine()
        self._belt: BeltState | None = None
        self._published_at = -math.inf
        self._is_outdated = False

    def follow(self, belt: BeltState) -> None:
        """Take a belt state. After a jump of the travel, no body's place holds any more."""
        before, self._belt = self._belt, belt
        if before and travel_jumped(before, belt):
            self._known = BodiesOnLine()
            self._publish(belt)
        elif self._is_outdated and abs(belt.time - self._published_at) >= _PAUSE_SECONDS:
            self._publish(belt)

    def hear(
        self,
        objects: Sequence[msg.ForeignObject],
        retracted: Sequence[str],
        coal: Sequence[msg.Body] = (),
    ) -> None:
        """Take the valid entries of a message from the tracker."""
        known = self._known
        before = set(known.objects)
        known.update(objects[: _MOST_OBJECTS - len(before)], coal[: _MOST_COAL - len(known.coal)])
        for key in retracted:
            known.remove(key)
        self._is_outdated |= bool(objects or coal or retracted)
        if self._belt and before != known.objects.keys():
            self._publish(self._belt)

    def _publish(self, belt: BeltState) -> None:
        self._published_at = belt.time
        self._is_outdated = False
        self._known.forget_before(belt.travel - self._end)
        message = msg.ForeignObjectArray(header=convert.header(belt.time))
        self.publisher.publish(self._known.fill(message))
