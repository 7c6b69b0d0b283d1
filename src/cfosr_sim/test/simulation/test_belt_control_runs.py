"""Belt control on a simulated line, whose drive obeys it after a delay and on a ramp."""

import itertools
from dataclasses import replace

import pytest

from cfosr_allocator import Kind, Outcome
from cfosr_allocator.model.line import Alerting
from cfosr_sim import Fate, Flow, evaluate
from cfosr_sim.simulation.disturb import ArmFaults, BeltFaults, Disturbances, Outage, SpeedChange
from cfosr_sim.simulation.operator import RESPONSE_SECONDS
from wire_runs import burst, controlled, drawn_case, watch

pytestmark = pytest.mark.slow

LINE, BURST = controlled("two_arms", 20, burst(12, 7))
SUNDRY_ARM = LINE.arms[-1].name
ONE_WIRE = Flow(tuple(burst(12, 1)))


def out(start, end):
    return Disturbances(arms=ArmFaults(outages=(Outage(SUNDRY_ARM, start, end),)))


def fates(run):
    return {run.result.fates[item.id] for item in run.wires}


def test_without_belt_control_the_burst_is_too_much():
    run = watch(replace(LINE, belt_control=None), BURST, "lookahead")
    assert run.passed
    assert not run.requests


@pytest.mark.parametrize("policy", ["fifo", "spt", "hungarian", "lookahead"])
def test_a_burst_slows_the_belt_once_and_is_picked_under_every_policy(policy):
    run = watch(LINE, BURST, policy)
    assert fates(run) == {Fate.PICKED}
    assert not run.alerts
    nominal, slow, resumed = run.speeds
    assert slow < nominal == resumed == LINE.belt.speed


def test_the_belt_loses_no_more_time_than_the_picks_that_do_not_fit_take():
    run = watch(LINE, BURST)
    passed = len(watch(replace(LINE, belt_control=None), BURST, "spt").passed)
    longest = max(p.free - p.depart for p in run.result.picks if p.id.startswith("wire"))
    first, last = run.result.belt_period
    assert 0 < (1 - run.result.throughput) * (last - first) < (passed + 1) * longest


def test_the_drive_keeps_to_its_delay_and_its_slope():
    run, drive = watch(LINE, BURST), LINE.belt_control
    asked, belt = run.requests[1][0], run.result.belt
    assert belt.at(asked + drive.delay).speed == pytest.approx(LINE.belt.speed)
    assert belt.at(asked + drive.delay + 0.4).speed == pytest.approx(0.5 - 0.4 * drive.accel)
    speeds = [belt.at(tenth / 10).speed for tenth in range(400)]
    assert max(abs(a - b) for a, b in itertools.pairwise(speeds)) <= drive.accel / 10 + 1e-9


def test_objects_keep_their_places_on_the_belt():
    assert watch(LINE, BURST).result.objects == BURST.placed_on(LINE)


@pytest.mark.parametrize("name", ["two_arms", "four_arms"])
def test_single_wires_do_not_slow_the_belt(name):
    line, flow = controlled(name, 30, burst(10, 1) + burst(18, 1) + burst(26, 1))
    run = watch(line, flow, "bf")
    assert (run.speeds, run.result.throughput) == ([line.belt.speed], 1.0)
    assert fates(run) == {Fate.PICKED}


def test_a_failed_grip_is_tried_again():
    run = watch(LINE, BURST, seed=1, disturbances=Disturbances(arms=ArmFaults(failed_grips=0.3)))
    failed = {pick.id for pick in run.result.picks if pick.outcome is Outcome.GRIP_FAILED}
    assert failed & {item.id for item in run.wires}
    assert fates(run) == {Fate.PICKED}


def test_a_wire_that_no_grip_holds_stops_the_belt_until_it_is_acknowledged():
    run = watch(LINE, ONE_WIRE, disturbances=Disturbances(arms=ArmFaults(failed_grips=1.0)))
    (called, request), (resumed, after) = run.requests[-2:]
    assert (request.speed, request.awaits_acknowledgement) == (0, True)
    assert "every grip has failed" in request.reason
    assert (resumed - called, after.speed) == (pytest.approx(RESPONSE_SECONDS, abs=0.06), 0.5)
    assert (fates(run), run.passed, len(run.alerts)) == ({Fate.REMOVED_BY_HAND}, set(), 1)


