"""Warns of sundries that no arm is going to catch, while the belt can still be stopped."""

import math
from collections.abc import Callable, Collection, Iterable

from cfosr_allocator.model.arm import ArmType
from cfosr_allocator.model.belt_state import STANDSTILL, BeltState
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import SundryAlert
from cfosr_allocator.model.objects import ForeignObject

_MOST_REMEMBERED = 5000


class SundryAlerts:
    """Raises one alert for each sundry that is neither assigned nor planned when time runs out.

    Attributes:
        wake: [s] When the next alert may be due, as of the last ``check``.

    """

    def __init__(self, line: Line) -> None:
        self.wake = math.inf
        self._line = line
        zones = [arm.zone for arm in line.arms if arm.type is ArmType.SUNDRY]
        self._last_chance = max((end for _, end in zones), default=-math.inf)
        self._raised: dict[str, float] = {}  # The travel of each, the oldest first
        self._new: list[SundryAlert] = []

    def take(self) -> tuple[SundryAlert, ...]:
        """Return the alerts that have been raised since the last call."""
        new, self._new = self._new, []
        return tuple(new)

    def raise_for(self, item: ForeignObject, belt: BeltState, reason: str) -> None:
        """Raise an alert, unless this object has had one."""
        if self._has_had(item):
            return
        self._raised[item.id] = item.travel
        if len(self._raised) > _MOST_REMEMBERED:
            del self._raised[next(iter(self._raised))]
        x = belt.travel - item.travel
        speed = belt.speed if belt.speed >= STANDSTILL else self._line.belt.speed
        time_left = max(self._line.stop_before - x, 0) / speed
        self._new.append(SundryAlert(belt.time, item, x, time_left, reason))

    def check(
        self,
        belt: BeltState,
        waiting: Iterable[ForeignObject],
        intended: Collection[str],
        reason: Callable[[ForeignObject], str],
    ) -> None:
        """Raise the alerts that are due. ``reason`` gives an object's, or "" for the usual ones."""
        self.wake, line = math.inf, self._line
        # One step early, since the alert can only be raised on a step.
        deadline = line.stop_before - max(belt.speed, 0.0) * (line.alert.lead + line.step)
        for item in waiting:
            x = belt.travel - item.travel
            threshold = min(
                line.stop_before if item.id in intended else deadline, self._last_chance
            )
            if self._has_had(item):
                continue
            if x >= threshold:
                usual = "can reach it" if x >= self._last_chance else "is going for it"
                self.raise_for(item, belt, reason(item) or f"no arm {usual}")
            elif belt.speed > 0:
                self.wake = min(self.wake, belt.time + (threshold - x) / belt.speed)

    def at_worst(self, last: BeltState, now: float) -> BeltState:
        """Return how far a belt may have run since it was last heard."""
        speed, now = max(last.speed, self._line.belt.speed), max(now, last.time)
        return BeltState(now, last.travel + speed * (now - last.time), speed)

    def _has_had(self, item: ForeignObject) -> bool:
        """An id at quite another place is that of a new object, from a source that reuses ids."""
        return abs(self._raised.get(item.id, math.inf) - item.travel) < 1.0
