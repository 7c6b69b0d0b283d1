"""The choice of a grip, of the places to release at, and of each carriage's rail."""

import math
import random
from dataclasses import replace

import pytest

from cfosr_allocator import Axes, AxisSettings, Body, Chute, ForeignObject, InputError, Kind
from cfosr_allocator.model.belt_load import BeltLoad
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.handling import handling_of
from cfosr_allocator.model.timing import TIMINGS, Dip
from cfosr_allocator.model.timing.strokes import Stroke
from small_line import JAWED_ARM, JAWS, lump, moved, rock, solid_line, walls

ROCK = rock("rock", 0.0)
FAR_COAL = lump("far", 3.0, 0.4)
near = pytest.approx


def grip_among(*bodies, item=ROCK, arm=JAWED_ARM, **options):
    return BeltLoad(solid_line(arm, **options), [item, *bodies]).options(item).grips[0]


def test_a_lone_rock_is_gripped_across_its_width_with_ample_room():
    grip = grip_among(FAR_COAL)
    assert (grip.yaw, grip.gap) == (0.0, near(0.12 + 4 * 0.01))
    assert 0 < grip.height < 0.1 / 4
    assert 0.1 < grip.hover < JAWED_ARM.lift


@pytest.mark.parametrize("yaw", [-3.0, -1.7, 1.7, 3.1, 7.0])
def test_the_wrist_turns_at_most_a_quarter_turn(yaw):
    grip = grip_among(FAR_COAL, item=rock("rock", 0.0, yaw=yaw))
    assert abs(grip.yaw) <= math.pi / 2
    assert math.sin(grip.yaw - yaw) == near(0, abs=1e-9)


def test_a_neighbour_at_its_side_turns_the_grip_to_its_ends():
    grip = grip_among(walls(0.0)[0])
    assert (abs(grip.yaw), grip.gap) == (near(math.pi / 2), near(0.2 + 4 * 0.01))


def test_a_narrow_slot_narrows_the_gap_and_shares_the_room():
    sides = [lump(f"{side}", 0.0, 0.4 + side * 0.155, sides=(0.4, 0.1, 0.1)) for side in (-1, 1)]
    among = (*sides, *walls(0.0)[2:])  # 45 mm from the rock, for a finger of 20 mm
    assert grip_among(*among).gap == near(0.12 + 0.025)
    assert grip_among(*among, clearance=0.013) is None
    assert (
        grip_among(*among, arm=replace(JAWED_ARM, gripper=replace(JAWS, least_opening=None)))
        is None
    )


def test_a_rock_that_is_closed_in_or_wider_than_the_jaws_has_no_grip():
    assert grip_among(*walls(0.0)) is None
    assert grip_among(FAR_COAL, item=rock("rock", 0.0, sides=(0.3, 0.29, 0.1))) is None


def test_without_reported_coal_or_overlap_the_tool_uses_its_full_lift():
    for grip in (grip_among(), grip_among(FAR_COAL, arm=replace(JAWED_ARM, overlap_moves=False))):
        assert (grip.hover, grip.clear) == (0.4, 0.4)


def test_a_tall_neighbour_keeps_the_tool_and_its_load_higher_the_nearer_it_is():
    grips = [grip_among(lump("tall", x, 0.4, sides=(0.1, 0.1, 0.3))) for x in (0.17, 0.25, 3.0)]
    assert grips[0].clear >= 0.3 + grips[0].height
    assert grips[0].clear > grips[1].clear > grips[2].clear
    assert grips[0].hover > grips[1].hover > grips[2].hover


def test_a_measured_top_above_the_lift_stops_the_picks_near_it():
    assert grip_among(lump("tower", 2.0, 0.1, sides=(0.5, 0.5, 0.45))) is None
    assert grip_among(lump("tower", 4.5, 0.1, sides=(0.5, 0.5, 0.45)))
    assert grip_among(lump("estimated", 2.0, 0.1, sides=(0.5, 0.5, 0.0)))


def test_under_a_lift_that_only_just_clears_a_body_the_fingers_close_lower():
    grip = grip_among(lump("tower", 2.0, 0.1, sides=(0.5, 0.5, 0.385)))
    assert grip.height == near(0.4 - 0.385 - 0.01)


def corners(x, y, yaw, length, width, steps=12):
    """Return points all over a rectangle."""
    shares = [step / steps - 0.5 for step in range(steps + 1)]
    cos, sin = math.cos(yaw), math.sin(yaw)
    parts = [(a * length, b * width) for a in shares for b in shares]
    return [(x + a * cos - b * sin, y + a * sin + b * cos) for a, b in parts]


def distance_to(box, point):
    x, y = point[0] + box.travel, point[1] - box.y
    along = abs(x * math.cos(box.yaw) + y * math.sin(box.yaw)) - box.length / 2
    across = abs(y * math.cos(box.yaw) - x * math.sin(box.yaw)) - box.width / 2
    return math.hypot(max(along, 0), max(across, 0))


