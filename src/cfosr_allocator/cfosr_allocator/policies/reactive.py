"""The common part of policies that, like the paper's, look only inside idle arms' zones."""

import abc
import math

import numpy as np

from cfosr_allocator.model.environment_state import EnvironmentState, Floats, Offer
from cfosr_allocator.model.line import Line
from cfosr_allocator.policies.base import Choice, Decision, Policy


class Reactive(Policy):
    """Pairs idle arms with matching objects, and sleeps through the steps that offer none."""

    def __init__(self, line: Line, seed: int = 0) -> None:
        super().__init__(line, seed)
        self.looks_from = line.start

    @abc.abstractmethod
    def accept(self, state: EnvironmentState, offers: list[Offer]) -> list[Offer]:
        """Choose among one or more offers, using no arm or task twice."""

    def decide(self, state: EnvironmentState) -> Decision:
        """Send the chosen arms at once."""
        offers = state.offers()
        busy_for = state.ready[:, None] - state.departure
        choices = []
        for offer in self.accept(state, offers) if offers else ():
            choices.append(Choice(offer.arm, offer.task, state.departure))
            busy_for[offer.arm] = offer.duration
        return Decision(choices, _next_offer(state, busy_for))


def _next_offer(state: EnvironmentState, busy_for: Floats) -> float:
    """Return a time before which no arm can have an object to take."""
    arms, x = state.fleet.arms, state.x_at_departure
    wait = np.maximum((arms.zone[0] - x) / state.speed, busy_for)
    # An idle arm that has passed over an object can reach it later only if it is still approaching.
    last_x = np.where(wait > 0, arms.zone[1], np.minimum(state.starts[0], arms.zone[1]))
    possible = (x + state.speed * wait <= last_x + 1e-9) & (state.capacity > 0)
    return state.now + float(wait.min(initial=math.inf, where=possible))
