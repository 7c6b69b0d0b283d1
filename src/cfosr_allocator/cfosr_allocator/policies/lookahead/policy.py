"""The ``lookahead`` policy, and the limits on its work."""

import math

import numpy as np

from cfosr_allocator.line import Line
from cfosr_allocator.objects import Kind
from cfosr_allocator.policies.base import Decision, Policy
from cfosr_allocator.policies.lookahead.beam import Beam
from cfosr_allocator.policies.lookahead.dispatch import dispatch
from cfosr_allocator.policies.lookahead.merit import Yardstick
from cfosr_allocator.policies.lookahead.prices import Prices
from cfosr_allocator.policies.lookahead.pruning import find_twins
from cfosr_allocator.policies.lookahead.timetable import NO_TASK, Indices, Timetable
from cfosr_allocator.state import EnvironmentState, Floats

_WIDTH = 1500
"""The most plans in the beam, with up to ``_ARMS_AT_FULL_WIDTH`` arms."""

_ARMS_AT_FULL_WIDTH = 8
_OBJECTS_PER_SECOND = 100
"""How many objects are planned per second of T_step. The rest wait for the next decision."""

_FULL_WIDTH_SHARE = 0.4
"""When more than this share of that number is planned at once, the beam narrows in proportion."""

_LONGEST_BACKLOG = 50  # [decisions] Beyond it, only the objects of most worth are planned
_HORIZON = 6  # [longest picks] An object further from every arm cannot matter yet
_LOAD_MEMORY = 60.0  # [s]
_REVIEW = 0.5  # [s] An empty belt is news too: lags grow cheaper, and another plan may lead


class Lookahead(Policy):
    """Plans all arms together over the objects in sight, and orders only what cannot wait.

    It draws no random numbers, so the seed changes nothing.
    """

    def __init__(self, line: Line, seed: int = 0) -> None:
        super().__init__(line, seed)
        self._planner: _Planner | None = None

    def decide(self, state: EnvironmentState) -> Decision:
        """Work the news into the plans, and follow the best one."""
        if self._planner is None or not self._planner.timetable.suits(state):
            self._planner = _Planner(state)
        return self._planner.decide(state)

    def reset(self) -> None:
        """Drop the plans and the prices."""
        self._planner = None


class _Planner:
    """All that is kept between decisions while the belt holds its speed."""

    def __init__(self, state: EnvironmentState) -> None:
        line, twins = state.line, find_twins(state.line.arms)
        longest_pick = state.fleet.longest_pick(state.speed).ravel()
        timetable = self.timetable = Timetable(state)
        least_lag = line.command_latency - timetable.opening(line.belt.detect_at)
        self._state = state
        self._prices = Prices(timetable.tick, longest_pick, least_lag, twins)
        self._beam = Beam(len(line.arms), twins, float(longest_pick.mean()))
        self._load = np.zeros(len(line.arms))
        self._worth = np.zeros(1)
        self._latest_travel: float | None = None
        self._horizon = _HORIZON * float(longest_pick.max())
        self._batch = math.ceil(_OBJECTS_PER_SECOND * line.step - 1e-9)
        self._width = _WIDTH * min(_ARMS_AT_FULL_WIDTH / len(line.arms), 1)

    def decide(self, state: EnvironmentState) -> Decision:
        self._follow(state)
        later = self._plan_next()
        next_x = self._next_x(later)
        yardstick = self._yardstick(next_x)
        plan = self._beam.best(yardstick)
        choices, busy, wake = dispatch(state, plan, self.timetable, next_x)
        self._load += busy
        if len(state.objects) and not self._beam.is_settled(yardstick):
            wake = min(wake, state.now + _REVIEW)
        if len(later):
            wake = min(wake, state.now + float(self._beyond_horizon(later[:1])[0]))
        # An object that is still to be planned is no cause for an alert.
        intended = np.append(plan.tasks[plan.tasks != NO_TASK], later).tolist()
        return Decision(choices, wake, {state.objects[task].id for task in intended})

    def _follow(self, state: EnvironmentState) -> None:
        """Take a new state, and reopen what it has upset."""
        before, self._state = self._state, state
        # The search takes an average piece of gangue as its unit, however the kinds are weighted.
        self._worth = np.append(state.worth, 0) / (state.line.kind_weights.get(Kind.GANGUE) or 1)
        self._load *= math.exp(min(before.now - state.now, 0) / _LOAD_MEMORY)
        moved = self.timetable.follow(state)
        if (np.isinf(state.ready) != np.isinf(before.ready)).any():
            self.timetable.reopen()  # An arm has dropped out or come back
            self._beam.clear()
        ready = state.ready - state.now
        lost = self._beam.follow(moved, ready, self.timetable)
        if len(lost):  # Their arm is running late, but another may have time
            self.timetable.reopen(lost)
            others = np.append(np.arange(len(state.objects)), NO_TASK)
            others[lost] = NO_TASK
            self._beam.follow(others, ready, self.timetable)

    def _plan_next(self) -> Indices:
        """Plan as many new tasks as one decision may, and return the rest."""
        unplanned = self.timetable.unplanned()
        if not len(unplanned):
            return unplanned
        backlog = int((self._beyond_horizon(unplanned) <= 0).sum())
        thinning = math.ceil(backlog / (self._batch * _LONGEST_BACKLOG))
        batch, later = np.split(unplanned, [min(self._batch * thinning, backlog)])
        if len(batch) > self._batch:
            batch = batch[np.argsort(-self._worth[batch], kind="stable")]
            self.timetable.dismiss(batch[self._batch :])
            batch = np.sort(batch[: self._batch])

        affordable = max(_FULL_WIDTH_SHARE * self._batch, 1) / max(len(batch), 1)
        width = int(self._width * min(affordable, 1))
        queue = np.append(batch, later[:1])
        for number, task in enumerate(batch.tolist()):
            self._tabulate(task)
            yardstick = self._yardstick(self._next_x(queue[number + 1 :]))
            self._beam.offer(task, self.timetable, yardstick, width)
        return later

    def _tabulate(self, task: int) -> None:
        """Give a task its page, and let the prices learn from it unless it has come before."""
        state, span = self._state, self.timetable.add(task)
        travel, latest = state.objects[task].travel, self._latest_travel
        if latest is not None and travel >= latest:
            yardstick = self._yardstick(state.x[task])
            lag = yardstick.appraise(self._beam.best(yardstick)).lag
            self._prices.learn(self._worth[task], span, (travel - latest) / state.speed, lag)
        self._latest_travel = travel if latest is None else max(travel, latest)

    def _beyond_horizon(self, tasks: Indices) -> Floats:
        """Return the seconds until each task is near enough to be planned."""
        seconds: Floats = self.timetable.opening(self._state.x[tasks, None]).min(axis=1)
        return seconds - self._horizon

    def _next_x(self, unplanned: Indices) -> float:
        """Return where the next object to be planned is, or may be if it has not been seen."""
        state = self._state
        return float(state.x[unplanned[0]]) if len(unplanned) else state.line.belt.detect_at

    def _yardstick(self, next_x: float) -> Yardstick:
        return Yardstick(self._worth, self.timetable.opening(next_x), self._prices, self._load)
