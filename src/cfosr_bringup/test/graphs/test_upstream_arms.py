"""Whole lines on upstream's ros2_control and move_group, under the real `ros2 launch`.

They run on the wall clock, because the planner's time is part of what they test.
"""

import itertools
import os
import re
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import yaml

from cfosr_allocator import read_line, write_line
from cfosr_arms.back_ends.jointed_plans import Cargo
from cfosr_arms.motion.axis import UnreachableError
from cfosr_records.tables.flow_file import write_flow
from cfosr_sim.generate import FlowSpec, generate_flow, spec_for_line
from cfosr_sim.load import load_flow
from jointed_cases import model
from launched import ros2, ros2_launch

pytest.importorskip("rclpy")
pytest.importorskip("cfosr_interfaces.msg")
pytest.importorskip("control_msgs.msg")
pytest.importorskip("controller_manager_msgs.srv")

from arm_trial import listening

pytestmark = pytest.mark.real_time

CONTROL = ("controller_manager", "joint_trajectory_controller", "robot_state_publisher")
MOVEIT = (*CONTROL, "moveit_ros_move_group", "moveit_planners_ompl")
PICKS = 20
GRIP_ERROR = 0.010  # [m]
# Shares of the nominal speed, each for 1.5 s: it wavers by 3%, and ramps to 60% and back.
SPEEDS = (1.03, 0.97, 1.03, 0.97, 0.6, 0.63, 0.6, 1.0, 0.8, 1.1)


def require(*packages):
    pytest.importorskip("ros2pkg")
    listed = subprocess.run(["ros2", "pkg", "list"], capture_output=True, text=True, check=True)
    if missing := sorted(set(packages) - set(listed.stdout.split())):
        pytest.skip(f"the ROS package {missing[0]} is not installed")


def write_feed(folder, line, speeds=SPEEDS):
    """Write eight minutes of the default solid flow, and the feeder's parameters."""
    spec = spec_for_line(line, FlowSpec(duration=480.0, max_flow=110.0), [0], may_thin=True)
    write_flow(generate_flow(spec), folder / "flow.csv")
    shares = enumerate(itertools.islice(itertools.cycle(speeds), 400))
    changes = [{"time": 1.5 * i, "speed": line.belt.speed * share} for i, share in shares]
    belt = {"accel": 0.25, "encoder_step": 0.001, "changes": changes}
    (folder / "belt.yaml").write_text(yaml.safe_dump({"belt": belt}))
    feeder = {"flow": str(folder / "flow.csv"), "disturb": str(folder / "belt.yaml")}
    (folder / "feeder.yaml").write_text(yaml.safe_dump({"/**/feeder": {"ros__parameters": feeder}}))
    return load_flow(folder / "flow.csv", line)


def feeder(folder, line, namespace):
    words = ["-r", f"__ns:=/{namespace}", "-p", f"line:={line}", "--params-file"]
    return ros2("run", "cfosr_sim", "feeder", "--ros-args", *words, folder / "feeder.yaml")


def assert_on_the_objects(trial, flow, *, is_uneven=True):
    print(*trial.failed, sep="\n")
    speed, accel, step = trial.command_peaks()
    print(f"shares of the limits: speed {speed:.2f}, acceleration {accel:.2f}; step {step:.4f}")
    line = trial.robot.line
    truth, coal = trial.truth(flow.placed_on(line)), flow.coal_on(line)
    errors, speeds, touches = truth.errors, trial.belt_speeds(), truth.touches(coal)
    print(f"picked {len(truth.picked)} of {len(trial.reports)}")
    print(f"touches: {len(touches)}; releases outside a chute: {len(truth.spilled)}")
    print(f"grip error: median {np.median(errors):.4f} m, greatest {max(errors):.4f} m")
    assert (np.ptp(speeds) > 0.2 * trial.robot.line.belt.speed) == is_uneven
    assert len(truth.picked) >= len(trial.picked)
    assert (touches, truth.spilled) == ([], [])
    assert truth.touches([replace(lump, height=1.0) for lump in coal]), "no way crossed the coal"
    assert len(set(truth.gaps)) > len(truth.gaps) / 2, "the jaws did not open to each object"
    assert max(errors) < GRIP_ERROR
    assert speed < 1.02
    assert accel < 1.3  # On a busy host, a replacement may reach the controller a little late
    assert step < 0.002


