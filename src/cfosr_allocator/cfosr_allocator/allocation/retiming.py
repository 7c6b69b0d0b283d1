"""What becomes of an open assignment when the belt or the object is not as was assumed."""

from dataclasses import replace

from cfosr_allocator.model.arm import Arm
from cfosr_allocator.model.arm_protocol import HORIZON
from cfosr_allocator.model.belt_state import BeltState
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Assignment
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.model.timing.forecast import ahead, time_to_run
from cfosr_allocator.model.tracking import allowed_error, leaving_at

_WORTH_TELLING = 0.25  # [allowed errors] A smaller correction of an object is not sent
_WORTH_RETIMING = 0.1  # [s] The arm itself absorbs a smaller shift of the departure


def would_miss(line: Line, job: Assignment, item: ForeignObject, belt: BeltState) -> bool:
    """Say whether an arm that keeps to an assignment's times and place would miss the object."""
    along = job.drift(ahead(belt, job.meet)) + job.object.travel - item.travel
    return max(abs(along), abs(item.y - job.object.y)) > allowed_error(line, job)


def revised(
    line: Line,
    arm: Arm,
    ordered: Assignment,
    job: Assignment,
    item: ForeignObject,
    belt: BeltState,
    ready: float,
) -> Assignment | None:
    """Return what an arm that follows the belt should do, or None if it should give up.

    That is ``job`` itself, or its next revision. A departure is moved so that the arm still leaves
    when the object is where the policy meant it to be.

    Args:
        line: The line.
        arm: The arm that has the pick.
        ordered: The pick as the policy chose it.
        job: The pick as the arm now shows it.
        item: The object as it is now known.
        belt: The belt's state now.
        ready: [s] When the arm is free of the picks before this one.

    """
    moved = max(abs(item.travel - job.object.travel), abs(item.y - job.object.y))
    corrected = moved > _WORTH_TELLING * allowed_error(line, job)
    earliest = belt.time + line.command_latency
    if job.depart <= earliest:  # It is too late for new times, so the arm finds its own
        return replace(job, object=item, revision=job.revision + 1) if corrected else job

    x_at_departure = ordered.x - ordered.belt_speed * (ordered.meet - ordered.depart)
    wait = time_to_run(belt, x_at_departure - (belt.travel - item.travel))
    depart = max(belt.time + wait if wait < HORIZON else earliest, earliest, ready)
    if not corrected and abs(depart - job.depart) < _WORTH_RETIMING:
        return job
    fresh = leaving_at(line, arm, replace(job, object=item), depart, belt)
    if fresh is None or fresh.free > belt.time + HORIZON:
        return None
    return replace(fresh, revision=job.revision + 1)
