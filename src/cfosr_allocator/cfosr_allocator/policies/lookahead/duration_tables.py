"""How long each arm needs for each object, tabulated against where the object is by then.

This is all that the search knows of the timing model, so it works with any. Times are in seconds
from the state's ``now``, and a task is a column of the state.
"""

import math

import numpy as np

from cfosr_allocator.model.environment_state import EnvironmentState, Flags, Floats, Indices
from cfosr_allocator.model.messages import Grip
from cfosr_allocator.model.timing import Handling
from cfosr_allocator.model.timing.base import Point
from cfosr_allocator.policies.lookahead.parameters import PARAMETERS
from cfosr_allocator.policies.lookahead.stances import Stances

NO_TASK = -1
"""A gap in a route. Arrays over tasks end with an entry for it, which no arm can pick."""

SAME_TIME = 1e-7  # [s]

_NEVER = 1e6  # [s] Finite, so that tables can be subtracted
_BLANK, _DISMISSED = 0, 1  # Pages on which no pick is possible
_FIRST_PAGES = 2


class DurationTables:
    """A page of tables for each task that has been planned.

    The tables run over position, not time, so they outlast small changes of the belt. A pick is
    always timed exactly before it is ordered.

    Attributes:
        grid: For each arm, where an object may be when the arm leaves for it. Nothing is gained
            by leaving before the first point, and no pick is possible from the last.
        tick: For each arm, the seconds between two points.
        stances: Where arms may release, and what that costs.

    """

    def __init__(self, state: EnvironmentState) -> None:
        self._state = state
        self.stances = Stances(state, _FIRST_PAGES)
        places, arms = self.stances.places[0].shape
        has_choice = self.stances.has_choice
        self._points = PARAMETERS.points_for_each_place if has_choice else PARAMETERS.table_points
        self._lay_grid()
        self._page = np.full(len(state.objects) + 1, _BLANK)
        self._base = np.full((_FIRST_PAGES, places, arms, self._points), math.nan)
        self._slope = np.zeros_like(self._base)
        self._busy = np.zeros((_FIRST_PAGES, arms, self._points))
        self._place_offsets = np.arange(places)[:, None] * arms * self._points
        self._locate()

    def suits(self, state: EnvironmentState) -> bool:
        """Say whether the belt still runs at about the speed of the tables."""
        return math.isclose(
            state.speed,
            self._speed,
            rel_tol=PARAMETERS.speed_share,
            abs_tol=PARAMETERS.speed_tolerance,
        )

    def retabulate(self) -> None:
        """Work out every page again, for the belt's present speed."""
        self._lay_grid()
        self._locate()
        self._fill(np.flatnonzero(self._page > _DISMISSED))

    def follow(self, state: EnvironmentState) -> Indices:
        """Move on to a new state, and return each old task's new number.

        That is NO_TASK for one that is gone, or so changed that it has to be planned again.
        """
        old = self._state
        numbers = {item.id: task for task, item in enumerate(state.objects)}
        moved = np.array([*(numbers.get(item.id, NO_TASK) for item in old.objects), NO_TASK])
        was = np.flatnonzero(moved != NO_TASK)
        moved[was[_changed(old, was, state, moved[was])]] = NO_TASK
        pages = np.full(len(state.objects) + 1, _BLANK)
        pages[moved] = self._page
        pages[NO_TASK] = _BLANK
        self._state, self._page = state, pages
        self._locate()
        return moved

    def unplanned(self) -> Indices:
        """Return the tasks that have no page, in order of arrival."""
        return np.flatnonzero(self._page[:-1] == _BLANK)

    def reopen(self, tasks: Indices | slice = slice(None)) -> None:
        """Make tasks unplanned again: by default, all."""
        self._page[tasks] = _BLANK

    def dismiss(self, tasks: Indices) -> None:
        """Count tasks as planned, with no arm able to pick them."""
        self._page[tasks] = _DISMISSED

    def add(self, task: int) -> Floats:
        """Tabulate a task. Return its span: how long an arm needs if it is ready at each point."""
        self._page[task] = self._spare_page()
        span: Floats = self._fill(np.array([task]))[0]
        return span

    def _fill(self, tasks: Indices) -> Floats:
        """Work out the pages of tasks, and return their spans by task, arm and point."""
        state = self._state
        # The axes are the task, the place that the arm leaves from, the arm and the point.
        table = state.handling_tables(tasks.tolist()).transpose(0, 2, 1)[:, :, None, :, None]
        handling = Handling.unflattened(table)
        starts = _as_starts(self.stances.places)
        fleet = state.fleet
        motion = fleet.timing.estimate(fleet.arms, starts, self.grid, handling, self._speed)
        legal = motion.feasible & (state.capacity.T[tasks, None, :, None] > 0)
        duration = np.where(legal, motion.duration, _NEVER)
        clock = self.grid / self._speed
        start = _best_start(clock + duration)
        busy = np.take_along_axis(duration, start, axis=-1)
        span = clock.take(start + self._points * np.arange(len(clock))[:, None]) + busy - clock
        slope = _rise(span, to=_NEVER)
        possible = span + slope < _NEVER / 2

        # From one point to the next, the pick ends at base + slope x place, all in ticks.
        pages, tick = self._page[tasks], self.tick[:, None]
        base = span - slope * np.arange(self._points)
        self._base[pages] = np.where(possible, base, math.nan) / tick
        self._slope[pages] = 1 + slope / tick
        self._busy[pages] = busy.min(axis=1)
        self.stances.fill(pages, handling, self._speed)
        spans: Floats = np.where(possible, span, math.inf).min(axis=1)
        return spans

    def time_picks(
        self, arm: Indices, tasks: Indices, ready: Floats, stance: Indices
    ) -> tuple[Flags, Floats, Floats, Indices]:
        """Time the picks of each column one after another, skipping any that is impossible.

        Return for each whether it is made, when its arm is then free, its seconds of motion, and
        the arm's stance after it.
        """
        arms, tick = len(self.grid), self._tick.take(arm)
        # In ticks, and with NaN for a pick that is impossible, this loop has the fewest steps.
        openings = self._opening.take(tasks * arms + arm) / tick
        pages = self._page.take(tasks)
        entries = pages * self._base[0].size + arm * self._points
        ends = np.empty(tasks.shape)
        free = np.empty((len(tasks) + 1, len(arm)))
        free[0] = ready / tick
        stances = np.full(tasks.shape, stance)
        for row, opening in enumerate(openings):
            if self.stances.has_choice:
                ready_at_places = free[row] + self.stances.delays(stance) / tick
                ends[row] = np.fmin.reduce(self._ends(entries[row], opening, ready_at_places))
            else:
                ends[row] = self._ends(entries[row], opening, free[row])
            np.fmax(free[row], ends[row], out=free[row + 1])
            if self.stances.has_choice:
                run = (free[row + 1] - opening) * self._spacing.take(arm)
                after = self.stances.after(pages[row], arm, self.grid[:, 0].take(arm) + run)
                stance = stances[row] = np.where(np.isnan(ends[row]), stance, after)
        made = ~np.isnan(ends)
        points = self._inside(free[:-1] - openings).astype(np.intp)
        busy = self._busy.take((pages * arms + arm) * self._points + points)
        return made, free[1:] * tick, busy * made, stances

    def ends_from_each_place(self, tasks: Indices, ready: Floats) -> Floats:
        """Return when each arm ends its task from each place, if it is ``ready`` there; or NaN."""
        arm = np.arange(len(tasks))
        entries = self._page.take(tasks) * self._base[0].size + arm * self._points
        opening = self._opening[tasks, arm] / self._tick
        return self._ends(entries, opening, ready / self._tick) * self._tick

    def _ends(self, entries: Indices, opening: Floats, ready: Floats) -> Floats:
        point = self._inside(ready - opening)
        entries = entries + self._place_offsets + point.astype(np.intp)
        ends: Floats = opening + self._base.take(entries) + self._slope.take(entries) * point
        return ends

    def _inside(self, point: Floats) -> Floats:
        """Keep points inside the tables. This is quicker than np.clip."""
        return np.minimum(np.maximum(point, 0.0), self._points - 1.0)

    def opening(self, x: float | Floats) -> Floats:
        """Return the time before which each arm need not leave for an object that is now at x."""
        return (self.grid[:, 0] - x) / self._state.speed

    def _lay_grid(self) -> None:
        state = self._state
        self._speed = state.speed
        self.grid = _grid(state, _as_starts(self.stances.places), self._points)
        self._spacing = self.grid[:, 1] - self.grid[:, 0]
        self.tick: Floats = self._spacing / self._speed

    def _locate(self) -> None:
        state = self._state
        self._tick = self.tick * (self._speed / state.speed)
        self._opening = self.opening(np.append(state.x, 0.0)[:, None])
        self.stances.start_from(state)

    def _spare_page(self) -> int:
        uses = np.bincount(self._page, minlength=len(self._base))
        uses[_DISMISSED] = 1
        if not uses.all():
            return int(uses.argmin())
        self._base, self._slope, self._busy = (
            np.concatenate([table, table]) for table in (self._base, self._slope, self._busy)
        )
        self.stances.double()
        return len(uses)


