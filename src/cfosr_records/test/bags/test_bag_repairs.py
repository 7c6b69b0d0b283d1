"""Stray stamps, reset counters and reused ids in a bag."""

import math
from dataclasses import replace

import pytest

from bag_cases import LINE, OBJECTS, RUN, notes, read, write_mcap
from cfosr_allocator import ForeignObject, Kind
from cfosr_sim import evaluate
from synthetic_bag import (
    belt_entry,
    objects_entry,
)


def rock(name, travel):
    return ForeignObject(name, Kind.GANGUE, travel, 0.4, mass=5.0)


def test_a_reset_counter_a_clock_jump_and_bad_entries(tmp_path):
    t = 1.8e9
    entries = [
        belt_entry(0.0, 0.0, 0.5),  # Sent before the first /clock
        belt_entry(t, 900.0, 0.5),
        objects_entry(t, [rock("before", 904.0), replace(rock("nan", 904.0), y=math.nan)]),
        belt_entry(t + 1.95, 900.975, 0.5),
        belt_entry(t + 2, 0.0, 0.5),
        objects_entry(t + 2, [rock("before", 904.0), rock("after", 4.0)]),
        belt_entry(t - 50, 0.0, 0.5),
        objects_entry(t - 50, [rock("next run", 4.0)]),
        belt_entry(t - 49.95, 0.025, 0.5),
    ]
    flow = read(write_mcap(tmp_path / "bag.mcap", entries))
    assert {o.id: o.time - t for o in flow.objects} == {"before": 8, "after": 10}
    for note in ("clock jumps back", "/belt: skipped 1 message,", "object nan: y is nan"):
        assert note in notes(flow)
    assert evaluate(LINE, flow, "fifo").metrics.picked == 2


@pytest.mark.parametrize(("at", "error"), [(300, -2.0), (300, 5.0), (300, 1e6), (0, 1e6)])
def test_one_stray_belt_stamp_costs_only_that_state(tmp_path, at, error):
    stray = belt_entry(RUN[at].time + error, 3.0, 0.5)
    flow = read(write_mcap(tmp_path / "bag.mcap", [*RUN[:at], stray, *RUN[at:]]))
    assert (flow.placed_on(LINE), "s out of line" in notes(flow)) == (OBJECTS, True)


def test_a_pause_of_days_in_the_recording_loses_nothing(tmp_path):
    entries = []
    for name, start in (("friday", 100.0), ("monday", 3e5)):
        entries += [belt_entry(start + t, (start + t) / 2, 0.5) for t in (0, 0.05, 0.1)]
        entries.append(objects_entry(start + 0.1, [rock(name, start / 2 + 4)]))
    flow = read(write_mcap(tmp_path / "bag.mcap", entries))
    assert ([o.time for o in flow.objects], notes(flow)) == ([108, 300_008], "")


def test_an_id_that_is_used_again_keeps_both_objects(tmp_path):
    again = objects_entry(RUN[-1].time, [replace(OBJECTS[0], travel=OBJECTS[-1].travel + 9)])
    flow = read(write_mcap(tmp_path / "bag.mcap", [*RUN, again, again]))
    assert [o.id for o in flow.objects] == [o.id for o in OBJECTS] + ["1#1"]
    assert (flow.recording.picked, "ids are used again (1)" in notes(flow)) == (None, True)


def test_objects_that_come_with_a_restarted_belt_are_placed_on_its_new_counter(tmp_path):
    entries = [
        *(belt_entry(100 + t, 50 + t / 2, 0.5) for t in (0, 0.05)),
        belt_entry(200, 0.0, 0.5),
        objects_entry(200, [rock("first", 4.0)]),
        belt_entry(200.05, 0.025, 0.5),
    ]
    flow = read(write_mcap(tmp_path / "bag.mcap", entries))
    assert ([o.time for o in flow.objects], notes(flow)) == ([pytest.approx(208)], "")


def test_two_objects_with_one_id_on_the_line_together_stay_two(tmp_path):
    both = [objects_entry(t, [rock("1", 5.0), rock("1", 6.0)]) for t in (1, 2, 3)]
    flow = read(write_mcap(tmp_path / "bag.mcap", [belt_entry(1, 0.5, 0.5), *both]))
    assert {o.id: o.time for o in flow.objects} == {"1": 10, "1#1": 12}


def long_run():
    """Return the belt states and the reports of an object a minute, for 600 m of belt."""
    belt = [belt_entry(t / 2, t / 4, 0.5) for t in range(1, 2400)]
    return belt, [objects_entry(t, [rock(str(t), t / 2 + 4)]) for t in range(60, 1200, 60)]


def test_a_bag_written_one_topic_after_the_other_loses_nothing(tmp_path):
    belt, objects = long_run()
    flow = read(write_mcap(tmp_path / "bag.mcap", belt + objects))
    assert ([o.time for o in flow.objects], notes(flow)) == (list(range(68, 1200, 60)), "")


def test_a_belt_that_falls_silent_runs_on_and_is_reported(tmp_path):
    belt, objects = long_run()
    flow = read(write_mcap(tmp_path / "bag.mcap", belt[:80] + objects))
    assert [o.time for o in flow.objects] == list(range(68, 1200, 60))
    assert "/belt ends 1,100 s early" in notes(flow)


def test_an_object_that_is_nowhere_near_the_camera_is_skipped(tmp_path):
    stray = objects_entry(RUN[-1].time, [rock("far", 1e5)])
    flow = read(write_mcap(tmp_path / "bag.mcap", [*RUN, stray]))
    assert (flow.placed_on(LINE), "object far is" in notes(flow)) == (OBJECTS, True)
