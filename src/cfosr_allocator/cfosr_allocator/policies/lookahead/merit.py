"""How good a route is. A plan's merit is the sum over its routes."""

from dataclasses import dataclass

import numpy as np

from cfosr_allocator.policies.lookahead.prices import Prices
from cfosr_allocator.policies.lookahead.routes import Routes
from cfosr_allocator.state import Floats

_WEAR = 1e-6
_EVEN = 30.0


@dataclass(frozen=True)
class Merit:
    """The worth that a route picks, less what its lag will cost later, less a trace of wear."""

    worth: Floats
    opening: Floats
    prices: Prices
    load: Floats

    def lag(self, routes: Routes) -> Floats:
        return np.maximum(routes.free[-1] - self.opening.take(routes.arm), 0)

    def of(self, routes: Routes, after: Routes | None = None) -> Floats:
        worth, busy = self.worth.take(routes.tasks).sum(axis=0), routes.busy.sum(axis=0)
        if after:
            ways = len(routes.arm) // len(after.arm)
            worth += np.tile(self.worth.take(after.tasks).sum(axis=0), ways)
            busy += np.tile(after.busy.sum(axis=0), ways)
        wear = _WEAR * (_EVEN + self.load.take(routes.arm) + busy) ** 2
        return worth - self.prices.cost(routes.arm, self.lag(routes)) - wear
