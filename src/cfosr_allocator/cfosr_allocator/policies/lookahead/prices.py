"""What an arm's time is worth, learnt from the objects that have come so far.

A plan that keeps an arm busy for longer leaves less of it for objects that are still to come.
The measure of that is the arm's *lag*: by how long it would miss the opening of its timetable for
the next object. The cost of each lag is found by relative value iteration, a step per object.
"""

import numpy as np

from cfosr_allocator.policies.lookahead.timetable import POINTS, Indices
from cfosr_allocator.state import Floats

_LAGS = 2 * POINTS  # An arm can still be busy long after the next object has left its zone
_SLOWEST_RATE = 0.02
_RATE_DECAY = 0.6
_RIVAL_SHARE = 0.5


class Prices:
    """For each arm, the worth that it will forgo at each lag, on the timetable's ticks."""

    def __init__(self, tick: Floats) -> None:
        self._tick = tick
        self._arms = np.arange(len(tick))[:, None]
        self._lags = tick[:, None] * np.arange(_LAGS)
        self._cost = np.zeros_like(self._lags)
        self._lessons = 0

    def cost(self, arm: Indices, lag: Floats) -> Floats:
        """Return the cost of lags of zero or more."""
        place = np.minimum(lag / self._tick.take(arm), _LAGS - 1.001)
        point = place.astype(np.intp)
        entry = arm * _LAGS + point
        below = self._cost.take(entry)
        cost: Floats = below + (self._cost.take(entry + 1) - below) * (place - point)
        return cost

    def learn(self, worth: float, span: Floats, gap: float, lag: Floats) -> None:
        """Learn from an object.

        Args:
            worth: What picking it adds.
            span: How long each arm needs for it, at each of the timetable's points.
            gap: The seconds since the object before it.
            lag: Each arm's lag for it in the best plan.

        """
        arms, lags = self._arms, self._lags[:, :POINTS]
        delay = self.cost(arms, lags + span) - self._cost[:, :POINTS]
        gain = np.where(np.isfinite(span), worth - delay, 0)
        point = np.minimum(lag / self._tick, POINTS - 1).astype(np.intp)
        # An object is no loss to the extent that another arm would have taken it.
        rival = np.where(arms == arms.T, 0, gain[arms.T, point]).max(axis=1, keepdims=True)

        before = self._cost.copy()
        self._cost[:, :POINTS] -= np.maximum(gain - _RIVAL_SHARE * rival, 0)
        target = self.cost(arms, np.maximum(self._lags - gap, 0))
        self._lessons += 1
        rate = max((1 + self._lessons) ** -_RATE_DECAY, _SLOWEST_RATE)
        self._cost = before + rate * (target - target[:, :1] - before)
