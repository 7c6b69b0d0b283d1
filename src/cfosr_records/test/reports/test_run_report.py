"""A run's report says what the run did."""

import json
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from cfosr_allocator import Axes, AxisSettings, Kind, Outcome
from cfosr_allocator.model.belt_motion import BeltMotion, Stretch
from cfosr_allocator.support import wording
from cfosr_records.reports import Section, result_files
from cfosr_records.reports.run import playback, plots, run_page, tables
from cfosr_records.reports.run.columns import RunColumns
from cfosr_records.results.result import FATE_MEANINGS
from cfosr_sim import Fate, write_result
from report_cases import (
    AWKWARD,
    ODD_NAME,
    Parsed,
    flow_of,
    line_of,
    run_of,
    solid_line_of,
    solid_run,
    stopped_after,
    troubled_run,
)


@pytest.fixture(scope="module")
def result():
    return troubled_run()


def rectangles(strip, label):
    """Return the left, bottom, right and top of a layer's boxes, in shares of the strip."""
    path = "".join(marks.path for marks in strip.marks if marks.label == label)
    found = re.findall(r"M([\d.]+) (\d+)H([\d.]+)V(\d+)", path)
    left, bottom, right, top = np.array(found, dtype=float).reshape(-1, 4).T / 1000
    return left, 1 - bottom, right, 1 - top


def counted_in(strip, label):
    _, bottom, _, top = rectangles(strip, label)
    return np.round((top - bottom) * strip.y_axis.high).sum()


def test_the_headlines_are_the_metrics(result):
    page, metrics = run_page(result), result.metrics
    values = {headline.label: headline.value for headline in page.headlines}
    assert page.title == f"{metrics.picked} of 60 foreign objects picked"
    assert float(values["Score"]) == pytest.approx(metrics.score, abs=5e-5)
    assert values["Income taken"] == f"{metrics.tir:.1%}"
    assert values["Objects picked"] == f"{metrics.tcsr:.1%}"
    assert values["Sundries caught"] == f"{metrics.sundry_share:.1%}"
    assert values["Gangue removed"] == f"{metrics.gangue_mass:.0f} kg"
    assert f"Disturbances: {ODD_NAME}." in page.lead


@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_awkward_run_has_a_whole_page_whose_flow_plot_counts_every_settled_object(case):
    result = AWKWARD[case]()
    page = Parsed(run_page(result).html())
    assert not re.search(r"\b(nan|inf)\b", page.text)
    assert page.text.count(result.line.arms[-1].name) == 4  # Two plots and two tables
    strip = plots.flow_plot(RunColumns(result)).values["strips"][0]
    for fate, count in (("picked", result.metrics.picked), ("missed", result.metrics.missed)):
        assert sum(counted_in(strip, f"{sort} {fate}") for sort in ("Gangue", "Sundries")) == count


def test_the_speed_of_the_belt_is_plotted(result):
    assert plots.flow_plot(RunColumns(run_of())).values["strips"][1].note == "throughput 100.0%"
    plot = plots.flow_plot(RunColumns(result)).values
    left, _, right, _ = rectangles(plot["strips"][1], "")
    stopped, running = plot["x_axis"].share([23.0, 10.01])
    assert not any((left <= stopped) & (stopped <= right))
    assert any((left <= running) & (running <= right))


def test_the_timeline_has_a_bar_where_each_attempt_was(result):
    plot = plots.timeline_plot(RunColumns(result)).values
    for arm, strip in zip(result.line.arms, plot["strips"], strict=True):
        for label, picked in ((f"Picked by a {arm.type} arm", True), ("Failed", False)):
            own = [p for p in result.picks if p.arm == arm.name]
            departures = [p.depart for p in own if (p.outcome is Outcome.PICKED) == picked]
            assert departures
            expected = plot["x_axis"].share(departures)
            assert rectangles(strip, label)[0] == pytest.approx(expected, abs=1e-4)


def test_a_crowded_timeline_keeps_the_busy_time(result, monkeypatch):
    monkeypatch.setattr(plots, "MOST_BARS", 5)
    plot = plots.timeline_plot(RunColumns(result)).values
    assert "share of" in plot["caption"]
    span = plot["x_axis"].high - plot["x_axis"].low
    for arm, strip in zip(result.line.arms, plot["strips"], strict=True):
        layers = [rectangles(strip, marks.label) for marks in strip.marks]
        area = sum(((right - left) * (top - low)).sum() for left, low, right, top in layers)
        busy = sum(pick.free - pick.depart for pick in result.picks if pick.arm == arm.name)
        assert area * span == pytest.approx(busy, rel=0.002)


