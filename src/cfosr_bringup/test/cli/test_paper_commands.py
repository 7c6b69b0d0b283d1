"""`cfosr generate`, `tune` and `reproduce`, and the paper's shipped files."""

import csv
import json
import shlex
from dataclasses import replace

import pytest

from cfosr_allocator import Jaws, read_line, write_line
from cfosr_bringup.cli.main import main
from cfosr_bringup.shipped import FLOWS, LINES
from cfosr_sim import FlowSpec, generate_flow, read_flow
from cfosr_sim.studies.paper_cases import TABLE_10, platform_line, simulation_line

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def run_the_winner(printed, tmp_path):
    assert main(shlex.split(printed.partition("Run it")[2].splitlines()[0])[1:]) == 0
    return summary(tmp_path / "results/evaluate")


def test_the_shipped_files_are_what_the_studies_run():
    assert read_line(LINES["paper_simulation"]) == simulation_line()
    assert read_line(LINES["paper_platform"]) == platform_line()
    assert read_flow(FLOWS["table10"]).objects == TABLE_10.objects


def test_generate_writes_the_flow_of_its_options(capsys):
    assert main(shlex.split("generate --duration 30 --max-flow 110 --seed 3")) == 0
    flow = generate_flow(FlowSpec(duration=30, max_flow=110), 3)
    assert read_flow("results/flow.csv").objects == flow.objects
    assert f"{len(flow.objects)} synthetic objects" in capsys.readouterr().out


def test_generate_writes_a_solid_flow_for_a_cover_or_for_a_line_with_jaws(capsys):
    solid = generate_flow(FlowSpec(30, 0.8, 60, cover=0.3, belt_speed=0.7))
    assert (
        main(shlex.split("generate --duration 30 --max-flow 60 --cover 0.3 --belt-speed 0.7")) == 0
    )
    assert read_flow("results/flow.csv") == solid
    assert f"with {len(solid.coal)} lumps of coal" in capsys.readouterr().out

    line = simulation_line()
    arms = tuple(replace(arm, gripper=Jaws(0.4, (0.02, 0.06))) for arm in line.arms)
    belt = replace(line.belt, speed=0.7)
    write_line(replace(line, belt=belt, arms=arms, timing="trapezoid"), "solid.yaml")
    assert main(shlex.split("generate --duration 30 --max-flow 60 --line solid.yaml --out b")) == 0
    assert read_flow("b") == solid


@pytest.mark.parametrize("method", ["gacrs", "gaw", "exhaustive"])
def test_the_command_that_tune_prints_gives_the_winner_again(method, tmp_path, capsys):
    assert main(["tune", "--method", method, "--seed", "2", "--workers", "1", "--out", "a b"]) == 0
    printed = capsys.readouterr().out
    tuned, again = summary(tmp_path / "a b"), run_the_winner(printed, tmp_path)
    assert (again["policy"], again["fitness"]) == (tuned["policy"], tuned["fitness"])
    assert f"policy:={tuned['policy']}" in printed
    assert len(rows(tmp_path / "a b/trials.csv")) == tuned["simulations"]
    assert ("finds the optimum in" in printed) == (method == "exhaustive")
    page = (tmp_path / "a b/report.html").read_text(encoding="utf-8")
    for words in (tuned["policy"], "a synthetic flow", "A real line would pick less", "collisions"):
        assert words in page


def test_tune_takes_other_weights(tmp_path, capsys):
    assert main(shlex.split("tune --line paper_platform --flow table10 --weights 0,0.5,0.5")) == 0
    tuned = summary(tmp_path / "results/tune")
    assert tuned["fitness"] == pytest.approx(0.5 + 0.5 * tuned["rur_mean"])
    assert run_the_winner(capsys.readouterr().out, tmp_path)["fitness"] == tuned["fitness"]

    again = "tune --line results/tune/weighted_line.yaml --weights 1,0,0"
    assert main(shlex.split(again)) == 2
    assert "the results would overwrite it" in capsys.readouterr().err


def test_reproduce_writes_every_table_and_judges_every_claim(tmp_path, capsys):
    assert main(shlex.split("reproduce --seeds 1 --workers 1 --out .")) == 0
    table_4 = rows(tmp_path / "table4.csv")
    assert [row["example"] for row in table_4] == [f"2-{n}" for n in range(1, 10)]
    for rate in ("tir", "tcsr", "rur_mean", "rur_sd"):
        assert all(20 < float(row[rate]) < 100 for row in table_4)
    (planner,) = rows(tmp_path / "table4_lookahead.csv")
    assert float(planner["score"]) > max(float(row["score"]) for row in table_4)
    for figure in ("fig11", "fig15", "fig17"):
        methods = {row["method"] for row in rows(tmp_path / f"{figure}.csv")}
        assert methods == {"GACRS", "GAW", "Best mix", "lookahead"}

    claims = rows(tmp_path / "claims.csv")
    assert claims == summary(tmp_path)["claims"]
    assert f"Of {len(claims)} claims" in capsys.readouterr().out
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for figure in (7, 8, 9, 10, 11, 12, 15, 16, 17):
        assert f"<figcaption>Fig. {figure}" in page


def test_reproduce_runs_only_what_is_asked(tmp_path):
    command = "reproduce --only platform --lookahead none --seed 5 --seeds 2 --workers 1 --out ."
    assert main(shlex.split(command)) == 0
    assert not (tmp_path / "table4.csv").exists()
    contests = {(row["seed"], row["method"]) for row in rows(tmp_path / "fig15.csv")}
    assert contests == {(seed, method) for seed in "56" for method in ("GACRS", "GAW", "Best mix")}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("generate --gangue-content 23", "--gangue-content: must be a number from 0 to 1"),
        ("generate --duration 600000 --max-flow 900", "--duration: would give about"),
        ("generate --cover 30", "--cover: must be a number from 0.001 to 0.55"),
        ("generate --cover 0.05", "cover: at 80 kg/s the foreign objects alone cover"),
        ("generate --line plant --belt-width 1.2", "cannot go with --line"),
        ("generate --out .", "cannot be written"),
        ("tune --method gacr", "did you mean 'gacrs'?"),
        ("tune --population 2", "--tournament: cannot draw 3 from a population of 2"),
        ("tune --generations 2.5", "--generations: must be a whole number"),
        ("tune --weights 0.5,0.5", "--weights: must be three numbers"),
        ("tune --weights 0.5,0.5,0.5", "must add up to 1, not 1.5"),
        ("reproduce --only rules,fleet", "did you mean 'fleets'?"),
        ("reproduce --seeds 0", "--seeds: must be a whole number from 1"),
    ],
)
def test_a_wrong_option_gets_one_message(command, message, capsys):
    assert main(shlex.split(command)) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
