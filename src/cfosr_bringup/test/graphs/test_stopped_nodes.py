"""A node that a person stops stays stopped, and one that crashes comes back."""

import os
import re
import signal
import subprocess
import sys

import pytest

from cfosr_allocator import write_line
from launched import PATIENCE, patient_line, ros2, ros2_launch

pytest.importorskip("rclpy")

from cfosr_allocator.ros.runner import STOP_FILE_VARIABLE

STARTED = r"\[{}-\d+\]: process started with pid \[(\d+)\]"
ENDING = """
import os, signal, sys
from rclpy.node import Node
from cfosr_allocator.ros.runner import run_node

class Ending(Node):
    def __init__(self):
        super().__init__("ending")
        print("spinning", flush=True)

    def close(self):
        if "badly" in sys.argv:
            os.kill(os.getpid(), signal.SIGKILL)

sys.exit(run_node(Ending))
"""
LAUNCH = """
from launch import LaunchDescription
from launch.actions import ExecuteProcess
from cfosr_arms.ros.restarts import restart_on_crash

def generate_launch_description():
    options = restart_on_crash("node", 0.1)
    return LaunchDescription([ExecuteProcess(cmd={}, name="node", output="screen", **options)])
"""
SLOW_START = "import time; print('spinning', flush=True); time.sleep(300)"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_node_notes_that_it_was_told_to_stop_before_it_shuts_down(tmp_path, number):
    variables = os.environ | {STOP_FILE_VARIABLE: str(tmp_path / "stop")}
    command = [sys.executable, "-c", ENDING, "badly"]
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE) as node:
        node.stdout.readline()
        node.send_signal(number)
        assert node.wait(PATIENCE) == -signal.SIGKILL
    assert (tmp_path / "stop").exists() == (number != signal.SIGKILL)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    "program", [[ENDING], [ENDING, "badly"], [SLOW_START]], ids=["clean", "badly", "starting"]
)
def test_a_launch_restarts_after_each_crash_but_not_after_a_stop(tmp_path, program, number):
    pytest.importorskip("ros2launch")
    file = tmp_path / "one.launch.py"
    file.write_text(LAUNCH.format([sys.executable, "-c", *program]))
    with ros2("launch", "--noninteractive", file) as launch:
        for ending in (signal.SIGKILL, signal.SIGKILL, number):
            pid = int(launch.wait_for(STARTED.format("node"))[1])
            launch.wait_for(r"\] spinning")
            os.kill(pid, ending)
        assert "was stopped" in launch.wait_for("was stopped|process started")[0]
        assert "process started" not in launch.rest()  # With no node left, the launch ends


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_driver_stays_stopped_while_the_line_runs_on(tmp_path, number):
    write_line(patient_line(), tmp_path / "line.yaml")
    words = [f"line:={tmp_path}/line.yaml", "mock_hardware:=true", "namespace:=belt_6"]
    with ros2_launch("platform.launch.py", *words, "policy:=spt") as launch:
        allocator = int(launch.wait_for(STARTED.format("allocator"))[1])
        driver = int(launch.wait_for(STARTED.format("driver"))[1])
        launch.wait_for(r"driver\]: ready")
        os.kill(driver, number)
        launch.wait_for(r"driver-\d+\]: process has finished")
        os.kill(allocator, signal.SIGKILL)  # A restart of the driver would come before this one's
        launch.wait_for(STARTED.format("allocator"))
        launch.wait_for(r"belt_6\.allocator\]: assigning")
        assert re.findall(STARTED.format("driver"), launch.interrupt()) == [str(driver)]
