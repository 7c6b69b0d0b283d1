"""Runs among solid bodies, judged from the tools' paths and the true boxes."""

import csv
import functools
import itertools
from collections import Counter
from dataclasses import replace

import pytest

from cfosr_allocator import BeltControl, Choice, Chute, Decision, InputError, Kind, Outcome, Policy
from cfosr_sim import CoalLump, Fate, Flow, FlowObject, evaluate, write_result
from cfosr_sim.simulation.contacts import touching_picks
from solid_cases import SOLID_LINE, broken_rules, random_line, solid_arm, solid_flow

FLOW = solid_flow()
ROCK = FlowObject("rock", Kind.GANGUE, 10.0, 0.5, 0.0, 4.0, 0.0, 0.2, 0.12, 0.1)
WALLS = (
    CoalLump("left", 10.0, 0.615, 0.0, 0.4, 0.1, 0.1),
    CoalLump("right", 10.0, 0.385, 0.0, 0.4, 0.1, 0.1),
    CoalLump("ahead", 10.0 - 0.155 / 0.7, 0.5, 0.0, 0.1, 0.12, 0.1),
    CoalLump("behind", 10.0 + 0.155 / 0.7, 0.5, 0.0, 0.1, 0.12, 0.1),
)


@functools.cache
def run(policy="lookahead"):
    return evaluate(SOLID_LINE, FLOW, policy, paths=True)


def with_arms(line, **changes):
    return replace(line, arms=tuple(replace(arm, **changes) for arm in line.arms))


def outcomes(result):
    return Counter(pick.outcome for pick in result.picks)


class FirstOffer(Policy):
    """A user's policy that knows nothing of bodies or chutes."""

    def decide(self, state):
        offers = state.offers()[:1]
        return Decision([Choice(offer.arm, offer.task, state.departure) for offer in offers])


@pytest.mark.parametrize("policy", ["lookahead", "spt", "hungarian", FirstOffer(SOLID_LINE)])
def test_every_policy_picks_within_the_rules(policy):
    result = run(policy)
    assert outcomes(result).keys() == {Outcome.PICKED}
    assert len(result.picks) > 12
    assert broken_rules(result) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_so_does_the_planner_on_random_lines(seed):
    line = random_line(seed)
    result = evaluate(line, solid_flow(line, seed), paths=True)
    assert outcomes(result)[Outcome.PICKED] == len(result.picks) > 5
    assert broken_rules(result) == []


def test_the_rules_can_be_broken():
    result = run()
    lower = {name: rows * [1, 1, 1, 0.3, 1, 1] for name, rows in result.paths.items()}
    assert len(touching_picks(replace(result, paths=lower))) > len(result.picks) / 2
    narrower = {name: rows * [1, 1, 1, 1, 1, 0.6] for name, rows in result.paths.items()}
    assert len(touching_picks(replace(result, paths=narrower))) > len(result.picks) / 2
    weaker = broken_rules(replace(result, line=with_arms(SOLID_LINE, moving_mass=20, carriage=2.6)))
    assert {"first overloads its axis y", "first meets last"} <= set(weaker)


def test_an_arm_goes_from_a_chute_straight_to_its_next_object():
    picks = [pick for pick in run().picks if pick.arm == "first"]
    assert all(before.drop == after.start for before, after in itertools.pairwise(picks))
    assert {pick.drop.y > 0 for pick in picks} == {False, True}


def test_the_planner_beats_the_rule_and_gains_by_overlapping_its_moves():
    plain = evaluate(with_arms(SOLID_LINE, overlap_moves=False), FLOW).metrics.score
    assert run().metrics.score > 1.05 * max(plain, run("spt").metrics.score)


def test_the_planner_chooses_the_chute_on_the_side_of_the_next_object():
    line = replace(SOLID_LINE, arms=SOLID_LINE.arms[:1])
    coal = (CoalLump("coal", 7.0, 0.5, 0.0, 0.1, 0.1, 0.1),)
    for y in (0.1, 0.9):
        others = [replace(ROCK, id=f"next {n}", time=10.6 + 0.6 * n, y=y) for n in range(2)]
        first, *_ = evaluate(line, Flow((ROCK, *others), coal=coal)).picks
        assert (first.id, first.drop.y > 0.5) == ("rock", y > 0.5)


def test_an_object_with_no_room_has_a_fate_of_its_own():
    result = evaluate(SOLID_LINE, Flow((ROCK,), coal=WALLS))
    assert (result.fates, list(result.picks)) == ({"rock": Fate.NO_ROOM}, [])


def test_an_object_is_picked_once_its_neighbour_has_been():
    neighbour = replace(ROCK, id="neighbour", y=0.615, length=0.3, width=0.1)
    result = evaluate(SOLID_LINE, Flow((ROCK, neighbour), coal=WALLS[2:]), paths=True)
    assert [pick.id for pick in result.picks] == ["neighbour", "rock"]
    assert broken_rules(result) == []


@pytest.mark.parametrize(
    "line",
    [
        replace(SOLID_LINE, chutes=(Chute((0.0, 5.0), (-0.7, -0.05), (Kind.WIRE,)),)),
        with_arms(SOLID_LINE, gripper=replace(SOLID_LINE.arms[0].gripper, opening=0.13)),
    ],
)
def test_an_object_with_no_chute_or_too_wide_for_the_jaws_is_beyond_every_arm(line):
    assert evaluate(line, Flow((ROCK,))).fates == {"rock": Fate.NO_ARM_CAN_TAKE}


