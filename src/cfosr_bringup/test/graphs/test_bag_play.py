"""Upstream's `ros2 bag` with a line of mock arms, and with the rosbags that CFoSR writes."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import Kind, read_line, write_line
from cfosr_bringup.shipped import LINES
from cfosr_sim import Flow, FlowObject, FlowSpec, generate_flow, write_flow
from launched import ros2, ros2_launch
from plant_bag import header, in_order
from synthetic_bag import Entry, camera_run, make, own_frame, write_bag

pytest.importorskip("ros2bag")

LINE = replace(read_line(LINES["plant_points"]), command_latency=0.2)
SECONDS = 60


def cfosr(*words):
    subprocess.run([sys.executable, "-m", "cfosr_bringup", *map(str, words)], check=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bag_play")
    write_line(LINE, folder / "line.yaml")
    return folder


@pytest.fixture(scope="module")
def flow():
    made = generate_flow(FlowSpec(duration=SECONDS), seed=5)
    return replace(made, objects=tuple(replace(o, time=o.time + 15) for o in made.objects))


@pytest.fixture(scope="module")
def raw_bag(folder, flow):
    """What a plant without CFoSR records: a noisy camera's boxes, and the encoder."""
    frames = [
        entry._replace(topic="/detections")
        for entry in camera_run(LINE, flow, own_frame)
        if entry.topic != "/belt"
    ]
    end = flow.objects[-1].time + LINE.end / LINE.belt.speed + 3
    readings = [
        Entry("/encoder", time, reading(time)) for time in np.arange(0.02, end, 0.02).tolist()
    ]
    return write_bag(folder / "raw", in_order(frames, readings))


def reading(time):
    position = np.array([time * LINE.belt.speed])
    return make(
        "sensor_msgs/msg/JointState", header=header(time, ""), name=["belt"], position=position
    )


@pytest.fixture(scope="module")
def own_bag(folder, flow):
    """A recorded simulation, whose own orders and arms must not disturb the mock ones."""
    write_flow(flow, folder / "flow.csv")
    files = ("--line", folder / "line.yaml", "--flow", folder / "flow.csv", "--out", folder / "sim")
    cfosr("sim", *files, "--policy", "fifo", "--rate", "max", "--record", folder / "own")
    return folder / "own"


@pytest.mark.parametrize(("name", "inputs"), [("raw_bag", "sensors"), ("own_bag", "objects")])
def test_a_played_rosbag_gives_the_picks_of_replay(request, folder, tmp_path, name, inputs):
    bag, line = request.getfixturevalue(name), folder / "line.yaml"
    cfosr("replay", bag, "--line", line, "--rate", "max", "--out", tmp_path)
    expected = json.loads((tmp_path / "summary.json").read_text())["picked"]
    words = ("mock_hardware:=true", f"inputs:={inputs}", "use_sim_time:=true", f"line:={line}")
    with ros2_launch("platform.launch.py", *words) as launch:
        launch.wait_for(r"allocator\]: active")
        with ros2("bag", "play", bag, "--clock", "--delay", 3) as player:
            said = player.rest()
        assert player.process.returncode == 0, said
        log = launch.interrupt()
    picked = log.count("driver]: picked")
    print(f"{name}: {picked} picks, and {expected} in replay")
    assert expected > 50
    assert picked == pytest.approx(expected, rel=0.02), log


def test_played_alerts_reach_a_latched_subscriber(tmp_path):
    write_line(replace(LINE, arms=LINE.arms[:1]), tmp_path / "line.yaml")
    write_flow(Flow((FlowObject("1", Kind.WIRE, 10.0, 0.5, length=0.3),)), tmp_path / "flow.csv")
    files = ("--line", tmp_path / "line.yaml", "--flow", tmp_path / "flow.csv", "--out", tmp_path)
    cfosr("sim", *files, "--rate", "max", "--record", tmp_path / "bag")
    latched = ("--qos-durability", "transient_local", "--qos-reliability", "reliable")
    with ros2("bag", "play", tmp_path / "bag", "--rate", 10, "--loop"):
        echo = ("topic", "echo", "--once", "--no-daemon", *latched)
        with ros2(*echo, "/alerts", "cfosr_interfaces/msg/SundryAlert") as listener:
            listener.wait_for("reason: no arm")


def test_a_rosbag_without_its_metadata_can_be_reindexed(own_bag, tmp_path):
    def count(bag):
        with ros2("bag", "info", bag) as info:
            return int(info.wait_for(r"Messages: +(\d+)")[1])

    (cut := tmp_path / own_bag.name).mkdir()
    for file in own_bag.glob("*.mcap"):
        (cut / file.name).write_bytes(file.read_bytes())
    with ros2("bag", "reindex", cut, "-s", "mcap") as reindex:
        reindex.wait_for("complete")
    assert count(cut) == count(own_bag) > 1000
