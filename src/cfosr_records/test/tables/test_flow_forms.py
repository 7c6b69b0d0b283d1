"""However a flow is saved, it gives the clean file's objects, to the last bit."""

import csv
import datetime as dt
import math
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import pytest

from cfosr_allocator import Belt
from cfosr_sim import evaluate, read_flow
from flow_forms import (
    CLEAN,
    HEADER,
    LINE,
    OBJECTS,
    ROWS,
    lines,
    saved,
    table,
    text_of,
    times,
    with_column,
)

CHINESE = lines(
    "一号皮带异物记录",
    "编号,时间（秒）,横向位置（毫米）,类别,质量（千克）,面积（㎡）,长度/cm,角度（弧度）,备注",
    "1,10.981,546,矸石,19.89,,,0.63,夜班",
    "2,11.379,204,编织袋,,0.0201,,-0.76,",
    "3,12.5,9,铁丝,,,28.3,1.234,",
    "4,75.007,700,木块,,,14.3,0,",
)
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
DECIMAL_COMMAS = [[cell.replace(".", ",") for cell in row] for row in table()]
USUAL_KINDS = {"gangue": "Rock", "bag": "woven bag", "wire": "Iron_Wire", "wood": "wood blocks"}


def stamped(start, spell=dt.datetime.isoformat, title="timestamp"):
    origin = dt.datetime.fromisoformat(start)
    return with_column("time_s", title, lambda s: spell(origin + dt.timedelta(seconds=float(s))))


def like(pattern):
    return lambda time: time.strftime(pattern)


