"""The ``lookahead`` policy."""

import math

import numpy as np

from cfosr_allocator.line import Line
from cfosr_allocator.policies.base import Decision, Policy
from cfosr_allocator.policies.lookahead.beam import Beam
from cfosr_allocator.policies.lookahead.dispatch import dispatch
from cfosr_allocator.policies.lookahead.merit import Merit
from cfosr_allocator.policies.lookahead.prices import Prices
from cfosr_allocator.policies.lookahead.timetable import NO_TASK, Timetable
from cfosr_allocator.state import EnvironmentState

_WIDTH = 600
_BATCH = 8
_LOAD_MEMORY = 60.0  # [s]


class Lookahead(Policy):
    """Plans all arms together over the objects in sight, and orders only what cannot wait."""

    def __init__(self, line: Line, seed: int = 0) -> None:
        super().__init__(line, seed)
        self._planner: _Planner | None = None

    def reset(self) -> None:
        """Drop the plans."""
        self._planner = None

    def decide(self, state: EnvironmentState) -> Decision:
        """Work the news into the plans, and follow the best one."""
        if self._planner is None or not self._planner.timetable.suits(state):
            self._planner = _Planner(state)
        return self._planner.decide(state)


class _Planner:
    def __init__(self, state: EnvironmentState) -> None:
        self.timetable = Timetable(state)
        self._prices = Prices(self.timetable.tick)
        self._beam = Beam(len(state.ready))
        self._working = np.isfinite(state.ready)
        self._load = np.zeros(len(state.ready))
        self._now = state.now
        self._last_travel = -math.inf

    def decide(self, state: EnvironmentState) -> Decision:
        timetable = self.timetable
        moved = timetable.follow(state)
        working = np.isfinite(state.ready)
        if (working != self._working).any():
            timetable.clear()
            self._beam, self._working = Beam(len(working)), working
        self._beam.follow(moved, state.ready - state.now, timetable)
        self._load *= math.exp((self._now - state.now) / _LOAD_MEMORY)
        self._now = state.now

        unplanned = timetable.unplanned().tolist()
        batch = unplanned[:_BATCH]
        worth = np.append(state.worth, 0.0)
        camera = state.line.belt.detect_at

        def merit(x: float) -> Merit:
            return Merit(worth, timetable.opening(x), self._prices, self._load)

        for number, task in enumerate(batch):
            span = timetable.add(task)
            travel = state.objects[task].travel
            if travel >= self._last_travel:
                if math.isfinite(self._last_travel):
                    now = merit(state.x[task])
                    lag = now.lag(self._beam.best(now))
                    self._prices.learn(
                        worth[task], span, (travel - self._last_travel) / state.speed, lag
                    )
                self._last_travel = travel
            next_x = state.x[unplanned[number + 1]] if number + 1 < len(unplanned) else camera
            self._beam.offer(task, timetable, merit(next_x), _WIDTH * 2 // max(len(batch), 2))
        later = unplanned[_BATCH:]
        next_x = state.x[later[0]] if later else camera
        plan = self._beam.best(merit(next_x))
        orders = dispatch(state, plan, timetable, next_x)
        self._load += orders.busy
        intended = {
            state.objects[task].id for task in [*plan.tasks[plan.tasks != NO_TASK].tolist(), *later]
        }
        return Decision(orders.choices, -math.inf if later else orders.wake, intended)
