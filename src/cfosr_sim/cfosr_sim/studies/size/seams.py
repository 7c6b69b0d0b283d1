"""Joins stretches of a flow, so that no two bodies overlap where the stretches meet."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cfosr_allocator import Body, ForeignObject, Line
from cfosr_allocator.model.bodies import outline
from cfosr_records.flows import Flow, Thing, flow_of
from cfosr_sim.packing import Packing

_SAME_SHIFT = 1e-4  # [s] Room for the rounding of times


class Moved(NamedTuple):
    """An object or a lump at its new time, and by how much [s] that has changed."""

    thing: Thing
    shift: float

    @classmethod
    def of(cls, thing: Thing, time: float) -> "Moved":
        """Move something to a time."""
        return cls(replace(thing, time=time), time - thing.time)


def seamless(line: Line, moved: Sequence[Moved]) -> Flow:
    """Return the flow of these things. On a solid line, one of two that now overlap is left out.

    That is the lump of coal if there is one, and else the later. Bodies that were moved together
    stay as they are.
    """
    flow = flow_of(one.thing for one in moved)
    if not line.is_solid:
        return flow
    shifts = {one.thing.id: one.shift for one in moved}
    coal = {lump.id for lump in flow.coal}
    things: list[ForeignObject | Body] = [*flow.placed_on(line), *flow.coal_on(line)]
    lost: set[str] = set()
    for first, second in _near_pairs([outline(thing) for thing in things]):
        is_seam = abs(shifts[first.id] - shifts[second.id]) > _SAME_SHIFT
        if is_seam and lost.isdisjoint((first.id, second.id)) and _overlap(first, second):
            lost.add(first.id if first.id in coal and second.id not in coal else second.id)
    return flow_of(one.thing for one in moved if one.thing.id not in lost)


def _near_pairs(boxes: Sequence[Body]) -> Iterator[tuple[Body, Body]]:
    boxes = sorted(boxes, key=lambda box: box.travel)
    reach = max((math.hypot(box.length, box.width) for box in boxes), default=0.0)
    for index, first in enumerate(boxes):
        later = index + 1
        while later < len(boxes) and boxes[later].travel - first.travel <= reach:
            yield first, boxes[later]
            later += 1


def _overlap(*boxes: Body) -> bool:
    packing = Packing()
    return not all(packing.try_add(-b.travel, b.y, b.yaw, b.length, b.width) for b in boxes)
