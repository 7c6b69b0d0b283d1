"""The shipped URDF, configuration and launch file agree with the driver and with each other."""

import runpy
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree as ET

import numpy as np
import pytest
import yaml

from arm_cases import GANTRY, gantry_tool, line_of, quickest
from cfosr_allocator import Chute, InputError, Jaws, write_line
from cfosr_allocator.model.arm import Axes, AxisSettings
from cfosr_arms.back_ends.description import find_robot, urdf_arguments
from cfosr_arms.back_ends.naming import GANTRY_JOINTS, ros_name
from cfosr_arms.motion.tool_paths import whole_pick

PACKAGE = Path(__file__).parents[2]
ARM = replace(GANTRY, home=(1.0, 0.9), zone=(0.5, 2.0))


def urdf(line=None, **arguments):
    xacro = pytest.importorskip("xacro")
    line = line or line_of(ARM)
    mappings = urdf_arguments(line, line.arms[0]) | arguments
    document = xacro.process_file(str(PACKAGE / "urdf/gantry.urdf.xacro"), mappings=mappings)
    return ET.fromstring(document.toxml())


def numbers(element):
    return np.array(element.get("xyz").split(), dtype=float)


@pytest.mark.parametrize(("x", "y", "yaw"), [(-1.0, 0.0, -3.1), (1.2, 0.8, 3.1)])
def test_picks_stay_within_the_urdf_and_put_its_tool_where_the_driver_means(x, y, yaw):
    joints = {joint.get("name"): joint for joint in urdf().findall("joint")}
    plan = whole_pick(ARM, quickest(5.0, x, y, yaw, arm=ARM))
    path = plan.trajectory.positions_at(np.arange(plan.depart, plan.home, 0.005))
    for name, positions in zip(GANTRY_JOINTS, path.T, strict=True):
        limit = joints[name].find("limit")
        assert float(limit.get("lower")) < positions.min()
        assert positions.max() < float(limit.get("upper"))
    gripping = plan.trajectory.positions_at(plan.down)
    axes = np.array([numbers(joints[name].find("axis")) for name in GANTRY_JOINTS[:3]])
    tool = numbers(joints["mount"].find("origin")) + gripping[:3] @ axes
    assert tool == pytest.approx(gantry_tool(gripping, ARM))
    assert tool[1:] == pytest.approx([y, 0], abs=1e-5)


def test_the_joints_follow_the_axes_the_rail_the_chutes_and_the_jaws():
    axes = Axes(x=AxisSettings(3.0, 5.0), z=AxisSettings(1.0, 9.0))
    arm = replace(ARM, axes=axes, gripper=Jaws(0.5, (0.03, 0.07)), carriage=0.4, lift=0.3)
    neighbour = replace(arm, name="right", zone=(2.4, 4.0), home=(3.0, 0.9))
    chutes = (Chute((0.0, 2.0), (-0.6, -0.1)), Chute((0.0, 4.0), (0.85, 1.4)))
    line = line_of(arm, neighbour, chutes=(*chutes, Chute((3.0, 4.0), (-2.0, -1.0))))
    robot = urdf(line)
    limits = {
        joint.get("name"): [float(limit.get(key)) for key in ("lower", "upper", "velocity")]
        for joint in robot.findall("joint")
        if (limit := joint.find("limit")) is not None
    }
    # The carriage may go up to the middle between the zones, at x = 2.2, and no further.
    assert limits["x"] == pytest.approx([0.5 - 0.05 - 0.02 - 1.0, 2.2 - 0.2 - 1.0, 3.0])
    assert limits["y"] == pytest.approx([-0.61 - 0.9, 1.41 - 0.9, 2.0])
    assert limits["z"] == pytest.approx([-0.31, 0.01, 1.0])
    assert limits["finger"][:2] == limits["opposite_finger"][:2] == [0.0, 0.25]
    finger = robot.find("link[@name='left_finger']/collision/geometry/box").get("size").split()
    assert list(map(float, finger)) == pytest.approx([0.07, 0.03, 0.3], abs=0.002)
    gantry = find_robot("gantry", PACKAGE)
    planned = [
        (v["max_velocity"], v["max_acceleration"]) for v in gantry.joint_limits(arm).values()
    ]
    assert planned == [(3.0, 5.0), (2.0, 6.0), (1.0, 9.0), (7.0, 70.0)]
    assert gantry.finger_parameters(arm) == {"finger_open": 0.25}


