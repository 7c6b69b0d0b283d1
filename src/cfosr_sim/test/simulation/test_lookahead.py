"""The lookahead policy on the simulated plant, which judges every pick for itself."""

import functools
import random
from collections import Counter
from dataclasses import replace

import pytest

from cfosr_allocator import Allocator, ArmType, Belt, Kind, Line, Outcome, make_policy
from cfosr_allocator.model.timing import TIMINGS
from cfosr_sim import Flow, FlowObject, FlowSpec, evaluate, generate_flow
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine
from cfosr_sim.studies.bound import upper_bound
from small_cases import ARM, best_schedule, burst, odd_line

BELT = Belt(0.5, 0.8, -4.0)
FLOW = generate_flow(FlowSpec(duration=40, max_flow=110), seed=3)


def arm_at(start, name, **changes):
    placed = replace(ARM, name=name, zone=(start, start + 2.5), home=(start, 0.0))
    return replace(placed, **changes)


def sundry_arm_at(start, name):
    return arm_at(start, name, type=ArmType.SUNDRY, max_speed=4.0, max_accel=10.0, payload=5.0)


LINE = Line(BELT, (arm_at(0, "a"), arm_at(2.8, "b"), sundry_arm_at(5.6, "s")))


def rock(name, time, y=0.4, mass=10.0):
    return FlowObject(name, Kind.GANGUE, time, y, mass=mass)


def run(line, flow):
    """Return the result, having checked that every choice was legal and every pick was made."""
    sim, allocator = SimulatedLine(line, flow), Allocator(line, make_policy("lookahead", line))
    for _ in steps(sim, allocator):
        pass
    result = sim.result("lookahead")
    assert allocator.illegal_choices == 0
    assert all(pick.outcome is Outcome.PICKED for pick in result.picks)
    return result


@functools.cache
def usual():
    return run(LINE, FLOW)


def picked(line, *objects):
    return [pick.id for pick in run(line, Flow(objects)).picks]


@pytest.mark.slow
@pytest.mark.parametrize("timing", TIMINGS)
def test_with_everything_in_sight_it_finds_the_best_schedule_of_a_small_case(timing):
    shares = []
    for seed in range(20):
        draw = random.Random(seed)
        line, flow = odd_line(draw, timing), burst(draw)
        line = replace(line, belt=replace(line.belt, detect_at=-11 * line.belt.speed))
        shares.append(run(line, flow).metrics.score / best_schedule(line, flow))
    assert sum(share > 1 - 1e-9 for share in shares) >= 19
    assert min(shares) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("seed", range(4))
def test_on_odd_lines_every_pick_is_legal_and_it_beats_each_rule(timing, seed):
    line = odd_line(random.Random(seed), timing)
    score = run(line, FLOW).metrics.score
    assert all(score >= evaluate(line, FLOW, rule).metrics.score for rule in ("fifo", "bf", "spt"))


@pytest.mark.slow
def test_it_comes_close_to_the_bound():
    assert usual().metrics.score > 0.97 * upper_bound(LINE, FLOW)


@pytest.mark.parametrize("latency", [0, 0.3])
@pytest.mark.parametrize("cut", [14.02, 31.02])
def test_removing_objects_not_yet_seen_changes_no_earlier_decision(cut, latency):
    line = replace(LINE, command_latency=latency)

    def orders_until_cut(flow):
        sim, allocator = SimulatedLine(line, flow), Allocator(line, make_policy("lookahead", line))
        given = []
        for _, orders in steps(sim, allocator):
            if sim.now > cut:
                break
            given += orders.assignments
        return given

    seen = [item for item in FLOW.objects if item.time + BELT.detect_at / BELT.speed <= cut]
    assert len(seen) < len(FLOW.objects)
    whole = orders_until_cut(FLOW)
    assert len(whole) >= 2
    assert orders_until_cut(Flow(tuple(seen))) == whole


def test_the_same_input_gives_the_same_picks_whatever_the_seed_or_the_steps_skipped():
    sim, allocator = (
        SimulatedLine(LINE, FLOW),
        Allocator(LINE, make_policy("lookahead", LINE, seed=7)),
    )
    for _ in steps(sim, allocator, skip_quiet=False):
        pass
    assert sim.result("lookahead").picks == usual().picks


def test_the_order_of_the_arms_in_the_line_file_does_not_matter():
    backwards = run(replace(LINE, arms=LINE.arms[::-1]), FLOW)
    assert backwards.metrics.score == pytest.approx(usual().metrics.score, rel=0.01)


@pytest.mark.parametrize(
    "change", [{"command_latency": 0.4}, {"step": 0.01}, {"step": 2.5}], ids=str
)
def test_latency_and_the_step_cost_next_to_nothing(change):
    score = run(replace(LINE, **change), FLOW).metrics.score
    assert score > 0.98 * usual().metrics.score


def test_an_arm_leaves_early_to_meet_an_object_at_the_start_of_its_zone():
    (pick,) = run(Line(BELT, (ARM,)), Flow((rock("1", 10.0),))).picks
    assert pick.meet == pytest.approx(10.0, abs=0.06)
    assert pick.meet - pick.depart == pytest.approx(0.5164, abs=0.06)


def test_with_time_to_spare_an_arm_lets_the_object_come_to_its_home():
    line = Line(BELT, (replace(ARM, home=(1.5, 0.0)),))
    (pick,) = run(line, Flow((rock("1", 10.0, y=0.05),))).picks
    assert pick.x == pytest.approx(1.5, abs=0.35)


