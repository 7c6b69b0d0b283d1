"""`evaluate --drivers`: the real drivers and odometry, on drives that lag."""

import itertools
from dataclasses import replace

import pytest

from cfosr_allocator import ArmType, Belt, InputError, Kind, Line, Outcome
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_sim import Disturbances, Fate, Flow, FlowObject, evaluate, read_disturbances
from cfosr_sim.simulation.disturb import ArmFaults, BeltFaults, DriveFaults, Outage, SpeedChange
from fault_measures import CASES, case
from small_cases import ARM

ONE_ARM = Line(Belt(1.0, 0.8, -4.0), (ARM,), command_latency=0.1)
FAST = replace(case("four_arms_fast")[0], command_latency=0.1)
FLOW = Flow(case("four_arms_fast")[1].objects[:40])


def flow_of(*times, kind=Kind.GANGUE):
    places = enumerate(times)
    return Flow(tuple(FlowObject(str(n), kind, t, 0.4, mass=3, length=0.2) for n, t in places))


def driven(flow, line=ONE_ARM, policy="fifo", **faults):
    return evaluate(line, flow, policy, disturbances=Disturbances(**faults), drivers=True)


def belt(*changes):
    return BeltFaults(accel=0.25, changes=tuple(itertools.starmap(SpeedChange, changes)))


def outcomes(result):
    return [pick.outcome for pick in result.picks]


@pytest.mark.slow
@pytest.mark.parametrize("disturb", ["none", CASES.parent / "belts" / "waver.yaml"])
def test_the_quick_model_agrees_with_the_real_drivers(disturb):
    quick, real = (evaluate(FAST, FLOW, "spt", 0, str(disturb), drivers=d) for d in (False, True))
    assert real.metrics.score == pytest.approx(quick.metrics.score, rel=0.01)
    assert set(outcomes(real)) == {Outcome.PICKED}
    assert len(real.grip_errors) == len(real.picks)
    assert 0.001 < max(real.grip_errors) < 0.01
    assert quick.grip_errors is None


def test_an_arm_picks_what_lies_in_its_zone_on_a_stopped_belt():
    """The belt stands from 13 s to 25 s."""
    result = driven(flow_of(9.0, 9.2, 9.4, 9.6, 9.8), belt=belt((9, 0.0), (25, 1.0)))
    assert outcomes(result) == [Outcome.PICKED] * 5
    assert sum(13 < pick.depart < pick.free < 25 for pick in result.picks) >= 2


def test_a_grip_fails_if_the_tool_is_not_really_at_the_object():
    """The driver cannot know that the belt stops dead, for its states come 0.3 s late."""
    late = DriveFaults(message_delay=(0.3, 0.3), dead_time=0.0)
    line = replace(
        ONE_ARM, command_latency=1.0, arms=(replace(ARM, release_time=0.6, grip_time=0.6),)
    )
    (planned,) = driven(flow_of(10), line, drives=late).picks
    assert planned.outcome is Outcome.PICKED
    jolt = replace(belt((planned.meet + 0.6, 0.0), (planned.meet + 0.9, 1.0)), accel=5.0)
    assert driven(flow_of(10), line, drives=late, belt=jolt).picks[0].outcome is not Outcome.PICKED


@pytest.mark.parametrize(
    ("tracking_lag", "outcome"), [(0.0, Outcome.MISSED), (0.1, Outcome.PICKED)]
)
def test_slow_drives_need_their_tracking_lag(tracking_lag, outcome):
    slow = DriveFaults(dead_time=0.08, tracking_lag=tracking_lag)
    first = driven(flow_of(10), drives=slow).picks[0]
    assert first.outcome is outcome
    assert ("tracking_lag" in first.detail) == (outcome is Outcome.MISSED)


def test_a_slipping_gripper_reaches_the_driver():
    result = driven(flow_of(10), arms=ArmFaults(failed_grips=1.0))
    assert {(p.outcome, p.detail) for p in result.picks} == {
        (Outcome.GRIP_FAILED, "the object slipped")
    }
    assert result.fates["0"] is Fate.PICK_FAILED


@pytest.mark.parametrize(("silent", "cause"), [(False, "no power"), (True, "the driver died")])
def test_an_arm_works_again_after_an_outage_in_the_middle_of_a_pick(silent, cause):
    outage = ArmFaults(outages=(Outage("a", 10.3, 13.0, silent),))
    failed, picked = driven(flow_of(10, 20), arms=outage).picks
    assert (failed.id, failed.outcome, cause in failed.detail) == ("0", Outcome.FAULT, True)
    assert (picked.id, picked.outcome) == ("1", Outcome.PICKED)


def test_the_drivers_pick_what_the_simulated_camera_saw():
    result = evaluate(ONE_ARM, flow_of(6, 9, 12), "fifo", 0, "camera", drivers=True)
    assert set(result.fates.values()) == {Fate.PICKED}
    assert result.grip_errors != driven(flow_of(6, 9, 12)).grip_errors


def test_belt_control_lets_no_wire_of_a_burst_pass():
    burst = flow_of(10, 10.2, 10.4, 10.6, kind=Kind.WIRE)
    line = replace(ONE_ARM, arms=(replace(ARM, type=ArmType.SUNDRY),))
    assert set(driven(burst, line, "lookahead").fates.values()) == {Fate.PICKED, Fate.NOT_ASSIGNED}
    result = driven(burst, replace(line, belt_control=BeltControl()), "lookahead")
    assert set(result.fates.values()) == {Fate.PICKED}
    assert result.throughput < 1


def test_what_only_one_of_the_two_models_can_run_is_refused(tmp_path):
    (tmp_path / "slow.yaml").write_text("drives: {dead_time: 0.1}")
    with pytest.raises(InputError, match=r"slow\.yaml: drives: only `evaluate --drivers`"):
        evaluate(ONE_ARM, flow_of(10), "fifo", 0, read_disturbances(tmp_path / "slow.yaml"))
    with pytest.raises(InputError, match="no real axis"):
        driven(flow_of(10), replace(ONE_ARM, timing="paper"))
