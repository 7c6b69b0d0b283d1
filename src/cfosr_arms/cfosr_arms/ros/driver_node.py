"""One arm's driver as a node. It runs in the belt's namespace, beside the allocator."""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from cfosr_interfaces import msg
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from cfosr_allocator import Assignment, InputError, Orders, Outcome, PickReport
from cfosr_allocator.ros import convert, names
from cfosr_allocator.ros.clocks import Alarm, node_timer, now_of
from cfosr_allocator.ros.diagnostics import (
    ERROR,
    OK,
    WARN,
    Incidents,
    Input,
    publish_diagnostics,
    status,
)
from cfosr_allocator.ros.mailbox import PolledInput
from cfosr_allocator.ros.parameters import declare, report_strangers
from cfosr_allocator.ros.runner import run_node
from cfosr_arms.back_ends.naming import ros_name
from cfosr_arms.driver.driver import STEP, Driver, check_apart, state_period
from cfosr_arms.driver.monitors import Supervision
from cfosr_arms.driver.statistics import Statistics
from cfosr_arms.ros.connect import connect_back_end, connect_gripper, under
from cfosr_arms.ros.convert import joints_from_msg
from cfosr_arms.ros.parameters import DriverParameters

_JOINT_STATES_KEPT = 20  # Those of one step, at up to 1 kHz


class DriverNode(Node):
    """Connects a driver to the line's topics and to one arm."""

    def __init__(self, **options: Any) -> None:
        super().__init__("driver", **options)
        settings = declare(self, DriverParameters, more_to_come=True)
        line, arm = settings.read()
        if not settings.mock_hardware:
            try:
                check_apart(line)
            except InputError as error:
                raise InputError(f"{settings.line}: {error}") from None
        settings = replace(settings, hardware=settings.hardware or ros_name(line, arm))
        if line.command_latency == 0:
            self.get_logger().warning(
                f"{settings.line} has no command_latency, so assignments will come too late"
            )
        self._name, self._joints = arm.name, settings.joints
        self._worker = ThreadPoolExecutor(1)
        self._statistics = Statistics()
        self._failures = Incidents(self)
        self._fault = ""
        self._heard_joints = False
        limits = Supervision(
            settings.joint_tolerance, settings.max_lag, settings.gripper_timeout, settings.auto_home
        )
        back_end = connect_back_end(self, settings, line, arm, self._worker)
        gripper = connect_gripper(self, settings, arm)
        report_strangers(self)  # A back end or a gripper of the user's may have parameters too
        self._driver = Driver(line, arm, back_end, gripper, limits, self._on_report)

        joints_name = under(settings.hardware, settings.joint_states)
        joints = names.Topic(joints_name, JointState, names.SENSOR)
        self._orders = Input(self, names.ASSIGNMENTS, self._on_orders)
        self.sensors = (
            PolledInput(self, names.BELT, self._on_belt, depth=1),
            PolledInput(self, joints, self._on_joints, _JOINT_STATES_KEPT),
        )
        self._states = names.ROBOT_STATES.publisher(self)
        self.create_service(Trigger, "~/home", self._on_home)
        self._gripper_alarm = Alarm(self, self._step)
        node_timer(self, STEP, self._step)
        node_timer(self, state_period(line), self._publish_state)
        publish_diagnostics(self, self._statuses, hardware=arm.name)

    def close(self) -> None:
        """Drop the plans that wait. A trajectory that is under way runs on to its drop."""
        self._worker.shutdown(cancel_futures=True)

    def _on_orders(self, message: msg.AssignmentArray) -> None:
        jobs = []
        for job in message.assignments:
            if job.arm == self._name:
                with self._orders.tolerating():
                    jobs.append(convert.assignment_from_msg(job))
        if jobs or message.withdrawn:
            self._driver.obey(Orders(tuple(jobs), tuple(message.withdrawn)), self._catch_up())

    def _on_belt(self, message: msg.BeltState) -> None:
        self._driver.follow(convert.belt_from_msg(message))

    def _on_joints(self, message: JointState) -> None:
        # Others may share the topic. But until our joints appear, say which ones it carries.
        if self._heard_joints and set(self._joints).isdisjoint(message.name):
            return
        self._driver.hear(joints_from_msg(message, self._joints))
        self._heard_joints = True

    def _on_home(self, _request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.message = self._driver.go_home(now_of(self))
        response.success = not response.message
        return response

    def _catch_up(self) -> float:
        """Give the driver the latest measurements, and return the time."""
        for sensor in self.sensors:
            sensor.poll()
        return now_of(self)

    def _step(self) -> None:
        now = self._catch_up()
        self._driver.step(now)
        if (wait := self._driver.next_deadline - now) < STEP:
            self._gripper_alarm.set(wait)
        if self._driver.fault != self._fault:
            self._fault = self._driver.fault
            self.get_logger().info(f"takes no work: {self._fault}" if self._fault else "ready")

    def _on_report(self, job: Assignment, report: PickReport) -> None:
        self._statistics.add(job, report)
        if report.outcome is Outcome.PICKED:
            self.get_logger().info(f"picked {job.object.kind} {job.object.id}")
        elif report.outcome is not Outcome.WITHDRAWN:
            self._failures.note(f"{report.outcome} {job.object.id}: {report.detail}")

    def _publish_state(self) -> None:
        now = now_of(self)
        self._states.publish(convert.arms_to_msg([self._driver.state(now)], now))

    def _statuses(self) -> list[DiagnosticStatus]:
        level, message = OK, "ready"
        if self._driver.fault:
            level, message = ERROR, self._driver.fault
        elif self._failures.is_recent:
            level, message = WARN, self._failures.last
        return [
            status(level, f"arm {self._name}", message, self._statistics.figures()),
            *(source.status() for source in (self._orders, *self.sensors)),
        ]


def main() -> int:
    """Run the node."""
    return run_node(DriverNode)


if __name__ == "__main__":
    sys.exit(main())
