"""Between messages and the core's records. A malformed message raises InputError."""

import array
import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np
from builtin_interfaces.msg import Time
from cfosr_interfaces import msg
from std_msgs.msg import Header

from cfosr_allocator.model.belt_state import FASTEST, BeltState, check_belt
from cfosr_allocator.model.bodies import Body
from cfosr_allocator.model.chutes import Place, place_from
from cfosr_allocator.model.environment_state import EnvironmentState, Floats
from cfosr_allocator.model.messages import (
    ArmState,
    ArmStatus,
    Assignment,
    BeltRequest,
    Grip,
    Orders,
    Outcome,
    PickReport,
    SundryAlert,
)
from cfosr_allocator.model.objects import KIND_CODES, ForeignObject, kind_coded
from cfosr_allocator.ros.names import BELT_FRAME
from cfosr_allocator.support.errors import InputError
from cfosr_allocator.support.timestamps import seconds_of, stamp_of

T = TypeVar("T")


OUTCOME_CODES = {outcome: getattr(msg.PickReport, f"OUTCOME_{outcome.name}") for outcome in Outcome}
STATUS_CODES = {status: getattr(msg.RobotState, f"STATUS_{status.name}") for status in ArmStatus}


def decode(codes: dict[T, int], code: int, what: str) -> T:
    """Return the member that a message's constant stands for."""
    for member, known in codes.items():
        if known == code:
            return member
    raise InputError(f"unknown {what} {code}")


def time_to_msg(time: float) -> Time:
    """Convert seconds, to the microsecond."""
    seconds, microseconds = divmod(round(time * 1e6), 10**6)
    return Time(sec=seconds, nanosec=microseconds * 1000)


def header(time: float) -> Header:
    """Return a header in the belt frame."""
    return Header(stamp=time_to_msg(time), frame_id=BELT_FRAME)


def object_to_msg(item: ForeignObject) -> msg.ForeignObject:
    """Convert an object."""
    return msg.ForeignObject(
        id=item.id,
        kind=KIND_CODES[item.kind],
        travel=float(item.travel),
        y=float(item.y),
        yaw=float(item.yaw),
        mass=float(item.mass),
        area=float(item.area),
        length=float(item.length),
        width=float(item.width),
        height=float(item.height),
    )


def object_from_msg(item: msg.ForeignObject) -> ForeignObject:
    """Convert an object."""
    sizes = (item.mass, item.area, item.length, item.width, item.height)
    return ForeignObject(item.id, kind_coded(item.kind), item.travel, item.y, item.yaw, *sizes)


def coal_to_msg(lump: Body) -> msg.Body:
    """Convert a lump of coal."""
    return msg.Body(
        id=lump.id,
        travel=float(lump.travel),
        y=float(lump.y),
        yaw=float(lump.yaw),
        length=float(lump.length),
        width=float(lump.width),
        height=float(lump.height),
        mass=float(lump.mass),
    )


def coal_from_msg(lump: msg.Body) -> Body:
    """Convert a lump of coal."""
    sizes = (lump.length, lump.width, lump.height, lump.mass)
    return Body(lump.id, lump.travel, lump.y, lump.yaw, *sizes)


def _place_to_msg(place: Place | None) -> msg.Place:
    return msg.Place(is_given=True, x=float(place.x), y=float(place.y)) if place else msg.Place()


def _grip_from_msg(grip: msg.Grip) -> Grip | None:
    return Grip(grip.yaw, grip.gap, grip.height, grip.hover, grip.clear) if grip.gap else None


def belt_to_msg(belt: BeltState) -> msg.BeltState:
    """Convert a belt state."""
    return msg.BeltState(
        header=header(belt.time),
        travel=float(belt.travel),
        speed=float(belt.speed),
        accel=float(belt.accel),
        known_since=time_to_msg(belt.known_since),
    )


def belt_from_msg(belt: msg.BeltState) -> BeltState:
    """Convert a belt state."""
    state = BeltState(
        stamp_of(belt), belt.travel, belt.speed, belt.accel, seconds_of(belt.known_since)
    )
    check_belt(state)
    return state


def _times_to_msg(pick: Assignment | PickReport) -> dict[str, Time]:
    return {name: time_to_msg(getattr(pick, name)) for name in ("depart", "meet", "free")}


def _times_from_msg(pick: Any) -> tuple[float, float, float]:
    return seconds_of(pick.depart), seconds_of(pick.meet), seconds_of(pick.free)


def assignment_to_msg(job: Assignment) -> msg.Assignment:
    """Convert an assignment."""
    return msg.Assignment(
        id=job.id,
        arm=job.arm,
        object=object_to_msg(job.object),
        x=float(job.x),
        belt_speed=float(job.belt_speed),
        revision=job.revision,
        start=_place_to_msg(job.start),
        drop=_place_to_msg(job.drop),
        grip=msg.Grip(**asdict(job.grip)) if job.grip else msg.Grip(),
        load_height=float(job.load_height),
        **_times_to_msg(job),
    )