def test_it_passes_over_a_small_piece_to_be_free_for_a_large_one():
    line = Line(BELT, (replace(ARM, zone=(0.0, 0.8)),))
    objects = rock("small", 10.0, mass=2), rock("large", 10.2, mass=20)
    assert picked(line, *objects) == ["large"]


def test_it_takes_a_later_object_first_if_only_that_order_catches_both():
    # The far object takes 1.8 s to reach, and is worth meeting late; the near one takes no time.
    line = Line(Belt(0.5, 3.0, -4.0), (replace(ARM, zone=(0.0, 2.0)),))
    assert picked(line, rock("far", 10.0, y=3.0), rock("near", 10.05, y=0.0)) == ["near", "far"]


@pytest.mark.parametrize(
    ("weights", "expected"),
    [({}, "rock"), ({Kind.WIRE: 10}, "wire"), ({Kind.GANGUE: 0.001, Kind.WIRE: 0.01}, "wire")],
)
def test_the_weights_of_kinds_decide_between_rivals(weights, expected):
    arm = replace(ARM, type=ArmType.SUNDRY, zone=(0.0, 0.8))
    wire = FlowObject("wire", Kind.WIRE, 10.1, 0.4, length=0.05)
    line = Line(BELT, (arm,), kind_weights=weights)
    assert picked(line, rock("rock", 10.0, mass=20), wire) == [expected]


def test_a_kind_that_weighs_nothing_is_left_alone():
    assert picked(replace(LINE, kind_weights={Kind.GANGUE: 0}), rock("1", 10.0)) == []


def test_of_two_idle_arms_the_nearer_goes():
    line = Line(BELT, (arm_at(0, "left"), arm_at(0, "right", home=(0.0, 0.8))))
    flow = Flow(tuple(rock(str(n), 10.0 + 9 * n, y) for n, y in enumerate([0.1, 0.7, 0.7, 0.1])))
    assert [pick.arm for pick in run(line, flow).picks] == ["left", "right", "right", "left"]


@pytest.mark.parametrize("pitch", [0.0, 2.8])
def test_identical_arms_share_a_light_load_evenly(pitch):
    line = Line(BELT, tuple(arm_at(pitch * n, str(n)) for n in range(3)))
    flow = Flow(tuple(rock(str(n), 10.0 + 3 * n) for n in range(30)))
    counts = Counter(pick.arm for pick in run(line, flow).picks)
    assert counts.total() == 30
    assert all(9 <= counts[arm.name] <= 11 for arm in line.arms)


@pytest.mark.slow
def test_a_flood_of_objects_leaves_no_arm_idle():
    draw = random.Random(0)
    flood = Flow(tuple(rock(str(n), 10 + n / 150, mass=draw.uniform(1, 28)) for n in range(900)))
    line = Line(BELT, (arm_at(0, "a"), arm_at(2.8, "b")))
    counts = Counter(pick.arm for pick in run(line, flood).picks)
    assert min(counts["a"], counts["b"]) >= 4


def test_a_camera_far_upstream_serves_as_well():
    line = replace(LINE, belt=replace(BELT, detect_at=-60.0))
    late = Flow(tuple(replace(item, time=item.time + 120) for item in FLOW.objects))
    assert run(line, late).metrics.score > 0.99 * usual().metrics.score


def test_an_arm_right_behind_the_camera_is_not_saved_for_what_it_could_not_reach():
    arm = replace(ARM, zone=(-0.7, 0.1), home=(-0.9, 0.8), max_speed=1.1, max_accel=30.0)
    line = Line(Belt(0.3, 0.8, -0.3), (arm,), command_latency=0.2)
    assert run(line, FLOW).metrics.score >= evaluate(line, FLOW, "bf").metrics.score


def test_on_a_crowded_slow_belt_it_soon_learns_what_time_is_worth():
    line = Line(Belt(0.1, 0.8, -0.05), (arm_at(0, "a", home=(0.6, 0.0)),))
    flow = generate_flow(FlowSpec(duration=80, max_flow=150, sundry_content=0), seed=3)
    best_rule = max(evaluate(line, flow, rule).metrics.score for rule in ("fifo", "bf", "spt"))
    assert run(line, flow).metrics.score > 1.1 * best_rule


def test_in_a_gap_in_the_flow_it_goes_back_for_what_it_had_passed_over():
    line = Line(Belt(0.1, 0.8, -0.05), (ARM,))
    flow = generate_flow(FlowSpec(duration=40, max_flow=200, sundry_content=0), seed=3)
    last_seen = flow.objects[-1].time
    # The last objects stay in the zone for 25 s more.
    assert run(line, flow).picks[-1].free > last_seen + 20


def test_slow_arms_on_a_slow_belt_are_planned_as_well_as_quick_ones():
    slow = replace(ARM, max_speed=0.2, max_accel=0.06, max_turn_rate=0.7)
    slow = replace(slow, grip_time=1.0, release_time=1.0)
    flow = Flow(tuple(replace(item, time=10 * item.time) for item in FLOW.objects))
    tenth = run(Line(replace(BELT, speed=0.05), (slow,), step=0.5), flow)
    quick = run(Line(BELT, (ARM,)), FLOW)
    assert tenth.metrics.score == pytest.approx(quick.metrics.score, rel=0.01)
