"""The simulator and the allocator as separate processes over DDS."""

import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

import launched
from cfosr_allocator import InputError
from cfosr_bringup.cli.main import main
from cfosr_bringup.graphs.simulation import NodeSpec
from cfosr_bringup.shipped import LINES
from cfosr_sim import FlowSpec, generate_flow, write_flow

rclpy = pytest.importorskip("rclpy")
pytest.importorskip("cfosr_interfaces")

from cfosr_allocator.ros import names  # noqa: E402
from cfosr_records.ros.recording import Recorder  # noqa: E402
from cfosr_records.ros.views import MARKERS  # noqa: E402
from cfosr_sim.ros.simulator_node import CLOCK  # noqa: E402
from listener import PATIENCE, listen  # noqa: E402

CFOSR = [sys.executable, "-m", "cfosr_bringup"]
BAG_OF_POINTS = Path(__file__).parents[3] / "cfosr_records/test/format_1/example_bag"


@pytest.fixture
def flow(tmp_path):
    path = tmp_path / "煤 flow.csv"
    write_flow(launched.default_flow(3, duration=25, max_flow=130, sundry_content=0.1), path)
    return str(path)


def sim(*words, command="sim"):
    done = subprocess.run(
        [*CFOSR, command, *words], capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    assert done.returncode == 0, done.stderr
    return done


def offline(tmp_path, *words):
    assert main(["evaluate", *words, "--out", str(tmp_path / "offline")]) == 0
    return tmp_path / "offline"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def assert_same_results(one, other):
    assert len(rows(one / "picks.csv")) > 20
    for name in ("picks.csv", "objects.csv", "summary.json"):
        assert (one / name).read_bytes() == (other / name).read_bytes()


@pytest.mark.parametrize(
    ("line", "policy", "rate"),
    [
        ("plant", "spt", "max"),
        ("plant_points", "lookahead", "max"),
        ("paper_simulation", "spt,bf", "20"),
    ],
)
def test_the_nodes_write_what_evaluate_writes(tmp_path, flow, line, policy, rate):
    if line != "plant":
        write_flow(generate_flow(FlowSpec(duration=25, max_flow=130, sundry_content=0.1), 3), flow)
    words = ["--line", line, "--flow", flow, "--policy", policy, "--seed", "5"]
    done = sim(*words, "--rate", rate, "--namespace", "belt_1", "--out", str(tmp_path / "ros"))
    assert_same_results(tmp_path / "ros", offline(tmp_path, *words))
    assert " 50%" in done.stderr
    assert "Score" in done.stdout


def test_sim_with_no_option_gives_the_picks_of_evaluate_among_coal(tmp_path):
    sim("--rate", "max", "--out", str(tmp_path / "ros"))
    assert_same_results(tmp_path / "ros", offline(tmp_path))
    assert "no_room" in {row["fate"] for row in rows(tmp_path / "ros" / "objects.csv")}


def decoded(bag):
    """Return a bag's messages by topic, as a reader that knows nothing of us sees them."""
    messages = {}
    with next(bag.glob("*.mcap")).open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        for _, channel, _, message in reader.iter_decoded_messages():
            messages.setdefault(channel.topic, []).append(message)
    return messages


def test_a_recorded_run_replays_to_the_same_picks(tmp_path, flow):
    bag, fast = tmp_path / "bag", ("--rate", "max", "--out")
    sim("--flow", flow, "--record", str(bag), "--namespace", "east", *fast, str(tmp_path / "live"))
    replay = sim(str(bag), *fast, str(tmp_path / "replay"), command="replay")
    assert "The plant" in replay.stdout
    assert_same_results(tmp_path / "replay", offline(tmp_path, "--flow", str(bag)))
    picks = rows(tmp_path / "live" / "picks.csv")
    assert picks == rows(tmp_path / "replay" / "picks.csv")

    messages = decoded(bag)
    assert messages.pop("/east/alerts")
    assert len({len(found) for found in messages.values()}) == 1
    jobs = [job for orders in messages["/east/assignments"] for job in orders.assignments]
    assert sorted(job.object.id for job in jobs) == sorted(pick["id"] for pick in picks)
    assert main(["sim", "--record", str(bag), "--out", str(tmp_path)]) == 2


def test_the_recorder_node_records_a_running_line(tmp_path):
    def has_a_minute(heard):
        entries = [entry for report in heard["/diagnostics"][-5:] for entry in report.status]
        counts = [entry.values for entry in entries if entry.name == "/heard/recorder: recording"]
        steady = ("belt", "objects", "robot_states", "assignments")
        return counts and sum(int(n.value) > 1200 for n in counts[-1] if n.key in steady) == 4

    recorder = NodeSpec("cfosr_plant", "recorder", "/heard", {"bag": str(tmp_path / "bag")})
    nodes = [recorder, *line_of_nodes("/heard", tmp_path)]
    listen(nodes, tmp_path, [names.DIAGNOSTICS], until=has_a_minute)
    summary = json.loads(
        (offline(tmp_path, "--flow", str(tmp_path / "bag")) / "summary.json").read_text()
    )
    assert summary["plant"]["picked"] > 20


def test_a_full_disk_stops_the_recording_and_not_the_run(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    context = rclpy.Context()
    context.init()
    recorder = Recorder(
        rclpy.create_node("n", context=context), str(tmp_path / "bag"), [names.BELT]
    )
    monkeypatch.setattr("rosbags.rosbag2.Writer.write", refuse)
    recorder.write(names.BELT, 1.0, names.BELT.type())
    with pytest.raises(InputError, match=r"bag: cannot be written: .*No space left"):
        recorder.close()
    context.shutdown()


def line_of_nodes(namespace, folder):
    """Return a line whose flow outlasts our patience, however late a listener finds it."""
    write_flow(generate_flow(FlowSpec(duration=20 * PATIENCE, max_flow=60), 3), folder / "long.csv")
    common = {"line": str(LINES["plant_points"]), "policy": "spt"}
    played = {"flow": str(folder / "long.csv"), "rate": 20}
    return (
        NodeSpec("cfosr_sim", "simulator", namespace, common | played),
        NodeSpec("cfosr_allocator", "allocator", namespace, common | {"lockstep": True}),
    )


def test_table_10_gives_the_published_allocation(tmp_path):
    sim("--line", "paper_platform", "--flow", "table10", "--policy", "fifo", "--out", str(tmp_path))
    picks = {
        row["id"]: row["arm"] for row in rows(tmp_path / "picks.csv") if row["outcome"] == "picked"
    }
    assert picks == dict.fromkeys(["T2", "T5"], "gangue_1") | dict.fromkeys(
        ["T1", "T3", "T4"], "sundry_1"
    )


def test_ctrl_c_ends_cleanly_and_keeps_the_results_so_far(tmp_path):
    command = [*CFOSR, "sim", "--policy", "spt", "--rate", "20", "--out", str(tmp_path)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "start_new_session": True}
    with subprocess.Popen(command, text=True, **options) as process:
        next(line for line in process.stdout if " 30%" in line)
        os.killpg(process.pid, signal.SIGINT)  # As a terminal does
        rest = process.communicate(timeout=PATIENCE)[0]
    assert (process.returncode, "stopped early" in rest, "Traceback" in rest) == (0, True, False)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["picked"] == len(rows(tmp_path / "picks.csv")) > 0
    assert (summary["complete"], summary["fates"]["pending"] > 0) == (False, True)
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_a_run_stopped_at_once_leaves_the_earlier_results(tmp_path):
    (tmp_path / "summary.json").write_text("earlier")
    command = [*CFOSR, "sim", "--rate", "0.1", "--out", str(tmp_path)]
    with subprocess.Popen(command, text=True, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if "assigning" in line)
        process.terminate()
        rest = process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, "before there were any results" in rest) == (1, True)
    assert (tmp_path / "summary.json").read_text() == "earlier"


def test_a_parameter_file_that_ros_cannot_parse_gives_status_2(tmp_path):
    (tmp_path / "bad.yaml").write_text("belt: {speed: 1}")
    node = [sys.executable, "-m", "cfosr_allocator.ros.belt_node", "--ros-args", "--params-file"]
    done = subprocess.run(
        [*node, tmp_path / "bad.yaml"], capture_output=True, text=True, check=False
    )
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)


