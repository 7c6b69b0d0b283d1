"""Chooses a grip: a yaw and a gap that leave room for the fingers, and how low the ways may be.

            neighbour                The fingers and the space between them form a rectangle
     .. .. [=========] .. ..         around the object's centre. The separating axis theorem gives
            #finger#     ^ room      how far it can grow along the closing direction before it
       [     object     ]            meets a neighbour.
            #finger#

Above the object, the tool may be low only where it cannot have reached a taller body. Seen from
the belt it is at rest during the contact, so t seconds before or after, it is within a t^2 / 2 of
the object, whichever way it goes.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cfosr_allocator.model.arm import Arm, Jaws
from cfosr_allocator.model.bodies import Body, outline
from cfosr_allocator.model.handling import drops_for
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Grip
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.model.timing.maths import TINY
from cfosr_allocator.model.timing.strokes import Stroke

NEAR = 1.0
"""[m] Bodies further than this from an object's centre are taken to be as tall as the lift."""

GRIP_HEIGHT = 1 / 8
"""The fingers close at this share of the object's height: the middle of its lowest quarter."""

_AMPLE = 2  # [clearances] More room on either side of a finger is worth nothing
# [degrees] From the object's length, the surest grip first. Skewed fingers may twist the object.
_ANGLES = (0, 10, -10, 90, 20, -20, 80, -80, 30, -30, 70, -70, 60, -60, 45, -45)


class _Neighbour(NamedTuple):
    """A body, with its centre [m] as seen from the object's, and the distance to its box."""

    body: Body
    x: float
    y: float
    distance: float


class Site:
    """An object among its neighbours.

    Args:
        line: The line.
        item: The object.
        others: The outlines of the bodies around it.
        is_surveyed: Whether they include the coal. If not, the tool leaves the lift only above
            the object.

    """

    def __init__(
        self, line: Line, item: ForeignObject, others: Iterable[Body] = (), *, is_surveyed: bool
    ) -> None:
        self._line = line
        self._item = item
        self._box = outline(item)
        self._is_surveyed = is_surveyed
        self._neighbours = sorted(
            _near(item.travel, item.y, others), key=lambda neighbour: neighbour.distance
        )

    def grip(self, arm: Arm) -> Grip | None:
        """Return the best grip for an arm with jaws, or None if there is none.

        That is the surest one with ample room, or else the one with the most room.
        """
        jaws = arm.gripper
        assert jaws
        clearance = self._line.clearance
        best = None
        most_room = clearance - TINY
        for degrees in _ANGLES:
            yaw = math.remainder(self._box.yaw + math.radians(degrees), math.pi)
            gap, room = self._gap(jaws, yaw)
            if room > most_room and drops_for(self._line, arm, self._item, yaw):
                best = (yaw, gap)
                most_room = room
                if room >= _AMPLE * clearance - TINY:
                    break
        return best and self._with_heights(arm, *best, clearance)

    def easiest_grip(self, arm: Arm) -> Grip | None:
        """Return a grip to time, not to make: none among these or more neighbours is quicker."""
        if self.grip(arm) is None:
            return None
        jaws = arm.gripper
        assert jaws
        narrowest = jaws.opening if jaws.least_opening is None else jaws.least_opening
        gap = max(min(self._box.length, self._box.width), narrowest)
        return self._with_heights(arm, 0.0, gap, self._line.clearance)

    def admits(self, arm: Arm, grip: Grip) -> bool:
        """Say whether a grip that was chosen earlier still keeps half of the clearance."""
        jaws = arm.gripper
        assert jaws
        clearance = self._line.clearance / 2
        least, most = self._gap_range(jaws, grip.yaw, clearance)
        needed = self._with_heights(arm, grip.yaw, grip.gap, clearance)
        has_room = least + 2 * clearance - TINY <= grip.gap <= most - 2 * clearance + TINY
        return has_room and grip.hover >= needed.hover - TINY and grip.clear >= needed.clear - TINY

    def _gap(self, jaws: Jaws, yaw: float) -> tuple[float, float]:
        """Return the best gap at a yaw, and the room that it leaves on either side of a finger."""
        clearance = self._line.clearance
        least, most = self._gap_range(jaws, yaw, clearance)
        gap = min(least + 2 * _AMPLE * clearance, (least + most) / 2)
        narrowest = jaws.opening if jaws.least_opening is None else jaws.least_opening
        gap = min(max(gap, narrowest), jaws.opening)
        return gap, min(gap - least, most - gap) / 2

    def _gap_range(self, jaws: Jaws, yaw: float, clearance: float) -> tuple[float, float]:
        """Return the gaps at which the fingers would touch the object, and a neighbour."""
        thickness, width = jaws.finger
        half_width = width / 2 + clearance
        reach = math.hypot(half_width, jaws.opening / 2 + thickness + _AMPLE * clearance)
        free = math.inf
        for neighbour in self._neighbours:
            if neighbour.distance > reach:
                break
            free = min(free, _free_span(neighbour, yaw, half_width))
        return 2 * _own_span(self._box, yaw, half_width), 2 * (free - thickness)

    def _with_heights(self, arm: Arm, yaw: float, gap: float, clearance: float) -> Grip:
        box = self._box
        height = min(GRIP_HEIGHT * box.height, arm.lift)
        if not (self._is_surveyed and arm.overlap_moves):
            return Grip(yaw, gap, height, arm.lift, arm.lift)
        assert arm.gripper
        thickness, width = arm.gripper.finger
        jaws_radius = math.hypot(width / 2, gap / 2 + thickness) + clearance
        load_radius = max(jaws_radius, math.hypot(box.length, box.width) / 2 + clearance)
        share = arm.accel_share(box.mass)
        accel = math.hypot(arm.along.accel, arm.across.accel)
        down = Stroke(height, arm.lift, *arm.vertical)
        up = Stroke(height, arm.lift, arm.vertical.speed, arm.vertical.accel * share)
        # The open fingers must pass over the object too. The load hangs below the fingertips.
        hover = self._lowest(down, jaws_radius, accel, clearance)
        clear = self._lowest(up, load_radius, accel * share, height + clearance)
        hover = min(max(hover, box.height + clearance), arm.lift)
        return Grip(yaw, gap, height, hover, min(max(clear, height + clearance), arm.lift))

    def _lowest(self, stroke: Stroke, radius: float, accel: float, headroom: float) -> float:
        """Return the least height of a stroke at which a disc around the tool may move sideways."""

        def time_to_touch(distance: float) -> float:
            return math.sqrt(2 * max(distance - radius, 0.0) / accel)

        seconds = max(stroke.seconds - time_to_touch(NEAR), 0.0)
        for neighbour in self._neighbours:
            above = stroke.time_to(neighbour.body.height + headroom)
            seconds = max(seconds, above - time_to_touch(neighbour.distance))
        return stroke.height_at(seconds)