FORMS = {
    "clean": CLEAN,
    **{
        encoding: CHINESE.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gbk")
    },
    "western excel": lines(
        f"{HEADER},temperature (°C)".replace("area_m2", "area (m²)"), *(f"{row},9" for row in ROWS)
    ).encode("cp1252"),
    "gbk with one short word": CLEAN.replace("wood", "木块").encode("gbk"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "excel unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas": text_of(DECIMAL_COMMAS, delimiter=";"),
    "quoted decimal commas": text_of(DECIMAL_COMMAS),
    "all quoted, with spaces": text_of(table(), quoting=csv.QUOTE_ALL).replace(",", " , "),
    "capitals": CLEAN.upper(),
    "stray spaces": CLEAN.replace(",", "\xa0 ,\u3000"),
    "full width": CLEAN.translate(FULL_WIDTH),
    "typographic minus": CLEAN.replace("-", "−"),
    "title": lines("sep=,", "Shift report; belt 2", "Date,2024-05-31,Time,08:00", "", CLEAN),
    "empty rows": lines("", HEADER, ",,,,,,,", *ROWS[:2], "  ", *ROWS[2:], ""),
    "unsorted": lines(HEADER, *reversed(ROWS)),
    "unsorted without ids": text_of(row[1:] for row in table(lines(HEADER, *reversed(ROWS)))),
    "columns reversed": text_of(row[::-1] for row in table()),
    "extra columns": lines(
        f",x_m,height_m,type,time zone,{HEADER}", *(f"0,1,2,a,b,{row}" for row in ROWS)
    ),
    **{
        f"the note {note!r}": lines(f"{HEADER},note", *(f'{row},"{note}"' for row in ROWS))
        for note in ("wet,\nheavy", "at 8:00\nby Li, wood, 2 pieces", "seen\n" + "wet, " * 9)
    },
    "trailing separators": lines(HEADER, *(f"{row}," for row in ROWS)),
    "dashes for nothing": CLEAN.replace(",,,", ",-,N/A,"),
    "matlab's nan for nothing": CLEAN.replace(",,,", ",NaN,NaN,"),
    "a dash for no turn": CLEAN.replace("0.143,0", "0.143,-"),
    "both languages": lines(
        "编号 ID,时间 Time (s),y_m(横向位置),类别/Type,质量（千克）Mass,面积 area,length,yaw",
        *ROWS,
    ),
    "both languages, each with the unit": lines(
        '"序号\nNo.",时间(秒) Time(s),Y坐标 Y (m),Kind 类别,质量(kg) Mass(kg),Area (m²) 面积(m2),'
        "长度 Length (米),角度(rad)/Yaw(rad)",
        *ROWS,
    ),
    "both languages, in grams": with_column("mass_kg", "质量(g) Mass(g)", times(1000)),
    "a detector's names": lines(
        "object_id,timestamp,y,class_name,mass,area,length,yaw,item", *(f"{row},a" for row in ROWS)
    ),
    **{
        f"{extra} beside {title}": lines(
            f"{extra},{HEADER.replace(ours, title, 1)}", *(f"7,{row}" for row in ROWS)
        )
        for ours, title, extra in (
            ("id", "编号", "track_id"),
            ("id", "序号", "track_id"),
            ("id", "序号", "编号 ID"),
            ("id", "编号 ID", "ID2"),
            ("kind", "label", "class_name"),
            ("kind", "label", "object_class"),
            ("kind", "类别", "类型 Type"),
        )
    },
    "a track's number is no id": with_column("id", "track_id", lambda _: 7),
    "usual kinds": with_column("kind", "Type", USUAL_KINDS.get),
    "ids as floats": with_column("id", "id", "{}.0".format),
    "no units": lines("id,time,y,kind,mass,area,length,yaw", *ROWS),
    **{
        title: with_column("y_m", title, times(1000))
        for title in ("y_mm", "y (mm)", "Y [mm]", "y/mm", "y in mm")
    },
    "time_ms": with_column("time_s", "time_ms", times(1000)),
    "mass_g": with_column("mass_kg", "Weight (g)", times(1000)),
    "area_cm2": with_column("area_m2", "area (cm²)", times(10_000)),
    "yaw_deg": with_column("yaw_rad", "yaw_deg", lambda s: f"{math.degrees(float(s)):.15g}"),
    "units in cells": with_column("y_m", "y", lambda cell: f"{times(1000)(cell)} mm"),
    "exponents": with_column("y_m", "y_m", lambda cell: f"{Decimal(cell):E}"),
    "thousands with decimals": with_column("mass_kg", "mass_g", lambda _: "19,890.0"),
    "iso": stamped("2024-05-31 08:00"),
    "iso with a zone": stamped("2024-05-31 08:00+08:00"),
    "iso across new year": stamped("2024-12-31 23:59", title="time"),
    "slashes": stamped("2024-05-03 08:00", like("%Y/%m/%d %H:%M:%S.%f")),
    "chinese date": stamped("2024-05-03 08:00", like("%Y年%m月%d日 %H时%M分%S.%f秒"), "时间"),
    "day first": stamped("2024-05-31 08:00", like("%d/%m/%Y %H:%M:%S.%f")),
    "dotted": stamped("2024-05-03 08:00", like("%d.%m.%Y %H:%M:%S,%f")),
    "month first across noon": stamped("2024-05-31 11:59", like("%m/%d/%Y %I:%M:%S.%f %p")),
    "time of day across midnight": stamped("2024-05-31 23:59", like("%H:%M:%S.%f")),
    "unix": with_column("time_s", "timestamp", lambda cell: Decimal(cell) + 1717142400),
    "unix ms": with_column("time_s", "stamp_ms", lambda s: (Decimal(s) + 1717142400) * 1000 // 1),
    **{
        f"unix times {scale}, with no unit": with_column(
            "time_s", "timestamp", lambda s, n=scale: (Decimal(s) + 1717142400) * n // 1
        )
        for scale in (10**3, 10**6, 10**9)
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_objects(form, tmp_path, caplog):
    assert read_flow(saved(tmp_path, FORMS[form]), LINE).objects == OBJECTS
    assert not caplog.text


def test_gbk_with_the_bytes_of_western_signs_is_still_gbk(tmp_path):
    assert "安".encode("gbk") == "°²".encode("cp1252")
    path = saved(tmp_path, CLEAN.replace("\n1,", "\n安,").encode("gbk"))
    assert read_flow(path).objects[0].id == "安"


def test_an_id_that_may_be_russian_gets_a_warning(tmp_path):
    path = saved(tmp_path, CLEAN.replace("\n1,", "\nВулу,").encode("cp1251"))
    assert ["read as GBK" in warning for warning in read_flow(path).warnings] == [True]


def times_of(tmp_path, *cells, title="time", line=LINE):
    text = lines(f"{title},y_m,kind,mass_kg", *(f"{cell},0.4,gangue,9" for cell in cells))
    return [item.time for item in read_flow(saved(tmp_path, text), line).objects]


def test_the_origin_leaves_the_first_object_time_to_be_seen(tmp_path):
    assert times_of(tmp_path, "08:00:08.05") == [8.05]
    assert times_of(tmp_path, "08:00:08.04") == [68.04]
    far_camera = replace(LINE, belt=Belt(0.1, 0.8, -15.0))
    assert times_of(tmp_path, "08:00:08.04", line=far_camera) == [188.04]


def test_a_shifted_clock_gives_the_same_picks_shifted(tmp_path):
    clean, shifted = (
        evaluate(LINE, read_flow(saved(tmp_path, text), LINE), "fifo").picks
        for text in (CLEAN, stamped("2024-05-31 08:00:53"))
    )
    assert len(clean) == 4
    assert [p.meet - 53 for p in shifted] == pytest.approx([p.meet for p in clean], abs=2e-6)


def test_times_of_day_may_be_unsorted_around_midnight(tmp_path):
    assert times_of(tmp_path, "00:00:01", "23:59:30", "00:00:00") == [30, 60, 61]


def test_times_of_day_in_order_may_run_for_days(tmp_path, caplog):
    cells = [f"{hour % 24}:00:30" for hour in range(8, 60)]
    assert times_of(tmp_path, *cells) == [30 + 3600 * hour for hour in range(52)]
    assert "lasts 51 hours" in caplog.text


def test_a_night_shift_may_be_sorted_by_kind(tmp_path):
    rows = (f"{h}:00:30.5,0.4,{kind},9,0.2" for kind in ("gangue", "wood") for h in (22, 2, 6))
    flow = read_flow(saved(tmp_path, lines("time,y,kind,mass,length", *rows)))
    assert [item.time for item in flow.objects] == sorted([30.5, 14430.5, 28830.5] * 2)
    assert not flow.warnings


def test_a_date_column_gives_times_of_day_their_day(tmp_path):
    cells = ("2024-06-01,08:00:20", "2024-05-31,08:00:30")
    assert times_of(tmp_path, *cells, title="date,time") == [30, 86420]


def test_a_date_may_be_saved_with_its_midnight(tmp_path):
    assert times_of(tmp_path, "2024/5/31 0:00,08:00:30", title="date,time") == [30]


@pytest.mark.parametrize(
    ("title", "cells", "warning"),
    [
        ("date,time", ["2024-05-31,23:59:58.5", "2024-05-31,00:00:01"], "starts again"),
        ("time", ["2024-05-31 12:59:58.5", "2024-05-31 01:00:01"], "starts again"),
        ("time_s", [86398.5, 1], "starts again"),
        ("time", [10981, 11379], "may be milliseconds"),
        ("time", ["080059.768", "080100.2"], "may be a time of day"),
        ("time", ["080059", "080100"], "may be a time of day"),
        ("time_s", [45443.333461, 45443.333465], "Excel's dates"),
        ("time_s", [0.333, 0.33302, 0.33305], "Excel's dates"),
        ("time", [f"2024-05-31 {hour}:10:00.5" for hour in (0, 5, 22, 23)], "night shift"),
        ("time", [f"2024-05-31 {hour}:10:00.5" for hour in (5, 0, 23, 22)], "night shift"),
        ("time", [f"2024-05-31 {hour}:10:00.5" for hour in (*range(24), 0)], ""),  # By kind
        ("time", ["08:00:10", "08:00:11", "08:00:11"], "whole seconds"),
        ("time", ["08:00:10", "08:00:11"], ""),
        *(
            (f"time_s,{title}", ["10,35"], "every yaw is 0")
            for title in ("方位角", "方向", "gripper_rot", "GripAngle", "Direction", "pose (°)")
        ),
        ("time_s,oil (°C),Temp (deg C),grade,rectangle,triangle_count", ["10,1,1,1,1,1"], ""),
        ("time_s,角色,皮带倾角,Belt angle (deg)", ["10,1,1,1"], ""),
    ],
)
def test_what_may_have_been_meant_otherwise_gets_a_warning(title, cells, warning, tmp_path, caplog):
    times_of(tmp_path, *cells, title=title)
    assert [warning in message for message in caplog.messages] == [True] * bool(warning)


@pytest.mark.parametrize("spelling", ["{}", "{}.000", "{} s"])
def test_a_shift_in_whole_seconds_is_read_as_seconds(spelling, tmp_path, caplog):
    seconds = list(range(10, 28_800, 20))
    assert times_of(tmp_path, *map(spelling.format, seconds)) == seconds
    assert not caplog.text


def test_time_zones_are_honoured(tmp_path):
    cells = ("2024-05-31T08:00:30+08:00", "2024-05-31T00:00:31Z", "2024-05-30T20:30:32-0330")
    assert times_of(tmp_path, *cells) == [30, 31, 32]


def test_time_s_is_never_shifted(tmp_path):
    assert times_of(tmp_path, "1717142410.5", title="time_s") == [1717142410.5]


def test_reading_csv_does_not_load_openpyxl(tmp_path):
    code = "import sys, cfosr_sim; cfosr_sim.read_flow(sys.argv[1]); print(*sys.modules)"
    code = f"import sys; sys.path[:0] = {sys.path!r}; {code}"
    command = [sys.executable, "-c", code, saved(tmp_path, CLEAN)]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "cfosr_records.tables.sheets" in modules
    assert "openpyxl" not in modules
