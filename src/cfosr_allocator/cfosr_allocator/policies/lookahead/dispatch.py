"""Turns the best plan into orders. Only a pick that must start before the next step is ordered."""

import math
from typing import NamedTuple

import numpy as np

from cfosr_allocator.policies.base import Choice
from cfosr_allocator.policies.lookahead.routes import Routes
from cfosr_allocator.policies.lookahead.timetable import NO_TASK, SAME_TIME, Indices, Timetable
from cfosr_allocator.state import EnvironmentState, Floats

_FAR_OFF = 0.5  # [s] Picks that are further off are not worth timing exactly yet


class Dispatch(NamedTuple):
    """The picks to order now, each arm's seconds of motion in them, and when to look again."""

    choices: list[Choice]
    busy: Floats
    wake: float


def dispatch(
    state: EnvironmentState, plan: Routes, timetable: Timetable, next_x: float
) -> Dispatch:
    """Time a plan's first picks exactly. The next object to be planned is at ``next_x``."""
    due = state.line.command_latency + state.line.step
    # Row n holds each arm's nth pick. An arm goes on to the next row only if its pick is ordered.
    order = (plan.tasks == NO_TASK).argsort(axis=0, kind="stable")
    queue = np.take_along_axis(plan.tasks, order, axis=0)
    x = np.append(state.x, -math.inf)[queue]
    ready = state.ready - state.now
    choices, busy, wake = [], np.zeros_like(ready), math.inf
    going = queue[0] != NO_TASK
    for row, tasks in enumerate(queue):
        going &= tasks != NO_TASK
        earliest = np.maximum(ready, timetable.opening(x[row])).min(where=going, initial=math.inf)
        if earliest > due + _FAR_OFF:
            wake = min(wake, earliest)
            break
        needed = timetable.opening(x[row + 1 :].max(axis=0, initial=next_x))
        depart, duration = _departures(state, timetable, tasks, np.where(going, ready, 0), needed)
        waiting = going & ((depart >= due) | np.isinf(duration))
        wake = depart.min(where=waiting, initial=wake)
        going &= ~waiting
        choices += [
            Choice(arm, int(tasks[arm]), state.now + float(depart[arm]))
            for arm in np.flatnonzero(going).tolist()
        ]
        busy += np.where(going, duration, 0)
        ready = depart + duration
    return Dispatch(choices, busy, state.now + float(wake) - due)


def _departures(
    state: EnvironmentState, timetable: Timetable, tasks: Indices, ready: Floats, needed: Floats
) -> tuple[Floats, Floats]:
    """Return when each arm should leave for its task, and for how long: inf if it is too late.

    An arm takes the shortest trip that has it back by the time it is ``needed``, or else back as
    soon as possible. It leaves no earlier than it must, which keeps the plan open to change.
    """
    fleet, arms = state.fleet, np.arange(len(tasks))
    x, y, yaw = state.x[tasks, None], state.y[tasks, None], state.yaw[tasks, None]
    depart = np.maximum((timetable.grid - x) / state.speed, ready[:, None])
    motion = fleet.timing.motion(fleet.arms, x + state.speed * depart, y, yaw, state.speed)
    duration = np.where(motion.x_end <= fleet.arms.zone[1], motion.duration, math.inf)
    free = depart + duration
    in_time = free <= np.maximum(free.min(axis=1), needed)[:, None] + SAME_TIME
    shortest = duration.min(axis=1, where=in_time, initial=math.inf, keepdims=True)
    point = (in_time & (duration <= shortest + SAME_TIME)).argmax(axis=1)
    return depart[arms, point], duration[arms, point]
