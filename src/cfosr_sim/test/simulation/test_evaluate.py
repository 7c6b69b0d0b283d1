"""Whole runs without ROS, against the scalar model and against figures worked out on paper."""

import csv
import json
import random
from dataclasses import replace
from pathlib import Path

import pytest

import scalar_model
from cfosr_allocator import (
    Allocator,
    Arm,
    ArmType,
    Assignment,
    Belt,
    InputError,
    Kind,
    Line,
    Orders,
    Outcome,
    make_policy,
    read_line,
)
from cfosr_allocator.model.line import FeatureMax, Priorities
from cfosr_sim import Fate, Flow, FlowObject, evaluate, read_flow, write_result
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine

CASES = Path(__file__).parents[4] / "benchmarks" / "cases"
ARM = Arm("a", ArmType.GANGUE, (0.0, 2.5), (0.0, 0.0), 2, 6, 7, 60, 0.1, 0.1, 0.1)
ONE_ARM = Line(Belt(0.5, 0.8, -4.0), (ARM,), feature_max=FeatureMax(mass=20, area=0.08))


def rock(name, time, mass=10.0):
    return FlowObject(name, Kind.GANGUE, time, 0.4, mass=mass)


def random_case(seed):
    """Return a line with any timing, order, homes and overlap, and a crowded flow."""
    dice = random.Random(seed)
    arms = []
    for number in range(dice.randint(1, 4)):
        start, sundry = dice.choice([0.0, 0.0, 1.5, 3.0]), dice.random() < 0.4
        arms.append(
            replace(
                ARM,
                name=f"arm{number}",
                type=ArmType.SUNDRY if sundry else ArmType.GANGUE,
                payload=5 if sundry else 25,
                zone=(start, start + dice.uniform(1.5, 2.5)),
                home=(start + dice.choice([0, dice.uniform(-0.3, 2.8)]), dice.choice([0, 0.8])),
            )
        )
    belt = Belt(dice.uniform(0.3, 1.1), 0.8, dice.uniform(-2, 0))
    objects = (
        FlowObject(
            str(number),
            dice.choice([*Kind, Kind.GANGUE, Kind.GANGUE]),
            *(dice.uniform(*span) for span in ((0, 25), (0, 0.8), (-1.5, 1.5), (0.2, 30))),
            *(dice.uniform(*span) for span in ((0.01, 0.09), (0.05, 0.3))),
        )
        for number in range(45)
    )
    return Line(belt, tuple(arms), dice.choice(["paper", "trapezoid"])), Flow(tuple(objects))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_rules_give_the_picks_of_the_scalar_model(seed):
    line, flow = random_case(seed)
    rules = random.Random(seed).choices(["fifo", "bf", "spt"], k=len(line.arms))
    expected = scalar_model.run(line, flow, rules, seed)
    picks = evaluate(line, flow, ",".join(rules), seed).picks
    assert [pick[:2] for pick in picks] == [row[:2] for row in expected]
    assert [t for pick in picks for t in pick[2:5]] == pytest.approx(
        [t for row in expected for t in row[2:]], abs=1e-4
    )
    assert {pick.outcome for pick in picks} == {Outcome.PICKED}


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["spt", "hungarian", "lookahead"])
@pytest.mark.parametrize("seed", range(8))
def test_skipping_quiet_steps_changes_nothing(policy, seed):
    line, flow = random_case(seed)
    line = replace(line, command_latency=[0, 0.12][seed % 2])
    sim, allocator = (
        SimulatedLine(line, flow, seed),
        Allocator(line, make_policy(policy, line, seed)),
    )
    times = [readings.belt.time for readings, _ in steps(sim, allocator, skip_quiet=False)]
    assert times == pytest.approx([times[0] + 0.05 * k for k in range(len(times))])  # Eq. 31
    stepped, skipped = sim.result(policy), evaluate(line, flow, policy, seed)
    assert (stepped.picks, stepped.metrics) == (skipped.picks, skipped.metrics)
    assert allocator.illegal_choices == 0


@pytest.mark.parametrize(
    ("priorities", "score"), [(Priorities(), 0.3379), (Priorities(3, 2), 0.4481)]
)
def test_the_best_mix_scores_what_the_reference_says(priorities, score):
    line = replace(read_line(CASES / "two_arms.yaml"), priorities=priorities)
    flow, rules = read_flow(CASES / "two_arms.csv"), ["fifo", "bf", "spt"]
    scores = [evaluate(line, flow, f"{a},{b}").metrics.score for a in rules for b in rules]
    assert max(scores) == pytest.approx(score, abs=1e-4)


