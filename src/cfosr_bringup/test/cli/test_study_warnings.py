"""A study repeats the warnings about its flow wherever its answer is read."""

import json

import pytest

from cfosr_bringup.cli.main import main
from report_cases import Parsed

pytestmark = pytest.mark.slow

WARNING = "is ignored, and every yaw is 0"
STUDIES = {
    "compare": ["--line", "paper_platform"],
    "tune": ["--line", "paper_platform", "--population", "3", "--generations", "1"],
    "size": [
        "--max-arms",
        "1",
        "--speeds",
        "0.6",
        "--seeds",
        "2",
        "--effort",
        "4",
        "--policy",
        "spt",
    ],
    "size --keep-arms": ["--policy", "spt"],
}


@pytest.mark.parametrize("command", STUDIES)
def test_a_study_carries_the_warnings_of_its_flow(command, tmp_path, capsys):
    rows = [f"gangue,{10 + 1.5 * n},0.2,2,30" for n in range(10)]
    flow = tmp_path / "flow.csv"
    flow.write_text("\n".join(["kind,time_s,y_m,mass_kg,box_angle", *rows]))
    where = ["--flow", str(flow), "--workers", "1", "--out", str(tmp_path / "out")]
    assert main([*command.split(), *STUDIES[command], *where]) == 0
    assert WARNING in capsys.readouterr().err
    (warning,) = json.loads((tmp_path / "out" / "summary.json").read_bytes())["warnings"]
    assert WARNING in warning
    assert warning in Parsed((tmp_path / "out" / "report.html").read_text("utf-8")).text
