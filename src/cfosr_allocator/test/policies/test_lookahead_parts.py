"""The planner's tables, pruning and cost of time, and what it does when its plans are upset."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import ArmStatus, BeltState, Kind, Outcome, PickReport
from cfosr_allocator.policies.lookahead.beam import Beam
from cfosr_allocator.policies.lookahead.duration_tables import DurationTables
from cfosr_allocator.policies.lookahead.pruning import identical_arms, undominated
from cfosr_allocator.policies.lookahead.time_cost import TimeCost
from small_line import GANGUE_ARM, NOW, SPEED, SUNDRY_ARM, Rig, line_of, moved, thing

TWO_ARMS = line_of(GANGUE_ARM, moved(GANGUE_ARM, 2.8, "next"))


class Bench(Rig):
    """A rig whose arms take on all that they are given, and do it as planned."""

    def __init__(self, line, *objects):
        super().__init__(line, *objects, policy="lookahead")
        self.now = NOW
        self.jobs = []
        self.failing = set()

    def run(self, seconds, belt_at=lambda now: None):
        for _ in range(round(seconds / self.line.step)):
            for name, says in self.says.items():
                if says is not None:
                    self.says[name] = self._state([job for job in self.jobs if job.arm == name])
            self.jobs += self.step(self.now, belt_at(self.now)).assignments
            self.now = round(self.now + self.line.step, 6)
        assert self.allocator.illegal_choices == 0
        return [(job.arm, job.object.id) for job in self.jobs]

    def _state(self, jobs):
        queue = tuple(job for job in jobs if job.free > self.now)
        reports = tuple(
            PickReport.as_planned(
                job, Outcome.GRIP_FAILED if job.arm in self.failing else Outcome.PICKED
            )
            for job in jobs
            if job not in queue
        )
        busy = {"status": ArmStatus.BUSY, "free_at": queue[-1].free} if queue else {}
        return {"queue": queue, "reports": reports, **busy}


@pytest.fixture
def offers(monkeypatch):
    """Count the objects that are worked into the plans."""
    tasks, offer = [], Beam.offer
    monkeypatch.setattr(
        Beam, "offer", lambda beam, task, *rest: tasks.append(task) or offer(beam, task, *rest)
    )
    return tasks


@pytest.mark.parametrize("timing", ["trapezoid", "paper"])
@pytest.mark.parametrize("home", [0.0, 1.2, 2.5])
def test_the_duration_table_gives_the_soonest_end_of_any_later_departure(timing, home):
    arm = replace(GANGUE_ARM, home=(home, 0.0))
    rig = Rig(line_of(arm, timing=timing), thing("rock", -3.0))
    rig.step()
    state = rig.allocator.state()
    tables = DurationTables(state)
    tables.add(0)
    ready = np.arange(0, 12, 0.002)
    first = np.zeros(len(ready), dtype=int)
    (possible,), (free,), _, _ = tables.time_picks(first, first[None], ready, first)

    motion = state.fleet.timing.motion(arm, -3.0 + SPEED * ready, 0.4, 0.0, SPEED)
    exact = np.where(motion.x_end <= 2.5, ready + motion.duration, math.inf)
    exact = np.minimum.accumulate(exact[::-1])[::-1]
    assert 0 <= np.isfinite(exact).sum() - possible.sum() <= tables.tick[0] / 0.002 + 1
    assert np.percentile(abs(free[possible] - exact[possible]), 95) < 0.03


@pytest.mark.parametrize("count", [1, 64, 65, 300])
def test_dominance_agrees_with_a_comparison_of_all_pairs(count):
    lag_bins = np.random.default_rng(count).integers(0, 12, (4, count))
    plans = [(min(a, c), b, max(a, c), d) for a, b, c, d in lag_bins.T.tolist()]
    expected = [
        not any(all(np.less_equal(other, plan)) for other in plans[:number])
        for number, plan in enumerate(plans)
    ]
    assert undominated(lag_bins, [np.array([0, 2])]).tolist() == expected


def test_identical_arms_differ_only_in_name_and_place():
    arms = [
        GANGUE_ARM,
        SUNDRY_ARM,
        moved(GANGUE_ARM, 2.8, "2"),
        replace(GANGUE_ARM, name="3", home=(1, 0)),
    ]
    assert [group.tolist() for group in identical_arms(line_of(*arms))] == [[0, 2]]


def cost_of_a_second(gap):
    """Teach one arm with picks of 2 s that must start within 3 s."""
    time_cost = TimeCost(np.array([0.05]), np.array([2.0]), np.zeros(1), identical=[], points=128)
    draw, arm = random.Random(0), np.array([0, 0])
    span = np.where(np.arange(128) * 0.05 < 3, 2.0, math.inf)[None]
    for _ in range(100):
        time_cost.note(1.0, span, draw.expovariate(1 / gap), np.zeros(1))
        time_cost.improve()
    return float(np.diff(time_cost.cost(arm, np.array([2.0, 4.0])))[0] / 2)


def test_an_arms_time_costs_what_it_could_earn_in_it():
    assert cost_of_a_second(gap=0.5) == pytest.approx(1 / 2, rel=0.25)
    assert cost_of_a_second(gap=20) < 1 / 20


def test_a_pick_is_ordered_only_when_it_must_start():
    bench = Bench(replace(TWO_ARMS, command_latency=0.3), thing("rock", -3.0))
    while not bench.run(0.05):
        assert bench.now < NOW + 20
    ordered = bench.now - 0.05
    assert 0.3 <= bench.jobs[0].depart - ordered + 1e-6 <= 0.35 + 2e-6


def test_without_news_a_pick_is_ordered_with_no_new_search(monkeypatch):
    searches, follow = [], Beam.follow
    monkeypatch.setattr(Beam, "follow", lambda *given: searches.append(1) or follow(*given))
    bench = Bench(line_of(GANGUE_ARM), thing("rock", -3.0))
    bench.run(0.05)
    while not bench.jobs:
        before = len(searches)
        bench.run(0.05)
    assert len(searches) == before


@pytest.mark.parametrize(
    ("news", "x_then", "y"),
    [("slip", -2.9, 0.4), ("revision", -3.0, 0.1), ("busy", None, None), ("gone", None, None)],
)
def test_news_after_a_search_is_heeded(news, x_then, y):
    rig = Rig(line_of(GANGUE_ARM), thing("rock", -3.0), policy="lookahead")
    rig.step()
    if news == "revision":
        rig.allocator.see(thing("rock", -3.0, y=y))
    elif news == "busy":
        rig.says["g"] = {"status": ArmStatus.BUSY, "free_at": NOW + 30}
    elif news == "gone":
        rig.says["g"] = {"removed": ("rock",)}
    slip, jobs = 0.1 * (news == "slip"), []
    for now in NOW + 0.05 * np.arange(1, 300):
        jobs = jobs or rig.step(now, BeltState(now, SPEED * now + slip, SPEED)).assignments
    assert rig.allocator.illegal_choices == 0
    expected = [] if y is None else [(pytest.approx(NOW - x_then / SPEED, abs=0.06), y)]
    assert [(job.meet, job.object.y) for job in jobs] == expected


def test_a_step_that_comes_late_still_gives_a_legal_pick():
    rig = Rig(line_of(GANGUE_ARM), thing("rock", -0.4), policy="lookahead")
    assert rig.step().assignments == ()
    (job,) = rig.step(NOW + 0.45).assignments
    assert (job.depart, rig.allocator.illegal_choices) == (pytest.approx(NOW + 0.45), 0)


def test_the_work_of_an_arm_that_drops_out_goes_to_the_other():
    bench = Bench(TWO_ARMS, thing("1", -3.0), thing("2", -3.2))
    bench.run(1)
    bench.says["g"] = None
    assert bench.run(20) == [("next", "1"), ("next", "2")]


def test_an_arm_that_returns_takes_what_had_been_given_up():
    bench = Bench(TWO_ARMS, *(thing(str(n), -3.0 - 0.01 * n) for n in range(4)))
    bench.says["g"] = None
    bench.run(2)
    bench.says["g"] = {}
    assert sorted(arm for arm, _ in bench.run(20)) == ["g", "g", "next", "next"]


def test_a_failed_grip_is_fitted_into_a_later_arms_route():
    line = line_of(SUNDRY_ARM, moved(replace(SUNDRY_ARM, payload=60), 5.0, "next"))
    rocks = [thing(str(n), 1.0 - 2.0 * n) for n in range(4)]
    bench = Bench(line, thing("wire", -0.5, Kind.WIRE, length=0.2), *rocks)
    bench.failing = {"s"}
    later = [name for arm, name in bench.run(30) if arm == "next"]
    assert later == ["0", "wire", "1", "2", "3"]


def test_an_object_that_turns_out_to_be_another_kind_is_planned_again():
    bench = Bench(line_of(GANGUE_ARM, moved(SUNDRY_ARM, 2.8, "s")), thing("it", -3.0))
    bench.run(1)
    bench.allocator.see(thing("it", -3.0, Kind.BAG, area=0.04))
    assert bench.run(20) == [("s", "it")]


def test_a_wobbling_belt_and_small_revisions_cause_no_new_search(offers):
    bench = Bench(TWO_ARMS, thing("1", -3.0), thing("2", -3.5))

    def wobble(now):
        return BeltState(now, SPEED * now, SPEED + 0.004 * math.sin(9 * now))

    bench.run(1, wobble)
    bench.allocator.see(thing("1", -3.01, y=0.405))
    assert len(bench.run(20, wobble)) == len(offers) == 2


def test_at_a_new_belt_speed_the_picks_are_timed_anew():
    bench = Bench(TWO_ARMS, thing("rock", -3.5))
    bench.run(1)
    start = bench.now
    bench.run(12, lambda now: BeltState(now, SPEED * start + 0.9 * (now - start), 0.9))
    (job,) = bench.jobs
    assert job.x == pytest.approx(0 if job.arm == "g" else 2.8, abs=0.1)


def test_a_burst_is_planned_a_few_objects_at_a_time_and_raises_no_early_alert(offers):
    wire = thing("wire", -2.0, Kind.WIRE, length=0.25)
    line = line_of(SUNDRY_ARM)
    line = replace(line, alert=replace(line.alert, lead=60))
    rig = Rig(line, wire, *(thing(str(n), -0.01 * n) for n in range(49)), policy="lookahead")
    for step in range(11):
        assert rig.step(NOW + 0.05 * step).alerts == ()
        assert len(offers) == [*range(5, 50, 5), 49, 50][step]


@pytest.mark.parametrize(("x", "planned"), [(-3.0, [1, 2, 3, 4]), (-0.7, [4, 4, 4, 4])])
def test_objects_seen_together_are_planned_one_by_one_unless_they_are_urgent(offers, x, planned):
    rig = Rig(TWO_ARMS, *(thing(str(n), x - 0.01 * n) for n in range(4)), policy="lookahead")
    for step, count in enumerate(planned):
        rig.step(NOW + 0.05 * step)
        assert len(offers) == count


def test_the_picks_of_an_arm_that_is_stuck_go_to_an_arm_downstream():
    line = line_of(GANGUE_ARM, moved(replace(GANGUE_ARM, max_accel=3), 2.8, "next"))
    rig = Rig(line, thing("1", -1.0), thing("2", -4.0), policy="lookahead")
    jobs = {}
    for step in range(400):
        now = NOW + 0.05 * step
        rig.says["g"] = {"status": ArmStatus.BUSY, "free_at": now + 0.2}
        jobs |= {job.object.id: job.arm for job in rig.step(now).assignments}
    assert jobs == {"1": "next", "2": "next"}
