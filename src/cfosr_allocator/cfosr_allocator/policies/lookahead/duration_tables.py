"""How long each arm needs for each object, tabulated against where the object is by then.

This is all that the search knows of the timing model, so it works with any. Times are in seconds
from the state's ``now``, and a task is a column of the state.

Where an arm releases an object is left open until its next pick is known. A route counts the arm
as free after the quickest drop, and keeps its *stance*: how much later it could be free at each of
its places. The next pick starts from the place from which it ends soonest.
"""

import math

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator.model.environment_state import EnvironmentState, Flags, Floats
from cfosr_allocator.model.messages import Grip
from cfosr_allocator.model.timing import Handling
from cfosr_allocator.policies.lookahead.parameters import PARAMETERS
from cfosr_allocator.policies.lookahead.places import all_places, detour_time, nearest_drops

Indices = NDArray[np.intp]

NO_TASK = -1
"""A gap in a route. Arrays over tasks end with an entry for it, which no arm can pick."""

POINTS = PARAMETERS.table_points
SAME_TIME = 1e-7  # [s]

STANCES = 48
"""For each task and arm, by where the object is when the arm is free. Stance ``arm * STANCES`` is
that of an arm before its first pick."""

_POINT = np.arange(POINTS)
_NEVER = 1e6  # [s] Finite, so that tables can be subtracted
_WAY_BACK_SHARE = 0.2  # Of the longest pick: a first guess
_BLANK, _DISMISSED = 0, 1  # Pages on which no pick is possible


