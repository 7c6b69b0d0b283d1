"""Flows in Excel workbooks."""

import datetime as dt
import io
import re
import zipfile

import pytest

from cfosr_allocator import InputError
from cfosr_sim import read_flow
from flow_forms import LINE, OBJECTS, saved, typed, workbook

SHEET = "xl/worksheets/sheet1.xml"


def read(tmp_path, data):
    return read_flow(saved(tmp_path, data, "flow.xlsx"), LINE).objects


def edited(data, pattern, replacement):
    """Change the first sheet's XML, to give what openpyxl does not write."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            content = old.read(name)
            if name == SHEET:
                content, count = re.subn(pattern, replacement, content, count=1)
                assert count == 1
            new.writestr(name, content)
    return result.getvalue()


def with_cell(row, column, value):
    rows = typed()
    rows[row][column] = value
    return workbook(flow=rows)


def test_the_flow_is_found_under_a_title_among_other_sheets(tmp_path, caplog):
    rows = [["Shift report"], [], *([None, *row] for row in typed())]
    data = workbook(cover=[["Belt 2"]], hidden=typed()[:2], flow=rows, empty=[])
    assert read(tmp_path, data) == OBJECTS
    assert caplog.messages[0].endswith("only Excel sheet 'flow' is read, not Excel sheet 'cover'")


def test_numbers_may_be_stored_as_text(tmp_path):
    assert read(tmp_path, with_cell(1, 2, " 0,546 ")) == OBJECTS


@pytest.mark.parametrize(
    "as_cell",
    [
        lambda time: time,
        lambda time: time.time(),
        lambda time: time - dt.datetime(2024, 5, 31),
    ],
    ids=["date and time", "time of day", "duration"],
)
def test_excel_times_become_seconds(as_cell, tmp_path):
    header, *rows = typed()
    header[1] = "时间"
    for row in rows:
        row[1] = as_cell(dt.datetime(2024, 5, 31, 23, 59) + dt.timedelta(seconds=row[1]))
    assert read(tmp_path, workbook(flow=[header, *rows])) == OBJECTS


def test_a_duration_past_a_day_may_come_as_a_date(tmp_path):
    """So it does under a format such as hh:mm:ss, and with openpyxl 3.1.2 under any."""
    header, *rows = typed()
    rows[0][1], rows[1][1] = dt.time(23, 59, 10, 981000), dt.time(23, 59, 11, 379000)
    rows[2][1], rows[3][1] = dt.time(23, 59, 12, 500000), dt.datetime(1900, 1, 1, 0, 0, 15, 7000)
    assert read(tmp_path, workbook(flow=[header, *rows])) == OBJECTS


def test_a_formula_gives_its_stored_result(tmp_path):
    data = edited(with_cell(2, 7, "=-76/100"), rb"</f><v ?/>|</f><v></v>", b"</f><v>-0.76</v>")
    assert read(tmp_path, data) == OBJECTS


def test_a_formula_without_a_result_is_not_taken_for_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match=r"sheet 'flow', row 3, column 'yaw_rad': '=-76/100'"):
        read(tmp_path, with_cell(2, 7, "=-76/100"))


def test_rows_beyond_the_declared_size_are_read(tmp_path):
    assert read(tmp_path, edited(workbook(flow=typed()), b"A1:H5", b"A1:D2")) == OBJECTS


def test_two_flows_are_ambiguous(tmp_path):
    with pytest.raises(InputError, match=r"'day' and .* 'night' both hold a flow"):
        read(tmp_path, workbook(day=typed(), night=typed()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "replacement", "cause"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 2**23, "unpacks to 8 MB, past the limit"),
        (b'<row r="5"', b'<row r="999999999"', "limit of 2,000,000 rows"),
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "is damaged"),
        (b"</sheetData>", b"", "is damaged"),
    ],
    ids=["expansion", "rows", "entities", "broken"],
)
def test_a_workbook_past_a_limit_or_damaged_is_refused(pattern, replacement, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, edited(workbook(flow=typed()), pattern, replacement))
