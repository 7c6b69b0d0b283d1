"""Why objects were not picked, for a simulated run and for a recorded shift alike."""

from collections.abc import Container, Iterable, Sequence

from cfosr_allocator import Body, ForeignObject, Line
from cfosr_allocator.model.belt_load import BeltLoad
from cfosr_allocator.model.grips import can_handle
from cfosr_records.results.reach import within_reach
from cfosr_records.results.result import Fate


def why_missed(
    line: Line,
    missed: Sequence[ForeignObject],
    attempted: Container[str],
    undetected: Container[str] = (),
    crowded: Container[str] = (),
) -> dict[str, Fate]:
    """Return each object's fate by its id.

    The other arguments hold the ids that were attempted, never detected, or ``without_room``.
    """
    fates = {}
    for item, reachable in zip(missed, within_reach(line, missed), strict=True):
        if not any(can_handle(line, arm, item) for arm in line.arms):
            fates[item.id] = Fate.NO_ARM_CAN_TAKE
        elif item.id in attempted:
            fates[item.id] = Fate.PICK_FAILED
        elif item.id in undetected:
            fates[item.id] = Fate.NOT_DETECTED
        elif item.id in crowded:
            fates[item.id] = Fate.NO_ROOM
        else:
            fates[item.id] = Fate.NOT_ASSIGNED if reachable else Fate.OUT_OF_REACH
    return fates


def without_room(
    line: Line, items: Iterable[ForeignObject], bodies: Iterable[ForeignObject | Body]
) -> set[str]:
    """Return the ids of the objects that no arm could grip among the bodies that stayed."""
    if not line.is_solid:
        return set()
    load = BeltLoad(line, bodies)
    return {item.id for item in items if not any(load.options(item).is_possible)}
