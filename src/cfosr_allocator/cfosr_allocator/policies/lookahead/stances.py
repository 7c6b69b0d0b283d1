"""Leaves open where an arm releases an object, until its next pick is known.

A route counts the arm as free after the quickest drop, and keeps its *stance*: how much later it
would be free at each of its places. The next pick starts from the place that ends it soonest. This
is one step of dynamic programming, so the choice of places adds no plans to the search.
"""

import math

import numpy as np

from cfosr_allocator.model.environment_state import EnvironmentState, Floats, Indices
from cfosr_allocator.model.timing import Handling
from cfosr_allocator.policies.lookahead.places import all_places, detour_time, nearest_drops

_STEPS = 48  # Stances for each task and arm, by where the object is when the arm is free
_WAY_BACK_SHARE = 0.2  # Of the longest pick: a first guess


def first_stance(arm: Indices) -> Indices:
    """Return the stance of arms before their first picks. It is kept on page 0."""
    return arm * _STEPS


class Stances:
    """A table of delays [s] by place and stance. Its pages are those of the duration tables.

    Attributes:
        places: The x and the y at which arms may release, by place and arm.
        has_choice: Whether any arm has more than one place. If not, every delay is 0.

    """

    def __init__(self, state: EnvironmentState, pages: int) -> None:
        self.places = all_places(state.line)
        count, arms = self.places[0].shape
        self.has_choice = count > 1
        self._fleet = state.fleet
        self._delays = np.zeros((count, pages, arms, _STEPS))
        self._first, last = state.fleet.arms.zone
        last = last + state.speed * state.fleet.longest_pick(state.speed) / 2
        self._spacing = (last - self._first) / _STEPS

    def double(self) -> None:
        """Make room for twice as many pages."""
        self._delays = np.concatenate([self._delays, self._delays], axis=1)

    def start_from(self, state: EnvironmentState) -> None:
        """Have each arm's first pick start from the place that the arm is nearest to."""
        if self.has_choice:
            x, y = state.starts
            distance = np.hypot(self.places[0] - x.T, self.places[1] - y.T)
            self._delays[:, 0, :, 0] = np.where(distance == distance.min(axis=0), 0, math.inf)

    def fill(self, pages: Indices, handling: Handling, speed: float) -> None:
        """Work out pages. The axes of ``handling`` are task, place, arm and step."""
        if not self.has_choice:
            return
        arms = self._fleet.arms
        timing = self._fleet.timing
        x_when_free = self._first + self._spacing * (np.arange(_STEPS) + 0.5)
        x_end = x_when_free - speed * self._fleet.longest_pick(speed) * _WAY_BACK_SHARE
        quickest, _ = timing.quickest_way_back(np, arms, x_end, x_end, handling, speed)
        x_end = np.clip(x_when_free - speed * quickest, *arms.zone)
        places = (self.places[0][..., None], self.places[1][..., None])
        drops, distance = nearest_drops(handling, places)
        back = timing.way_back(np, arms, x_end, x_end, handling, drops, speed)
        delays = back + detour_time(arms, distance) - back.min(axis=1, keepdims=True)
        self._delays[:, pages] = delays.swapaxes(0, 1)

    def delays(self, stance: Indices) -> Floats:
        """Return the delays of some stances, with a row for each place."""
        return self._delays.reshape(len(self._delays), -1).take(stance, axis=1)

    def after(self, pages: Indices, arm: Indices, x_when_free: Floats) -> Indices:
        """Return the stances after picks, from where the belt has then carried each object."""
        step = (x_when_free - self._first.take(arm)) / self._spacing.take(arm)
        step = np.minimum(np.maximum(step, 0), _STEPS - 1).astype(np.intp)
        stance: Indices = (pages * len(self._first) + arm) * _STEPS + step
        return stance
