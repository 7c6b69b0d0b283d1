"""The check that an arm, real or simulated, makes before it accepts an assignment."""

import math

from cfosr_allocator.model.arm import Arm
from cfosr_allocator.model.handling import handling_in, is_over_chute
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Assignment, Grip
from cfosr_allocator.model.rails import RAIL_SLACK
from cfosr_allocator.model.timing import TIMINGS, ZONE_SLACK
from cfosr_allocator.model.timing.base import first_meeting
from cfosr_allocator.model.timing.maths import FLOAT_MATHS

_SLACK = 1e-4  # [s] Room for rounding
_TIMING_SLACK = 1e-3  # [s] Motion times are square roots, which magnify rounding


def objection(
    line: Line, arm: Arm, job: Assignment, now: float, free_at: float, *, follows_belt: bool = False
) -> str:
    """Return why an arm that is free from ``free_at`` cannot perform a pick, or "" if it can."""
    item, speed = job.object, job.belt_speed
    if not math.isfinite(job.depart + job.meet + job.free + job.x + item.y + item.yaw):
        return "a value is not finite"
    if not 0 <= speed < arm.along.speed or (speed == 0 and not follows_belt):
        return "the arm cannot follow a belt at that speed"
    if job.grip and not _is_possible(arm, job.grip):
        return "the gripper cannot make that grip"
    if job.drop and job.drop != arm.home and not is_over_chute(line, arm, job.drop, item.kind):
        return "the drop is over no chute in reach that takes the object"
    handling = handling_in(line, arm, job)
    x_at_departure = job.x - speed * (job.meet - job.depart)
    motion = TIMINGS[line.timing].estimate(
        arm, job.start or arm.home, x_at_departure, handling, speed, job.x, slack=ZONE_SLACK
    )
    after_run_up = first_meeting(FLOAT_MATHS, arm, handling, speed) - RAIL_SLACK
    rules = (
        (arm.can_take(item), "beyond the gripper or the payload"),
        (job.depart >= now - _SLACK, "the departure has passed"),
        (job.depart >= free_at - _SLACK, "the arm is busy at the departure"),
        (job.x >= arm.zone[0] - ZONE_SLACK, "the meeting is upstream of the zone"),
        (job.x >= after_run_up, "the rail is too short for the run-up"),
        (job.meet - job.depart >= motion.out - _TIMING_SLACK, "too little time to get there"),
        (motion.feasible, "the object leaves the zone during the grip"),
        (
            job.free - job.meet >= motion.contact + motion.back - _TIMING_SLACK,
            "too little time to get back",
        ),
    )
    return next((cause for holds, cause in rules if not holds), "")


def _is_possible(arm: Arm, grip: Grip) -> bool:
    if arm.gripper is None or not abs(grip.yaw) <= math.pi:
        return False
    heights_fit = all(0 <= grip.height <= top <= arm.lift for top in (grip.hover, grip.clear))
    return heights_fit and 0 < grip.gap <= arm.gripper.opening
