"""Which column is read for each field, and what the user is told of the others."""

import datetime as dt
from dataclasses import replace

import pytest

from cfosr_allocator import InputError, Kind
from cfosr_allocator.model.camera import Camera
from cfosr_allocator.model.table import Table
from cfosr_sim import load_flow
from flow_forms import LINE, saved, text_of

TIMES = (20.125, 21.9, 24.031, 24.677, 29.5, 33.208)
YS = (0.61, 0.15, 0.402, 0.77, 0.28, 0.533)
START = dt.datetime(2025, 3, 14, 9)
UNIX = 1_741_942_800


def clock(pattern):
    return [(START + dt.timedelta(seconds=time)).strftime(pattern) for time in TIMES]


def scaled(values, factor, offset=0):
    return [f"{value * factor + offset:.4f}".rstrip("0").rstrip(".") for value in values]


STAMPS, WHOLE = clock("%Y-%m-%d %H:%M:%S.%f"), clock("%d.%m.%Y %H:%M:%S")
MILLIS = [round(time % 1 * 1000) for time in TIMES]
DAYS = [45730.375 + time / 86400 for time in TIMES]
COUNTS = [3, 9, 4, 4, 12, 7]
USUAL = {"time_s": TIMES, "y_m": YS, "kind": ["rock"] * 6, "mass_kg": [7.5] * 6}


def read(tmp_path, changes, line=LINE, encoding="utf-8", columns=""):
    """Read the usual columns with some added, and those that are set to None left out."""
    table = {title: cells for title, cells in (USUAL | changes).items() if cells}
    text = text_of([table, *zip(*table.values(), strict=True)])
    return load_flow(saved(tmp_path, text.encode(encoding)), line, columns=columns)


def assert_right(flow, *warned):
    assert [(o.time, o.y, o.kind, o.mass) for o in flow.objects] == [
        (time, y, Kind.GANGUE, 7.5) for time, y in zip(TIMES, YS, strict=True)
    ]
    assert len(flow.warnings) == bool(warned), flow.warnings
    assert all(word in flow.warnings[0] for word in warned), flow.warnings


def timed(**columns):
    return {"time_s": None} | columns


UNDERSTOOD = {
    **{
        f"an extra {title}": {title: COUNTS}
        for title in ("idx", "ids", "mass_flow", "processing_time_ms", "y_px", "kinds", "frame")
    },
    "times beside a timestamp": timed(timestamp=STAMPS, times=[2] * 6),
    "times alone": timed(times=TIMES),
    "a time that stands": timed(time=["2025-03-14 18:00:00"] * 6, timestamp=STAMPS),
    **{f"the title {t}": timed(**{t: STAMPS}) for t in ("Local Time", "Zeit", "logged_at", "Date")},
    **{
        f"fractions under {title}": timed(Time=clock("%H:%M:%S"), **{title: MILLIS})
        for title in ("Millitm", "ms", "MSec", "Time_ms", "毫秒")
    },
    **{
        f"a ROS stamp under {prefix}sec": timed(
            **{
                f"{prefix}sec": [UNIX + int(time) for time in TIMES],
                f"{prefix}nanosec": [part * 10**6 for part in MILLIS],
            }
        )
        for prefix in ("", "stamp.", "header.stamp.")
    },
    "a finer clock": timed(time=WHOLE, timestamp=STAMPS),
    "wincc": timed(TimeString=WHOLE, Time_ms=scaled(DAYS, 1e6)),
    "excel days beside a clock": timed(Time=WHOLE, t=DAYS),
    "bare milliseconds beside a clock": timed(time=scaled(TIMES, 1000), Uhrzeit=WHOLE),
    "two clocks that agree": {"timestamp": STAMPS},
    "two units that agree": {"y_mm": scaled(YS, 1000)},
    "a type that is no kind": {"kind": None, "type": ["foreign"] * 6, "label": ["stone"] * 6},
    "kinds under any title": {"kind": None, "Material": ["Gangue"] * 6},
    "a place and a frame for each object": {"frame": COUNTS, "x_m": [-4] * 6, "width": COUNTS},
}


