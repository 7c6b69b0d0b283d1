"""`cfosr check`."""

from pathlib import Path

import pytest

from cfosr_allocator import write_line
from cfosr_bringup.cli.main import main
from cfosr_bringup.shipped import LINES
from cfosr_sim import write_flow
from chute_lines import SOLID, among_coal

FLOW = (
    "Shift 2\n时间,y_mm,kind,mass_kg,camera,\n08:00:20,400,矸石,9,A,\n08:00:26,500,矸石,75,B,wet\n"
)


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("flow.csv").write_bytes(FLOW.encode("gbk"))
    Path("wide.csv").write_text(FLOW.replace("500", "1500"), encoding="utf-8")
    Path("line.YML").write_bytes(LINES["plant"].read_bytes())

    def run(*words):
        status = main(["check", *words])
        return status, " ".join("".join(capsys.readouterr()).split())

    return run


def test_with_no_arguments_it_checks_the_default_line(check):
    status, text = check()
    assert status == 0
    assert text.startswith("Line plant")
    assert text.count("s a pick") == 4
    assert text.endswith("Warnings none")


def test_it_counts_the_coal_and_says_how_much_of_the_belt_is_covered(check):
    flow = among_coal(20, max_flow=15)
    write_flow(flow, "coal.csv")
    write_line(SOLID, "solid.yaml")
    _, text = check("coal.csv", "solid.yaml")
    assert f"Coal {len(flow.coal)} lumps" in text
    assert "Covered 30% of the belt" in text
    assert text.endswith("Warnings none")


def test_files_are_told_apart_and_warnings_leave_the_status_at_0(check):
    status, text = check("flow.csv", "line.YML")
    assert (status, text) == check("--line", "line.YML", "--flow", "flow.csv")
    assert status == 0
    assert "Rate 10.0 a minute" in text
    assert "No arm can take 1 of 2 objects" in text


def test_it_says_how_the_flow_was_read(check):
    _, text = check("flow.csv")
    assert "GBK text with commas, with the header in row 2" in text
    assert "'y_mm' as y in mm" in text
    assert "Ignored columns: 'camera', number 6 (no title)" in text
    assert "Time 0 is 08:00:00" in text


def test_it_shows_a_flow_s_warning_once(check):
    Path("tied.csv").write_text(FLOW.replace("08:00:26", "08:00:20"), encoding="utf-8")
    _, text = check("tied.csv")
    assert text.count("all times") == text.count("Warning all times are whole seconds") == 1


def test_a_flow_is_held_to_a_belt_only_if_a_line_is_given(check):
    assert check("wide.csv")[0] == 0
    status, text = check("wide.csv", "plant")
    assert status == 2
    assert "wide.csv, row 4, column 'y_mm': '1500' is off a 1 m belt" in text


def test_a_bag_is_a_flow(check):
    status, text = check("synthetic", "plant")
    assert status == 0
    assert "Read from /belt_1/objects" in text
    assert "past the camera" not in text


def test_the_papers_line_is_not_for_real_arms(check):
    _, text = check("paper_simulation")
    assert "Timing 'paper'" in text
    assert "nothing checks for collisions" in text


def test_a_mistyped_name_gets_a_suggestion(check):
    assert check("plnat") == (2, "cfosr: plnat: no such file; did you mean 'plant'?")
