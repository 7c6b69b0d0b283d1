"""What a line can and cannot do, told before it runs."""

from dataclasses import replace

import pytest

from cfosr_allocator import Belt, Kind
from cfosr_sim import Fate, Flow, FlowObject, evaluate
from cfosr_sim.line_check.capability import capability
from cfosr_sim.line_check.warnings import review, traffic
from flow_forms import ARM, LINE, OBJECTS, SUNDRY_ARM

ROCK = OBJECTS[0]


def with_arm(**changes):
    return replace(LINE, arms=(replace(ARM, **changes), SUNDRY_ARM))


def stream(item, spacing, count=200):
    return Flow(tuple(replace(item, id=str(i), time=10 + i * spacing) for i in range(count)))


def beside_the_lift(line, flow):
    """These arms lift their tools by 0.1 m, so most flows get a warning of that too."""
    return [text for text in review(line, flow).warnings if "so raise `lift`" not in text]


def test_a_sound_line_and_flow_get_no_warning():
    line = replace(LINE, arms=tuple(replace(arm, lift=0.3) for arm in LINE.arms))
    assert review(line).warnings == []
    assert review(line, Flow(OBJECTS)).warnings == []
    assert review(line, stream(ROCK, 0.5, count=3)).warnings == []


@pytest.mark.parametrize(
    ("line", "flow", "warning"),
    [
        (replace(LINE, belt=Belt(0.5, 0.8, -0.2)), None, "camera is too close for g:"),
        (replace(LINE, command_latency=7.5), None, "camera is too close for g:"),
        (with_arm(zone=(0, 0.3)), None, "zone of g is too short for a pick: it is 0.30 m"),
        (with_arm(zone=(0, 3.1)), None, "Zones overlap (g and s)"),
        (with_arm(home=(0, 5.9)), None, "home of g"),
        (replace(LINE, arms=(ARM,)), None, "No arm is of type sundry"),
        (replace(LINE, timing="paper"), None, "Timing 'paper'"),
        (replace(LINE, command_latency=0), None, "command_latency is 0"),
        (with_arm(payload=10), Flow(OBJECTS), "take 1 of 4 objects (id 1): they weigh up to 19.89"),
        (LINE, Flow((replace(ROCK, time=2),)), "already past the camera"),
        (LINE, stream(ROCK, 1), "60.0 large pieces of gangue a minute"),
        (LINE, stream(replace(ROCK, mass=1), 0.5), "120.0 objects a minute"),
        (LINE, stream(OBJECTS[1], 1), "60.0 sundries a minute"),
    ],
)
def test_each_fault_gets_its_warning_and_no_other(line, flow, warning):
    (found,) = beside_the_lift(line, flow)
    assert warning in found


def test_the_objects_called_unreachable_are_those_that_a_run_cannot_reach():
    line = replace(with_arm(zone=(0, 0.5)), belt=Belt(0.5, 0.8, -0.1))
    flow = Flow((replace(ROCK, id="near", y=0, yaw=0), replace(ROCK, id="far", time=30, y=0.8)))
    assert any("reach 1 of 2 objects (id far)" in text for text in review(line, flow).warnings)
    assert evaluate(line, flow, "lookahead").fates == {"near": "picked", "far": Fate.OUT_OF_REACH}


def test_capability_matches_independent_figures():
    flow = Flow((FlowObject("1", Kind.GANGUE, 10, 0.4, mass=5),))
    able = capability(LINE, ARM, flow.placed_on(LINE))
    contact = 4 * (0.1 / 6) ** 0.5 + 0.1
    assert able.zone_needed == pytest.approx(0.5 * contact)
    far_side = 0.8 / 2 + 2 / 6  # This move reaches the speed limit
    assert able.sight_needed == pytest.approx(-0.5 * (far_side + 0.1 + 0.05), abs=1e-3)
    assert able.pick_time == pytest.approx(0.5164 + 1.2681, abs=5e-3)


def test_a_saturated_arm_stays_under_its_pace():
    flow = stream(ROCK, 0.2)
    picks = evaluate(LINE, flow, "spt").picks
    per_minute = 60 * len(picks) / (picks[-1].free - picks[0].depart)
    assert 0.8 < per_minute / review(LINE, flow).arms[0].picks_per_minute <= 1


def test_traffic():
    counts = traffic(Flow(OBJECTS))
    assert counts.per_minute == pytest.approx(3 * 60 / (75.007 - 10.981))
    assert counts.busiest_minute == 3
    assert traffic(Flow((ROCK,))).per_minute is None


@pytest.mark.parametrize(("home_x", "bad"), [(0.0, True), (1.0, False), (2.5, True), (-1.0, True)])
def test_a_home_at_the_end_of_its_zone_points_to_the_search_for_chutes(home_x, bad):
    line = replace(LINE, arms=(replace(ARM, zone=(0.0, 2.5), home=(home_x, 0.0)),))
    assert ["--keep-arms" in text for text in review(line).advice] == [True] * bad


@pytest.mark.parametrize(("home_y", "bad"), [(0.0, True), (0.8, False)])
def test_so_do_two_arms_of_one_type_on_one_side(home_y, bad):
    first = replace(ARM, zone=(0.0, 2.5), home=(1.0, 0.0))
    second = replace(ARM, name="second", zone=(3.0, 5.5), home=(4.0, home_y))
    advice = review(replace(LINE, arms=(first, second))).advice
    assert ["on one side" in text for text in advice] == [True] * bad
