"""Finds the objects that are too large for the jaws or the chutes, even if they lie alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cfosr_allocator import Arm, ForeignObject, Line
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.grips import can_handle
from cfosr_sim.line_check.chutes import has_chute
from cfosr_sim.line_check.naming import share, some

_CENTIMETRES = 100  # In a metre
_WIDEST_OPENING = 3.0  # [m] That a line file may give


def about_sizes(
    line: Line, refused: Sequence[ForeignObject], objects: Sequence[ForeignObject]
) -> Iterator[str]:
    """Say why no arm can handle some of a flow's objects, each of which some arm could lift."""
    no_chutes = replace(line, chutes=())
    too_wide = []
    too_large = []
    homeless = []
    for item in refused:
        arms = _lifting(line, item)
        if not arms:
            homeless.append(item)
        elif any(can_handle(no_chutes, arm, item) for arm in arms):
            too_large.append(item)
        else:
            too_wide.append(item)
    if too_wide:
        yield _about_jaws(line, too_wide, objects)
    if too_large:
        boxes = [outline(item) for item in too_large]
        side = max(max(box.length, box.width) for box in boxes)
        yield (
            f"The chutes are too small for {share(too_large, objects)}: a load must be wholly "
            f"over one, and these are up to {_rounded_up(side):g} m long. Enlarge the chutes that "
            f"take {', '.join(dict.fromkeys(item.kind for item in too_large))}."
        )
    if homeless:
        yield f"No arm that can lift {share(homeless, objects)} reaches a chute that takes them."


def _about_jaws(
    line: Line, too_wide: Sequence[ForeignObject], objects: Sequence[ForeignObject]
) -> str:
    widest = {item.id: max(_lifting(line, item), key=_opening) for item in too_wide}
    names = some(list(dict.fromkeys(arm.name for arm in widest.values())))
    no_chutes = replace(line, chutes=())
    needed = max(_opening_needed(no_chutes, widest[item.id], item) for item in too_wide)
    remedy = f"A gripper.opening of {needed:g} m would do for all, with the line's clearance."
    return f"The jaws of {names} are too small for {share(too_wide, objects)}. " + (
        remedy if needed <= _WIDEST_OPENING else "Are the flow's sizes in metres?"
    )


def _opening_needed(line: Line, arm: Arm, item: ForeignObject) -> float:
    """Return the least opening in whole centimetres that spans an object, or inf."""
    assert arm.gripper
    box = outline(item)
    least = math.ceil(_CENTIMETRES * max(min(box.length, box.width), arm.gripper.opening))
    for centimetres in range(least, round(_CENTIMETRES * _WIDEST_OPENING) + 1):
        opening = max(centimetres / _CENTIMETRES, arm.gripper.opening)
        if can_handle(line, replace(arm, gripper=replace(arm.gripper, opening=opening)), item):
            return opening
    return math.inf


def _lifting(line: Line, item: ForeignObject) -> list[Arm]:
    return [arm for arm in line.arms if arm.can_take(item) and has_chute(line, arm, item.kind)]


def _opening(arm: Arm) -> float:
    return arm.gripper.opening if arm.gripper else math.inf


def _rounded_up(metres: float) -> float:
    return math.ceil(metres * _CENTIMETRES) / _CENTIMETRES
