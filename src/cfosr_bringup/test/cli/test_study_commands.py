import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from cfosr_allocator import Kind, read_line, write_line
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_bringup.cli.main import main
from cfosr_bringup.shipped import CATALOGUES, LINES
from cfosr_sim import Flow, FlowObject, FlowSpec, evaluate, generate_flow, read_flow, write_flow
from chute_lines import GANTRY, SOLID, TROUGH, among_coal

pytestmark = pytest.mark.slow

QUICK = ("--policy", "bf", "--max-arms", 2, "--seeds", 3, "--duration", 20, "--effort", 6)
POINTS = ("--line", "plant_points")
OWN_POLICY = """
from cfosr_allocator import Decision, Policy

class Idle(Policy):
    def decide(self, state):
        return Decision()
"""


@pytest.fixture
def cfosr(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_flow(generate_flow(FlowSpec(15, max_flow=160)), "flow.csv")

    def run(*words):
        status = main([*map(str, words), "--workers", "1", "--out", "out"])
        return status, *capsys.readouterr()

    return run


def results(tmp_path, table):
    out = tmp_path / "out"
    rows = list(csv.DictReader((out / table).read_text().splitlines()))
    return rows, json.loads((out / "summary.json").read_text()), (out / "report.html").read_text()


def test_compare_ranks_the_policies_under_the_bound(cfosr, tmp_path, monkeypatch):
    (tmp_path / "own_policy.py").write_text(OWN_POLICY)
    monkeypatch.syspath_prepend(tmp_path)
    status, out, _ = cfosr("compare", "--flow", "flow.csv", "--policy", "own_policy:Idle", "bf")
    rows, summary, page = results(tmp_path, "compare.csv")
    scores = {row["name"]: float(row["score"]) for row in rows}
    assert status == 0
    assert len(rows) == 8
    assert list(scores.values()) == sorted(scores.values(), reverse=True)
    assert summary["bound"] >= scores["lookahead"] > scores["best mix (large first)"]
    assert scores["best mix (large first)"] >= max(scores[rule] for rule in ("fifo", "bf", "spt"))
    assert scores["best mix (paper)"] != scores["best mix (large first)"]
    assert scores["hungarian"] > scores["own_policy:Idle"] == 0
    for row in rows:
        share = float(row["share_of_bound"])
        assert share == pytest.approx(scores[row["name"]] / summary["bound"])
        assert all(row["name"] in text and f"{share:.1%}" in text for text in (out, page))
    assert not (tmp_path / "out" / ".cache").exists()


def test_size_writes_a_line_that_meets_the_target(cfosr, tmp_path):
    status, out, _ = cfosr("size", *QUICK, "--flow", "flow.csv", "--target", 0.3)
    rows, summary, page = results(tmp_path, "layouts.csv")
    line, chosen = read_line(tmp_path / "out" / "line.yaml"), summary["chosen"]
    assert status == 0
    assert chosen["whole_scores"] == [evaluate(line, read_flow("flow.csv"), "bf").metrics.score]
    assert chosen["assured"] >= 0.3
    assert chosen["score_sd"] > 0
    assert chosen["cost"] == min(float(r["cost"]) for r in rows if r["meets_target"] == "True")
    assert all(chosen["arms"] in text and "invented" in text for text in (out, page))

    assert cfosr("size", *QUICK, "--flow", "flow.csv", "--target", 0.3)[1] == out
    assert results(tmp_path, "layouts.csv") == (rows, summary, page)


@pytest.mark.parametrize("catalogue", [(), ("--catalogue", "invented")])
def test_size_lays_out_a_solid_line_or_says_that_it_ran_on_points(cfosr, tmp_path, catalogue):
    words = ("--policy", "spt", "--max-arms", 1, "--seeds", 2, "--duration", 10, "--speeds", 0.9)
    status, out, _ = cfosr("size", *words, *catalogue, "--target", 0)
    path = tmp_path / "out" / "line.yaml"
    line = read_line(path)
    assert status == 0
    assert line.is_solid == bool(line.chutes) == (not catalogue)
    assert all(("run on points" in text) == bool(catalogue) for text in (out, path.read_text()))


@pytest.mark.parametrize("words", [("compare",), ("tune", "--method", "exhaustive")])
def test_a_study_of_a_solid_line_warns_of_a_low_lift_and_of_no_coal(cfosr, tmp_path, words):
    write_line(replace(SOLID, arms=(replace(GANTRY, lift=0.1),), chutes=(TROUGH,)), "low.yaml")
    write_flow(replace(among_coal(4), coal=()), "bare.csv")
    status, out, _ = cfosr(*words, "--line", "low.yaml", "--flow", "bare.csv")
    assert status == 0
    for text in (out, (tmp_path / "out" / "report.html").read_text()):
        assert "The lift of g is below" in text
        assert "No coal is reported" in text


def test_size_keeps_the_arms_and_moves_their_chutes(cfosr, tmp_path):
    given = Path(__file__).parents[4] / "benchmarks/cases/two_arms.yaml"
    words = ("--keep-arms", "--line", given, "--policy", "spt", "--duration", 40)
    status, out, _ = cfosr("size", *words)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    line, page = read_line(tmp_path / "out" / "line.yaml"), tmp_path / "out" / "report.html"
    assert (status, summary["moved"]) == (0, True)
    assert [list(arm.home) for arm in line.arms] == [arm["home"] for arm in summary["arms"]]
    assert [arm.zone for arm in line.arms] == [arm.zone for arm in read_line(given).arms]
    assert all(f"{summary['gain']:+.1%}" in text for text in (out, page.read_text()))
    assert "<svg" in page.read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [(("--target", 0.5), "--target cannot go with"), (("--duration", 2), "is too short")],
)
def test_keep_arms_refuses_what_it_cannot_use(cfosr, words, cause):
    status, _, err = cfosr("size", "--keep-arms", *words)
    assert (status, cause in err) == (2, True)


