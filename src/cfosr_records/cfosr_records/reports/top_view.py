"""The data from which assets/scene.js draws a line from above, in a report or on the live page."""

import enum
from typing import Any

from cfosr_allocator import Arm, ForeignObject, Line, PickReport
from cfosr_allocator.model.timing import TIMINGS
from cfosr_records.reports import palette
from cfosr_records.results.result import Pick

DRAWING_SCRIPTS = ("scene.js", "layout.js", "painter.js")

_APPROACH = 4.0  # [m] The most that is shown of the belt before the first zone
_RUN_OUT = 1.0  # [m] What is shown after the last


class Mark(enum.IntEnum):
    """How an object is framed: a missed one past the last zone, one with an alert everywhere."""

    NONE = 0
    MISSED = 1
    ALERT = 2


def fixtures(line: Line) -> dict[str, Any]:
    """Return what does not move. A scene adds `belt`, `objects` and `picks`."""
    first_x = min(max(line.belt.detect_at, line.start - _APPROACH), line.start) - 0.3
    return {
        "view": rounded(first_x, line.end + _RUN_OUT),
        "width": line.belt.width,
        "camera": line.belt.detect_at,
        "lineEnd": line.end,
        "colours": {"missed": palette.ORANGE, "failed": palette.RED},
        "arms": [_arm(line, arm) for arm in line.arms],
    }


def object_row(item: ForeignObject, mark: Mark) -> list[Any]:
    """Return an entry of `objects`, which is in order of travel."""
    features = (item.travel, item.y, item.yaw, item.mass, item.area, item.length)
    return [item.kind, *rounded(*features), int(mark)]


def pick_row(arm: int, item: int, pick: Pick | PickReport, x: float, y: float) -> list[Any]:
    """Return an entry of `picks`. ``arm`` and ``item`` are indices; -1 is an unknown object."""
    return [arm, item, *rounded(pick.depart, pick.meet, pick.free, x, y), pick.outcome]


def rounded(*values: float, digits: int = 3) -> list[float]:
    """Return values that are short as JSON."""
    return [round(float(value), digits) + 0.0 for value in values]


def _arm(line: Line, arm: Arm) -> dict[str, Any]:
    contact = TIMINGS[line.timing].motion(arm, 0.0, 0.0, 0.0, line.belt.speed).contact
    return {
        "name": arm.name,
        "colour": palette.ARM_COLOURS[arm.type],
        "zone": arm.zone,
        "home": arm.home,
        "contact": round(contact, 3),
    }
