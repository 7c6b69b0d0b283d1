"""Notices homes that are badly placed, without running the line."""

import math
from dataclasses import replace

import numpy as np

from cfosr_allocator import Arm, ArmType, Line
from cfosr_allocator.model.timing import TIMINGS, Handling

_SLOWER = 0.05
"""A home is badly placed if its picks take this much longer than those from the best place."""

_PLACES, _ACROSS, _DEPARTURES = 11, 8, 200


def advice_on_homes(line: Line) -> list[str]:
    """Return one paragraph that points to `cfosr size --keep-arms`, or nothing if all is well."""
    causes = []
    if slow := {arm.name: loss for arm in line.arms if (loss := _time_lost(line, arm)) > _SLOWER}:
        causes.append(
            f"Because of where its home is along the belt, a pick takes up to "
            f"{max(slow.values()):.0%} longer than it needs to ({', '.join(slow)})."
        )
    for arm_type in ArmType:
        sides = [arm.home[1] > line.belt.width / 2 for arm in line.arms if arm.type is arm_type]
        if len(sides) > 1 and len(set(sides)) == 1:
            causes.append(f"All {arm_type} arms have their homes on one side of the belt.")
    pointer = "`cfosr size --keep-arms` searches for better places for the chutes."
    return [" ".join([*causes, pointer])] if causes else []


def _time_lost(line: Line, arm: Arm) -> float:
    """Return the share by which picks take longer than from the best home along the zone."""
    moved = (replace(arm, home=(x, arm.home[1])) for x in np.linspace(*arm.zone, _PLACES).tolist())
    own, best = _busy_pick_time(line, arm), min(_busy_pick_time(line, other) for other in moved)
    return own / best - 1 if 0 < best < own < math.inf else 0.0


def _busy_pick_time(line: Line, arm: Arm) -> float:
    """Return the mean seconds of a pick for an arm that cannot wait for the ideal moment.

    It leaves at any moment of a period as long as one pick, and that period is the best one.
    """
    timing, speed = TIMINGS[line.timing], line.belt.speed
    y = (np.arange(_ACROSS)[:, None] + 0.5) / _ACROSS * line.belt.width
    first = float(
        timing.latest_departure(arm, arm.home, Handling.of_point(arm, y, math.pi / 4), speed).min()
    )
    x, spacing = np.linspace(2 * first - arm.zone[0], arm.zone[1], _DEPARTURES, retstep=True)
    motion = timing.motion(arm, x, y, math.pi / 4, speed)
    seconds = motion.duration.mean(axis=0)[motion.feasible.all(axis=0)]
    if not len(seconds):
        return math.inf
    count = min(max(round(seconds.min() * speed / spacing), 1), len(seconds))
    return float(np.convolve(seconds, np.ones(count) / count, "valid").min())
