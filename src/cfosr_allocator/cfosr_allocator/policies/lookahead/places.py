"""The few places in each arm's chutes among which the planner chooses where to release.

    [ o     o     o     o     o ]  trough
    =============================  belt
              [ o ]                bin

On a line with no chutes, an arm's only place is its home.
"""

import math

import numpy as np

from cfosr_allocator.model.arm import Arm, ArmType
from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.environment_state import Floats
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.objects import Kind
from cfosr_allocator.model.timing import ArmColumns, Handling
from cfosr_allocator.model.timing.base import Point
from cfosr_allocator.policies.lookahead.parameters import PARAMETERS

_USUAL_INSET = 0.12  # [m] From a chute's edge to the centre of an average load
_NEAR_ENOUGH = 0.15  # [m] A drop this near to a place counts as being at it


def places_of(line: Line, arm: Arm) -> list[Place]:
    """Return an arm's places."""
    rail = line.rails[arm.name]
    stretches = []
    for chute in line.chutes_in_reach[arm.name]:
        if arm.type is ArmType.SUNDRY or Kind.GANGUE in chute.takes:
            first, last = np.clip(_inner(chute.x), *rail).tolist()
            low, high = _inner(chute.y)
            stretches.append((first, last, min(max(line.belt.width / 2, low), high)))
    length = sum(last - first for first, last, _ in stretches)
    spacing = max(PARAMETERS.place_spacing, length / PARAMETERS.most_places)
    places = []
    for first, last, y in stretches:
        count = max(round((last - first) / spacing), 1)
        places += [Place(first + (last - first) * (n + 0.5) / count, y) for n in range(count)]
    return places or [Place(*arm.home)]


def all_places(line: Line) -> tuple[Floats, Floats]:
    """Return the x and the y of every place, by place and arm. An arm with few repeats its last."""
    each = [places_of(line, arm) for arm in line.arms]
    most = max(map(len, each))
    x, y = np.array([places + places[-1:] * (most - len(places)) for places in each]).T
    return x, y


def nearest_drops(handling: Handling, places: Point) -> tuple[Point, Floats]:
    """Return the drop that is nearest to each place, and its distance [m], for arrays of picks."""
    place_x, place_y = places
    best_x = best_y = np.zeros(1)
    least = np.full(1, math.inf)
    for x_from, x_to, y in handling.drops:
        x = np.clip(place_x, x_from, x_to)
        distance = np.hypot(x - place_x, y - place_y)
        best_x = np.where(distance < least, x, best_x)
        best_y = np.where(distance < least, y, best_y)
        least = np.minimum(distance, least)
    return (best_x, best_y), least


def detour_time(arms: ArmColumns, distance: Floats) -> Floats:
    """Return ample seconds from a drop to a place, as to one whose chute takes another kind."""
    seconds: Floats = np.maximum(distance - _NEAR_ENOUGH, 0) / (arms.across.speed / 2)
    return seconds


def _inner(opening: tuple[float, float]) -> tuple[float, float]:
    low, high = opening
    inset = min(_USUAL_INSET, (high - low) / 2)
    return low + inset, high - inset
