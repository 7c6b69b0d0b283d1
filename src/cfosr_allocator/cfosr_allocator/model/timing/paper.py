"""The timing of Wu et al. (eq. 9 to 15), for reproducing their results.

Its short moves take half the time that a real axis needs. Never drive an arm with it.
"""

from typing import Any

from cfosr_allocator.model.timing.base import Point, Timing
from cfosr_allocator.model.timing.handling import Handling
from cfosr_allocator.model.timing.maths import TINY, Arms, Values

_AT_HOME = 1e-9  # [m] The formula jumps here, so rounding must not choose the side


class PaperTiming(Timing):
    """Travel, descend and turn, then the same way back. Gripping and releasing take no time."""

    executable = False

    def way_out(
        self,
        xp: Any,
        arm: Arms,
        start: Point,  # noqa: ARG002
        x: Values,
        handling: Handling,
        speed: Values,
    ) -> Values:
        """Return the longer of the travel from home and the turn (eq. 12 and 15)."""
        travel = _one_way(xp, arm, x, handling.y, speed)
        return xp.maximum(travel, abs(handling.turn) / arm.max_turn_rate)

    def contact(self, arm: Arms, handling: Handling) -> Values:  # noqa: ARG002
        """Return no time at all."""
        return 0.0

    def way_back(
        self,
        xp: Any,
        arm: Arms,
        x: Values,
        x_end: Values,  # noqa: ARG002
        handling: Handling,
        drop: Point,  # noqa: ARG002
        speed: Values,
    ) -> Values:
        """Return the time of the travel out, once more."""
        return _one_way(xp, arm, x, handling.y, speed)


def _one_way(xp: Any, arm: Arms, x: Values, y: Values, speed: Values) -> Values:
    limit, accel = arm.along
    ahead, aside = x - arm.home[0], abs(y - arm.home[1])
    gap = accel * abs(ahead)
    headwind = xp.where(ahead > _AT_HOME, speed, -speed)
    peak = (headwind + xp.sqrt(speed * speed + 4 * gap)) / 2
    coasting = (gap + limit * limit) / xp.maximum(limit - headwind, TINY)
    along = xp.where(peak > limit, coasting, peak) / accel  # Eq. 10
    across = xp.sqrt(aside / accel)
    across = xp.where(accel * across > limit, aside / limit + limit / accel, across)
    return xp.maximum(along, across) + (xp.sqrt(arm.lift / accel) + arm.margin)  # Eq. 11
