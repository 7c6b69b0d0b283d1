"""The sides of objects, and the coal between them, in a table with a row for each."""

from dataclasses import replace

import pytest

from cfosr_allocator import InputError, Jaws, Kind
from cfosr_allocator.model.camera import Camera
from cfosr_sim import CoalLump, Flow, FlowObject, evaluate, load_flow, read_flow, write_flow
from flow_forms import CLEAN, HEADER, LINE, OBJECTS, ROWS, saved, typed, workbook

JAWS = Jaws(0.4, (0.02, 0.06))
SOLID_LINE = replace(LINE, arms=tuple(replace(arm, gripper=JAWS) for arm in LINE.arms))
SOLID = """\
id,time_s,y_m,kind,mass_kg,area_m2,length_m,width_m,height_m,yaw_rad
1,12.0,0.547,gangue,4.4,,0.188,0.148,0.12,-1.19
2,12.159,0.201,coal,1.84,,0.154,0.144,0.108,-1.33
3,12.726,0.647,wood,,,0.142,0.07,0.06,1.53
4,13.5,0.3,coal,,,,,,0.0
"""
FLOW = Flow(
    (
        FlowObject("1", Kind.GANGUE, 12.0, 0.547, -1.19, 4.4, 0, 0.188, 0.148, 0.12),
        FlowObject("3", Kind.WOOD, 12.726, 0.647, 1.53, 0, 0, 0.142, 0.07, 0.06),
    ),
    coal=(
        CoalLump("2", 12.159, 0.201, -1.33, 0.154, 0.144, 0.108, 1.84),
        CoalLump("4", 13.5, 0.3),
    ),
)
IN_MILLIMETRES = """\
id,time_s,y_m,kind,mass_kg,{},yaw_rad
1,12.0,0.547,矸石,4.4,188,148,120,-1.19
2,12.159,0.201,煤,1.84,154,144,108,-1.33
3,12.726,0.647,木块,,142,70,60,1.53
4,13.5,0.3,煤块,,-,-,-,
"""


def read(tmp_path, content, line=SOLID_LINE, columns=""):
    return load_flow(saved(tmp_path, content), line, columns=columns)


def with_columns(titles, cells):
    return "\n".join([f"{HEADER},{titles}", *(f"{row},{cells}" for row in ROWS)])


