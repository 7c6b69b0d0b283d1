"""Publishes bodies as ForeignObjectArray asks: news at once, and everything once a second."""

import math
from collections.abc import Sequence

from cfosr_interfaces import msg
from rclpy.node import Node

from cfosr_allocator.model.belt_state import BeltState
from cfosr_allocator.model.bodies import Body
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.ros import convert
from cfosr_allocator.ros.bodies_on_line import BodiesOnLine
from cfosr_allocator.ros.names import OBJECTS

_REPEAT_SECONDS = 1.0


class ObjectPublisher:
    """Remembers the bodies on the line, so that a late or restarted allocator catches up."""

    def __init__(self, node: Node, line: Line) -> None:
        self.publisher = OBJECTS.publisher(node)
        self._end = line.end
        self._on_line = BodiesOnLine()
        self._retracted: dict[str, float] = {}
        self._repeated_at = -math.inf
        self._sequence = 0

    def publish(
        self,
        belt: BeltState,
        news: Sequence[ForeignObject],
        *,
        coal: Sequence[Body] = (),
        retracted: Sequence[str] = (),
        repeat: bool = False,
    ) -> msg.ForeignObjectArray:
        """Publish one message, stamped with the belt state's time, and return it."""
        due = BodiesOnLine()
        due.update(map(convert.object_to_msg, news), map(convert.coal_to_msg, coal))
        if is_repeat := repeat or abs(belt.time - self._repeated_at) >= _REPEAT_SECONDS:
            self._repeated_at = belt.time
            self._forget_before(belt.travel - self._end)
        self._on_line.update(due.objects.values(), due.coal.values())
        for key in retracted:
            due.remove(key)
            if body := self._on_line.remove(key):
                self._retracted[key] = body.travel
        if is_repeat:
            due = self._on_line
            retracted = list(dict.fromkeys([*self._retracted, *retracted]))
        self._sequence += 1
        message = msg.ForeignObjectArray(
            header=convert.header(belt.time), sequence=self._sequence, retracted=list(retracted)
        )
        self.publisher.publish(due.fill(message))
        return message

    def forget(self) -> None:
        """Stop repeating the bodies so far: their travel no longer means anything."""
        self._forget_before(math.inf)

    def _forget_before(self, travel: float) -> None:
        self._on_line.forget_before(travel)
        self._retracted = {key: at for key, at in self._retracted.items() if at >= travel}
