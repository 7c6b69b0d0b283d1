"""Reads an arm's chain and its joints' limits from a URDF (Unified Robot Description Format)."""

import math
from collections.abc import Mapping, Sequence
from xml.etree import ElementTree as ET

import numpy as np
from scipy.spatial.transform import Rotation

from cfosr_allocator import InputError
from cfosr_allocator.support.errors import suggest
from cfosr_arms.motion.chain import Chain, Joint, transform
from cfosr_arms.motion.joint_paths import JointLimits
from cfosr_arms.motion.trajectory import Array

LIMIT_KEYS = (
    "min_position",
    "max_position",
    "has_velocity_limits",
    "max_velocity",
    "has_acceleration_limits",
    "max_acceleration",
)
"""What ``read_arm`` takes from MoveIt's joint_limits.yaml."""

_MOVING = ("revolute", "continuous", "prismatic")


def read_arm(
    urdf: str, names: Sequence[str], tool_link: str, overrides: Mapping[str, Mapping[str, object]]
) -> tuple[Chain, JointLimits]:
    """Return the chain to a link and the limits of the named joints, or raise InputError.

    ``overrides`` has each joint's entry of MoveIt's joint_limits.yaml, which overrides the URDF.
    """
    try:
        robot = ET.fromstring(urdf)
    except ET.ParseError as error:
        raise InputError(f"it is not valid XML: {error}") from None
    joints = {joint.get("name", ""): joint for joint in robot.findall("joint")}
    links = [link.get("name", "") for link in robot.findall("link")]
    if tool_link not in links:
        raise InputError(f"it has no link '{tool_link}'; {suggest(tool_link, links)}")
    for name in names:
        if name not in joints:
            raise InputError(f"it has no joint '{name}'; {suggest(name, joints)}")
    rows = [_limits(joints[name], overrides.get(name, {})) for name in names]
    limits = JointLimits(tuple(names), *np.array(rows).T)
    return _chain(_way_to(tool_link, list(joints.values())), names), limits


def hand_links(urdf: str, names: Sequence[str], tool_link: str) -> list[str]:
    """Return the links beyond the last of an arm's joints, in a URDF that ``read_arm`` takes."""
    joints = ET.fromstring(urdf).findall("joint")
    *_, wrist = (joint for joint in _way_to(tool_link, joints) if _leader(joint) in names)
    links = (_attribute(joint, "child", "link") for joint in joints)
    return [link for link in links if wrist in _way_to(link, joints)]


def _leader(joint: ET.Element) -> str:
    """Return the name of the joint that this one mimics, or else its own."""
    return _attribute(joint, "mimic", "joint") or joint.get("name", "")


def _way_to(link: str, joints: Sequence[ET.Element]) -> list[ET.Element]:
    """Return the joints from the root to a link."""
    by_child = {_attribute(joint, "child", "link"): joint for joint in joints}
    way = []
    while (joint := by_child.pop(link, None)) is not None:
        way.append(joint)
        link = _attribute(joint, "parent", "link")
    return way[::-1]


def _chain(way: Sequence[ET.Element], names: Sequence[str]) -> Chain:
    moving: list[Joint] = []
    origin = np.eye(4)
    for element in way:
        origin = origin @ _origin(element)
        leader = _leader(element)
        if element.get("type") in _MOVING and leader in names:
            axis = _numbers(element, "axis", "xyz", "1 0 0")
            if not axis.any():
                raise InputError(f"joint '{element.get('name')}': its axis has no direction")
            [multiplier] = _numbers(element, "mimic", "multiplier", "1")
            [offset] = _numbers(element, "mimic", "offset", "0")
            coupling = multiplier * np.eye(len(names))[names.index(leader)]
            slides = element.get("type") == "prismatic"
            joint = Joint(origin, axis / np.linalg.norm(axis), slides, coupling)
            moving.append(joint._replace(origin=transform(joint, offset)))
            origin = np.eye(4)
        elif moving and element.get("type") != "fixed":  # One before the arm only places its base
            raise InputError(f"joint '{leader}' moves the tool, but is not among `joints`")
    if not moving:
        raise InputError(f"none of the joints {', '.join(names)} moves the tool")
    return Chain(moving, origin)


def _origin(joint: ET.Element) -> Array:
    origin = np.eye(4)
    angles = _numbers(joint, "origin", "rpy", "0 0 0")
    origin[:3, :3] = Rotation.from_euler("xyz", angles).as_matrix()
    origin[:3, 3] = _numbers(joint, "origin", "xyz", "0 0 0")
    return origin


def _limits(joint: ET.Element, given: Mapping[str, object]) -> list[float]:
    """Return a joint's lowest and highest position, its speed and its acceleration."""

    def limit(key: str, default: float, switch: str = "") -> float:
        value = given.get(key) if not switch or given.get(switch) else None
        return float(value) if isinstance(value, int | float) else default

    lower, upper, speed = (
        float(_numbers(joint, "limit", key, "0")[0]) for key in ("lower", "upper", "velocity")
    )
    if joint.get("type") == "continuous":
        lower, upper = -math.inf, math.inf
    speed = limit("max_velocity", speed, "has_velocity_limits")
    if not speed > 0:
        raise InputError(f"joint '{joint.get('name')}' has no velocity limit")
    accel = limit("max_acceleration", math.inf, "has_acceleration_limits") or math.inf
    return [limit("min_position", lower), limit("max_position", upper), speed, accel]


def _attribute(joint: ET.Element, tag: str, key: str) -> str:
    element = joint.find(tag)
    return "" if element is None else element.get(key, "")


def _numbers(joint: ET.Element, tag: str, key: str, default: str) -> Array:
    text = _attribute(joint, tag, key) or default
    try:
        values = np.array([float(word) for word in text.split()])
    except ValueError:
        values = np.zeros(0)
    if len(values) != len(default.split()) or np.isnan(values).any():
        raise InputError(f"joint '{joint.get('name')}': {tag}.{key} cannot be '{text}'")
    return values
