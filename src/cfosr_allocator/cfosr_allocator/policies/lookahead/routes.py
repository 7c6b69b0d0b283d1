"""Routes: the picks of one arm in order, with their times. Many are worked on at once."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cfosr_allocator.model.environment_state import Floats, Indices
from cfosr_allocator.policies.lookahead.duration_tables import (
    NO_TASK,
    DurationTables,
)
from cfosr_allocator.policies.lookahead.parameters import PARAMETERS
from cfosr_allocator.policies.lookahead.stances import first_stance

_OVERTAKEN = np.arange(PARAMETERS.overtakes + 1)[:, None]
_PADDING = len(_OVERTAKEN)
_HASTE = 1e-9  # [worth/s] Only breaks ties


class Routes(NamedTuple):
    """A column per route and a row per pick. Routes end in the last row and may have gaps.

    Attributes:
        arm: Whose route it is.
        tasks: The task of each pick, or NO_TASK.
        free: When the arm is free after that row.
        busy: Its seconds of motion in that row.
        stance: Its stance after that row; see ``stances``.

    """

    arm: Indices
    tasks: Indices
    free: Floats
    busy: Floats
    stance: Indices

    @classmethod
    def timed(
        cls, arm: Indices, tasks: Indices, ready: Floats, stance: Indices, tables: DurationTables
    ) -> Routes:
        """Time picks one after another from ``ready``, leaving out those that are impossible."""
        made, free, busy, stances = tables.time_picks(arm, tasks, ready, stance)
        return cls(arm, np.where(made, tasks, NO_TASK), free, busy, stances)

    def retimed(self, moved: Indices, ready: Floats, tables: DurationTables) -> Routes:
        """Renumber the tasks, close the gaps and start from when each arm is really ready."""
        tasks = moved[self.tasks]
        filled = tasks != NO_TASK
        longest = int(filled.sum(axis=0).max())
        order = filled.argsort(axis=0, kind="stable")[len(tasks) - longest :]
        tasks = tasks[order, np.arange(len(self.arm))]
        idle = self.idle(self.arm, ready[self.arm], _PADDING)
        return idle.then(Routes.timed(self.arm, tasks, idle.free[0], idle.stance[0], tables))

    @classmethod
    def idle(cls, arm: Indices, ready: Floats, rows: int) -> Routes:
        """Return routes of nothing but gaps."""
        shape = rows, len(arm)
        stance = np.full(shape, first_stance(arm))
        return cls(arm, np.full(shape, NO_TASK), np.full(shape, ready), np.zeros(shape), stance)

    def then(self, later: Routes) -> Routes:
        """Return each route followed by another."""
        rows = [np.concatenate(pair) for pair in zip(self[1:], later[1:], strict=True)]
        return Routes._make([self.arm, *rows])

    def beside(self, others: Routes) -> Routes:
        """Return these routes and the others."""
        return Routes(*(np.concatenate(pair, axis=-1) for pair in zip(self, others, strict=True)))

    def only(self, columns: Indices) -> Routes:
        """Return some of the routes."""
        return Routes._make(field.take(columns, axis=-1) for field in self)

    def with_task(self, task: int, worth: Floats, tables: DurationTables) -> Routes:
        """Return each route with a task added where it does most good, if it fits at all.

        That is where it pushes out the least worth and, of such places, where the route ends
        soonest. Only the rows from the first such place on are timed again.
        """
        count, length = len(self.arm), len(self.tasks)
        places = length - (self.tasks > task).sum(axis=0) - _OVERTAKEN
        first = int(places.min())
        rows = np.arange(first, length + 1)[:, None, None]
        unmoved, moved_down = self.tasks[rows[:, 0] % length], self.tasks[rows[:, 0] - 1]
        tasks = np.where(rows < places, unmoved, np.where(rows == places, task, moved_down))
        tails = Routes.timed(
            np.concatenate([self.arm] * len(places)),
            tasks.reshape(len(rows), -1),
            np.concatenate([self.free[first - 1]] * len(places)),
            np.concatenate([self.stance[first - 1]] * len(places)),
            tables,
        )
        good = worth.take(tails.tasks).sum(axis=0) - _HASTE * tails.free[-1]
        good[~(tails.tasks == task).any(axis=0)] = -math.inf
        best = good.reshape(-1, count).argmax(axis=0) * count + np.arange(count)
        head = Routes._make([self.arm, *(rows[:first] for rows in self[1:])])
        return head.then(tails.only(best))