def test_a_solid_flow_is_read_and_written_exactly(tmp_path):
    assert read(tmp_path, SOLID) == FLOW
    assert read(tmp_path, workbook(flow=typed(SOLID))) == FLOW
    assert read_flow(saved(tmp_path, SOLID)) == FLOW
    write_flow(FLOW, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == SOLID


def test_a_flow_of_points_is_written_without_the_columns_of_sides(tmp_path):
    write_flow(Flow(OBJECTS), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == CLEAN.replace(",0\n", ",0.0\n")


@pytest.mark.parametrize(
    ("titles", "columns"),
    [
        ("length_mm,width_mm,height_mm", ""),
        ("Length (mm),Breadth [mm],Thickness/mm", ""),
        ("L (mm),W (mm),H (mm)", ""),
        ("len_mm,object_width_mm,object_height_mm", ""),
        ("长度（毫米）,宽度（毫米）,高度（毫米）", ""),
        ("长/mm,宽/mm,厚/mm", ""),
        ("长度 Length (mm),宽 Width (mm),厚度 Height (mm)", ""),
        ("length,width,height", "length=:mm,width=:mm,height=:mm"),
        ("a,b,c", "length=a:mm,width=b:mm,height=c:mm"),
    ],
)
def test_sides_have_the_usual_titles_and_units(titles, columns, tmp_path):
    assert read(tmp_path, IN_MILLIMETRES.format(titles), columns=columns) == FLOW


def test_sides_with_no_unit_are_metres_beside_a_length_with_none(tmp_path):
    bare = SOLID.replace("length_m,width_m,height_m", "length,width,height")
    assert read(tmp_path, bare) == FLOW


def test_a_side_may_have_its_unit_in_the_cell(tmp_path):
    flow = read(tmp_path, with_columns("width,height", "148 mm,12 cm"))
    assert {(item.width, item.height) for item in flow.objects} == {(0.148, 0.12)}


@pytest.mark.parametrize(
    ("titles", "cells", "cause"),
    [
        ("width,height", "1920,1080", "has no unit"),
        ("w,h", "0.12,0.08", "has no unit"),
        ("width_px,height_px", "120,80", "is in pixels"),
        ("width_m,height_m", "148,120", "gives about 1"),
        ("width_mm,height_mm", "0.148,0.12", "gives about 0.0001"),
        ("width_m,height_m", "3 hands,4 hands", "holds no lengths"),
    ],
)
def test_what_may_not_be_a_side_is_ignored_and_a_solid_line_is_told(titles, cells, cause, tmp_path):
    text = with_columns(titles, cells)
    assert read(tmp_path, text, LINE) == Flow(OBJECTS)
    flow = read(tmp_path, text)
    assert flow.objects == OBJECTS
    assert [cause in doubt for doubt in flow.doubts] == [True, True]


def test_the_size_of_an_image_or_of_the_belt_is_no_side(tmp_path):
    text = with_columns("image_width,belt width (m),camera height (m)", "640,0.8,0.9")
    assert read(tmp_path, text) == Flow(OBJECTS)


def test_of_two_widths_the_one_with_a_unit_of_length_is_read(tmp_path):
    flow = read(tmp_path, with_columns("width,width_mm,宽度/cm", "310,148,20"))
    assert {item.width for item in flow.objects} == {0.148}
    (doubt,) = flow.doubts
    assert "read from 'width_mm', and '宽度/cm' gives other values" in doubt


def test_a_side_can_be_left_out(tmp_path):
    flow = read(tmp_path, SOLID, columns="height=")
    assert [(item.width, item.height) for item in flow.objects] == [(0.148, 0), (0.07, 0)]
    assert not flow.doubts


@pytest.mark.parametrize("cell", ["wide", "-0.148", "148"])
def test_a_side_that_cannot_be_read_counts_as_not_measured(cell, tmp_path):
    flow = read(tmp_path, SOLID.replace("0.148", cell))
    assert flow.objects == (replace(FLOW.objects[0], width=0), FLOW.objects[1])
    (doubt,) = flow.doubts
    assert doubt.startswith(
        f"took 1 cell for not measured, the first in row 2, column 'width_m': '{cell}'"
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("9,14,,coal,,,,,,", "column 'y_m': is empty"),
        ("9,,0.3,coal,,,,,,", "column 'time_s': is empty"),
        ("9,14,1.3,coal,,,,,,", "column 'y_m': '1.3' is off a 0.8 m belt"),
        ("9,-14,0.3,coal,,,,,,", "column 'time_s': '-14' is before"),
        ("9,08:00:14,0.3,coal,,,,,,", "column 'time_s': is a time of day, but row 2"),
    ],
)
def test_coal_that_cannot_be_placed_is_a_doubt(row, cause, tmp_path):
    flow = read(tmp_path, f"{SOLID}{row}\n", LINE)
    assert (flow.objects, flow.coal) == (FLOW.objects, FLOW.coal)
    (doubt,) = flow.doubts
    assert doubt.startswith("left out 1 row of coal")
    assert f"row 6, {cause}" in doubt


def test_coal_gets_an_id_of_its_own_where_it_has_none(tmp_path):
    rows = ",14,0.1,coal,,,,,,\n1,15,0.1,coal,,,,,,\ncoal-3,16,0.1,coal,,,,,,\n"
    flow = read(tmp_path, SOLID + rows)
    assert flow.objects == FLOW.objects
    assert [lump.id for lump in flow.coal] == ["2", "4", "coal-3+", "coal-4", "coal-3"]


def test_coal_takes_no_part_in_numbering_the_objects(tmp_path):
    flow = read(tmp_path, "\n".join(row.partition(",")[2] for row in SOLID.splitlines()))
    assert [thing.id for thing in flow.objects + flow.coal] == ["1", "2", "coal-1", "coal-2"]


def test_coal_follows_the_objects_clock_and_does_not_move_it(tmp_path):
    rows = ["23:58:50.5,coal", "23:59:05.5,coal", "23:59:30.5,rock", "00:00:01.5,coal"]
    flow = read(tmp_path, "\n".join(["y,mass,time,kind", *(f"0.3,2,{row}" for row in rows)]))
    assert [item.time for item in flow.objects] == [30.5]
    assert [lump.time for lump in flow.coal] == [5.5, 61.5]
    (doubt,) = flow.doubts
    assert "row 2, column 'time': is outside the flow's clock" in doubt


def test_of_the_classes_that_stay_on_the_belt_only_coal_is_kept(tmp_path):
    camera = Camera(classes={"0": "gangue", "1": "coal"}, ignore=("2", "belt seam", "coal"))
    classes = ["0", "1.0", "2", "Belt Seam", "Coal"]
    rows = (f"{12 + at},0.3,2,{name}" for at, name in enumerate(classes))
    text = "\n".join(["time_s,y,mass,class_id", *rows])
    flow = read(tmp_path, text, replace(LINE, camera=camera))
    assert [lump.time for lump in flow.coal] == [13, 16]


def test_coal_beside_the_belt_stops_only_a_solid_line(tmp_path):
    flow = read_flow(saved(tmp_path, SOLID.replace("0.201", "1.201")))
    assert evaluate(LINE, flow, "fifo").metrics.picked == 2
    with pytest.raises(InputError, match=r"coal 2: y = 1\.201 is off"):
        evaluate(SOLID_LINE, flow, "fifo")