def _as_starts(places: Point) -> Point:
    """Give places an axis for the points."""
    return places[0][..., None], places[1][..., None]


def _grid(state: EnvironmentState, starts: Point, points: int) -> Floats:
    """Start so far upstream that an arm has to wait even for the most awkward object."""
    fleet, (start, end) = state.fleet, state.fleet.arms.zone
    awkward = Handling.of_point(fleet.arms, np.array([0.0, state.line.belt.width]), math.pi)
    out = fleet.timing.estimate(fleet.arms, starts, start, awkward, state.speed).out
    out = out.reshape(-1, *out.shape[-2:]).max(axis=0)
    out = np.where(state.speed < fleet.arms.along.speed, out, 0.0)  # Such an arm is out of work
    first = start - 2 * state.speed * out.max(axis=1, keepdims=True)
    grid: Floats = first + (end - first) * np.linspace(0, 1, points)
    return grid


def _rise(table: Floats, to: float) -> Floats:
    """Return the step from each point to the next, and from the last ``to`` a value."""
    rise = to - table
    np.subtract(table[..., 1:], table[..., :-1], out=rise[..., :-1])
    return rise


def _best_start(free: Floats) -> Indices:
    """Return for each point the one, there or later, from which a pick ends soonest.

    Of equals it is the latest, so waiting is not counted as motion. Leaving later can even end
    sooner, as the paper's timing is not monotone.
    """
    soonest = np.minimum.accumulate(free[..., ::-1], axis=-1)[..., ::-1]
    urgent = _rise(soonest, to=math.inf) > SAME_TIME
    count = free.shape[-1]
    points = np.where(urgent, np.arange(count), count)
    return np.minimum.accumulate(points[..., ::-1], axis=-1)[..., ::-1]


