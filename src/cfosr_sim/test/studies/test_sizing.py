import functools
from dataclasses import replace
from statistics import fmean
from types import SimpleNamespace

import pytest

from cfosr_allocator import Arm, ArmType, Belt, InputError, Kind, Line
from cfosr_allocator.model.line import Alerting
from cfosr_sim import Flow, FlowObject, FlowSpec, evaluate, generate_flow
from cfosr_sim.studies.bound import upper_bound
from cfosr_sim.studies.size import search
from cfosr_sim.studies.size.catalogue import BeltOffer, Catalogue, Layout, Model
from cfosr_sim.studies.size.ceiling import Ceiling
from cfosr_sim.studies.size.loads import recorded_load, synthetic_load
from cfosr_sim.studies.size.search import size
from cfosr_sim.studies.size.sizing import Need, Spread, front_of

MOTION = (2.0, 6.0, 7.0, 60.0, 0.1, 0.1, 0.1)
SLOW = Model("slow", ArmType.GANGUE, (10.0, 12.5), (10.5, 0.0), *MOTION, cost=100)
FAST = replace(SLOW, name="fast", max_speed=3.5, max_accel=12.0, cost=160)
SUNDRY = replace(FAST, name="sundry", type=ArmType.SUNDRY, payload=5.0, cost=70)
CATALOGUE = Catalogue((SLOW, FAST, SUNDRY), (BeltOffer(0.6, 45), BeltOffer(1.1, 10)))
BASE = Line(
    Belt(0.5, 0.8, -4.0),
    (Arm("old", ArmType.GANGUE, (1.0, 3.0), (1.0, 0.0), *MOTION),),
    alert=Alerting(stop_before=5.0),
)
LOAD = synthetic_load(FlowSpec(20), range(3))
NEED = Need(BASE, CATALOGUE, [LOAD], target=0.6, max_arms=3, policy="bf", effort=16)


@functools.cache
def every_layout():
    def spread(line):
        return Spread("", [evaluate(line, flow, "bf").metrics for flow in LOAD.samples])

    return {one: spread(CATALOGUE.build(BASE, one)) for one in CATALOGUE.layouts(3)}


def test_a_layout_stands_in_series_where_the_old_arms_began():
    line = CATALOGUE.build(BASE, Layout(0, 1.1, (2, 0, 1)))
    assert [(arm.name, arm.zone, arm.home) for arm in line.arms] == [
        ("slow_1", (1.0, 3.5), (1.5, 0.0)),
        ("slow_2", (3.8, 6.3), (4.3, 0.0)),
        ("sundry_1", (6.6, 9.1), (7.1, 0.0)),
    ]
    assert line.belt == Belt(1.1, 0.8, -4.0)
    assert line.alert.stop_before == 11.1


def test_layouts_must_fit_and_follow_their_belt():
    assert len(CATALOGUE.layouts(3)) == 2 * 19
    assert len(replace(CATALOGUE, max_length=5.3).layouts(3)) == 2 * 9
    assert not any(one.counts[0] for one in CATALOGUE.at_speeds([2.0]).layouts(3))
    with pytest.raises(InputError, match="no arm of the catalogue is faster than a belt at 4"):
        CATALOGUE.at_speeds([4.0]).layouts(3)
    with pytest.raises(InputError, match="the limit is 10,000"):
        CATALOGUE.layouts(64)


def test_layouts_that_cannot_fit_do_not_count_against_the_limit():
    assert replace(CATALOGUE, max_length=8.1).layouts(64) == CATALOGUE.layouts(3)


def test_other_speeds_get_a_cost_between_the_listed_ones():
    belts = CATALOGUE.at_speeds([0.8, 0.3, 2.0]).belts
    assert belts == (BeltOffer(0.3, 45), BeltOffer(0.8, 31), BeltOffer(2.0, 10))


def test_the_front_keeps_what_nothing_beats():
    assert front_of([(2, 0.5), (1, 0.3), (2, 0.6), (3, 0.6), (4, 0.2), (5, 0.9)]) == [1, 2, 5]


def test_the_assured_score_follows_student_s_table():
    spread = Spread("", [SimpleNamespace(score=score) for score in (0.80, 0.82, 0.84)])
    assert spread.assured == pytest.approx(0.82 - 2.920 * 0.02 / 3**0.5, abs=1e-5)


def test_the_ceiling_is_above_every_run_and_not_far_above_the_bound():
    flow = LOAD.samples[0]
    ceilings = {speed: Ceiling(BASE, CATALOGUE, flow, speed) for speed in (0.6, 1.1)}
    for one, spread in every_layout().items():
        assert spread.runs[0].score <= ceilings[one.speed].score(one.counts, 3) + 1e-6
    bound = upper_bound(CATALOGUE.build(BASE, Layout(0, 0.6, (1, 0, 0))), flow)
    assert bound < ceilings[0.6].score((1, 0, 0), 3) < 1.25 * bound


