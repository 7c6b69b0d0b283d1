"""Simulated arms on a belt that wavers, ramps and stands."""

import itertools
import random
from dataclasses import replace

import pytest

from cfosr_allocator import Allocator, Belt, Kind, Line, Outcome, make_policy
from cfosr_sim import Disturbances, Fate, Flow, FlowObject, evaluate, read_disturbances
from cfosr_sim.simulation.carriage import Carriage
from cfosr_sim.simulation.disturb import BeltFaults, SpeedChange
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine
from fault_measures import CASES, case
from small_cases import ARM
from sundry_watch import checked_steps

ONE_ARM = Line(Belt(1.0, 0.8, -4.0), (ARM,), command_latency=0.1)
FAST = replace(case("four_arms_fast")[0], command_latency=0.1)
FLOW = Flow(case("four_arms_fast")[1].objects[:100])


def rocks(*times):
    return Flow(tuple(FlowObject(str(n), Kind.GANGUE, t, 0.4, mass=9) for n, t in enumerate(times)))


def belt(*changes, accel=0.5, encoder_step=0.001):
    changes = tuple(itertools.starmap(SpeedChange, changes))
    return Disturbances(belt=BeltFaults(accel=accel, encoder_step=encoder_step, changes=changes))


def run_of_arms_that_do_not_follow(line, flow, policy, disturbances):
    """Such an arm has a driver that was written before `follows_belt` and `revision` existed."""
    sim = SimulatedLine(line, flow, 0, disturbances)
    for arm in sim.arms.values():
        arm.protocol.follows_belt = False
    allocator = Allocator(line, make_policy(policy, line))
    jobs = [job for _, orders in checked_steps(sim, allocator) for job in orders.assignments]
    return sim.result(policy), jobs


@pytest.mark.parametrize("policy", ["fifo", "bf", "spt", "weighted:0.5", "hungarian", "lookahead"])
def test_arms_pick_what_lies_in_their_zones_on_a_stopped_belt(policy):
    """The belt stands from 12 s to 40 s, with six rocks in the zone and one just before it."""
    flow = rocks(10.0, 10.1, 10.2, 10.3, 10.4, 10.5, 11.2)
    result = evaluate(ONE_ARM, flow, policy, disturbances=belt((10, 0.0), (40, 1.0)))
    assert [pick.outcome for pick in result.picks] == [Outcome.PICKED] * 7
    *standing, last = result.picks
    assert sum(12 < pick.depart < 40 for pick in standing) >= 4
    assert (last.id, last.meet > 40) == ("6", True)


@pytest.mark.parametrize(("name", "share"), [("waver", 0.97), ("regulated", 0.9)])
def test_an_uneven_belt_costs_little_and_no_pick_misses(name, share):
    uneven = read_disturbances(CASES.parent / "belts" / f"{name}.yaml")
    result = evaluate(FAST, FLOW, disturbances=uneven)
    assert result.metrics.score >= share * evaluate(FAST, FLOW).metrics.score
    assert {pick.outcome for pick in result.picks} == {Outcome.PICKED}


@pytest.mark.parametrize("speed", [0.0, 0.6, 1.3])
def test_a_ramp_that_begins_after_the_order_does_not_cost_the_pick(speed):
    ramp = belt((10.1, speed), (30, 1.0), accel=0.25)
    (pick,) = evaluate(ONE_ARM, rocks(10), "fifo", disturbances=ramp).picks
    assert (pick.outcome, pick.depart) == (Outcome.PICKED, pytest.approx(10, abs=0.06))
    result, _ = run_of_arms_that_do_not_follow(ONE_ARM, rocks(10), "fifo", ramp)
    assert result.picks[0].outcome is not Outcome.PICKED


def test_a_grip_fails_if_the_belt_does_what_the_arm_cannot():
    weak = replace(ONE_ARM, arms=(replace(ARM, max_accel=1.5, zone=(0.0, 4.0), grip_time=0.6),))
    (planned,) = evaluate(weak, rocks(10), "fifo").picks
    jolt = belt((planned.meet + 0.5, 0.0), (30, 1.0), accel=5.0, encoder_step=0.0)
    assert evaluate(weak, rocks(10), "fifo", 0, jolt).picks[0].outcome is Outcome.MISSED


@pytest.mark.parametrize("policy", ["spt", "lookahead"])
def test_an_arm_that_does_not_follow_the_belt_works_as_well_on_a_steady_one(policy):
    measured = Disturbances(belt=BeltFaults(encoder_step=0.001))
    result, jobs = run_of_arms_that_do_not_follow(FAST, FLOW, policy, measured)
    assert {job.revision for job in jobs} == {0}
    assert {pick.outcome for pick in result.picks} == {Outcome.PICKED}
    assert result.metrics.score >= 0.98 * evaluate(FAST, FLOW, policy, 0, measured).metrics.score


def test_an_arm_that_does_not_follow_gets_no_work_on_a_stopped_belt():
    stop = belt((9.2, 0.0), (40, 0.5))
    _, jobs = run_of_arms_that_do_not_follow(ONE_ARM, rocks(10, 10.2), "fifo", stop)
    assert jobs
    assert min(job.depart for job in jobs) > 40


@pytest.mark.parametrize(("after", "attempts"), [(-0.05, []), (0.2, [Outcome.WITHDRAWN])])
def test_a_retraction_turns_the_arm_back_and_frees_it_for_the_next_object(after, attempts):
    line = replace(ONE_ARM, command_latency=0.3)
    sim = SimulatedLine(line, rocks(10, 10.9))
    allocator = Allocator(line, make_policy("fifo", line))
    for _ in steps(sim, allocator, skip_quiet=False):
        if any(
            job.object.id == "0" and sim.now >= job.depart + after - 0.1
            for job in sim.arms["a"].queue
        ):
            allocator.retract("0")
    result = sim.result("fifo")
    assert [pick.outcome for pick in result.picks] == [*attempts, Outcome.PICKED]
    assert result.fates["0"] is not Fate.PICKED
    assert result.picks[-1].depart < 11.0


@pytest.mark.parametrize("seed", range(20))
def test_a_carriage_keeps_its_limits_and_ends_level_with_the_object(seed):
    draw, carriage, now = random.Random(seed), Carriage(ARM, 0.0, ARM.home[0]), 0.0
    for _ in range(5):
        now += draw.uniform(0.02, 0.6)
        arrival, x, speed = now + draw.uniform(0.05, 1.5), draw.uniform(0, 2), draw.uniform(0, 1.5)
        carriage.join(now, arrival, x, speed)
    assert carriage.at(arrival + 10) == pytest.approx((x + 10 * speed, speed))
    for (x0, v0), (x1, v1) in itertools.pairwise(carriage.at(n / 100) for n in range(900)):
        assert abs(x1 - x0) <= ARM.max_speed / 100 + 1e-9
        assert abs(v1 - v0) <= ARM.max_accel / 100 + 1e-9