@pytest.mark.parametrize("case", UNDERSTOOD)
def test_the_right_column_is_read_without_a_word(case, tmp_path):
    assert_right(read(tmp_path, UNDERSTOOD[case]))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (timed(timestamp=STAMPS, times=COUNTS), ("'timestamp'", "'times'", "table.columns.time")),
        ({"weight": COUNTS}, ("'mass_kg'", "'weight'")),
        ({"class": ["wood"] * 6}, ("'kind'", "'class'")),
        ({"picked_at": STAMPS[::-1]}, ("'time_s'", "'picked_at'")),
        ({"mass_kg": None, "Object mass (g)": [7500] * 6}, ("'Object mass (g)' is taken",)),
        ({"y_m": None, "横向偏移y": YS}, ("is taken for the y",)),
    ],
)
def test_a_column_that_may_matter_is_named(changes, words, tmp_path):
    assert_right(read(tmp_path, changes), *words)


@pytest.mark.parametrize(
    ("changes", "words", "columns"),
    [
        (timed(Time=WHOLE, Tausendstel=MILLIS), "'Tausendstel'", "fraction=Tausendstel:ms"),
        (timed(time=scaled(TIMES, 1000)), "milliseconds", "time=:ms"),
        ({"y_m": None, "y_mm": scaled(YS, 100)}, "y_cm", "y=:cm"),
        ({"mass_kg": COUNTS, "weight": [7.5] * 6}, "'weight'", "mass=weight"),
        ({"tilt angle": COUNTS}, "every yaw is 0", "yaw="),
    ],
)
def test_a_doubt_is_told_and_naming_the_column_settles_it(changes, words, columns, tmp_path):
    assert words in "".join(read(tmp_path, changes).warnings)
    assert_right(read(tmp_path, changes, columns=columns))


@pytest.mark.parametrize("names", [("Wann", "Quer", "Gewicht"), ("1", "2", "3")])
def test_the_line_file_names_columns_and_units(names, tmp_path):
    units = {"time": "days", "y": "cm", "mass": "g"}
    line = replace(LINE, table=Table(dict(zip(units, names, strict=True)), units, Kind.GANGUE))
    own = {"Wann": DAYS, "Quer": scaled(YS, 100), "Gewicht": [7500] * 6}
    assert_right(read(tmp_path, dict.fromkeys(USUAL) | own, line))


def test_a_table_with_no_header_is_read_by_column_numbers(tmp_path):
    path = saved(tmp_path, text_of(zip(*USUAL.values(), strict=True), delimiter=";"))
    assert_right(load_flow(path, LINE, columns="time=1,y=2,kind=3,mass=4"))


@pytest.mark.parametrize(
    ("changes", "columns", "words"),
    [
        ({}, "time=tim_s", "table.columns.time names no column.*did you mean 'time_s'"),
        ({}, "tme=time_s", "unknown field 'tme'"),
        ({}, "y=:inch", "no unit of y"),
        ({}, "time_s", "FIELD=TITLE"),
        ({"n": COUNTS}, "fraction=n", "row 2, column 'n'.*table.units.fraction"),
        ({"mass_kg": None, "mass_lb": COUNTS}, "", "'mass_lb' has more after the mass"),
        ({"y_m": None, "y_inch": COUNTS}, "", "'y_inch' has more after the y"),
        (timed(start=STAMPS, end=STAMPS[::-1]), "", "'end': gives the time again"),
        ({"kind": ["coal"] * 6}, "", "every row shows coal"),
    ],
)
def test_what_cannot_be_settled_is_refused(changes, columns, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, changes, columns=columns)


def test_the_cameras_classes_and_ignored_classes_hold_for_a_table(tmp_path):
    line = replace(LINE, camera=Camera(classes={"0": "gangue", "1": "coal"}, ignore=("belt seam",)))
    kinds = {"kind": None, "class_id": [0, 1, "Belt Seam", "煤", "0.0", "stone"]}
    flow = read(tmp_path, kinds | {"mass_kg": [7, "", "", "", 8, 9]}, line)
    assert [(o.time, o.mass) for o in flow.objects] == [(20.125, 7), (29.5, 8), (33.208, 9)]


@pytest.mark.parametrize(
    ("encoding", "title", "note"),
    [("cp1252", "Größe", "déjà vu, 5 °C"), ("cp1250", "pozn.", "těžký"), ("cp932", "memo", "ｱｲ")],
)
def test_any_letters_may_stand_in_an_ignored_column(encoding, title, note, tmp_path):
    assert_right(read(tmp_path, {title: [note] * 6}, encoding=encoding))
