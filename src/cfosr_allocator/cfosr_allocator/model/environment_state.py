"""The environment state of OcB-MTAM (eq. 25 to 28): all that a policy may know."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator.model.belt_load import PickOptions, most_drops
from cfosr_allocator.model.belt_state import BeltState
from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Assignment
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.model.timing import TIMINGS, ArmColumns, Handling, Motion
from cfosr_allocator.model.timing.base import Point
from cfosr_allocator.model.timing.forecast import ahead, run
from cfosr_allocator.model.tracking import quickest_pick
from cfosr_allocator.model.worth import worth

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

_LEAST_SPEED = 1e-6  # [m/s]
_EDGE = 1e-9  # [m] An object on a zone's edge is inside, whichever way its position was rounded


class Tasks(NamedTuple):
    """The waiting objects in order of arrival. Each array has a column per object."""

    objects: tuple[ForeignObject, ...]
    options: tuple[PickOptions, ...]
    travel: Floats
    y: Floats
    yaw: Floats
    income: Floats
    task_class: Floats
    weight: Floats
    capacity: Floats
    mean_income: float


class Fleet:
    """A line's arms as columns, with their timing."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.arms = ArmColumns(line.arms)
        self.timing = TIMINGS[line.timing]
        self._longest: tuple[float, Floats] | None = None

    def longest_pick(self, speed: float) -> Floats:
        """Return each arm's T_max (eq. 16): a pick at the corner of its zone furthest from home."""
        if self._longest is None or self._longest[0] != speed:
            x = np.hstack(self.arms.zone * 2)
            y = np.array([0.0, 0.0, 1.0, 1.0]) * self.line.belt.width
            corners = self.timing.motion(self.arms, x, y, 0.0, speed)
            self._longest = speed, corners.duration.max(axis=1, keepdims=True)
        return self._longest[1]


class Offer(NamedTuple):
    """A non-zero entry of the environment state: a pick that an idle arm could start now."""

    arm: int
    task: int
    capacity: float
    duration: float
    quickness: float
    income: float

    def benefit(self, k1: float) -> float:
        """Return this entry of the benefit matrix (eq. 20)."""
        return k1 * self.quickness + (1 - k1) * self.income


