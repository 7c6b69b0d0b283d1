"""Synthetic flows of solid bodies, judged by a check of polygons that shares no code with them."""

import cmath
import itertools
from dataclasses import replace
from statistics import correlation, fmean

import pytest

from cfosr_allocator import Arm, ArmType, Belt, InputError, Jaws, Kind, Line
from cfosr_sim import Flow, FlowSpec, generate_flow, load_flow, read_flow, write_flow
from cfosr_sim.generate import raw_coal, spec_for_line
from cfosr_sim.studies.chutes.halves import halves_of
from cfosr_sim.studies.size.loads import recorded_load

SPEC = FlowSpec(duration=240, sundry_content=0.05, cover=0.3)
FLOW = generate_flow(SPEC, 1)
ARM = Arm("a", ArmType.SUNDRY, (0.0, 2.5), (0.0, -0.3), 2, 6, 7, 60, 0.4, 0.1, 0.1)


def line_with(speed, width, gripper=Jaws(0.4, (0.02, 0.06))):  # noqa: B008
    return Line(Belt(speed, width, -4.0), (replace(ARM, gripper=gripper),))


def corners(thing, speed):
    """Return a box's corners anticlockwise, as complex numbers."""
    centre = complex(-thing.time * speed, thing.y)
    signs = ((1, 1), (-1, 1), (-1, -1), (1, -1))
    turn = cmath.rect(1, thing.yaw)
    return [centre + turn * complex(a * thing.length, b * thing.width) / 2 for a, b in signs]


def edges(polygon):
    return list(itertools.pairwise([*polygon, polygon[0]]))


def is_left(point, edge):
    return ((point - edge[0]) * (edge[1] - edge[0]).conjugate()).imag > 0


def overlap(one, other):
    """Say whether two edges cross, or one polygon has a corner inside the other."""
    for a, b in itertools.product(edges(one), edges(other)):
        if is_left(a[0], b) != is_left(a[1], b) and is_left(b[0], a) != is_left(b[1], a):
            return True
    pairs = ((one, other), (other, one))
    return any(all(is_left(inner[0], edge) for edge in edges(outer)) for inner, outer in pairs)


def overlaps(flow, speed):
    things = sorted((*flow.objects, *flow.coal), key=lambda thing: thing.time)
    reach = 1.5 * max(thing.length for thing in things) / speed
    return sum(
        overlap(corners(one, speed), corners(other, speed))
        for at, one in enumerate(things)
        for other in itertools.takewhile(lambda o: o.time < one.time + reach, things[at + 1 :])  # noqa: B023
    )


def area(things):
    return sum(thing.length * thing.width for thing in things)


@pytest.mark.parametrize(
    ("seed", "width", "speed", "max_flow", "cover"),
    [(0, 0.8, 0.5, 80, 0.3), (1, 0.4, 0.3, 15, 0.4), (2, 1.6, 1.0, 200, 0.2), (3, 1, 0.6, 90, 0.5)],
)
def test_bodies_lie_apart_on_the_belt_and_give_the_cover(seed, width, speed, max_flow, cover):
    flow = generate_flow(FlowSpec(25, width, max_flow, cover=cover, belt_speed=speed), seed)
    things = (*flow.objects, *flow.coal)
    assert overlaps(flow, speed) == 0
    assert all(0 < corner.imag < width for thing in things for corner in corners(thing, speed))
    assert area(things) / (25 * width * speed) == pytest.approx(cover, abs=0.01)
    assert len({thing.id for thing in things}) == len(things)


def test_bodies_stay_apart_on_a_faster_belt_but_not_on_a_slower_one():
    flow = generate_flow(FlowSpec(60, cover=0.45), 4)
    assert [overlaps(flow, speed) for speed in (0.55, 0.7)] == [0, 0]
    assert overlaps(flow, 0.4) > 20


def test_sides_agree_with_the_mass_and_the_area():
    for thing in (*FLOW.objects, *FLOW.coal):
        assert 0 < thing.height <= thing.width <= thing.length < 0.45
    for lumps, density in (([o for o in FLOW.objects if o.mass], 1309), (FLOW.coal, 759)):
        for lump in lumps:
            volume = lump.length * lump.width * lump.height
            assert lump.mass == pytest.approx(density * volume, rel=0.03, abs=0.005)
    bags = [item for item in FLOW.objects if item.kind is Kind.BAG]
    assert [area([bag]) for bag in bags] == pytest.approx([bag.area for bag in bags], rel=0.03)
    assert bags


