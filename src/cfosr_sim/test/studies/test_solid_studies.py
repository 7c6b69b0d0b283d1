"""Sizing, the search for bins, the rule mixes and the cache, on lines with jaws and chutes."""

import itertools
from dataclasses import replace

import pytest

from cfosr_allocator import InputError, Kind
from cfosr_allocator.model.arm import Axes
from cfosr_allocator.model.chutes import Chute
from cfosr_sim import Flow, FlowObject, FlowSpec, evaluate, generate_flow
from cfosr_sim.line_check.warnings import review
from cfosr_sim.packing import Packing
from cfosr_sim.studies.cache import Cache
from cfosr_sim.studies.chutes import report as chute_report
from cfosr_sim.studies.chutes.advice import advise
from cfosr_sim.studies.chutes.bins import stand_ins, with_bins
from cfosr_sim.studies.chutes.halves import halves_of
from cfosr_sim.studies.rule_mix import best_rule_mix
from cfosr_sim.studies.size.catalogue import BeltOffer, Catalogue, Layout, Model
from cfosr_sim.studies.size.ceiling import Ceiling
from cfosr_sim.studies.size.loads import Load, recorded_load
from cfosr_sim.studies.size.report import caveats
from cfosr_sim.studies.size.search import size
from cfosr_sim.studies.size.sizing import Need
from cfosr_sim.studies.trials import simulate
from chute_lines import (
    FAR_SIDE,
    GANGUE,
    GANGUE_BIN,
    GANTRY,
    NEAR_SIDE,
    SOLID,
    SUNDRIES,
    SUNDRY_BIN,
    SUNDRY_GANTRY,
    TROUGH,
    among_coal,
    without_jaws,
)


def model(arm, *chutes):
    return Model(**{name: getattr(arm, name) for name in arm.__match_args__}, cost=1, chutes=chutes)


MODELS = (
    model(GANTRY, TROUGH, replace(TROUGH, y=FAR_SIDE)),
    model(SUNDRY_GANTRY, SUNDRY_BIN, GANGUE_BIN),
)
CATALOGUE = Catalogue(MODELS, (BeltOffer(0.6), BeltOffer(1.2)), belt_width=1.0)
LATE_BIN = Chute((1.8, 2.4), NEAR_SIDE, GANGUE)
ONE_ARM = replace(SOLID, arms=(replace(GANTRY, home=(2.1, -0.35)),), chutes=(LATE_BIN,))


@pytest.mark.parametrize(("speed", "width"), [(0.6, 1.0), (1.2, 1.4), (0.6, 0.8)])
def test_a_layout_has_its_own_chutes_and_whole_rails(speed, width):
    base = replace(SOLID, belt=replace(SOLID.belt, width=width))
    line = CATALOGUE.build(base, Layout(0, speed, (2, 1)))
    assert review(line).warnings == []
    assert [chute.takes for chute in line.chutes] == [GANGUE] * 4 + [SUNDRIES, GANGUE]
    assert {chute.y[0] for chute in line.chutes} == {-0.65, round(width + 0.05, 6)}
    assert line.chutes[0].x[1] <= line.chutes[2].x[0]


def test_the_room_for_the_carriages_counts_towards_the_length():
    short = replace(CATALOGUE, arms=MODELS[:1], max_length=5.2)
    assert [(one.speed, one.counts) for one in short.layouts(2)] == [
        (0.6, (1,)),
        (1.2, (1,)),
        (0.6, (2,)),
    ]


def test_chutes_are_for_all_models_or_for_none():
    with pytest.raises(InputError, match=r"arms\[1\]: has no `chutes`"):
        Catalogue((MODELS[0], replace(MODELS[1], chutes=())))


def test_the_ceiling_is_above_a_solid_run_but_not_far():
    flow = among_coal(20, max_flow=70, cover=0.4)
    score = evaluate(CATALOGUE.build(SOLID, Layout(0, 0.6, (1, 0))), flow).metrics.score
    assert score < Ceiling(SOLID, CATALOGUE, flow, 0.6).score((1, 0), 1) < 1.3 * score


def test_a_catalogue_of_points_is_not_passed_off_as_solid():
    points = replace(MODELS[0], gripper=None, chutes=(), home=(0.8, 0.0))
    load = Load("flow", [among_coal(5, seed) for seed in (0, 1)])
    need = Need(SOLID, Catalogue((points,), (BeltOffer(0.6),)), [load], 0.1, 1, "spt")
    text = " ".join(caveats(size(need)))
    assert "They were run on points" in text
    assert "releases everything at its home" in text


def overlaps(flow):
    packing = Packing()
    things = (*flow.objects, *flow.coal)
    return sum(not packing.try_add(-0.6 * t.time, t.y, t.yaw, t.length, t.width) for t in things)


