"""The allocator and a driver are killed and restarted mid-run, as processes over DDS.

The test is the clock, the belt, the camera and the mock gantries. Its clock waits for every living
process, and all but stands while DDS discovery, which takes wall time, connects a new one.
"""

import math
import os
import time
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from cfosr_allocator import BeltState, Body, ForeignObject, Kind, Outcome, read_line, write_line
from cfosr_allocator.support.timestamps import seconds_of
from cfosr_bringup.graphs.simulation import NodeSpec
from cfosr_bringup.graphs.supervisor import start_node
from cfosr_bringup.shipped import LINES

rclpy = pytest.importorskip("rclpy")
pytest.importorskip("cfosr_interfaces.msg")

from cfosr_interfaces.msg import ForeignObjectArray  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.parameter import Parameter  # noqa: E402
from rosgraph_msgs.msg import Clock  # noqa: E402

from cfosr_allocator.ros import convert, names  # noqa: E402
from cfosr_arms.ros.mock_gantry_node import MockGantryNode  # noqa: E402

STEP = 0.04
PATIENCE = 300
PROBES = 60  # Each takes a step of the clock, and a second of wall time
NAMESPACE = "/restarts"
FIRST, SECOND = "gangue_1", "gangue_2"
ROCK = (0.25, 0.2, 0.15)


class Plant:
    def __init__(self, folder):
        plant = read_line(LINES["plant"])
        arms = tuple(replace(arm, grip_time=0.2) for arm in plant.arms[:2])
        self.line = replace(plant, arms=arms, step=STEP, command_latency=0.2)
        self.folder, self.line_file = folder, str(folder / "line.yaml")
        write_line(self.line, self.line_file)
        self.now, self.objects, self.children, self.heard_at = 1.0, [], {}, {}
        self.statuses, self.unanswered = {}, 0
        self.coal = []
        self.states, self.jobs, self.reports, self.grips = {}, {}, {}, []

        self.context = rclpy.Context()
        self.context.init(args=[])
        self.executor = SingleThreadedExecutor(context=self.context)
        where = {"context": self.context, "namespace": NAMESPACE}
        self.node = rclpy.create_node("plant", **where)
        self.mocks = {}
        for arm in (FIRST, SECOND):
            given = {"line": self.line_file, "arm": arm, "use_sim_time": True}
            overrides = [Parameter(name, value=value) for name, value in given.items()]
            rename = ["--ros-args", "-r", f"__node:={arm}_mock"]
            self.mocks[arm] = MockGantryNode(
                parameter_overrides=overrides, cli_args=rename, **where
            )
        for node in (self.node, *self.mocks.values()):
            self.executor.add_node(node)
        self.clock = self.node.create_publisher(Clock, "/clock", 1)
        self.belt, self.camera = names.BELT.publisher(self.node), names.OBJECTS.publisher(self.node)
        for topic, callback in (
            (names.ASSIGNMENTS, self.on_orders),
            (names.ROBOT_STATES, self.on_states),
            (names.DIAGNOSTICS, self.on_diagnostics),
        ):
            self.node.create_subscription(topic.type, topic.name, callback, topic.qos)

    def start(self, *processes):
        """Start processes, and return when messages flow on every link between all that live."""
        for name in processes:
            given = {"line": self.line_file, "use_sim_time": True}
            spec = NodeSpec("cfosr_arms", "driver", NAMESPACE, given | {"arm": name}, name)
            if name == "allocator":
                spec = NodeSpec("cfosr_allocator", name, NAMESPACE, given | {"policy": "fifo"})
            self.children[name] = start_node(spec, self.folder, os.environ)
        before = self.received()
        for _ in range(PROBES):
            self.step()
            after = self.received()
            silent = [entry for entry in self.statuses.values() if entry.message == "silent"]
            if not silent and all(after[topic] > count for topic, count in before.items()):
                return
        raise AssertionError((before, after, silent))

    def received(self):
        """Hold the clock until each process has said how many messages each of its inputs got."""
        self.statuses.clear()
        nodes = {f"{NAMESPACE}/{name}" for name in self.children}
        self.spin_until(lambda: nodes <= {name.split(":")[0] for name in self.statuses})
        return {
            name: int(pair.value)
            for name, entry in self.statuses.items()
            for pair in entry.values
            if pair.key == "received" and name.split(":")[0] in nodes
        }

    def kill(self, name):
        child = self.children.pop(name)
        child.kill()
        child.wait()

    def close(self):
        for name in list(self.children):
            self.kill(name)
        self.executor.shutdown()
        for node in (self.node, *self.mocks.values()):
            node.destroy_node()
        self.context.shutdown()

    def spin_until(self, condition):
        deadline, repeated = time.monotonic() + PATIENCE, 0.0
        while not condition():
            assert all(child.poll() is None for child in self.children.values())
            assert time.monotonic() < deadline, (self.now, self.heard_at)
            if time.monotonic() > repeated + 0.2:  # /clock is best effort
                repeated = time.monotonic()
                self.clock.publish(Clock(clock=convert.time_to_msg(self.now)))
            self.executor.spin_once(timeout_sec=0.02)

    def step(self):
        self.now = round(self.now + STEP, 6)
        speed = self.line.belt.speed
        self.belt.publish(convert.belt_to_msg(BeltState(self.now, speed * self.now, speed)))
        items = [convert.object_to_msg(item) for item in self.objects]
        coal = [convert.coal_to_msg(lump) for lump in self.coal]
        header = convert.header(self.now)
        self.camera.publish(ForeignObjectArray(header=header, objects=items, coal=coal))
        # A new process may answer before it has found us, and it answers each step only once.
        patience = time.monotonic() + 3
        self.spin_until(lambda: self.all_are_up_to_date() or time.monotonic() > patience)
        self.unanswered += not self.all_are_up_to_date()
        assert self.unanswered < 30, (self.now, self.heard_at)
        for arm, mock in self.mocks.items():
            if mock.gantry.holding and (arm, mock.gantry.holding) not in self.grips:
                self.grips.append((arm, mock.gantry.holding))

    def all_are_up_to_date(self):
        times = [mock.get_clock().now().nanoseconds / 1e9 for mock in self.mocks.values()]
        times += [self.heard_at.get(name, 0) for name in self.children]
        return min(times) > self.now - STEP / 2

    def run_until(self, condition, seconds=30):
        end = self.now + seconds
        while not condition():
            assert self.now < end, (self.states, self.reports)
            self.step()

    def run(self, seconds):
        end = self.now + seconds
        self.run_until(lambda: self.now >= end)

    def on_orders(self, message):
        self.heard_at["allocator"] = seconds_of(message.header.stamp)
        self.jobs.update((job.id, convert.assignment_from_msg(job)) for job in message.assignments)

    def on_states(self, message):
        state = convert.arm_from_msg(message.robots[0], seconds_of(message.header.stamp))
        self.states[state.name], self.heard_at[state.name] = state, state.time
        self.reports.update((report.assignment_id, report) for report in state.reports)

    def on_diagnostics(self, message):
        if seconds_of(message.header.stamp) == self.now:
            self.statuses.update((entry.name, entry) for entry in message.status)

    def is_approaching(self, arm):
        return any(job.depart < self.now < job.meet - 0.2 for job in self.states[arm].queue)

    def drop(self, name, x):
        travel = self.line.belt.speed * self.now - x
        self.objects.append(ForeignObject(name, Kind.GANGUE, travel, 0.5, 0.0, 10.0, 0.0, *ROCK))
        self.coal.append(Body(f"coal beside {name}", travel, 0.85, 0.0, *ROCK))


