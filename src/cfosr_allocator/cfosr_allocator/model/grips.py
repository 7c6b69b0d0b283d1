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
import operator
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cfosr_allocator.model.arm import Arm, Jaws
from cfosr_allocator.model.bodies import Body, outline
from cfosr_allocator.model.handling import drops_for
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Grip
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.model.timing.maths import TINY
from cfosr_allocator.model.timing.strokes import Stroke

NEAR = 0.9
"""[m] Bodies further than this from an object's centre are taken to be as tall as the lift."""

GRIP_HEIGHT = 1 / 8
"""The fingers close at this share of the object's height: the middle of its lowest quarter."""

_AMPLE = 2  # [clearances] More room on either side of a finger is worth nothing
# [degrees] From the object's length, the surest grip first. Skewed fingers may twist the object.
_ANGLES = (0, 5, -5, 10, -10, 90, 20, -20, 80, -80, 30, -30, 70, -70, 60, -60, 45, -45)


class _Neighbour(NamedTuple):
    """A body, as seen from the object's centre. All in metres.

    Attributes:
        distance: To the nearest point of its box.
        x: Of its centre, along the belt; likewise ``y``.
        beyond_end: How far the object's centre is beyond its ends; likewise ``beyond_side``.

    """

    distance: float
    x: float
    y: float
    beyond_end: float
    beyond_side: float
    body: Body


class _Opening(NamedTuple):
    """The best gap [m] at a yaw [rad], and the room [m] that it leaves on each side of a finger."""

    yaw: float
    gap: float
    room: float


class Site:
    """An object among its neighbours.

    Args:
        line: The line.
        item: The object.
        others: The outlines of the bodies around it.
        is_surveyed: Whether they include the coal. If not, the tool leaves the lift only above
            the object.
        tallest: [m] The highest top that the tool and its load may have to pass over.

    """

    def __init__(
        self,
        line: Line,
        item: ForeignObject,
        others: Iterable[Body] = (),
        *,
        is_surveyed: bool,
        tallest: float = 0.0,
    ) -> None:
        self._tallest = tallest
        self._line = line
        self._kind = item.kind
        self._box = outline(item)
        self._is_surveyed = is_surveyed
        self._neighbours = sorted(_near(self._box, others), key=operator.attrgetter("distance"))
        self._openings: dict[Jaws, list[_Opening]] = {}

    def grip(self, arm: Arm) -> Grip | None:
        """Return the best grip for an arm with jaws, or None if there is none.

        That is the surest one with ample room, or else the one with the most room.
        """
        assert arm.gripper
        if self._tallest > arm.lift:
            return None
        line = self._line
        best = None
        most_room = line.clearance - TINY
        for opening in self._each_opening(arm.gripper):
            if opening.room > most_room and drops_for(
                line, arm, self._kind, self._box, opening.yaw
            ):
                best = opening
                most_room = opening.room
                if most_room >= _AMPLE * line.clearance - TINY:
                    break
        return self._with_heights(arm, best.yaw, best.gap, line.clearance) if best else None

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
        assert arm.gripper
        clearance = self._line.clearance / 2
        least, most = self._gap_range(arm.gripper, grip.yaw, clearance)
        needed = self._with_heights(arm, grip.yaw, grip.gap, clearance)
        has_room = least + 2 * clearance - TINY <= grip.gap <= most - 2 * clearance + TINY
        if grip.height + self._tallest > arm.lift:
            return False
        return has_room and grip.hover >= needed.hover - TINY and grip.clear >= needed.clear - TINY

    def _each_opening(self, jaws: Jaws) -> Iterator[_Opening]:
        """Yield the opening at each angle. Arms with the same jaws share the work."""
        known = self._openings.setdefault(jaws, [])
        for index, degrees in enumerate(_ANGLES):
            if index == len(known):
                yaw = math.remainder(self._box.yaw + math.radians(degrees), math.pi)
                known.append(self._opening(jaws, yaw))
            yield known[index]

    def _opening(self, jaws: Jaws, yaw: float) -> _Opening:
        clearance = self._line.clearance
        least, most = self._gap_range(jaws, yaw, clearance)
        gap = min(least + 2 * _AMPLE * clearance, (least + most) / 2)
        narrowest = jaws.opening if jaws.least_opening is None else jaws.least_opening
        gap = min(max(gap, narrowest), jaws.opening)
        return _Opening(yaw, gap, min(gap - least, most - gap) / 2)

    def _gap_range(self, jaws: Jaws, yaw: float, clearance: float) -> tuple[float, float]:
        """Return the gaps at which the fingers would touch the object, and a neighbour."""
        thickness, width = jaws.finger
        half_width = width / 2 + clearance
        free = jaws_reach(jaws, clearance)
        for neighbour in self._neighbours:
            if neighbour.distance > math.hypot(half_width, free):
                break
            free = min(free, _free_span(neighbour, yaw, half_width))
        return 2 * _own_span(self._box, yaw, half_width), 2 * (free - thickness)

    def _with_heights(self, arm: Arm, yaw: float, gap: float, clearance: float) -> Grip:
        box = self._box
        # The load hangs below the fingertips by the grip's height, which a low lift must limit.
        height = min(GRIP_HEIGHT * box.height, max(arm.lift - self._tallest - clearance, 0.0))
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
        # The open fingers must pass over the object too.
        hover = self._lowest(down, jaws_radius, accel, clearance)
        clear = self._lowest(up, load_radius, accel * share, height + clearance)
        hover = min(max(hover, box.height + clearance), arm.lift)
        return Grip(yaw, gap, height, hover, min(max(clear, height + clearance), arm.lift))

    def _lowest(self, stroke: Stroke, radius: float, accel: float, headroom: float) -> float:
        """Return the least height of a stroke at which a disc around the tool may move sideways."""

        def time_to_touch(distance: float) -> float:
            return math.sqrt(2 * max(distance - radius, 0.0) / accel)

        seconds = max(stroke.seconds - time_to_touch(NEAR), 0.0)
        tallest = 0.0
        for neighbour in self._neighbours:
            if neighbour.body.height > tallest:  # Else a nearer body stands for it
                tallest = neighbour.body.height
                above = stroke.time_to(tallest + headroom)
                seconds = max(seconds, above - time_to_touch(neighbour.distance))
        return stroke.height_at(seconds)


