"""The data from which assets/scene.js draws a line from above, in a report or on the live page."""

import enum
import itertools
import math
from collections.abc import Iterable
from typing import Any

from cfosr_allocator import Arm, Body, ForeignObject, Grip, Line
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.handling import handling_of
from cfosr_allocator.model.timing import TIMINGS
from cfosr_records.reports import palette
from cfosr_records.results.result import Pick

DRAWING_SCRIPTS = ("scene.js", "layout.js", "painter.js")

_APPROACH = 4.0  # [m] The most that is shown of the belt before the first zone
_RUN_OUT = 1.0  # [m] What is shown after the last
_CENTIMETRE = 0.01  # [m] Less than a pixel


class Mark(enum.IntEnum):
    """How an object is framed: a missed one past the last zone, one with an alert everywhere."""

    NONE = 0
    MISSED = 1
    ALERT = 2


def fixtures(line: Line) -> dict[str, Any]:
    """Return what does not move. A scene adds `belt`, `objects`, `coal` and `picks`."""
    first_x = min(max(line.belt.detect_at, line.start - _APPROACH), line.start) - 0.3
    return {
        "view": rounded(first_x, line.end + _RUN_OUT),
        "width": line.belt.width,
        "camera": line.belt.detect_at,
        "lineEnd": line.end,
        "solid": line.is_solid,
        "colours": {"missed": palette.ORANGE, "failed": palette.RED},
        "arms": [_arm(line, arm) for arm in line.arms],
        "chutes": [{"x": chute.x, "y": chute.y, "takes": chute.takes} for chute in line.chutes],
    }


def shown_box(line: Line, item: ForeignObject) -> Body | None:
    """Return the box to draw for an object, or None if it is only a point with a symbol."""
    is_measured = item.length > 0 and item.width > 0
    return outline(item) if line.is_solid or is_measured else None


def object_row(line: Line, item: ForeignObject, mark: Mark) -> list[Any]:
    """Return an entry of `objects`, which is in order of travel. A symbol has a width of 0."""
    box = shown_box(line, item)
    sides = (box.length, box.width) if box else (item.length, 0.0)
    features = rounded(item.travel, item.y, item.yaw, item.mass, item.area, *sides)
    return [item.kind, *features, int(mark)]


def coal_columns(coal: Iterable[Body]) -> dict[str, list[int]]:
    """Return `coal` for lumps in order of travel, in whole centimetres and degrees.

    Each entry of `behind` is a lump's travel less that of the lump before it.
    """
    boxes = [outline(lump) for lump in coal]
    travels = [0, *(_centimetres(box.travel) for box in boxes)]
    return {
        "behind": [travel - before for before, travel in itertools.pairwise(travels)],
        "y": [_centimetres(box.y) for box in boxes],
        "yaw": [round(math.degrees(box.yaw % math.pi)) for box in boxes],
        "length": [_centimetres(box.length) for box in boxes],
        "width": [_centimetres(box.width) for box in boxes],
    }


def pick_row(
    line: Line, arm: int, object_index: int, pick: Pick, item: ForeignObject | None
) -> list[Any]:
    """Return an entry of `picks`, given the indices of its arm and its object, and that object.

    An object that is not in `objects` has the index -1.
    """
    row = [
        arm,
        object_index,
        *rounded(pick.depart, pick.meet, pick.free, pick.x, pick.y),
        pick.outcome,
        pick.start and rounded(*pick.start),
        pick.drop and rounded(*pick.drop),
        _jaws(line, line.arms[arm], item, pick.jaws) if item and pick.jaws else None,
    ]
    while row[-1] is None:
        row.pop()
    return row


def rounded(*values: float, digits: int = 3) -> list[float]:
    """Return values that are short as JSON."""
    return [round(float(value), digits) + 0.0 for value in values]


def _jaws(line: Line, arm: Arm, item: ForeignObject, grip: Grip) -> list[float]:
    """Return a grip's yaw and gap, and the seconds for which the tool moves with the belt."""
    contact = TIMINGS[line.timing].contact(arm, handling_of(line, arm, item, grip))
    return rounded(grip.yaw, grip.gap, contact)


def _centimetres(metres: float) -> int:
    return round(metres / _CENTIMETRE)


def _arm(line: Line, arm: Arm) -> dict[str, Any]:
    contact = TIMINGS[line.timing].motion(arm, 0.0, 0.0, 0.0, line.belt.speed).contact
    return {
        "name": arm.name,
        "colour": palette.ARM_COLOURS[arm.type],
        "zone": arm.zone,
        "home": arm.home,
        "contact": round(contact, 3),
        "finger": arm.gripper and arm.gripper.finger,
        "release": arm.release_time if line.chutes else 0,
    }
