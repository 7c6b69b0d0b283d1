"""Makes the back end and the gripper that a driver's parameters choose."""

from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from rclpy.node import Node

from cfosr_allocator import Arm, InputError, Line
from cfosr_allocator.ros.clocks import now_of
from cfosr_allocator.support.plugins import load_plugin
from cfosr_arms.back_ends.delivery import Delivery
from cfosr_arms.back_ends.gantry import Gantry
from cfosr_arms.back_ends.interfaces import BackEnd, Controller, Gripper
from cfosr_arms.back_ends.jointed import JointedArm, Routes
from cfosr_arms.ros.calls import optional_type
from cfosr_arms.ros.controllers import ActionController, ControllerStates, TopicController
from cfosr_arms.ros.grippers import ActionGripper, Fingers, ServiceGripper
from cfosr_arms.ros.parameters import DriverParameters

if TYPE_CHECKING:
    from cfosr_arms.ros.moveit import MoveGroup


def under(namespace: str, name: str) -> str:
    """Return a name within a namespace, unless it is absolute."""
    return name if name.startswith("/") else f"{namespace.rstrip('/')}/{name}"


def connect_back_end(
    node: Node, settings: DriverParameters, line: Line, arm: Arm, worker: Executor
) -> BackEnd:
    """Return the arm's back end."""
    delivery = _connect_delivery(node, settings)
    if settings.back_end != "moveit":
        controller = _connect_controller(node, settings)
        home, lag = np.array(settings.home_joints), settings.tracking_lag
        return Gantry(
            arm, controller, home, lag, follows_belt=settings.follow_belt, delivery=delivery
        )
    planner = connect_planner(node, settings, line, arm)
    from cfosr_arms.ros.moveit import Execution

    name = under(settings.hardware, settings.controller)
    direct = ActionController(node, name, settings.joints) if settings.follow_belt else None
    relayed = Execution(node, settings.hardware.rstrip("/"), settings.joints)

    def on_route(follows_belt: bool) -> None:
        if direct and not follows_belt:
            node.get_logger().warning(
                f"{direct.absence()}, so move_group executes, and the arm cannot follow an uneven "
                "belt: set the parameter controller, or else follow_belt: false"
            )

    routes = Routes(direct, relayed, settings.tracking_lag, delivery)
    speed = settings.max_joint_speed
    try:
        return JointedArm(
            line, arm, planner, routes, worker, max_joint_speed=speed, on_route=on_route
        )
    except InputError as error:
        raise InputError(f"{settings.line}: {error}") from None


def connect_planner(node: Node, settings: DriverParameters, line: Line, arm: Arm) -> "MoveGroup":
    """Return the arm's move_group."""
    optional_type("moveit_msgs.action", "ExecuteTrajectory")
    from cfosr_arms.ros.moveit import Group, MoveGroup
    from cfosr_arms.ros.moveit_link import belt_box

    group = Group(
        settings.group,
        settings.joints,
        settings.tool_link,
        settings.frame,
        np.array([*arm.home, settings.grip_height + arm.lift]),
        settings.tool_orientation,
        settings.planning_time,
        settings.grip_height,
        belt_box(settings.frame, line),
        settings.belt_in_scene,
        line.is_solid,
    )
    return MoveGroup(node, settings.hardware.rstrip("/"), group)


def connect_gripper(node: Node, settings: DriverParameters, arm: Arm | None = None) -> Gripper:
    """Return the arm's gripper."""
    if ":" in settings.gripper:
        return cast("Gripper", _own(node, settings, "gripper", Gripper))
    if settings.gripper == "set_bool":
        name = under(settings.hardware, settings.gripper_server or "gripper/close")
        width_name = f"{name.rpartition('/')[0]}/open_to" if arm and arm.adjust_time else ""
        return ServiceGripper(node, name, width_name)
    fingers = Fingers(
        settings.finger_joint,
        settings.finger_open,
        settings.finger_closed,
        settings.finger_effort,
        settings.finger_stalls,
    )
    if arm and arm.gripper:
        fingers = fingers._replace(opening=arm.gripper.opening)
    name = under(settings.hardware, settings.gripper_server or "gripper_controller/gripper_cmd")
    return ActionGripper(node, name, fingers, parallel=settings.gripper != "gripper_command")


def _connect_delivery(node: Node, settings: DriverParameters) -> Delivery:
    if ":" in settings.back_end:  # A class of the user's is promised a stamp on each trajectory
        return Delivery(lambda: now_of(node))
    states = ControllerStates(node, under(settings.hardware, settings.controller))
    return Delivery(lambda: now_of(node), states.take)


def _connect_controller(node: Node, settings: DriverParameters) -> Controller:
    if ":" in settings.back_end:
        return cast("Controller", _own(node, settings, "back_end", Controller))
    kind = TopicController if settings.back_end == "trajectory_topic" else ActionController
    return kind(node, under(settings.hardware, settings.controller), settings.joints)


def _own(node: Node, settings: DriverParameters, key: str, protocol: Any) -> Any:
    """Make the class of the user's that a parameter names, once it is seen to fit."""
    target = getattr(settings, key)
    try:
        kind = load_plugin(target)
        methods = [name for name in vars(protocol) if not name.startswith("_")]
        if missing := [name for name in methods if not callable(getattr(kind, name, None))]:
            raise InputError(f"a {protocol.__name__} needs the method {missing[0]}")
        return kind(node, settings.hardware.rstrip("/"))
    except InputError as error:
        raise InputError(f"parameter {key}: '{target}': {error}") from None