def can_handle(line: Line, arm: Arm, item: ForeignObject) -> bool:
    """Say whether an arm could lift, span and release an object that lay alone."""
    if not arm.can_take(item):
        return False
    if arm.gripper:
        return Site(line, item, is_surveyed=False).grip(arm) is not None
    return not line.chutes or bool(drops_for(line, arm, item.kind, outline(item), item.yaw))


def jaws_reach(jaws: Jaws, clearance: float) -> float:
    """Return how far [m] from the tool, in the closing direction, room is of any use."""
    return jaws.opening / 2 + jaws.finger[0] + _AMPLE * clearance


def _near(box: Body, others: Iterable[Body]) -> Iterator[_Neighbour]:
    for body in others:
        x = box.travel - body.travel
        y = body.y - box.y
        along_length, along_width = _in_frame(x, y, body.yaw)
        beyond_end = along_length - body.length / 2
        beyond_side = along_width - body.width / 2
        distance = math.hypot(max(beyond_end, 0.0), max(beyond_side, 0.0))
        if distance < NEAR:
            yield _Neighbour(distance, x, y, beyond_end, beyond_side, body)


def _own_span(box: Body, yaw: float, half_width: float) -> float:
    """Return how far the object reaches from its centre towards a finger of this half width."""
    cos = abs(math.cos(box.yaw - yaw)) + TINY
    sin = abs(math.sin(box.yaw - yaw)) + TINY
    at_corner = (box.length * sin + box.width * cos) / 2
    at_side = (box.width / 2 + half_width * sin) / cos
    at_end = (box.length / 2 + half_width * cos) / sin
    return min(at_corner, at_side, at_end)


def least_gap(jaws: Jaws, box: Body, yaw: float) -> float:
    """Return the gap [m] at which jaws over the centre of a box touch it, at a yaw [rad]."""
    return 2 * _own_span(box, yaw, jaws.finger[1] / 2)


def _free_span(neighbour: _Neighbour, yaw: float, half_width: float) -> float:
    """Return how far the jaws' rectangle can reach from its centre, and not meet a neighbour."""
    _, x, y, beyond_end, beyond_side, body = neighbour
    cos = abs(math.cos(body.yaw - yaw)) + TINY
    sin = abs(math.sin(body.yaw - yaw)) + TINY
    beside, ahead = _in_frame(x, y, yaw)
    if beside >= half_width + (body.length * cos + body.width * sin) / 2:
        return math.inf
    return max(
        ahead - (body.length * sin + body.width * cos) / 2,
        (beyond_end - half_width * cos) / sin,
        (beyond_side - half_width * sin) / cos,
    )


def _in_frame(x: float, y: float, yaw: float) -> tuple[float, float]:
    """Return the lengths of a vector's two parts along a turned pair of axes."""
    cos = math.cos(yaw)
    sin = math.sin(yaw)
    return abs(x * cos + y * sin), abs(y * cos - x * sin)