def assignment_from_msg(job: msg.Assignment) -> Assignment:
    """Convert an assignment."""
    item = object_from_msg(job.object)
    if not math.isfinite(job.x + job.belt_speed + item.travel + item.y + item.yaw):
        raise InputError(f"assignment {job.id} has a value that is not finite")
    return Assignment(
        job.id,
        job.arm,
        item,
        *_times_from_msg(job),
        job.x,
        job.belt_speed,
        job.revision,
        place_from(job.start),
        place_from(job.drop),
        _grip_from_msg(job.grip),
        job.load_height,
    )


def orders_to_msg(orders: Orders, now: float, sequence: int) -> msg.AssignmentArray:
    """Convert one step's assignments and withdrawals."""
    return msg.AssignmentArray(
        header=header(now),
        sequence=sequence,
        assignments=[assignment_to_msg(job) for job in orders.assignments],
        withdrawn=orders.withdrawn,
    )


def report_to_msg(report: PickReport) -> msg.PickReport:
    """Convert a pick report."""
    return msg.PickReport(
        assignment_id=report.assignment_id,
        object_id=report.object_id,
        outcome=OUTCOME_CODES[report.outcome],
        detail=report.detail,
        **_times_to_msg(report),
    )


def report_from_msg(report: msg.PickReport) -> PickReport:
    """Convert a pick report."""
    outcome = decode(OUTCOME_CODES, report.outcome, "outcome")
    times = _times_from_msg(report)
    return PickReport(report.assignment_id, report.object_id, outcome, *times, report.detail)


def arm_to_msg(state: ArmState) -> msg.RobotState:
    """Convert an arm's state, less its time, which goes in the array's header."""
    return msg.RobotState(
        name=state.name,
        status=STATUS_CODES[state.status],
        free_at=time_to_msg(max(state.free_at, 0.0)),
        queue=[assignment_to_msg(job) for job in state.queue],
        reports=[report_to_msg(report) for report in state.reports],
        removed=list(state.removed),
        follows_belt=state.follows_belt,
        place=_place_to_msg(state.place),
    )


def arms_to_msg(states: Iterable[ArmState], now: float) -> msg.RobotStateArray:
    """Convert the states of one or more arms."""
    return msg.RobotStateArray(header=header(now), robots=[arm_to_msg(state) for state in states])


def arm_from_msg(robot: msg.RobotState, time: float) -> ArmState:
    """Convert an arm's state."""
    return ArmState(
        robot.name,
        time,
        decode(STATUS_CODES, robot.status, f"status of arm {robot.name}:"),
        seconds_of(robot.free_at),
        tuple(assignment_from_msg(job) for job in robot.queue),
        tuple(report_from_msg(report) for report in robot.reports),
        tuple(robot.removed),
        robot.follows_belt,
        place_from(robot.place),
    )


def alert_to_msg(alert: SundryAlert) -> msg.SundryAlert:
    """Convert an alert."""
    return msg.SundryAlert(
        header=header(alert.time),
        object=object_to_msg(alert.object),
        x=float(alert.x),
        time_left=float(alert.time_left),
        reason=alert.reason,
    )


def request_to_msg(request: BeltRequest, now: float) -> msg.BeltRequest:
    """Convert a request to the belt's drive."""
    return msg.BeltRequest(
        header=header(now),
        speed=float(request.speed),
        awaits_acknowledgement=request.awaits_acknowledgement,
        reason=request.reason,
        object=object_to_msg(request.object) if request.object else msg.ForeignObject(),
    )


def request_from_msg(request: msg.BeltRequest) -> BeltRequest:
    """Convert a request to the belt's drive."""
    if not 0 <= request.speed <= FASTEST:
        raise InputError(f"no belt can be asked to run at {request.speed:g} m/s")
    item = object_from_msg(request.object) if request.object.id else None
    return BeltRequest(request.speed, request.awaits_acknowledgement, request.reason, item)


def state_to_msg(state: EnvironmentState, k1: float | Floats) -> msg.EnvironmentState:
    """Convert the environment state, with the benefit that this k1 gives."""

    def flat(code: str, matrix: Any) -> "array.array[Any]":
        return array.array(code, np.asarray(matrix, dtype=code).tobytes())

    return msg.EnvironmentState(
        header=header(state.now),
        arms=[arm.name for arm in state.line.arms],
        object_ids=[item.id for item in state.objects],
        x=flat("d", state.x),
        task_class=flat("B", state.task_class),
        matching=flat("B", state.matching),
        capacity=flat("B", state.capacity),
        benefit=flat("d", state.benefit(k1)),
        value=flat("d", state.value(k1)),
    )