def test_the_switch_chooses_the_hardware():
    real = urdf(mock_components="false", hardware_plugin="maker/Drives")
    assert [plugin.text for plugin in real.iter("plugin")] == ["maker/Drives"]
    assert [plugin.text for plugin in urdf().iter("plugin")] == ["mock_components/GenericSystem"]


def test_the_srdf_names_only_what_the_urdf_has():
    robot, srdf = urdf(), ET.parse(PACKAGE / "config/gantry.srdf")
    named = {value for e in srdf.iter() for key, value in e.attrib.items() if "link" in key}
    assert named == {link.get("name") for link in robot.iter("link")} - {"belt"}
    assert tuple(joint.get("name") for joint in srdf.iter("joint")) == GANTRY_JOINTS


def parameters(rig, name, *files):
    """Return what ROS's own parser gives a node of this name."""
    from rclpy.node import Node

    paths = [str(PACKAGE / "config" / file) for file in files]
    node = Node(
        name,
        context=rig.node.context,
        namespace="/belt/left",
        cli_args=["--ros-args", *(word for path in paths for word in ("--params-file", path))],
        automatically_declare_parameters_from_overrides=True,
    )
    values = {key: given.value for key, given in node.get_parameters_by_prefix("").items()}
    node.destroy_node()
    return values


def test_the_controllers_and_move_group_use_the_drivers_default_names(rig):
    from cfosr_arms.ros.parameters import DriverParameters

    default = DriverParameters()
    moveit = parameters(rig, "move_group", "move_group.yaml")
    assert f"robot_description_kinematics.{default.group}.kinematics_solver" in moveit
    assert moveit[f"moveit_simple_controller_manager.{default.controller}.joints"] == [
        *default.joints
    ]
    assert parameters(rig, default.controller, "controllers.yaml")["joints"] == [*default.joints]
    assert (
        parameters(rig, "gripper_controller", "controllers.yaml")["joint"] == default.finger_joint
    )


def test_the_example_drivers_are_valid(rig):
    from cfosr_arms.ros.parameters import DriverParameters

    nodes = yaml.safe_load((PACKAGE / "config/drivers.yaml").read_text("utf-8"))
    back_ends = set()
    for name in nodes:
        given = parameters(rig, name.removeprefix("/**/"), "drivers.yaml")
        for builtin in ("use_sim_time", "start_type_description_service"):
            given.pop(builtin, None)
        back_ends.add(DriverParameters(**given).back_end)
    assert back_ends == {"trajectory_action", "moveit"}


def test_the_launch_file_assembles_an_arms_nodes(tmp_path, rig):
    for package in ("xacro", "launch_ros"):
        pytest.importorskip(package)
    from launch import LaunchContext

    write_line(line_of(ARM), tmp_path / "line.yaml")
    context = LaunchContext()
    context.launch_configurations.update(
        line=str(tmp_path / "line.yaml"), arm="left", moveit="true"
    )
    module = runpy.run_path(str(PACKAGE / "launch/gantry.launch.py"))
    *arguments, assemble = module["generate_launch_description"]().entities
    for argument in arguments:
        argument.execute(context)
    nodes = assemble.execute(context)
    for node in nodes:
        node._perform_substitutions(context)  # Writes its parameters, short of starting it
    assert {node.expanded_node_namespace for node in nodes} == {"/left"}
    assert [node.node_executable for node in nodes[-2:]] == ["move_group", "gripper_service"]
    [manager] = (node for node in nodes if node.node_executable == "ros2_control_node")
    files = [path for path, _ in manager._Node__expanded_parameter_arguments]
    controller = parameters(rig, "arm_controller", *files)
    assert controller["constraints.decelerate_on_cancel"]
    assert controller["constraints.y.max_deceleration_on_cancel"] == ARM.max_accel
    context.launch_configurations["mock_components"] = "false"
    with pytest.raises(InputError, match="hardware_plugin"):
        assemble.execute(context)


def test_every_arm_gets_a_name_that_ros_allows():
    line = line_of(*(replace(GANTRY, name=name) for name in ("一号臂", "arm_1", "left 2", "left")))
    assert [ros_name(line, arm) for arm in line.arms] == ["arm_1x", "arm_1", "arm_3", "left"]
