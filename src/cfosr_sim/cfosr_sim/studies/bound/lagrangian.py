"""Bounds what the arms can remove, by Lagrangian relaxation of "each object is picked once".

Every arm may pick what it likes, and gains an object's worth less the object's multiplier. For any
multipliers, their sum plus the arms' best gains is at least what any legal schedule removes. So the
multipliers are searched for on quick, coarse grids, and only the last step must round with care.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Body, ForeignObject, Line
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.model.environment_state import Floats
from cfosr_sim.studies.bound.network import Network
from cfosr_sim.studies.bound.picks import Departures, departures_of


class Piece(NamedTuple):
    """Objects of a flow, with what each adds to the score, and the coal if any is reported."""

    line: Line
    belt: BeltMotion
    objects: Sequence[ForeignObject]
    worth: Floats
    coal: Sequence[Body] | None


class _Stage(NamedTuple):
    """Subgradient steps on one grid, shrinking from ``first`` to ``last`` of the mean worth."""

    cells_per_pick: int
    steps: int
    first: float
    last: float


_STAGES = (_Stage(40, 200, 0.2, 0.01), _Stage(80, 300, 0.03, 0.005), _Stage(320, 250, 0.01, 0.001))
_LAST_CELLS_PER_PICK = 1280
_MAX_PICKS_PER_CELL = 8000  # Times the cells per pick: keeps long, slow zones within memory
_LAST_MAX_PICKS = 1_500_000
_MOMENTUM = 0.85


def most_worth(piece: Piece) -> float:
    """Return a worth that the picked objects cannot exceed."""
    arms = departures_of(piece.line, piece.objects, piece.coal, piece.belt)
    if not arms:
        return 0.0
    worth = piece.worth
    ways = list(itertools.chain(*arms))
    multipliers, in_reach = worth / 2, np.zeros(len(worth), dtype=bool)
    for stage in _STAGES:
        cell = _cell(ways, stage.cells_per_pick, stage.cells_per_pick * _MAX_PICKS_PER_CELL)
        picks = [[way.picks(cell, fair=True) for way in arm] for arm in arms]
        multipliers = _descend(Network(picks, len(worth)), worth, multipliers, stage)
    for own in itertools.chain(*picks):
        in_reach[own.task] = True
    relaxed = float(multipliers[in_reach].sum()) + _best_gains(
        piece, (worth - multipliers) * in_reach
    )
    return min(relaxed, float(worth[in_reach].sum()))


def _cell(ways: Sequence[Departures], cells_per_pick: int, max_picks: int) -> float:
    """Return the grid's step: a share of a typical pick, unless that lists too many picks."""
    typical = np.median(np.concatenate([way.quickest for way in ways]))
    windows = sum(np.maximum(way.last - way.first, 0).sum() for way in ways)
    return float(max(typical / cells_per_pick, windows / max_picks, 1e-5))


def _descend(network: Network, worth: Floats, multipliers: Floats, stage: _Stage) -> Floats:
    """Raise the multiplier of what is taken twice, and lower that of what is left."""
    excess, total = np.zeros_like(multipliers), np.zeros_like(multipliers)
    sizes = np.geomspace(stage.first, stage.last, stage.steps) * worth.mean()
    averaged = stage.steps // 3
    for step, size in enumerate(sizes):
        taken = network.best_chains(worth - multipliers)[1]
        excess += (1 - _MOMENTUM) * (taken - 1 - excess)
        multipliers = np.clip(multipliers + size * excess, 0, worth)
        if step >= stage.steps - averaged:
            total += multipliers
    return total / averaged


def _best_gains(piece: Piece, gain: Floats) -> float:
    """Return the sum of the arms' best gains, on a fine grid that is rounded in their favour."""
    # Between chutes, even a pick that gains nothing can bring an arm to the other side.
    wanted = np.arange(len(gain)) if piece.line.chutes else np.flatnonzero(gain > 0)
    objects = [piece.objects[task] for task in wanted.tolist()]
    gains = 0.0
    for arm in departures_of(piece.line, objects, piece.coal, piece.belt):
        cell = _cell(arm, _LAST_CELLS_PER_PICK, _LAST_MAX_PICKS)
        picks = [way.picks(cell) for way in arm]
        gains += Network([picks], len(wanted)).best_chains(gain[wanted])[0]
    return gains
