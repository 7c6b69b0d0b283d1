"""A mock gantry as a node. It serves a driver that has the default parameters."""

import sys
from typing import Any

from cfosr_interfaces import msg
from cfosr_interfaces.srv import OpenTo
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool
from trajectory_msgs.msg import JointTrajectory

from cfosr_allocator import InputError
from cfosr_allocator.ros import convert, names
from cfosr_allocator.ros.clocks import node_timer, now_of
from cfosr_allocator.ros.diagnostics import OK, WARN, Incidents, Input, publish_diagnostics, status
from cfosr_allocator.ros.mailbox import PolledInput
from cfosr_allocator.ros.parameters import declare
from cfosr_allocator.ros.runner import run_node
from cfosr_arms.back_ends.mock_gantry import MockGantry
from cfosr_arms.back_ends.naming import GANTRY_JOINTS, ros_name
from cfosr_arms.ros.convert import joints_to_msg, trajectory_from_msg
from cfosr_arms.ros.parameters import ArmParameters

_STATE_PERIOD = 0.02  # [s]


class MockGantryNode(Node):
    """Stands in for a trajectory controller, a joint state broadcaster and a gripper."""

    def __init__(self, **options: Any) -> None:
        super().__init__("mock_gantry", **options)
        settings = declare(self, ArmParameters)
        line, arm = settings.read()
        self.gantry = MockGantry(line, arm)
        self.refusals = Incidents(self)
        hardware = (settings.hardware or ros_name(line, arm)).rstrip("/")
        self._states = self.create_publisher(JointState, f"{hardware}/joint_states", names.RELIABLE)
        self.create_subscription(
            JointTrajectory,
            f"{hardware}/arm_controller/joint_trajectory",
            self._on_trajectory,
            names.RELIABLE,
        )
        self.create_service(SetBool, f"{hardware}/gripper/close", self._on_grip)
        self.create_service(OpenTo, f"{hardware}/gripper/open_to", self._on_open_to)
        Input(self, names.OBJECTS, self._on_objects)
        self.sensors = (PolledInput(self, names.BELT, self._on_belt, depth=1),)
        node_timer(self, _STATE_PERIOD, self._publish_state)
        publish_diagnostics(self, self._statuses, hardware=arm.name)

    def _on_trajectory(self, message: JointTrajectory) -> None:
        now = now_of(self)
        try:
            self.gantry.execute(trajectory_from_msg(message, GANTRY_JOINTS, now), now)
        except InputError as error:
            self.refusals.note(f"refused a trajectory: {error}")

    def _on_grip(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        for sensor in self.sensors:
            sensor.poll()
        if not request.data:
            self.gantry.open()
        response.success = not request.data or self.gantry.close(now_of(self))
        response.message = "" if response.success else self.gantry.failure
        return response

    def _on_open_to(self, request: OpenTo.Request, response: OpenTo.Response) -> OpenTo.Response:
        try:
            self.gantry.open_to(request.gap)
        except InputError as error:
            response.message = str(error)
            self.refusals.note(f"refused to open: {error}")
        response.success = not response.message
        return response

    def _on_belt(self, message: msg.BeltState) -> None:
        self.gantry.follow(convert.belt_from_msg(message))

    def _on_objects(self, message: msg.ForeignObjectArray) -> None:
        self.gantry.see([convert.object_from_msg(item) for item in message.objects])

    def _publish_state(self) -> None:
        self._states.publish(joints_to_msg(self.gantry.at(now_of(self)), GANTRY_JOINTS))

    def _statuses(self) -> list[DiagnosticStatus]:
        level, message = (WARN, self.refusals.last) if self.refusals.is_recent else (OK, "ok")
        return [status(level, "mock gantry", message, {"refused": self.refusals.count})]


def main() -> int:
    """Run the node."""
    return run_node(MockGantryNode)


if __name__ == "__main__":
    sys.exit(main())
