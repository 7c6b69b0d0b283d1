"""The `cfosr` command as a whole, and `cfosr evaluate`."""

import json
import re
import shutil
from pathlib import Path

import pytest

from cfosr_allocator import InputError, read_line
from cfosr_bringup.cli.main import COMMANDS, main
from cfosr_bringup.cli.text_table import text_table
from cfosr_bringup.graphs.params_file import check_params_file
from cfosr_bringup.graphs.platform import PLATFORM_OPTIONS
from cfosr_bringup.options import parse_arguments
from cfosr_bringup.shipped import FLOWS, LINES
from cfosr_records.reports import Table

RELEASED = Path(__file__).parents[3] / "cfosr_records/test/format_1"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_evaluate_needs_no_option(tmp_path, capsys):
    assert main(["evaluate"]) == 0
    folder = tmp_path / "results" / "evaluate"
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["policy"] == "lookahead"
    assert f"{summary['picked']} of {summary['objects']} objects" in capsys.readouterr().out
    assert {"picks.csv", "objects.csv", "report.html"} <= {path.name for path in folder.iterdir()}


def test_a_warning_about_a_flow_is_printed_once_and_kept_with_the_results(tmp_path, capsys, caplog):
    (tmp_path / "f.csv").write_text(
        "time_s,y_m,kind,mass_kg,length_m,width_m,height_m,grip angle\n"
        "20,0.4,gangue,9,0.25,0.2,0.15,35\n21,0.4,coal,2,0.2,0.15,0.1,0\n"
    )
    assert main(["evaluate", "--flow", "f.csv", "--policy", "spt", "--out", "out"]) == 0
    [warning] = json.loads((tmp_path / "out" / "summary.json").read_text())["warnings"]
    assert (capsys.readouterr().err, caplog.text) == (f"warning: f.csv: {warning}\n", "")
    assert "every yaw is 0" in warning
    assert "every yaw is 0" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_evaluate_with_the_real_drivers_gives_the_error_of_the_grips(tmp_path, capsys):
    (tmp_path / "f.csv").write_text("time_s,y_m,kind,mass_kg\n10,0.4,gangue,9\n")
    assert main(["evaluate", "--drivers", "--flow", "f.csv", "--out", "out"]) == 0
    grips = json.loads((tmp_path / "out" / "summary.json").read_text())["drivers"]
    assert (grips["grips"], 0 < grips["grip_error_max_m"] < 0.01) == (1, True)
    assert f"{1000 * grips['grip_error_max_m']:.1f} mm at most" in capsys.readouterr().out


def test_results_depend_on_the_seed_alone(tmp_path):
    for name, seed in (("a", "1"), ("b", "1"), ("c", "2")):
        main(["evaluate", "--policy", "spt", "--seed", seed, "--out", name])
    first, again, other = ((tmp_path / name / "picks.csv").read_bytes() for name in "abc")
    assert first == again != other


@pytest.mark.parametrize("name", LINES)
def test_each_shipped_line_is_valid(name):
    assert read_line(LINES[name]).arms


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"])
    assert (stop.value.code, f"usage: cfosr {command}" in capsys.readouterr().out) == (0, True)


