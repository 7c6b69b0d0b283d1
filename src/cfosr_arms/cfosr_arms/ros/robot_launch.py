"""The nodes that the launch files start for one robot: ros2_control, and MoveIt if it is wanted."""

import os
from pathlib import Path, PurePosixPath
from typing import Any

import xacro
from ament_index_python import PackageNotFoundError, get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from cfosr_allocator import Arm, InputError, Line, read_line
from cfosr_allocator.support.files.text import read_text
from cfosr_arms.back_ends.description import ROBOT_HELP, Robot, brakes, find_robot, urdf_arguments
from cfosr_arms.back_ends.naming import ros_name
from cfosr_arms.driver.driver import arm_to_drive, check_apart
from cfosr_arms.ros.restarts import restart_on_crash
from launch import LaunchContext, LaunchDescription

_LINE_HELP = "a line file, or the name of a line of cfosr_bringup; left out, the robot's own"
_ARM_HELP = "the arm's name in the line file, if that has several"

_CONTROLLERS = ["joint_state_broadcaster", "arm_controller", "gripper_controller"]
_MAX_BYTES = 2**24
_ERRORS_ONLY = ["--log-level", "error"]  # Else move_group prints 21 lines for each pick
_RESTART_DELAY = 2.0  # [s]
_SPAWNER_SECONDS = "120"  # A busy host takes long to start the manager, and to switch controllers
_CALL_SECONDS = (
    "20"  # DDS may lose the first answer to a new client, and the spawner then asks again
)

# Humble names the plugin and the adapters differently, and times the path in a request adapter.
_HUMBLE_ADAPTERS = ("AddTimeOptimalParameterization", "FixStartStateBounds")
_HUMBLE_OMPL = {
    "planning_plugin": "ompl_interface/OMPLPlanner",
    "request_adapters": " ".join(
        f"default_planner_request_adapters/{name}" for name in _HUMBLE_ADAPTERS
    ),
    "resample_dt": 0.03,
}


def one_arm_launch(share: Path, robot: str = "") -> LaunchDescription:
    """Describe the launch of one arm: of this robot, or else of the one that an argument names."""

    def switch(name: str, default: bool, description: str) -> DeclareLaunchArgument:
        choices = ["true", "false"]
        return _argument(name, str(default).lower(), description, choices=choices)

    def nodes(context: LaunchContext) -> list[Node]:
        given = context.launch_configurations
        if (given["mock_components"] == "true") == bool(given["hardware_plugin"]):
            raise InputError(
                "give a hardware_plugin together with mock_components:=false, or neither"
            )
        files = find_robot(robot or given["robot"], share)
        path = _line_path(given["line"], files)
        is_mock = not given["hardware_plugin"]
        line, arm = _chosen_arm(path, given["arm"], mock=is_mock)
        started = robot_nodes(
            context,
            files,
            line,
            arm,
            namespace=given["namespace"],
            moveit=given["moveit"] == "true",
            use_sim_time=given["use_sim_time"] == "true",
            hardware_plugin=given["hardware_plugin"] or None,
        )
        if given["gripper_service"] == "true":
            namespace = _namespace_of(given["namespace"], line, arm)
            started.append(_gripper_service(files, path, arm, namespace, mock=is_mock))
        return started

    return LaunchDescription(
        [
            *([] if robot else [_argument("robot", "six_axis", ROBOT_HELP)]),
            _argument("line", "", _LINE_HELP),
            _argument("arm", "", _ARM_HELP),
            _argument("namespace", "", "the ROS namespace of this belt"),
            _argument("hardware_plugin", "", "your drives' ros2_control plugin"),
            switch("mock_components", True, "use ros2_control's mock instead of the drives"),
            switch("moveit", not robot, "start a move_group too"),
            switch("gripper_service", True, "serve a driver's default gripper"),
            switch("use_sim_time", False, "follow /clock"),
            OpaqueFunction(function=nodes),
        ]
    )


def _argument(name: str, default: str, description: str, **options: Any) -> DeclareLaunchArgument:
    """Declare a launch argument."""
    return DeclareLaunchArgument(name, default_value=default, description=description, **options)


def _chosen_arm(path: str, name: str, *, mock: bool) -> tuple[Line, Arm]:
    """Return a line and its arm of this name, which a line of one arm need not be given."""
    line = read_line(path)
    try:
        if not mock:
            check_apart(line)
        return line, arm_to_drive(line, name or (line.arms[0].name if len(line.arms) == 1 else ""))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _line_path(name: str, robot: Robot) -> str:
    """Return the path that an argument ``line`` stands for: see _LINE_HELP."""
    if not name:
        return str(robot.line)
    path, share = Path(name).expanduser(), _share("cfosr_bringup")
    if share and not path.is_file() and (shipped := share / f"lines/{name}.yaml").is_file():
        return str(shipped)
    return str(path)


def arms_share() -> Path:
    """Return the installed folder with this package's ``config`` and ``urdf``."""
    return Path(get_package_share_directory("cfosr_arms"))


def gripper_kind() -> str:
    """Return the driver's ``gripper`` for the gripper controller that is installed."""
    has_parallel = _share("parallel_gripper_controller") or not _share("gripper_controllers")
    return "parallel_gripper_command" if has_parallel else "gripper_command"


