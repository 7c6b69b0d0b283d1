"""The driver with the shipped jointed arms on their solid lines. No ROS."""

import copy
import math
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import ArmStatus, InputError, Kind, Orders, Outcome
from cfosr_arms.motion import joint_paths
from cfosr_arms.motion.trajectory import Trajectory
from jointed_cases import TICK, JointedBench, model

ROBOTS = ["six_axis", "gantry"]


def bench_of(robot="six_axis", waver=0.0):
    nominal = model(robot).line.belt.speed
    return JointedBench(model(robot), lambda time: nominal * (1 + waver * math.sin(3 * time)))


def index_at(bench, time):
    return round((time - bench.states[0].time) / TICK)


def yaw_at(bench, index):
    turn = bench.model.tool(bench.states[index].positions)[1] * bench.model.down.inv()
    return turn.as_rotvec()[2]


def assert_low_only_at(bench, *jobs):
    """Below the lift, the tool must be above one of these objects."""
    for index in range(0, len(bench.states), 2):
        x, y, z = bench.tool(index)
        places = ((bench.travels[index] - job.object.travel, job.object.y) for job in jobs)
        assert z > bench.model.arm.lift - 0.01 or any(math.dist((x, y), p) < 0.015 for p in places)


@pytest.mark.parametrize("waver", [0.0, 0.05])
@pytest.mark.parametrize("robot", ROBOTS)
def test_the_arm_goes_from_one_chute_to_the_next_with_each_grip_as_ordered(robot, waver):
    bench = bench_of(robot, waver)
    first = bench.assign_body(0.0, 0.45, 1.0, Kind.WOOD)
    second = bench.assign_body(0.0, 0.15, -0.6, after=first)
    assert math.dist(first.drop, second.drop) > 0.5
    for job in (first, second):
        report = bench.finish()
        assert (report.outcome, report.detail) == (Outcome.PICKED, "")
        assert waver or report.free <= job.free + 0.1
    closings = [time for time, close in bench.gripper.sent if close]
    for job, closed in zip((first, second), closings, strict=True):
        index = index_at(bench, closed)
        place = (bench.travels[index] - job.object.travel, job.object.y, job.grip.height)
        assert bench.tool(index) == pytest.approx(place, abs=0.005)
        assert yaw_at(bench, index) == pytest.approx(job.grip.yaw, abs=1e-3)
        assert [gap for time, gap in bench.gripper.gaps if time < closed][-1] == job.grip.gap
        released = index_at(bench, next(time for time, _ in bench.gripper.gaps if time > closed))
        assert bench.tool(released) == pytest.approx([*job.drop, bench.model.arm.lift], abs=0.005)
    bench.assert_within_limits()
    assert_low_only_at(bench, first, second)


@pytest.mark.parametrize(("tallest", "top"), [(0.2, 0.215), (0.0, 0.29), (0.5, 0.29)])
def test_both_ways_are_planned_above_the_load_and_the_way_back_with_the_rock(tallest, top):
    bench = bench_of()
    job = bench.assign_body(0.0, 0.3, 0.4, load_height=tallest)
    contact, out, back = bench.planner.asked
    assert contact == (0.0, None)
    assert out == (pytest.approx(top), None)
    assert back[0] == pytest.approx(top)
    assert back[1] == ((0.25, 0.2, 0.16), pytest.approx(0.4 - job.grip.yaw), 0.02)


def test_a_way_that_would_drag_the_rock_through_the_load_is_declined(monkeypatch):
    bench = bench_of("gantry")
    straight = bench.planner.path

    def sagging(*request):
        path = straight(*request)
        share = np.linspace(0, 1, len(path.times))
        dip = np.outer(np.sin(math.pi * share) ** 2, [0, 0, 0.1, 0])
        return replace(path, positions=path.positions - dip)

    monkeypatch.setattr(bench.planner, "path", sagging)
    bench.assign_body(0.0, 0.7, 0.0, load_height=0.195)  # The empty jaws would pass
    assert bench.planner.calls == ["check", "path", "path"]
    [report] = bench.reports
    assert (report.outcome, bench.controller.sent) == (Outcome.DECLINED, [])
    assert "dip into the belt's load" in report.detail