def test_the_belt_waits_for_an_arm_that_comes_back():
    run = watch(LINE, ONE_WIRE, disturbances=out(0, 30))
    assert fates(run) == {Fate.PICKED}
    assert 0 in run.speeds
    assert not any(request.awaits_acknowledgement for _, request in run.requests)


def test_with_the_arm_gone_each_wire_waits_for_a_person_but_only_the_first_for_the_arm():
    run = watch(LINE, Flow((*burst(12, 1), *burst(14, 1))), disturbances=out(0, 1000))
    assert (fates(run), run.passed) == ({Fate.REMOVED_BY_HAND}, set())
    stopped = next(time for time, request in run.requests if request.speed == 0)
    first, second = (time for time, request in run.requests if request.awaits_acknowledgement)
    assert first - stopped == pytest.approx(LINE.belt_control.patience, abs=0.06)
    assert second - first < RESPONSE_SECONDS + 6


def test_a_line_without_a_sundry_arm_stops_just_short_of_stop_before():
    line = replace(LINE, arms=LINE.arms[:1], alert=Alerting(stop_before=6.0))
    run = watch(line, ONE_WIRE)
    called, request = next(pair for pair in run.requests if pair[1].awaits_acknowledgement)
    assert "no arm can lift it" in request.reason
    assert 5.8 < run.result.belt.at(called + 10).travel - run.wires[0].travel < 6.0


def test_a_belt_that_ignores_the_request_still_gets_its_alerts_in_time():
    run = watch(LINE, BURST, disturbances=Disturbances(belt=BeltFaults(ignores_requests=True)))
    assert run.ignored
    assert run.passed
    notice = {alert.object.id: alert.time_left for alert in run.alerts}
    assert all(notice[name] > 0.5 for name in run.passed)
    assert run.result.throughput == 1


def test_no_request_is_below_min_speed():
    line = replace(LINE, belt_control=replace(LINE.belt_control, min_speed=0.15))
    run = watch(line, BURST)
    assert 0.15 <= min(run.speeds) < 0.5
    assert fates(run) == {Fate.PICKED}
    later = replace(BURST.objects[0], time=15.0)
    run = watch(line, Flow((*ONE_WIRE.objects, later)), disturbances=out(0, 1000))
    assert (min(run.speeds), run.speeds[-1], len(run.alerts)) == (0.15, 0.5, 1)


def test_a_pile_too_large_for_one_slowdown_is_picked():
    run = watch(LINE, Flow(tuple(burst(12, 28, seconds=4))))
    assert (fates(run), run.passed) == ({Fate.PICKED}, set())


def test_a_belt_that_the_plant_also_stops_and_speeds_up_lets_no_wire_pass():
    changes = (SpeedChange(15, 0), SpeedChange(19, 0.6), SpeedChange(30, 0.45))
    faults = Disturbances(belt=BeltFaults(changes=changes, encoder_step=0.001))
    run = watch(LINE, BURST, disturbances=faults)
    assert (fates(run), run.passed) == ({Fate.PICKED}, set())


def test_arms_that_do_not_follow_the_belt_get_a_stop_in_place_of_a_slowdown():
    run = watch(replace(LINE, timing="paper"), Flow(tuple(burst(12, 14))))
    assert set(run.speeds) == {0, 0.5}
    assert not run.passed


def test_any_kind_can_be_one_that_must_be_caught():
    line, flow = controlled("two_arms", 16, [], must_catch=(Kind.GANGUE, Kind.BAG, Kind.WOOD))
    assert evaluate(replace(line, belt_control=None), flow, "fifo").metrics.missed
    assert evaluate(line, flow, "fifo").metrics.missed == 0


@pytest.mark.parametrize("seed", range(1000, 1004))
def test_no_wire_passes_when_grips_fail_and_arms_drop_out(seed):
    line, flow, faults = drawn_case(seed, 15)
    run = watch(line, flow, "spt", seed, faults)
    assert not run.passed
    assert not run.ignored
