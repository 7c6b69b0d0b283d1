"""A whole line whose arms are ros2_control's mock with MoveIt, which moveit.launch.py starts."""

import argparse
from typing import Any, NamedTuple

from cfosr_allocator import Arm, InputError, Line, read_line
from cfosr_arms.back_ends.description import ROBOT_HELP, Robot, check_new_line
from cfosr_arms.back_ends.jointed_plans import check_plannable
from cfosr_arms.back_ends.naming import ros_name
from cfosr_bringup import options
from cfosr_bringup.graphs.params_file import check_params_file
from cfosr_bringup.graphs.platform import PLATFORM_OPTIONS, Process, platform
from cfosr_bringup.options import Option

_REPLACED = ("line", "flow", "mock_hardware")

MOVEIT_OPTIONS = (
    Option("robot", "six_axis", ROBOT_HELP),
    Option(
        "line",
        "",
        f"{options.LINE.description}; left out, the robot's own",
        lambda text: text and options.LINE.parse(text),
    ),
    options.FLOW,
    Option("measure", "", "a new line file: measure an arm's times into it, and run no line"),
    Option("arm", "", "for measure: the arm's name, if the line has several"),
    *(option for option in PLATFORM_OPTIONS if option.name not in _REPLACED),
)

# Whatever the robot's driver.yaml says of its real hardware, a trial must reach only the mock.
_MOCK_WIRING = {
    "back_end": "moveit",
    "controller": "arm_controller",
    "joint_states": "joint_states",
    "gripper_server": "",
    "finger_stalls": False,  # The mock's fingers meet no object
}


class MoveItLine(NamedTuple):
    """What to start: our nodes, and a robot for each of ``arms`` below ``namespace``."""

    processes: list[Process]
    line: Line
    arms: tuple[Arm, ...]
    namespace: str


def moveit_line(args: argparse.Namespace, robot: Robot, gripper: str) -> MoveItLine:
    """Return the graph for the values of MOVEIT_OPTIONS, or raise InputError.

    ``gripper`` is the driver's parameter for the gripper controller that will be started.
    """
    path = args.line or str(robot.line)
    processes = platform(argparse.Namespace(**vars(args) | {"line": path, "mock_hardware": True}))
    line = read_line(path)
    check_params_file(str(robot.driver), ())
    namespace = f"{args.namespace}/mock".replace("//", "/") if args.namespace else "mock"

    def driver(process: Process, **more: Any) -> Process:
        [arm] = (arm for arm in line.arms if arm.name == process.spec.parameters["arm"])
        jaws = {"gripper": gripper, **robot.finger_parameters(arm)}
        parameters = process.spec.parameters | _MOCK_WIRING | jaws | more
        spec = process.spec._replace(parameters=parameters)
        return process._replace(spec=spec, defaults_file=str(robot.driver))

    if args.measure:
        check_new_line(args.measure)
        arm = _measured_arm(line, args.arm)
        [process] = (p for p in processes if p.spec.name == f"{ros_name(line, arm)}_driver")
        # The gantry's joints take their limits from the line file, so these must not change.
        process = driver(process, out=args.measure, only_margin=robot.limits is None)
        spec = process.spec._replace(executable="measure")
        return MoveItLine([process._replace(spec=spec, respawn=False)], line, (arm,), namespace)
    if args.arm:
        raise InputError("arm: applies only to measure:=FILE; a line runs all its arms")
    try:
        for arm in line.arms:
            check_plannable(arm)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    processes = [
        driver(process, tracking_lag=0.0) if process.spec.executable == "driver" else process
        for process in processes
        if process.spec.executable != "mock_gantry"
    ]
    return MoveItLine(processes, line, line.arms, namespace)


def _measured_arm(line: Line, name: str) -> Arm:
    arms = [arm for arm in line.arms if name in ("", arm.name)]
    if len(arms) != 1:
        names = ", ".join(arm.name for arm in line.arms)
        raise InputError(f"arm: name the one to measure; the line has {names}")
    return arms[0]
