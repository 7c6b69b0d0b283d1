"""Finds the plans that are not worth keeping, because a better one has as good a future.

A plan's future depends only on its arms' lags, which are compared in bins. Identical arms differ
only in their place along the belt, so plans that merely swap their lags have the same future.
"""

import functools
import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator.model.environment_state import Flags, Floats, Indices
from cfosr_allocator.model.line import MAX_ARMS, Line
from cfosr_allocator.policies.lookahead.places import places_of

Words = NDArray[np.uint64]

_SLOT_BITS = 16
_WORD = 64


def identical_arms(line: Line) -> list[Indices]:
    """Return each group of two or more arms that are alike but for their name and place."""
    groups: dict[Hashable, list[int]] = {}
    for number, arm in enumerate(line.arms):
        start, end = arm.zone
        zone = (0.0, round(end - start, 6))
        places = frozenset((round(x - start, 6), y) for x, y in places_of(line, arm))
        alike = replace(arm, name="any", zone=zone, home=(0.0, 0.0))
        groups.setdefault((alike, places), []).append(number)
    return [np.array(group) for group in groups.values() if len(group) > 1]


def signatures(family: Indices, lag_bins: Indices) -> Words:
    """Hash each route's lag with its group of identical arms. A plan's signature is the sum."""
    cell = (lag_bins * MAX_ARMS + family + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed: Words = (cell ^ (cell >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return mixed


def best_per_signature(net_gain: Floats, signature: Words) -> Flags:
    """Say which plans have no better one with their signature. A collision only costs a plan."""
    slot = (signature >> np.uint64(_WORD - _SLOT_BITS)).astype(np.intp)
    best = np.empty(1 << _SLOT_BITS)
    best[slot] = -math.inf
    np.maximum.at(best, slot, net_gain)
    kept: Flags = net_gain == best.take(slot)
    return kept


def undominated(ranks: Indices, identical: Sequence[Indices]) -> Flags:
    """Say which plans have, against each plan before them, some arm that lags less.

    ``ranks`` orders the lags by small numbers, with a row per arm and a column per plan. Sets of
    plans are held as bits, so that one operation compares a plan with 64 others.
    """
    count = ranks.shape[1]
    words = math.ceil(count / _WORD)
    lags = np.zeros((len(ranks), words * _WORD), dtype=np.int16)
    lags[:, :count] = ranks
    for group in identical:
        # Sorted by swaps, which for a few long rows is far quicker than np.sort.
        for low, high in itertools.combinations(group.tolist(), 2):
            lags[low], lags[high] = (
                np.minimum(lags[low], lags[high]),
                np.maximum(lags[low], lags[high]),
            )
    rivals = _before(1 << (words - 1).bit_length())[:count, :words].copy()
    for lag in lags:
        at_most = _bits(lag <= np.arange(int(lag.max()) + 1, dtype=np.int16)[:, None])
        rivals &= at_most.take(lag[:count], axis=0)
    kept: Flags = np.bitwise_or.reduce(rivals, axis=1) == 0
    return kept


@functools.cache
def _before(words: int) -> Words:
    """Return for each plan the set of those before it."""
    return _bits(np.tri(words * _WORD, k=-1, dtype=bool))


def _bits(flags: Flags) -> Words:
    return np.packbits(flags, axis=-1).view(np.uint64)
