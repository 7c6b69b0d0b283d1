"""The tracker, fed by hand with what real cameras get wrong."""

import math
import pickle
import random
from dataclasses import replace

import pytest

from cfosr_allocator import BeltState, InputError, Kind
from cfosr_allocator.model.camera import Camera
from cfosr_allocator.sensing.camera.frames import Frame, Sighting
from cfosr_allocator.sensing.camera.latency import time_in_hand
from cfosr_allocator.sensing.camera.tracker import MAX_TRACKS, Tracker
from small_line import GANGUE_ARM, SPEED, SUNDRY_ARM, line_of

LINE = line_of(GANGUE_ARM, SUNDRY_ARM)
PERIOD = 0.04


def at(travel, y=0.4, kind=Kind.GANGUE, size=10.0, yaw=0.0):
    """Return a sighting that has its place on the belt where its x belongs."""
    return Sighting(kind, travel, y, yaw, size)


ROCK = at(9.0)


class Film:
    """Shows a tracker frames of a belt, which by default has ROCK at x = -4 at first."""

    def __init__(self, line=LINE, travel=lambda time: SPEED * time, latency=0.0):
        self.tracker, self.travel, self.latency = Tracker(line), travel, latency
        self.time, self.belt_time, self.news = 10.0, 9.0, []

    def show(self, *things, frames=1):
        for _ in range(frames):
            self.time += PERIOD
            while self.belt_time < self.time + self.latency:
                self.belt_time += 0.05
                travel = self.travel(self.belt_time)
                speed = (travel - self.travel(self.belt_time - 1e-3)) / 1e-3
                self.tracker.follow(BeltState(self.belt_time, travel, speed))
            seen = [thing._replace(x=self.travel(self.time) - thing.x) for thing in things]
            self.news += self.tracker.see(Frame(self.time, seen))
        return self.tracker.objects()


def test_an_object_in_many_frames_is_reported_once():
    film = Film()
    assert film.show(ROCK, frames=2) == []
    (rock,) = film.show(ROCK, frames=30)
    assert film.news == [rock]
    assert (rock.kind, rock.travel, rock.y, rock.mass) == ("gangue", pytest.approx(9), 0.4, 10)


@pytest.mark.parametrize("latency", [0.1, 2.0, 9.0])
def test_a_late_frame_is_placed_by_its_capture_time_on_a_ramping_belt(latency):
    film = Film(travel=lambda time: 5 + 0.25 * (time - 9) ** 2, latency=latency)
    (rock,) = film.show(ROCK, frames=20)
    assert rock.travel == pytest.approx(9, abs=3e-4)


def test_an_object_that_stands_under_the_camera_stays_one_task():
    film, chance = Film(travel=lambda _: 5.0), random.Random(0)
    for _ in range(5000):
        film.show(at(chance.gauss(9, 0.005), chance.gauss(0.4, 0.005)))
    assert {(item.id, item.yaw) for item in film.news} == {("1", 0)}
    assert len(film.news) <= 4


def test_the_class_is_voted_on():
    film, wood = Film(), at(9.0, kind=Kind.WOOD, size=0.2)
    for seen in (wood, ROCK, wood, ROCK, ROCK, wood, ROCK):
        film.show(seen)
    assert [(item.kind, item.mass, item.length) for item in film.news] == [("gangue", 10, 0)]
    (item,) = film.show(wood, frames=2)
    assert (item.id, item.kind, item.mass, item.length) == ("1", "wood", 0, 0.2)


def test_coal_that_is_now_and_then_taken_for_gangue_is_no_task():
    film = Film()
    for _ in range(10):
        film.show(at(9.0, kind=None), frames=2)
        film.show(ROCK)
    assert film.news == []


def test_two_boxes_on_one_object_are_one_task():
    assert len(Film().show(ROCK, at(9.003, kind=Kind.WOOD, size=0.2), frames=20)) == 1


@pytest.mark.parametrize("frames", [1, 3, 5])
def test_a_ghost_is_confirmed_by_no_fewer_frames_than_are_set(frames):
    film = Film(replace(LINE, camera=Camera(confirm_frames=frames)))
    for _ in range(5):
        film.show(ROCK, frames=frames - 1)
        assert film.show(frames=4) == []
    assert len(film.show(ROCK, frames=frames)) == 1


def test_a_ghost_beside_an_object_cannot_live_on_its_sightings():
    film = Film()
    film.show(ROCK, frames=3)
    film.show(ROCK, at(9.02))
    assert len(film.show(at(9.015), frames=5)) == 1


def test_gaps_neither_lose_an_object_nor_double_it():
    film = Film()
    for _ in range(3):
        film.show(frames=3)
        film.show(ROCK)
    film.show(frames=50)
    film.show(ROCK, frames=5)
    assert len(film.news) == 1


