"""The sides that the tracker gives to objects, and all that it reports as coal."""

import math
from dataclasses import replace

import pytest

from cfosr_allocator import BeltState, Jaws, Kind
from cfosr_allocator.model.bodies import is_lump
from cfosr_allocator.sensing.camera.frames import Cut, Frame, Sighting
from cfosr_allocator.sensing.camera.tracker import Tracker
from small_line import GANGUE_ARM, SPEED, line_of

POINTS = line_of(GANGUE_ARM)
SOLID = line_of(replace(GANGUE_ARM, lift=0.4, gripper=Jaws(0.34, (0.02, 0.08))))
VIEW = (-4.0, -3.2)
PERIOD = 0.04  # [s]
FRAMES = 40  # In which a thing passes the view


def body(kind, travel, y=0.4, yaw=0.0, length=0.2, width=0.15, height=0.1, **more):
    """Return a sighting whose x is the travel at which it crosses x = 0."""
    size = length if kind is Kind.WOOD else 5.0
    return Sighting(kind, travel, y, yaw, size, length, width, height=height, **more)


LUMP = body(None, 5.0, y=0.1)


class Listener:
    """Films bodies, and keeps what an allocator would know of them."""

    def __init__(self, line=SOLID, prefix="", start=0.2):
        self.tracker = Tracker(line, prefix)
        self.travel = start
        self.objects, self.bodies = {}, {}
        self.history = []

    @property
    def coal(self):
        return sorted(filter(is_lump, self.bodies.values()), key=lambda lump: lump.travel)

    @property
    def unseen(self):
        """The stretches of travel that count as unseen, with neighbours joined."""
        stretches = []
        for piece in sorted(self.bodies.values(), key=lambda piece: piece.travel):
            if not is_lump(piece):
                assert (piece.width, piece.height) == (0.8, 0.3)
                low, high = piece.travel - piece.length / 2, piece.travel + piece.length / 2
                if stretches and low == pytest.approx(stretches[-1][1]):
                    low = stretches.pop()[0]
                stretches.append((low, high))
        return [(round(low, 2), round(high, 2)) for low, high in stretches]

    def film(self, until, *things, detect=lambda seen, frame: [seen], blind=False):
        """`detect` gives the boxes of a thing in its n-th frame."""
        while self.travel < until - 1e-9:
            self.travel += SPEED * PERIOD
            time = self.travel / SPEED
            self.tracker.follow(BeltState(time, self.travel, SPEED))
            placed = [seen._replace(x=self.travel - seen.x) for seen in things]
            boxes = [
                box
                for seen in placed
                if VIEW[0] <= seen.x + 1e-9 < VIEW[1]
                for box in detect(seen, round((seen.x - VIEW[0]) / SPEED / PERIOD))
            ]
            if not blind:
                self.hear(self.tracker.see(Frame(time, boxes, view=VIEW)))
        return self

    def hear(self, news):
        self.objects.update((item.id, item) for item in news)
        for key in self.tracker.take_retracted():
            del self.objects[key]
        self.tracker.take_coal_changes().apply_to(self.bodies)
        self.history.append((len(self.objects), len(self.coal)))


def assert_holds(report, seen, spare=0.012):
    assert (report.travel, report.y) == pytest.approx((seen.x, seen.y), abs=0.002)
    assert abs(math.remainder(report.yaw - seen.yaw, math.pi)) < 0.005
    assert seen.length <= report.length <= seen.length + spare
    assert seen.width <= report.width <= seen.width + spare
    assert report.height == seen.height


@pytest.mark.parametrize("line", [POINTS, SOLID], ids=["points", "solid"])
@pytest.mark.parametrize("yaw", [0.0, 0.6, -1.2])
def test_objects_and_coal_get_their_sides(line, yaw):
    rock, lump = body(Kind.GANGUE, 5.0, yaw=yaw), body(None, 5.5, yaw=-yaw, height=0.13)
    heard = Listener(line).film(3, rock, lump)
    (task,), (coal,) = heard.objects.values(), heard.coal
    assert_holds(task, rock, spare=0.012 if line.is_solid else 0.02)
    assert_holds(coal, lump)
    assert list(filter(is_lump, heard.tracker.coal())) == [coal]
    assert (heard.tracker.objects(), heard.tracker.reported) == ([task], 1)


@pytest.mark.parametrize("kind", [Kind.GANGUE, Kind.WOOD, None])
@pytest.mark.parametrize("first", [0, 1])
def test_the_length_lies_along_the_yaw_though_the_sides_swap(kind, first):
    def swap(seen, frame):
        turned = seen._replace(yaw=seen.yaw - math.pi / 2, length=seen.width, width=seen.length)
        return [turned if frame % 2 == first else seen]

    thing = body(kind, 5.0, yaw=0.5, length=0.3, width=0.1)
    heard = Listener().film(3, thing, detect=swap)
    (report,) = [*heard.objects.values(), *heard.coal]
    assert_holds(report, thing)


def test_what_was_not_measured_stays_zero():
    points = [body(kind, 5.0, y, 0, 0, 0, 0) for kind, y in ((Kind.GANGUE, 0.2), (None, 0.6))]
    plank = body(Kind.WOOD, 5.5, width=0.0, height=0.0)
    heard = Listener().film(3, *points, plank)
    rock, wood = heard.objects.values()
    assert {(b.length, b.width, b.height) for b in (rock, *heard.coal)} == {(0, 0, 0)}
    assert (wood.length, wood.width, wood.height) == (pytest.approx(0.2, abs=0.012), 0, 0)