def can_handle(line: Line, arm: Arm, item: ForeignObject) -> bool:
    """Say whether an arm could lift, span and release an object that lay alone."""
    if not arm.can_take(item):
        return False
    if arm.gripper:
        return Site(line, item, is_surveyed=False).grip(arm) is not None
    return bool(drops_for(line, arm, item, item.yaw))


def _near(travel: float, y: float, others: Iterable[Body]) -> Iterator[_Neighbour]:
    for body in others:
        along = travel - body.travel
        across = body.y - y
        cos = math.cos(body.yaw)
        sin = math.sin(body.yaw)
        beyond_end = abs(along * cos + across * sin) - body.length / 2
        beyond_side = abs(across * cos - along * sin) - body.width / 2
        distance = math.hypot(max(beyond_end, 0.0), max(beyond_side, 0.0))
        if distance < NEAR:
            yield _Neighbour(body, along, across, distance)


def _own_span(box: Body, yaw: float, half_width: float) -> float:
    """Return how far the object reaches from its centre towards a finger of this half width."""
    cos = max(abs(math.cos(box.yaw - yaw)), TINY)
    sin = max(abs(math.sin(box.yaw - yaw)), TINY)
    at_corner = (box.length * sin + box.width * cos) / 2
    at_side = (box.width / 2 + half_width * sin) / cos
    at_end = (box.length / 2 + half_width * cos) / sin
    return min(at_corner, at_side, at_end)


def _free_span(neighbour: _Neighbour, yaw: float, half_width: float) -> float:
    """Return how far the jaws' rectangle can reach from its centre, and not meet a neighbour."""
    body, x, y, _ = neighbour
    cos = max(abs(math.cos(body.yaw - yaw)), TINY)
    sin = max(abs(math.sin(body.yaw - yaw)), TINY)
    beside, ahead = _in_frame(x, y, yaw)
    if beside >= half_width + (body.length * cos + body.width * sin) / 2:
        return math.inf
    along_length, along_width = _in_frame(x, y, body.yaw)
    return max(
        ahead - (body.length * sin + body.width * cos) / 2,
        (along_length - body.length / 2 - half_width * cos) / sin,
        (along_width - body.width / 2 - half_width * sin) / cos,
    )


def _in_frame(x: float, y: float, yaw: float) -> Sequence[float]:
    """Return the lengths of a vector's two parts along a turned pair of axes."""
    cos = math.cos(yaw)
    sin = math.sin(yaw)
    return abs(x * cos + y * sin), abs(y * cos - x * sin)
