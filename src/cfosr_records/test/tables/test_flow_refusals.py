"""A flow that is ambiguous, implausible or damaged gets one message, and is never misread."""

import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cfosr_allocator import InputError
from cfosr_records.tables import sheets
from cfosr_sim import read_flow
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
    typed,
    with_column,
    workbook,
)


def swapped(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new, 1)


def timed(*cells, title="time"):
    return lines(f"{title},y_m,kind,mass_kg", *(f"{cell},0.4,gangue,9" for cell in cells))


def by_kind(hours):
    rows = (f"{h % 24}:30:00,0.4,{kind},9,0.2" for kind in ("gangue", "wood") for h in hours)
    return lines("time,y,kind,mass,length", *rows)


def in_degrees(cell):
    return round(math.degrees(float(cell)), 1)


# Each has the file, and then what the message must say.
REFUSALS = {
    "y in mm": (swapped("0.204", "390"), "row 3, column 'y_m': '390' is off a 0.8 m belt", "y_mm"),
    "y from the middle": (swapped("0.204", "-0.2"), "'-0.2' is negative", "belt's edge"),
    "y in m under mm": (swapped("y_m", "y_mm"), "row 5, column 'y_mm': '0.7'", "too small"),
    "yaw in degrees": (with_column("yaw_rad", "yaw", in_degrees), "row 2", "'36.1'", "yaw_deg"),
    "yaw in few degrees": (with_column("yaw_rad", "yaw", lambda _: 3), "degrees or radians"),
    "mass in grams": (swapped("19.89", "19890"), "row 2, column 'mass_kg': '19890'", "mass_g"),
    "bare mass in grams": (with_column("mass_kg", "mass", lambda _: 850), "mass_g or mass_kg"),
    "length in cm": (with_column("length_m", "length", times(100)), "'28.3'", "length_cm"),
    "unit against header": (swapped("0.204", "204 mm"), "'204 mm' is not in the column's m"),
    "same id": (swapped("\n3,", "\n1,"), "row 4, column 'id': '1' is also the id in row 2"),
    "no id": (swapped("\n3,", "\n,"), "row 4, column 'id': is empty"),
    "same column": (swapped("area_m2", "y_mm"), "column 'y_mm': gives the y again, after 'y_m'"),
    "misspelt yaw": (swapped("yaw_rad", "yaw_rda"), "column 'yaw_rda'", "yaw_ and one of rad, deg"),
    "misspelt length": (swapped("length_m", "lenght_m"), "column 'lenght_m'", "write 'length_m'"),
    "misspelt beside another name": (lines(f"angle,{HEADER}s", *ROWS), "'yaw_rads'"),
    "misspelt time": (swapped("time_s", "tmie_s"), "column 'tmie_s'", "write 'time_s'"),
    "unknown unit": (swapped("y_m", "y_px"), "column 'y_px'", "m, mm, cm"),
    "no y": (text_of(row[:2] + row[3:] for row in table()), "row 1", "no column y_m"),
    "no header": (lines(*ROWS), "has no header", "time_s, y_m, kind"),
    "unknown kind": (swapped("gangue", "ganuge"), "row 2, column 'kind'", "did you mean 'gangue'"),
    "negative time": (swapped("11.379", "-1"), "row 3, column 'time_s': '-1' is before"),
    "beyond a stamp": (swapped("11.379", "3e9"), "row 3", "'3e9'", "ROS stamp"),
    "unix ms as seconds": (timed(1717142400123, title="time_s"), "ROS stamp", "timestamp"),
    "unix ms through excel": (timed("1.71714E+12", title="timestamp_ms"), "lost its last digits"),
    "sparse days": (timed(*(45443.33 + i / 72 for i in range(15))), "Excel's dates", "time_s"),
    "a unit in some cells": (
        lines("time_s,y_m,kind,mass", "10,0.4,gangue,900 g", "11,0.4,gangue,85"),
        "row 3, column 'mass': '85' has no unit, beside '900 g'",
    ),
    "two languages, two units": (swapped("mass_kg", "质量(g) mass_kg"), "two different units"),
    "nan for the size": (swapped("19.89", "NaN"), "row 2", "gangue needs its mass"),
    "nan": (swapped("0.63", "NaN"), "row 2, column 'yaw_rad': 'NaN' is not a number"),
    "overflow": (swapped("19.89", "1e999"), "'1e999' is more than 1000 kg"),
    "spreadsheet error": (swapped("10.981", "#DIV/0!"), "'#DIV/0!' is not a number"),
    "no area": (swapped("0.0201", ""), "row 3, column 'area_m2': bag needs its area"),
    "no area column": (text_of(r[:5] + r[6:] for r in table()), "row 3", "add a column area_m2"),
    "comma for thousands": (with_column("mass_kg", "mass_g", lambda _: "1,234"), "'1,234' may"),
    "point for thousands": ("time_s;y_m;kind;mass_g\n10,5;0,4;gangue;1.234\n", "'1.234' may"),
    "point with no other clue": ("time_s;y_mm;kind;mass_g\n10;400;gangue;1.234\n", "'1.234' may"),
    "comma with no other clue": ("time_s;y_mm;kind;mass_g\n10;400;gangue;1,234\n", "'1,234' may"),
    "day or month": (timed("01/02/2024 08:00:00"), "row 2, column 'time'", "'01/02/2024'", "month"),
    "no such date": (timed("2023-02-29 08:00:00"), "not in the calendar"),
    "seconds lost": (timed("2024/5/31 8:00"), "'2024/5/31 8:00'", "hh:mm:ss.000"),
    "hours lost": (timed("00:10.9"), "'00:10.9'", "hh:mm:ss.000"),
    "days as numbers": (timed(45443.333461, 45443.333465), "Excel's dates"),
    "two ways": (timed("08:00:00", 12), "row 3", "'12' is a number of seconds, but row 2"),
    "zone and none": (timed("2024-05-31 08:00:00Z", "2024-05-31 08:00:01"), "row 3", "time zone"),
    "stray year": (timed("2024-05-31 08:00:00", "2025-05-31 08:00:01"), "row 3", "8,760 hours"),
    "which day": (timed("06:00:00", "20:00:00"), "add the dates"),
    "a day unsorted": (timed(*(f"{h}:00:00" for h in (0, 5, 3, 10, 15))), "row 4", "add the dates"),
    **{
        f"{length} hours from {start}, by kind": (
            by_kind(range(start, start + length)),
            "sorted by kind",
            "add the dates",
        )
        for start, length in ((0, 24), (0, 20), (4, 19), (8, 24), (6, 16))
    },
    "short row": (swapped(",,,0.63", ",0.63"), "row 2", "6 cells under 8 titles"),
    "bare decimal comma": (swapped("0.143,0", "0,143,"), "row 5", "9 cells under 8 titles"),
    "the same in the first row": (swapped("19.89,,,0.63", "19,89,,,"), "row 2"),
    "totals": (CLEAN + "合计,,,,19.89,0.0201,0.426,\n", "row 6: '合计' marks a totals row"),
    "short totals": (CLEAN + "Total,4\n", "row 6: 'Total' marks a totals row"),
    "two files in one": (CLEAN + CLEAN, "row 6: repeats the header"),
    "units row": (lines(HEADER, ",s,mm,,kg,m2,m,deg", *ROWS), "row 2: has units"),
    "header sorted down": (lines(ROWS[0], HEADER, *ROWS[1:]), "row 1: is an object above"),
    "open quote": (
        lines(f"{HEADER},note", f'{ROWS[0]},"big', *(f"{row}," for row in ROWS[1:])),
        "row 2",
        "opens a quote",
    ),
    "ditto marks for quotes": (
        lines("time_s,y_m,note,kind,mass_kg", '10,0.4,",gangue,9', '11,0.4,",gangue,8'),
        "row 2",
        "opens a quote",
    ),
    "no objects": (lines(HEADER), "no objects"),
    "empty": ("\n", "is empty"),
    "western code page": (swapped("\n3,", "\nAndré,").encode("cp1252"), "row 4", "UTF-8"),
    "old excel": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls", "save it as"),
    "too wide": (swapped("0.63", "0.63" + ",x" * 300), "row 2", "limit of 256 columns"),
    "too long a cell": (swapped("gangue", "x" * 200_000), "row 2", "131,072 characters"),
    "too many rows": (CLEAN + "\n" * sheets.MAX_ROWS, "limit of 2,000,000 rows"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_each_refusal_names_its_cause(case, tmp_path):
    content, *parts = REFUSALS[case]
    path = saved(tmp_path, content)
    with pytest.raises(InputError) as caught:
        read_flow(path, LINE)
    message = str(caught.value)
    assert message.startswith(str(path))
    assert message.isprintable()
    assert [part for part in parts if part not in message] == [], message


def test_without_a_line_y_must_still_fit_some_belt(tmp_path):
    with pytest.raises(InputError, match="'390' is more than 5 m"):
        read_flow(saved(tmp_path, swapped("0.204", "390")))


def test_too_large_a_file_is_refused(tmp_path):
    path = saved(tmp_path, CLEAN)
    with path.open("ab") as file:
        file.truncate(sheets.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 128 MB"):
        read_flow(path)


seeded = settings(
    max_examples=200,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
SCRAPS = st.sampled_from([*',;\t"\n\r.-:/e09', "\0", "nan", "9" * 400, "年", "²", "٣", "T"])
SAMPLES = (
    CLEAN.encode(),
    CLEAN.replace("gangue", "矸石").encode("gbk"),
    CLEAN.encode("utf-16"),
    timed("2024-05-31T08:00:10.5+08:00", "2024-05-31T08:00:11Z").encode(),
    workbook(flow=typed()),
)


def assert_sound_or_refused(path):
    try:
        flow = read_flow(path, LINE)
    except InputError as error:
        message = str(error)
    else:
        for item in flow.placed_on(LINE):
            item.check(LINE.belt.width)
        assert len({item.id for item in flow.objects}) == len(flow.objects) > 0
        return
    assert message.startswith(str(path))
    assert message.isprintable()


@seeded
@given(st.sampled_from(SAMPLES), st.data())
def test_damaged_bytes_give_no_traceback(tmp_path, sample, data):
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(sample)))
        scrap = data.draw(SCRAPS.map(str.encode) | st.binary(max_size=3))
        sample = sample[:at] + scrap + sample[at + data.draw(st.integers(0, 4)) :]
    assert_sound_or_refused(saved(tmp_path, sample))


@seeded
@given(st.integers(0, 4), st.integers(0, 7), st.text() | st.lists(SCRAPS).map("".join))
def test_a_damaged_cell_gives_no_traceback(tmp_path, row, column, text):
    rows = table()
    rows[row][column] = text.replace("\0", "")  # Python 3.10's csv cannot write one
    assert_sound_or_refused(saved(tmp_path, text_of(rows)))


@seeded
@given(st.from_regex(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4} [0-9]{1,3}:00:01", fullmatch=True))
def test_a_strange_date_gives_no_traceback(tmp_path, stamp):
    assert_sound_or_refused(saved(tmp_path, timed(stamp)))


@pytest.mark.parametrize("at", [i for i, sign in enumerate(CLEAN) if sign == ","][7:])
def test_a_lost_separator_is_never_misread(at, tmp_path):
    with pytest.raises(InputError, match="7 cells under 8 titles"):
        read_flow(saved(tmp_path, CLEAN[:at] + CLEAN[at + 1 :]), LINE)


def test_a_stray_quote_never_drops_a_row(tmp_path):
    text = lines(f"{HEADER},note", *(f"{row},ok" for row in ROWS))
    for at in range(len(text)):
        try:
            flow = read_flow(saved(tmp_path, f'{text[:at]}"{text[at:]}'), LINE)
        except InputError:
            continue
        assert len(flow.objects) == len(OBJECTS)
