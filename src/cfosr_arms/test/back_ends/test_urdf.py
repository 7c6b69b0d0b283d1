"""The kinematics that the driver reads from a URDF, against arms whose geometry is known."""

import math

import numpy as np
import pytest

from cfosr_allocator import InputError
from cfosr_arms.back_ends.urdf import hand_links, read_arm
from cfosr_arms.motion.axis import Axis, UnreachableError
from cfosr_arms.motion.chain import Kinematics
from cfosr_arms.motion.joint_paths import peaks
from cfosr_arms.motion.trajectory import Trajectory
from jointed_cases import model


def urdf(*joints):
    """Return a chain of (name, type, origin, axis, more), from the link `0` to `tool`."""
    links = [*map(str, range(len(joints))), "tool"]
    parts = [f'<link name="{link}"/>' for link in links]
    for (name, kind, origin, axis, more), parent, child in zip(
        joints, links, links[1:], strict=False
    ):
        parts.append(
            f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
            f'<origin xyz="{origin}"/><axis xyz="{axis}"/>{more}'
            '<limit lower="-3" upper="3" velocity="2"/></joint>'
        )
    return f"<robot>{''.join(parts)}</robot>"


# Its parallel links keep the forearm's frame, and then the wrist's, level.
PALLETISER = urdf(
    ("rail", "prismatic", "5 0 0", "1 0 0", ""),
    ("turn", "continuous", "0 0 0.5", "0 0 1", ""),
    ("upper", "revolute", "0 0 0", "0 1 0", ""),
    ("link_a", "revolute", "0 0 1", "0 1 0", '<mimic joint="upper" multiplier="-1"/>'),
    ("fore", "revolute", "0 0 0", "0 2 0", ""),
    ("link_b", "revolute", "1 0 0", "0 1 0", '<mimic joint="fore" multiplier="-1"/>'),
    ("wrist", "revolute", "0 0 0", "0 0 -1", ""),
)
JOINTS = ["wrist", "fore", "turn", "upper"]


def diagonal():
    axes = [Axis(1.0, 2.0) for _ in range(4)]
    for axis, goal in zip(axes, (0.3, 0.2, -0.1, 1.0), strict=True):
        axis.hurry(goal)
    return Trajectory.of(7.0, axes)


def test_mimic_joints_and_any_order_of_names():
    home = np.array([0.0, 0.3, 0.5, 0.2])
    arm = Kinematics(read_arm(PALLETISER, JOINTS, "tool", {})[0], home, _about_z(0.5))
    path = arm.follow(tool := diagonal(), home)
    times = np.linspace(tool.start, tool.end, 50)
    wrist, fore, turn, upper = path.positions_at(times).T
    radius, height = np.sin(upper) + np.cos(fore), np.cos(upper) - np.sin(fore)
    poses = np.array([radius * np.cos(turn), radius * np.sin(turn), height, turn - wrist]).T
    assert poses - poses[0] == pytest.approx(tool.positions_at(times), abs=1e-5)


def _about_z(angle):
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def test_an_arm_with_a_spare_joint_moves_smoothly_and_comes_back_to_its_posture():
    axes = ["0 0 1", "0 1 0"] * 3 + ["0 0 1"]
    seven = urdf(*((f"j{i}", "revolute", "0 0 0.3", axis, "") for i, axis in enumerate(axes)))
    home = np.array([0.0, 0.5, 0.2, 1.4, 0.0, 1.2, 0.0])
    arm = Kinematics(read_arm(seven, [f"j{i}" for i in range(7)], "tool", {})[0], home, np.eye(3))
    out = arm.follow(tool := diagonal(), home)
    assert arm.places(out.positions[-1:])[0] == pytest.approx(tool.positions[-1, :3])
    assert peaks(out)[1].max() < 15
    back = Trajectory(0.0, tool.times, -tool.positions, -tool.velocities)
    assert arm.follow(back, out.positions[-1]).positions[-1] == pytest.approx(home, abs=1e-9)


def test_a_pose_out_of_reach_is_refused():
    robot = model("six_axis")
    with pytest.raises(UnreachableError, match="reach"):
        Kinematics(robot.chain, robot.start, np.eye(3)).reach(np.array([3.0, 0, 0, 0]))


def test_moveits_limits_override_the_urdf_only_where_they_are_switched_on():
    overrides = {
        "wrist": {"has_velocity_limits": True, "max_velocity": 1, "max_position": 1.5},
        "fore": {"max_velocity": 1.0, "has_acceleration_limits": True, "max_acceleration": 4.0},
    }
    _, limits = read_arm(PALLETISER, JOINTS, "tool", overrides)
    assert limits.speed.tolist() == [1, 2, 2, 2]
    assert limits.accel.tolist() == [math.inf, 4, math.inf, math.inf]
    assert limits.upper.tolist() == [1.5, 3, math.inf, 3]


@pytest.mark.parametrize(
    ("text", "joints", "link", "cause"),
    [
        (PALLETISER[:99], JOINTS, "tool", "not valid XML"),
        (PALLETISER, JOINTS, "tool0", "no link 'tool0'; did you mean 'tool'"),
        (PALLETISER, ["turn", "uper"], "tool", "no joint 'uper'; did you mean 'upper'"),
        (PALLETISER, JOINTS[1:], "tool", "'wrist' moves the tool, but is not among"),
        (PALLETISER, ["wrist"], "2", "none of the joints"),
        (PALLETISER.replace("0 2 0", "0 0 0"), JOINTS, "tool", "'fore': its axis has no"),
        (PALLETISER.replace("0 2 0", "0 y"), JOINTS, "tool", "'fore': axis.xyz cannot be '0 y'"),
        (PALLETISER.replace(' velocity="2"', ""), JOINTS, "tool", "has no velocity limit"),
    ],
    ids=range(8),
)
def test_a_description_that_does_not_fit_is_named(text, joints, link, cause):
    with pytest.raises(InputError, match=cause):
        read_arm(text, joints, link, {})


def test_the_hand_is_all_that_lies_beyond_the_last_joint():
    robot = model("six_axis")
    links = hand_links(robot.urdf, robot.joints, "tool")
    assert sorted(links) == ["hand", "left_finger", "right_finger", "tool"]
