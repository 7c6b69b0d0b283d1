"""Timing that a Cartesian gantry can execute: each axis keeps to its speed and acceleration."""

from typing import Any

from cfosr_allocator.model.timing.base import Point, Timing
from cfosr_allocator.model.timing.handling import Handling
from cfosr_allocator.model.timing.maths import Arms, Values
from cfosr_allocator.model.timing.strokes import chase, come_to_rest, rest_to_rest


class TrapezoidTiming(Timing):
    """Bang-coast-bang motion, with the tool moving with the belt while it is down."""

    def way_out(
        self, xp: Any, arm: Arms, start: Point, x: Values, handling: Handling, speed: Values
    ) -> Values:
        """Return the time of the slowest axis, or that of the fingers."""
        gap = x + speed * arm.margin - start[0]
        along = chase(xp, gap, speed, *arm.along)
        others = xp.maximum(
            across(xp, arm, handling.y - start[1], handling.turn),
            xp.maximum(handling.lead, arm.adjust_time),
        )
        return xp.maximum(along, others) + arm.margin

    def contact(self, arm: Arms, handling: Handling) -> Values:
        """Return the time to descend, grip and lift."""
        return handling.descent + handling.ascent + arm.grip_time

    def way_back(
        self,
        xp: Any,
        arm: Arms,
        x: Values,  # noqa: ARG002
        x_end: Values,
        handling: Handling,
        drop: Point,
        speed: Values,
    ) -> Values:
        """Return the time of the slowest axis, and that of the release."""
        accel = arm.along.accel * handling.share
        along = come_to_rest(xp, drop[0] - x_end, speed, arm.along.speed, accel)
        aside = across(xp, arm, handling.y - drop[1], handling.turn, handling.share)
        moving = xp.maximum(along, xp.maximum(aside, handling.tail))
        return moving + (arm.margin + arm.release_time)


def across(xp: Any, arm: Arms, aside: Values, turn: Values, share: Values = 1.0) -> Values:
    """Return the least seconds to move across the belt [m] and to turn [rad], both at once."""
    moving = rest_to_rest(xp, abs(aside), arm.across.speed, arm.across.accel * share)
    return xp.maximum(moving, abs(turn) / arm.max_turn_rate + arm.turn_ramp)
