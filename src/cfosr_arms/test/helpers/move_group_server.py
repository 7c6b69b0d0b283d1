"""A test server for MoveIt's interfaces, with upstream's own message types.

It keeps the behaviour that MoveIt documents, and can fail on demand. It is not MoveIt.
"""

import math

import numpy as np
from moveit_msgs import srv
from moveit_msgs.action import ExecuteTrajectory
from rcl_interfaces.srv import GetParameters
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.parameter import Parameter
from rclpy.task import Future
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from std_srvs.srv import SetBool

from arm_servers import Server
from cfosr_allocator import InputError
from cfosr_arms.motion.trajectory import Trajectory
from cfosr_arms.ros.convert import joints_to_msg, trajectory_from_msg, trajectory_to_msg

URDF = """<robot name="scara">
  <link name="floor"/><link name="a"/><link name="b"/><link name="c"/><link name="tool"/>
  <joint name="shoulder" type="continuous"><parent link="floor"/><child link="a"/>
    <origin xyz="3 4 5" rpy="0 0 1"/><axis xyz="0 0 1"/><limit velocity="9"/></joint>
  <joint name="elbow" type="continuous"><parent link="a"/><child link="b"/>
    <origin xyz="0.9 0 0"/><axis xyz="0 0 1"/><limit velocity="9"/></joint>
  <joint name="quill" type="prismatic"><parent link="b"/><child link="c"/>
    <origin xyz="0.9 0 0"/><axis xyz="0 0 1"/><limit lower="-1" upper="1" velocity="3"/></joint>
  <joint name="wrist" type="continuous"><parent link="c"/><child link="tool"/>
    <origin rpy="3.141592653589793 0 0"/><axis xyz="0 0 -1"/><limit velocity="20"/></joint>
</robot>"""


class Scara:
    """A jointed arm beside the belt: shoulder, elbow, quill and wrist. Its tool points down."""

    JOINTS = ("shoulder", "elbow", "quill", "wrist")
    BASE, LINK = np.array([0.7, -0.6]), 0.9
    DOWN = Rotation.from_quat([1, 0, 0, 0])

    @classmethod
    def tool(cls, joints):
        angles = np.cumsum(joints[:2])
        x, y = cls.BASE + cls.LINK * np.array([np.cos(angles).sum(), np.sin(angles).sum()])
        return np.array([x, y, joints[2]])

    @classmethod
    def solve(cls, x, y, z, yaw):
        reach = np.array([x, y]) - cls.BASE
        if (distance := np.linalg.norm(reach)) > 2 * cls.LINK:
            return None
        elbow = 2 * math.acos(distance / (2 * cls.LINK))
        shoulder = math.atan2(reach[1], reach[0]) - elbow / 2
        return np.array([shoulder, elbow, z, yaw - shoulder - elbow])