class DurationTables:
    """A page of tables for each task that has been planned.

    The tables run over position, not time, so they outlast small changes of the belt. A pick is
    always timed exactly before it is ordered.

    Attributes:
        grid: For each arm, where an object may be when the arm leaves for it. Nothing is gained
            by leaving before the first point, and no pick is possible from the last.
        tick: For each arm, the seconds between two points.
        places: The x and the y at which arms may release, by place and arm.

    """

    def __init__(self, state: EnvironmentState) -> None:
        self._state = state
        self.places = all_places(state.line)
        self._lay_grid()
        self._page = np.full(len(state.objects) + 1, _BLANK)
        places, arms = self.places[0].shape
        self._base = np.full((2, places, arms, POINTS), math.nan)
        self._slope = np.zeros_like(self._base)
        self._busy = np.zeros((2, arms, POINTS))
        self._later = np.zeros((places, 2, arms, STANCES))
        self._place_offsets = np.arange(places)[:, None] * arms * POINTS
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
        starts = (self.places[0][..., None], self.places[1][..., None])
        motion = state.fleet.timing.estimate(
            state.fleet.arms, starts, self.grid, handling, self._speed
        )
        legal = motion.feasible & (state.capacity.T[tasks, None, :, None] > 0)
        duration = np.where(legal, motion.duration, _NEVER)
        clock = self.grid / self._speed
        start = _best_start(clock + duration)
        busy = np.take_along_axis(duration, start, axis=-1)
        span = clock.take(start + POINTS * np.arange(len(clock))[:, None]) + busy - clock
        slope = _rise(span, to=_NEVER)
        possible = span + slope < _NEVER / 2

        # From one point to the next, the pick ends at base + slope x place, all in ticks.
        pages, tick = self._page[tasks], self.tick[:, None]
        self._base[pages] = np.where(possible, span - slope * _POINT, math.nan) / tick
        self._slope[pages] = 1 + slope / tick
        self._busy[pages] = busy.min(axis=1)
        if len(self._place_offsets) > 1:
            self._later[:, pages] = (self._stances(handling) / tick).swapaxes(0, 1)
        spans: Floats = np.where(possible, span, math.inf).min(axis=1)
        return spans

    def _stances(self, handling: Handling) -> Floats:
        """Return how much later than at the quickest drop an arm is free at each of its places."""
        arms, timing, speed = self._state.fleet.arms, self._state.fleet.timing, self._speed
        x_end = self._stance_grid - speed * self._state.fleet.longest_pick(speed) * _WAY_BACK_SHARE
        quickest, _ = timing.quickest_way_back(np, arms, x_end, x_end, handling, speed)
        x_end = np.clip(self._stance_grid - speed * quickest, *arms.zone)
        places = (self.places[0][..., None], self.places[1][..., None])
        drops, distance = nearest_drops(handling, places)
        back = timing.way_back(np, arms, x_end, x_end, handling, drops, speed)
        later: Floats = back + detour_time(arms, distance) - back.min(axis=1, keepdims=True)
        return later

    def time_picks(
        self, arm: Indices, tasks: Indices, ready: Floats, stance: Indices
    ) -> tuple[Flags, Floats, Floats, Indices]:
        """Time the picks of each column one after another, skipping any that is impossible.

        Return for each whether it is made, when its arm is then free, its seconds of motion, and
        the arm's stance after it.
        """
        arms, tick = len(self.grid), self._tick.take(arm)
        later = self._later.reshape(len(self._later), -1)
        # In ticks, and with NaN for a pick that is impossible, this loop has the fewest steps.
        openings = self._opening.take(tasks * arms + arm) / tick
        pages = self._page.take(tasks)
        entries = pages * self._base[0].size + arm * POINTS
        first_stances = (pages * arms + arm) * STANCES
        stance_scale = self._stance_scale.take(arm)
        stance_offsets = openings + self._stance_start.take(arm)
        made = np.empty(tasks.shape, dtype=bool)
        free = np.empty((len(tasks) + 1, len(arm)))
        stances = np.empty(tasks.shape, dtype=np.intp)
        free[0] = ready / tick
        for row, opening in enumerate(openings):
            ends = self._ends(entries[row], opening, free[row] + later.take(stance, axis=1))
            end = np.fmin.reduce(ends, axis=0)
            np.fmax(free[row], end, out=free[row + 1])
            np.equal(end, end, out=made[row])
            if len(later) > 1:
                step = _point((free[row + 1] - stance_offsets[row]) * stance_scale, STANCES)
                stance = np.where(made[row], first_stances[row] + step.astype(np.intp), stance)
            stances[row] = stance
        points = _point(free[:-1] - openings, POINTS).astype(np.intp)
        busy = self._busy.take((pages * arms + arm) * POINTS + points)
        return made, free[1:] * tick, busy * made, stances

    def ends_from_each_place(self, tasks: Indices, ready: Floats) -> Floats:
        """Return when each arm ends its task from each place, if it is ``ready`` there; or NaN."""
        arm = np.arange(len(tasks))
        entries = self._page.take(tasks) * self._base[0].size + arm * POINTS
        opening = self._opening[tasks, arm] / self._tick
        return self._ends(entries, opening, ready / self._tick) * self._tick

    def _ends(self, entries: Indices, opening: Floats, ready: Floats) -> Floats:
        point = _point(ready - opening, POINTS)
        entries = entries + self._place_offsets + point.astype(np.intp)
        ends: Floats = opening + self._base.take(entries) + self._slope.take(entries) * point
        return ends

    def opening(self, x: float | Floats) -> Floats:
        """Return the time before which each arm need not leave for an object that is now at x."""
        return (self.grid[:, 0] - x) / self._state.speed

    def _lay_grid(self) -> None:
        state = self._state
        self._speed = state.speed
        self.grid = _grid(state, self.places)
        spacing = self.grid[:, 1] - self.grid[:, 0]
        self.tick: Floats = spacing / self._speed
        first, last = state.fleet.arms.zone
        last = last + self._speed * state.fleet.longest_pick(self._speed) / 2
        stance_spacing = (last - first) / STANCES
        self._stance_grid = first + stance_spacing * (np.arange(STANCES) + 0.5)
        self._stance_start = (first[:, 0] - self.grid[:, 0]) / spacing
        self._stance_scale = spacing / stance_spacing[:, 0]

    def _locate(self) -> None:
        state = self._state
        self._tick = self.tick * (self._speed / state.speed)
        self._opening = self.opening(np.append(state.x, 0.0)[:, None])
        if len(self._later) > 1:  # Each arm starts from the place that it is nearest to
            (x, y), (start_x, start_y) = self.places, state.starts
            distance = np.hypot(x - start_x.T, y - start_y.T)
            self._later[:, _BLANK, :, 0] = np.where(distance == distance.min(axis=0), 0, math.inf)

    def _spare_page(self) -> int:
        uses = np.bincount(self._page, minlength=len(self._base))
        uses[_DISMISSED] = 1
        if not uses.all():
            return int(uses.argmin())
        self._base, self._slope, self._busy = (
            np.concatenate([table, table]) for table in (self._base, self._slope, self._busy)
        )
        self._later = np.concatenate([self._later, self._later], axis=1)
        return len(uses)


def _grid(state: EnvironmentState, places: tuple[Floats, Floats]) -> Floats:
    """Start so far upstream that an arm has to wait even for the most awkward object."""
    fleet, (start, end) = state.fleet, state.fleet.arms.zone
    awkward = Handling.of_point(fleet.arms, np.array([0.0, state.line.belt.width]), math.pi)
    starts = (places[0][..., None], places[1][..., None])
    out = fleet.timing.estimate(fleet.arms, starts, start, awkward, state.speed).out
    out = out.reshape(-1, *out.shape[-2:]).max(axis=0)
    out = np.where(state.speed < fleet.arms.along.speed, out, 0.0)  # Such an arm is out of work
    first = start - 2 * state.speed * out.max(axis=1, keepdims=True)
    grid: Floats = first + (end - first) * np.linspace(0, 1, POINTS)
    return grid


def _point(place: Floats, points: int) -> Floats:
    """Keep places inside a table. This is quicker than np.clip."""
    return np.minimum(np.maximum(place, 0.0), points - 1.0)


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
    points = np.where(urgent, _POINT, POINTS)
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
