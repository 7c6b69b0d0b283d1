"""What we write is safe in a spreadsheet and reads back, and format 1 keeps its meaning."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from cfosr_allocator import InputError, read_line
from cfosr_records.tables.writing import write_csv
from cfosr_sim import Flow, evaluate, read_flow, write_flow, write_result
from flow_forms import ARM, LINE, OBJECTS, SUNDRY_ARM
from report_cases import AWKWARD, run_of, troubled_run

STORED = Path(__file__).parents[1] / "format_1"
BOM = b"\xef\xbb\xbf"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    name=st.text(min_size=1).filter(lambda text: text.isprintable() and text == text.rstrip()),
    time=st.floats(0, 2e9),
    y=st.floats(0, 0.8),
    mass=st.floats(1e-9, 1000),
)
@example("=1+1", 1.234, 0.0, 1.234)
@example("'=1", 1e-7, 1e-9, 1000)
@example(" 12.0", 0, 0.8, 5)
@example("１", 1717142400.123456, 0.1, 5)
def test_a_written_flow_reads_back_the_same(tmp_path, name, time, y, mass):
    flow = Flow((replace(OBJECTS[0], id=name, time=time, y=y, mass=mass),))
    write_flow(flow, tmp_path / "flow.csv")
    assert read_flow(tmp_path / "flow.csv", LINE) == flow


def test_a_flow_that_would_not_read_back_is_not_written(tmp_path):
    with pytest.raises(InputError, match="invisible"):
        write_flow(Flow((replace(OBJECTS[0], id="a "),)), tmp_path / "flow.csv")
    with pytest.raises(InputError, match="written as CSV"):
        write_flow(Flow(OBJECTS), tmp_path / "flow.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("text", ["=A1", "+A1", "-A1", "@SUM(A1)", "-1+1", " =A1", "＝A1", "\tA1"])
def test_a_formula_is_written_as_text(text, tmp_path):
    write_csv(tmp_path / "t.csv", ["name", "x"], [[text, "-0.500000"]])
    assert rows_of(tmp_path / "t.csv") == [{"name": f"'{text}", "x": "-0.500000"}]


@pytest.mark.parametrize(("name", "cell"), [("g", "g"), ("=g", "'=g"), ("一号", "一号")])
def test_only_results_with_other_than_ascii_have_a_byte_order_mark(name, cell, tmp_path):
    line = replace(LINE, arms=(replace(ARM, name=name), SUNDRY_ARM))
    write_result(evaluate(line, Flow(OBJECTS), "fifo"), tmp_path)
    assert rows_of(tmp_path / "picks.csv")[0]["arm"] == cell
    assert (tmp_path / "picks.csv").read_bytes().startswith(BOM) == (not name.isascii())
    assert (tmp_path / "objects.csv").read_bytes().isascii()
    assert (tmp_path / "summary.json").read_bytes().startswith(b"{")


def belt_and_throughput(result, folder):
    write_result(result, folder)
    rows = rows_of(folder / "belt.csv")
    columns = [[float(row[name]) for row in rows] for name in ("time_s", "travel_m", "speed_m_s")]
    return *np.array(columns), json.loads((folder / "summary.json").read_bytes())["throughput"]


def test_belt_csv_and_the_throughput_show_a_stop(tmp_path):
    result = troubled_run()  # Its belt loses 3 m in a stop, and its first object is seen at 1 s
    time, travel, speed, throughput = belt_and_throughput(result, tmp_path)
    assert (time[0], time[-1]) == pytest.approx((1.0, result.end))
    assert throughput == pytest.approx(1 - 3.0 / (0.5 * (result.end - 1.0)), abs=1e-6)
    moments = np.linspace(time[0], time[-1], 2000)
    states = [result.belt.at(moment) for moment in moments]
    assert np.interp(moments, time, travel) == pytest.approx([s.travel for s in states], abs=1e-3)
    assert np.interp(moments, time, speed) == pytest.approx([s.speed for s in states], abs=1e-5)


@pytest.mark.parametrize("make", [run_of, AWKWARD["no objects"], AWKWARD["on a calendar clock"]])
def test_a_steady_belt_has_a_throughput_of_1(make, tmp_path):
    time, _, speed, throughput = belt_and_throughput(make(), tmp_path)
    assert (throughput, set(speed)) == (1.0, {0.5})
    assert all(np.diff(time) > 0)


def test_a_stored_flow_still_opens():
    assert read_flow(STORED / "flow.csv").objects == OBJECTS


def test_results_still_hold_all_that_stored_results_do(tmp_path):
    line = read_line(STORED / "line.yaml")
    write_result(evaluate(line, read_flow(STORED / "flow.csv", line), "fifo"), tmp_path)
    for name in ("picks.csv", "objects.csv"):
        for stored, new in zip(rows_of(STORED / name), rows_of(tmp_path / name), strict=True):
            assert list(new.items())[: len(stored)] == list(stored.items())
    stored, new = (json.loads((f / "summary.json").read_bytes()) for f in (STORED, tmp_path))
    for key, value in stored.items():
        assert new[key] == pytest.approx(value), key
