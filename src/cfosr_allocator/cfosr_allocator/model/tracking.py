"""How a pick is timed on the belt as it is now: before the arm leaves, and while it is under way.

    depart     descend  meet     down   rise     up                free
      |---- way out -----|--------|------|--------|---- way back ----|
                 |  lead   descent   grip   ascent

Until the tool descends, the times may shift with the belt. Then only the way back can change.
"""

import math
from dataclasses import replace

from cfosr_allocator.model.arm import Arm
from cfosr_allocator.model.belt_state import BeltState
from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.handling import dip_in, handling_in, handling_of, nearest_drop
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Assignment, Grip
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.model.timing import ORDER_SLACK, TIMINGS, Dip, Handling
from cfosr_allocator.model.timing.base import first_meeting
from cfosr_allocator.model.timing.forecast import ahead, run, time_to_run
from cfosr_allocator.model.timing.maths import FLOAT_MATHS, TINY
from cfosr_allocator.model.timing.trapezoid import across
from cfosr_allocator.support.timestamps import rounded_up

_PASSES = 8  # On a ramp, the time of the meeting and the belt's speed then depend on each other
_CLOSE_ENOUGH = 1e-4  # [s]
_LEAST_ALLOWED_ERROR = 0.005  # [m] The belt is not measured or followed more closely


def quickest_pick(  # noqa: PLR0913
    line: Line,
    arm: Arm,
    item: ForeignObject,
    depart: float,
    belt: BeltState,
    slack: float = ORDER_SLACK,
    *,
    start: Place | None = None,
    grip: Grip | None = None,
    drop_near: Place | None = None,
) -> Assignment | None:
    """Return the quickest pick from a departure, with the id 0, or None if it is not feasible.

    ``slack`` [m] is how far past the zone it may end. The object is released as near as it may be
    to ``drop_near``, or else wherever that is quickest.
    """
    handling = handling_of(line, arm, item, grip)
    if not handling.drops:
        return None
    if drop_near:
        handling = handling.released_at(*nearest_drop(handling, drop_near))
    untimed = Assignment(0, arm.name, item, 0.0, 0.0, 0.0, 0.0, 0.0, start=start, grip=grip)
    timed = _timed(line, arm, untimed, handling, depart, belt, slack)
    if timed is None:
        return None
    job, drop = timed
    return replace(job, drop=drop) if line.chutes else job


def leaving_at(
    line: Line,
    arm: Arm,
    job: Assignment,
    depart: float,
    belt: BeltState,
    slack: float = ORDER_SLACK,
) -> Assignment | None:
    """Return the same pick, timed from another departure, or None if it is not feasible."""
    timed = _timed(line, arm, job, handling_in(line, arm, job), depart, belt, slack)
    return timed and timed[0]


def _timed(
    line: Line,
    arm: Arm,
    job: Assignment,
    handling: Handling,
    depart: float,
    belt: BeltState,
    slack: float,
) -> tuple[Assignment, Place] | None:
    """Return a pick with its quickest times, and the drop that they are for."""
    timing = TIMINGS[line.timing]
    start = job.start or arm.home
    depart = rounded_up(depart)
    x = belt.travel - job.object.travel + run(belt, depart - belt.time)[0]
    belt = ahead(belt, depart)
    motion = timing.estimate(arm, start, x, handling, belt, slack=slack)
    for _ in range(_PASSES):
        if not motion.feasible:
            break
        meet = rounded_up(depart + motion.out)
        distance, speed = run(belt, meet - depart)
        x_meet = x + distance
        speed = max(speed, 0.0)
        # An assignment's times hold for a belt that keeps the speed of the meeting.
        steady_x = x + (distance - speed * (meet - depart))
        motion = timing.estimate(arm, start, steady_x, handling, speed, x_meet, slack=slack)
        if motion.feasible and motion.out <= meet - depart + _CLOSE_ENOUGH:
            free = rounded_up(meet + motion.contact + motion.back)
            timed = replace(job, depart=depart, meet=meet, free=free, x=x_meet, belt_speed=speed)
            return timed, Place(*motion.drop)
    return None


