"""The accounts count each thing once, through all that a plant does to its topics."""

import gc
import math
import random
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import ArmState, ArmStatus, InputError, Kind, Outcome
from cfosr_allocator.model.messages import BeltRequest
from cfosr_records.counts import objects
from cfosr_records.counts.belt import NO_BELT_STATE, NOT_REQUESTED
from cfosr_records.counts.journal import Period, Standing
from plant_events import STEP, ScriptedLine

PASSAGE = 13.0  # [s] From the camera to past the last zone


@pytest.fixture
def line():
    return ScriptedLine()


def test_a_pick_counts_at_once_and_a_miss_at_the_end_of_the_line_and_repeats_never(line):
    taken, left = line.put("taken"), line.put("left")
    line.finish(line.send(taken))
    assert line.counts == (1, 0)
    for _ in range(2):
        line.accounts.objects.see(taken)
        line.accounts.objects.see(left)
        line.run(PASSAGE)
        assert line.counts == (1, 1)
    assert [pick.id for pick in line.accounts.journal.picks] == ["taken"]


def test_an_object_in_a_gripper_is_no_miss_when_its_place_passes_the_end(line):
    job = line.send(line.put("carried", x=4.0))
    line.run(2.0)
    assert line.counts == (0, 0)
    line.finish(job, Outcome.GRIP_FAILED)
    assert line.counts == (0, 1)


def test_a_pick_that_is_heard_late_takes_the_miss_back_but_not_from_another_shift(line):
    for name in ("early", "late"):
        line.put(name)
    line.run(PASSAGE)
    line.arms["arm_0"]["removed"] = ("early",)
    line.run(STEP)
    assert line.counts == (1, 1)
    line.accounts.start_counting(line.now)
    line.arms["arm_0"]["removed"] = ("early", "late")
    line.run(STEP)
    assert line.counts == (1, 0)


def test_a_retracted_object_is_no_miss_and_closes_its_alert(line):
    ghost, late_ghost, real = (line.put(name, Kind.WIRE) for name in ("ghost", "late", "real"))
    line.alert(ghost)
    line.finish(line.send(real, "arm_1"))
    for item in (ghost, real):
        line.accounts.objects.rule_out(item.id, Standing.RETRACTED)
    line.accounts.objects.see(ghost)
    line.run(PASSAGE)
    assert (line.counts, line.accounts.alerts.still_open()) == ((1, 1), [])
    line.accounts.objects.rule_out(late_ghost.id, Standing.RETRACTED)
    assert line.accounts.metrics().tir == pytest.approx(1.0)


def test_what_was_picked_before_we_listened_is_in_no_count(line):
    line.put("old")
    line.accounts.hear(ArmState("arm_2", line.now, removed=("old", "older")))
    line.put("older")
    line.run(PASSAGE)
    assert line.counts == (0, 0)


def test_an_id_that_is_used_again_later_is_another_object(line):
    for _ in range(2):
        line.put("1")
        line.run(PASSAGE)
    assert line.counts == (0, 2)


@pytest.mark.parametrize("change", [{"mass": math.nan}, {"travel": 1e9}, {"id": ""}])
def test_an_impossible_object_is_refused_and_spoils_no_figure(line, change):
    with pytest.raises(InputError):
        line.accounts.objects.see(replace(line.put("good"), **{"id": "bad", **change}))
    line.run(PASSAGE)
    assert (line.counts, line.accounts.metrics().tir) == ((0, 1), 0.0)


def test_objects_keep_their_places_when_the_belts_counter_is_reset(line):
    line.put("a")
    line.run(6.0)
    line.travel = -500.0
    line.run(6.0)
    assert line.counts == (0, 0)
    line.run(1.0)
    assert line.counts == (0, 1)


def test_objects_whose_place_is_lost_are_neither_picked_nor_missed(line):
    line.put("a")
    line.run(3.0, silent=["belt"])
    line.known_since = line.now
    line.run(PASSAGE)
    assert line.counts == (0, 0)
    assert list(line.accounts.journal.gaps) == [Period(100.25, 103.5, NO_BELT_STATE)]


def test_a_gap_in_the_data_is_no_outage_no_miss_and_no_uptime(line):
    line.finish(line.send(line.put("before", x=0.0)))
    line.put("unknown")
    line.now, line.travel = line.now + 1000, line.travel + 500
    line.run(1.0)
    journal = line.accounts.journal
    assert (line.counts, list(journal.outages), len(journal.gaps)) == ((1, 0), [], 1)
    assert line.accounts.uptime() == pytest.approx(1.75)


def test_stops_and_outages_have_their_times_and_causes(line):
    line.speed = 0.0
    line.arms["arm_0"]["status"] = ArmStatus.FAULT
    line.run(2.0)
    line.speed = 0.5
    line.run(3.0, silent=["arm_0"])
    line.arms["arm_0"]["status"] = ArmStatus.IDLE
    line.speed, line.accounts.belt.request = 0.0, BeltRequest(0.0, True, "wire w1")
    line.run(1.0, silent=["arm_1"])
    line.accounts.interrupt()
    assert list(line.accounts.journal.stops) == [
        Period(100.5, 102.5, NOT_REQUESTED),
        Period(105.5, 106.25, "wire w1"),
    ]
    assert list(line.accounts.journal.outages) == [
        Period(100.5, 102.25, "fault", "arm_0"),
        Period(102.25, 105.5, "silent", "arm_0"),
        Period(105.25, 106.25, "silent", "arm_1"),
    ]


def test_an_alert_is_open_until_it_is_acknowledged_or_its_object_is_picked(line):
    first, second, third = (line.put(name, Kind.WIRE) for name in "abc")
    alerts = line.accounts.alerts
    for item in (first, first, second):
        line.alert(item)
    line.finish(line.send(second, "arm_1"))
    line.run(PASSAGE)
    line.alert(third)
    assert [record.alert.object.id for record in alerts.still_open()] == ["c", "a"]
    alerts.acknowledge(line.now - STEP)
    assert ([record.alert.object.id for record in alerts.still_open()], alerts.count) == (["c"], 3)


def test_the_journal_holds_a_wavering_belt_to_3_mm_in_few_states(line):
    truth, noise = [], random.Random(0).gauss
    for _ in range(2000):
        line.speed = 0.5 + 0.01 * math.sin(line.now / 10) + noise(0, 0.001)
        line.run(STEP)
        truth.append((line.now, line.travel))
    line.accounts.interrupt()
    kept = np.array([(state.time, state.travel) for state in line.accounts.journal.belt])
    times, travels = np.array(truth).T
    assert np.interp(times, *kept.T) == pytest.approx(travels, abs=0.00301)
    assert len(kept) < 200


@pytest.mark.slow
def test_live_accounts_do_not_grow(monkeypatch):
    monkeypatch.setattr(objects, "_MOST_REMEMBERED", 100)
    line, sizes = ScriptedLine(keep=False), []
    tracemalloc.start()
    for batch in range(2):
        for number in range(600):
            line.alert(line.put(f"wire {batch} {number}", Kind.WIRE))
            line.finish(line.send(line.put(f"gangue {batch} {number}")))
        gc.collect()
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert line.counts[0] == 1200
    assert sizes[1] - sizes[0] < 20 * 600  # Less than one small object for each pick
