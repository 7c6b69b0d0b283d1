"""A shift report says what the recorded line did."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from cfosr_allocator import InputError, read_line
from cfosr_plant.shift_report.files import write_shift
from cfosr_plant.shift_report.shift import read_shift
from cfosr_sim import Fate, write_result
from cfosr_sim.simulation.simulated_line import SimulatedLine
from recorded_runs import (
    LINE,
    convert,
    heard,
    objects_message,
    recording_of,
    troubled_recording,
    write_bag,
)
from report_cases import ODD_NAME, Parsed, line_of, solid_flow_of, solid_line_of

SOURCE = Path(__file__).parents[3]
PLANT = read_line(SOURCE / "cfosr_bringup" / "cfosr_bringup" / "lines" / "plant.yaml")


@pytest.fixture
def report(tmp_path):
    def write(*bags, line=None):
        write_shift(read_shift(bags, line, PLANT), tmp_path / "out")
        return json.loads((tmp_path / "out" / "summary.json").read_bytes())

    return write


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def between(start, end):
    return [message for message in troubled_recording()[1] if start <= message.time < end]


def assert_same_counts(summary):
    metrics = troubled_recording()[0].metrics
    assert (summary["picked"], summary["missed"]) == (metrics.picked, metrics.missed)
    assert summary["score"] == pytest.approx(metrics.score)


def test_a_troubled_run_has_its_figures_picks_stop_and_outages(report, tmp_path):
    result, messages = troubled_recording()
    write_result(result, tmp_path / "run")
    summary, out = report(write_bag(tmp_path / "bag", messages)), tmp_path / "out"
    expected = json.loads((tmp_path / "run" / "summary.json").read_bytes())
    for key in expected.keys() - {"policy", "seed", "disturbances"}:
        assert summary[key] == pytest.approx(expected[key], abs=1e-4), key
    for table, columns in (("objects", ("id", "fate")), ("picks", ("id", "free_s", "outcome"))):
        found, wanted = (rows(folder / f"{table}.csv") for folder in (out, tmp_path / "run"))
        assert [[r[c] for c in columns] for r in found] == [[r[c] for c in columns] for r in wanted]

    periods = [*rows(out / "stops.csv"), *rows(out / "outages.csv")]
    times = [float(row[end]) for row in periods for end in ("start_s", "end_s")]
    assert times == pytest.approx([21, 26, 10, 13, 30, 34], abs=0.06)
    assert [row["cause"] for row in periods[1:]] == ["fault", "silent"]
    assert summary["outages"]["arm_1"]["count"] == 1
    alerts = rows(out / "alerts.csv")
    assert len(alerts) == sum(message.topic == "alerts" for message in messages) > 0
    assert all(row["fate"] == result.fates[row["id"]] for row in alerts)

    page = Parsed((out / "report.html").read_text("utf-8"))
    assert ODD_NAME in page.text
    assert "img" not in page.tags
    assert "simulated" not in page.text


def test_a_solid_line_s_shift_has_its_coal_its_drops_and_what_had_no_room(tmp_path):
    run, messages = recording_of(SimulatedLine(solid_line_of(), solid_flow_of()))
    shift = read_shift([write_bag(tmp_path / "bag", messages, run.line)], None, PLANT).result
    assert Fate.NO_ROOM in run.fates.values()
    assert shift.fates == run.fates
    assert shift.coal == run.coal
    assert [(p.start, p.drop, p.jaws) for p in shift.picks] == [
        (p.start, p.drop, p.jaws) for p in run.picks
    ]


def test_rosbags_join_in_any_order_or_as_a_folder_and_an_overlap_counts_once(report, tmp_path):
    late = write_bag(tmp_path / "shifts" / "a", between(15, 1e9))
    early = write_bag(tmp_path / "shifts" / "b", between(0, 18))
    (tmp_path / "shifts" / "crashed").mkdir()
    (tmp_path / "shifts" / "crashed" / "crashed_0.mcap").touch()
    assert_same_counts(report(late, early, late))
    summary = report(tmp_path / "shifts")
    assert_same_counts(summary)
    assert ["crashed" in w or "count once" in w for w in summary["warnings"]] == [True, True]


def test_no_pick_is_in_two_shifts(report, tmp_path):
    result = troubled_recording()[0]
    # As a tracker does, it repeats every object on the line, picked or not.
    on_line = [o for o in result.objects if -2 <= result.belt.at(18).travel - o.travel <= LINE.end]
    second = between(18, 1e9)
    second.insert(30, objects_message(18.5, on_line))
    shifts = [
        report(write_bag(tmp_path / name, messages))
        for name, messages in (("first", between(0, 18)), ("second", second))
    ]
    for key in ("picked", "missed"):
        assert sum(shift[key] for shift in shifts) == getattr(result.metrics, key)


def test_a_retracted_object_and_an_acknowledgement_are_honoured(report, tmp_path):
    result, messages = troubled_recording()
    ghost = replace(result.objects[20], id="ghost")
    extra = [
        objects_message(14.0, [ghost]),
        objects_message(15.0, retracted=["ghost"]),
        heard(40.0, "acknowledged", convert.header(40.0)),
    ]
    summary = report(write_bag(tmp_path / "bag", sorted([*messages, *extra], key=lambda m: m.time)))
    assert_same_counts(summary)
    assert summary["retracted"] == 1
    alerts = rows(tmp_path / "out" / "alerts.csv")
    states = {(float(row["time_s"]) <= 40, row["acknowledged_s"]) for row in alerts}
    assert states == {(True, "40.000"), (False, "")}


@pytest.mark.parametrize("line", [None, line_of(names=["another"])])
def test_the_counts_are_right_without_the_line_file_and_a_warning_says_so(report, tmp_path, line):
    result, messages = troubled_recording()
    summary = report(write_bag(tmp_path / "bag", messages, line=None), line=line)
    assert (summary["picked"], summary["missed"]) == (result.metrics.picked, result.metrics.missed)
    assert set(summary["utilisation"]) == set(result.metrics.utilisation)
    assert "give --line" in summary["warnings"][0]


@pytest.mark.parametrize("name", ["bag_mcap", "bag_db3", "release_0_2/bag_db3"])
def test_a_rosbag_with_earlier_message_definitions_opens(report, name):
    summary = report(SOURCE / "cfosr_records" / "test" / "format_1" / name)
    assert summary["picked"] == summary["fates"][Fate.PICKED] > 0
    assert not any("skipped" in warning for warning in summary["warnings"])


def test_a_quiet_moment_is_a_report_of_nothing(report, tmp_path):
    assert report(write_bag(tmp_path / "bag", troubled_recording()[1][:3]))["objects"] == 0


def test_what_cannot_be_reported_is_refused_by_name(report, tmp_path):
    whole = write_bag(tmp_path / "whole", between(0, 10))
    (tmp_path / "flow.csv").touch()
    no_arms = [message for message in between(0, 10) if message.topic != "robot_states"]
    for paths, cause in (
        ([whole, write_bag(tmp_path / "copy", between(0, 10))], "copy: covers the same time"),
        ([whole, tmp_path / "typo"], "typo: no such file"),
        ([tmp_path / "flow.csv"], "flow.csv: is no rosbag"),
        ([write_bag(tmp_path / "inputs", no_arms)], "inputs: a report needs .* robot_states"),
    ):
        with pytest.raises(InputError, match=cause):
            report(*paths)
