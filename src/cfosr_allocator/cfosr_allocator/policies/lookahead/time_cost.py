"""What an arm's time is worth, learnt from the objects that have come so far.

A plan that keeps an arm busy for longer leaves less of it for objects that are still to come.
The measure of that is the arm's *lag*: by how long it would miss the opening of its tables for
the next object. The cost of each lag is found by relative value iteration, with the latest objects
standing in for those to come.
"""

import math
from collections.abc import Sequence

import numpy as np

from cfosr_allocator.model.environment_state import Floats, Indices
from cfosr_allocator.policies.lookahead.parameters import PARAMETERS

_LAGS = PARAMETERS.lag_points
_GOLDEN = (math.sqrt(5) - 1) / 2  # Its multiples spread evenly between whole numbers


class TimeCost:
    """For each arm, the worth that it will forgo at each lag.

    Args:
        tick: The seconds between the points of each arm's tables.
        longest_pick: How long each arm may stay busy after the last of those points.
        least_lag: The lag of an idle arm. It is above zero if the camera is too near for the arm
            to leave at the opening.
        identical: Groups of identical arms, which pool what they learn.
        points: How many points the tables have.

    """

    def __init__(
        self,
        tick: Floats,
        longest_pick: Floats,
        least_lag: Floats,
        identical: Sequence[Indices],
        points: int,
    ) -> None:
        self._last_point = points - 1
        self._spacing = (tick * points + longest_pick) / _LAGS
        self._lags = self._spacing[:, None] * np.arange(_LAGS)
        self.use_tables(tick, least_lag)
        self._arms = np.arange(len(tick))[:, None]
        self._identical = identical
        self._cost = np.zeros_like(self._lags)
        self._noted = 0
        # By remembered object, arm and lag: what a pick is worth, and the entries of the tables
        # that hold after it, and on the object's arrival.
        self._worth = np.zeros((PARAMETERS.cost_memory, *self._lags.shape))
        self._after_pick, self._on_arrival = np.zeros((2, *self._worth.shape), dtype=np.intp)
        self._in_best_plan = np.zeros((PARAMETERS.cost_memory, 1, len(tick)), dtype=np.intp)

    def use_tables(self, tick: Floats, least_lag: Floats) -> None:
        """Take the tables of another belt speed, and keep what has been learnt."""
        points = np.rint(self._lags / tick[:, None])
        self._points = np.minimum(points, self._last_point).astype(np.intp)
        self._least_lag = np.maximum(least_lag, 0)[:, None]

    def cost(self, arm: Indices, lag: Floats) -> Floats:
        """Return the cost of lags of zero or more."""
        place = np.minimum(lag / self._spacing.take(arm), _LAGS - 1.001)
        point = place.astype(np.intp)
        entry = arm * _LAGS + point
        below = self._cost.take(entry)
        between: Floats = below + (self._cost.take(entry + 1) - below) * (place - point)
        return between

    def note(self, worth: float, span: Floats, gap: float, lag: Floats) -> None:
        """Remember an object, in place of the oldest.

        Args:
            worth: What picking it adds.
            span: How long each arm needs for it, at each of the tables' points.
            gap: The seconds since the object before it.
            lag: Each arm's lag for it in the best plan.

        """
        slot = self._noted % PARAMETERS.cost_memory
        self._noted += 1
        span, own = span[self._arms, self._points], slot * self._cost.size
        self._worth[slot] = np.where(np.isfinite(span), worth, -math.inf)
        self._after_pick[slot] = self._entries(self._lags + span)
        self._on_arrival[slot] = own + self._entries(np.maximum(self._lags - gap, self._least_lag))
        self._in_best_plan[slot] = own + self._entries(lag[:, None]).T

    def improve(self) -> None:
        """Look one object further ahead: any of those remembered may come next."""
        if not self._noted:
            return
        gain = self._worth - self._cost.take(self._after_pick)
        gain += self._cost
        rivals = np.where(self._arms == self._arms.T, 0, gain.take(self._in_best_plan))
        gain -= PARAMETERS.rival_share * rivals.max(axis=2, keepdims=True)
        with_the_option = self._cost - np.maximum(gain, 0, out=gain)
        cost = with_the_option.take(self._on_arrival[: self._noted]).mean(axis=0)
        for group in self._identical:
            cost[group] = cost[group].mean(axis=0)
        self._cost = cost - cost[:, :1]

    def _entries(self, lag: Floats) -> Indices:
        """Round lags to entries of a table. Objects round up in turn, so the errors cancel."""
        place = lag / self._spacing[:, None] + self._noted * _GOLDEN % 1
        entries: Indices = self._arms * _LAGS + np.minimum(place, _LAGS - 1).astype(np.intp)
        return entries
