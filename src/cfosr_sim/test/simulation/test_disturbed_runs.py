"""What must hold of every run, however it is disturbed, and what the disturbances may cost."""

import functools
import itertools
import random
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import pytest

from cfosr_allocator import Allocator, Kind, Outcome, make_policy
from cfosr_allocator.allocation.holds import Hold
from cfosr_allocator.allocation.sundry_alerts import SundryAlerts
from cfosr_allocator.sensing.camera.tracker import Tracker
from cfosr_sim import Fate, Flow, FlowSpec, evaluate, generate_flow
from cfosr_sim.simulation.disturb import (
    PRESETS,
    ArmFaults,
    BeltFaults,
    CameraFaults,
    Disturbances,
    Outage,
    SpeedChange,
)
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine
from fault_measures import NAMES, case, count_tasks, final_tasks, footprints, lose_arm
from sundry_watch import checked_steps

pytestmark = pytest.mark.slow

POLICIES = ["fifo", "bf", "hungarian", "lookahead", "lookahead"]
SEEDS = [*range(10), 18]  # In the last, a pick is withdrawn
LINE, FLOW = case("four_arms")
SHORT = Flow(tuple(item for item in FLOW.objects if item.time < 50))


def drawn_run(seed):
    """Return a line, a flow and disturbances that are much worse than the presets."""
    chance = random.Random(seed)
    line, _ = case(chance.choice(NAMES))
    line = replace(line, command_latency=chance.choice([0.0, 0.1, 0.3]))
    if chance.random() < 0.3:  # All arms share one zone, and compete for every object
        first = line.arms[0]
        arms = tuple(replace(arm, zone=first.zone, home=first.home) for arm in line.arms)
        line = replace(line, arms=arms)
    spec = FlowSpec(duration=30, max_flow=chance.uniform(40, 130), sundry_content=0.08)
    camera = CameraFaults(
        frame_rate=chance.uniform(15, 40),
        latency=chance.uniform(0, 1.5),
        noise=chance.uniform(0, 0.008),
        size_noise=chance.uniform(0, 0.2),
        dropped=chance.uniform(0, 0.2),
        flipped=chance.uniform(0, 0.1),
        ghosts=chance.uniform(0, 3),
    )
    belt = BeltFaults(
        changes_per_minute=chance.uniform(2, 12),
        speed_range=(0.5, 1.5),
        stop_share=0.3,
        stop_time=chance.uniform(0, 4),
        accel=chance.choice([0.1, 0.5, 3.0]),
        encoder_step=chance.choice([0.0, 0.002]),
    )
    arms = ArmFaults(chance.uniform(0, 0.3), chance.uniform(1, 6), chance.choice([0.2, 1.0, 5.0]))
    return line, generate_flow(spec, seed), Disturbances(camera, belt, arms)


class HardOfHearing(Allocator):
    """Gets no belt state in 3 of every 11 seconds."""

    def follow(self, belt):
        if belt.time % 11 < 8:
            super().follow(belt)


@functools.cache
def watched(seed):
    """Run a drawn case, and return its result with all that was seen on the way.

    In some runs the belt's state goes stale, and in some the first arm does not follow the belt.
    """
    line, flow, disturbances = drawn_run(seed)
    sim = SimulatedLine(line, flow, seed, disturbances)
    sim.arms[line.arms[0].name].protocol.follows_belt = seed % 3 > 0
    policy = make_policy(POLICIES[seed % len(POLICIES)], line, seed)
    allocator = (HardOfHearing if seed % 2 else Allocator)(line, policy)
    run = SimpleNamespace(line=line, flow=flow, shared=[], alerts=[], jobs=[])
    for _, orders in checked_steps(sim, allocator):
        held = Counter(job.object.id for arm in sim.arms.values() for job in arm.queue)
        run.shared += [name for name, holders in held.items() if holders > 1]
        run.alerts += orders.alerts
        run.jobs += orders.assignments
    run.result, run.illegal = sim.result(""), allocator.illegal_choices
    return run