def descent_time(arm: Arm) -> float:
    """Return the seconds that the tool takes from its lift to the belt."""
    return float(Dip.of(arm, None).descent)


def descends_at(arm: Arm, job: Assignment) -> float:
    """Return when the tool starts down. From then on a pick cannot be withdrawn or put off."""
    return job.meet - dip_in(arm, job).lead if job.grip else job.meet


def allowed_error(line: Line, job: Assignment) -> float:
    """Return how far [m] from its object a tool may be as it starts down.

    Jaws may use up no more than their clearance, or a finger would land on a body.
    """
    if job.grip is None:
        return line.grip_tolerance
    return min(line.grip_tolerance, max(line.clearance, _LEAST_ALLOWED_ERROR))


def _grace(arm: Arm, job: Assignment) -> float:
    """Return for how long after the meeting the tool may still close in. Jaws would hit a body."""
    return 0.0 if job.grip else descent_time(arm) / 2


def catch_up_time(arm: Arm, gap: float, tool_speed: float, belt_speed: float) -> float:
    """Return the least seconds until the tool rides with an object that is ``gap`` [m] ahead."""
    limit, accel = arm.along
    closing = tool_speed - belt_speed
    sign = 1 if gap >= closing * abs(closing) / (2 * accel) else -1
    peak_squared = max(sign * accel * gap + closing * closing / 2, 0.0)
    peak = max(min(math.sqrt(peak_squared), limit - sign * belt_speed), TINY)
    return max((peak + peak_squared / peak - sign * closing) / accel, 0.0)


def correction_time(arm: Arm, job: Assignment, new: ForeignObject) -> float:
    """Return the seconds by which a meeting is put off if the object's y or yaw is corrected."""
    turn = 0.0 if job.grip else new.yaw - job.object.yaw
    needed = across(FLOAT_MATHS, arm, new.y - job.object.y, turn)
    return max(float(needed) - _grace(arm, job), 0.0)


def soonest_meeting(
    line: Line, arm: Arm, job: Assignment, belt: BeltState, tool_x: float, tool_speed: float
) -> float:
    """Return the first time, from ``job.meet`` on, at which the tool can meet the object.

    The object must be at the zone by then. ``tool_x`` [m] and ``tool_speed`` [m/s] hold at
    ``belt.time``, when the tool is still up.
    """
    x, tolerance = belt.travel - job.object.travel, line.grip_tolerance
    handling = handling_in(line, arm, job)
    first = first_meeting(FLOAT_MATHS, arm, handling, belt.speed) - tolerance / 2
    out = max(job.meet - belt.time, time_to_run(belt, first - x), handling.lead)
    grace = _grace(arm, job)
    for _ in range(_PASSES):
        distance, speed = run(belt, out)
        gap = x + distance - speed * out - tool_x
        needed = catch_up_time(arm, gap, tool_speed, speed) - grace
        if needed <= out + _CLOSE_ENOUGH or (out < grace + line.step and abs(gap) < tolerance / 4):
            break
        out = needed
    return job.meet if belt.time + out <= job.meet + _CLOSE_ENOUGH else rounded_up(belt.time + out)


def with_meeting(
    line: Line, arm: Arm, job: Assignment, meet: float, belt: BeltState
) -> tuple[Assignment, float]:
    """Return a pick with the place and the return that follow from a meeting time, and its x_end.

    The place of a meeting that is past stays as it was.
    """
    timing, item = TIMINGS[line.timing], job.object
    handling = handling_in(line, arm, job)
    x = belt.travel - item.travel
    contact = timing.contact(arm, handling)
    x_meet, speed = job.x, job.belt_speed
    if meet > belt.time:
        distance, speed = run(belt, meet - belt.time)
        x_meet = x + distance
    distance, last_speed = run(belt, meet + contact - belt.time)
    x_end, last_speed = x + distance, max(last_speed, 0.0)
    back, _ = timing.quickest_way_back(FLOAT_MATHS, arm, x_meet, x_end, handling, last_speed)
    free = rounded_up(meet + contact + back)
    if abs(free - job.free) < _CLOSE_ENOUGH:
        free = job.free
    return replace(job, meet=meet, free=free, x=x_meet, belt_speed=max(speed, 0.0)), x_end
