"""Which objects a line could not pick even if its arms had nothing else to do."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator import ForeignObject, Line
from cfosr_allocator.model.belt_load import BeltLoad, PickOptions
from cfosr_allocator.model.timing import TIMINGS


def within_reach(line: Line, objects: Sequence[ForeignObject]) -> NDArray[np.bool_]:
    """Say for each object whether some idle arm could take it, at the nominal belt speed."""
    load = BeltLoad(line)
    options = (load.options(item, alone=True) for item in objects)
    return np.array([_is_reached(line, option) for option in options], dtype=bool)


def _is_reached(line: Line, options: PickOptions) -> bool:
    timing = TIMINGS[line.timing]
    speed = line.belt.speed
    first_x = line.belt.detect_at + speed * line.command_latency
    for row, arm in enumerate(line.arms):
        if not options.is_possible[row]:
            continue
        handling = options.handling(row)
        if arm.gripper and arm.overlap_moves:  # At best, nothing else is in its way
            handling = handling._replace(descent=0.0, ascent=0.0)
        # Leaving at first sight is best, except that `paper` timing favours an object near home.
        for x in (first_x, max(first_x, arm.zone[0]), max(first_x, arm.home[0])):
            if timing.estimate(arm, arm.home, x, handling, speed).feasible:
                return True
    return False
