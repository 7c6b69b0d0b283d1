"""Why objects were not picked, for a simulated run and for a recorded shift alike."""

from collections.abc import Container, Sequence

from cfosr_allocator import ForeignObject, Line
from cfosr_records.results.reach import within_reach
from cfosr_records.results.result import Fate


def why_missed(
    line: Line,
    missed: Sequence[ForeignObject],
    attempted: Container[str],
    undetected: Container[str] = (),
) -> dict[str, Fate]:
    """Return each object's fate by its id, given the ids that were attempted or never detected."""
    fates = {}
    for item, reachable in zip(missed, within_reach(line, missed), strict=True):
        if not any(arm.can_take(item) for arm in line.arms):
            fates[item.id] = Fate.NO_ARM_CAN_TAKE
        elif item.id in attempted:
            fates[item.id] = Fate.PICK_FAILED
        elif item.id in undetected:
            fates[item.id] = Fate.NOT_DETECTED
        else:
            fates[item.id] = Fate.NOT_ASSIGNED if reachable else Fate.OUT_OF_REACH
    return fates
