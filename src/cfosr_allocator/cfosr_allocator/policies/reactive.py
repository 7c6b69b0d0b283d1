"""The common part of policies that, like the paper's, look only inside idle arms' zones."""

import abc
import math

import numpy as np

from cfosr_allocator.policies.base import Choice, Decision, Policy
from cfosr_allocator.state import EnvironmentState, Floats


class Reactive(Policy):
    """Pairs idle arms with matching objects, and sleeps through the steps that offer none."""

    @abc.abstractmethod
    def pair(self, state: EnvironmentState) -> dict[int, int]:
        """Return the task of each arm that leaves now, from the state's non-zero values."""

    def decide(self, state: EnvironmentState) -> Decision:
        """Send the paired arms at once."""
        offered = np.count_nonzero(state.at_hand * state.capacity)
        pairs = self.pair(state) if offered else {}
        ready = state.ready.copy()
        for arm, task in pairs.items():
            ready[arm] += state.duration[arm, task]
        choices = [Choice(arm, task, state.departure) for arm, task in pairs.items()]
        return Decision(choices, _next_offer(state, ready[:, None] - state.departure))


def _next_offer(state: EnvironmentState, busy_for: Floats) -> float:
    """Return a time before which no arm can have an object to take."""
    arms, x = state.fleet.arms, state.x_at_departure
    wait = np.maximum((arms.zone[0] - x) / state.speed, busy_for)
    # An idle arm that has passed over an object can reach it later only if it is still approaching.
    last_x = np.where(wait > 0, arms.zone[1], np.minimum(arms.home[0], arms.zone[1]))
    possible = (x + state.speed * wait <= last_x + 1e-9) & (state.capacity > 0)
    return state.now + float(wait.min(initial=math.inf, where=possible))