@pytest.mark.parametrize("seed", range(5))
def test_close_neighbours_are_kept_apart(seed):
    film, chance = Film(), random.Random(seed)
    for _ in range(40):
        pair = [at(chance.gauss(x, 0.005), size=mass) for x, mass in ((9.0, 20), (9.02, 4))]
        found = film.show(*(seen for seen in chance.sample(pair, 2) if chance.random() > 0.05))
    assert [item.travel for item in found] == pytest.approx([9.0, 9.02], abs=0.005)
    assert [item.mass for item in found] == pytest.approx([20, 4], abs=1.5)


@pytest.mark.parametrize(
    ("later", "matters"),
    [
        (at(9.003, size=1.99), False),
        (at(9.01, size=1.99), True),
        (at(9.0, y=0.41, size=1.99), True),
        (at(9.0, size=1.99, yaw=math.pi), False),
        (at(9.0, size=1.99, yaw=0.3), True),
        (at(9.0, size=1.95), False),
        (at(9.0, size=1.5), True),
        (at(9.0, size=2.02), True),  # Past the sundry arm's payload
    ],
)
def test_an_object_is_revised_only_when_it_matters(later, matters):
    film = Film()
    film.show(at(9.0, size=1.99), frames=3)
    film.show(later, frames=30)
    assert {item.id for item in film.news} == {"1"}
    assert (len(film.news) > 1) is matters


def test_an_object_on_the_edge_is_put_on_the_belt():
    film = Film()
    assert [item.y for item in film.show(at(9.0, -0.03), at(9.1, 0.83), frames=9)] == [0, 0.8]
    assert len(film.news) == 2


def test_yaw_is_averaged_across_the_fold():
    film = Film()
    for yaw in (1.55, -1.55) * 4:
        film.show(at(9.0, yaw=yaw))
    assert [abs(item.yaw) for item in film.news] == [pytest.approx(math.pi / 2, abs=0.02)]


@pytest.mark.slow
def test_memory_is_flat_whether_the_belt_runs_or_stands():
    for speed in (SPEED, 0.0):
        film, chance, sizes = Film(travel=lambda time, v=speed: v * time), random.Random(1), []
        for _ in range(2):
            for _ in range(3000):
                ahead = film.travel(film.time) + 4
                ghosts = [at(ahead + chance.random(), chance.random())] * (chance.random() < 0.2)
                film.show(at(round(ahead)), *ghosts)
            sizes.append(len(pickle.dumps(film.tracker)))
        assert sizes[1] < 1.2 * sizes[0]


@pytest.mark.parametrize(("gap", "speed", "kept"), [(0.02, SPEED, 1), (3, SPEED, 1), (3, 0.3, 0)])
def test_objects_survive_a_travel_reset_if_the_way_is_known(gap, speed, kept):
    film = Film()
    film.show(ROCK, frames=3)
    last = film.tracker.belt
    assert film.tracker.follow(BeltState(last.time + gap, 0.0, speed))
    expected = [pytest.approx(9 - last.travel - SPEED * gap)] * kept
    assert [item.travel for item in film.tracker.objects()] == expected


def test_a_clock_that_is_set_back_keeps_the_objects_and_their_ids():
    film = Film()
    film.show(ROCK, frames=3)
    film.time, film.belt_time, film.travel = 5.0, 5.0, lambda time: SPEED * (time + 5.2)
    assert [item.id for item in film.show(ROCK, at(9.5), frames=5)] == ["1", "2"]


@pytest.mark.parametrize(
    ("time", "cause"),
    [(20.0, "stamped 9.9 s after the last belt state"), (2.0, "before")],
)
def test_a_frame_that_cannot_be_used_is_refused_and_changes_nothing(time, cause):
    film = Film()
    film.show(ROCK, frames=2)
    with pytest.raises(InputError, match=cause):
        film.tracker.see(Frame(time, [at(-4.0)]))
    assert len(film.show(ROCK)) == 1


def test_a_frame_needs_a_belt_state_and_that_must_be_finite():
    tracker = Tracker(LINE)
    with pytest.raises(InputError, match="travel is nan"):
        tracker.follow(BeltState(1.0, math.nan, SPEED))
    with pytest.raises(InputError, match="no belt state yet"):
        tracker.see(Frame(1.0, []))


def test_there_is_a_limit_to_the_things_in_sight():
    with pytest.raises(InputError, match=f"more than {MAX_TRACKS} things"):
        Film().show(*(at(9 + n) for n in range(MAX_TRACKS + 1)))


def test_latency_is_weighed_against_the_cameras_distance():
    """Across the belt takes 2 * sqrt(0.8 / 6) = 0.73 s, or 0.733 s at no more than 2 m/s."""
    line = line_of(GANGUE_ARM, command_latency=0.1)
    assert time_in_hand(line, -4.0, SPEED) == pytest.approx(8 - 0.1 - 0.7333, abs=1e-3)
    assert time_in_hand(line, -0.4, SPEED) < 0