def _changed(old: EnvironmentState, was: Indices, new: EnvironmentState, now: Indices) -> Flags:
    """Say which objects the camera has revised by enough to matter, or an arm has given up on."""
    changed: Flags = (
        (abs(old.y[was] - new.y[now]) > PARAMETERS.y_tolerance)
        | (abs(old.yaw[was] - new.yaw[now]) > PARAMETERS.yaw_tolerance)
        | (abs(old.income[was] - new.income[now]) > PARAMETERS.income_tolerance)
        | (old.weight[was] != new.weight[now])
        | ((old.capacity[:, was] > 0) != (new.capacity[:, now] > 0)).any(axis=0)
    )
    if new.line.is_solid:
        pairs = zip(was.tolist(), now.tolist(), strict=True)
        for index, (before, after) in enumerate(pairs):
            if old.options[before] is not new.options[after]:
                changed[index] |= any(
                    map(_differ, old.options[before].grips, new.options[after].grips)
                )
    return changed


def _differ(old: Grip | None, new: Grip | None) -> bool:
    if old is None or new is None:
        return old is not new
    heights = abs(old.hover - new.hover) + abs(old.clear - new.clear)
    turn = abs(abs(old.yaw) - abs(new.yaw))
    return heights > PARAMETERS.height_tolerance or turn > PARAMETERS.yaw_tolerance
