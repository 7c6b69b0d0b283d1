"""An upper bound on the score, which tells a poor policy from too few arms."""

import bisect
import itertools
import math
from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from cfosr_allocator import Body, ForeignObject, Line
from cfosr_allocator.model.belt_load import COAL_WITHIN
from cfosr_records.flows import Flow
from cfosr_sim.simulation.ground_truth import GroundTruth
from cfosr_sim.studies.bound.lagrangian import Piece, most_worth
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.worth import worth_of

__all__ = ["upper_bound"]

PIECE_OBJECTS = 1000
"""A longer flow is bounded in pieces, each with the arms to itself, so that memory stays level."""


def upper_bound(line: Line, flow: Flow, runner: Runner | None = None) -> float:
    """Return a score that no schedule exceeds, even one that knows the whole flow in advance.

    If a recorded belt changes speed, the arms' travel along it is taken to cost nothing. The bound
    then still holds, but is looser. The line's ``belt_control`` is left out: a belt that is slowed
    gives the arms more time, so such a run can score above the bound, at less throughput.

    On a line with jaws, each object has the easiest grip that the coal allows, as if its foreign
    neighbours were gone. One that the coal alone leaves no room for counts as lost.

    Args:
        line: The line.
        flow: The objects that come along its belt.
        runner: Where the commands run the work in parallel. Leave it out.

    """
    objects = GroundTruth(line, flow.placed_on(line)).objects
    if not objects:
        return 0.0
    worth, count = worth_of(line, objects), len(objects)
    cuts = np.linspace(0, count, math.ceil(count / PIECE_OBJECTS) + 1, dtype=int)
    belt = flow.belt_on(line)
    coal = flow.coal_on(line) if line.is_solid else []
    pieces = [
        Piece(line, belt, objects[a:b], worth[a:b], _coal_among(objects[a:b], coal))
        for a, b in itertools.pairwise(cuts)
    ]
    return min(math.fsum((runner or Runner()).map(most_worth, pieces, "Bound", slow=True)), 1.0)


def _coal_among(objects: Sequence[ForeignObject], coal: Sequence[Body]) -> Sequence[Body] | None:
    """Return the coal that bears on some objects, or None if there is none."""
    travel = attrgetter("travel")
    first = bisect.bisect_left(coal, objects[0].travel - COAL_WITHIN, key=travel)
    return coal[first : bisect.bisect(coal, objects[-1].travel + COAL_WITHIN, key=travel)] or None