class EnvironmentState:
    """The line at one step. Each matrix has a row per arm and a column per waiting object.

    Attributes:
        line: The line, whose arms are in the order of the rows.
        now: [s] The step's time.
        departure: [s] The earliest time at which an order given now can move an arm.
        belt: The belt's state now; likewise ``belt_at_departure``, as it is forecast.
        speed: [m/s] The belt's speed. It is at least 0.000001 even if the belt stands, so that a
            policy may divide by it.
        travel: [m] The belt's travel.
        ready: [s] When each arm can next leave: ``departure`` or later; inf if it is out.
        places: Where each arm then rests. With None, at its home.
        objects: The detected objects that no arm holds, in order of arrival.
        x: [m] Where each object is now; likewise ``y`` [m] and ``yaw`` [rad].
        income: Each object's income (eq. 23), from 0 to 1.
        task_class: Each object's class (eq. 17).
        weight: The line file's weight for each object's kind.
        mean_income: The mean income of all objects seen so far.
        capacity: Each arm's priority for each object, or 0 if it cannot take it (eq. 26). That
            includes an object that leaves no room for the arm's fingers.

    """

    def __init__(
        self,
        fleet: Fleet,
        belt: BeltState,
        ready: Sequence[float],
        tasks: Tasks,
        places: Sequence[Place | None] = (),
    ) -> None:
        self.fleet = fleet
        self.line = fleet.line
        self.now = belt.time
        self.departure = belt.time + fleet.line.command_latency
        self.belt = belt
        self.belt_at_departure = ahead(belt, self.departure)
        self.speed = max(belt.speed, _LEAST_SPEED)
        self.travel = belt.travel
        self.ready: Floats = np.array(ready)
        self.places = tuple(places) or (None,) * len(ready)
        self.objects = tasks.objects
        self.options = tasks.options
        self.x: Floats = belt.travel - tasks.travel
        self.y = tasks.y
        self.yaw = tasks.yaw
        self.income = tasks.income
        self.task_class = tasks.task_class
        self.weight = tasks.weight
        self.mean_income = tasks.mean_income
        self.capacity = tasks.capacity
        self.x_at_departure: Floats = self.x + run(belt, fleet.line.command_latency)[0]

    @cached_property
    def worth(self) -> Floats:
        """What each object adds to the score, times its kind's weight; about 1 on average."""
        return self.weight * worth(self.line, self.income, self.mean_income)

    @cached_property
    def motion(self) -> Motion:
        """The quickest pick of each object by each arm, were it to leave at ``departure``."""
        fleet, belt = self.fleet, self.belt_at_departure
        handling = Handling.unflattened(self.handling_tables(range(len(self.objects))))
        return fleet.timing.estimate(fleet.arms, self.starts, self.x_at_departure, handling, belt)

    @cached_property
    def starts(self) -> Point:
        """The x and the y of ``places``, each as a column."""
        arms = zip(self.line.arms, self.places, strict=True)
        x, y = np.array([place or arm.home for arm, place in arms]).T[..., None]
        return x, y

    def handling_tables(self, tasks: Iterable[int]) -> Floats:
        """Return the flattened handling of some tasks: by value, by arm and by task."""
        tables = [self.options[task].table for task in tasks]
        if not tables:
            return np.empty((Handling.flat_size(most_drops(self.line)), len(self.ready), 0))
        return np.stack(tables, axis=-1)

    def pick(
        self,
        arm: int,
        task: int,
        depart: float,
        *,
        start: Place | None = None,
        drop: Place | None = None,
    ) -> Assignment | None:
        """Return the pick that a choice leads to, timed exactly, or None if it is not feasible.

        The arm leaves from ``start``, by default from its entry of ``places``. It releases the
        object as near to ``drop`` as a chute allows, by default wherever that is quickest.
        """
        return quickest_pick(
            self.line,
            self.line.arms[arm],
            self.objects[task],
            depart,
            self.belt,
            start=start or self.places[arm],
            grip=self.options[task].grips[arm],
            drop_near=drop,
        )

    @cached_property
    def duration(self) -> Floats:
        """[s] How long each of those picks keeps its arm: T_sort (eq. 9)."""
        duration: Floats = self.motion.duration
        return duration

    @cached_property
    def matching(self) -> Flags:
        """Where an idle arm can pick an object before it leaves the zone (eq. 13, 14 and 25)."""
        start = self.fleet.arms.zone[0]
        idle = self.ready[:, None] <= self.departure
        matches: Flags = idle & (self.x_at_departure >= start - _EDGE) & self.motion.feasible
        return matches

    @cached_property
    def quickness(self) -> Floats:
        """The share of the arm's longest pick that each pick saves (eq. 22)."""
        return np.maximum(1 - self.duration / self.fleet.longest_pick(self.speed), 0)

    def benefit(self, k1: float | Floats) -> Floats:
        """Return the benefit matrix (eq. 20 and 27).

        ``k1`` weighs quickness against income: one number, or a column with one per arm.
        """
        return (self.capacity > 0) * (k1 * self.quickness + (1 - k1) * self.income)

    def value(self, k1: float | Floats) -> Floats:
        """Return the environment state matrix (eq. 28)."""
        return self.matching * (self.capacity + self.benefit(k1))

    def offers(self) -> list[Offer]:
        """Return the entries at which ``value`` is not zero, by arm and then by task.

        There are few at any step, so this is far quicker than building the matrices.
        """
        offers, belt = [], self.belt_at_departure
        xs = self.x_at_departure.tolist()
        for row, ready in enumerate(self.ready.tolist()):
            if ready > self.departure:
                continue
            arm, capacities = self.line.arms[row], self.capacity[row].tolist()
            start, end = arm.zone
            place = self.places[row] or arm.home
            for task, x in enumerate(xs):
                if x < start - _EDGE:
                    break
                if x > end or not capacities[task]:
                    continue
                handling = self.options[task].handling(row)
                motion = self.fleet.timing.estimate(arm, place, x, handling, belt)
                if motion.feasible and (not self.belt.accel or self.pick(row, task, ready)):
                    duration, income = motion.duration, self.income.item(task)
                    quickness = max(1 - duration / self.fleet.longest_pick(self.speed).item(row), 0)
                    offers.append(Offer(row, task, capacities[task], duration, quickness, income))
        return offers
