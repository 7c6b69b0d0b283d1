"""platform.launch.py: the graph that it describes, and runs of it under the real `ros2 launch`."""

import os
import signal
import time
from dataclasses import replace
from pathlib import Path

import pytest

from cfosr_allocator import InputError, read_line, write_line
from cfosr_allocator.model.encoder import Encoder
from cfosr_bringup.shipped import LINES
from cfosr_sim.load import load_flow
from launched import graph, patient_line, ros2_launch


@pytest.fixture
def params_file(tmp_path):
    path = tmp_path / "params.yaml"
    path.write_text("/**/gangue_1_driver: {ros__parameters: {back_end: move_it}}\n")
    return str(path)


def test_a_real_line_has_a_driver_for_each_arm_and_no_mock(params_file):
    nodes = graph(params_file=params_file)
    drivers = {f"{arm.name}_driver" for arm in read_line(LINES["plant"]).arms}
    assert set(nodes) == {"allocator", "tracker", "belt", "monitor"} | drivers
    assert all(node.respawn and node.params_file == params_file for node in nodes.values())


def test_a_flow_of_points_gives_every_node_the_line_for_points():
    def lines(**given):
        nodes = graph(mock_hardware="true", **given).values()
        return {Path(node.spec.parameters["line"]).stem for node in nodes}

    assert lines() == lines(flow="synthetic") == lines(flow="table10", line="plant") == {"plant"}
    assert lines(flow="table10") == {"plant_points"}


@pytest.mark.parametrize("mock", [True, False])
def test_only_a_mock_arm_goes_home_unasked(mock):
    driver = graph(mock_hardware=str(mock))["gangue_1_driver"]
    assert driver.spec.parameters.get("auto_home", False) is mock


def test_a_mock_line_cannot_reach_the_real_arms(params_file):
    nodes = graph(mock_hardware="True", params_file=params_file, plc="mock").values()
    drivers = [node for node in nodes if node.spec.executable == "driver"]
    assert len(drivers) == 4
    assert all(d.spec.parameters["hardware"].startswith("mock/") for d in drivers)
    assert {node.spec.name for node in nodes if node.params_file} == {
        "allocator",
        "feeder",
        "monitor",
        "plc_link",
        "mock_plc",
    }


def test_the_mock_encoder_is_read_in_metres_whatever_the_real_one_gives(tmp_path):
    write_line(patient_line(encoder=Encoder(joint="drum", scale=0.16)), tmp_path / "line.yaml")
    given = {"line": str(tmp_path / "line.yaml"), "mock_hardware": "true"}
    assert graph(**given)["belt"].spec.parameters.items() >= {("scale", 1), ("joint", "belt")}
    assert "scale" not in graph(**given, inputs="sensors")["belt"].spec.parameters


@pytest.mark.parametrize("mock", ["true", "false"])
@pytest.mark.parametrize(("source", "ends"), [("sensors", {"tracker", "belt"}), ("objects", set())])
def test_outside_inputs_have_no_rival(params_file, mock, source, ends):
    nodes = graph(mock_hardware=mock, inputs=source, params_file=params_file)
    assert nodes.keys() & {"feeder", "tracker", "belt"} == ends
    assert all("move_it" in Path(nodes[name].params_file).read_text() for name in ends)
    assert {bool(node.spec.remappings) for node in nodes.values()} == {mock == "true"}


@pytest.mark.parametrize(("option", "respawns"), [("record", False), ("record_folder", True)])
def test_only_a_recorder_with_a_folder_can_start_again(tmp_path, option, respawns):
    nodes = graph(shifts="06:00,18:00", **{option: str(tmp_path / "new")})
    assert nodes["recorder"].respawn is respawns
    assert nodes["monitor"].spec.parameters["shifts"] == "06:00,18:00"


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"line": "paper_simulation"}, r"paper_simulation\.yaml: timing: 'paper'"),
        ({"policy": "sptt"}, "did you mean 'spt'"),
        ({"mock_hardware": "yes"}, "mock_hardware: must be true or false"),
        ({"params_file": "nowhere.yaml"}, "params_file: nowhere.yaml: no such file"),
        ({"flow": "table10"}, "only mock_hardware"),
        ({"inputs": "flow"}, "inputs: only mock_hardware"),
        ({"inputs": "sensor"}, "did you mean 'sensors'"),
        ({"mock_hardware": "true", "inputs": "objects", "flow": "table10"}, "nothing plays it"),
    ],
)
def test_a_wrong_argument_starts_nothing(given, cause):
    with pytest.raises(InputError, match=cause):
        graph(**given)


@pytest.fixture
def line_file(tmp_path):
    write_line(patient_line(), tmp_path / "line.yaml")
    return tmp_path / "line.yaml"


def test_mock_hardware_picks_and_outlives_its_allocator(tmp_path, line_file):
    bag = tmp_path / "bag"
    words = [f"line:={line_file}", "mock_hardware:=true", "namespace:=belt_3", f"record:={bag}"]
    started = r"\[allocator-\d+\]: process started with pid \[(\d+)\]"
    with ros2_launch("platform.launch.py", *words, "policy:=spt") as launch:
        allocator = int(launch.wait_for(started)[1])
        launch.wait_for(r"belt_3\.gangue_1_driver\]: picked")
        os.kill(allocator, signal.SIGKILL)
        launch.wait_for(started)
        launch.wait_for(r"belt_3\.allocator\]: assigning")
        launch.wait_for(r"driver\]: picked")
        launch.interrupt()
    assert len(load_flow(str(bag), read_line(line_file), 0).objects) >= 2


@pytest.mark.real_time
@pytest.mark.parametrize("file", ["platform.launch.py", "sim.launch.py"])
def test_ctrl_c_while_the_nodes_start_prints_no_traceback(tmp_path, monkeypatch, line_file, file):
    monkeypatch.chdir(tmp_path)
    with ros2_launch(file, f"line:={line_file}") as launch:
        launch.wait_for(r"allocator-\d+\]: process started")
        time.sleep(0.15)  # Python is running, and is importing
        assert "process has died" not in launch.interrupt()


def test_a_wrong_parameter_in_the_file_ends_the_launch(line_file, params_file):
    words = (f"line:={line_file}", f"params_file:={params_file}", "policy:=spt")
    with ros2_launch("platform.launch.py", *words) as launch:
        output = launch.rest()
    assert "parameter back_end: unknown 'move_it'; did you mean 'moveit'?" in output
    assert (launch.process.returncode, "Traceback" in output) == (1, False)


@pytest.mark.parametrize("arms", [1, 2, 4])
def test_the_example_drivers_file_serves_a_line_with_fewer_arms(tmp_path, arms):
    line = read_line(LINES["plant"])
    write_line(replace(line, arms=line.arms[:arms]), tmp_path / "line.yaml")
    drivers = str(Path(__file__).parents[3] / "cfosr_arms/config/drivers.yaml")
    nodes = graph(line=str(tmp_path / "line.yaml"), params_file=drivers)
    assert nodes["gangue_1_driver"].params_file == drivers
