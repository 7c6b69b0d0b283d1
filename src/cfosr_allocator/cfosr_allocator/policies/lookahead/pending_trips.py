"""The trips that the best plan starts with. Until there is news, they need no new search."""

import math
from typing import NamedTuple

import numpy as np

from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.environment_state import EnvironmentState, Floats
from cfosr_allocator.model.line import Line
from cfosr_allocator.policies.base import Choice, Decision
from cfosr_allocator.policies.lookahead.parameters import PARAMETERS
from cfosr_allocator.support.timestamps import MICROSECOND

_ROUNDING = 100 * MICROSECOND  # An assignment's times are rounded up
_SLIP = 1e-6  # [m]


def order_lead(line: Line) -> float:
    """Return how soon a trip must depart for its order not to wait for the next step."""
    return line.command_latency + line.step


class Trip(NamedTuple):
    """A pick that is timed, but not yet ordered."""

    arm: int
    object_id: str
    depart: float
    duration: float
    drop: Place | None


class PendingTrips:
    """Orders each trip at the last step that can, which keeps the plan open to change.

    Args:
        state: The state that the trips were planned on.
        trips: Each arm's in order.
        until: When to search again, news or not.
        intended: The ids of all objects that the plan means to pick.

    Attributes:
        motion: Each arm's seconds of motion in the trips that have been ordered.

    """

    def __init__(
        self, state: EnvironmentState, trips: list[Trip], until: float, intended: set[str]
    ) -> None:
        self.motion: Floats = np.zeros(len(state.ready))
        self._state = state
        self._trips = trips
        self._until = until
        self._intended = intended
        self._ready = state.ready.tolist()
        self._places = list(state.places)
        self._waiting = dict(zip((item.id for item in state.objects), state.options, strict=True))

    def holds_for(self, state: EnvironmentState) -> bool:
        """Say whether nothing has happened since the search, but for what was to happen.

        The belt and the arms may deviate a little from that. Trips that are due are then timed
        again, and must end about when they were to.
        """
        then, leeway = self._state, PARAMETERS.leeway
        if state.now + MICROSECOND >= self._until:
            return False
        if any(trip.depart + MICROSECOND < state.departure for trip in self._trips):
            return False  # A step came late, or not at all
        slip = state.travel - then.travel - then.speed * (state.now - then.now)
        if max(abs(slip), abs(state.speed - then.speed)) >= leeway * state.speed:
            return False
        pairs = zip(self._ready, state.ready.tolist(), strict=True)
        shifts = [abs(max(old, state.departure) - new) for old, new in pairs if old != new]
        settled = int((state.x >= state.line.settled_from).sum())  # The rest are not planned yet
        tasks = zip(state.objects[:settled], state.options[:settled], strict=True)
        if (
            max(shifts, default=0.0) > leeway
            or not all(map(_is_same_place, self._places, state.places))
            or any(self._waiting.get(item.id) is not options for item, options in tasks)
            or {trip.object_id for trip in self._trips} - {item.id for item in state.objects}
        ):
            return False
        same_belt = abs(slip) < _SLIP and state.speed == then.speed and not state.belt.accel
        return (same_belt and max(shifts, default=0.0) <= _ROUNDING) or self._retime_due(
            state, slip
        )

    def _retime_due(self, state: EnvironmentState, slip: float) -> bool:
        """Fit the trips that are due to the belt and the arms, and say whether all still fit."""
        ready = state.ready.tolist()
        places = list(state.places)
        for number, trip in enumerate(self._trips):
            if trip.depart - state.now < order_lead(state.line):
                depart = max(trip.depart - slip / state.speed, ready[trip.arm])
                job = state.pick(
                    trip.arm, _task(state, trip), depart, start=places[trip.arm], drop=trip.drop
                )
                if not job or job.free > trip.depart + trip.duration + PARAMETERS.leeway:
                    return False
                self._trips[number] = trip._replace(depart=depart, duration=job.free - depart)
                ready[trip.arm] = job.free
                places[trip.arm] = job.drop
        return True

    def follow(self, state: EnvironmentState) -> Decision:
        """Order the trips that must start before the next step."""
        due = order_lead(state.line)
        choices = []
        drops = {}
        for trip in self._trips:
            if trip.depart - state.now < due:
                choices.append(Choice(trip.arm, _task(state, trip), trip.depart))
                if trip.drop:
                    drops[choices[-1].task] = self._places[trip.arm] = trip.drop
                del self._waiting[trip.object_id]
                self._ready[trip.arm] = trip.depart + trip.duration
                self.motion[trip.arm] += trip.duration
        self._trips = [trip for trip in self._trips if trip.object_id in self._waiting]
        wake = min((trip.depart - due for trip in self._trips), default=self._until)
        return Decision(choices, min(wake, self._until), self._intended, drops)


def _is_same_place(one: Place | None, other: Place | None) -> bool:
    return math.dist(one, other) < _SLIP if one and other else one is other


def _task(state: EnvironmentState, trip: Trip) -> int:
    return [item.id for item in state.objects].index(trip.object_id)
