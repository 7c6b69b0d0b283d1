"""The tool's paths under ``trapezoid`` timing.

Each has four columns: x, y and z [m] and yaw [rad], along the belt frame's axes and measured from
the tool's pose at home. The tool is up at z = 0, and on the belt at z = -lift.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from cfosr_allocator import Arm, Assignment, BeltState, Place
from cfosr_allocator.model.arm import AxisLimits
from cfosr_allocator.model.handling import dip_in
from cfosr_allocator.model.timing.forecast import RAMP_SECONDS, ahead
from cfosr_allocator.model.tracking import descent_time
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.motion.axis import Axis
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.trajectory import JointState, Trajectory

LOW = 1e-4
"""[m] Below the travelling height by this much, the tool may be among the objects."""

_QUICKEST_TURN_RAMP = 0.001  # [s]
_SETTLING = 0.08  # [s] A small correction is spread over this time, so that it is gentle
_LEAST_RUN_UP = 0.01  # [s] Even on a standing belt: only in the run-up can a descent be put off
_PASSES = 3  # On a ramp, when the tool joins the object and how fast depend on each other


def whole_pick(arm: Arm, job: Assignment) -> PickPlan:
    """Return the approach, the contact and the return, on the belt that the assignment assumes.

    Raises:
        UnreachableError: The belt is faster than the arm.
    """
    pose = resting_pose(arm, job.start)
    return _rest_of_pick(arm, job, _assumed_belt(job), job.depart, pose, [0.0] * 4)


def resting_pose(arm: Arm, place: Place | None) -> list[float]:
    """Return the tool's pose at a start or a drop; None stands for the arm's home."""
    x, y = place or arm.home
    return [x - arm.home[0], y - arm.home[1], 0.0, 0.0]


def contact_only(arm: Arm, job: Assignment) -> PickPlan:
    """Return the part of a pick that moves with the belt, with its run-up and its run-out."""
    run_up = job.belt_speed / arm.along.accel
    first_x = job.x - arm.home[0] - job.belt_speed * run_up / 2
    pose = [first_x, job.object.y - arm.home[1], 0.0, wrist_angle(job)]
    start = job.meet - max(run_up, dip_in(arm, job).lead, _LEAST_RUN_UP)
    return _rest_of_pick(arm, job, _assumed_belt(job), start, pose, [0.0] * 4, go_home=False)


def steered(
    arm: Arm,
    plan: PickPlan,
    job: Assignment,
    belt: BeltState,
    time: float,
    *,
    go_home: bool = True,
    pace: float = 1.0,
) -> PickPlan:
    """Return a plan whose tool path is the same until ``time``, and then follows this belt.

    The new path starts from the position and the velocity of the old one, and keeps to the arm's
    limits. It meets at ``job.meet``, which must be the plan's once that has begun to descend. An
    axis that cannot be there by then arrives as soon as it can, so check the result. The path ends
    at the drop, or without ``go_home`` after its run-out. It is also the result's ``trajectory``.
    ``pace`` is the share of their acceleration that the axes x and y may use.

    Raises:
        UnreachableError: The belt is faster than the arm.
    """
    _, pose, twist = plan.tool.at(time)
    rest = _rest_of_pick(
        arm, job, belt, time, pose.tolist(), twist.tolist(), go_home=go_home, pace=pace
    )
    path = plan.tool.then(rest.tool)
    return replace(rest, trajectory=path, tool=path)


def _rest_of_pick(  # noqa: PLR0913
    arm: Arm,
    job: Assignment,
    belt: BeltState,
    start: float,
    pose: Sequence[float],
    twist: Sequence[float],
    *,
    go_home: bool = True,
    pace: float = 1.0,
) -> PickPlan:
    """Return a pick from the tool's state at ``start``. The axes count time from there."""
    meet, home = rounded(job.meet - start), rounded(job.free - start) - arm.release_time
    share = arm.accel_share(job.object.mass)
    dip = dip_in(arm, job)
    z = Axis(*arm.vertical, start=min(meet - dip.lead, 0.0))
    z.coast(meet - dip.lead)
    z.hurry((job.grip.height if job.grip else 0.0) - arm.lift)
    down = z.end
    rise = down + arm.grip_time
    z.coast(rise)
    z.max_accel *= share
    z.hurry(0.0)
    up = z.end - dip.tail
    arrival = meet if meet >= _SETTLING or not any(twist) else min(_SETTLING, up)

    # A correction in the contact may last until the load is held.
    accel_share = pace * (share if meet <= 0 else 1.0)
    origin = job.object.travel + arm.home[0]
    from_home = replace(belt, time=rounded(belt.time - start), travel=belt.travel - origin)
    limits = AxisLimits(arm.along.speed, arm.along.accel * accel_share)
    x = _riding(limits, pose[0], twist[0], from_home, arrival, up)
    _, y, _, yaw = _axes(arm, pose, twist, accel_share)
    y.join(job.object.y - arm.home[1], 0.0, arrival)
    angle = wrist_angle(job)
    yaw.join(angle, 0.0, arrival)

    x.max_accel = arm.along.accel * (pace * share)
    y.max_accel = arm.across.accel * (pace * share)
    if go_home:
        # For a point, the timing gives the turn no time to speed up and slow down. Where that is
        # short, the turn borrows it from the top of the descent and of the lift.
        turn = abs(angle) / arm.max_turn_rate + _turn_ramp(arm)
        y.coast(up)
        yaw.coast(min(up, max(home - turn, up - _turn_ramp(arm))))
        drop_x, drop_y, _, drop_yaw = resting_pose(arm, job.drop)
        x.join(drop_x, 0.0, home)
        y.join(drop_y, 0.0, home)
        yaw.join(drop_yaw, 0.0, home)
    else:
        x.ramp(0.0)
    path = Trajectory.of(start, (x, y, z, yaw))
    meet, down, rise, up = (start + time for time in (meet, down, rise, up))
    return PickPlan(path, path, job.belt_speed, meet, down, rise, up, dip.lead, share)