def test_a_height_in_millimetres_is_named_and_costs_only_the_height():
    heard = Listener().film(3, body(Kind.GANGUE, 5.0, height=120.0))
    assert [item.height for item in heard.objects.values()] == [0]
    assert "120 m high" in heard.tracker.findings()[0]


def test_without_jaws_the_length_of_wood_is_the_detectors_own():
    (wood,) = Listener(POINTS).film(3, body(Kind.WOOD, 5.0, width=0.04)).objects.values()
    assert wood.length == pytest.approx(0.2)


@pytest.mark.parametrize(("line", "grows"), [(POINTS, False), (SOLID, True)])
def test_only_jaws_need_to_hear_that_a_box_has_grown(line, grows):
    def wider_later(seen, frame):
        return [seen._replace(width=0.17) if frame > 15 else seen]

    (rock,) = Listener(line).film(3, body(Kind.GANGUE, 5.0), detect=wider_later).objects.values()
    assert (rock.width >= 0.17) is grows


@pytest.mark.parametrize(("early", "late"), [(Kind.GANGUE, None), (None, Kind.GANGUE)])
def test_a_thing_that_changes_its_label_is_always_just_one_of_the_two(early, late):
    def label(seen, frame):
        return [seen._replace(kind=early if frame < 10 else late, score=0.1 if frame < 10 else 1)]

    heard = Listener().film(3, body(None, 5.0), detect=label)
    states = [state for n, state in enumerate(heard.history) if state != heard.history[n - 1] and n]
    assert states == ([(1, 0), (0, 1)] if early else [(0, 1), (1, 0)])


@pytest.mark.parametrize(
    ("kind", "frames", "lumps"),
    [
        (Kind.GANGUE, {20}, 0),  # A false box
        (Kind.GANGUE, {20, 21}, 1),
        (Kind.GANGUE, {10, 30}, 1),
        (Kind.GANGUE, {20, 21, 22}, 1),  # A task at first, but too briefly seen
        (Kind.BAG, {20, 21}, 1),
        (None, {20}, 1),
        (None, {10, 20, 30}, 1),
    ],
)
def test_a_thing_that_is_hardly_seen_is_coal(kind, frames, lumps):
    thing = body(kind, 6.0)
    heard = Listener().film(1.9, LUMP)
    heard.film(4, thing, detect=lambda seen, frame: [seen] * (frame in frames))
    assert (heard.objects, len(heard.coal) - 1) == ({}, lumps)
    for lump in heard.coal[1:]:
        assert_holds(lump, thing, spare=0.031)


def test_a_glimpse_gives_way_to_the_task_that_it_was_of():
    heard = Listener().film(1.9, LUMP)
    heard.film(4, body(Kind.GANGUE, 6.0), detect=lambda seen, n: [seen] * (n in (7, 8) or n > 15))
    assert (0, 2) in heard.history
    assert heard.history[-1] == (1, 1)
    assert (1, 2) not in heard.history


def test_a_detector_that_reports_no_coal_gives_none():
    """A few lumps would tell the allocator that the belt between them is clear."""
    heard = Listener().film(4, body(Kind.BAG, 6.0), detect=lambda seen, n: [seen] * (n in (7, 8)))
    assert (heard.bodies, heard.tracker.coal()) == ({}, [])


def test_a_box_that_is_always_cut_grows_beyond_the_cut_but_not_off_the_belt():
    lumps = [body(None, 5.0 + n, y, cut=Cut.HIGH_Y) for n, y in enumerate((0.3, 0.7))]
    heard = Listener().film(5, *lumps, body(Kind.GANGUE, 7.0, 0.4, cut=Cut.LOW_Y))
    edges = [y for lump in heard.coal for y in (lump.y - lump.width / 2, lump.y + lump.width / 2)]
    assert edges == pytest.approx([0.225, 0.575, 0.625, 0.8], abs=0.006)
    (rock,) = heard.objects.values()
    assert (rock.y, rock.width) == pytest.approx((0.4, 0.55), abs=0.012)


def test_belt_that_no_frame_showed_is_covered():
    heard = Listener().film(2, LUMP).film(4, blind=True).film(5)
    at_start, in_outage = heard.unseen
    assert at_start[0] < 2 - SOLID.end
    assert (at_start[1], *in_outage) == pytest.approx((0.22 - VIEW[1], 2 - VIEW[0], 4.02 - VIEW[1]))
    assert Listener(POINTS).film(2, LUMP).film(4, blind=True).film(5).unseen == []


@pytest.mark.parametrize("frames_come_first", [False, True])
def test_a_restarted_tracker_keeps_the_coal_and_covers_what_it_missed(frames_come_first):
    rock, later = body(Kind.GANGUE, 4.6), body(None, 8.2)
    first = Listener(prefix="a-").film(2, LUMP, rock)
    second = Listener(prefix="b-", start=4).film(4.5 if frames_come_first else 4, later)
    second.tracker.adopt(first.tracker.objects(), first.coal)
    second.film(6, later)
    assert list(filter(is_lump, second.tracker.coal())) == [*first.coal, *second.coal]
    ((start, end),) = second.unseen
    assert (4.1 if frames_come_first else 5.1) <= start <= 5.11
    assert end == 7.22


def test_coal_is_carried_over_a_jump_of_the_travel_and_dropped_when_it_is_lost():
    tracker = Listener(POINTS).film(2, LUMP).tracker
    assert tracker.follow(BeltState(4.04, 100.02, SPEED))
    assert [lump.travel for lump in tracker.coal()] == [pytest.approx(103)]
    assert tracker.follow(BeltState(5.0, 0.0, SPEED, known_since=5.0))
    assert tracker.coal() == []
