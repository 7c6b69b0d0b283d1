"""The search for where a line's chutes belong."""

import itertools
from dataclasses import replace

import pytest

from cfosr_allocator import Belt, InputError, Kind, Line
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_sim import Flow, FlowSpec, evaluate, generate_flow
from cfosr_sim.studies.chutes.advice import advise
from cfosr_sim.studies.chutes.halves import halves_of
from cfosr_sim.studies.chutes.homes import CHUTE_SPACING
from cfosr_sim.studies.chutes.report import caveats, verdict
from small_cases import ARM

SECOND = replace(ARM, name="b", zone=(2.8, 5.3), home=(2.8, -0.1))
LINE = Line(Belt(0.5, 0.8, -4.0), (ARM, SECOND))
FLOW = generate_flow(FlowSpec(80, max_flow=130, sundry_content=0), 0)
HALVES = halves_of("flow", FLOW, LINE, 120)
SHORT = halves_of("flow", FLOW, LINE, 15)


def ids(flow):
    return [item.id for item in flow.objects]


def score(line, flow):
    return evaluate(line, flow, "spt").metrics.score


@pytest.fixture(scope="module")
def advice():
    return advise(LINE, HALVES, "spt")


def test_the_halves_of_a_short_flow_share_out_its_objects():
    assert sorted(ids(HALVES.search) + ids(HALVES.held_out)) == sorted(ids(FLOW))
    assert [name for block in HALVES.held_out_blocks for name in block] == ids(HALVES.held_out)
    shifts = [a.time - b.time for a, b in zip(FLOW.objects, HALVES.both.objects, strict=True)]
    assert max(shifts) - min(shifts) < 1e-5


def test_the_halves_of_a_long_flow_are_short_and_come_from_all_of_it():
    long = generate_flow(FlowSpec(3000), 0)
    halves, times = halves_of("flow", long, LINE, 60), {item.id: item.time for item in long.objects}
    assert set(ids(halves.search)).isdisjoint(ids(halves.held_out))
    for half in (halves.search, halves.held_out):
        assert 50 < half.objects[-1].time - half.objects[0].time < 75
        assert times[half.objects[-1].id] - times[half.objects[0].id] > 2000


def test_only_the_homes_change_and_each_keeps_its_distance_from_the_belt(advice):
    first, second = advice.advised.arms
    assert first.home[1] in (0.0, 0.8)
    assert second.home[1] in (-0.1, 0.9)
    assert all(arm.zone[0] < arm.home[0] <= arm.zone[1] for arm in (first, second))
    restored = (replace(first, home=ARM.home), replace(second, home=SECOND.home))
    assert replace(advice.advised, arms=restored) == LINE


def test_the_gain_is_that_of_the_held_out_half_and_holds_on_another_flow(advice):
    before, after = (score(line, HALVES.held_out) for line in (LINE, advice.advised))
    assert advice.gain == pytest.approx(after / before - 1)
    assert sum(advice.after.blocks) == pytest.approx(after)
    assert advice.assured_gain < advice.gain
    other = generate_flow(FlowSpec(200, max_flow=130, sundry_content=0), 1)
    assert score(advice.advised, other) > 1.04 * score(LINE, other)


def test_the_zones_can_spare_what_is_said(advice):
    def cut(*metres):
        pairs = zip(advice.advised.arms, metres, strict=True)
        arms = tuple(replace(a, zone=(a.zone[0], round(a.zone[1] - m, 6))) for a, m in pairs)
        return score(replace(LINE, arms=arms), HALVES.both) / score(advice.advised, HALVES.both)

    first, second = advice.shortening.alone
    assert first + second > 0
    assert min(cut(first, 0), cut(0, second), cut(*advice.shortening.together)) > 0.99


def test_homes_stay_if_the_line_picks_everything_anyway():
    found = advise(LINE, halves_of("flow", Flow(FLOW.objects[::15]), LINE, 120), "spt")
    assert (found.advised, found.gain) == (LINE, 0)
    assert verdict(found).startswith("Keep the homes")


def test_a_gain_that_the_held_out_half_does_not_confirm_is_not_advised():
    easy = Flow(HALVES.held_out.objects[::20])
    found = advise(LINE, SHORT._replace(held_out=easy, held_out_blocks=[ids(easy)]), "spt")
    assert found.advised == LINE


def test_arms_in_one_zone_get_chutes_of_their_own_beside_the_belt():
    arms = tuple(replace(ARM, name=name, home=(0.0, 0.4)) for name in "abc")
    found = advise(replace(LINE, arms=arms), SHORT, "spt")
    homes = sorted((arm.home[1], arm.home[0]) for arm in found.advised.arms)
    assert {y for y, _ in homes} <= {0.0, 0.8}
    for (y, x), (next_y, next_x) in itertools.pairwise(homes):
        assert y != next_y or next_x - x >= CHUTE_SPACING - 1e-6
    assert any("over the belt" in note for note in caveats(found))


def test_belt_control_is_left_out_of_the_runs_but_stays_in_the_line():
    control = BeltControl(must_catch=(Kind.WIRE,))
    found = advise(replace(LINE, belt_control=control), SHORT, "spt")
    assert found.advised.belt_control == control
    assert found.before.metrics.score == score(LINE, SHORT.held_out)
    assert any("belt_control" in note for note in caveats(found))


def test_a_line_that_picks_nothing_is_refused():
    with pytest.raises(InputError, match="picks nothing"):
        advise(replace(LINE, arms=(replace(ARM, payload=0),)), SHORT, "spt")
