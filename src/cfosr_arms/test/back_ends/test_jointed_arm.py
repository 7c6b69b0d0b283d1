"""The driver with the shipped jointed arms, on drives that lag and a belt that changes. No ROS."""

import copy
import math
import re
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import ArmStatus, Orders, Outcome
from jointed_cases import AtOnce, JointedBench, model

BELTS = {
    "steady": lambda _: 1.0,
    "wavering": lambda time: 1 + 0.05 * math.sin(3 * time),
    "slowing": lambda time: np.interp(time, [2.4, 3.6], [1, 0.3]),
    "quickening": lambda time: np.interp(time, [2.4, 3.6], [1, 1.5]),
    "stopping": lambda time: np.interp(time, [2.2, 3.6], [1, 0]),
    "standing": lambda _: 0.0,
}


def bench_of(robot="six_axis", belt="steady"):
    nominal = model(robot, solid=False).line.belt.speed
    return JointedBench(model(robot, solid=False), lambda time: nominal * float(BELTS[belt](time)))


@pytest.fixture
def bench():
    return bench_of()


def assert_home_and_idle(bench):
    bench.assert_within_limits()
    assert bench.states[-1].positions == pytest.approx(bench.home, abs=1e-3)
    assert bench.driver.state(bench.now).status is ArmStatus.IDLE


@pytest.mark.parametrize("belt", BELTS)
@pytest.mark.parametrize(
    ("robot", "x", "y", "yaw"),
    [("six_axis", 0.0, 0.0, 3.0), ("six_axis", 0.1, 0.6, -1.5), ("gantry", 0.0, 0.8, 1.0)],
)
def test_the_tool_stays_on_its_object_within_the_joints_limits(robot, belt, x, y, yaw):
    bench = bench_of(robot, belt)
    job = bench.assign(x, y, yaw)
    bench.run_to(job.meet + 0.1)
    turn = bench.model.tool(bench.states[-1].positions)[1] * bench.model.down.inv()
    report = bench.finish()
    assert (report.outcome, report.detail) == (Outcome.PICKED, "")
    assert bench.grip_error(job) < (0.001 if belt in ("steady", "standing") else 0.01)
    assert turn.as_rotvec() == pytest.approx([0, 0, yaw], abs=1e-3)
    assert bench.planner.calls == ["check", "path", "path"]
    assert_home_and_idle(bench)


@pytest.mark.parametrize("robot", ["six_axis", "gantry"])
def test_a_pick_planned_for_a_standing_belt_descends_only_once_it_has_caught_up(robot):
    bench = JointedBench(
        model(robot, solid=False), lambda time: float(np.interp(time, [2.0, 3.0], [0, 0.3]))
    )
    job = bench.assign(0.3, 0.5)
    assert job.belt_speed == 0
    report = bench.finish()
    assert (report.outcome, report.detail) == (Outcome.PICKED, "")
    assert report.meet > job.meet + 0.1
    assert bench.grip_error(job) < 0.003


def test_a_plan_that_the_belt_has_overtaken_meanwhile_catches_up_before_it_descends(monkeypatch):
    bench = JointedBench(
        model("gantry", solid=False), lambda time: float(np.interp(time, [2, 2.1], [0.3, 0.5]))
    )
    answer, submit = Future(), AtOnce.submit
    plans = []
    monkeypatch.setattr(AtOnce, "submit", lambda *call: plans.append(submit(*call)) or answer)
    job = bench.assign(-0.5, 0.4)
    bench.run_to(job.depart - 0.05)
    answer.set_result(plans[0].result())
    report = bench.finish()
    assert (report.outcome, report.detail) == (Outcome.PICKED, "")
    assert bench.grip_error(job) < 0.003


def test_a_plan_that_takes_until_the_object_has_left_the_zone_blames_the_latency(
    bench, monkeypatch
):
    monkeypatch.setattr(AtOnce, "submit", lambda *_: Future())
    bench.assign(0.5, 0.3)
    report = bench.finish()
    assert report.outcome is Outcome.DECLINED
    assert report.detail.endswith("raise command_latency")


