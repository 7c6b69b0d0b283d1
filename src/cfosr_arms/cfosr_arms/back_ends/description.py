"""The files that describe a robot to ros2_control, MoveIt and the driver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from cfosr_allocator import Arm, InputError, Line
from cfosr_allocator.model.rails import RAIL_SLACK
from cfosr_allocator.support.errors import suggest
from cfosr_allocator.support.files.text import read_text
from cfosr_arms.back_ends.naming import GANTRY_JOINTS
from cfosr_arms.motion.tool_paths import turn_accel

SHIPPED_ROBOTS = ("six_axis", "gantry")
ROBOT_HELP = f"a folder with a robot's files, or one of {', '.join(SHIPPED_ROBOTS)}"

_FILE_NAMES = {
    "urdf": "robot.urdf.xacro",
    "srdf": "robot.srdf",
    "controllers": "controllers.yaml",
    "move_group": "move_group.yaml",
    "driver": "driver.yaml",
    "line": "line.yaml",
    "limits": "joint_limits.yaml",
}
_LIMIT_KEYS = ("max_velocity", "max_acceleration")
_MAX_BYTES = 2**20

LimitParameters = dict[str, dict[str, float | bool]]


@dataclass(frozen=True)
class Robot:
    """The paths of a robot's files.

    Attributes:
        urdf: Its description, which may use the arguments of ``urdf_arguments``.
        srdf: Its planning group, and the links that may touch.
        controllers: The parameters of ros2_control.
        move_group: The parameters of MoveIt.
        driver: The parameters of its driver.
        line: The line file that it runs on, unless the user names another.
        limits: MoveIt's joint limits; None for the gantry, which has those of the line file.
    """

    urdf: Path
    srdf: Path
    controllers: Path
    move_group: Path
    driver: Path
    line: Path
    limits: Path | None = None

    def joint_limits(self, arm: Arm) -> LimitParameters:
        """Return each joint's limits as MoveIt's parameters, or raise InputError."""
        if self.limits is None:
            pairs = (arm.along, arm.across, arm.vertical, (arm.max_turn_rate, turn_accel(arm)))
            return {
                joint: _limited(*pair) for joint, pair in zip(GANTRY_JOINTS, pairs, strict=True)
            }
        return _read_limits(self.limits)

    def finger_parameters(self, arm: Arm) -> dict[str, float]:
        """Return what a driver must know of the gantry's jaws, which follow the line file."""
        if self.limits is None and arm.gripper:
            return {"finger_open": arm.gripper.opening / 2}
        return {}


def find_robot(name: str, share: Path) -> Robot:
    """Return the robot in a folder, or the shipped one of this name, or raise InputError.

    Args:
        name: The folder, or one of ``SHIPPED_ROBOTS``.
        share: The folder that holds this package's ``config`` and ``urdf``.
    """
    config = share / "config"
    if name == "gantry":
        others = ("gantry.srdf", "controllers.yaml", "move_group.yaml", "gantry_driver.yaml")
        paths = (config / file for file in (*others, "gantry_line.yaml"))
        return Robot(share / "urdf/gantry.urdf.xacro", *paths)
    folder = config / name if name in SHIPPED_ROBOTS else Path(name).expanduser().absolute()
    if not name or not folder.is_dir():
        raise InputError(f"{name or repr(name)}: no such folder; {suggest(name, SHIPPED_ROBOTS)}")
    if missing := [file for file in _FILE_NAMES.values() if not (folder / file).is_file()]:
        raise InputError(
            f"{folder}: it lacks {', '.join(missing)}; {config / 'six_axis'} is the template"
        )
    return Robot(**{field: folder / file for field, file in _FILE_NAMES.items()})


def urdf_arguments(line: Line, arm: Arm) -> dict[str, str]:
    """Return the xacro arguments that fit a robot to an arm of a line."""
    across = [0.0, line.belt.width, *(y for c in line.chutes_in_reach[arm.name] for y in c.y)]
    values = {
        "home_x": arm.home[0],
        "home_y": arm.home[1],
        "zone_start": arm.zone[0],
        "zone_end": arm.zone[1],
        "belt_width": line.belt.width,
        "lift": arm.lift,
        "max_speed": arm.max_speed,
        "max_accel": arm.max_accel,
        "max_turn_rate": arm.max_turn_rate,
        "x_speed": arm.along.speed,
        "x_accel": arm.along.accel,
        "y_speed": arm.across.speed,
        "z_speed": arm.vertical.speed,
        "reach_from_y": min(across),
        "reach_to_y": max(across),
    }
    rail = line.rails[arm.name]
    if math.isfinite(rail.end):
        values |= {"rail_start": rail.start - RAIL_SLACK, "rail_end": rail.end + RAIL_SLACK}
    if arm.gripper:
        values["opening"] = arm.gripper.opening
        values["finger_thickness"], values["finger_width"] = arm.gripper.finger
        values["finger_length"] = arm.lift  # No body that the arm passes over is taller
    return {name: str(value) for name, value in values.items()}


def brakes(limits: LimitParameters) -> dict[str, object]:
    """Return the controller's constraints that let a cancelled goal end without a jolt.

    The switch does nothing unless every joint has its deceleration, so both are set here.
    """
    joints = {
        joint: {"max_deceleration_on_cancel": values["max_acceleration"]}
        for joint, values in limits.items()
    }
    return {"decelerate_on_cancel": True, **joints}


def _limited(speed: float, accel: float) -> dict[str, float | bool]:
    return {
        "has_velocity_limits": True,
        "max_velocity": float(speed),
        "has_acceleration_limits": True,
        "max_acceleration": float(accel),
    }


def _read_limits(path: Path) -> LimitParameters:
    try:
        document = yaml.safe_load(read_text(path, _MAX_BYTES))
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None
    joints = document.get("joint_limits") if isinstance(document, Mapping) else None
    if not joints or not isinstance(joints, Mapping):
        raise InputError(f"{path}: it has no section `joint_limits` with an entry for each joint")
    limits = {}
    for joint, entry in joints.items():
        given = dict(entry) if isinstance(entry, Mapping) else {}
        for key in _LIMIT_KEYS:
            value: Any = given.get(key)
            if type(value) not in (int, float) or not 0 < value < float("inf"):
                raise InputError(
                    f"{path}: joint_limits.{joint}.{key}: must be a number above 0, not {value!r}"
                )
        # ROS takes no whole number for a float.
        others = {key: float(v) if type(v) is int else v for key, v in given.items()}
        limits[str(joint)] = others | _limited(*(given[key] for key in _LIMIT_KEYS))
    return limits


def check_new_line(path: str) -> None:
    """Raise InputError unless a measurement can write this line file without replacing one."""
    if not path:
        raise InputError("parameter out: give the path of the new line file")
    if Path(path).expanduser().exists():
        raise InputError(f"{path}: exists already; give a new name for the measured line file")
