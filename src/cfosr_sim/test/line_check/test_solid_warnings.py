"""What `check` tells of a line with jaws and chutes."""

import re
from dataclasses import replace

import pytest

from cfosr_allocator import Belt, Kind
from cfosr_allocator.model.arm import Axes, AxisSettings
from cfosr_allocator.model.chutes import Chute
from cfosr_sim import CoalLump, Flow, FlowObject, evaluate
from cfosr_sim.line_check.capability import capability
from cfosr_sim.line_check.warnings import cover, review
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

ROCK = FlowObject("rock", Kind.GANGUE, 10, 0.5, 0.0, 12.0, length=0.3, width=0.25, height=0.15)
LUMP = CoalLump("lump", 12, 0.9, 0.0, 0.1, 0.1, 0.05)
FLOW = Flow((ROCK,), coal=(LUMP,))


def with_arm(**changes):
    return replace(SOLID, arms=(replace(GANTRY, **changes), SUNDRY_GANTRY))


def with_jaws(opening):
    return with_arm(gripper=replace(GANTRY.gripper, opening=opening))


def with_chutes(*chutes):
    return replace(SOLID, chutes=chutes)


def with_one_more(*chute):
    return with_chutes(*SOLID.chutes, Chute(*chute))


def figure(pattern, warnings):
    (warning,) = warnings
    return float(re.search(pattern, warning)[1])


@pytest.mark.parametrize("flow", [None, FLOW, among_coal(30, max_flow=15)])
def test_a_sound_line_gets_no_warning_and_no_advice(flow):
    found = review(SOLID, flow)
    assert (found.warnings, found.advice) == ([], [])


@pytest.mark.parametrize(
    ("line", "flow", "warning"),
    [
        (with_arm(lift=0.1), FLOW, "The lift of g is below the tops"),
        (with_arm(lift=0.1), None, "In the synthetic flow, the lift of g is below the tops"),
        (SOLID, Flow((ROCK,)), "No coal is reported"),
        (
            with_one_more((1, 2), (0.9, 1.5)),
            None,
            "chutes[3] (x = 1 to 2 m, y = 0.9 to 1.5 m) is over",
        ),
        (with_one_more((6, 7), FAR_SIDE), None, "is out of every arm's reach"),
        (
            with_one_more((1, 2), FAR_SIDE, SUNDRIES),
            None,
            "reached only by g, which cannot pick bag",
        ),
        (
            with_chutes(TROUGH, replace(SUNDRY_BIN, takes=(Kind.BAG, Kind.WOOD))),
            None,
            "no chute for wire in reach",
        ),
        (
            with_chutes(replace(TROUGH, takes=tuple(Kind)), replace(SUNDRY_BIN, takes=GANGUE)),
            None,
            "no chute for bag, wire, wood in reach",
        ),
        (with_jaws(0.2), FLOW, "The jaws of g are too small for 1 of 1 objects (id rock)"),
        (
            with_chutes(replace(TROUGH, y=(-0.45, -0.25)), SUNDRY_BIN, GANGUE_BIN),
            FLOW,
            "chutes are too small for 1 of 1 objects (id rock)",
        ),
        (with_arm(home=(0.8, 0.5)), None, "home of g, (0.8, 0.5), is over the belt"),
        (with_arm(home=(0.8, 1.3)), None, "home of g, (0.8, 1.3), is over no chute"),
        (replace(with_arm(home=(0.8, 0.5)), chutes=()), None, "and the arm releases there"),
        (with_arm(zone=(0.0, 2.9)), None, "zones are shortened: g by 0.20 m, s by 0.20 m"),
        (replace(SOLID, belt=Belt(0.6, 1.0, -1.2)), None, "before the neighbours up to 1.2 m"),
        (replace(SOLID, belt=Belt(0.6, 1.0, -0.2)), None, "camera is too close for g:"),
        (with_arm(zone=(0.7, 0.9)), None, "zone of g is too short for a pick"),
        (replace(SOLID, belt=Belt(0.6, 0.3, -5.0)), None, "No synthetic flow fits this line"),
    ],
)
def test_each_fault_gets_its_warning_and_no_other(line, flow, warning):
    (found,) = review(line, flow).warnings
    assert warning in found


