"""Reads messages as records, alike from rclpy and from a rosbag of any age.

``delay`` is added to every time.
"""

import math
from typing import Any, TypeVar

from cfosr_allocator import (
    ArmState,
    ArmStatus,
    Assignment,
    BeltState,
    Body,
    ForeignObject,
    Grip,
    InputError,
    Outcome,
    PickReport,
)
from cfosr_allocator.model.belt_state import check_belt
from cfosr_allocator.model.chutes import place_from
from cfosr_allocator.model.messages import BeltRequest, SundryAlert
from cfosr_allocator.model.objects import kind_coded
from cfosr_allocator.support.timestamps import seconds_of, stamp_of

T = TypeVar("T")

OUTCOMES = dict(enumerate(Outcome, start=1))
STATUSES = dict(enumerate(ArmStatus, start=1))

_LONGEST_PICK = 3600.0  # [s] A time that is further from its message's stamp was never set


def foreign_object(entry: Any) -> ForeignObject:
    """Read a ForeignObject."""
    features = (entry.travel, entry.y, entry.yaw, entry.mass, entry.area, entry.length)
    return ForeignObject(entry.id, kind_coded(entry.kind), *features, entry.width, entry.height)


def coal_lump(entry: Any) -> Body:
    """Read a Body."""
    sizes = (entry.length, entry.width, entry.height, entry.mass)
    return Body(entry.id, entry.travel, entry.y, entry.yaw, *sizes)


def belt_state(message: Any, delay: float) -> BeltState:
    """Read a BeltState."""
    known_since = seconds_of(message.known_since)
    belt = BeltState(
        stamp_of(message) + delay,
        message.travel,
        message.speed,
        known_since=known_since and known_since + delay,
    )
    check_belt(belt)
    return belt


def belt_request(message: Any) -> BeltRequest:
    """Read a BeltRequest."""
    if not math.isfinite(message.speed):
        raise InputError(f"the requested speed is {message.speed}")
    item = foreign_object(message.object) if message.object.id else None
    return BeltRequest(message.speed, message.awaits_acknowledgement, message.reason, item)


def sundry_alert(message: Any, delay: float) -> SundryAlert:
    """Read a SundryAlert. Its ``time_left`` is infinite on a stopped belt."""
    item = foreign_object(message.object)
    item.check(math.inf)
    return SundryAlert(
        stamp_of(message) + delay, item, message.x, message.time_left, message.reason
    )


def arm_state(robot: Any, stamp: float, delay: float) -> ArmState:
    """Read a RobotState, which came in a message with this stamp."""

    def times(pick: Any) -> tuple[float, float, float]:
        given = (seconds_of(time) for time in (pick.depart, pick.meet, pick.free))
        depart, meet, free = (t if abs(t - stamp) < _LONGEST_PICK else stamp for t in given)
        return depart + delay, meet + delay, free + delay

    def assignment(job: Any) -> Assignment:
        item = foreign_object(job.object)
        item.check(math.inf)
        if not math.isfinite(job.x):
            raise InputError(f"assignment {job.id}: x is {job.x}")
        return Assignment(
            job.id,
            job.arm,
            item,
            *times(job),
            job.x,
            job.belt_speed,
            start=place_from(job.start),
            drop=place_from(job.drop),
            grip=_grip(job),
        )

    def report(ended: Any) -> PickReport:
        outcome = _coded(OUTCOMES, ended.outcome, "outcome")
        return PickReport(
            ended.assignment_id, ended.object_id, outcome, *times(ended), ended.detail
        )

    return ArmState(
        robot.name,
        stamp + delay,
        _coded(STATUSES, robot.status, "status"),
        queue=tuple(map(assignment, robot.queue)),
        reports=tuple(map(report, robot.reports)),
        removed=tuple(robot.removed),
        place=place_from(robot.place),
    )


def _grip(job: Any) -> Grip | None:
    values = (job.grip.yaw, job.grip.gap, job.grip.height, job.grip.hover, job.grip.clear)
    if not math.isfinite(sum(values)):
        raise InputError(f"assignment {job.id}: its grip has a value that is not finite")
    return Grip(*values) if job.grip.gap else None


def _coded(members: dict[int, T], code: int, what: str) -> T:
    if code not in members:
        raise InputError(f"unknown {what} {code}")
    return members[code]
