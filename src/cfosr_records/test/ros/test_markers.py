"""The markers for RViz."""

import math
from dataclasses import replace

import pytest

from cfosr_allocator import Assignment, Body, ForeignObject, Grip, Kind, Place
from cfosr_allocator.model.bodies import outline
from report_cases import line_of, solid_line_of

pytest.importorskip("visualization_msgs.msg")
pytest.importorskip("cfosr_interfaces.msg")

from cfosr_records.ros.markers import Drawing, Snapshot

ROCK = ForeignObject("rock", Kind.GANGUE, 9.0, 0.4, 0.6, 16.0, length=0.3, width=0.2, height=0.16)
UNMEASURED = replace(ROCK, length=0.0, width=0.0, height=0.0)
LUMP = Body("lump", 8.0, 0.2, -0.5, 0.25, 0.15, 0.1)
EMPTY = Snapshot(20.0, 10.0, [], {}, {}, [])


def boxes(drawing, group, **changes):
    """Return x, y, z, the yaw and the three sides of each marker of a group."""
    found = []
    for marker in drawing.draw(EMPTY._replace(**changes)).markers:
        if marker.ns == group:
            place, turn, sides = marker.pose.position, marker.pose.orientation, marker.scale
            yaw = 2 * math.atan2(turn.z, turn.w)
            found.append((place.x, place.y, place.z, yaw, sides.x, sides.y, sides.z))
    return found


def test_an_object_is_its_box_and_only_a_solid_line_estimates_one():
    solid, points = Drawing(solid_line_of()), Drawing(line_of())
    assert boxes(solid, "objects", objects=[ROCK]) == [
        pytest.approx((1.0, 0.4, 0.08, 0.6, 0.3, 0.2, 0.16))
    ]
    box = outline(UNMEASURED)
    [estimated] = boxes(solid, "objects", objects=[UNMEASURED])
    assert estimated[4:] == (box.length, box.width, box.height)
    [symbol] = boxes(points, "objects", objects=[UNMEASURED])
    assert symbol[4:] == pytest.approx((0.2, 0.2, 0.2))


def test_coal_moves_with_the_belt_follows_a_revision_and_leaves():
    drawing = Drawing(solid_line_of())
    for travel, lump in ((10.0, LUMP), (11.0, LUMP), (11.5, replace(LUMP, y=0.3))):
        assert boxes(drawing, "coal", travel=travel, coal=[lump]) == [
            pytest.approx((travel - 8, lump.y, 0.05, -0.5, 0.25, 0.15, 0.1))
        ]
    assert boxes(drawing, "coal", travel=13.0, coal=[LUMP]) == []


def test_chutes_have_their_places_and_their_kinds():
    drawing = Drawing(solid_line_of())
    assert boxes(drawing, "chutes")[0] == pytest.approx((1.0, -0.325, -0.02, 0, 2.0, 0.55, 0.04))
    _, *markers = drawing.draw(EMPTY._replace(objects=[ROCK], coal=[LUMP])).markers
    labels = [marker.text for marker in markers if marker.ns == "chutes" and marker.text]
    assert labels == ["gangue", "gangue/bag/wire/wood"]
    assert len({marker.id for marker in markers}) == len(markers)


def test_a_tool_goes_from_its_start_to_its_drop_with_its_jaws_set_and_rests_there():
    drawing, start, drop = Drawing(solid_line_of()), Place(0.2, -0.3), Place(1.8, -0.2)
    grip = Grip(math.pi / 2, 0.24, 0.02, 0.2, 0.25)
    job = Assignment(1, "arm_0", ROCK, 19.0, 20.0, 21.0, 1.0, 0.5, 0, start, drop, grip)
    for now, place in ((19.0, start), (20.0, (1.0, 0.4)), (21.0, drop)):
        assert boxes(drawing, "tools", now=now, jobs={"arm_0": job})[0][:2] == pytest.approx(place)
    _, *fingers = boxes(drawing, "jaws", jobs={"arm_0": job})[:3]
    assert fingers == [
        pytest.approx((x, 0.4, 0.5, math.pi / 2, 0.08, 0.02, 0.2)) for x in (1.13, 0.87)
    ]
    resting = boxes(drawing, "tools", places={"arm_0": drop, "arm_1": None})
    assert [tool[:2] for tool in resting] == [drop, (2.7, -0.3)]