@pytest.mark.parametrize(
    "words", [("compare",), ("tune", "--method", "exhaustive"), ("size", *QUICK, "--target", 0.1)]
)
def test_a_study_leaves_out_belt_control_and_says_so(cfosr, tmp_path, words):
    wires = [FlowObject(str(n), Kind.WIRE, 10 + n / 4, 0.4, length=0.2) for n in range(12)]
    write_flow(Flow((*wires, FlowObject("rock", Kind.GANGUE, 21, 0.4, mass=9))), "wires.csv")
    line = read_line(LINES["plant_points"])
    line = replace(line, arms=line.arms[-1:])
    summaries = []
    for control in (None, BeltControl()):
        write_line(replace(line, belt_control=control), "mine.yaml")
        status, out, _ = cfosr(*words, "--line", "mine.yaml", "--flow", "wires.csv")
        page = (tmp_path / "out" / "report.html").read_text()
        assert status == 0
        assert all(("leave out belt_control" in text) == bool(control) for text in (out, page))
        summaries.append((tmp_path / "out" / "summary.json").read_text())
    assert summaries[0] == summaries[1]
    assert evaluate(read_line("mine.yaml"), read_flow("wires.csv")).metrics.sundry_share == 1
    assert evaluate(line, read_flow("wires.csv")).metrics.sundry_share < 1


def test_size_refuses_a_belt_that_belt_control_could_not_slow(cfosr):
    write_line(
        replace(read_line(LINES["plant_points"]), belt_control=BeltControl(min_speed=0.4)), "l.yaml"
    )
    status, _, err = cfosr("size", "--line", "l.yaml", "--speeds", "0.4,0.8")
    assert (status, "0.4 m/s is not above the line's belt_control.min_speed" in err) == (2, True)


def test_a_narrow_miss_keeps_the_front_and_says_so(cfosr, tmp_path):
    status, _, err = cfosr("size", *QUICK, *POINTS, "--max-flow", "60,90", "--target", 0.85)
    _, summary, page = results(tmp_path, "layouts.csv")
    assert (status, summary["met"]) == (2, False)
    assert list(summary["chosen"]["scores"]) == ["60 kg/s", "90 kg/s"]
    for text in (err, page, (tmp_path / "out" / "line.yaml").read_text()):
        assert "No layout found meets 0.85" in text


@pytest.mark.parametrize("words", [("compare",), ("size", *QUICK, "--target", 0.2)])
def test_a_study_on_the_paper_s_timing_says_that_real_arms_are_slower(cfosr, tmp_path, words):
    write_flow(generate_flow(FlowSpec(15, 0.3, 160)), "narrow.csv")
    status, out, _ = cfosr(*words, "--line", "paper_platform", "--flow", "narrow.csv")
    page = (tmp_path / "out" / "report.html").read_text()
    assert status == 0
    assert all("A real line would pick less" in text for text in (out, page))


def test_names_from_a_catalogue_stay_text(cfosr, tmp_path):
    text = CATALOGUES["invented"].read_text().replace("name: gangue\n", 'name: "<i>$x$"\n')
    (tmp_path / "mine.yaml").write_text(text)
    assert cfosr("size", *QUICK, *POINTS, "--catalogue", "mine.yaml", "--target", 0.2)[0] == 0
    page = results(tmp_path, "layouts.csv")[2]
    assert "&lt;i&gt;$x$" in page
    assert "<i>$x$" not in page
    assert "invented" not in page


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("size", "--catalogue", "empty.yaml"), "empty.yaml, line 1: arms: the catalogue is empty"),
        (("size", "--catalogue", "blank.yaml"), "blank.yaml: is empty"),
        (("size", "--target", 90), "--target: must be a number from 0 to 1"),
        (("size", *POINTS, "--max-arms", 1), "a score of 0.9 is out of reach on 80 kg/s"),
        (("size", "--speeds", "0.5,fast"), "--speeds: must be a number"),
        (("size", "--speeds", 9), "no arm of the catalogue is faster"),
        (("size", "--flow", "flow.csv", "--max-flow", 80), "cannot go with --flow"),
        (("size", "--policy", "bf,spt"), "2 rules for 1 arms"),
        (("compare", "--policy", "fiffo"), "did you mean 'fifo'"),
        (("compare", "--scheduler", "127.0.0.1"), "scheduler 127.0.0.1: "),
    ],
)
def test_bad_input_gets_one_line(cfosr, tmp_path, words, message):
    (tmp_path / "empty.yaml").write_text("arms: []\n")
    (tmp_path / "blank.yaml").write_text("")
    status, out, err = cfosr(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