def test_an_arm_that_does_not_follow_would_miss_on_that_belt():
    bench = JointedBench(
        model("six_axis", solid=False), lambda time: 0.3 * float(BELTS["slowing"](time - 1))
    )
    bench.controller.missing = "no controller"
    bench.restart()
    bench.assign(0.1, 0.6)
    assert not bench.driver.state(bench.now).follows_belt
    assert bench.finish().outcome is Outcome.MISSED
    assert bench.controller.sent == []


def test_a_revised_object_is_met_at_its_new_place(bench):
    job = bench.assign(0.0, 0.5)
    bench.run_to(job.depart + 0.3)
    item = replace(job.object, y=0.53, yaw=0.8, travel=job.object.travel + 0.02)
    bench.driver.obey(Orders((revised := replace(job, object=item, revision=1),)), bench.now)
    assert bench.finish().outcome is Outcome.PICKED
    assert bench.grip_error(revised) < 0.003
    assert_home_and_idle(bench)


def slowed(bench, factor):
    model = bench.planner.model
    limits = replace(model.limits, speed=model.limits.speed / factor)
    bench.planner.limits = replace(limits, accel=limits.accel / factor**2)


def test_an_arm_that_is_a_little_slow_meets_later(bench):
    slowed(bench, 1.2)
    job = bench.assign(0.1, 0.6)
    report = bench.finish()
    assert report.outcome is Outcome.PICKED
    assert report.depart >= job.depart - 0.001
    assert job.meet + 0.01 < report.meet < job.meet + 0.1
    assert bench.grip_error(job) < 0.003
    assert_home_and_idle(bench)


def test_an_arm_that_is_far_too_slow_declines_and_names_a_margin_that_serves(bench):
    slowed(bench, 2.0)
    bench.assign(0.1, 0.6)
    [report] = bench.reports
    assert (report.outcome, bench.controller.sent) == (Outcome.DECLINED, [])
    margin = float(re.search(r"needs a margin of (\S+) s", report.detail)[1])
    bench.model = copy.copy(bench.model)
    bench.model.arm = replace(bench.model.arm, margin=margin)
    bench.model.line = replace(bench.model.line, arms=(bench.model.arm,))
    bench.restart()
    bench.assign(0.1, 0.6)
    assert bench.finish().outcome is Outcome.PICKED


def test_a_contact_that_would_collide_is_declined(bench):
    bench.planner.obstacle = "a post is in the way"
    bench.assign()
    assert [(r.outcome, r.detail) for r in bench.reports] == [
        (Outcome.DECLINED, "a post is in the way")
    ]


@pytest.mark.parametrize("after", [-0.2, 0.1, 0.4, 0.66])
def test_a_withdrawn_pick_comes_home_with_its_tool_up_and_no_fault(bench, after):
    job = bench.assign(0.1, 0.6)
    bench.run_to(job.depart + after)
    bench.driver.obey(Orders(withdrawn=(job.id,)), bench.now)
    bench.run_to(job.free)
    assert [report.outcome for report in bench.reports] == [Outcome.WITHDRAWN]
    assert min(bench.tool(i)[2] for i in range(0, len(bench.states), 3)) > 0.08
    assert_home_and_idle(bench)


@pytest.mark.parametrize("after", [-0.3, 0.1, 0.3, 0.5, 0.8])
def test_when_the_planner_dies_the_arm_says_so_and_stops_with_its_tool_up(bench, after):
    job = bench.assign(0.0, 0.4)
    bench.run_to(job.meet + after)
    bench.planner.missing = "move_group has crashed"
    bench.run_to(bench.now + 0.01)
    assert bench.driver.fault == "move_group has crashed"
    bench.run_to(bench.now + 1.0)
    assert not bench.states[-1].velocities.any()
    assert bench.tool()[2] > 0.08
    bench.assert_within_limits()


def test_an_arm_that_jams_in_the_grip_lifts_its_tool_once_it_is_free(bench):
    job = bench.assign(0.0, 0.4)
    bench.run_to(job.meet + 0.28)
    bench.jammed = True
    while not bench.driver.fault:
        bench.run_to(bench.now + 0.01)
    stuck, bench.jammed = bench.tool(), False
    assert stuck[2] < 0.01
    bench.run_to(bench.now + 2.0)
    assert bench.tool() == pytest.approx([*stuck[:2], bench.model.origin[2]], abs=0.01)