def test_jaws_that_cannot_catch_up_at_full_pace_do_not_descend_beside_their_object():
    robot = copy.copy(model("gantry"))
    robot.limits = replace(robot.limits, accel=np.array([6.0, 3.0, 6.0, 60.0]))
    robot.arm = replace(robot.arm, margin=0.5)
    robot.line = replace(robot.line, arms=(robot.arm,))
    bench = JointedBench(robot)
    job = bench.assign_body(0.0, 0.1, 0.0)
    bench.run_to(job.meet - 0.3)
    moved = replace(job, object=replace(job.object, y=0.4), revision=1)
    bench.driver.obey(Orders((moved,)), bench.now)
    report = bench.finish()
    assert report.outcome is Outcome.MISSED
    assert "too slow to catch up" in report.detail
    assert_low_only_at(bench, moved)


def test_a_load_slows_the_way_back():
    bench = bench_of("gantry")
    job = bench.assign_body(0.0, 0.7, 0.0)
    bench.run_to(job.meet)
    [pick] = bench.driver._queue.picks
    _, accels = joint_paths.peaks(pick.plan.trajectory.since(pick.plan.tool.end))
    assert accels[1] == pytest.approx(6.0 * 100 / 110, rel=0.02)


@pytest.mark.parametrize("robot", ROBOTS)
@pytest.mark.parametrize("before_meeting", [0.7, 0.3, 0.1, 0.02])
def test_a_withdrawn_pick_goes_back_to_its_start_where_the_next_one_leaves(robot, before_meeting):
    bench = bench_of(robot)
    first = bench.assign_body(0.0, 0.3, 0.0, Kind.WOOD)
    second = bench.assign_body(0.0, 0.2, 0.8, after=first)
    bench.run_to(second.meet - before_meeting)
    bench.driver.obey(Orders(withdrawn=(second.id,)), bench.now)
    bench.run_to(second.free)
    outcomes = {report.assignment_id: report.outcome for report in bench.reports}
    assert outcomes == {first.id: Outcome.PICKED, second.id: Outcome.WITHDRAWN}
    assert bench.tool() == pytest.approx([*first.drop, bench.model.arm.lift], abs=1e-3)
    third = bench.assign_body(0.0, 0.4, 0.3, after=replace(second, drop=first.drop))
    assert bench.finish().outcome is Outcome.PICKED
    bench.assert_within_limits()
    assert_low_only_at(bench, first, second, third)


def test_an_arm_that_loses_its_object_in_the_descent_rises_and_goes_back_to_its_start():
    bench = bench_of()
    first = bench.assign_body(0.0, 0.3, 0.0, Kind.WOOD)
    second = bench.assign_body(0.0, 0.2, 0.8, after=first)
    bench.run_to(second.meet + 0.15)
    bench.driver._queue.lose_track(bench.now, bench.belt)
    bench.run_to(second.free + 0.5)
    assert (
        min(bench.tool(i)[2] for i in range(index_at(bench, second.meet), len(bench.states))) < 0.2
    )
    assert bench.tool() == pytest.approx([*first.drop, bench.model.arm.lift], abs=1e-3)
    assert bench.driver.state(bench.now).status is ArmStatus.IDLE
    bench.assert_within_limits()
    assert_low_only_at(bench, first, second)


@pytest.mark.parametrize(("wrist_turn", "resumes"), [(0.0, True), (0.3, False)])
def test_a_new_driver_goes_on_from_a_chute_only_in_the_posture_of_its_picks(wrist_turn, resumes):
    bench = bench_of()
    first = bench.assign_body(0.0, 0.3, 0.0, Kind.WOOD)
    bench.finish()
    turned = bench.commands[-1].positions + wrist_turn * np.eye(6)[5]
    bench.command = Trajectory.resting(0.0, turned)
    bench.restart()
    assert bool(bench.driver.fault) != resumes
    if resumes:
        bench.assign_body(0.0, 0.2, 0.8, after=first)
        assert bench.finish().outcome is Outcome.PICKED
        bench.assert_within_limits()


def test_an_arm_whose_moves_would_overlap_is_refused():
    robot = copy.copy(model("six_axis"))
    robot.arm = replace(robot.arm, overlap_moves=True)
    with pytest.raises(InputError, match=r"arm 'arm_1'.*`overlap_moves: false`"):
        JointedBench(robot)
