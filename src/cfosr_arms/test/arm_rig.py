"""A driver node and its peers on real DDS, on a simulated clock that waits for all of them."""

import itertools
import time

import rclpy
from cfosr_interfaces.msg import ForeignObjectArray
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.parameter import Parameter
from rclpy.time import Time

from arm_cases import GANTRY, BeltDrive, line_of
from cfosr_allocator import ArmStatus, Orders, write_line
from cfosr_allocator.clock import stamp_of
from cfosr_allocator.ros import convert, names
from cfosr_arms.ros.driver_node import DriverNode

TICK = 0.02
PATIENCE = 60.0  # [s] Of wall time, for what takes milliseconds on an idle machine
_belts = itertools.count()


class Rig:
    """Plays the allocator and the belt. Each rig has a namespace of its own."""

    def __init__(self, folder, arm=GANTRY):
        self.now, self.arm, self.belt = 1.0, arm, BeltDrive()
        self.state, self.reports, self.diagnostics, self.each_tick = None, {}, {}, []
        self.line = line_of(arm)
        self.line_file = str(folder / "line.yaml")
        write_line(self.line, self.line_file)
        self._namespace = f"/belt_{next(_belts)}"
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._nodes, self._driver = [], None
        self.node = self.add(lambda **options: rclpy.node.Node("rig", **options))
        self._assignments = names.ASSIGNMENTS.publisher(self.node)
        self._objects = names.OBJECTS.publisher(self.node)
        self._belt = names.BELT.publisher(self.node)
        for topic, callback in (
            (names.ROBOT_STATES, self._on_states),
            (names.DIAGNOSTICS, self._on_diagnostics),
        ):
            self.node.create_subscription(topic.type, topic.name, callback, topic.qos)

    def add(self, make, **parameters):
        given = {"use_sim_time": True, "line": self.line_file, "arm": self.arm.name} | parameters
        node = make(
            context=self._context,
            namespace=self._namespace,
            parameter_overrides=[Parameter(name, value=value) for name, value in given.items()],
            start_parameter_services=False,
            enable_rosout=False,
        )
        self._nodes.append(node)
        self._executor.add_node(node)
        return node

    def start_driver(self, **parameters):
        self._driver = self.add(DriverNode, **parameters)

    def close(self):
        if self._driver:
            self._settle()
            self._driver.close()
        self._executor.shutdown()
        for node in self._nodes:
            node.destroy_node()
        self._context.shutdown()

    def tick(self, *, wait_for_plans=True):
        self.now = round(self.now + TICK, 6)
        for node in self._nodes:
            node.get_clock().set_ros_time_override(Time(nanoseconds=round(self.now * 1e9)))
        self._belt.publish(convert.belt_to_msg(self.belt.at(self.now)))
        for callback in self.each_tick:
            callback(self.now)
        self._settle(wait_for_plans)

    def run_to(self, end):
        while self.now < end:
            self.tick()

    def run_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, (self.state, self.diagnostics)
            self.tick()

    def until_ready(self):
        self.run_until(lambda: self.state and self.state.status is ArmStatus.IDLE)

    def until_reported(self, job):
        self.run_until(lambda: job.id in self.reports)
        return self.reports[job.id]

    def assign(self, *jobs, withdrawn=()):
        items = [convert.object_to_msg(job.object) for job in jobs]
        self._objects.publish(ForeignObjectArray(header=convert.header(self.now), objects=items))
        self.send(convert.orders_to_msg(Orders(jobs, withdrawn), self.now, 0))

    def send(self, message):
        self._assignments.publish(message)

    def diagnosis(self, ending):
        """Return the next status whose name has this ending. They come once a wall second."""
        self.diagnostics.clear()
        deadline = time.monotonic() + PATIENCE
        while True:
            for name, status in self.diagnostics.items():
                if name.startswith(f"{self._namespace}/driver") and name.endswith(ending):
                    return status
            assert time.monotonic() < deadline
            self._executor.spin_once(timeout_sec=0.05)

    def _settle(self, wait_for_plans=True):
        """Run every callback that is due. Within one process, DDS delivers as it publishes."""
        while True:
            planned = self._driver._worker.submit(bool) if self._driver and wait_for_plans else None
            while planned and not planned.done():
                self._executor.spin_once(timeout_sec=0.001)
            if not self._drain():
                return

    def _drain(self):
        count = 0
        while True:
            try:
                handler, _, _ = self._executor.wait_for_ready_callbacks(timeout_sec=0)
            except TimeoutException:
                return count
            handler()
            handler.result()
            count += 1

    def _on_states(self, message):
        [robot] = message.robots
        self.state = convert.arm_from_msg(robot, stamp_of(message))
        self.reports.update((report.assignment_id, report) for report in self.state.reports)

    def _on_diagnostics(self, message):
        self.diagnostics.update((status.name, status) for status in message.status)