@pytest.mark.parametrize("slowness", [{"home": (10.0, -4.0)}, {"max_turn_rate": 0.3}])
def test_the_ceiling_knows_that_an_arm_may_leave_long_before_a_short_zone(slowness):
    model = replace(SLOW, zone=(10.0, 10.8), **slowness)
    catalogue = replace(CATALOGUE, arms=(model,))
    flow = Flow(tuple(FlowObject(str(n), Kind.GANGUE, 30.0 * n, 0.4, 1.2, 9.0) for n in (1, 2, 3)))
    assert evaluate(catalogue.build(BASE, Layout(0, 1.1, (1,))), flow).metrics.score == 1
    assert Ceiling(BASE, catalogue, flow, 1.1).score((1,), 1) == 1


@pytest.mark.parametrize("target", [0.35, 0.6, 0.8])
def test_the_search_finds_the_cheapest_layout_without_trying_all(target):
    sizing = size(replace(NEED, target=target))
    meeting = [one for one, spread in every_layout().items() if spread.assured >= target]
    assert sizing.met
    assert sizing.chosen.layout.cost == min(meeting).cost
    assert sizing.chosen.assured == every_layout()[sizing.chosen.layout].assured
    assert len(sizing.screened) <= 24 < sizing.layouts


def test_a_search_of_little_effort_tries_the_best_layouts_before_it_gives_up():
    load = synthetic_load(FlowSpec(20, max_flow=120), range(3))
    assert size(replace(NEED, loads=[load], target=0.93, max_arms=6, effort=4)).met


def test_every_load_must_meet_the_target():
    heavy = synthetic_load(FlowSpec(20, max_flow=150), range(3))
    chosen = size(replace(NEED, loads=[LOAD, heavy], target=0.5)).chosen
    assert chosen.hardest.load == "150 kg/s"
    assert min(spread.assured for spread in chosen.spreads) >= 0.5
    alone = [one for one, spread in every_layout().items() if spread.assured >= 0.5]
    assert chosen.layout.cost > min(alone).cost


def test_the_whole_file_must_meet_the_target_too():
    whole = generate_flow(FlowSpec(20, max_flow=130))
    chosen = size(replace(NEED, loads=[LOAD._replace(whole=whole)], target=0.5)).chosen
    score = evaluate(CATALOGUE.build(BASE, chosen.layout), whole, "bf").metrics.score
    assert chosen.whole_scores == [score]
    assert score >= 0.5


def test_an_impossible_target_is_refused_before_any_simulation(monkeypatch):
    monkeypatch.delattr(search, "simulate")
    with pytest.raises(InputError, match=r"0\.95 is out of reach on 80 kg/s.*above 0\.\d{3};"):
        size(replace(NEED, max_arms=1, target=0.95))


def test_the_ceiling_buys_whole_arms():
    pytest.importorskip("scipy", minversion="1.9")
    ceiling = Ceiling(BASE, CATALOGUE, LOAD.samples[0], 0.6)
    pairs = [one.counts for one in CATALOGUE.layouts(2)]
    best = max(ceiling.score(counts, 2) for counts in pairs)
    assert ceiling.score((2, 2, 2), 2) == pytest.approx(best, rel=1e-3)


def test_samples_of_a_flow_differ_but_keep_its_rate():
    flow = generate_flow(FlowSpec(600))
    samples = recorded_load("file", flow, BASE, 100, range(20)).samples
    assert len(set(samples)) == 20
    assert fmean(len(sample.objects) for sample in samples) == pytest.approx(
        len(flow.objects) / 6, rel=0.03
    )
    assert {o.mass for o in samples[0].objects} <= {o.mass for o in flow.objects}


def test_a_pause_in_a_file_leaves_no_sample_empty():
    shift = generate_flow(FlowSpec(300)).objects
    next_day = tuple(replace(o, id=f"{o.id}b", time=o.time + 86400) for o in shift)
    load = recorded_load("file", Flow(shift + next_day), BASE, 100, range(20))
    assert load.objects / 20 == pytest.approx(len(shift) / 3, rel=0.06)
    assert load.whole.objects == shift + next_day


@pytest.mark.parametrize("times", [[], [10], [10, 200], [10 + n / 10 for n in range(30)]])
def test_too_short_a_flow_is_not_sized_for(times):
    first = generate_flow(FlowSpec(20)).objects[0]
    flow = Flow(tuple(replace(first, id=str(time), time=time) for time in times))
    with pytest.raises(InputError, match=f"file: is too short to size for, with {len(times)} obj"):
        recorded_load("file", flow, BASE, 10, [0])
