"""A beam search over plans. It is kept between decisions, and grows by one object at a time."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator.model.environment_state import Floats, Indices
from cfosr_allocator.policies.lookahead.duration_tables import NO_TASK, DurationTables
from cfosr_allocator.policies.lookahead.objective import Appraisal, Objective
from cfosr_allocator.policies.lookahead.parameters import PARAMETERS
from cfosr_allocator.policies.lookahead.pruning import best_per_signature, signatures, undominated
from cfosr_allocator.policies.lookahead.routes import Routes

_LAST_BIN = 1 << 20  # An arm that is out lags for ever


class Beam:
    """The most promising plans. A plan is one route per arm, and plans share their routes."""

    def __init__(self, arms: int, identical: Sequence[Indices], long_pick: float) -> None:
        self._identical = identical
        self._long_pick = long_pick
        self._family = np.arange(arms)
        for group in identical:
            self._family[group] = group[0]
        self._resolution = PARAMETERS.finest_resolution
        self.clear()

    def clear(self) -> None:
        """Keep only the plan that picks nothing."""
        arms = np.arange(len(self._family))
        self._routes = Routes.idle(arms, np.zeros(len(arms)), rows=1)
        self._plans: Indices = arms[:, None]  # Numbers of routes: a row per arm, a column per plan
        self._best: Indices = arms

    def follow(self, moved: Indices, ready: Floats, tables: DurationTables) -> Indices:
        """Bring every plan up to date, and return the tasks that the last best can no longer pick.

        ``moved`` gives each task's new number, or NO_TASK to take it out of all plans.
        """
        meant = set(moved[self._routes.tasks[:, self._best]].ravel().tolist()) - {NO_TASK}
        self._routes = self._routes.retimed(moved, ready, tables)
        lost = meant.difference(self._routes.tasks[:, self._best].ravel().tolist())
        return np.array(sorted(lost), dtype=np.intp)

    def best(self, objective: Objective) -> Routes:
        """Choose the best plan, and return its routes in the order of the arms."""
        net_gain = objective.appraise(self._routes).net_gain.take(self._plans).sum(axis=0)
        self._best = self._plans[:, net_gain.argmax()]
        return self._routes.only(self._best)

    def free(self) -> Floats:
        """Return when each arm is free in the plan that last led."""
        free: Floats = self._routes.free[-1].take(self._best)
        return free

    def is_settled(self, objective: Objective) -> bool:
        """Say whether no plan has a lag, so that none can come to lead just by waiting."""
        return bool((self._routes.free[-1] <= objective.opening.take(self._routes.arm)).all())

    def offer(self, task: int, tables: DurationTables, objective: Objective, width: int) -> None:
        """Let each plan pass over a task or give it to any arm, and keep at most ``width``."""
        old = self._routes
        new = old.with_task(task, objective.worth, tables)
        # Route i + len(old.arm) is route i with the task.
        routes = Routes.idle(old.arm, old.free[0], rows=1).then(old).beside(new)
        appraisal = objective.appraise(routes)
        resolution = self._resolution * self._long_pick
        lag_bins = np.minimum(np.ceil(appraisal.lag / resolution), _LAST_BIN).astype(np.intp)

        net_gain = appraisal.net_gain
        net_gain[len(old.arm) :][~(new.tasks == task).any(axis=0)] = -math.inf
        plans = self._children(self._shortlist(net_gain, routes.arm, lag_bins, width), len(old.arm))
        if plans.shape[1] > PARAMETERS.prune_above * width:
            plans = self._pruned(plans, appraisal, lag_bins)

        used = np.bincount(plans.ravel()) > 0
        self._routes = routes.only(np.flatnonzero(used))
        self._plans = (used.cumsum() - 1).take(plans)
        self._best = self._plans[:, 0]

    def _over_children(self, of_routes: NDArray[Any]) -> NDArray[Any]:
        """Sum a quantity over each plan as it is, and then with the task given to each arm."""
        without, with_task = of_routes.reshape(2, -1)
        total = without.take(self._plans).sum(axis=0)
        return np.append(total, total + (with_task - without).take(self._plans))

    def _children(self, numbers: Indices, old_routes: int) -> Indices:
        """Return the plans at these places in ``_over_children``'s order."""
        block, parent = np.divmod(numbers, self._plans.shape[1])
        taken = block == np.arange(1, len(self._plans) + 1)[:, None]
        plans: Indices = self._plans.take(parent, axis=1) + old_routes * taken
        return plans

    def _shortlist(self, net_gain: Floats, arm: Indices, lag_bins: Indices, width: int) -> Indices:
        """Return the best children that differ in their lags, and adapt the resolution."""
        net_gain = self._over_children(net_gain)
        signature = self._over_children(signatures(self._family.take(arm), lag_bins))
        numbers = np.flatnonzero(best_per_signature(net_gain, signature) & (net_gain > -math.inf))
        crowded = False
        if len(numbers) > width:
            net_gain = net_gain.take(numbers)
            cut = np.partition(net_gain, -width - 1)[-width - 1]
            crowded = net_gain.max() - cut < PARAMETERS.beam_spread
            # Of children that tie at the cut, the first are kept.
            numbers = np.append(numbers[net_gain > cut], numbers[net_gain == cut])[:width]
        step = PARAMETERS.resolution_step
        resolution = self._resolution * step if crowded else self._resolution / step
        self._resolution = min(
            max(resolution, PARAMETERS.finest_resolution), PARAMETERS.coarsest_resolution
        )
        return numbers

    def _pruned(self, plans: Indices, appraisal: Appraisal, lag_bins: Indices) -> Indices:
        """Drop each plan that gains less than another, and frees no arm sooner."""
        share = PARAMETERS.dominance_share * (1 - PARAMETERS.finest_resolution / self._resolution)
        gain = (appraisal.gain - share * appraisal.cost).take(plans).sum(axis=0)
        plans = plans.take(np.argsort(-gain, kind="stable"), axis=1)
        ranks = np.unique(lag_bins, return_inverse=True)[1]
        return plans.compress(undominated(ranks.take(plans), self._identical), axis=1)