def test_a_viewer_gets_the_clock_the_metrics_and_the_markers(tmp_path):
    def has_all(heard):
        groups = {marker.ns for scene in heard["markers"] for marker in scene.markers}
        ticks = {tick.clock.sec for tick in heard["/clock"]}
        picked = all(heard.values()) and heard["metrics"][-1].picked
        return picked and len(ticks) > 1 and groups >= {"belt", "zones", "tools", "objects"}

    topics = (CLOCK, MARKERS, names.METRICS, names.ENVIRONMENT_STATE)
    heard = listen(line_of_nodes("/seen", tmp_path), tmp_path, topics, until=has_all)
    assert heard["/clock"][-1].clock.sec > heard["/clock"][0].clock.sec
    assert 0 < heard["metrics"][-1].score <= 1


def ros2_launch(file, *words):
    with launched.ros2_launch(file, *words) as launch:
        output = launch.rest()
    return subprocess.CompletedProcess(file, launch.process.returncode, output)


def test_ros2_launch_runs_to_the_end_of_the_flow(tmp_path, flow):
    out = tmp_path / "123"
    done = ros2_launch(
        "sim.launch.py", f"flow:={flow}", "seed:=2", "rate:=max", f"out:={out}", "namespace:=belt_2"
    )
    assert (done.returncode, "Traceback" in done.stdout) == (0, False)
    assert_same_results(out, offline(tmp_path, "--line", "plant", "--flow", flow, "--seed", "2"))