def test_a_wire_with_no_room_stops_the_belt_and_is_removed_by_hand():
    line = replace(SOLID_LINE, belt_control=BeltControl(must_catch=(Kind.WIRE,)))
    flow = Flow((replace(ROCK, kind=Kind.WIRE, mass=0.0),), coal=WALLS)
    assert evaluate(line, flow).fates == {"rock": Fate.REMOVED_BY_HAND}


@pytest.mark.slow
def test_belt_control_catches_a_burst_of_wire_among_coal():
    wire = FlowObject("", Kind.WIRE, 0.0, 0.0, 0.3, 0.0, 0.0, 0.25, 0.03, 0.03)
    wires = [replace(wire, id=f"w{n}", time=10 + 0.5 * n, y=0.3 + n % 2 / 3) for n in range(7)]
    coal = tuple(CoalLump(f"c{n}", 8 + 0.4 * n, 0.9, 0.0, 0.15, 0.1, 0.15) for n in range(20))
    flow = Flow(tuple(wires), coal=coal)
    line = replace(SOLID_LINE, belt_control=BeltControl(must_catch=(Kind.WIRE,)))
    result = evaluate(line, flow, paths=True)
    assert evaluate(SOLID_LINE, flow).metrics.picked < 7 == result.metrics.picked
    assert broken_rules(result) == []


def test_a_finger_that_lands_on_unreported_coal_fails_the_grip(monkeypatch):
    monkeypatch.setattr("cfosr_allocator.Allocator.see_coal", lambda *_: None)
    result = evaluate(SOLID_LINE, Flow((ROCK,), coal=WALLS), paths=True)
    assert outcomes(result).keys() == {Outcome.GRIP_FAILED}
    assert result.picks[0].detail.startswith("a finger landed on")
    assert touching_picks(result) == result.picks


def test_a_run_warns_of_a_low_lift_and_of_a_flow_with_no_coal():
    assert run().warnings == ()
    low = replace(SOLID_LINE, arms=(solid_arm("low", 0.0, lift=0.09),))
    result = evaluate(low, Flow((ROCK,)))
    lift, coal = result.warnings
    assert "lift of low is below the tops" in lift
    assert "rock is 0.10 m tall" in lift
    assert coal.startswith("no coal is reported")
    assert not result.picks


def test_a_run_warns_of_a_camera_that_misses_all_coal(tmp_path):
    (tmp_path / "blind.yaml").write_text("camera: {boxes: true, coal_missed: 1.0}")
    result = evaluate(SOLID_LINE, Flow((ROCK,), coal=WALLS[:1]), "spt", 0, f"{tmp_path}/blind.yaml")
    assert [warning[:19] for warning in result.warnings] == ["no coal is reported"]


def test_a_line_of_points_is_warned_of_its_lift_too_unless_it_has_the_paper_s_timing():
    points = with_arms(SOLID_LINE, gripper=None, axes=None, moving_mass=None, lift=0.05)
    points = replace(points, chutes=())
    assert "below the tops" in evaluate(points, Flow((ROCK,))).warnings[0]
    paper = replace(points, timing="paper")
    assert evaluate(paper, Flow((ROCK,))).warnings == ()
    with pytest.raises(InputError, match="'paper' has no paths"):
        evaluate(paper, Flow((ROCK,)), paths=True)


def test_paths_change_no_pick_and_are_written_with_a_row_at_each_grip_and_release(tmp_path):
    result = run("spt")
    write_result(result, tmp_path)
    with (tmp_path / "paths.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    with (tmp_path / "picks.csv").open(encoding="utf-8-sig") as file:
        picks = list(csv.DictReader(file))
    assert list(rows[0]) == ["time_s", "arm", "x_m", "y_m", "z_m", "yaw_rad", "gap_m"]
    moments = {(pick["arm"], pick[key]) for pick in picks for key in ("grip_s", "release_s")}
    assert moments <= {(row["arm"], row["time_s"]) for row in rows}

    without = evaluate(SOLID_LINE, FLOW, "spt")
    assert without.picks == result.picks
    write_result(without, tmp_path)
    assert not (tmp_path / "paths.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize("disturbances", ["belt", "arms"])
def test_the_quick_arms_keep_the_rules_when_things_go_wrong(disturbances):
    result = evaluate(
        SOLID_LINE, solid_flow(duration=60), seed=1, disturbances=disturbances, paths=True
    )
    assert outcomes(result)[Outcome.PICKED] > 30
    assert broken_rules(result) == []


@pytest.mark.slow
def test_the_real_drivers_make_the_same_picks_within_the_rules():
    result = evaluate(SOLID_LINE, FLOW, drivers=True, paths=True)
    assert result.metrics.score == pytest.approx(run().metrics.score, rel=0.02)
    assert broken_rules(result) == []


@pytest.mark.slow
def test_the_real_drivers_touch_nothing_with_a_noisy_camera_and_an_uneven_belt():
    flow = solid_flow(duration=40)
    result = evaluate(
        SOLID_LINE, flow, seed=1, disturbances="camera,belt", drivers=True, paths=True
    )
    assert outcomes(result)[Outcome.PICKED] > 25
    assert touching_picks(result) == []