def test_the_dots_are_where_tools_met_their_objects(result):
    top_view = plots.places_plot(RunColumns(result)).values["strips"][0]
    path = "".join(marks.path for marks in top_view.marks if marks.dotted)
    dots = np.array(re.findall(r"M([\d.]+) (\d+)h", path), dtype=float) / 1000
    drawn = np.column_stack([dots[:, 0] * result.line.end, (1 - dots[:, 1]) * 0.8])
    assert len(drawn) == len(result.picks)
    for pick in result.picks:
        assert np.abs(drawn - (pick.x, pick.y)).max(axis=1).min() < 0.001


def test_the_mass_plot_counts_all_gangue(result):
    [strip] = plots.mass_plot(RunColumns(result)).values["strips"]
    picked = [result.fates[o.id] is Fate.PICKED for o in result.objects if o.kind is Kind.GANGUE]
    assert counted_in(strip, "Picked") == picked.count(True)
    assert counted_in(strip, "Missed") == picked.count(False)


@pytest.mark.parametrize("fate", sorted(set(Fate) - {Fate.PICKED, Fate.PENDING}))
def test_every_reason_for_a_miss_has_its_row(result, fate):
    missed = replace(result, fates=dict.fromkeys(result.fates, fate))
    [row] = tables.reasons_table(RunColumns(missed)).rows
    assert row[:4] == [FATE_MEANINGS[fate].capitalize(), "42", "18", "100.0%"]
    assert tables.sundries_table(RunColumns(missed)).caption.startswith("The first 12 of 18 ")


def test_the_remedy_for_a_lack_of_room_is_room_and_not_arms(result):
    crowded = replace(result, fates=dict.fromkeys(result.fates, Fate.NO_ROOM))
    [[*_, remedy]] = tables.reasons_table(RunColumns(crowded)).rows
    assert "Spreading" in remedy
    assert "arm" not in remedy


def test_the_line_is_listed_with_the_limits_that_its_axes_really_have():
    line = solid_line_of()
    slow_z = replace(line.arms[0], axes=Axes(z=AxisSettings(max_speed=1.5)))
    run = RunColumns(replace(run_of(), line=replace(line, arms=(slow_z, line.arms[1]))))
    limits = [row[4:] for row in tables.line_table(run).rows]
    assert limits == [["2, 2, 1.5", "6", "25", "0.4"], ["2", "6", "5", "0.4"]]


def test_the_tables_add_up(result):
    run = RunColumns(result)
    lost = sum(float(row[3].rstrip("%")) for row in tables.reasons_table(run).rows)
    assert lost == pytest.approx(100 * (1 - result.metrics.tir), abs=0.2)
    assert sum(int(row[2]) for row in tables.kinds_table(run).rows) == result.metrics.picked
    assert sum(int(row[1]) for row in tables.work_table(run).rows) == result.metrics.picked
    failures = Counter(str(p.outcome) for p in result.picks if p.outcome is not Outcome.PICKED)
    assert {row[0]: int(row[2]) for row in tables.failures_table(run).rows} == failures


@pytest.mark.parametrize(
    ("make", "caveat"),
    [
        (lambda: stopped_after(20.0), "stopped early"),
        (AWKWARD["on a calendar clock"], "count from 1799999995 s"),
        (lambda: run_of(line_of(pitch=1.9)), "not checked for collisions"),
        (lambda: run_of(replace(line_of(pitch=2.0), timing="paper")), "half the time"),
    ],
)
def test_a_caveat_stands_only_where_it_applies(make, caveat):
    [note] = run_page(make()).notes
    assert caveat in note


def test_a_calendar_clock_gives_short_times():
    near, far = RunColumns(run_of()), RunColumns(AWKWARD["on a calendar clock"]())
    near_ticks, far_ticks = (plots.flow_plot(run).values["x_axis"].ticks() for run in (near, far))
    assert far_ticks[0][1] == near_ticks[0][1] == "10"
    assert tables.sundries_table(far).rows[0][3] == tables.sundries_table(near).rows[0][3]


