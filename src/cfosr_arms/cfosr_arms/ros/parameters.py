"""The parameters of the driver and of the mock gantry."""

import math
import re
from dataclasses import dataclass

from cfosr_allocator import Arm, InputError, Line
from cfosr_allocator.ros.parameters import line_from, parameter
from cfosr_allocator.support.errors import suggest
from cfosr_allocator.support.settings import Range, SettingError, Settings
from cfosr_arms.back_ends.naming import GANTRY_JOINTS
from cfosr_arms.driver.driver import arm_to_drive
from cfosr_arms.driver.monitors import Supervision

_CHOICES = {
    "back_end": ("trajectory_topic", "trajectory_action", "moveit"),
    "gripper": ("set_bool", "gripper_command", "parallel_gripper_command"),
}
_HELP = {key: f"{', '.join(known)}, or your own as module:Class" for key, known in _CHOICES.items()}
_ROS_NAME = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_JOINT_VALUE = Range(-1000, 1000)


def _check_name(key: str, name: str) -> None:
    if not _ROS_NAME.fullmatch(name):
        raise SettingError((key,), f"'{name}' is not a name that ROS allows")


@dataclass(frozen=True)
class ArmParameters(Settings):
    """Which arm a node is for."""

    line: str = parameter("", "Path of the line file")
    arm: str = parameter("", "The arm's name in the line file")
    hardware: str = parameter("", "Namespace of the arm's controllers; by default the arm's name")

    def read(self) -> tuple[Line, Arm]:
        """Return the line and the arm, or raise InputError."""
        line = line_from(self.line)
        try:
            return line, arm_to_drive(line, self.arm)
        except InputError as error:
            raise InputError(f"{self.line}: {error}") from None

    def _check(self) -> None:
        if self.hardware not in ("", "/"):
            _check_name("hardware", self.hardware)


@dataclass(frozen=True)
class DriverParameters(ArmParameters):
    """How an arm is connected. Names of topics and servers are relative to ``hardware``."""

    back_end: str = parameter("trajectory_topic", _HELP["back_end"])
    joints: tuple[str, ...] = parameter(GANTRY_JOINTS, "A gantry's x, y, z and yaw, or the group's")
    joint_states: str = parameter("joint_states", "Topic of the measured joint states")
    joint_tolerance: float = parameter(
        Supervision.joint_tolerance,
        "How far a joint may be off its path [m or rad]",
        Range(1e-4, 1),
    )
    tracking_lag: float = parameter(
        0.0, "How far the drives run behind; motions are sent this much earlier [s]", Range(0, 0.2)
    )
    max_lag: float = parameter(
        Supervision.max_lag,
        "How late or early the arm may be on its path outside the grip [s]",
        Range(0, 0.5),
    )
    follow_belt: bool = parameter(
        True, "Correct picks under way; the controller must take a new trajectory while it moves"
    )
    auto_home: bool = parameter(False, "Move home without a call to ~/home, after a start or fault")
    mock_hardware: bool = parameter(False, "The arm is a mock, so the line's zones may overlap")

    controller: str = parameter("arm_controller", "Name of the trajectory controller")
    home_joints: tuple[float, ...] = parameter(
        (0.0, 0.0, 0.0, 0.0), "Gantry: the joints' positions at home, tool up", _JOINT_VALUE
    )

    group: str = parameter("arm", "MoveIt: the planning group")
    tool_link: str = parameter("tool", "MoveIt: the link between the fingers")
    frame: str = parameter("belt", "MoveIt: the belt frame's name in TF")
    grip_height: float = parameter(
        0.0, "MoveIt: tool_link's height in a grip at the belt's surface [m]", Range(0, 3, "m")
    )
    tool_orientation: tuple[float, ...] = parameter(
        (0.0, 0.0, 0.0, 1.0), "MoveIt: the tool's quaternion x, y, z, w at yaw 0", Range(-1, 1)
    )
    belt_in_scene: bool = parameter(False, "MoveIt: keep the belt in the planning scene, as a box")
    planning_time: float = parameter(0.2, "MoveIt: allowed for each path [s]", Range(0.001, 30))
    max_joint_speed: float = parameter(
        3.0, "MoveIt: limit while moving with the belt [m/s or rad/s]", Range(0.01, 100)
    )

    gripper: str = parameter("set_bool", _HELP["gripper"])
    gripper_server: str = parameter(
        "", "By default gripper/close or gripper_controller/gripper_cmd"
    )
    gripper_timeout: float = parameter(
        Supervision.gripper_timeout,
        "How long after grip_time or release_time an answer may come [s]",
        Range(0, 10),
    )
    finger_joint: str = parameter("finger", "Actions: the gripper's joint")
    finger_open: float = parameter(0.16, "Actions: its position when fully open", _JOINT_VALUE)
    finger_closed: float = parameter(0.0, "Actions: its position when closed", _JOINT_VALUE)
    finger_effort: float = parameter(
        0.0, "Actions: the greatest effort; an effort-controlled gripper needs it", Range(0, 1e5)
    )
    finger_stalls: bool = parameter(True, "Actions: only a stall counts as a grip")

    def _check(self) -> None:
        super()._check()
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices and ":" not in value:
                raise SettingError((name,), f"unknown '{value}'; {suggest(value, choices)}")
        _check_name("joint_states", self.joint_states)
        _check_name("controller", self.controller)
        _check_name("gripper_server", self.gripper_server or "default")
        if not self.joints or len(set(self.joints)) < len(self.joints):
            raise SettingError(("joints",), "must name each joint once")
        fours = ("tool_orientation",) if self.back_end == "moveit" else ("joints", "home_joints")
        for name in fours:
            if len(getattr(self, name)) != 4:
                raise SettingError((name,), f"needs 4 values, not {len(getattr(self, name))}")
        if not math.isclose(math.hypot(*self.tool_orientation), 1, abs_tol=0.01):
            raise SettingError(("tool_orientation",), "must be a unit quaternion")
