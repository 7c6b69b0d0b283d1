"""Gives each carriage a stretch of rail of its own, so that no two can ever meet.

run-up |<------- zone ------->| run-out          |<------- zone ------->|
[=============== rail ================] carriage [========== rail ==============]
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cfosr_allocator.model.arm import Arm
from cfosr_allocator.support.settings import SettingError

RAIL_SLACK = 0.02
"""[m] An arm that follows an uneven belt may run this far past the end of its rail."""

_GAP = 2 * RAIL_SLACK  # [m] Between two carriages at the ends of their rails
_ROUNDING = 1e-9  # [m]


class Rail(NamedTuple):
    """[m] The least and the greatest x of an arm's tool."""

    start: float
    end: float


def share_out(arms: Sequence[Arm], belt_speed: float) -> dict[str, Rail]:
    """Return each arm's rail by its name.

    An arm wants its zone, with room to speed up and slow down, and its home. Where two neighbours
    want the same rail, each gives up half.

    Raises:
        SettingError: Two carriages would touch at home.

    """
    rails = {arm.name: _wanted(arm, belt_speed) for arm in arms}
    for first, second in itertools.pairwise(sorted(arms, key=lambda arm: arm.home[0])):
        touching = _touching(first, second)
        if not touching:
            continue
        homes_apart = second.home[0] - first.home[0]
        if homes_apart < touching:
            cause = (
                f"is {homes_apart:g} m along the belt from the home of {first.name}, "
                f"and their carriages need {touching:g} m"
            )
            raise SettingError(("arms", list(arms).index(second), "home"), cause)
        apart = min(touching + _GAP, homes_apart)
        before = rails[first.name]
        after = rails[second.name]
        if after.start - before.end < apart:
            end = (before.end + after.start - apart) / 2
            end = min(max(end, first.home[0]), second.home[0] - apart)
            rails[first.name] = Rail(before.start, min(end, before.end))
            rails[second.name] = Rail(max(end + apart, after.start), after.end)
    return rails


def may_meet(one: Arm, other: Arm, rails: Mapping[str, Rail]) -> bool:
    """Say whether two carriages can touch. The endless rails of a line of points tell nothing."""
    first, second = sorted((rails[one.name], rails[other.name]))
    apart = second.start - first.end
    return math.isfinite(apart) and apart < _touching(one, other) + _GAP - _ROUNDING


def gap_needed(first: Arm, second: Arm, belt_speed: float) -> float:
    """Return the distance [m] between two zones at which neither arm gives up any rail."""
    if not (touching := _touching(first, second)):
        return 0.0
    run_out = _wanted(first, belt_speed).end - first.zone[1]
    run_up = second.zone[0] - _wanted(second, belt_speed).start
    return run_out + touching + _GAP + run_up


def _wanted(arm: Arm, belt_speed: float) -> Rail:
    run_up = belt_speed**2 / arm.along.accel
    return Rail(min(arm.zone[0] - run_up, arm.home[0]), max(arm.zone[1] + run_up, arm.home[0]))


def _touching(first: Arm, second: Arm) -> float:
    """Return the distance [m] between two tools at which their carriages touch."""
    return ((first.carriage or 0.0) + (second.carriage or 0.0)) / 2