def robot_nodes(  # noqa: PLR0913
    context: LaunchContext,
    robot: Robot,
    line: Line,
    arm: Arm,
    *,
    namespace: str,
    frames_under: str = "",
    moveit: bool = True,
    use_sim_time: bool = False,
    hardware_plugin: str | None = None,
) -> list[Node]:
    """Return a robot's nodes, or raise InputError.

    Args:
        context: The launch's context, which knows of any pushed namespace.
        robot: Its files.
        line: The line that it stands at.
        arm: Its entry in that line.
        namespace: The nodes go below it, in a namespace of the arm's name.
        frames_under: Its frames in TF go below this, likewise.
        moveit: Whether to start a move_group too.
        use_sim_time: Whether the nodes follow /clock.
        hardware_plugin: The ros2_control plugin of its drives, or None for the mock.
    """
    namespace = _namespace_of(namespace, line, arm)
    pushed = context.launch_configurations.get("ros_namespace", "")
    frames = f"{PurePosixPath(pushed, frames_under, ros_name(line, arm))}/".lstrip("/")
    description = {"robot_description": _text(_urdf(robot, line, arm, hardware_plugin))}
    limits = robot.joint_limits(arm)

    def node(package: str, executable: str, *parameters: object, **options: Any) -> Node:
        return Node(
            package=package,
            executable=executable,
            namespace=namespace,
            parameters=[*parameters, {"use_sim_time": use_sim_time}],
            output="screen",
            **options,
        )

    # The manager hands its parameter files on to the controllers.
    control: list[object] = [robot.controllers, {"constraints": brakes(limits)}]
    if gripper_kind() == "gripper_command":
        control.append({"gripper_controller.type": "position_controllers/GripperActionController"})
    planning: list[object] = [robot.move_group, description]
    patience = ["--controller-manager-timeout", _SPAWNER_SECONDS]
    if os.environ.get("ROS_DISTRO") == "humble":
        control.append(description)  # Later releases read it from the topic
        planning.append({"ompl": _HUMBLE_OMPL})
    else:
        patience += ["--switch-timeout", _SPAWNER_SECONDS]
        patience += ["--service-call-timeout", _CALL_SECONDS]
    mount = ["--frame-id", line.camera.belt_frame, "--child-frame-id", f"{frames}belt"]
    nodes = [
        node(
            "robot_state_publisher", "robot_state_publisher", description, {"frame_prefix": frames}
        ),
        node("tf2_ros", "static_transform_publisher", arguments=mount),
        node("controller_manager", "ros2_control_node", *control),
        node("controller_manager", "spawner", arguments=[*_CONTROLLERS, *patience]),
    ]
    if moveit:
        model = {
            "robot_description_semantic": _text(read_text(robot.srdf, _MAX_BYTES)),
            "robot_description_planning": {"joint_limits": limits},
        }
        options = {"ros_arguments": _ERRORS_ONLY, **restart_on_crash("move_group", _RESTART_DELAY)}
        nodes.append(node("moveit_ros_move_group", "move_group", *planning, model, **options))
    return nodes


def _namespace_of(parent: str, line: Line, arm: Arm) -> str:
    return str(PurePosixPath(parent, ros_name(line, arm)))


def _gripper_service(robot: Robot, line_path: str, arm: Arm, namespace: str, *, mock: bool) -> Node:
    wiring = {"gripper": gripper_kind(), "gripper_server": ""}
    jaws = {"line": _text(line_path), "arm": _text(arm.name), **robot.finger_parameters(arm)}
    unreal = {"finger_stalls": False} if mock else {}  # The mock's fingers meet no object
    return Node(
        package="cfosr_arms",
        executable="gripper_service",
        namespace=namespace,
        parameters=[robot.driver, wiring | unreal, jaws],
        output="screen",
        **restart_on_crash("gripper_service", _RESTART_DELAY),
    )


def _urdf(robot: Robot, line: Line, arm: Arm, hardware_plugin: str | None) -> str:
    hardware = {
        "mock_components": "true" if hardware_plugin is None else "false",
        "hardware_plugin": hardware_plugin or "",
    }
    try:
        document = xacro.process_file(
            str(robot.urdf), mappings=urdf_arguments(line, arm) | hardware
        )
    except Exception as error:  # noqa: BLE001 - xacro passes on whatever its parser raises
        raise InputError(f"{robot.urdf}: {' '.join(str(error).split())}") from None
    plugins = [
        plugin.firstChild.data.strip()
        for system in document.getElementsByTagName("ros2_control")
        for plugin in system.getElementsByTagName("plugin")
        if plugin.firstChild and plugin.parentNode.tagName == "hardware"
    ]
    real = [plugin for plugin in plugins if not plugin.startswith("mock_components/")]
    if hardware_plugin is None and real:  # A trial must never move a real arm
        raise InputError(
            f"{robot.urdf}: it loads {real[0]} although its argument mock_components is true"
        )
    return str(document.toxml())


def _text(value: str) -> ParameterValue:
    return ParameterValue(value, value_type=str)


def _share(package: str) -> Path | None:
    try:
        return Path(get_package_share_directory(package))
    except (PackageNotFoundError, OSError):
        return None