class MoveGroupServer(Server):
    """A move_group for a Scara, with its controller and a gripper that always holds."""

    def __init__(self, rig, start):
        super().__init__(rig, ExecuteTrajectory, "left/execute_trajectory")
        self.motion = Trajectory.resting(0.0, start)
        self.mishaps = 0  # Plans that are to fail
        self.codes = {"ik": 1, "plan": 1, "line": 1}
        self.path_seconds, self.fraction, self.timed, self.deaf_stops = 0.5, 1.0, True, 0
        self.lag, self.events, self.grips = 0.0, [], []
        node = rig.node
        self.parameters, self.scene, self.hangs = {"robot_description": URDF}, [], False
        self.calls, self.clear, self._unanswered = [], 1.0, []
        self.frame, self.asked = "belt", []  # The scene and the attached bodies of each request
        group = ReentrantCallbackGroup()
        for service, name, serve in (
            (srv.GetPositionIK, "compute_ik", self._ik),
            (srv.GetMotionPlan, "plan_kinematic_path", self._plan),
            (srv.GetCartesianPath, "compute_cartesian_path", self._line),
            (srv.GetPlanningScene, "get_planning_scene", self._get_scene),
            (srv.ApplyPlanningScene, "apply_planning_scene", self._apply_scene),
            (GetParameters, "move_group/get_parameters", self._get_parameters),
        ):
            node.create_service(service, f"left/{name}", serve, callback_group=group)
        self.gripper = node.create_service(SetBool, "left/gripper/close", self._grip)
        node.create_subscription(String, "left/trajectory_execution_event", self._event, 10)
        states = node.create_publisher(JointState, "left/joint_states", 10)
        rig.each_tick.append(
            lambda now: states.publish(joints_to_msg(self.motion.at(now), Scara.JOINTS))
        )

    def tool(self, time):
        return Scara.tool(self.motion.positions_at(time))

    def result(self, code):
        result = self.action.Result()
        result.error_code.val = code
        return result

    def halt(self, code):
        self.motion = Trajectory.resting(0.0, self.motion.positions_at(self.rig.now))
        self.end(self.result(code))

    def replace(self):
        raise AssertionError("a move_group runs one trajectory at a time")

    def begin(self, request):
        now = self.rig.now
        trajectory = trajectory_from_msg(request.trajectory.joint_trajectory, Scara.JOINTS, now)
        if np.abs(trajectory.positions[0] - self.motion.positions_at(now)).max() > 0.01:
            raise InputError("the first point is not the current state")
        assert not trajectory.velocities[[0, -1]].any()
        waits = (trajectory.positions_at(now + 0.03) == trajectory.positions[0]).all()
        assert waits, "the controller would get it late, and jump"
        self.motion = trajectory.starting(trajectory.start + self.lag)
        return self.motion.end, self.result(1), True

    def _event(self, message):
        self.events.append(message.data)
        if message.data == "stop" and self.goal and len(self.events) > self.deaf_stops:
            self.halt(-7)

    def _grip(self, request, response):
        self.grips.append((self.rig.now, request.data))
        response.success = True
        return response

    def _get_parameters(self, request, response):
        if all(name in self.parameters for name in request.names):
            values = (Parameter(name, value=self.parameters[name]) for name in request.names)
            response.values = [value.get_parameter_value() for value in values]
        return response

    async def _get_scene(self, _request, response):
        if self.hangs:
            self._unanswered.append(never := Future())
            await never
        response.scene.world.collision_objects = self.scene
        return response

    def _apply_scene(self, request, response):
        assert request.scene.is_diff
        assert request.scene.robot_state.is_diff
        [item] = request.scene.world.collision_objects
        others = [other for other in self.scene if other.id != item.id]
        if item.operation == item.REMOVE:
            response.success, self.scene = others != self.scene, others
        elif item.header.frame_id == self.frame:
            response.success, self.scene = True, [*others, item]
        return response

    def _ik(self, request, response):
        self.calls.append("ik")
        ik = request.ik_request
        assert (ik.group_name, ik.ik_link_name) == ("arm", "tool")
        assert ik.pose_stamped.header.frame_id == "belt"
        assert ik.avoid_collisions
        place, q = ik.pose_stamped.pose.position, ik.pose_stamped.pose.orientation
        *tilt, yaw = (Rotation.from_quat([q.x, q.y, q.z, q.w]) * Scara.DOWN.inv()).as_rotvec()
        joints = Scara.solve(place.x, place.y, place.z, yaw) if np.allclose(tilt, 0) else None
        seed = ik.robot_state.joint_state.position
        if joints is not None:  # The wrist's turn is the one nearest to the seed
            joints[3] += math.tau * round((seed[3] - joints[3]) / math.tau)
        response.error_code.val = -31 if joints is None else self.codes["ik"]
        if response.error_code.val == 1:  # The whole robot's state, in an order of its own
            response.solution.joint_state.name = ["finger", *Scara.JOINTS[::-1]]
            response.solution.joint_state.position = [0.0, *joints[::-1]]
        return response

    def _plan(self, request, response):
        self.calls.append("plan")
        plan, answer = request.motion_plan_request, response.motion_plan_response
        self.asked.append((self.scene, plan.start_state.attached_collision_objects))
        goal = [constraint.position for constraint in plan.goal_constraints[0].joint_constraints]
        answer.error_code.val = -1 if self.mishaps else self.codes["plan"]
        self.mishaps = max(self.mishaps - 1, 0)
        answer.trajectory.joint_trajectory = self._path(plan, goal)
        return response

    def _line(self, request, response):
        assert request.max_step > 0
        self.calls.append("line")
        self.asked.append((self.scene, request.start_state.attached_collision_objects))
        if request.header.frame_id == "belt":
            response.error_code.val, response.fraction = self.codes["line"], self.clear
            return response
        assert request.header.frame_id == request.link_name
        [shift] = (waypoint.position for waypoint in request.waypoints)
        up = Scara.DOWN.apply([shift.x, shift.y, shift.z])[2] * self.fraction
        goal = np.add(request.start_state.joint_state.position, [0, 0, up, 0])
        response.error_code.val, response.fraction = self.codes["line"], self.fraction
        response.solution.joint_trajectory = self._path(request, goal)
        return response

    def _path(self, request, goal):
        assert request.start_state.is_diff
        ends = np.array([request.start_state.joint_state.position, goal])
        assert request.max_velocity_scaling_factor == 1
        cubic = Trajectory(0.0, np.array([0, self.path_seconds]), ends, 0 * ends)
        # MoveIt samples evenly, and adds the end, however soon that follows.
        times = np.append(np.arange(0, self.path_seconds + 1e-9, 0.01), self.path_seconds + 3e-7)
        positions, velocities = np.swapaxes([cubic.at(time)[1:] for time in times], 0, 1)
        path = Trajectory(0.0, times * self.timed, positions, velocities)
        return trajectory_to_msg(path, Scara.JOINTS)
