"""Real arms never run on a line on which they could collide. Mocks may."""

from dataclasses import replace

import pytest

from arm_cases import GANTRY, line_of
from cfosr_allocator import InputError, Jaws, write_line
from launched import graph

JAWS = Jaws(0.3, (0.02, 0.05))
ZONES = "line.yaml: arms: the zones of left and right overlap"
CARRIAGES = "line.yaml: arms: the carriages of left and right could meet"


def line_file(folder, start, home=3.0, **both):
    """Write a line whose first zone ends at x = 2.5, and whose second begins at ``start``."""
    left = replace(GANTRY, **both)
    right = replace(left, name="right", zone=(start, 5.0), home=(home, 0.0))
    write_line(line_of(left, right), folder / "line.yaml")
    return str(folder / "line.yaml")


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ({"start": 2.4}, ZONES),
        ({"start": 2.4, "carriage": 0.5}, ZONES),
        ({"start": 2.5, "gripper": JAWS}, CARRIAGES),
        ({"start": 2.6, "home": 0.71, "carriage": 0.5}, CARRIAGES),
    ],
)
def test_only_mock_arms_are_launched_where_arms_could_collide(tmp_path, layout, cause):
    path = line_file(tmp_path, **layout)
    with pytest.raises(InputError, match=cause):
        graph(line=path)
    assert graph(line=path, mock_hardware="true")["left_driver"].spec.parameters["mock_hardware"]


@pytest.mark.parametrize(
    "layout",
    [
        {"start": 2.5},
        {"start": 2.5, "gripper": JAWS, "carriage": 0.5},
        {"start": 2.7, "gripper": JAWS},
    ],
)
def test_zones_may_touch_unless_the_line_shows_that_carriages_could_meet(tmp_path, layout):
    driver = graph(line=line_file(tmp_path, **layout))["left_driver"]
    assert "mock_hardware" not in driver.spec.parameters


def test_a_driver_that_is_started_by_hand_refuses_too(tmp_path):
    pytest.importorskip("rclpy")
    pytest.importorskip("cfosr_interfaces.msg")
    from arm_rig import Rig
    from cfosr_arms.ros.mock_gantry_node import MockGantryNode

    rig = Rig(tmp_path)
    try:
        line_file(tmp_path, start=2.4)
        with pytest.raises(InputError, match=ZONES):
            rig.start_driver()
        rig.add(MockGantryNode)
        rig.start_driver(mock_hardware=True)
        rig.until_ready()
    finally:
        rig.close()


def test_a_robot_with_real_drives_is_not_launched(tmp_path):
    for package in ("xacro", "launch_ros"):
        pytest.importorskip(package)
    from cfosr_arms.ros.robot_launch import one_arm_launch
    from jointed_cases import PACKAGE
    from launch import LaunchContext

    context = LaunchContext()
    context.launch_configurations.update(line=line_file(tmp_path, start=2.4), arm="left")
    *arguments, assemble = one_arm_launch(PACKAGE, "gantry").entities
    for argument in arguments:
        argument.execute(context)
    assert assemble.execute(context)
    context.launch_configurations.update(mock_components="false", hardware_plugin="maker/Drives")
    with pytest.raises(InputError, match=ZONES):
        assemble.execute(context)