def test_bodies_lie_apart_where_blocks_meet():
    flow = among_coal(90, cover=0.45)

    def samples(line):
        halves = halves_of("flow", flow, line, 120)
        return [*recorded_load("flow", flow, line, 80, range(3)).samples, *halves[:3]]

    joined, apart = samples(without_jaws(SOLID)), samples(SOLID)
    assert sum(map(overlaps, joined)) > 10
    assert sum(map(overlaps, apart)) == 0
    assert sum(len(s.objects) for s in apart) > 0.98 * sum(len(s.objects) for s in joined)
    assert apart[-1] == joined[-1]


def test_bodies_that_overlap_in_the_file_are_kept():
    heap = tuple(FlowObject(str(n), Kind.GANGUE, 10 + n / 10, 0.5, mass=9) for n in range(150))
    assert len(halves_of("flow", Flow(heap), SOLID, 120).both.objects) == len(heap)


def test_a_late_bin_is_moved_upstream_with_its_home():
    line = without_jaws(ONE_ARM)
    advice = advise(line, halves_of("flow", among_coal(40), line, 120), "lookahead")
    (arm,), (chute,) = advice.advised.arms, advice.advised.chutes
    assert chute.x[0] < LATE_BIN.x[0] - 0.2
    assert chute.x[1] - chute.x[0] == pytest.approx(0.6)
    assert arm.home == pytest.approx((sum(chute.x) / 2, sum(chute.y) / 2))
    assert advice.gain > 0.05
    assert "the new bins" in chute_report.verdict(advice)


def test_a_trough_leaves_nothing_to_move():
    line = replace(ONE_ARM, chutes=(TROUGH,))
    advice = advise(line, halves_of("flow", among_coal(14), line, 120), "spt")
    assert (advice.advised, advice.tried) == (line, 1)
    assert "nothing to move" in chute_report.verdict(advice)
    assert "Home" not in " ".join(chute_report.arms_table(advice).header)


def test_bins_move_together_and_never_onto_another_chute():
    def moved(line, *place):
        first, second = stand_ins(line)
        return with_bins(line, (replace(first, home=(2.0, 1.3)), replace(second, home=place)))

    assert with_bins(SOLID, stand_ins(SOLID)) == SOLID
    line = moved(SOLID, 4.4, 1.35)
    assert [(chute.x, chute.y) for chute in line.chutes] == [
        (TROUGH.x, NEAR_SIDE),
        ((4.1, 4.7), FAR_SIDE),
        ((4.1, 4.7), NEAR_SIDE),
    ]
    assert [arm.home for arm in line.arms] == [GANTRY.home, (4.4, 1.35)]
    longer = replace(SOLID, chutes=(replace(TROUGH, x=(-0.3, 3.0)), SUNDRY_BIN, GANGUE_BIN))
    assert moved(longer, 3.2, -0.35) is None


def test_arm_by_arm_finds_the_best_mix_between_chutes_on_shortened_rails():
    arms = tuple(
        replace(GANTRY, name=f"g{n}", zone=(x, x + 2.2), home=(x + 0.8, -0.35), carriage=1.2)
        for n, x in enumerate((0.0, 2.3))
    )
    line = without_jaws(replace(SOLID, arms=arms, chutes=(replace(TROUGH, x=(-0.3, 5.0)),)))
    mixes = [",".join(mix) for mix in itertools.product(("fifo", "bf", "spt"), repeat=2)]
    for seed in range(3):
        flow = generate_flow(FlowSpec(25, 1.0, max_flow=100), seed)
        best = max(evaluate(line, flow, mix).metrics.score for mix in mixes)
        assert best_rule_mix(line, flow).metrics.score == pytest.approx(best)


def test_each_solid_key_changes_the_key_in_the_cache(tmp_path):
    changes = [
        {"axes": Axes()},
        {"moving_mass": 70.0},
        {"carriage": 0.4},
        {"overlap_moves": False},
        {"gripper": replace(GANTRY.gripper, least_opening=None)},
    ]
    lines = [replace(SOLID, arms=(replace(GANTRY, **one), SUNDRY_GANTRY)) for one in changes]
    lines += [replace(SOLID, clearance=0.02), replace(SOLID, chutes=SOLID.chutes[:2])]
    flow = among_coal(2)
    taller = replace(flow, coal=(replace(flow.coal[0], height=0.3), *flow.coal[1:]))
    jobs = [(line, flow) for line in (SOLID, *lines)] + [(SOLID, taller)]
    assert len({Cache(tmp_path).key(simulate, job) for job in jobs}) == len(jobs)