@pytest.mark.parametrize("name", ["six_axis", "gantry"])
def test_one_command_picks_from_an_uneven_belt_and_outlives_its_move_group(tmp_path, name):
    require(*MOVEIT)
    robot = model(name)
    flow = write_feed(tmp_path, robot.line)
    words = [f"robot:={name}", f"namespace:={name}", f"params_file:={tmp_path}/feeder.yaml"]
    with (
        listening(robot, name, f"mock/{robot.arm.name}") as trial,
        ros2_launch("moveit.launch.py", *words) as launch,
    ):
        move_group = int(launch.wait_for(r"move_group-\d+\]: process started .*\[(\d+)\]")[1])
        for count in range(PICKS):
            trial.until(lambda count=count: len(trial.reports) > count, launch)
        assert trial.picked, trial.failed
        planned, achieved = trial.cycles()
        print(f"cycle: {planned:.2f} s planned, {achieved:.2f} s achieved")
        assert robot.line.command_latency == 0.5
        assert_on_the_objects(trial, flow)
        assert len(trial.failed) <= 0.05 * len(trial.reports), trial.failed
        assert planned == pytest.approx(achieved, rel=0.1)

        os.kill(move_group, signal.SIGKILL)
        killed = time.monotonic()
        trial.until(trial.is_faulty)
        print(f"the crash was noticed after {time.monotonic() - killed:.1f} s")
        assert time.monotonic() - killed < 10  # DDS alone takes 20 s
        trial.until(lambda: "move_group does not answer" in launch.so_far())
        picked = len(trial.picked)
        trial.until(lambda: len(trial.picked) > picked + 1, launch)
        assert "command_latency" not in launch.so_far()


def test_move_group_keeps_the_jaws_and_their_rock_out_of_the_load():
    require(*MOVEIT)
    from cfosr_arms.ros.connect import connect_planner
    from cfosr_arms.ros.parameters import DriverParameters

    robot = model("six_axis")
    given = yaml.safe_load(robot.robot.driver.read_text())["/**"]["ros__parameters"]
    settings = DriverParameters(**given | {"hardware": "arm_1", "planning_time": 2.0})
    above = np.array([-0.4, 0.6, 0.0, 0.0])
    rock = Cargo((0.3, 0.2, 0.2), yaw=0.5, hang=0.04)
    lift = robot.arm.lift

    def ask(planner):
        planner.arm()
        joints = planner.solve(above, robot.home)
        planner.set_load(lift - 0.05)
        planner.path(joints, robot.home, 1.0, rock)
        planner.set_load(lift - 0.03)
        planner.path(joints, robot.home, 1.0, None)
        with pytest.raises(UnreachableError, match="plan_kinematic_path"):
            planner.path(joints, robot.home, 1.0, rock)
        down = np.array([above - [0, 0, lift - 0.02, 0]])
        with pytest.raises(UnreachableError, match="would collide"):
            planner.check(joints, down)
        planner.set_load(0.0)
        planner.check(joints, down)

    with (
        listening(robot, "scene", robot.arm.name) as trial,
        ros2("launch", "cfosr_arms", "robot.launch.py", "namespace:=scene") as launch,
        ThreadPoolExecutor(1) as worker,
    ):
        planner = connect_planner(trial.node, settings, robot.line, robot.arm)
        trial.until(lambda: trial.has_joints and not planner.absence(), launch)
        trial.until((asking := worker.submit(ask, planner)).done, launch)
        asking.result()


def test_move_group_executes_for_an_arm_that_does_not_follow_the_belt(tmp_path):
    require(*MOVEIT)
    robot, folder = model("six_axis"), tmp_path / "my_robot"
    shutil.copytree(robot.robot.driver.parent, folder)
    with (folder / "driver.yaml").open("a") as file:
        file.write("    follow_belt: false\n")
    flow = write_feed(tmp_path, robot.line, speeds=[1.0])
    words = [f"robot:={folder}", "namespace:=relay"]
    with ros2_launch("moveit.launch.py", *words, f"measure:={tmp_path}/line.yaml") as launch:
        assert "Wrote" in (output := launch.rest()), output
    words += [f"line:={tmp_path}/line.yaml", f"params_file:={tmp_path}/feeder.yaml"]
    with (
        listening(robot, "relay", f"mock/{robot.arm.name}") as trial,
        ros2_launch("moveit.launch.py", *words) as launch,
    ):
        trial.until(lambda: len(trial.picked) >= 10 or len(trial.failed) > 1, launch)
    assert not trial.state.follows_belt
    assert_on_the_objects(trial, flow, is_uneven=False)
    assert len(trial.failed) <= 1, trial.failed