def test_every_chosen_finger_keeps_the_clearance_from_every_body():
    draw = random.Random(0)
    skews = set()
    for _ in range(150):
        item = rock("rock", 0.0, yaw=draw.uniform(-3, 3), sides=(draw.uniform(0.1, 0.4), 0.1, 0.1))
        places = [(draw.uniform(-0.35, 0.35), draw.uniform(0.05, 0.75)) for _ in range(7)]
        coal = [lump(f"{n}", *place, draw.uniform(-3, 3)) for n, place in enumerate(places)]
        coal = [c for c in coal if distance_to(outline(item), (-c.travel, c.y)) > 0.07]
        if grip := grip_among(*coal, item=item):
            skews.add(round(abs(math.sin(grip.yaw - item.yaw)), 2))
            for side in (-1, 1):
                out = side * (grip.gap + 0.02) / 2
                centre = (-item.travel - out * math.sin(grip.yaw), 0.4 + out * math.cos(grip.yaw))
                finger = corners(*centre, grip.yaw, 0.06, 0.02, steps=4)
                least = min(distance_to(box, p) for box in (outline(item), *coal) for p in finger)
                assert least >= 0.01 * math.cos(math.pi / 4) - 1e-9
    assert len(skews) > 3


@pytest.mark.parametrize("mass", [0.5, 5.0, 28.0])
def test_a_missing_size_is_estimated_on_the_large_side(mass):
    box = outline(ForeignObject("rock", Kind.GANGUE, 0.0, 0.4, mass=mass))
    assert box.length >= box.width >= box.height
    assert box.length * box.width * box.height > mass / 1320  # The box of a usual lump


def test_coal_of_no_known_size_is_as_large_as_a_screen_lets_through():
    box = outline(Body("coal", 0.0, 0.4))
    assert min(box.length, box.width, box.height) >= 0.3


@pytest.mark.parametrize("limit", [0.4, 3.0])
def test_a_stroke_gives_heights_and_times_that_agree(limit):
    stroke = Stroke(0.02, 0.4, limit, 6.0)
    for share in (0.0, 0.1, 0.5, 0.9, 1.0):
        assert stroke.time_to(stroke.height_at(share * stroke.seconds)) == near(
            share * stroke.seconds
        )
    assert (stroke.height_at(0.0), stroke.height_at(stroke.seconds)) == (near(0.02), near(0.4))


def test_a_load_slows_the_rise_and_the_way_back_and_each_axis_has_its_limits():
    arm = replace(JAWED_ARM, axes=Axes(y=AxisSettings(max_accel=2.0)), moving_mass=4.0)
    line = solid_line(arm)
    grip = grip_among(arm=arm)
    handling = handling_of(line, arm, ROCK, grip)  # 4 kg halve every acceleration
    motion = TIMINGS["trapezoid"].estimate(arm, (0.5, -0.3), 0.2, handling, 0.5)
    assert motion.out == near(2 * math.sqrt(0.7 / 2.0))
    assert motion.back == near(2 * math.sqrt((0.4 + 0.05 + 0.06 + 0.02) / 1.0) + 0.1)
    assert handling.ascent == near(math.sqrt(2) * handling.descent)
    assert Dip.of(arm, grip, 0.5) == (0.0, handling.descent, handling.ascent, 0.0)


def test_an_object_is_released_wholly_over_a_chute_of_its_kind_and_on_the_rail():
    chutes = (
        Chute((-5.0, 1.0), (-0.6, -0.05), (Kind.GANGUE,)),
        Chute((0.0, 1.0), (0.85, 1.4), (Kind.WIRE,)),
        Chute((1.2, 1.35), (0.85, 1.4)),  # Shorter than the rock
        Chute((9.0, 10.0), (0.85, 1.4)),
    )
    line = solid_line(chutes=chutes)
    (drop,) = handling_of(line, JAWED_ARM, ROCK, grip_among()).drops
    assert drop == (line.rails["g"].start, near(1.0 - 0.1 - 0.02), near(-0.05 - 0.06 - 0.02))


def test_a_grip_is_turned_if_only_that_fits_the_load_into_the_chute():
    assert abs(grip_among(chutes=(Chute((1.2, 1.35), (0.85, 1.4)),)).yaw) == near(math.pi / 2)


@pytest.mark.parametrize("shift", [1.5, 2.5, 2.9, 4.0])
def test_neighbouring_rails_leave_room_for_both_carriages(shift):
    first = replace(JAWED_ARM, carriage=0.6)
    rails = solid_line(first, moved(replace(first, carriage=0.8), shift, "next")).rails
    assert rails["next"].start - rails["g"].end >= 0.7
    assert (rails["g"].end >= 2.5) == (shift == 4.0)


def test_carriages_that_touch_at_home_are_refused():
    first = replace(JAWED_ARM, carriage=0.6)
    with pytest.raises(InputError, match=r"home.*carriages need 0\.6 m"):
        solid_line(first, moved(first, 0.5, "next"))
