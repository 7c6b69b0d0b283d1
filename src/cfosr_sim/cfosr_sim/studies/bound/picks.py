"""Lists the picks that an arm could make, on a time grid, erring always in the arm's favour.

A pick that departs anywhere in a cell of the grid is listed with the earliest time at which any
such pick could leave the arm free. So every legal schedule is a chain of listed picks.

An arm starts on the side of the belt on which it last released, but anywhere in its chutes there.
"""

import abc
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Body, ForeignObject, Line
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.model.environment_state import Flags, Floats, Indices
from cfosr_allocator.model.timing import ZONE_SLACK, ends_in_zone
from cfosr_allocator.model.timing.base import first_meeting
from cfosr_sim.best_picks import BestPicks, best_picks

_DUST = 1e-5  # [s] Rounding, even of times on the Unix clock
_WAYS = ((0, 0), (0, 1), (1, 0), (1, 1))  # From which side of the belt to which


class Picks(NamedTuple):
    """Each pick's object, and the cells in which it departs and in which the arm is free.

    All of them start on one side of the belt, and end on one side.
    """

    task: Indices
    depart: Indices
    free: Indices
    sides: tuple[int, int] = (0, 0)


class Departures(abc.ABC):
    """When one arm could leave for each object that it can take, from one side to one side.

    Attributes:
        first: For each object, the earliest departure that is of use.
        last: A time after which no departure is legal.
        quickest: How long the pick would take if the object lay still, level with the arm.

    """

    first: Floats
    last: Floats

    def __init__(
        self, best: BestPicks, sides: tuple[int, int], objects: Sequence[ForeignObject]
    ) -> None:
        self._best = best
        self._sides = sides
        self._travel = np.array([objects[task].travel for task in best.tasks.tolist()], dtype=float)
        self._still = best.at_rest()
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
        return Picks(self._best.tasks[own[legal]], depart[legal], free[legal], self._sides)

    @abc.abstractmethod
    def _at_best(self, own: Indices, depart: Floats, cell: float) -> tuple[Floats, Flags]:
        """Return how soon an arm that leaves in a cell may be free, and if it may succeed."""


class SteadyDepartures(Departures):
    """On a belt at one speed, with the line's timing in full."""

    def __init__(
        self,
        line: Line,
        best: BestPicks,
        sides: tuple[int, int],
        objects: Sequence[ForeignObject],
        belt: BeltMotion,
    ) -> None:
        super().__init__(best, sides, objects)
        self._speed = speed = belt.at(0.0).speed
        self._leaving_sooner_is_better = line.timing == "trapezoid"
        self._at_zero = belt.time_at(0.0) + self._travel / speed
        seen = line.belt.detect_at + speed * line.command_latency
        self.first = self._at_zero + self._first_useful_x(seen) / speed
        self.last = self._at_zero + (best.arm.zone[1] + ZONE_SLACK) / speed

    def _first_useful_x(self, seen: float) -> Floats:
        """Return where each object is when leaving any sooner would only mean a longer wait."""
        best = self._best
        handling = best.handling()
        each = [best.latest_departure(handling, start, self._speed) for start in best.starts]
        x: Floats = np.maximum(np.minimum(np.max(each, axis=0), best.arm.home[0]), seen)
        return x

    def _at_best(self, own: Indices, depart: Floats, cell: float) -> tuple[Floats, Flags]:
        arm, speed, at_zero = self._best.arm, self._speed, self._at_zero[own]
        x = best_x = (depart - at_zero) * speed
        if not self._leaving_sooner_is_better:  # `paper` moves are shortest for an object at home
            best_x = np.clip(arm.home[0], x, x + cell * speed)
        handling = self._best.handling(own)
        motion = self._best.motion(handling, best_x, speed)
        x_meet = np.maximum(x + speed * motion.out, first_meeting(np, arm, handling, speed))
        x_end = x_meet + speed * motion.contact
        legal = ends_in_zone(arm, handling, x_end, speed, ZONE_SLACK)
        return at_zero + x_end / speed + motion.back, legal


class UnsteadyDepartures(Departures):
    """On a belt that changes speed. Travel along the belt is free, which holds at any speed."""

    def __init__(
        self,
        line: Line,
        best: BestPicks,
        sides: tuple[int, int],
        objects: Sequence[ForeignObject],
        belt: BeltMotion,
    ) -> None:
        super().__init__(best, sides, objects)
        arm = best.arm

        def time_at(x: float) -> Floats:
            return np.array([belt.time_at(travel + x) for travel in self._travel.tolist()])

        reach = line.grip_tolerance + ZONE_SLACK
        seen = time_at(line.belt.detect_at - ZONE_SLACK) + line.command_latency
        self.first = np.maximum(time_at(arm.zone[0] - reach) - self._still.out, seen)
        self.last = time_at(arm.zone[1] + reach) - self._still.out - self._still.contact

    def _at_best(self, own: Indices, depart: Floats, cell: float) -> tuple[Floats, Flags]:  # noqa: ARG002
        return depart + self.quickest[own], np.ones(len(own), dtype=bool)


def departures_of(
    line: Line, objects: Sequence[ForeignObject], coal: Sequence[Body] | None, belt: BeltMotion
) -> list[list[Departures]]:
    """Return, for each arm that has a pick, its departures between each two sides of the belt."""
    kind = SteadyDepartures if belt.is_constant else UnsteadyDepartures
    arms = []
    for arm in line.arms:
        if belt.is_constant and arm.along.speed <= belt.at(0.0).speed:
            continue
        best = best_picks(line, arm, objects, coal)
        ways = {sides: best.between(*sides) for sides in _WAYS}
        own: list[Departures] = [
            kind(line, way, sides, objects, belt) for sides, way in ways.items() if len(way.tasks)
        ]
        if own:
            arms.append(own)
    return arms
