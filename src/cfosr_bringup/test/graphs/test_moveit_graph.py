"""The graph that moveit.launch.py describes, and a robot's folder."""

import argparse
import shutil
from pathlib import Path

import pytest

from cfosr_allocator import InputError
from cfosr_arms.back_ends.description import find_robot
from cfosr_bringup.graphs.moveit import MOVEIT_OPTIONS, moveit_line

SHARE = Path(__file__).parents[3] / "cfosr_arms"


def graph(**given):
    values = {o.name: o.value(given.get(o.name, o.default)) for o in MOVEIT_OPTIONS}
    robot = find_robot(values["robot"], SHARE)
    found = moveit_line(argparse.Namespace(**values), robot, "gripper_command")
    robot.joint_limits(found.arms[0])
    return found


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SHARE / "config/six_axis", tmp_path / "my_robot")


@pytest.mark.parametrize("robot", ["six_axis", "gantry"])
def test_a_shipped_robot_runs_on_its_own_line_with_no_argument(robot):
    found = graph(robot=robot)
    executables = {process.spec.executable for process in found.processes}
    assert {"allocator", "tracker", "belt", "feeder", "driver"} <= executables
    assert "mock_gantry" not in executables
    assert found.line.command_latency == 0.5


def test_a_trial_cannot_reach_the_real_arm_that_a_robots_files_name(folder):
    real = "hardware: /arm, controller: /arm/drives, joint_states: /arm/js, gripper_server: /vacuum"
    (folder / "driver.yaml").write_text(f"/**: {{ros__parameters: {{{real}}}}}")
    found = graph(robot=str(folder), namespace="belt_2")
    [driver] = (process for process in found.processes if process.spec.executable == "driver")
    keys = ("hardware", "controller", "joint_states", "gripper_server")
    wiring = [driver.spec.parameters[key] for key in keys]
    assert wiring == ["mock/arm_1", "arm_controller", "joint_states", ""]
    assert found.namespace.strip("/") == "belt_2/mock"


def test_a_measurement_starts_one_arm_and_no_line(tmp_path):
    found = graph(line="plant", arm="gangue_2", measure=str(tmp_path / "new.yaml"))
    assert [process.spec.executable for process in found.processes] == ["measure"]
    assert [arm.name for arm in found.arms] == ["gangue_2"]


def test_the_gantrys_driver_knows_the_stroke_of_its_jaws():
    found = graph(robot="gantry")
    [driver] = (process for process in found.processes if process.spec.executable == "driver")
    assert driver.spec.parameters["finger_open"] == found.arms[0].gripper.opening / 2


def test_an_arm_whose_moves_overlap_can_only_be_measured(folder):
    line = folder / "line.yaml"
    line.write_text(line.read_text().replace("overlap_moves: false", "overlap_moves: true"))
    with pytest.raises(InputError, match=r"line.yaml: arm 'arm_1'.*`overlap_moves: false`"):
        graph(robot=str(folder))
    assert graph(robot=str(folder), measure=str(folder / "new.yaml")).processes


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"robot": "six_axes"}, "no such folder; did you mean 'six_axis'"),
        ({"measure": __file__}, "exists already"),
        (
            {"measure": "new.yaml", "line": "plant"},
            "name the one to measure; the line has gangue_1",
        ),
        ({"arm": "arm_1"}, "applies only to measure"),
    ],
)
def test_a_wrong_argument_starts_nothing(given, cause):
    with pytest.raises(InputError, match=cause):
        graph(**given)


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("robot.srdf", None, "my_robot: it lacks robot.srdf"),
        ("driver.yaml", "group: arm", "driver.yaml: is no ROS parameter file"),
        ("joint_limits.yaml", "joint_limits: [", "joint_limits.yaml: not valid YAML"),
        ("joint_limits.yaml", "", "no section `joint_limits`"),
        (
            "joint_limits.yaml",
            "joint_limits: {a: {max_velocity: 2, max_acceleration: 0}}",
            "joint_limits.a.max_acceleration: must be a number above 0, not 0",
        ),
    ],
)
def test_a_wrong_file_of_a_robot_is_named(folder, file, text, cause):
    (folder / file).unlink()
    if text is not None:
        (folder / file).write_text(text)
    with pytest.raises(InputError, match=cause):
        graph(robot=str(folder))
