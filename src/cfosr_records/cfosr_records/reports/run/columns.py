"""A run as arrays, so that a day's flow is summed up as quickly as a minute's."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator import Kind, Outcome
from cfosr_records.results.result import Fate, Pick, Result

KINDS = tuple(Kind)
FATES = tuple(Fate)

_FAR_CLOCK = 1e6  # [s] Later times, such as a bag's, are too long to read


class ObjectColumns:
    """One entry for each object, in order of arrival."""

    def __init__(self, result: Result) -> None:
        objects, line = result.objects, result.line
        self.travel = np.array([item.travel for item in objects], dtype=float)
        self.mass = np.array([item.mass for item in objects], dtype=float)
        self.income = np.array([line.income(item) for item in objects], dtype=float)
        self._kind = np.array([KINDS.index(item.kind) for item in objects], dtype=np.int8)
        self._fate = np.array([FATES.index(result.fates[o.id]) for o in objects], dtype=np.int8)
        self.gangue = self.of_kind(Kind.GANGUE)
        self.picked = self.with_fate(Fate.PICKED)
        self.settled = ~self.with_fate(Fate.PENDING)
        self.missed = self.settled & ~self.picked

    def of_kind(self, kind: Kind) -> NDArray[np.bool_]:
        """Say which objects are of a kind."""
        return np.asarray(self._kind == KINDS.index(kind))

    def with_fate(self, fate: Fate) -> NDArray[np.bool_]:
        """Say which objects met a fate."""
        return np.asarray(self._fate == FATES.index(fate))


class PickColumns:
    """One entry for each attempt of one arm, in order of departure."""

    def __init__(self, picks: Sequence[Pick]) -> None:
        self.depart = np.array([pick.depart for pick in picks], dtype=float)
        self.free = np.array([pick.free for pick in picks], dtype=float)
        self.x = np.array([pick.x for pick in picks], dtype=float)
        self.y = np.array([pick.y for pick in picks], dtype=float)
        self.picked = np.array([pick.outcome is Outcome.PICKED for pick in picks], dtype=bool)
        self.declined = np.array([pick.outcome is Outcome.DECLINED for pick in picks], dtype=bool)
        self.failed = ~self.picked & ~self.declined

    def seconds_before(
        self, times: NDArray[np.float64], chosen: NDArray[np.bool_]
    ) -> NDArray[np.float64]:
        """Return how long the arm had spent on the chosen attempts by each time."""
        if not chosen.any():
            return np.zeros(len(times))
        depart, free = self.depart[chosen], self.free[chosen]
        spent = np.cumsum(free - depart)
        moments = np.column_stack([depart, free]).ravel()
        totals = np.column_stack([spent - (free - depart), spent]).ravel()
        return np.asarray(np.interp(times, np.maximum.accumulate(moments), totals))


class RunColumns:
    """A result, with its columns. The page counts time from ``origin`` on the flow's clock."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.line = result.line
        self.entry = self.line.start
        self.objects = ObjectColumns(result)
        by_arm: dict[str, list[Pick]] = {arm.name: [] for arm in self.line.arms}
        for pick in result.picks:
            by_arm[pick.arm].append(pick)
        self.arms = [(arm, PickColumns(by_arm[arm.name])) for arm in self.line.arms]
        self.origin = 0
        if result.objects and abs(result.start) > _FAR_CLOCK:
            first_x = min(self.line.belt.detect_at, self.entry)
            self.origin = math.floor(result.belt.time_at(result.objects[0].travel + first_x)) - 1

    def arrival(self, index: int) -> float:
        """Return when an object reaches the first zone."""
        return self.result.belt.time_at(self.result.objects[index].travel + self.entry)