def test_an_arm_with_no_chute_is_named_with_the_objects_that_only_it_could_lift():
    text = " ".join(review(with_chutes(SUNDRY_BIN, GANGUE_BIN), FLOW).warnings)
    assert "g reaches no chute for what it picks" in text
    assert "No arm that can lift 1 of 1 objects (id rock) reaches a chute" in text
    assert "Lengthen a zone" not in text


def test_overlapping_zones_of_carriages_are_not_said_to_collide():
    overlap, shortened = review(with_arm(zone=(0.0, 3.3))).warnings
    assert "Zones overlap (g and s), and arms share no rail" in overlap
    assert "shortened" in shortened


def test_the_paper_s_timing_gets_no_warning_on_its_lift():
    arms = [replace(a, gripper=None, axes=None, moving_mass=None, lift=0.1) for a in SOLID.arms]
    line = replace(SOLID, arms=tuple(arms), chutes=())
    assert any("lift" in text for text in review(line).warnings)
    assert not any("lift" in text for text in review(replace(line, timing="paper")).warnings)


def test_the_advised_opening_is_the_least_that_picks_the_rock():
    opening = figure(r"opening of ([\d.]+) m", review(with_jaws(0.2), FLOW).warnings)
    assert evaluate(with_jaws(opening), FLOW).metrics.picked == 1
    assert evaluate(with_jaws(opening - 0.01), FLOW).metrics.picked == 0


@pytest.mark.parametrize("detect_at", [-0.2, -1.2])
def test_the_advised_camera_ends_all_warnings(detect_at):
    warnings = review(replace(SOLID, belt=Belt(0.6, 1.0, detect_at))).warnings
    advised = figure(r"upstream to (-[\d.]+) m", warnings)
    assert review(replace(SOLID, belt=Belt(0.6, 1.0, advised))).warnings == []


def test_the_advised_gap_leaves_the_zones_whole():
    gap = figure(r"Leave ([\d.]+) m", review(with_arm(zone=(0.0, 2.9))).warnings)
    assert review(with_arm(zone=(0.0, 3.1 - gap))).warnings == []
    assert review(with_arm(zone=(0.0, 3.1 - gap + 0.1))).warnings != []


@pytest.mark.parametrize("line", [SOLID, without_jaws(SOLID)])
def test_a_saturated_arm_comes_near_to_its_pace(line):
    rocks = tuple(replace(ROCK, id=f"r{n}", time=10 + n * 0.8) for n in range(40))
    flow = Flow(rocks, coal=tuple(replace(LUMP, id=f"c{n}", time=10 + n) for n in range(32)))
    picks = evaluate(line, flow).picks
    per_minute = 60 * (len(picks) - 1) / (picks[-1].free - picks[0].free)
    assert 0.93 < per_minute / review(line, flow).arms[0].picks_per_minute <= 1.001


def test_the_pace_depends_on_the_axes_and_the_chutes_but_not_on_the_home():
    def pick_time(line):
        return capability(line, line.arms[0], FLOW.placed_on(line), FLOW.coal_on(line)).pick_time

    assert pick_time(with_arm(home=(2.4, -0.6))) == pytest.approx(pick_time(SOLID), abs=1e-3)
    assert pick_time(with_arm(axes=Axes(y=AxisSettings(0.5)))) > pick_time(SOLID) + 1
    assert pick_time(with_chutes(replace(TROUGH, y=(-2.0, -1.4)))) > pick_time(SOLID) + 1


def test_a_flow_that_outruns_the_arms_gets_advice():
    assert "The flow brings" in " ".join(
        review(SOLID, among_coal(30, max_flow=70, cover=0.45)).advice
    )


@pytest.mark.parametrize(("x", "bad"), [(-0.3, True), (0.6, False), (1.9, True)])
def test_a_bin_at_the_end_of_its_zone_gets_advice_and_a_home_gets_none(x, bad):
    line = with_arm(home=(x + 0.3, -0.35))
    assert review(line).advice == []
    line = replace(line, chutes=(Chute((x, x + 0.6), NEAR_SIDE), SUNDRY_BIN, GANGUE_BIN))
    assert ["where its bin is" in text for text in review(line).advice] == [True] * bad


def test_the_cover_is_that_of_the_boxes():
    assert cover(SOLID, FLOW) == pytest.approx((0.3 * 0.25 + 0.1 * 0.1) / (2 * 0.6 * 1.0))
    assert cover(SOLID, Flow((ROCK,))) is None