@pytest.mark.parametrize("seed", SEEDS)
def test_every_object_has_exactly_one_fate(seed):
    run = watched(seed)
    fates = run.result.fates
    assert sorted(fates) == sorted(item.id for item in run.flow.objects)
    assert Fate.PENDING not in fates.values()
    lifted = [pick.id for pick in run.result.picks if pick.outcome is Outcome.PICKED]
    assert sorted(lifted) == sorted(name for name in fates if fates[name] is Fate.PICKED)
    assert len(lifted) == run.result.metrics.picked > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_no_object_is_held_by_two_arms(seed):
    assert watched(seed).shared == []


@pytest.mark.parametrize("seed", SEEDS)
def test_no_arm_has_overlapping_picks_or_is_given_an_impossible_one(seed):
    run = watched(seed)
    declined = {pick.detail for pick in run.result.picks if pick.outcome is Outcome.DECLINED}
    assert declined <= {
        "the departure has passed",  # An order that was sent into a short silence
        "the belt changed, and the object cannot be met in the zone",
    }
    assert run.illegal == 0
    for arm in run.line.arms:
        own = [
            p for p in run.result.picks if p.arm == arm.name and p.outcome is not Outcome.DECLINED
        ]
        assert all(one.free <= other.depart + 1e-6 for one, other in itertools.pairwise(own))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_arm_is_given_or_lifts_a_load_that_it_cannot_take(seed):
    run = watched(seed)
    arms = {arm.name: arm for arm in run.line.arms}
    objects = {item.id: item for item in run.result.objects}
    assert all(arms[job.arm].can_take(job.object) for job in run.jobs)
    lifted = [pick for pick in run.result.picks if pick.outcome is Outcome.PICKED]
    assert all(arms[pick.arm].can_take(objects[pick.id]) for pick in lifted)


def test_a_run_in_which_a_sundry_passes_without_an_alert_fails_its_test(monkeypatch):
    wire = Flow((replace(FLOW.objects[0], kind=Kind.WIRE, mass=0.1, length=0.2),))
    always = Disturbances(arms=ArmFaults(failed_grips=1))
    evaluate(LINE, wire, "fifo", disturbances=always)
    monkeypatch.setattr(SundryAlerts, "raise_for", lambda *_: None)
    with pytest.raises(AssertionError, match="neither picked nor alerted"):
        evaluate(LINE, wire, "fifo", disturbances=always)


def test_the_drawn_runs_meet_every_kind_of_failure():
    outcomes = {pick.outcome for seed in SEEDS for pick in watched(seed).result.picks}
    assert outcomes >= set(Outcome) - {Outcome.DECLINED}
    reasons = {alert.reason for seed in SEEDS for alert in watched(seed).alerts}
    assert Hold.BELT_STALE.value in reasons


def test_a_disturbed_run_depends_on_its_seed_alone():
    one, again, other = (evaluate(LINE, SHORT, "spt", seed, "all") for seed in (1, 1, 2))
    assert one.picks == again.picks != other.picks
    assert one.disturbances == "all"


@pytest.mark.parametrize("name", ["three_arms", "four_arms_fast"])
def test_a_noisy_camera_gives_one_task_per_object(name):
    right, wrong = count_tasks(*case(name), 0, PRESETS["camera"])
    assert right / (right + wrong) >= 0.99


def test_the_count_of_tasks_notices_a_tracker_that_is_set_badly():
    hasty = replace(LINE, camera=replace(LINE.camera, confirm_frames=1))
    right, wrong = count_tasks(hasty, SHORT, 0, PRESETS["camera"])
    assert right / (right + wrong) < 0.9


def test_a_noisy_camera_scores_within_2_percent_of_a_perfect_one():
    line, flow = case("two_arms")
    noisy, perfect = (
        evaluate(line, flow, disturbances=d).metrics.score for d in ("camera", "none")
    )
    assert noisy == pytest.approx(perfect, rel=0.02)