@pytest.mark.slow
def test_the_planner_keeps_its_share_of_the_reference_bound():
    shares = []
    for row in csv.DictReader((CASES / "reference.csv").read_text().splitlines()):
        line, flow = (
            read_line(CASES / f"{row['case']}.yaml"),
            read_flow(CASES / f"{row['case']}.csv"),
        )
        shares.append(evaluate(line, flow).metrics.score / float(row["bound"]))
    assert 0.975 <= min(shares) <= max(shares) <= 1
    assert sum(shares) / len(shares) >= 0.985


def worked_example():
    idle = replace(ARM, name="idle", payload=1)
    bag = FlowObject("bag", Kind.BAG, 15.0, 0.4, area=0.04)
    flow = Flow((rock("light", 10.0, 5), rock("heavy", 14.0, 20), bag, rock("huge", 15.0, 99)))
    return evaluate(replace(ONE_ARM, arms=(ARM, idle)), flow, "fifo")


def test_metrics_eq_1_to_3_and_33():
    # Each pick takes 0.5164 s out, 0.6164 s in contact and 0.8090 s back: 1.9418 s.
    # The line is up from 10 s until the last object has covered 2.5 m, at 20 s.
    result = worked_example()
    metrics, busy = result.metrics, 2 * 1.9418 / 10
    assert (result.start, result.end) == (10, 20)
    assert (metrics.objects, metrics.picked, metrics.missed) == (4, 2, 2)
    assert (metrics.tcsr, metrics.tir) == pytest.approx((0.5, 1.25 / 2.75))
    assert metrics.utilisation == pytest.approx({"a": busy, "idle": 0}, abs=1e-4)
    assert (metrics.rur_mean, metrics.rur_sd) == pytest.approx((0.19418, 0.27461), abs=1e-4)
    assert (metrics.fitness, metrics.score) == pytest.approx((0.41611, 0.47159), abs=1e-4)
    assert (metrics.gangue_mass, metrics.sundry_share) == (25, 0)


def test_result_files(tmp_path):
    write_result(worked_example(), tmp_path)
    picks = (tmp_path / "picks.csv").read_text().splitlines()
    assert picks[0].startswith("id,arm,depart_s,meet_s,free_s,outcome")
    assert picks[1].startswith("light,a,10.000000,10.516398,11.9418")
    objects = csv.DictReader((tmp_path / "objects.csv").read_text().splitlines())
    assert [row["fate"] for row in objects] == ["picked"] * 2 + ["no_arm_can_take"] * 2
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary.items() >= {"format": 1, "policy": "fifo", "seed": 0, "picked": 2}.items()


def test_a_miss_has_its_reason():
    crowd = Flow(tuple(rock(str(number), 10.0) for number in range(4)))
    assert set(evaluate(ONE_ARM, crowd, "fifo").fates.values()) == {Fate.PICKED, Fate.NOT_ASSIGNED}
    cramped = replace(ONE_ARM, arms=(replace(ARM, zone=(0, 0.2)),))
    assert set(evaluate(cramped, crowd, "fifo").fates.values()) == {Fate.OUT_OF_REACH}


@pytest.mark.parametrize("policy", ["fifo", "lookahead"])
def test_a_flow_may_be_empty(policy):
    result = evaluate(ONE_ARM, Flow(()), policy)
    assert (result.complete, result.metrics.objects, result.metrics.score) == (True, 0, 0)


def test_a_flow_on_the_unix_clock_gives_the_same_picks():
    line, flow = random_case(3)
    later = [Flow(tuple(replace(o, time=o.time + t) for o in flow.objects)) for t in (100, 1.8e9)]
    near, far = (evaluate(line, shifted, "spt").picks for shifted in later)
    assert [(pick.id, pick.outcome) for pick in far] == [(pick.id, pick.outcome) for pick in near]


def test_an_id_may_not_be_used_twice():
    with pytest.raises(InputError, match="two objects with the id x"):
        evaluate(ONE_ARM, Flow((rock("x", 10), rock("x", 12))), "fifo")


