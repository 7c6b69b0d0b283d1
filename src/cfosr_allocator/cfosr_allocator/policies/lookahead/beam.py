"""A beam search over plans that is kept between decisions, and grows by an object at a time."""

import math
from collections.abc import Callable

import numpy as np

from cfosr_allocator.policies.lookahead.routes import Routes
from cfosr_allocator.policies.lookahead.timetable import Indices, Timetable
from cfosr_allocator.state import Floats
from cfosr_allocator.policies.lookahead.merit import Merit

_SPREAD = 0.6
_GRAIN_STEP = 1.05
_FINEST, _COARSEST = 0.02, 1.5  # [s]


class Beam:
    """The most promising plans. A plan is one route per arm, and plans share their routes.

    Attributes:
        routes: Every route that some plan uses.
        plans: A row per arm and a column per plan, holding numbers of routes.

    """

    def __init__(self, arms: int) -> None:
        self.routes = Routes.idle(np.arange(arms), np.zeros(arms), rows=1)
        self.plans: Indices = np.arange(arms)[:, None]
        self._grain = 0.2

    def follow(self, moved: Indices, ready: Floats, timetable: Timetable) -> None:
        """Bring every plan up to date. Picks that were ordered or are too late drop out."""
        self.routes = self.routes.retimed(moved, ready, timetable)

    def best(self, merit: Merit) -> Routes:
        """Return the best plan's routes, in the order of the arms."""
        totals = merit.of(self.routes).take(self.plans).sum(axis=0)
        return self.routes.only(self.plans[:, totals.argmax()])

    def offer(self, task: int, timetable: Timetable, merit: Merit, width: int) -> None:
        """Let each plan pass a task over or give it to any arm, and keep the best of those."""
        old, count = self.routes, len(self.routes.arm)
        head, tails = old.with_task(task, timetable)
        merits = merit.of(tails, after=head)
        merits[~(tails.tasks == task).any(axis=0)] = -math.inf
        way = merits.reshape(-1, count).argmax(axis=0) * count + np.arange(count)
        routes = (
            Routes.idle(old.arm, old.free[0], rows=1).then(old).beside(head.then(tails.only(way)))
        )

        score = _children(self.plans, merit.of(old), merits[way])
        marks = _marks(routes.arm, merit.lag(routes) / self._grain)
        chosen = _best_of_each(score, _children(self.plans, marks[:count], marks[count:]))[:width]
        crowded = len(chosen) == width and score[chosen[0]] - score[chosen[-1]] < _SPREAD
        grain = self._grain * _GRAIN_STEP if crowded else self._grain / _GRAIN_STEP
        self._grain = min(max(grain, _FINEST), _COARSEST)

        taker, parent = np.divmod(chosen, self.plans.shape[1])
        arms = np.arange(len(self.plans))[:, None]
        plans = self.plans.take(parent, axis=1) + count * (arms == taker - 1)
        used = np.bincount(plans.ravel()) > 0
        self.routes, self.plans = routes.only(np.flatnonzero(used)), (used.cumsum() - 1).take(plans)


def _children(plans, without, with_task):
    """Sum a quantity of routes over each plan as it is, and then with each arm taking the task."""
    total = without.take(plans).sum(axis=0)
    return np.concatenate([total, (total + (with_task - without).take(plans)).ravel()])


def _marks(arm: Indices, lag: Floats):
    """Hash each route's arm and whole lag, so that equal sums mean plans with the same future."""
    cell = np.ceil(np.minimum(lag, 1e6)).astype(np.uint64) << np.uint64(8) | arm.astype(np.uint64)
    mixed = (cell + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)


def _best_of_each(score: Floats, mark) -> Indices:
    """Return the best possible plan with each mark, best first."""
    possible = np.flatnonzero(score > -math.inf)
    ranked = possible[np.argsort(-score[possible], kind="stable")]
    return ranked[np.sort(np.unique(mark[ranked], return_index=True)[1])]
