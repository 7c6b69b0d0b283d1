"""The ``lookahead`` policy, and the limits on its work."""

import math

import numpy as np

from cfosr_allocator.model.environment_state import EnvironmentState, Floats, Indices
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.objects import Kind
from cfosr_allocator.policies.base import Decision, Policy
from cfosr_allocator.policies.lookahead.arrivals import Arrivals
from cfosr_allocator.policies.lookahead.beam import Beam
from cfosr_allocator.policies.lookahead.dispatch import first_trips
from cfosr_allocator.policies.lookahead.duration_tables import NO_TASK, DurationTables
from cfosr_allocator.policies.lookahead.objective import Objective
from cfosr_allocator.policies.lookahead.parameters import PARAMETERS
from cfosr_allocator.policies.lookahead.pending_trips import PendingTrips, order_lead
from cfosr_allocator.policies.lookahead.pruning import identical_arms
from cfosr_allocator.policies.lookahead.revisit import overlooked
from cfosr_allocator.policies.lookahead.standstill import BestRateFirst
from cfosr_allocator.policies.lookahead.time_cost import TimeCost


class Lookahead(Policy):
    """Plans all arms together over the objects in sight, and orders only what cannot wait.

    It draws no random numbers, so the seed changes nothing.
    """

    def __init__(self, line: Line, seed: int = 0) -> None:
        super().__init__(line, seed)
        self._planner: _Planner | None = None
        self._at_standstill = BestRateFirst(line, seed)

    def decide(self, state: EnvironmentState) -> Decision:
        """Work the news into the plans, and follow the best one."""
        if state.speed < PARAMETERS.crawl_speed * self.line.belt.speed:
            self._planner = None
            return self._at_standstill.decide(state)
        if self._planner is None:
            self._planner = _Planner(state)
        return self._planner.decide(state)

    def reset(self) -> None:
        """Drop the plans and the cost of time."""
        self._planner = None


