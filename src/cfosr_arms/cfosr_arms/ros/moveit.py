"""A move_group as planner and as controller. Importing this needs moveit_msgs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import Point, Pose, Quaternion
from moveit_msgs.action import ExecuteTrajectory
from moveit_msgs.msg import (
    AttachedCollisionObject,
    Constraints,
    JointConstraint,
    MoveItErrorCodes,
    RobotState,
)
from moveit_msgs.srv import GetCartesianPath, GetMotionPlan, GetPositionIK
from rclpy.node import Node
from scipy.spatial.transform import Rotation
from std_msgs.msg import String
from trajectory_msgs.msg import JointTrajectory

from cfosr_allocator import InputError
from cfosr_allocator.ros.names import RELIABLE
from cfosr_arms.back_ends.answer import SUCCEEDED, Answer
from cfosr_arms.back_ends.jointed_plans import Cargo
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.chain import Chain
from cfosr_arms.motion.joint_paths import JointLimits
from cfosr_arms.motion.trajectory import Array, Trajectory
from cfosr_arms.ros.calls import ActionCall, code_name
from cfosr_arms.ros.convert import in_order, trajectory_from_msg, trajectory_to_msg
from cfosr_arms.ros.moveit_link import Box, MoveGroupLink, box_object
from cfosr_arms.ros.moveit_model import RobotModel

_CARGO_ID = "cfosr_cargo"
_GOAL_TOLERANCE = 1e-4  # [m or rad] The path is bent to the exact goal afterwards
_ATTEMPTS = 2  # On a busy host, OMPL now and then finds no state in a goal that is valid
_LIFT_STEP = 0.01  # [m]
_CHECK_STEP = 0.04  # [m] Between the points of the contact that are checked for collisions


class Group(NamedTuple):
    """A planning group and its tool. The driver node's parameters describe the fields."""

    name: str
    joints: Sequence[str]
    tool_link: str
    frame: str
    home: Array
    """The tool's position at home, in ``frame``."""
    tool_orientation: Sequence[float]
    planning_time: float
    grip_height: float
    belt: Box
    belt_in_scene: bool
    is_solid: bool
    """Whether the line is, so that the belt's load goes into the planning scene."""


