"""Gives each carriage a stretch of rail of its own, so that no two can ever meet.

run-up |<------- zone ------->| run-out          |<------- zone ------->|
[=============== rail ================] carriage [========== rail ==============]
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from cfosr_allocator.model.arm import Arm
from cfosr_allocator.support.settings import SettingError

RAIL_SLACK = 0.02
"""[m] An arm that follows an uneven belt may run this far past the end of its rail."""

_GAP = 2 * RAIL_SLACK  # [m] Between two carriages at the ends of their rails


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
    rails = {}
    for arm in arms:
        run_up = belt_speed**2 / arm.along.accel
        start = min(arm.zone[0] - run_up, arm.home[0])
        rails[arm.name] = Rail(start, max(arm.zone[1] + run_up, arm.home[0]))

    for first, second in itertools.pairwise(sorted(arms, key=lambda arm: arm.home[0])):
        touching = ((first.carriage or 0.0) + (second.carriage or 0.0)) / 2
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