@pytest.mark.parametrize(("words", "line"), [((), "plant_points"), (("line:=plant",), "plant")])
def test_ros2_launch_takes_the_line_for_points_unless_it_is_given_one(tmp_path, words, line):
    given = (f"bag:={BAG_OF_POINTS}", "policy:=spt", "rate:=max", f"out:={tmp_path / 'ros'}")
    assert ros2_launch("replay.launch.py", *given, *words).returncode == 0
    expected = offline(tmp_path, "--flow", str(BAG_OF_POINTS), "--policy", "spt", "--line", line)
    assert_same_results(tmp_path / "ros", expected)


def test_ros2_launch_names_a_wrong_argument():
    done = ros2_launch("sim.launch.py", "policy:=sptt")
    assert done.returncode != 0
    assert "did you mean 'spt'?" in done.stdout


def test_ros2_launch_fails_when_a_node_does(tmp_path, flow, monkeypatch):
    (tmp_path / "broken.py").write_text(
        "from cfosr_allocator import Policy\nclass Broken(Policy):\n    decide = None\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    done = ros2_launch(
        "sim.launch.py", f"flow:={flow}", "policy:=broken:Broken", f"out:={tmp_path}"
    )
    assert (done.returncode, "failed with status 1" in done.stdout) == (1, True)


def test_ros2_launch_replays_and_records_a_bag(tmp_path):
    words = ("policy:=fifo", "rate:=max", f"out:={tmp_path / 'ros'}", f"record:={tmp_path / 'bag'}")
    assert ros2_launch("replay.launch.py", *words).returncode == 0
    for bag in ("synthetic", str(tmp_path / "bag")):
        assert_same_results(tmp_path / "ros", offline(tmp_path, "--flow", bag, "--policy", "fifo"))
