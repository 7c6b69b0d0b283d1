"""The motions of a jointed arm. Nothing here sends one.

    home ---- way out ----> run-up, descent, grip, lift, run-out ---- way back ----> home
              (planner)     (the contact: solved here)                (planner)

A planner's paths run from rest to rest, so the part that moves with the belt is ours. A pick asks
the planner three questions: the two ways, and whether the contact is free of collisions. A
correction asks none, and is therefore checked only against the joints' limits.
"""

import copy
from dataclasses import replace
from typing import Protocol

import numpy as np

from cfosr_allocator import Arm, Assignment, BeltState
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.back_ends.interfaces import HOMING_PACE, is_at
from cfosr_arms.motion import joint_paths
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.chain import Chain, Kinematics
from cfosr_arms.motion.joint_paths import JointLimits
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.tool_paths import contact_only, retreat, steered
from cfosr_arms.motion.trajectory import Array, JointState, Trajectory

_NO_MOVE = 1e-3  # [m or rad] A planner takes a shorter move for none
_PACES = (1.0, 0.4, 0.15)  # Shares of max_accel for a correction; the descent needs joints too
_UP = 0.005  # [m] This close to its travelling height, the tool is up


class Planner(Protocol):
    """Knows the arm and its surroundings. Poses are as in tool_paths.

    Each call blocks, and may raise UnreachableError. Paths are timed at the joints' full limits.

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

    def path(self, start: Array, goal: Array) -> Trajectory:
        """Return a path that is free of collisions, and ends close to the goal."""

    def lift(self, start: Array, height: float) -> Trajectory:
        """Return a path that draws the tool straight back, as far as it can go."""


class JointedPlans:
    """Plans for one arm, whose home is the posture that the planner finds near ``seed``.

    The constructor, ``pick``, ``motion`` and ``homing`` wait for the planner; the rest do not.
    Each may raise UnreachableError.
    """

    def __init__(self, arm: Arm, planner: Planner, seed: Array, max_joint_speed: float) -> None:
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
        """Return the quickest motion from home to home that has the assignment's meeting."""
        plan = contact_only(self.arm, job).delayed(0.0)
        contact = self._in_joints(plan.tool, self.entry(plan.tool.positions[0]))
        corners = plan.tool.positions_at([plan.meet, plan.down, plan.rise, plan.up, plan.tool.end])
        # On a standing belt the lift retraces the descent, and MoveIt logs such a turn as an error.
        self._planner.check(contact.positions[0], corners if job.belt_speed else corners[:2])
        out = self._way(self.home, contact.positions[0])
        back = self._way(contact.positions[-1], self.home).starting(contact.end)
        whole = out.starting(rounded(contact.start - out.duration)).then(contact).then(back)
        return replace(plan, trajectory=whole)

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
        while True:
            fresh = steered(self.arm, plan, job, belt, time, go_home=False, pace=paces.pop(0))
            try:
                rest = self._home_by(plan, fresh.tool.since(time))
            except UnreachableError:
                if not paces:
                    raise
            else:
                return replace(fresh, trajectory=plan.trajectory.then(rest))

    def way_home(self, plan: PickPlan, time: float, belt_speed: float) -> Trajectory:
        """Return the way home from a time in a pick, with no descent and along the planned ways."""
        whole, tool = plan.trajectory, plan.tool
        if time <= plan.depart:
            return Trajectory.resting(plan.depart, self.home)
        if time <= tool.start:
            out = whole.then(Trajectory.resting(tool.start, whole.at(tool.start).positions))
            return out.then(joint_paths.backwards(out)).since(time)
        if time >= plan.up:
            return whole.since(time)
        return self._home_by(plan, retreat(self.arm, tool.at(time), belt_speed, go_home=False))

    def halting(self, plan: PickPlan | None, state: JointState, belt_speed: float) -> Trajectory:
        """Return the way to a standstill. In a plan's contact the tool rises, with the belt."""
        if plan and plan.meet < state.time < plan.up:
            way = retreat(self.arm, plan.tool.at(state.time), belt_speed, go_home=False)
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
        up = joint_paths.smoothed(self._planner.lift(positions, self.arm.lift), self._limits)
        whole = up.then(self._way(up.positions[-1], self.home).starting(up.end))
        return joint_paths.stretched(whole, 1 / HOMING_PACE)

    def _way(self, start: Array, goal: Array) -> Trajectory:
        if np.abs(goal - start).max() < _NO_MOVE:
            return joint_paths.straight(start, goal, self._limits)
        path = joint_paths.smoothed(self._planner.path(start, goal), self._limits)
        return joint_paths.between(path, start, goal, self._limits)

    def _home_by(self, plan: PickPlan, tool: Trajectory) -> Trajectory:
        """Return a new end of a plan's contact, followed by its way back from there."""
        contact = self._in_joints(tool, plan.trajectory.at(tool.start).positions)
        back = plan.trajectory.since(plan.tool.end)
        back = joint_paths.between(back, contact.positions[-1], self.home, self._limits)
        return contact.then(back.starting(contact.end))

    def _in_joints(self, tool: Trajectory, seed: Array) -> Trajectory:
        path = self.kinematics.follow(tool, seed)
        try:
            self.contact_limits.check(path)
        except UnreachableError as error:
            raise UnreachableError(f"to move with the belt, {error}") from None
        return path
