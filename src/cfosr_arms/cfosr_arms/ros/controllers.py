"""The two ways to give joint_trajectory_controller a trajectory, and what it says of them."""

from collections.abc import Sequence
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from trajectory_msgs.msg import JointTrajectory

from cfosr_allocator import InputError
from cfosr_allocator.ros.mailbox import Mailbox
from cfosr_allocator.ros.names import RELIABLE, SENSOR, Topic
from cfosr_allocator.support.timestamps import rounded, seconds_of
from cfosr_arms.back_ends.answer import PENDING, SUCCEEDED, Answer
from cfosr_arms.back_ends.delivery import SAME_TIME, Progress
from cfosr_arms.motion.trajectory import Trajectory
from cfosr_arms.ros.calls import ActionCall, code_name, optional_type
from cfosr_arms.ros.convert import trajectory_to_msg

_STATES_KEPT = 50  # Those of a few steps, at up to 1 kHz


class TopicController:
    """The plain topic. It never answers, so a refusal shows only in the joint states."""

    def __init__(self, node: Node, controller: str, joints: Sequence[str]) -> None:
        self._joints = joints
        self._publisher = node.create_publisher(
            JointTrajectory, f"{controller}/joint_trajectory", RELIABLE
        )

    def absence(self) -> str:
        """See Controller."""
        heard = self._publisher.get_subscription_count()
        return "" if heard else f"nothing listens to {self._publisher.topic_name}"

    def send(self, trajectory: Trajectory) -> None:
        """See Controller."""
        self._publisher.publish(trajectory_to_msg(trajectory, self._joints))

    def answer(self) -> Answer:
        """See Controller."""
        return PENDING


class ActionController(ActionCall):
    """FollowJointTrajectory, which reports refusals and the controller's own tolerances."""

    def __init__(self, node: Node, controller: str, joints: Sequence[str]) -> None:
        self._joints = joints
        self._action = optional_type("control_msgs.action", "FollowJointTrajectory")
        super().__init__(node, self._action, f"{controller}/follow_joint_trajectory", _judge)

    def send(self, trajectory: Trajectory) -> None:
        """See Controller."""
        self.send_goal(self._action.Goal(trajectory=trajectory_to_msg(trajectory, self._joints)))


class ControllerStates:
    """The controller's own state, which tells when it took each trajectory."""

    def __init__(self, node: Node, controller: str) -> None:
        self._mailbox: Mailbox | None = None
        self._counts_time = False
        self._start = 0.0
        try:
            self._type = optional_type("control_msgs.msg", "JointTrajectoryControllerState")
        except InputError:
            return
        topic = Topic(f"{controller}/controller_state", self._type, SENSOR)
        self._mailbox = Mailbox(node, topic, _STATES_KEPT)

    def take(self) -> list[Progress]:
        """Return the latest cycle, and those since the last call if a trajectory began in them."""
        states = self._mailbox.take() if self._mailbox else []
        if not states:
            return []
        latest = self._read(states[-1])
        self._counts_time |= latest.start != latest.time
        if not self._counts_time:  # An older controller leaves its progress at zero
            return []
        is_same = abs(latest.start - self._start) <= SAME_TIME
        self._start = latest.start
        return [latest] if is_same else [self._read(state) for state in states]

    def _read(self, data: bytes) -> Progress:
        state = deserialize_message(data, self._type)
        time = seconds_of(state.header.stamp)
        return Progress(rounded(time), rounded(time - seconds_of(state.feedback.time_from_start)))


def _judge(response: Any) -> Answer:
    result = response.result
    if result.error_code != result.SUCCESSFUL:
        code = code_name(type(result), result.error_code)
        return Answer.failure(f"{code} {result.error_string}".strip())
    # Success is 0, so a goal that was cancelled carries that code too.
    if response.status != GoalStatus.STATUS_SUCCEEDED:
        return Answer.failure("the goal was cut short")
    return SUCCEEDED
