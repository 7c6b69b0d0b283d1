"""The paper's scheduling rules (eq. 29) and its equalisation draw (eq. 30)."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfosr_allocator.line import Line
from cfosr_allocator.policies.reactive import Reactive
from cfosr_allocator.state import EnvironmentState, Floats


class Rule(NamedTuple):
    """How an arm chooses within its highest capacity class: by benefit, or else by arrival."""

    k1: float
    by_arrival: bool = False


RULES = {"fifo": Rule(0.5, by_arrival=True), "bf": Rule(0.0), "spt": Rule(1.0)}


class RulePolicy(Reactive):
    """Each idle arm follows its own rule."""

    def __init__(self, line: Line, rules: Sequence[Rule], seed: int = 0) -> None:
        super().__init__(line, seed)
        self.k1 = np.array([[rule.k1] for rule in rules])
        # Benefit is halved so that an income of 1 cannot lift a task into the next class.
        self._benefit_share = np.array([[0.0 if rule.by_arrival else 0.5] for rule in rules])
        self._random = random.Random(seed)

    def pair(self, state: EnvironmentState) -> dict[int, int]:
        """Let arms choose, settle their disputes, and let the losers choose again."""
        rank = state.matching * (state.capacity + self._benefit_share * state.benefit(self.k1))
        pairs: dict[int, int] = {}
        while claims := _claims(rank):
            for task, rivals in claims.items():
                arm = self._settle(state, task, rivals)
                pairs[arm] = task
                rank[arm] = rank[:, task] = 0
        return pairs

    def _settle(self, state: EnvironmentState, task: int, rivals: list[int]) -> int:
        """Give a task to the rival with the highest capacity, by a uniform draw among equals."""
        if len(rivals) > 1:
            highest = max(state.capacity[arm, task] for arm in rivals)
            rivals = [arm for arm in rivals if state.capacity[arm, task] == highest]
        if len(rivals) == 1:
            return rivals[0]
        return rivals[int(self._random.random() * len(rivals))]


def _claims(rank: Floats) -> dict[int, list[int]]:
    """Return the arms that want each task. Among equal ranks the earliest arrival wins."""
    claims: dict[int, list[int]] = {}
    for arm, task in enumerate(rank.argmax(axis=1).tolist()):
        if rank[arm, task] > 0:
            claims.setdefault(task, []).append(arm)
    return claims
