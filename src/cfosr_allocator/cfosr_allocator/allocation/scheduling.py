"""Turns a policy's choice into a timed assignment, if it is legal."""

import math
import numbers
from typing import Any

from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.environment_state import EnvironmentState
from cfosr_allocator.model.messages import Assignment
from cfosr_allocator.model.timing.forecast import NEVER
from cfosr_allocator.policies import Choice, Decision
from cfosr_allocator.support.timestamps import MICROSECOND


def well_formed(state: EnvironmentState, choice: Any) -> Choice | None:
    """Return what a policy gave as a choice of a row, a column and a time, or None if it is not."""
    try:
        arm, task, depart = choice
        in_range = _is_index(arm, len(state.ready)) and _is_index(task, len(state.objects))
        if in_range and isinstance(depart, numbers.Real) and math.isfinite(depart):
            return Choice(int(arm), int(task), float(depart))
    except (TypeError, ValueError, OverflowError):
        pass
    return None


def wished_drop(decision: Decision, task: int) -> Place | None:
    """Return where a policy would have a task released, if it names a place."""
    try:
        x, y = decision.drops[task]
        return Place(float(x), float(y)) if math.isfinite(x + y) else None
    except (LookupError, TypeError, ValueError, OverflowError):
        return None


def schedule(
    state: EnvironmentState,
    choice: Choice,
    ready: float,
    start: Place | None,
    drop: Place | None = None,
) -> Assignment | None:
    """Return the quickest pick from the chosen departure, or None if the arm cannot make it.

    The arm is at ``start`` from the time ``ready``. The pick has no id yet.
    """
    in_time = ready - 10 * MICROSECOND <= choice.depart < state.now + NEVER
    if not (in_time and state.capacity[choice.arm, choice.task] > 0):
        return None
    return state.pick(choice.arm, choice.task, max(choice.depart, ready), start=start, drop=drop)


def _is_index(value: Any, count: int) -> bool:
    return isinstance(value, numbers.Integral) and 0 <= int(value) < count
