"""Which objects a line could not pick even if its arms had nothing else to do."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cfosr_allocator import ForeignObject, Line
from cfosr_allocator.model.timing import TIMINGS


def within_reach(line: Line, objects: Sequence[ForeignObject]) -> NDArray[np.bool_]:
    """Say for each object whether some idle arm could take it, at the nominal belt speed."""
    timing, speed = TIMINGS[line.timing], line.belt.speed
    y = np.array([item.y for item in objects])
    yaw = np.array([item.yaw for item in objects])
    first_x = line.belt.detect_at + speed * line.command_latency
    reached = np.zeros(len(objects), dtype=bool)
    for arm in line.arms:
        able = np.array([arm.can_take(item) for item in objects], dtype=bool)
        # Leaving at first sight is best, except that `paper` timing favours an object near home.
        for x in (first_x, max(first_x, arm.zone[0]), max(first_x, arm.home[0])):
            reached |= able & timing.motion(arm, x, y, yaw, speed).feasible
    return reached