def test_an_arm_whose_controller_stops_with_the_tool_down_says_why_and_lifts_it(tmp_path):
    """As the manual starts a real arm, which does not go home unasked."""
    require(*MOVEIT)
    robot = model("six_axis")
    write_feed(tmp_path, robot.line, speeds=[1.0])
    driver = robot.robot.driver.read_text().replace("/**:", "/**/arm_1_driver:")
    (tmp_path / "driver.yaml").write_text(f"{driver}    finger_stalls: false\n")
    words = [f"line:={robot.robot.line}", "namespace:=stop"]
    with (
        listening(robot, "stop", robot.arm.name) as trial,
        ros2("launch", "cfosr_arms", "robot.launch.py", *words),
        ros2_launch("platform.launch.py", *words, f"params_file:={tmp_path}/driver.yaml") as launch,
    ):
        launch.wait_for("call the driver's service ~/home")
        with ros2("service", "call", "/stop/arm_1_driver/home", "std_srvs/srv/Trigger") as call:
            call.wait_for("success=True")
        launch.wait_for("arm_1_driver.: ready")
        with feeder(tmp_path, robot.robot.line, "stop"):
            trial.until(lambda: trial.picked, launch)
            trial.until(lambda: trial.depth() < 0.1)
            trial.until(lambda: trial.depth() > 0.3)
            trial.interrupt_controller()
            stopped_at = trial.depth()
            message = launch.wait_for(".*call the driver's service ~/home.*")[0]
            trial.until(lambda: trial.depth() < 0.01)
    print(f"stopped {stopped_at:.0%} of the way down: {message}")
    assert stopped_at > 0.1
    assert "deactivate" in message


@pytest.mark.parametrize("back_end", ["trajectory_topic", "trajectory_action"])
def test_the_controller_takes_replacement_trajectories(tmp_path, back_end):
    """The gantry and the line, as a user starts them. The default back end gets no parameters."""
    require(*CONTROL)
    robot = model("gantry")
    flow = write_feed(tmp_path, robot.line)
    arm = replace(robot.arm, margin=0.0, overlap_moves=True)
    line = replace(robot.line, arms=(arm,), command_latency=0.1)
    write_line(line, tmp_path / "line.yaml")
    driver = {"/**/gantry_1_driver": {"ros__parameters": {"back_end": back_end}}}
    (tmp_path / "driver.yaml").write_text(yaml.safe_dump(driver))
    words = [f"line:={tmp_path}/line.yaml", f"namespace:={back_end}"]
    chosen = [f"params_file:={tmp_path}/driver.yaml"] * (back_end != "trajectory_topic")
    with (
        listening(robot, back_end, robot.arm.name) as trial,
        ros2_launch("platform.launch.py", *words, *chosen) as platform,
        ros2("launch", "cfosr_arms", "gantry.launch.py", *words) as gantry,
        feeder(tmp_path, tmp_path / "line.yaml", back_end),
    ):
        trial.until(lambda: len(trial.picked) >= 18 or len(trial.failed) > 3, platform, gantry)
    assert_on_the_objects(trial, flow)
    assert len(trial.picked) >= 18, trial.failed
    assert len(trial.failed) <= 1, trial.failed


@pytest.mark.parametrize("name", ["six_axis", "gantry"])
def test_the_measurement_finds_the_shipped_settings(tmp_path, name):
    require(*MOVEIT)
    robot, guessed, new = model(name), tmp_path / "guessed.yaml", tmp_path / "new.yaml"
    write_line(replace(robot.line, arms=(replace(robot.arm, margin=1.0),)), guessed)
    words = [f"robot:={name}", f"line:={guessed}", f"measure:={new}", f"namespace:=measure_{name}"]
    with ros2_launch("moveit.launch.py", *words) as launch:
        output = launch.rest()
    assert launch.process.returncode == 0, output
    taken, allowed = re.search(r"take (\S+) s on average.* allow (\S+) s", output).groups()
    assert float(allowed) == pytest.approx(float(taken), rel=0.1)
    [arm] = read_line(new).arms
    assert arm.max_accel == robot.arm.max_accel
    assert arm.margin == pytest.approx(robot.arm.margin, abs=0.05)