class MoveGroup:
    """One arm's move_group, in its own namespace. Plan from a thread other than the executor's."""

    def __init__(self, node: Node, namespace: str, group: Group) -> None:
        self._group = group
        self._tool = Rotation.from_quat(group.tool_orientation)
        self.tool: Array = self._tool.as_matrix()
        belt = group.belt if group.belt_in_scene else None
        link = MoveGroupLink(node, namespace, group.planning_time, belt, is_solid=group.is_solid)
        self._link = link
        self._ik = link.client(GetPositionIK, "compute_ik")
        self._plan = link.client(GetMotionPlan, "plan_kinematic_path")
        self._line = link.client(GetCartesianPath, "compute_cartesian_path")
        self._model = RobotModel(node, namespace, link)

    def absence(self) -> str:
        """See Planner."""
        return self._link.absence()

    def close(self) -> None:
        """Fail the calls that wait, because the executor has stopped and no answer can come."""
        self._link.close()

    def arm(self) -> tuple[Chain, JointLimits]:
        """See Planner."""
        return self._model.read(self._group.joints, self._group.tool_link)

    def solve(self, pose: Array, seed: Array) -> Array:
        """See Planner."""
        request = GetPositionIK.Request()
        ik, group = request.ik_request, self._group
        ik.group_name, ik.ik_link_name, ik.avoid_collisions = group.name, group.tool_link, True
        ik.robot_state = self._state(seed)
        ik.pose_stamped.header.frame_id = group.frame
        ik.pose_stamped.pose = self._in_frame(pose)
        # The timeout stays 0, for MoveIt reads only its whole seconds; 0 means kinematics.yaml's.
        response = self._link.call(self._ik, request)
        if cause := _failure(response.error_code):
            raise UnreachableError(f"compute_ik at {self._place(pose)}: {cause}")
        solution = response.solution.joint_state
        try:
            return in_order(group.joints, solution.name, solution.position)
        except InputError as error:
            raise UnreachableError(f"compute_ik: {error}") from None

    def check(self, start: Array, poses: Array) -> None:
        """See Planner."""
        waypoints = [self._in_frame(pose) for pose in poses]
        fraction = self._straight(start, self._group.frame, waypoints, _CHECK_STEP).fraction
        if fraction < 1 - 1e-6:
            place = self._place(poses[max(int(fraction * len(poses)), 0)])
            raise UnreachableError(
                f"compute_cartesian_path: the arm would collide, or cannot reach, on its way to "
                f"{place}; if that is on the belt, raise grip_height"
            )

    def set_load(self, top: float) -> None:
        """See Planner."""
        self._link.set_load(self._group.belt.covered_to(top) if top else None)

    def path(self, start: Array, goal: Array, share: float, cargo: Cargo | None) -> Trajectory:
        """See Planner."""
        request = GetMotionPlan.Request()
        plan, group = request.motion_plan_request, self._group
        plan.group_name, plan.start_state = group.name, self._state(start)
        plan.num_planning_attempts, plan.allowed_planning_time = 1, group.planning_time
        plan.max_velocity_scaling_factor = 1.0
        plan.max_acceleration_scaling_factor = share
        if cargo:  # Only for this request, for the arm may be in another pick meanwhile
            plan.start_state.attached_collision_objects = [self._attached(cargo)]
        constraints = [
            JointConstraint(
                joint_name=joint,
                position=position,
                tolerance_above=_GOAL_TOLERANCE,
                tolerance_below=_GOAL_TOLERANCE,
                weight=1.0,
            )
            for joint, position in zip(group.joints, goal.tolist(), strict=True)
        ]
        plan.goal_constraints = [Constraints(joint_constraints=constraints)]
        for _ in range(_ATTEMPTS):
            response = self._link.call(self._plan, request).motion_plan_response
            if not (cause := _failure(response.error_code)):
                break
        else:
            # Jazzy answers FAILURE whatever the cause.
            raise UnreachableError(f"plan_kinematic_path: {cause}; move_group's log says why")
        path = self._timed(response.trajectory.joint_trajectory)
        if np.abs(path.positions[[0, -1]] - [start, goal]).max() > 10 * _GOAL_TOLERANCE:
            raise UnreachableError("plan_kinematic_path: the path does not join its two ends")
        return path

    def lift(self, start: Array, height: float) -> Trajectory:
        """See Planner."""
        up = _pose(self._tool.inv().apply([0, 0, height]), Rotation.identity())
        response = self._straight(start, self._group.tool_link, [up], _LIFT_STEP)
        # A partial path is a success to MoveIt, and here too: the tool may be near its top already.
        if response.fraction * height < _LIFT_STEP:
            return Trajectory.resting(0.0, start)
        return self._timed(response.solution.joint_trajectory)

    def _straight(self, start: Array, frame: str, waypoints: list[Pose], step: float) -> Any:
        """Ask for a Cartesian path. In the tool's frame, the waypoints are relative to the tool."""
        request = GetCartesianPath.Request(
            start_state=self._state(start),
            group_name=self._group.name,
            link_name=self._group.tool_link,
            waypoints=waypoints,
            max_step=step,
            avoid_collisions=True,
        )
        request.header.frame_id = frame
        if hasattr(request, "max_velocity_scaling_factor"):  # Humble has none, and means 1
            request.max_velocity_scaling_factor = request.max_acceleration_scaling_factor = 1.0
        response = self._link.call(self._line, request)
        if cause := _failure(response.error_code):
            raise UnreachableError(f"compute_cartesian_path: {cause}")
        return response

    def _attached(self, cargo: Cargo) -> AttachedCollisionObject:
        link = self._group.tool_link
        above_tool = cargo.sides[2] / 2 - cargo.hang - self._group.grip_height
        to_tool = self._tool.inv()
        turned = to_tool * Rotation.from_euler("z", cargo.yaw)
        centre = _pose(to_tool.apply([0.0, 0.0, above_tool]), turned)
        box = box_object(_CARGO_ID, link, centre, cargo.sides)
        return AttachedCollisionObject(link_name=link, object=box, touch_links=self._model.hand)

    def _in_frame(self, pose: Array) -> Pose:
        return _pose(self._group.home + pose[:3], Rotation.from_euler("z", pose[3]) * self._tool)

    def _place(self, pose: Array) -> list[float]:
        return list((self._group.home + pose[:3]).round(3).tolist())

    def _state(self, positions: Array) -> RobotState:
        state = RobotState(is_diff=True)  # Else the scene's attached objects are dropped
        state.joint_state.name = list(self._group.joints)
        state.joint_state.position = positions.tolist()
        return state

    def _timed(self, message: JointTrajectory) -> Trajectory:
        """Convert a planned path. MoveIt reports success even where it failed to time one."""
        try:
            return trajectory_from_msg(_distinct(message), self._group.joints, 0.0).starting(0.0)
        except InputError as error:
            raise UnreachableError(f"MoveIt's path cannot be used: {error}") from None


class Execution(ActionCall):
    """A move_group's action that passes a trajectory on to the arm's controller."""

    def __init__(self, node: Node, namespace: str, joints: Sequence[str]) -> None:
        super().__init__(node, ExecuteTrajectory, f"{namespace}/execute_trajectory", _judge)
        self._joints = joints
        self._events = node.create_publisher(
            String, f"{namespace}/trajectory_execution_event", RELIABLE
        )

    def absence(self) -> str:
        """See Controller. An arm that cannot be stopped is not moved."""
        if not self._events.get_subscription_count():
            return f"nothing listens to {self._events.topic_name}"
        return super().absence()

    def send(self, trajectory: Trajectory) -> None:
        """See Controller."""
        goal = ExecuteTrajectory.Goal()
        goal.trajectory.joint_trajectory = trajectory_to_msg(trajectory, self._joints)
        self.send_goal(goal)

    def stop(self) -> None:
        """Stop the arm, which cancelling the goal would not do."""
        self._events.publish(String(data="stop"))


def _distinct(message: JointTrajectory) -> JointTrajectory:
    """Drop the last point but one if it is a sample that happened to fall on the path's end."""
    if len(message.points) > 2:
        before, last = (point.time_from_start for point in message.points[-2:])
        if (last.sec - before.sec) + (last.nanosec - before.nanosec) / 1e9 < 0.001:
            del message.points[-2]
    return message


def _judge(response: Any) -> Answer:
    cause = _failure(response.result.error_code)
    return Answer.failure(cause) if cause else SUCCEEDED


def _failure(code: MoveItErrorCodes) -> str:
    """Return the name of an error code, or "". Success is 1; 0 is undefined."""
    return "" if code.val == code.SUCCESS else code_name(MoveItErrorCodes, code.val)


def _pose(position: Array, rotation: Rotation) -> Pose:
    return Pose(
        position=Point(**dict(zip("xyz", position.tolist(), strict=True))),
        orientation=Quaternion(**dict(zip("xyzw", rotation.as_quat().tolist(), strict=True))),
    )
