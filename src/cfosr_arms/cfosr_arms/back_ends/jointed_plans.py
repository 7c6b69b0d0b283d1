"""The motions of a jointed arm. Nothing here sends one.

    start ---- way out ----> run-up, descent, grip, lift, run-out ---- way back ----> drop
               (planner)     (the contact: solved here)                (planner)

A planner's paths run from rest to rest, so the part that moves with the belt is ours. A pick asks
the planner three questions: the two ways, and whether the contact is free of collisions. On a
solid line the two ways must stay above the belt's load, which only the contact enters. A
correction asks nothing, and is checked only against the joints' limits and the load's top.
"""

import copy
import math
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from cfosr_allocator import Arm, Assignment, BeltState, InputError, Line, Place
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.timing.forecast import ahead
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.back_ends.interfaces import HOMING_PACE, is_at
from cfosr_arms.motion import joint_paths
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.chain import Chain, Kinematics
from cfosr_arms.motion.joint_paths import JointLimits
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.tool_paths import contact_only, resting_pose, retreat, steered
from cfosr_arms.motion.trajectory import Array, JointState, Trajectory

_NO_MOVE = 1e-3  # [m or rad] A planner takes a shorter move for none
_PACES = (1.0, 0.4, 0.15)  # Shares of max_accel for a correction; the descent needs joints too
_UP = 0.005  # [m] This close to its travelling height, the tool is up
_HEADROOM = 0.01  # [m] Between the tallest load and an arm that is up, or no way could start
_SAG = 0.005  # [m] By how much smoothing and bending may take a way below the load's top


class Cargo(NamedTuple):
    """The box that the jaws carry.

    Attributes:
        sides: [m] Its length, its width and its height.
        yaw: [rad] Of its length, when the tool's yaw is 0.
        hang: [m] How far its bottom is below the fingertips.
    """

    sides: tuple[float, float, float]
    yaw: float
    hang: float


class Planner(Protocol):
    """Knows the arm and its surroundings. Poses are as in tool_paths.

    Each call blocks, and may raise UnreachableError. One thread makes all these calls.

    Attributes:
        tool: The tool's rotation matrix in the belt frame at yaw 0.
    """

    tool: Array

    def absence(self) -> str:
        """Return what is not connected, or "". This call does not block."""

    def arm(self) -> tuple[Chain, JointLimits]:
        """Return the arm's kinematic chain and its joints' limits."""

    def solve(self, pose: Array, seed: Array) -> Array:
        """Return joints near ``seed`` that put the tool at a pose."""

    def check(self, start: Array, poses: Array) -> None:
        """Raise UnreachableError unless the tool can pass through poses with no collision."""

    def set_load(self, top: float) -> None:
        """Cover the belt up to a height [m] for the calls that follow. With 0, it is empty."""

    def path(self, start: Array, goal: Array, share: float, cargo: Cargo | None) -> Trajectory:
        """Return a path that is free of collisions, and ends close to the goal.

        It uses a ``share`` of the joints' accelerations.
        """

    def lift(self, start: Array, height: float) -> Trajectory:
        """Return a path that draws the tool straight back, as far as it can go."""


def check_plannable(arm: Arm) -> None:
    """Raise InputError if the allocator would order picks that a planner's ways cannot keep."""
    if arm.gripper and arm.overlap_moves:
        raise InputError(
            f"arm '{arm.name}': under MoveIt the tool moves up and down only above the object; "
            "give the arm `overlap_moves: false`, and measure its times"
        )


