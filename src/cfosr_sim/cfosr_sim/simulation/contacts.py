"""What the jaws and their load truly touch.

This judges the grip model, so it shares no geometry with it: boxes are compared by their corners.
"""

import bisect
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Arm, Body, Jaws, Outcome
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.environment_state import Flags, Floats
from cfosr_allocator.model.timing.maths import Values
from cfosr_records.results.result import Pick, Result

_GRAZE = 0.002  # [m] Boxes that overlap by less do not count as touching
_SAMPLING = 0.005  # [s]
_CORNERS = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]]) / 2


class Footprint(NamedTuple):
    """A rectangle on the belt, or an array of them. Its x is minus its travel, so it stays put."""

    x: Values
    y: Values
    yaw: Values
    length: Values
    width: Values

    @classmethod
    def of(cls, box: Body) -> "Footprint":
        """Return the rectangle under a body."""
        return cls(-box.travel, box.y, box.yaw, box.length, box.width)

    def overlaps(self, other: "Footprint") -> Flags:
        """Say where two rectangles overlap: no side of either has them on its two sides."""
        directions = np.stack(np.broadcast_arrays(self.yaw, other.yaw))
        directions = np.concatenate([directions, directions + math.pi / 2])
        own = self._corners_along(directions)
        theirs = other._corners_along(directions)
        shared = np.minimum(own.max(-1) - theirs.min(-1), theirs.max(-1) - own.min(-1))
        overlapping: Flags = (shared > _GRAZE).all(axis=0)
        return overlapping

    def _corners_along(self, directions: Floats) -> Floats:
        turn = self.yaw - directions
        centre = self.x * np.cos(directions) + self.y * np.sin(directions)
        sides = np.stack([self.length * np.cos(turn), -self.width * np.sin(turn)], axis=-1)
        corners: Floats = centre[..., None] + sides @ _CORNERS.T
        return corners


class Tool(NamedTuple):
    """The jaws over the belt, or an array of their poses. ``x`` is as in Footprint."""

    jaws: Jaws
    x: Values
    y: Values
    z: Values
    yaw: Values
    gap: Values

    def strikes(self, box: Body) -> bool:
        """Say whether the fingers, or the space between them, are ever in a body."""
        thickness, width = self.jaws.finger
        around = Footprint(self.x, self.y, self.yaw, width, self.gap + 2 * thickness)
        return _is_in(around, self.z, box)

    def lands_on(self, box: Body) -> bool:
        """Say whether a finger is ever in a body."""
        thickness, width = self.jaws.finger
        for side in (-1, 1):
            offset = side * (self.gap + thickness) / 2
            x = self.x - offset * np.sin(self.yaw)
            y = self.y + offset * np.cos(self.yaw)
            if _is_in(Footprint(x, y, self.yaw, width, thickness), self.z, box):
                return True
        return False


def touching_picks(result: Result) -> list[Pick]:
    """Return the attempts in which the jaws or their load touched a body. It needs the paths."""
    boxes = [*map(outline, result.objects), *map(outline, result.coal)]
    boxes.sort(key=lambda box: box.travel)
    arms = {arm.name: arm for arm in result.line.arms if arm.gripper}
    lifted = {
        pick.id: pick.grip + arms[pick.arm].grip_time
        for pick in result.picks
        if pick.outcome is Outcome.PICKED and pick.grip is not None and pick.arm in arms
    }
    attempts = (p for p in result.picks if p.arm in arms and p.outcome is not Outcome.DECLINED)
    return [p for p in attempts if any(_touched(result, arms[p.arm], p, boxes, lifted))]


def _touched(
    result: Result, arm: Arm, pick: Pick, boxes: Sequence[Body], lifted: dict[str, float]
) -> Iterator[Body]:
    assert result.paths
    assert arm.gripper
    jaws = arm.gripper
    rows = result.paths[arm.name]

    def tool_at(times: Floats) -> Tool:
        x, y, z, yaw, gap = (np.interp(times, rows[:, 0], column) for column in rows.T[1:])
        travel = np.array([result.belt.at(time).travel for time in times.tolist()])
        return Tool(jaws, x - travel, y, z, yaw, gap)

    times = np.arange(pick.depart, pick.free + _SAMPLING, _SAMPLING)
    tool = tool_at(times)
    travels = [box.travel for box in boxes]
    near = boxes[
        bisect.bisect(travels, -tool.x.max() - 1) : bisect.bisect(travels, 1 - tool.x.min())
    ]
    own = next((box for box in near if box.id == pick.id), None)
    held_from = lifted.get(pick.id, math.inf) if pick.outcome is Outcome.PICKED else math.inf
    for box in near:
        if box is own:
            if _part(tool, times < (pick.grip or math.inf)).lands_on(box):
                yield box
            continue
        is_there = times < lifted.get(box.id, math.inf)
        if _part(tool, is_there).strikes(box):
            yield box
        elif own and held_from < math.inf:
            carrying = _part(tool, is_there & (times >= held_from))
            if _load_strikes(carrying, tool_at(np.array([held_from])), own, box):
                yield box


def _load_strikes(carrying: Tool, gripped: Tool, load: Body, box: Body) -> bool:
    """The load keeps the place and the angle in the jaws that it had when they closed."""
    turn = carrying.yaw - gripped.yaw
    along = -load.travel - gripped.x
    across = load.y - gripped.y
    x = carrying.x + along * np.cos(turn) - across * np.sin(turn)
    y = carrying.y + along * np.sin(turn) + across * np.cos(turn)
    footprint = Footprint(x, y, load.yaw + turn, load.length, load.width)
    return _is_in(footprint, carrying.z - gripped.z, box)


def _part(tool: Tool, chosen: Flags) -> Tool:
    return Tool._make([tool.jaws, *(values[chosen] for values in tool[1:])])


def _is_in(footprint: Footprint, bottom: Values, box: Body) -> bool:
    """Say whether a moving box, whose underside is at ``bottom``, is ever in a body."""
    reach = np.hypot(footprint.length, footprint.width) / 2
    cos = math.cos(box.yaw)
    sin = math.sin(box.yaw)
    x = footprint.x + box.travel
    y = footprint.y - box.y
    may_touch = (
        (bottom < box.height - _GRAZE)
        & (abs(x * cos + y * sin) < box.length / 2 + reach)
        & (abs(y * cos - x * sin) < box.width / 2 + reach)
    )
    return bool(np.any(may_touch) and (may_touch & footprint.overlaps(Footprint.of(box))).any())