@pytest.fixture
def plant(tmp_path):
    plant = Plant(tmp_path)
    yield plant
    plant.close()


def test_the_line_outlives_its_allocator_and_a_driver(plant):
    plant.start(FIRST, SECOND, "allocator")
    plant.run_until(lambda: [s.status.value for s in plant.states.values()] == ["idle"] * 2)

    # The allocator dies with a pick in flight, and its successor finds that pick in the states.
    plant.drop("in flight", -0.4)
    plant.drop("waiting", -1.0)
    plant.run_until(lambda: plant.is_approaching(FIRST))
    plant.kill("allocator")
    plant.run(0.2)
    plant.start("allocator")
    plant.run_until(lambda: len(plant.reports) == 2)

    # A driver dies on the way to an object, which the arm downstream then gets.
    plant.drop("orphan", 0.5)
    plant.run_until(lambda: plant.is_approaching(FIRST))
    plant.kill(FIRST)
    plant.run_until(lambda: plant.states[SECOND].queue)

    # Its controller takes the arm on to a chute. The new driver goes on from there, with no homing.
    plant.start(FIRST)
    plant.run_until(lambda: plant.states[FIRST].status.value == "idle")
    orphaned = next(job for job in plant.jobs.values() if job.object.id == "orphan")
    tool = plant.mocks[FIRST].gantry.tool_at(plant.now)
    assert plant.states[FIRST].place == pytest.approx(orphaned.drop, abs=1e-4)
    assert tuple(tool[:2]) == pytest.approx(orphaned.drop, abs=1e-4)
    assert math.dist(orphaned.drop, plant.line.arms[0].home) > 0.2
    plant.drop("last", -0.5)
    plant.run_until(lambda: len(plant.reports) == 4)

    expected = [(FIRST, "in flight"), (FIRST, "waiting"), (FIRST, "last"), (SECOND, "orphan")]
    assert sorted(plant.grips) == sorted(expected)
    assert {report.outcome for report in plant.reports.values()} == {Outcome.PICKED}
    offers = Counter(job.object.id for job in plant.jobs.values())
    assert offers == {"in flight": 1, "waiting": 1, "orphan": 2, "last": 1}
    for arm, mock in plant.mocks.items():
        done = sorted(
            (r.depart, r.free) for i, r in plant.reports.items() if plant.jobs[i].arm == arm
        )
        assert all(before[1] <= after[0] + 0.01 for before, after in pairwise(done))
        assert mock.refusals.count == 0
