"""Finds the slowdown that loses the least travel, and still lets every target be picked."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cfosr_allocator.allocation.belt_control.drive import Drive
from cfosr_allocator.allocation.belt_control.pick_plan import PickPlanner, Readiness, Visit
from cfosr_allocator.allocation.belt_control.targets import Target
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.model.belt_state import BeltState

LEVELS = (0.8, 0.6, 0.4, 0.2, 0.1, 0.0)
"""The speeds that are asked for, as shares of the nominal one."""

_RESERVE_SECONDS = 0.3  # A new plan has this much to spare, so that small surprises leave it valid
_PRECISION = 0.15  # [s] Of a slowdown's length
_LONGEST = 600.0  # [s]
_CLEARLY_BETTER = 0.9  # Another speed than the present one must lose less than this share


class Slowdown(NamedTuple):
    """Ask for ``speed`` [m/s] from ``start`` until ``end`` [s], and else for the nominal speed."""

    start: float
    end: float
    speed: float


class Outlook:
    """One step's question: how do these targets fare under each way of running the belt?"""

    def __init__(
        self,
        drive: Drive,
        planner: PickPlanner,
        belt: BeltState,
        targets: Sequence[Target],
        ready: Sequence[Readiness],
    ) -> None:
        self.belt = belt
        self.targets = targets
        self.ready = ready
        self.reserve = _RESERVE_SECONDS * drive.nominal
        self._drive = drive
        self._planner = planner

    def motion(self, slowdown: Slowdown | None) -> BeltMotion:
        """Return the belt's motion under a slowdown, or under none."""
        now, drive = self.belt.time, self._drive
        if slowdown is None or slowdown.end <= now:
            return drive.forecast(self.belt, (now, drive.nominal))
        start, end, speed = slowdown
        until_then = [(now, drive.nominal)] if start > now else []
        return drive.forecast(
            self.belt, *until_then, (max(start, now), speed), (end, drive.nominal)
        )

    def visits(self, slowdown: Slowdown | None) -> list[Visit]:
        """Return the picks under a slowdown."""
        return list(self._planner.visits(self.motion(slowdown), self.targets, self.ready))

    def works(self, slowdown: Slowdown | None, reserve: float = 0.0) -> bool:
        """Say whether every target is picked in time, with ``reserve`` [m] to spare."""
        visits = self._planner.visits(self.motion(slowdown), self.targets, self.ready)
        return all(visit.overshoot <= -reserve for visit in visits)

    def loss(self, slowdown: Slowdown) -> float:
        """Return the travel [m] that a slowdown costs."""
        later = self.belt.time + 10 * _LONGEST
        return self.motion(None).at(later).travel - self.motion(slowdown).at(later).travel

    def best(self, start: float, min_speed: float) -> Slowdown | None:
        """Return the cheapest slowdown from a time, or None if none is enough."""
        drive = self._drive
        speeds = sorted({max(level * drive.nominal, min_speed) for level in LEVELS}, reverse=True)
        speeds.sort(key=lambda speed: speed != drive.requested)
        best, least = None, math.inf
        for speed in speeds:
            found = self._shortest(start, speed)
            if found and (loss := self.loss(found)) < least:
                best, least = found, loss * _CLEARLY_BETTER
        return best

    def _shortest(self, start: float, speed: float) -> Slowdown | None:
        visits = self.visits(Slowdown(start, start + _LONGEST, speed))
        if any(visit.overshoot > -self.reserve for visit in visits):
            return None
        short = start
        long = max((v.lifted for v in visits if v.lifted < start + _LONGEST), default=start)
        if not self.works(Slowdown(start, long, speed), self.reserve):
            return None
        while long - short > _PRECISION:
            end = (short + long) / 2
            if self.works(Slowdown(start, end, speed), self.reserve):
                long = end
            else:
                short = end
        return Slowdown(start, long, speed)
