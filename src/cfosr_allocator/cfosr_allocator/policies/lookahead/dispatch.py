"""Times the first picks of the best plan exactly."""

import math
from typing import NamedTuple

import numpy as np

from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.environment_state import EnvironmentState, Floats, Indices
from cfosr_allocator.model.timing import Handling, Motion
from cfosr_allocator.model.timing.base import Point
from cfosr_allocator.model.timing.forecast import run
from cfosr_allocator.policies.lookahead.duration_tables import (
    NO_TASK,
    SAME_TIME,
    DurationTables,
)
from cfosr_allocator.policies.lookahead.pending_trips import Trip, order_lead
from cfosr_allocator.policies.lookahead.places import detour_time, nearest_drops
from cfosr_allocator.policies.lookahead.routes import Routes

_NO_NEXT_PICK = 1e4  # [s] Later than any pick ends
_HASTE = 0.3  # The weight of a trip's own duration, against the end of the next


class _Legs(NamedTuple):
    """One pick for each arm. Its duration is inf if it is too late."""

    depart: Floats
    duration: Floats
    drop: Point


def first_trips(
    state: EnvironmentState, plan: Routes, tables: DurationTables, later: Indices, notice: Floats
) -> tuple[list[Trip], float]:
    """Return each arm's next trip, or as many as are due, and when later ones may fall due.

    ``later`` are the tasks still to be planned, and ``notice`` is how soon each arm may be needed
    for an object that is not in sight yet.
    """
    due = order_lead(state.line)
    # Row n holds each arm's nth pick. An arm goes on to the next row only if that may be due.
    order = (plan.tasks == NO_TASK).argsort(axis=0, kind="stable")
    queue = plan.tasks[order, plan.arm]
    x = np.append(state.x, -math.inf)[queue]
    next_x = state.x[later].max(initial=-math.inf)
    ready, going = state.ready - state.now, queue[0] != NO_TASK
    starts = state.starts
    trips, until = [], math.inf
    for row, tasks in enumerate(queue[:-1]):  # Routes are padded, so the last row is empty
        if not going.any():
            break
        needed = tables.opening(x[row + 1 :].max(axis=0, initial=next_x))
        picks = _Picks(state, tables, tasks, starts)
        legs = picks.departures(np.where(going, ready, 0), needed, notice)
        if state.line.chutes:
            legs = picks.towards(queue[row + 1], legs)
        depart, duration, _ = legs
        if state.belt.accel:  # The belt's speed at each departure was only approximate
            for arm in np.flatnonzero(going & (depart < due)).tolist():
                duration[arm] = picks.exact_duration(arm, legs)
        too_late = going & np.isinf(duration)
        going &= ~too_late
        trips += [picks.trip(arm, legs) for arm in np.flatnonzero(going).tolist()]
        ready = depart + duration
        starts = (legs.drop[0][:, None], legs.drop[1][:, None])
        going &= queue[row + 1] != NO_TASK
        until = min(
            depart.min(where=too_late, initial=until),
            ready.min(where=going & (ready >= due), initial=until),
        )
        going &= ready < due
    return trips, state.now + float(until) - due


class _Picks:
    """One task for each arm, from a place of its own."""

    def __init__(
        self, state: EnvironmentState, tables: DurationTables, tasks: Indices, starts: Point
    ) -> None:
        self._state = state
        self._tables = tables
        self._tasks = tasks
        self._starts = starts
        self._arms = np.arange(len(tasks))
        own = [state.options[task].table[:, arm] for arm, task in enumerate(tasks.tolist())]
        self._handling = Handling.unflattened(np.array(own).T[..., None])

    def departures(self, ready: Floats, needed: Floats, notice: Floats) -> _Legs:
        """Return when each arm should leave, with the quickest drop.

        An arm takes the shortest trip that has it back by the time it is ``needed``, or else back
        as soon as possible. It leaves no earlier than it must, which keeps the plan open to change.
        """
        state = self._state
        x = state.x[self._tasks, None]
        depart = np.maximum((self._tables.grid - x) / state.speed, ready[:, None])
        motion = self._estimate(depart, self._handling)
        duration = np.where(motion.feasible, motion.duration, math.inf)
        free = depart + duration
        # For as long as nothing comes into sight, the notice holds anew.
        ordered = np.maximum(depart - order_lead(state.line), 0)
        deadline = np.minimum(needed[:, None], ordered + notice[:, None])
        in_time = free <= np.maximum(free.min(axis=1, keepdims=True), deadline) + SAME_TIME
        shortest = duration.min(axis=1, where=in_time, initial=math.inf, keepdims=True)
        point = (in_time & (duration <= shortest + SAME_TIME)).argmax(axis=1)
        return self._chosen(point, depart, duration, motion.drop)

    def towards(self, next_tasks: Indices, quickest: _Legs) -> _Legs:
        """Return the same picks, each with the drop from which the arm's next task ends soonest."""
        place_x, place_y = self._tables.stances.places
        drops, distance = nearest_drops(self._handling, (place_x.T, place_y.T))
        depart = quickest.depart[:, None]
        motion = self._estimate(depart, self._handling.released_at(*drops))
        duration = np.where(motion.feasible, motion.duration, math.inf)
        ready = depart + duration + detour_time(self._state.fleet.arms, distance)
        next_end = self._tables.ends_from_each_place(next_tasks, ready.T).T
        lateness = np.where(np.isnan(next_end), _NO_NEXT_PICK, next_end) + _HASTE * duration
        return self._chosen(lateness.argmin(axis=1), depart, duration, drops)

    def exact_duration(self, arm: int, legs: _Legs) -> float:
        """Return how long an arm's pick takes as it would be ordered; inf if it is too late."""
        trip = self.trip(arm, legs)
        start = Place(self._starts[0].item(arm), self._starts[1].item(arm))
        job = self._state.pick(arm, self._tasks.item(arm), trip.depart, start=start, drop=trip.drop)
        return job.free - job.depart if job else math.inf

    def trip(self, arm: int, legs: _Legs) -> Trip:
        """Return an arm's pick as a trip."""
        state = self._state
        drop = Place(legs.drop[0].item(arm), legs.drop[1].item(arm)) if state.line.chutes else None
        depart = state.now + legs.depart.item(arm)
        return Trip(arm, state.objects[self._tasks[arm]].id, depart, legs.duration.item(arm), drop)

    def _estimate(self, depart: Floats, handling: Handling) -> Motion:
        state = self._state
        x = state.x[self._tasks, None] + run(state.belt, depart, np)[0]
        timing, belt = state.fleet.timing, state.belt_at_departure
        return timing.estimate(state.fleet.arms, self._starts, x, handling, belt)

    def _chosen(self, column: Indices, depart: Floats, duration: Floats, drop: Point) -> _Legs:
        """Return one column of each arm's row. An array of one column stands for all."""

        def of(values: Floats) -> Floats:
            chosen: Floats = values[self._arms, column % values.shape[1]]
            return chosen

        return _Legs(of(depart), of(duration), (of(drop[0]), of(drop[1])))
