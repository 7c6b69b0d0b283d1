"""Notices homes and bins that are badly placed, without running the line."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cfosr_allocator import Arm, ArmType, Line
from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.timing import TIMINGS, Handling
from cfosr_sim.best_picks import chutes_of
from cfosr_sim.line_check.capability import Capability
from cfosr_sim.line_check.chutes import bins_of, centre_of

_SLOWER = 0.05
"""A place is bad if its picks take this much longer than those from the best place."""

_PLACES, _ACROSS, _DEPARTURES = 11, 8, 200


def advice_on_homes(line: Line, arms: Sequence[Capability]) -> list[str]:
    """Return one paragraph that points to `cfosr size --keep-arms`, or nothing if all is well."""
    what = "bin" if line.chutes else "home"
    causes = []
    losses = {able.arm.name: _time_lost(line, able) for able in arms}
    if slow := {name: loss for name, loss in losses.items() if loss > _SLOWER}:
        causes.append(
            f"Because of where its {what} is along the belt, a pick takes up to "
            f"{max(slow.values()):.0%} longer than it needs to ({', '.join(slow)})."
        )
    for arm_type in ArmType:
        places = [_movable_places(line, arm) for arm in line.arms if arm.type is arm_type]
        sides = {place.y > line.belt.width / 2 for own in places for place in own}
        if len(places) > 1 and all(places) and len(sides) == 1:
            causes.append(f"All {arm_type} arms have their {what}s on one side of the belt.")
    pointer = "`cfosr size --keep-arms` searches for better places for the chutes."
    return [" ".join([*causes, pointer])] if causes else []


def _movable_places(line: Line, arm: Arm) -> list[Place]:
    """Return where an arm releases, or nothing if it has a trough."""
    if not line.chutes:
        return [Place(*arm.home)]
    bins = bins_of(line, arm)
    return [centre_of([one]) for one in bins] if bins == chutes_of(line, arm) else []


def _time_lost(line: Line, able: Capability) -> float:
    """Return the share by which picks take longer than from the best place along the zone."""
    arm = able.arm
    places = _movable_places(line, arm)
    if not places:
        return 0.0
    y = (np.arange(_ACROSS)[:, None] + 0.5) / _ACROSS * line.belt.width
    usual = able.usual or Handling.of_point(arm, y, 0.0)
    handling = usual._replace(y=y, turn=math.pi / 4)

    def seconds_from(x: float, side: float) -> float:
        return _busy_pick_time(line, replace(arm, home=(x, side)), handling.released_at(x, side))

    own, side = min((seconds_from(*place), place.y) for place in places)
    best = min(seconds_from(x, side) for x in np.linspace(*arm.zone, _PLACES).tolist())
    return own / best - 1 if 0 < best < own < math.inf else 0.0


def _busy_pick_time(line: Line, arm: Arm, handling: Handling) -> float:
    """Return the mean seconds of a pick from home, for an arm that cannot choose its moment.

    It leaves at any moment of a period as long as one pick, and that period is the best one.
    """
    timing, speed = TIMINGS[line.timing], line.belt.speed
    first = float(timing.latest_departure(arm, arm.home, handling, speed).min())
    x, spacing = np.linspace(2 * first - arm.zone[0], arm.zone[1], _DEPARTURES, retstep=True)
    motion = timing.estimate(arm, arm.home, x, handling, speed)
    seconds = motion.duration.mean(axis=0)[motion.feasible.all(axis=0)]
    if not len(seconds):
        return math.inf
    count = min(max(round(seconds.min() * speed / spacing), 1), len(seconds))
    return float(np.convolve(seconds, np.ones(count) / count, "valid").min())