def test_the_command_alone_lists_the_commands_and_knows_its_version(capsys):
    assert main([]) == main(["--version"]) == 0
    assert re.search(r"evaluate .*\n(.*\n)+cfosr \d+\.\d+", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("evalute", "unknown command 'evalute'; did you mean 'evaluate'?"),
        ("evaluate --polcy spt", "unknown option '--polcy'; did you mean '--policy'?"),
        ("evaluate --policy", "--policy: expected one argument"),
        ("evaluate --seed 1.5", "--seed: must be a whole number from 0 to 4294967295, not '1.5'"),
        ("evaluate --line plnt", "--line: plnt: no such file; did you mean 'plant'?"),
        ("evaluate --line lost.yaml", "lost.yaml: "),
        ("evaluate --flow lost.csv", "lost.csv: "),
        ("evaluate --line typo.yaml", "did you mean 'max_speed'?"),
        ("evaluate --out typo.yaml", "typo.yaml: is a file, and results need a folder"),
        ("sim --policy spt,bf", "policy 'spt,bf': 2 rules for 4 arms"),
        ("sim --line typo.yaml", "typo.yaml, line "),
        ("sim --rate 0", "--rate: must be 'max' or a number"),
        ("sim --rate nan", "--rate: must be 'max' or a number"),
        ("sim --namespace 1st-belt", "--namespace: '1st-belt' must be letters"),
    ],
)
def test_bad_input_gives_status_2_and_one_message(tmp_path, capsys, words, message):
    (tmp_path / "typo.yaml").write_text(LINES["plant"].read_text().replace("max_speed", "max_sped"))
    assert main(words.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_example_bag_of_format_1_opens(tmp_path):
    bag = str(RELEASED / "example_bag")
    assert main(["evaluate", "--flow", bag, "--policy", "spt", "--out", "."]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["objects"], summary["plant"]["picked"]) == (77, 48)
    assert "Against what the plant did" in (tmp_path / "report.html").read_text()


def test_the_shipped_bag_is_a_run_of_the_default_line_among_coal(tmp_path, capsys):
    assert read_line(FLOWS["synthetic"] / "line.yaml") == read_line(LINES["plant"])
    assert main(["evaluate", "--flow", "synthetic", "--policy", "fifo", "--out", "."]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["picked"] > 0.8 * summary["objects"] > 40
    assert (summary.get("warnings", []), capsys.readouterr().err) == ([], "")


@pytest.mark.parametrize("flow", ["flow.csv", "bag_db3", "release_0_2/bag_mcap"])
def test_points_run_on_the_line_for_points_unless_a_line_is_given(tmp_path, capsys, flow):
    def run(*words):
        given = ("--flow", str(RELEASED / flow), "--policy", "spt", "--out", ".", *words)
        assert main(["evaluate", *given]) == 0
        return (tmp_path / "picks.csv").read_text(), "'plant_points'" in capsys.readouterr().err

    left_out, points, solid = run(), run("--line", "plant_points"), run("--line", "plant")
    assert left_out[0] == points[0] != solid[0]
    assert (left_out[1], points[1], solid[1]) == (True, False, False)


@pytest.mark.parametrize(
    ("bag", "line"), [(RELEASED / "example_bag", "plant_points"), (FLOWS["synthetic"], "plant")]
)
def test_a_bag_without_its_line_is_reported_on_the_default_line_for_its_objects(
    tmp_path, bag, line
):
    shutil.copytree(bag, "bag", ignore=shutil.ignore_patterns("line.yaml"))
    assert main(["report", "bag", "--out", "assumed"]) == 0
    assert main(["report", "bag", "--out", "given", "--line", line]) == 0
    for name in ("objects.csv", "picks.csv"):
        assert (tmp_path / "assumed" / name).read_text() == (tmp_path / "given" / name).read_text()


@pytest.mark.parametrize(
    ("name", "source", "words"),
    [
        ("objects.csv", FLOWS["table10"], "evaluate --flow"),
        ("compare.csv", FLOWS["table10"], "compare --flow"),
        ("line.yaml", LINES["plant"], "size --line"),
    ],
)
def test_results_never_replace_an_input(tmp_path, capsys, name, source, words):
    (tmp_path / name).write_bytes(source.read_bytes())
    assert main([*words.split(), name, "--out", "."]) == 2
    assert "the results would overwrite it" in capsys.readouterr().err
    assert (tmp_path / name).read_bytes() == source.read_bytes()


def test_a_misspelt_launch_argument_is_refused_and_a_strangers_is_not():
    defaults = {option.name: option.default for option in PLATFORM_OPTIONS}
    assert not parse_arguments(PLATFORM_OPTIONS, defaults | {"log_level": "info"}).mock_hardware
    for slip in ("mock_hardwre", "mock"):
        with pytest.raises(InputError, match=f"'{slip}'; did you mean 'mock_hardware'"):
            parse_arguments(PLATFORM_OPTIONS, defaults | {slip: "true"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("/**/arm1_driver: {ros__parameters: {}}", "is for no node; there are arm_1_driver"),
        ("east: {一号_driver: {ros__parameters: {}}}", "'east/一号_driver' is for no node"),
        ("belt: {speed: 0.5}", "it has no `ros__parameters`"),
        ("a: [", "not valid YAML"),
    ],
)
def test_a_parameter_file_that_would_miss_its_node_is_refused(tmp_path, text, cause):
    path, nodes = tmp_path / "params.yaml", ["arm_1_driver", "belt"]
    path.write_text("".join(f"{n}: {{ros__parameters: {{}}}}\n" for n in ("/**", "belt", "camera")))
    check_params_file(str(path), nodes)
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        check_params_file(str(path), nodes)


def test_a_table_lines_up_chinese_names():
    table = Table(["Arm", "kg"], [["一号", "5"], ["second", "60"]])
    assert text_table(table).splitlines() == ["  Arm     kg", "  一号     5", "  second  60"]