class JointedPlans:
    """Plans for one arm, whose home is the posture that the planner finds near ``seed``.

    The constructor, ``pick``, ``motion`` and ``homing`` wait for the planner; the rest do not.
    Each may raise UnreachableError.
    """

    def __init__(
        self, line: Line, arm: Arm, planner: Planner, seed: Array, max_joint_speed: float
    ) -> None:
        self.line = line
        self.arm = arm
        self._planner = planner
        chain, self._limits = planner.arm()
        self.home = planner.solve(np.zeros(4), seed)
        self.kinematics = Kinematics(chain, self.home, planner.tool)
        speed = np.minimum(self._limits.speed, max_joint_speed)
        self.contact_limits = replace(self._limits, speed=speed)

    def for_arm(self, arm: Arm) -> "JointedPlans":
        """Return the plans for the same arm with other speeds and times."""
        other = copy.copy(self)
        other.arm = arm
        return other

    def pick(self, job: Assignment, grace: float) -> PickPlan:
        """Return the pick, unless it would be over ``grace`` seconds late, or leave its zone."""
        plan = self.motion(job)
        short, x_end = job.depart - plan.depart, job.x + job.belt_speed * (plan.up - plan.meet)
        if short > grace or (short > 0 and x_end + job.belt_speed * short > self.arm.zone[1]):
            raise UnreachableError(
                f"the way out takes {short:.2f} s longer than the line file allows: "
                f"the arm needs a margin of {self.arm.margin + short:.2f} s; measure its times"
            )
        return plan

    def motion(self, job: Assignment) -> PickPlan:
        """Return the quickest motion from an assignment's start, by its meeting, to its drop."""
        plan = contact_only(self.arm, job).delayed(0.0)
        contact = self._in_joints(plan.tool, self.entry(plan.tool.positions[0]))
        corners = plan.tool.positions_at([plan.meet, plan.down, plan.rise, plan.up, plan.tool.end])
        self._set_load(0.0)
        # On a standing belt the lift retraces the descent, and MoveIt logs such a turn as an error.
        self._planner.check(contact.positions[0], corners if job.belt_speed else corners[:2])
        cargo = _cargo(job)
        top = self._load_top(job.load_height, cargo)
        self._set_load(top)
        out = self._way(self.posture(job.start), contact.positions[0], top)
        back = self._way(contact.positions[-1], self.posture(job.drop), top, plan.share, cargo)
        whole = out.starting(rounded(contact.start - out.duration)).then(contact)
        whole = whole.then(back.starting(contact.end))
        # The fingers go to their gap from the departure on, however short the way is.
        if (spreading := rounded(plan.meet - self.arm.adjust_time)) < whole.start:
            whole = whole.since(spreading)
        return replace(plan, trajectory=whole, load_top=top)

    def posture(self, place: Place | None) -> Array:
        """Return the joints at a start or a drop; None stands for the arm's home.

        They depend on the place alone, so a pick starts just as the one before has ended.
        """
        if place is None:
            return self.home
        try:
            positions = self.kinematics.reach(np.array(resting_pose(self.arm, place)))
            self._limits.check(Trajectory.resting(0.0, positions))
        except UnreachableError as error:
            raise UnreachableError(
                f"in the posture of its home, the arm cannot be over the chute at "
                f"({place.x:.2f}, {place.y:.2f}): {error}"
            ) from None
        return positions

    def resting_place(self, positions: Array) -> Place | None:
        """Return the place whose ``posture`` these joints have, if there is one."""
        x, y = (self.kinematics.places(positions[None])[0, :2] + self.arm.home).tolist()
        try:
            return Place(x, y) if is_at(positions, self.posture(Place(x, y))) else None
        except UnreachableError:
            return None

    def entry(self, pose: Array) -> Array:
        """Return the joints at a pose, in the posture of home unless a joint's range forbids it."""
        try:
            positions = self.kinematics.reach(pose)
        except UnreachableError:
            return self._planner.solve(pose, self.home)
        return positions if self._limits.allow(positions) else self._planner.solve(pose, self.home)

    def corrected(self, plan: PickPlan, job: Assignment, belt: BeltState, time: float) -> PickPlan:
        """Return a plan that is the same until ``time``, and then follows this belt."""
        run_up_end = plan.tool.start + job.belt_speed / self.arm.along.accel
        meet = plan.meet if time >= plan.meet else max(job.meet, time, run_up_end)
        job, paces = replace(job, meet=meet), list(_PACES)
        back = plan.trajectory.since(plan.tool.end)
        while True:
            fresh = steered(self.arm, plan, job, belt, time, go_home=False, pace=paces.pop(0))
            try:
                if job.grip and time < meet:
                    self._check_on_time(fresh, job, belt)
                rest = self._ending(plan, fresh.tool.since(time), back, _cargo(job))
            except UnreachableError:
                if not paces:
                    raise
            else:
                return replace(fresh, trajectory=plan.trajectory.then(rest), load_top=plan.load_top)

    def way_to_start(self, plan: PickPlan, time: float, belt_speed: float) -> Trajectory:
        """Return the way from a time in a pick to its start: up, and back along the way out."""
        whole, tool = plan.trajectory, plan.tool
        if time <= plan.depart:
            return Trajectory.resting(plan.depart, whole.positions[0])
        out = whole.then(Trajectory.resting(tool.start, whole.at(tool.start).positions))
        if time <= tool.start:
            return out.then(joint_paths.backwards(out)).since(time)
        if time < tool.end:
            rising = retreat(self.arm, tool.at(time), belt_speed, go_home=False, plan=plan)
            return self._ending(plan, rising, joint_paths.backwards(out), None)
        if not is_at(whole.positions[-1], whole.positions[0]):
            raise UnreachableError("the arm is on its way to another chute")
        return whole.since(time)

    def halting(self, plan: PickPlan | None, state: JointState, belt_speed: float) -> Trajectory:
        """Return the way to a standstill. In a plan's contact the tool rises, with the belt."""
        if plan and plan.meet < state.time < plan.up:
            way = retreat(self.arm, plan.tool.at(state.time), belt_speed, go_home=False, plan=plan)
            try:
                return self._in_joints(way, state.positions)
            except UnreachableError:
                pass  # The driver lifts the tool after the standstill
        return joint_paths.standstill(state, self._limits)

    def lifting(self, positions: Array) -> Trajectory:
        """Return the tool's way straight up to its travelling height, from a standstill."""
        pose = np.array([0.0, 0.0, self.kinematics.places(positions[None])[0, 2], 0.0])
        if pose[2] > -_UP:
            return Trajectory.resting(0.0, positions)
        tool = retreat(self.arm, JointState(0.0, pose, np.zeros(4)), 0.0, go_home=False)
        way = self.kinematics.follow(tool, positions)
        way = joint_paths.stretched(way, max(self.contact_limits.load(way), 1.0))
        self._limits.check(way)
        return way

    def homing(self, positions: Array) -> Trajectory:
        """Return a slow way home from a standstill, which first draws the tool back."""
        if is_at(positions, self.home):
            return Trajectory.resting(0.0, self.home)
        self._set_load(0.0)
        up = joint_paths.smoothed(self._planner.lift(positions, self.arm.lift), self._limits)
        top = self._load_top(0.0, None)
        self._set_load(top)
        whole = up.then(self._way(up.positions[-1], self.home, top).starting(up.end))
        return joint_paths.stretched(whole, 1 / HOMING_PACE)

    def _load_top(self, tallest: float, cargo: Cargo | None) -> float:
        """Return the height [m] to plan above. A load that is not known is as tall as can be."""
        if not self.line.is_solid:
            return 0.0
        highest = max(self.arm.lift - (cargo.hang if cargo else 0.0) - _HEADROOM, 0.0)
        return min(tallest + self.line.clearance + _SAG, highest) if tallest > 0 else highest

    def _set_load(self, top: float) -> None:
        if self.line.is_solid:
            self._planner.set_load(top)

    def _way(
        self, start: Array, goal: Array, top: float, share: float = 1.0, cargo: Cargo | None = None
    ) -> Trajectory:
        limits = self._loaded(share)
        if np.abs(goal - start).max() < _NO_MOVE:
            return joint_paths.straight(start, goal, limits)
        path = joint_paths.smoothed(self._planner.path(start, goal, share, cargo), limits)
        way = joint_paths.between(path, start, goal, limits)
        self._check_above(way, top, cargo)
        return way

    def _ending(
        self, plan: PickPlan, tool: Trajectory, way: Trajectory, cargo: Cargo | None
    ) -> Trajectory:
        """Return a new end of a plan's contact, followed by a way that is bent to start there."""
        contact = self._in_joints(tool, plan.trajectory.at(tool.start).positions)
        limits = self._loaded(plan.share)
        way = joint_paths.between(way, contact.positions[-1], way.positions[-1], limits)
        self._check_above(way, plan.load_top, cargo)
        return contact.then(way.starting(contact.end))

    def _check_on_time(self, plan: PickPlan, job: Assignment, belt: BeltState) -> None:
        """Raise UnreachableError if jaws would start down beside their object, onto a neighbour."""
        tool = plan.tool.at(plan.meet).positions[:2] + self.arm.home
        item = (ahead(belt, plan.meet).travel - job.object.travel, job.object.y)
        if math.dist(tool, item) > self.line.grip_tolerance:
            raise UnreachableError("the joints are too slow to catch up before the descent")

    def _check_above(self, way: Trajectory, top: float, cargo: Cargo | None) -> None:
        """Raise UnreachableError if a way, changed since it was planned, dips into the load."""
        if not top:
            return
        _, y, z = self.kinematics.places(way.positions).T
        y = y + self.arm.home[1]
        lowest = z + self.arm.lift - (cargo.hang if cargo else 0.0)
        overhang = min(cargo.sides[:2]) / 2 if cargo else 0.0
        is_over_belt = (-overhang < y) & (y < self.line.belt.width + overhang)
        if (is_over_belt & (lowest < top - _SAG)).any():
            raise UnreachableError("the way would dip into the belt's load: raise lift")

    def _loaded(self, share: float) -> JointLimits:
        return replace(self._limits, accel=self._limits.accel * share)

    def _in_joints(self, tool: Trajectory, seed: Array) -> Trajectory:
        path = self.kinematics.follow(tool, seed)
        try:
            self.contact_limits.check(path)
        except UnreachableError as error:
            raise UnreachableError(f"to move with the belt, {error}") from None
        return path


def _cargo(job: Assignment) -> Cargo | None:
    if job.grip is None:
        return None
    box = outline(job.object)
    return Cargo((box.length, box.width, box.height), box.yaw - job.grip.yaw, job.grip.height)