class _Planner:
    """All that is kept between decisions while the belt runs."""

    def __init__(self, state: EnvironmentState) -> None:
        line, identical = state.line, identical_arms(state.line)
        self._identical = identical
        longest_pick = state.fleet.longest_pick(state.speed).ravel()
        self.tables = DurationTables(state)
        self._state = state
        self._start_learning()
        self._beam = Beam(len(line.arms), identical, float(longest_pick.mean()))
        self._load = np.zeros(len(line.arms))
        self._worth = np.zeros(1)
        self._arrivals = Arrivals()
        self._pending = PendingTrips(state, [], -math.inf, set())
        self._longest_horizon = PARAMETERS.horizon * float(longest_pick.max())
        self._batch = math.ceil(PARAMETERS.objects_per_second * line.step - 1e-9)
        self._width = PARAMETERS.beam_width * min(PARAMETERS.arms_at_full_width / len(line.arms), 1)
        self._width *= min(PARAMETERS.places_at_full_width / len(self.tables.stances.places[0]), 1)

    @property
    def _horizon(self) -> float:
        """[s] A task is planned when an arm may have to leave this soon, and its grip is chosen."""
        line = self._state.line
        settled = float(self.tables.opening(line.settled_from).min())
        return min(self._longest_horizon, max(settled, order_lead(line) + PARAMETERS.urgent_time))

    def decide(self, state: EnvironmentState) -> Decision:
        if not self._pending.holds_for(state):
            self._pending = self._search(state)
        return self._pending.follow(state)

    def _start_learning(self) -> None:
        state = self._state
        longest_pick = state.fleet.longest_pick(state.speed).ravel()
        points = self.tables.grid.shape[1]
        self._time_cost = TimeCost(
            self.tables.tick, longest_pick, self._least_lag(), self._identical, points
        )
        self._learnt_at = state.speed

    def _least_lag(self) -> Floats:
        line = self._state.line
        return line.command_latency - self.tables.opening(line.belt.detect_at)

    def _change_speed(self) -> None:
        """Tabulate the planned tasks for a new speed. The plans themselves are kept."""
        self.tables.retabulate()
        ratio = self._state.speed / self._learnt_at
        if max(ratio, 1 / ratio) < PARAMETERS.relearn_ratio:
            self._time_cost.use_tables(self.tables.tick, self._least_lag())
        else:
            self._start_learning()

    def _search(self, state: EnvironmentState) -> PendingTrips:
        self._time_cost.improve()
        self._follow(state)
        later = self._plan_next()
        objective = self._objective(self._next_x(later))
        plan = self._beam.best(objective)
        trips, until = first_trips(state, plan, self.tables, later, objective.opening)
        planned = plan.tasks[plan.tasks != NO_TASK]
        passed_over = len(planned) + len(later) < len(state.objects)
        # An empty belt is news too: lags cost less as time passes, and another plan may lead.
        if passed_over or (len(planned) and not self._beam.is_settled(objective)):
            until = min(until, state.now + PARAMETERS.review_period)
        if len(later):
            until = min(until, state.now + float(self._due(later[:1])[0]) - self._horizon)
        # An object that is still to be planned is no cause for an alert.
        intended = {state.objects[task].id for task in np.append(planned, later).tolist()}
        return PendingTrips(state, trips, until, intended)

    def _follow(self, state: EnvironmentState) -> None:
        """Take a new state, and reopen what it has upset."""
        before, self._state = self._state, state
        # The search takes an average piece of gangue as its unit, however the kinds are weighted.
        self._worth = np.append(state.worth, 0) / (state.line.kind_weights.get(Kind.GANGUE) or 1)
        self._load += self._pending.motion
        self._load *= math.exp(min(before.now - state.now, 0) / PARAMETERS.load_memory)
        moved = self.tables.follow(state)
        if not self.tables.suits(state):
            self._change_speed()
        if (np.isinf(state.ready) != np.isinf(before.ready)).any():
            self.tables.reopen()  # An arm has dropped out or come back
            self._beam.clear()
        # The arm of a lost task is running late, but another may have time.
        self._reopen(self._beam.follow(moved, state.ready - state.now, self.tables))
        if self._arrivals.expected_gap(state.now) and not len(unplanned := self.tables.unplanned()):
            objective = self._objective(self._next_x(unplanned))
            self._reopen(overlooked(self._beam.best(objective), self.tables, objective))

    def _reopen(self, tasks: Indices) -> None:
        """Take tasks out of every plan, to be offered to all arms again."""
        if len(tasks):
            state = self._state
            self.tables.reopen(tasks)
            others = np.append(np.arange(len(state.objects)), NO_TASK)
            others[tasks] = NO_TASK
            self._beam.follow(others, state.ready - state.now, self.tables)

    def _plan_next(self) -> Indices:
        """Plan as many new tasks as one decision may, and return the rest."""
        unplanned = self.tables.unplanned()
        if not len(unplanned):
            return unplanned
        line, due = self._state.line, self._due(unplanned)
        backlog = int((due <= self._horizon).sum())
        urgent = int((due <= order_lead(line) + PARAMETERS.urgent_time).sum())
        wanted = max(urgent, math.ceil(backlog * line.step / PARAMETERS.burst_time - 1e-9))
        thinning = math.ceil(backlog / (self._batch * PARAMETERS.longest_backlog))
        batch, later = np.split(unplanned, [min(wanted, self._batch * thinning, backlog)])
        if len(batch) > self._batch:
            batch = batch[np.argsort(-self._worth[batch], kind="stable")]
            self.tables.dismiss(batch[self._batch :])
            batch = np.sort(batch[: self._batch])

        affordable = max(PARAMETERS.full_width_share * self._batch, 1) / max(len(batch), 1)
        width = int(self._width * min(affordable, 1))
        queue = np.append(batch, later[:1])
        for number, task in enumerate(batch.tolist()):
            self._tabulate(task)
            objective = self._objective(self._next_x(queue[number + 1 :]))
            self._beam.offer(task, self.tables, objective, width)
        return later

    def _tabulate(self, task: int) -> None:
        """Give a task its page, and let the cost of time note it unless it has come before."""
        state, span = self._state, self.tables.add(task)
        gap = self._arrivals.note(state.now, state.objects[task].travel, state.speed)
        if gap is not None:
            lag = np.maximum(self._beam.free() - self.tables.opening(state.x[task]), 0)
            self._time_cost.note(self._worth[task], span, gap, lag)

    def _due(self, tasks: Indices) -> Floats:
        """Return the seconds until some arm may have to leave for each task."""
        seconds: Floats = self.tables.opening(self._state.x[tasks, None]).min(axis=1)
        return seconds

    def _next_x(self, unplanned: Indices) -> float:
        """Return where the next object to be planned is, or may be if it has not been seen."""
        state = self._state
        if len(unplanned):
            return float(state.x[unplanned[0]])
        return state.line.belt.detect_at - state.speed * self._arrivals.expected_gap(state.now)

    def _objective(self, next_x: float) -> Objective:
        return Objective(self._worth, self.tables.opening(next_x), self._time_cost, self._load)