def _riding(
    limits: AxisLimits,
    position: float,
    velocity: float,
    point: BeltState,
    arrival: float,
    until: float,
) -> Axis:
    """Return an axis that joins a point of the belt, and rides with it until a time."""
    for _ in range(_PASSES if point.accel else 1):
        x = Axis(*limits, position, velocity)
        then = ahead(point, arrival)
        x.join(then.travel, then.speed, arrival)
        arrival = x.end
    if point.accel:
        last_speed = ahead(point, point.time + RAMP_SECONDS).speed
        ramp_end = min(point.time + (last_speed - point.speed) / point.accel, until)
        x.glide(ahead(point, ramp_end).speed, ramp_end)
    x.coast(until)
    return x


def _assumed_belt(job: Assignment) -> BeltState:
    return BeltState(job.meet, job.object.travel + job.x, job.belt_speed)


def retreat(
    arm: Arm,
    state: JointState,
    belt_speed: float,
    *,
    go_home: bool = True,
    plan: PickPlan | None = None,
) -> Trajectory:
    """Return the way from any state up and out of the flow, and then back or to a standstill.

    The way back ends at home. If the state is on a ``plan``, it ends where that plan started.
    """
    is_loaded = plan is not None and state.time >= plan.rise
    share = plan.share if plan and is_loaded else 1.0
    x, y, z, yaw = axes = _axes(arm, state.positions.tolist(), state.velocities.tolist(), share)
    z.hurry(0.0)
    clear = z.end if state.positions[2] < -LOW else 0.0
    if clear and plan:
        _finish_approach(axes, plan, state.time)
        # The rail is known to be long enough only for as long as the plan rides with the belt.
        clear = max(min(clear - plan.lead, plan.up - state.time), 0.0)
    if clear:
        # Never faster than before, for the rail may end soon.
        x.ramp(max(min(belt_speed, x.at(x.end)[1]), 0.0))
        y.ramp(0.0)
        yaw.ramp(0.0)
    goal = plan.tool.positions[0].tolist() if plan else resting_pose(arm, None)
    for axis, position in ((x, goal[0]), (y, goal[1]), (yaw, goal[3])):
        axis.coast(clear)
        if go_home:
            axis.hurry(position)
        else:
            axis.ramp(0.0)
    return Trajectory.of(state.time, axes)


def _finish_approach(axes: Sequence[Axis], plan: PickPlan, time: float) -> None:
    """Keep all axes but z on a plan until its meeting: a tool that is going down cannot stop."""
    if time >= plan.meet:
        return
    changes = [change for change in (plan.tool.start + plan.tool.times).tolist() if change > time]
    for change in [*(change for change in changes if change < plan.meet), plan.meet]:
        velocities = plan.tool.at(change).velocities.tolist()
        for index in (0, 1, 3):
            axes[index].glide(velocities[index], change - time)


def _axes(
    arm: Arm, positions: Sequence[float], velocities: Sequence[float], share: float
) -> list[Axis]:
    """Return the four axes in a state, the first three with a share of their acceleration."""
    limits = [(speed, accel * share) for speed, accel in (arm.along, arm.across, arm.vertical)]
    limits.append((arm.max_turn_rate, turn_accel(arm)))
    return [
        Axis(*limit, position, velocity)
        for limit, position, velocity in zip(limits, positions, velocities, strict=True)
    ]


def wrist_angle(job: Assignment) -> float:
    """Return the turn from rest that a pick needs: at most half a turn either way."""
    return math.remainder(job.grip.yaw if job.grip else job.object.yaw, math.tau)


def turn_accel(arm: Arm) -> float:
    """Return the angular acceleration that the paths ask of the wrist; line files give none."""
    return arm.max_turn_rate / _turn_ramp(arm)


def _turn_ramp(arm: Arm) -> float:
    """Without jaws, that is the time for which the tool is in the upper half of its descent."""
    return arm.turn_ramp or max(descent_time(arm) / 2, _QUICKEST_TURN_RAMP)
