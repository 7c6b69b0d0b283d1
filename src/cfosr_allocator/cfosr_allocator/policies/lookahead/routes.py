"""Routes: the picks of one arm in order, with their times. Many are worked on at once."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cfosr_allocator.policies.lookahead.timetable import NO_TASK, Indices, Timetable
from cfosr_allocator.state import Floats

# How a task may join a route: (picks that it overtakes, which neighbour it displaces, if any).
_MOVES = np.array([(0, 0), (1, 0), (2, 0), (0, -1), (0, 1)]).T[..., None]
_PADDING = 3


class Routes(NamedTuple):
    """A column per route and a row per pick. Routes end in the last row and may have gaps.

    Attributes:
        arm: Whose route it is.
        tasks: The task of each pick, or NO_TASK.
        free: When the arm is free after that row.
        busy: Its seconds of motion in that row.

    """

    arm: Indices
    tasks: Indices
    free: Floats
    busy: Floats

    @classmethod
    def timed(cls, arm: Indices, tasks: Indices, ready: Floats, timetable: Timetable) -> Routes:
        """Time picks one after another from ``ready``, leaving out those that are impossible."""
        free, busy = np.empty((2, *tasks.shape))
        made = np.empty(tasks.shape, dtype=bool)
        for row, task in enumerate(tasks):
            end, busy[row] = timetable.pick(arm, task, ready)
            made[row] = end < math.inf
            free[row] = ready = np.where(made[row], end, ready)
        return cls(arm, np.where(made, tasks, NO_TASK), free, busy * made)

    def retimed(self, moved: Indices, ready: Floats, timetable: Timetable) -> Routes:
        """Renumber the tasks, close the gaps and start from when each arm is really ready."""
        tasks = moved[self.tasks]
        filled = tasks != NO_TASK
        longest = int(filled.sum(axis=0).max())
        order = filled.argsort(axis=0, kind="stable")[len(tasks) - longest :]
        tasks = np.take_along_axis(tasks, order, axis=0)
        start = ready[self.arm]
        picks = Routes.timed(self.arm, tasks, start, timetable)
        return self.idle(self.arm, start, _PADDING).then(picks)

    @classmethod
    def idle(cls, arm: Indices, ready: Floats, rows: int) -> Routes:
        """Return routes of nothing but gaps."""
        shape = rows, len(arm)
        return cls(arm, np.full(shape, NO_TASK), np.full(shape, ready), np.zeros(shape))

    def then(self, later: Routes) -> Routes:
        """Return each route followed by another."""
        return Routes(self.arm, *map(np.concatenate, zip(self[1:], later[1:], strict=True)))

    def beside(self, others: Routes) -> Routes:
        """Return these routes and the others."""
        return Routes(*(np.concatenate(pair, axis=-1) for pair in zip(self, others, strict=True)))

    def only(self, columns: Indices) -> Routes:
        """Return some of the routes."""
        return Routes(*(field.take(columns, axis=-1) for field in self))

    def head(self, rows: int) -> Routes:
        """Return the first rows of each route."""
        return Routes(self.arm, *(field[:rows] for field in self[1:]))

    def with_task(self, task: int, timetable: Timetable) -> tuple[Routes, Routes]:
        """Return each way to add a task: the rows that all ways share, and those that follow.

        The latter have a block of columns per way, each block with a column per route.
        """
        overtaken, displaced = _MOVES
        place = len(self.tasks) - (self.tasks > task).sum(axis=0) - overtaken
        shared = int(place.min())
        rows = np.arange(shared, len(self.tasks) + 1)[:, None, None]
        before = np.vstack([self.tasks[shared:], self.tasks[:1]])[:, None]
        after = self.tasks[shared - 1 :, None]
        tasks = np.where(rows < place, before, after)
        tasks = np.where(rows == place, task, np.where(rows == place + displaced, NO_TASK, tasks))
        arm, ready = np.tile(self.arm, len(place)), np.tile(self.free[shared - 1], len(place))
        return self.head(shared), Routes.timed(arm, tasks.reshape(len(rows), -1), ready, timetable)
