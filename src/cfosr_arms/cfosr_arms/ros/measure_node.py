"""Measures a MoveIt arm's times, and writes a line file with the settings that fit them.

ros2 run cfosr_arms measure --ros-args --params-file driver.yaml -p line:=line.yaml -p out:=new.yaml
"""

import math
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

from cfosr_allocator import InputError, write_line
from cfosr_allocator.ros.clocks import wall_timer
from cfosr_allocator.ros.parameters import declare, parameter
from cfosr_allocator.ros.runner import run_node
from cfosr_arms.back_ends.arm_times import ArmTimes, measure_times
from cfosr_arms.back_ends.description import check_new_line
from cfosr_arms.back_ends.interfaces import REACTION
from cfosr_arms.back_ends.jointed_plans import JointedPlans
from cfosr_arms.back_ends.naming import ros_name
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.trajectory import Array
from cfosr_arms.ros.connect import connect_planner, under
from cfosr_arms.ros.convert import in_order
from cfosr_arms.ros.parameters import DriverParameters

_PERIOD = 0.2  # [s]
_REMINDER = 10.0  # [s] Between two messages of what it waits for
_BUSY_HOST = 1.5  # Planning takes this much longer beside a running line
_FITTED = ("max_speed", "max_accel", "max_turn_rate", "margin")


@dataclass(frozen=True)
class Parameters(DriverParameters):
    """Those of the arm's driver, so that its file serves here too."""

    out: str = parameter("", "Path of the new line file")
    only_margin: bool = parameter(False, "Keep the arm's max_speed, max_accel and max_turn_rate")


class MeasureNode(Node):
    """Only plans: the arm does not move. It has to stand in the posture that it has at home."""

    def __init__(self, **options: Any) -> None:
        super().__init__("measure", **options)
        settings = declare(self, Parameters)
        self._line, self._arm = settings.read()
        check_new_line(settings.out)
        hardware = settings.hardware or ros_name(self._line, self._arm)
        self._settings = settings = replace(settings, hardware=hardware)
        self._planner = connect_planner(self, settings, self._line, self._arm)
        self._worker = ThreadPoolExecutor(1)
        self._measuring: Future[ArmTimes] | None = None
        self._joints: Array | None = None
        topic = self.resolve_topic_name(under(hardware, settings.joint_states))
        self._no_joints = f"nothing publishes {topic}"
        self.create_subscription(JointState, topic, self._on_joints, qos_profile_sensor_data)
        wall_timer(self, _PERIOD, self._on_timer)
        self.done = False

    def close(self) -> None:
        """End a measurement that is under way."""
        self._planner.close()
        self._worker.shutdown()

    def _on_joints(self, message: JointState) -> None:
        try:
            self._joints = in_order(self._settings.joints, message.name, message.position)
        except InputError as error:
            self._no_joints = f"{self._settings.joint_states}: {error}"

    def _on_timer(self) -> None:
        if self._measuring is None:
            if self._joints is None or self._planner.absence():
                missing = self._planner.absence() or self._no_joints
                self.get_logger().info(f"waiting: {missing}", throttle_duration_sec=_REMINDER)
            else:
                self.get_logger().info("planning picks all over the zone; the arm does not move")
                self._measuring = self._worker.submit(self._measure, self._joints)
        elif self._measuring.done() and not self.done:
            self._write(self._measuring.result())
            self.done = True

    def _measure(self, joints: Array) -> ArmTimes:
        try:
            speed = self._settings.max_joint_speed
            plans = JointedPlans(self._line, self._arm, self._planner, joints, speed)
        except UnreachableError as error:
            raise InputError(str(error)) from None
        return measure_times(
            plans,
            time.monotonic,
            follows_belt=self._settings.follow_belt,
            only_margin=self._settings.only_margin,
        )

    def _write(self, times: ArmTimes) -> None:
        line, arm, out = self._line, times.arm, self._settings.out
        needed = _BUSY_HOST * times.planning + self._settings.tracking_lag + REACTION
        # Never less than before, which may be what another arm needs.
        latency = max(math.ceil(needed * 20) / 20, line.command_latency)
        arms = tuple(arm if other.name == arm.name else other for other in line.arms)
        summary = (
            f"{arm.name}: {times.picks} picks take {times.cycle:.2f} s on average, "
            f"and the allocator will allow {times.planned_cycle:.2f} s.\n"
            f"The longest planning took {times.planning:.2f} s."
        )
        check_new_line(out)
        write_line(
            replace(line, arms=arms, command_latency=latency), Path(out).expanduser(), summary
        )
        changes = [(key, getattr(self._arm, key), getattr(arm, key)) for key in _FITTED]
        changes.append(("command_latency", line.command_latency, latency))
        table = [f"  {key}: {new:g} (was {old:g})" for key, old, new in changes]
        if arm.overlap_moves != self._arm.overlap_moves:
            table.append("  overlap_moves: false (was true)")
        if arm.axes != self._arm.axes:
            table.append("  axes: left out, for the fit holds for every axis")
        print(summary, *table, f"Wrote {out}", sep="\n", flush=True)


def main() -> int:
    """Run the node."""
    return run_node(MeasureNode)


if __name__ == "__main__":
    sys.exit(main())
