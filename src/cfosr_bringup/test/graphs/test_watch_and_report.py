"""One simulation over DDS, as its results, its live page and the report of its rosbag tell it."""

import contextlib
import json
import subprocess
import sys
import time
import urllib.request

import pytest

from cfosr_bringup.cli.main import main
from cfosr_bringup.graphs.plc import free_port
from cfosr_sim import write_flow
from launched import default_flow

pytest.importorskip("rclpy")
pytest.importorskip("cfosr_interfaces")

PATIENCE = 300


def summary_in(folder):
    return json.loads((folder / "summary.json").read_bytes())


def test_the_page_counts_picks_and_the_report_has_the_figures_of_the_run(tmp_path):
    flow, bag, port = tmp_path / "flow.csv", str(tmp_path / "bag"), free_port()
    write_flow(default_flow(3, duration=25, max_flow=130, sundry_content=0.1), flow)
    words = ["--flow", flow, "--policy", "spt", "--disturb", "arms", "--rate", "10"]
    words += ["--watch", str(port), "--record", bag, "--out", tmp_path / "run"]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    counts, deadline = [], time.monotonic() + PATIENCE
    with subprocess.Popen([sys.executable, "-m", "cfosr_bringup", "sim", *words]) as sim:
        while sim.poll() is None and time.monotonic() < deadline:
            time.sleep(0.1)
            with (
                contextlib.suppress(OSError),
                direct.open(f"http://127.0.0.1:{port}/status.json") as answer,
            ):
                counts.append(json.load(answer)["picked"])
        sim.terminate()
    run = summary_in(tmp_path / "run")
    assert (sim.returncode, counts) == (0, sorted(counts))
    assert 0 < counts[-1] <= run["picked"]

    assert main(["report", bag, "--out", str(tmp_path / "report")]) == 0
    report = summary_in(tmp_path / "report")
    for key in run.keys() - {"policy", "seed", "disturbances"}:
        assert report[key] == pytest.approx(run[key], abs=1e-4), key