def test_a_crowd_past_the_allocators_limit_is_refused_before_the_run():
    with pytest.raises(InputError, match="over 2500 objects on the line at once"):
        SimulatedLine(ONE_ARM, Flow(tuple(rock(str(n), 10 + n / 1000) for n in range(2501))))


def test_looking_at_the_metrics_changes_no_result():
    sim = SimulatedLine(ONE_ARM, Flow((rock("rock", 10),)))
    while not sim.finished:
        sim.advance()
        sim.metrics()
    sim.truth.removed.add("rock")  # As if it had passed the end in a gripper
    assert sim.result("script").metrics.picked == 1


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["spt", "lookahead"])
@pytest.mark.parametrize("seed", range(6))
def test_a_lossy_network_never_gets_an_object_assigned_to_a_second_arm(policy, seed):
    """Orders get lost, and arms go unheard for a while though they work on."""
    line, flow = random_case(seed + 20)
    line, dice = replace(line, command_latency=0.2), random.Random(seed)
    sim, allocator = SimulatedLine(line, flow), Allocator(line, make_policy(policy, line))
    unheard_until, given = dict.fromkeys(sim.arms, 0.0), set()
    while not sim.finished:
        readings = sim.advance()
        belt, objects, states = readings.belt, readings.objects, readings.arms
        if dice.random() < 0.03:
            unheard_until[dice.choice(line.arms).name] = sim.now + dice.uniform(0.1, 1.5)
        heard = [state for state in states if sim.now > unheard_until[state.name]]
        allocator.follow(belt)
        for state in heard:
            allocator.hear(state)
        for item in objects:
            allocator.see(item)
        orders = allocator.step(sim.now)
        taken = {job.object.id for state in heard for job in state.queue}
        taken.update(key for state in heard for key in state.removed)
        assert not [
            job for job in orders.assignments if job.id not in given and job.object.id in taken
        ]
        given.update(job.id for job in orders.assignments)
        if dice.random() > 0.2:
            sim.obey(orders)
    assert sim.result(policy).metrics.score > 0.6 * evaluate(line, flow, policy).metrics.score


def test_a_stopped_run_keeps_its_results_so_far():
    sim = SimulatedLine(ONE_ARM, Flow((rock("early", 10), rock("late", 60))))
    for _ in steps(sim, Allocator(ONE_ARM, make_policy("fifo", ONE_ARM)), skip_quiet=False):
        if sim.now >= 13:
            break
    result = sim.result("fifo")
    assert result.fates == {"early": Fate.PICKED, "late": Fate.PENDING}
    assert (result.complete, result.metrics.objects, result.metrics.picked) == (False, 1, 1)


def commanded(*changes, follows_belt=True):
    """Order one arm about with no allocator, and return each attempt's outcome and detail."""
    sim = SimulatedLine(ONE_ARM, Flow((rock("rock", 10),)))
    sim.arms["a"].protocol.follows_belt = follows_belt
    (item,) = sim.truth.objects
    job = Assignment(1, "a", item, 9.0, 10.0, 11.3, 0.0, 0.5)
    sim.advance()
    sim.obey(Orders(tuple(replace(job, **change) for change in changes)))
    while not sim.finished:
        sim.advance()
    return [(pick.outcome, pick.detail) for pick in sim.result("script").picks]


def test_the_plant_acts_on_a_repeated_assignment_once():
    assert commanded({}, {}) == [(Outcome.PICKED, "")]


def test_the_plant_fails_what_the_arm_cannot_perform():
    assert commanded({"depart": 9.6}) == [(Outcome.DECLINED, "too little time to get there")]
    assert commanded({"x": 0.03, "free": 12}, follows_belt=False) == [
        (Outcome.MISSED, "the object was elsewhere on the belt")
    ]
    again = {"id": 2, "depart": 11.3, "meet": 13.0, "free": 16.0, "x": 1.5}
    assert commanded({}, again)[1] == (Outcome.MISSED, "no object was there")
    busy = (Outcome.DECLINED, "the arm is busy at the departure")
    assert busy in commanded({}, again | {"depart": 10.7})
    assert busy in commanded({}, again | {"depart": 11.0}, follows_belt=False)


def test_an_arm_that_follows_the_belt_goes_where_the_object_is():
    assert commanded({"x": 0.03, "free": 12}) == [(Outcome.PICKED, "")]


def test_the_plant_refuses_an_unknown_arm():
    with pytest.raises(InputError, match="unknown arm 'b'"):
        commanded({"arm": "b"})
