"""Lists the picks that an arm could make, on a time grid, erring always in the arm's favour.

A pick that departs anywhere in a cell of the grid is listed with the earliest time at which any
such pick could leave the arm free. So every legal schedule is a chain of listed picks.
"""

import abc
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator import Arm, ForeignObject, Line
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.model.environment_state import Flags, Floats
from cfosr_allocator.model.timing import TIMINGS, ZONE_SLACK, Handling

Indices = NDArray[np.intp]

_DUST = 1e-5  # [s] Rounding, even of times on the Unix clock


class Picks(NamedTuple):
    """Each pick's object, the cell in which it departs, and the cell in which the arm is free."""

    task: Indices
    depart: Indices
    free: Indices


class Departures(abc.ABC):
    """When one arm could leave for each object that it can take.

    Attributes:
        first: For each object, the earliest departure that is of use.
        last: A time after which no departure is legal.
        quickest: How long the pick would take if the object lay still, level with home.

    """

    first: Floats
    last: Floats

    def __init__(self, line: Line, arm: Arm, objects: Sequence[ForeignObject]) -> None:
        self._arm = arm
        self._timing = TIMINGS[line.timing]
        self._tasks = np.flatnonzero([arm.can_take(item) for item in objects])
        table = np.array([(item.travel, item.y, item.yaw) for item in objects]).reshape(-1, 3)
        self._travel, self._y, self._yaw = table[self._tasks].T.copy()
        home = arm.home[0]
        self._still = self._timing.motion(arm, home, self._y, self._yaw, 0.0, meet_from=home)
        self.quickest: Floats = self._still.duration

    def picks(self, cell: float, *, fair: bool = False) -> Picks:
        """List the picks on a grid. ``fair`` rounds to the nearest cell, so it bounds nothing."""
        low = np.floor(self.first / cell).astype(np.intp)
        counts = np.where(self.first <= self.last, self.last // cell + 1 - low, 0).astype(np.intp)
        own = np.repeat(np.arange(len(counts)), counts)
        depart = np.arange(len(own)) + (low - (counts.cumsum() - counts))[own]
        free_at, legal = self._at_best(own, np.maximum(depart * cell, self.first[own]), cell)
        free = np.floor((free_at - _DUST) / cell + fair / 2).astype(np.intp)
        # Of no use if a later departure for the same object frees the arm as soon.
        legal[:-1] &= ~(legal[1:] & (own[1:] == own[:-1]) & (free[1:] <= free[:-1]))
        return Picks(self._tasks[own[legal]], depart[legal], free[legal])

    @abc.abstractmethod
    def _at_best(self, own: Indices, depart: Floats, cell: float) -> tuple[Floats, Flags]:
        """Return how soon an arm that leaves in a cell may be free, and if it may succeed."""


class SteadyDepartures(Departures):
    """On a belt at one speed, with the line's timing in full."""

    def __init__(
        self, line: Line, arm: Arm, objects: Sequence[ForeignObject], belt: BeltMotion
    ) -> None:
        super().__init__(line, arm, objects)
        self._speed = speed = belt.at(0.0).speed
        self._leaving_sooner_is_better = line.timing == "trapezoid"
        self._at_zero = belt.time_at(0.0) + self._travel / speed
        seen = line.belt.detect_at + speed * line.command_latency
        self.first = self._at_zero + self._first_useful_x(seen) / speed
        self.last = self._at_zero + (arm.zone[1] + ZONE_SLACK) / speed

    def _first_useful_x(self, seen: float) -> Floats:
        """Return where each object is when leaving any sooner would only mean a longer wait."""
        latest = self._timing.latest_departure(
            self._arm, self._arm.home, Handling.of_point(self._arm, self._y, self._yaw), self._speed
        )
        x: Floats = np.maximum(np.minimum(latest, self._arm.home[0]), seen)
        return x

    def _at_best(self, own: Indices, depart: Floats, cell: float) -> tuple[Floats, Flags]:
        arm, speed, at_zero = self._arm, self._speed, self._at_zero[own]
        x = best_x = (depart - at_zero) * speed
        if not self._leaving_sooner_is_better:  # `paper` moves are shortest for an object at home
            best_x = np.clip(arm.home[0], x, x + cell * speed)
        motion = self._timing.motion(arm, best_x, self._y[own], self._yaw[own], speed)
        x_end = np.maximum(x + speed * motion.out, arm.zone[0]) + speed * motion.contact
        return at_zero + x_end / speed + motion.back, x_end <= arm.zone[1] + ZONE_SLACK


class UnsteadyDepartures(Departures):
    """On a belt that changes speed. Travel along the belt is free, which holds at any speed."""

    def __init__(
        self, line: Line, arm: Arm, objects: Sequence[ForeignObject], belt: BeltMotion
    ) -> None:
        super().__init__(line, arm, objects)

        def time_at(x: float) -> Floats:
            return np.array([belt.time_at(travel + x) for travel in self._travel.tolist()])

        reach = line.grip_tolerance + ZONE_SLACK
        seen = time_at(line.belt.detect_at - ZONE_SLACK) + line.command_latency
        self.first = np.maximum(time_at(arm.zone[0] - reach) - self._still.out, seen)
        self.last = time_at(arm.zone[1] + reach) - self._still.out - self._still.contact

    def _at_best(self, own: Indices, depart: Floats, cell: float) -> tuple[Floats, Flags]:  # noqa: ARG002
        return depart + self.quickest[own], np.ones(len(own), dtype=bool)


def departures_of(
    line: Line, objects: Sequence[ForeignObject], belt: BeltMotion
) -> list[Departures]:
    """Return the departures of each arm that can follow the belt."""
    if not belt.is_constant:
        return [UnsteadyDepartures(line, arm, objects, belt) for arm in line.arms]
    able = [arm for arm in line.arms if arm.max_speed > belt.at(0.0).speed]
    return [SteadyDepartures(line, arm, objects, belt) for arm in able]