@pytest.mark.slow
def test_a_longer_run_gets_no_larger_page_and_the_player_states_its_window(monkeypatch):
    monkeypatch.setattr(playback, "MOST_OBJECTS", 100)
    monkeypatch.setattr(plots, "MOST_DOTS", 100)
    short, long = (run_page(run_of(flow=flow_of(count))).html() for count in (1000, 3000))
    assert len(long) < 1.1 * len(short)
    assert "The player holds the first 1 min 5 s of the run" in long
    assert "The player holds" not in run_page(run_of()).html()


def test_a_lump_of_coal_costs_few_bytes_and_much_coal_shortens_the_player(monkeypatch):
    bare, laden = (run_page(replace(solid_run(), coal=c)).html() for c in ([], solid_run().coal))
    assert 5 < (len(laden) - len(bare)) / 100 < 17
    monkeypatch.setattr(playback, "MOST_COAL", 40)
    values = playback.player(RunColumns(solid_run())).values
    assert values["scene"]["end"] == pytest.approx(5 + 40 * 0.174)
    assert len(values["scene"]["coal"]["y"]) == 40 + 27  # And those between camera and zone
    assert "The player holds the first" in values["caption"]


def test_a_line_of_points_has_a_box_only_for_a_measured_object(result):
    measured = replace(result.objects[0], length=0.3, width=0.1)
    run = RunColumns(replace(result, objects=[measured, *result.objects[1:]]))
    widths = [row[-2] for row in playback.player(run).values["scene"]["objects"]]
    assert widths == [0.1] + [0] * 59


def test_a_recorded_belt_is_thinned_out_for_the_player(result, monkeypatch):
    monkeypatch.setattr(playback, "MOST_STRETCHES", 200)
    readings = [result.belt.at(time) for time in np.arange(0, 70, 0.01)]
    recorded = BeltMotion([Stretch(state.time, state.travel, state.speed) for state in readings])
    scene = playback.player(RunColumns(replace(result, belt=recorded))).values["scene"]
    assert len(scene["belt"]) == 200
    played = BeltMotion([Stretch(*stretch) for stretch in scene["belt"]])
    for time in np.linspace(scene["start"], scene["end"], 333):
        assert played.at(time).travel == pytest.approx(result.belt.at(time).travel, abs=0.005)


def test_names_stay_text_in_the_page_and_in_the_data_of_its_script(result):
    page = Parsed(run_page(result).html())
    assert page.tags.count("script") == 2
    assert "img" not in page.tags
    assert json.loads(page.scripts[0])["arms"][0]["name"] == ODD_NAME


def test_a_caller_can_add_a_section(result):
    text = Parsed(run_page(result, [Section("What the plant did", ["It did less."])]).html()).text
    assert text.index("It did less.") < text.rindex("The belt from above")


def test_the_figures_survive_a_failing_page_and_no_stale_page_does(result, tmp_path, monkeypatch):
    (tmp_path / "report.html").write_text("an earlier run")
    monkeypatch.setattr(result_files, "run_page", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write_result(result, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {
        "belt.csv",
        "picks.csv",
        "objects.csv",
        "summary.json",
    }


@pytest.mark.slow
def test_another_process_writes_the_same_bytes_without_matplotlib(result, tmp_path):
    script = (
        "import sys, cfosr_sim, report_cases;"
        "cfosr_sim.write_result(report_cases.troubled_run(), sys.argv[1]);"
        "print('matplotlib' in sys.modules)"
    )
    command = [sys.executable, "-c", script, tmp_path]
    assert (
        subprocess.check_output(command, cwd=Path(__file__).parents[1] / "helpers").strip()
        == b"False"
    )
    assert (tmp_path / "report.html").read_bytes() == run_page(result).html().encode()


def test_numbers_are_put_into_words():
    durations = [wording.duration(seconds) for seconds in (0.54, 59.7, 133, 3599.9, 86_399)]
    assert durations == ["0.5 s", "1 min", "2 min 13 s", "1 h", "24 h"]
    shares = [wording.percent(part, 10_000) for part in (0, 1, 9999, 10_000)]
    assert shares == ["0.0%", "<0.1%", ">99.9%", "100.0%"]
    masses = [wording.mass(mass) for mass in (0.26, 9.99, 1964.2, 2.5e6)]
    assert masses == ["0.26 kg", "10 kg", "1,964 kg", "2,500.0 t"]