def test_the_objects_are_those_of_the_flow_of_points_at_nearly_their_times():
    def listed(flow):
        worth = ((o.kind, o.mass or o.area or o.length, o.time) for o in flow.objects)
        return sorted(worth)

    solid, points = listed(FLOW), listed(generate_flow(replace(SPEC, cover=None), 1))
    assert [entry[:2] for entry in solid] == [entry[:2] for entry in points]
    assert fmean(abs(a[2] - b[2]) for a, b in zip(solid, points, strict=True)) < 0.1


def test_the_coal_follows_the_curves_of_the_flow():
    spec = FlowSpec(240, max_flow=20, gangue_content=0.5, gangue_swing=1, cover=0.3)
    windows, coal = raw_coal(spec, 1), generate_flow(spec, 1).coal
    stretches = [windows[at : at + 10] for at in range(0, len(windows), 10)]
    due = [sum(w.coal_flow * (1 - w.gangue_content) for w in some) for some in stretches]
    laid = [area(c for c in coal if s[0].start <= c.time < s[-1].end) for s in stretches]
    assert correlation(due, laid) > 0.98


def test_a_seed_gives_one_flow_which_survives_a_file(tmp_path):
    assert generate_flow(SPEC, 1) == FLOW
    assert generate_flow(SPEC, 2).coal != FLOW.coal
    write_flow(FLOW, tmp_path / "flow.csv")
    assert read_flow(tmp_path / "flow.csv") == FLOW


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"cover": 30}, "cover: must be from"),
        ({"cover": 0.1}, "cover: at 80 kg/s the foreign objects alone cover 0.2"),
        ({"cover": 0.55, "max_flow": 200}, "cover: cannot be reached.* no room for an object"),
        ({"cover": 0.3, "belt_width": 0.2}, "belt_width: .* need a belt of 0.4 m"),
        ({"cover": 0.3, "belt_speed": 5, "duration": 86400}, "duration: would give about"),
    ],
)
def test_a_cover_that_cannot_be_reached_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        generate_flow(FlowSpec(**{"duration": 30, **values}))


def test_a_line_of_points_gets_a_flow_of_points():
    flow = load_flow("", line_with(0.6, 1.0, gripper=None), seed=3)
    assert flow == generate_flow(FlowSpec(120, 1.0, 110), 3)
    assert not flow.coal


@pytest.mark.parametrize(("speed", "width", "objects"), [(0.6, 1.0, 240), (0.3, 0.6, 80)])
def test_a_solid_line_gets_a_solid_flow_that_fits_its_belt(speed, width, objects):
    flow = load_flow("", line_with(speed, width), seed=3)
    assert len(flow.objects) > objects
    assert overlaps(flow, speed) == 0
    assert area(flow.objects + flow.coal) / (120 * speed * width) == pytest.approx(0.3, abs=0.02)
    assert area(flow.coal) > 0.3 * area(flow.objects)


def test_a_coal_flow_that_was_asked_for_raises_the_cover():
    spec = spec_for_line(line_with(0.5, 0.8), FlowSpec(60, max_flow=120), [0])
    assert spec.max_flow == 120
    assert 0.35 < spec.cover < 0.5


def lumps_near(flow, item):
    """Return what tells the lumps within a second of an object, and where they lie from it."""
    near = (lump for lump in flow.coal if abs(lump.time - item.time) < 0.9995)
    return sorted((round(lump.time - item.time, 3), lump.y, lump.width) for lump in near)


def test_the_samples_of_a_study_keep_the_sides_and_the_coal_around_an_object():
    def later(things):
        return tuple(replace(one, time=one.time + 500 * (one.time > 100)) for one in things)

    paused = Flow(later(FLOW.objects), coal=later(FLOW.coal))
    load = recorded_load("file", paused, line_with(0.5, 0.8), 100, [0])
    assert load.whole == paused
    halves = halves_of("file", paused, line_with(0.5, 0.8), 60)
    originals = {(o.y, o.yaw, o.width, o.height): o for o in paused.objects}
    for sample in (*load.samples, halves.search, halves.held_out):
        kept = [
            lumps_near(sample, o) == lumps_near(paused, originals[o.y, o.yaw, o.width, o.height])
            for o in sample.objects
        ]
        assert fmean(kept) > 0.75  # The others lie where two blocks meet
    assert sorted(itertools.chain(*halves.held_out_blocks)) == sorted(
        item.id for item in halves.held_out.objects
    )