@pytest.mark.parametrize(("policy", "name"), [("lookahead", "gangue_2"), ("spt", "sundry_1")])
def test_losing_one_of_four_arms_costs_no_more_than_never_having_it(policy, name):
    flow = Flow(tuple(item for item in FLOW.objects if item.time < 130))
    lost, built_without = lose_arm(LINE, flow, policy, name, lost_at=20.0)
    assert lost >= 0.98 * built_without


@pytest.mark.parametrize("silent", [False, True])
def test_an_arm_that_drops_out_gets_work_again_when_it_returns(silent):
    outage = Disturbances(arms=ArmFaults(outages=(Outage("gangue_1", 20, 30, silent),)))
    picks = evaluate(LINE, SHORT, "spt", disturbances=outage).picks
    own = [pick for pick in picks if pick.arm == "gangue_1"]
    (broken,) = (pick for pick in own if pick.outcome is Outcome.FAULT)
    assert 30 <= min(pick.depart for pick in own if pick.depart > broken.depart) < 31


@pytest.mark.parametrize("policy", ["fifo", "lookahead"])
def test_a_failed_grip_is_retried_downstream(policy):
    always = Disturbances(arms=ArmFaults(failed_grips=1))
    picks = evaluate(LINE, Flow(FLOW.objects[:1]), policy, disturbances=always).picks
    assert {pick.outcome for pick in picks} == {Outcome.GRIP_FAILED}
    assert len(picks) >= 2
    assert picks[-1].x > picks[0].x


@pytest.mark.parametrize("policy", ["fifo", "lookahead"])
def test_users_change_and_stop_the_belt_mid_run(policy):
    """Objects stand under the camera and in the zones for a minute, and none is lost or doubled."""
    changes = tuple(itertools.starmap(SpeedChange, [(15, 0.8), (25, 0.0), (85, 0.4)]))
    belt = BeltFaults(changes=changes, encoder_step=0.001)
    disturbances = replace(PRESETS["camera"], belt=belt)
    sparse = Flow(SHORT.objects[::4])
    result = evaluate(LINE, sparse, policy, disturbances=disturbances)
    assert set(result.fates.values()) == {Fate.PICKED}
    assert count_tasks(LINE, SHORT, 0, disturbances) == (len(SHORT.objects), 0)


@pytest.mark.parametrize("seed", range(4))
def test_an_allocator_that_restarts_amid_disturbances_assigns_nothing_twice(seed):
    line, flow, disturbances = drawn_run(seed)
    sim, tasks = SimulatedLine(line, flow, seed, disturbances), {}
    while not sim.finished:
        allocator = Allocator(line, make_policy(POLICIES[-seed], line))
        lifted = set()  # It cannot know what an arm did that has been silent since the restart
        for task in tasks.values():  # As the tracker repeats them
            allocator.see(task)
        for readings, orders in itertools.islice(steps(sim, allocator), 130):
            tasks.update((task.id, task) for task in readings.objects)
            lifted.update(name for arm in readings.arms for name in arm.removed)
            assert lifted.isdisjoint(job.object.id for job in orders.assignments)
            held = [job.object.id for arm in sim.arms.values() for job in arm.queue]
            assert len(held) == len(set(held))
    assert len(sim.truth.removed) > 5


def test_a_restart_of_the_tracker_doubles_nothing():
    sim = SimulatedLine(LINE, SHORT, 0, PRESETS["camera"])
    before = final_tasks(sim, until=20)
    sim.camera.tracker = Tracker(LINE, prefix="again-")
    sim.camera.tracker.adopt(before.values())
    tasks = before | final_tasks(sim)
    assert len(before) < len(tasks) == len(SHORT.objects)


def test_the_allocator_and_the_tracker_keep_nothing_of_what_has_passed():
    rock = replace(FLOW.objects[0], y=0.4)
    steady = Flow(tuple(replace(rock, id=str(n), time=10 + n) for n in range(300)))
    sizes = footprints(LINE, steady, "spt", period=15.0)
    for held in zip(*sizes, strict=True):
        assert max(held[15:20]) < 1.2 * max(held[6:13])
