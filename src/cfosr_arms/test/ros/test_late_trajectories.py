"""The driver node on a busy computer, judged from what the controller commands."""

import numpy as np
import pytest

from arm_cases import quickest
from cfosr_allocator import Outcome

pytest.importorskip("rclpy")
pytest.importorskip("cfosr_interfaces.msg")

from rclpy.time import Time

from arm_rig import TICK
from cfosr_allocator.ros.clocks import now_of
from cfosr_allocator.ros.convert import time_to_msg
from cfosr_allocator.support.timestamps import seconds_of
from cfosr_arms.back_ends import gantry
from cfosr_arms.ros.mock_gantry_node import MockGantryNode


class LateGantry(MockGantryNode):
    """Takes each trajectory ``transport`` seconds late, and notes the step in its command."""

    transport = 0.0

    def __init__(self, **options):
        self.steps = []
        self._under_way = []
        self._start = 0.5
        self._reporter = None
        super().__init__(**options)

    def report_state(self):
        self._state = pytest.importorskip("control_msgs.msg").JointTrajectoryControllerState()
        topic = "left/arm_controller/controller_state"
        self._reporter = self.create_publisher(type(self._state), topic, 10)

    def cycle(self, now):
        while self._under_way and self._under_way[0][0] <= now:
            _, message = self._under_way.pop(0)
            before = self.gantry.at(now).positions
            super()._on_trajectory(message)
            self.steps.append(np.abs(self.gantry.at(now).positions - before).max())
            self._start = seconds_of(message.header.stamp) or now
        if self._reporter:
            elapsed = time_to_msg(now - self._start)
            self._state.header.stamp = time_to_msg(now)
            self._state.feedback.time_from_start.sec = elapsed.sec
            self._state.feedback.time_from_start.nanosec = elapsed.nanosec
            self._reporter.publish(self._state)

    def _on_trajectory(self, message):
        self._under_way.append((now_of(self) + self.transport, message))


@pytest.fixture
def late(rig):
    node = rig.add(LateGantry)
    rig.each_tick.append(node.cycle)
    return node


def stall_once(rig, monkeypatch, planner, seconds=0.14):
    """Have the clock run on during the next call of one of the gantry's planning functions."""
    plan = getattr(gantry, planner)

    def slowly(*arguments, **options):
        monkeypatch.setattr(gantry, planner, plan)
        rig.now = round(rig.now + seconds, 6)
        for node in rig._nodes:
            node.get_clock().set_ros_time_override(Time(nanoseconds=round(rig.now * 1e9)))
        return plan(*arguments, **options)

    monkeypatch.setattr(gantry, planner, slowly)


@pytest.mark.parametrize("planner", ["whole_pick", "steered", "retreat"])
def test_a_driver_that_stalls_as_it_plans_sends_no_jump(rig, late, monkeypatch, planner):
    rig.start_driver()
    rig.until_ready()
    stall_once(rig, monkeypatch, planner)
    job = quickest(rig.now + 3 * TICK, x=0.8)
    rig.assign(job)
    rig.run_to(job.depart + 0.2)
    if planner == "steered":
        rig.belt.set_speed(0.4, rig.now)
    elif planner == "retreat":
        rig.assign(withdrawn=(job.id,))
    report = rig.until_reported(job)
    rig.run_to(job.free + 1)
    assert max(late.steps) < 1e-5
    assert report.outcome is (Outcome.WITHDRAWN if planner == "retreat" else Outcome.PICKED)


def test_a_start_that_is_late_on_its_way_does_not_jump_and_still_picks(rig, late):
    late.report_state()
    rig.start_driver()
    rig.until_ready()
    late.transport = 0.12
    job = quickest(rig.now + 2 * TICK, x=0.8)
    rig.assign(job)
    report = rig.until_reported(job)
    assert max(late.steps) < 1e-5
    assert report.outcome is Outcome.PICKED
