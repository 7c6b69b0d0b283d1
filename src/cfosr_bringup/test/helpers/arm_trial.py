"""Listens to a line of one arm, and measures its arm with none of the driver's code."""

import contextlib
import time

import numpy as np
import rclpy
from control_msgs.msg import JointTrajectoryControllerState as ControllerState
from controller_manager_msgs.srv import SwitchController
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState

from cfosr_allocator import ArmStatus, Outcome
from cfosr_allocator.ros import convert, names
from cfosr_allocator.support.timestamps import stamp_of
from true_picks import TruePicks

PATIENCE = 300
_KEPT = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)  # While a test is held up
_LONGEST_GAP = 0.2  # [s] Between two joint states, or the tool's path is not known
_WINDOW = 0.02  # [s] One command is kept of each


class Trial:
    """What was heard so far: the orders, the reports, the joints and the belt's true travel."""

    def __init__(self, robot, node, executor, polled, hardware):
        self.robot, self.state, self.orders, self.reports = robot, None, {}, {}
        self._executor, self._joints, self._travels, self._commands = executor, [], [], []
        self.node = node
        for topic, callback in (
            (names.ASSIGNMENTS, self._on_orders),
            (names.ROBOT_STATES, self._on_states),
        ):
            node.create_subscription(topic.type, topic.name, callback, topic.qos)
        # No executor waits on these: it would fall behind, for it takes one message at a time.
        states, commands = f"{hardware}/joint_states", f"{hardware}/arm_controller/controller_state"
        self._streams = (
            (polled.create_subscription(JointState, states, print, _KEPT), self._joints),
            (polled.create_subscription(JointState, "encoder", print, _KEPT), self._travels),
            (polled.create_subscription(ControllerState, commands, print, 1), self._commands),
        )
        manager = f"{hardware}/controller_manager"
        self._switch = node.create_client(SwitchController, f"{manager}/switch_controller")

    def until(self, condition, *commands):
        """Listen until a condition holds. The commands must run on, with no traceback."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            text = "".join(command.so_far() for command in commands)
            assert time.monotonic() < deadline, text
            assert "Traceback" not in text, text
            assert all(command.process.poll() is None for command in commands), text
            self._executor.spin_once(timeout_sec=_WINDOW)
            for subscription, heard in self._streams:
                with subscription.handle:
                    while taken := subscription.handle.take_message(subscription.msg_type, False):
                        heard.append(taken[0])

    @property
    def has_joints(self):
        return bool(self._joints)

    def is_faulty(self):
        return self.state.status is ArmStatus.FAULT

    def depth(self):
        """Return how far down the tool is, as a share of the lift."""
        state = self._joints[-1]
        joints = [state.position[state.name.index(name)] for name in self.robot.joints]
        return (self.robot.origin[2] - self.robot.tool(joints)[0][2]) / self.robot.arm.lift

    def interrupt_controller(self):
        """Switch the arm's controller off, which aborts its goal, and on again."""
        for field in ("deactivate_controllers", "activate_controllers"):
            request = SwitchController.Request(strictness=SwitchController.Request.STRICT)
            setattr(request, field, ["arm_controller"])
            self.until((call := self._switch.call_async(request)).done)
            assert call.result().ok

    @property
    def picked(self):
        return [report for report in self.reports.values() if report.outcome is Outcome.PICKED]

    @property
    def failed(self):
        return [report for report in self.reports.values() if report.outcome is not Outcome.PICKED]

    def cycles(self):
        """Return the mean seconds of a pick, as the allocator ordered it and as the arm took."""
        heard = (report for report in self.picked if report.assignment_id in self.orders)
        pairs = [(self.orders[report.assignment_id], report) for report in heard]
        return np.mean([[pick.free - pick.depart for pick in pair] for pair in pairs], axis=0)

    def truth(self, objects):
        """Return what the arm has truly done so far."""
        return TruePicks(self.robot, objects, self._motion(), self._belt())

    def command_peaks(self):
        """Return the greatest shares of a joint's speed and acceleration limit that were commanded.

        The third figure is the greatest step [m or rad] that the commanded speeds do not explain.
        """
        states = list(
            {round(stamp_of(state) / _WINDOW): state for state in self._commands}.values()
        )
        assert states[0].joint_names == self.robot.joints
        spans = np.diff([stamp_of(state) for state in states])[:, None]
        places = np.array([state.reference.positions for state in states])
        speeds = np.array([state.reference.velocities for state in states])
        steps = np.abs(np.diff(places, axis=0) - spans * (speeds[1:] + speeds[:-1]) / 2)
        limits = self.robot.limits
        accels = np.diff(speeds, axis=0) / spans
        unexplained = steps - limits.accel * spans**2 / 4
        return (
            (abs(speeds) / limits.speed).max(),
            (abs(accels) / limits.accel).max(),
            unexplained.max(),
        )

    def belt_speeds(self):
        """Return the belt's true speed [m/s] at each pick's meeting."""
        around = np.add.outer([report.meet for report in self.picked], [-0.1, 0.1])
        return np.diff(np.interp(around, *self._belt()))[:, 0] / 0.2

    def _belt(self):
        return np.array(
            [(stamp_of(message), *message.position) for message in self._travels]
        ).T.copy()

    def _motion(self):
        rows = [dict(zip(state.name, state.position, strict=True)) for state in self._joints]
        joints = [[row[name] for name in self.robot.joints] for row in rows]
        gaps = [2 * row["finger"] for row in rows]
        times = [stamp_of(state) for state in self._joints]
        assert np.diff(times).max() < _LONGEST_GAP, "joint states were lost"
        return np.array(times), np.array(joints), np.array(gaps)

    def _on_orders(self, message):
        for job in map(convert.assignment_from_msg, message.assignments):
            self.orders.setdefault(job.id, job)

    def _on_states(self, message):
        self.state = convert.arm_from_msg(message.robots[0], stamp_of(message))
        self.reports.update((report.assignment_id, report) for report in self.state.reports)


@contextlib.contextmanager
def listening(robot, namespace, hardware):
    """Give a Trial for a model of jointed_cases, whose controllers are under ``hardware``."""
    context = rclpy.Context()
    context.init(args=[])
    node = rclpy.create_node("trial", namespace=namespace, context=context)
    polled = rclpy.create_node("trial_streams", namespace=namespace, context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    try:
        yield Trial(robot, node, executor, polled, hardware)
    finally:
        node.destroy_node()
        polled.destroy_node()
        context.shutdown()
