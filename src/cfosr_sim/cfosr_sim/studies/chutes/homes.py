"""Searches each arm's home along the two edges of the belt.

The score is rough, because one pick more or less moves it. So the search first moves all homes
together, where the effect is large, and moves a single home only for a clear gain.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from cfosr_allocator import Arm, ArmType, Belt
from cfosr_sim.studies.chutes.variants import Arms, Variants, with_arm

CHUTE_SPACING = 0.5
"""[m] Two homes on one side of the belt stay at least this far apart."""

_SHARES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8)  # Of the way through the zone
_SINGLE_STEP = 0.12  # [zone lengths]
_CLEAR_GAIN = 0.004  # Of the score


class _Ground(NamedTuple):
    """The belt, and the arms whose homes are searched."""

    belt: Belt
    arms: Arms


def best_homes(variants: Variants, belt: Belt, arms: Arms) -> Arms:
    """Return the arms with the best homes that were found, all of them beside the belt."""
    ground = _Ground(belt, arms)
    patterns = _patterns_of_sides(ground)
    first = patterns[0]
    scores = variants.score(_placed(ground, share, first) for share in _SHARES)
    share = _SHARES[max(range(len(scores)), key=lambda number: _smoothed(scores, number))]
    # Homes that are beside the belt already stay there, unless others are clearly better.
    present = tuple(_at(ground, arm, arm.home[0], far=_is_far(ground, arm)) for arm in ground.arms)
    best = _better(variants, present, (_placed(ground, share, sides) for sides in patterns))
    for number in range(len(best)):
        moves = (with_arm(best, number, arm) for arm in _single_moves(ground, best[number]))
        best = _better(variants, best, (moved for moved in moves if not _crowded(moved, number)))
    return best


def _better(variants: Variants, best: Arms, rivals: Iterable[Arms]) -> Arms:
    """Return the best rival if it is clearly better."""
    tried = [best, *rivals]
    scores = variants.score(tried)
    highest = max(scores)
    return tried[scores.index(highest)] if highest > (1 + _CLEAR_GAIN) * scores[0] else best


def _smoothed(scores: Sequence[float], number: int) -> float:
    before, after = scores[max(number - 1, 0)], scores[min(number + 1, len(scores) - 1)]
    return before + 2 * scores[number] + after


def _patterns_of_sides(ground: _Ground) -> list[tuple[bool, ...]]:
    """Return which arms stand on the far side: every other one of each type, or of all, or none."""
    order = sorted(ground.arms, key=lambda arm: arm.zone)
    by_type = {kind: [arm for arm in order if arm.type is kind] for kind in ArmType}
    patterns = [
        tuple(by_type[arm.type].index(arm) % 2 == 1 for arm in ground.arms),
        tuple(order.index(arm) % 2 == 1 for arm in ground.arms),
        tuple(False for _ in ground.arms),
    ]
    return list(dict.fromkeys([*patterns, *(tuple(not far for far in p) for p in patterns)]))


def _placed(ground: _Ground, share: float, sides: Sequence[bool]) -> Arms:
    """Put every home a share of the way through its zone, or as near to that as there is room."""
    placed: list[Arm] = []
    for arm, far in zip(ground.arms, sides, strict=True):
        start, end = arm.zone
        x = start + share * (end - start)
        shifts = (sign * n * CHUTE_SPACING for n in range(len(ground.arms)) for sign in (1, -1))
        places = (_at(ground, arm, x + s, far=far) for s in shifts if start <= x + s <= end)
        free = (new for new in places if not _crowded((*placed, new), len(placed)))
        placed.append(next(free, _at(ground, arm, arm.home[0], far=_is_far(ground, arm))))
    return tuple(placed)


def _single_moves(ground: _Ground, arm: Arm) -> list[Arm]:
    (start, end), x, far = arm.zone, arm.home[0], _is_far(ground, arm)
    step = _SINGLE_STEP * (end - start)
    along = (_at(ground, arm, min(max(to, start), end), far=far) for to in (x - step, x + step))
    return [_at(ground, arm, x, far=not far), *along]


def _at(ground: _Ground, arm: Arm, x: float, *, far: bool) -> Arm:
    """Move a home. It keeps its distance from the belt's edge, or goes to the edge."""
    width, y = ground.belt.width, arm.home[1]
    clearance = max(-y, y - width, 0.0)
    if x != arm.home[0]:
        x = min(max(round(x, 2), arm.zone[0]), arm.zone[1])
    return replace(arm, home=(x, round(width + clearance if far else 0.0 - clearance, 6)))


def _is_far(ground: _Ground, arm: Arm) -> bool:
    return arm.home[1] > ground.belt.width / 2


def _crowded(arms: Arms, number: int) -> bool:
    """Say whether one arm's home is too near to another on its side."""
    x, y = arms[number].home
    others = itertools.chain(arms[:number], arms[number + 1 :])
    return any(
        abs(other.home[0] - x) < CHUTE_SPACING - 1e-9 and (other.home[1] > 0) == (y > 0)
        for other in others
    )
