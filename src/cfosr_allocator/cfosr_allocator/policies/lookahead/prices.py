"""What an arm's time is worth, learnt from the objects that have come so far.

A plan that keeps an arm busy for longer leaves less of it for objects that are still to come.
The measure of that is the arm's *lag*: by how long it would miss the opening of its timetable for
the next object. The cost of each lag is found by relative value iteration, a step per object.
"""

from collections.abc import Sequence

import numpy as np

from cfosr_allocator.policies.lookahead.timetable import POINTS, Indices
from cfosr_allocator.state import Floats

_LAGS = 160
_SLOWEST_RATE = 0.02
_RATE_DECAY = 0.6
_RIVAL_SHARE = 0.7
"""An object that an arm misses is no loss if another takes it. Counting all of the rival's gain
makes time too cheap, as the rival's own lag is chosen with foresight; counting none, too dear."""


class Prices:
    """For each arm, the worth that it will forgo at each lag.

    Args:
        tick: The seconds between the points of each arm's timetable.
        longest_pick: How long each arm may stay busy after the last of those points.
        least_lag: The lag of an idle arm. It is above zero if the camera is too near for the arm
            to leave at the opening.
        twins: Groups of like arms, which pool what they learn.

    """

    def __init__(
        self, tick: Floats, longest_pick: Floats, least_lag: Floats, twins: Sequence[Indices]
    ) -> None:
        self._spacing = (tick * POINTS + longest_pick) / _LAGS
        self._lags = self._spacing[:, None] * np.arange(_LAGS)
        self._points = np.minimum(np.rint(self._lags / tick[:, None]), POINTS - 1).astype(np.intp)
        self._arms = np.arange(len(tick))[:, None]
        self._least_lag = np.maximum(least_lag, 0)[:, None]
        self._twins = twins
        self._cost = np.zeros_like(self._lags)
        self._lessons = 0

    def cost(self, arm: Indices, lag: Floats) -> Floats:
        """Return the cost of lags of zero or more."""
        return self._interpolate(self._cost, arm, lag)

    def learn(self, worth: float, span: Floats, gap: float, lag: Floats) -> None:
        """Learn from an object.

        Args:
            worth: What picking it adds.
            span: How long each arm needs for it, at each of the timetable's points.
            gap: The seconds since the object before it.
            lag: Each arm's lag for it in the best plan.

        """
        on_arrival = self._cost - self._gain(worth, span[self._arms, self._points], lag)
        lag_on_arrival = np.maximum(self._lags - gap, self._least_lag)
        lesson = self._interpolate(on_arrival, self._arms, lag_on_arrival)
        lesson = lesson - lesson[:, :1]
        for twins in self._twins:
            lesson[twins] = lesson[twins].mean(axis=0)
        self._lessons += 1
        rate = max((1 + self._lessons) ** -_RATE_DECAY, _SLOWEST_RATE)
        self._cost += rate * (lesson - self._cost)

    def _gain(self, worth: float, span: Floats, lag: Floats) -> Floats:
        """Return what the line gains by each arm's chance to pick an object, at each lag."""
        arms = self._arms
        delay = self.cost(arms, self._lags + span) - self._cost
        gain = np.where(np.isfinite(span), worth - delay, 0)
        own = self._interpolate(gain, arms.T, lag)
        rival = np.where(arms == arms.T, 0, own).max(axis=1, keepdims=True)
        net: Floats = np.maximum(gain - _RIVAL_SHARE * rival, 0)
        return net

    def _interpolate(self, table: Floats, arm: Indices, lag: Floats) -> Floats:
        place = np.minimum(lag / self._spacing.take(arm), _LAGS - 1.001)
        point = place.astype(np.intp)
        entry = arm * _LAGS + point
        below = table.take(entry)
        between: Floats = below + (table.take(entry + 1) - below) * (place - point)
        return between
