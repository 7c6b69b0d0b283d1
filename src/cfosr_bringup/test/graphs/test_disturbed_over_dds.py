"""Disturbances with ROS: the lockstep graph, and the live sensor nodes behind the feeder."""

import json
import os
import subprocess
import sys

import pytest

from box_errors import solid_case
from cfosr_allocator import Kind, write_line
from cfosr_bringup.cli.main import main
from cfosr_bringup.graphs.simulation import NodeSpec
from cfosr_bringup.shipped import LINES
from cfosr_sim import Flow, FlowObject, write_flow
from launched import default_flow
from wire_runs import burst, controlled

pytest.importorskip("rclpy")
pytest.importorskip("cfosr_interfaces")

from cfosr_allocator.ros import convert, names
from listener import listen

FAULTS = """
belt: {encoder_step: 0.001, changes: [{time: 14, speed: 0}, {time: 18, speed: 0.7}]}
arms:
  failed_grips: 0.2
  outages: [{arm: gangue_1, start: 24, end: 27, silent: true}, {arm: sundry_1, start: 28, end: 31}]
"""


@pytest.mark.parametrize(
    ("line", "policy"), [("plant", "spt"), ("plant", "lookahead"), ("plant_points", "lookahead")]
)
def test_sim_and_evaluate_agree_under_disturbance(tmp_path, line, policy):
    flow, faults = tmp_path / "flow.csv", tmp_path / "faults.yaml"
    write_flow(default_flow(3, duration=15, max_flow=130, sundry_content=0.05), flow)
    faults.write_text(FAULTS)
    words = ("--line", line, "--flow", flow, "--policy", policy)
    summary = agreed(tmp_path, *words, "--disturb", f"camera,{faults}")
    assert "grip_failed" in (tmp_path / "ros/picks.csv").read_text()
    assert summary["disturbances"] == "camera,faults.yaml"


def test_sim_and_evaluate_agree_under_belt_control(tmp_path):
    line, flow = controlled("two_arms", 14, [*burst(10, 6), *burst(30, 1)])
    write_line(line, tmp_path / "line.yaml")
    write_flow(flow, tmp_path / "flow.csv")
    faults = tmp_path / "faults.yaml"
    faults.write_text(f"arms: {{outages: [{{arm: {line.arms[-1].name}, start: 33, end: 200}}]}}")
    files = ["--line", tmp_path / "line.yaml", "--flow", tmp_path / "flow.csv"]
    summary = agreed(tmp_path, *files, "--disturb", faults)
    assert summary["throughput"] < 0.9
    assert summary["fates"]["removed_by_hand"] == 1


@pytest.mark.parametrize("disturb", ["none", "camera"])
def test_sim_and_evaluate_agree_among_coal(tmp_path, disturb):
    line, flow = solid_case(seconds=15)
    write_line(line, tmp_path / "line.yaml")
    write_flow(flow, tmp_path / "flow.csv")
    files = ["--line", tmp_path / "line.yaml", "--flow", tmp_path / "flow.csv"]
    assert agreed(tmp_path, *files, "--disturb", disturb)["fates"]["picked"] > 10


def agreed(folder, *options):
    """Run with and without ROS, require the same result files, and return the summary."""
    words = [*map(str, options), "--out"]
    command = [sys.executable, "-m", "cfosr_bringup", "sim", "--rate", "max", *words]
    subprocess.run([*command, str(folder / "ros")], check=True, timeout=600)
    assert main(["evaluate", *words, str(folder / "offline")]) == 0
    for name in ("picks.csv", "objects.csv", "belt.csv", "summary.json"):
        assert (folder / "ros" / name).read_text() == (folder / "offline" / name).read_text()
    return json.loads((folder / "ros/summary.json").read_text())


@pytest.mark.parametrize("command", ["sim", "evaluate"])
def test_a_wrong_disturbance_is_bad_input(tmp_path, capsys, command):
    assert main([command, "--disturb", "belts", "--policy", "spt", "--out", str(tmp_path)]) == 2
    assert "did you mean 'belt'" in capsys.readouterr().err


def test_the_feeder_through_the_belt_node_and_the_tracker_gives_the_flow(tmp_path):
    # The same three objects come again and again, so a slow machine may miss some of them.
    kinds = [(Kind.GANGUE, 0.2), (Kind.WIRE, 0.5), (Kind.BAG, 0.8)]
    objects = (
        FlowObject(f"{n}{kind}", kind, 10.0 + n, y, mass=9, area=0.05, length=0.2)
        for n in range(200)
        for kind, y in kinds
    )
    write_flow(Flow(tuple(objects)), tmp_path / "flow.csv")
    line, namespace = {"line": str(LINES["plant"])}, f"/fed_{os.getpid()}"
    specs = [
        NodeSpec("cfosr_sim", "feeder", namespace, line | {"flow": str(tmp_path / "flow.csv")}),
        NodeSpec("cfosr_allocator", "belt", namespace, line),
        NodeSpec("cfosr_allocator", "tracker", namespace, line),
    ]
    heard = listen(specs, tmp_path, [names.OBJECTS], until=lambda h: len(objects_in(h)) >= 18)
    # The last rows are still in view, where their boxes are cut and their reports may be revised.
    found = sorted(objects_in(heard), key=lambda item: item.travel)[:9]

    # One row of objects a second, on a belt at 0.6 m/s.
    places = [(item.kind, round(item.travel / 0.6)) for item in found]
    assert len(set(places)) == len(places) >= 9
    for item, (kind, row) in zip(found, places, strict=True):
        assert (item.travel, item.y) == pytest.approx((0.6 * row, dict(kinds)[kind]), abs=0.015)


def objects_in(heard):
    latest = {item.id: item for message in heard["objects"] for item in message.objects}
    false = {key for message in heard["objects"] for key in message.retracted}
    return [convert.object_from_msg(item) for key, item in latest.items() if key not in false]
