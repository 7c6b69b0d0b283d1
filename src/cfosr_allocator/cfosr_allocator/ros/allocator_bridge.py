"""Connects an allocator to its topics."""

import math
import time
from collections.abc import Callable

from cfosr_interfaces import msg
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from std_msgs.msg import Bool

from cfosr_allocator.allocation.allocator import Allocator
from cfosr_allocator.allocation.holds import Hold
from cfosr_allocator.model.messages import Orders
from cfosr_allocator.ros import convert, names
from cfosr_allocator.ros.clocks import node_timer, now_of
from cfosr_allocator.ros.diagnostics import ERROR, OK, WARN, Incidents, Input, status
from cfosr_allocator.ros.known_objects import KnownObjects
from cfosr_allocator.ros.line_statuses import line_statuses
from cfosr_allocator.support.timestamps import seconds_of, stamp_of

MAX_MESSAGE_RATE = 2000.0
"""[Hz] On each input of a live allocator. Past it, messages are dropped unread."""

PERMIT_SECONDS = 0.5
"""For how long a permit holds, unless it is repeated."""

_MAX_OPEN_STEPS = 100


class AllocatorBridge:
    """Feeds messages to the allocator, steps it, and publishes what it says.

    Live, a timer on the node's clock steps it. In lockstep, it steps once all three inputs have
    arrived with one stamp, so that neither the rate nor the order of delivery changes a pick.
    """

    def __init__(
        self, node: Node, allocator: Allocator, *, lockstep: bool, require_permit: bool = False
    ) -> None:
        self.allocator = allocator
        self.active = self.paused = False
        self._node = node
        self._assignments = names.ASSIGNMENTS.publisher(node)
        self._environment = names.ENVIRONMENT_STATE.publisher(node)
        self._alerts = names.ALERTS.publisher(node)
        self._requests = names.BELT_REQUEST.publisher(node) if allocator.control else None
        self._known = None if lockstep else KnownObjects(node, allocator.line)
        max_rate = math.inf if lockstep else MAX_MESSAGE_RATE
        self._objects = Input(node, names.OBJECTS, self._on_objects, max_rate)
        self._belt = Input(node, names.BELT, self._on_belt, max_rate)
        self._robots = Input(node, names.ROBOT_STATES, self._on_robots, max_rate)
        self._inputs = (self._objects, self._belt, self._robots)
        self._permit = (
            Input(node, names.PERMIT, self._on_permit, max_rate) if require_permit else None
        )
        self._permitted_until = -math.inf if require_permit else math.inf
        self._timer = None if lockstep else node_timer(node, allocator.line.step, self._on_timer)
        self._arrived: dict[float, set[Input]] = {}
        self._last_orders = msg.AssignmentArray()
        self._last_step = -math.inf
        self._last_timer = math.inf
        self._catching_up = False
        self._overruns = Incidents(node)
        self._uncaught = Incidents(node)
        self._condition = ""

    def destroy(self) -> None:
        """Remove the topics and the timer from the node."""
        outputs = (self._assignments, self._environment, self._alerts, self._requests)
        for publisher in filter(None, (*outputs, self._known and self._known.publisher)):
            self._node.destroy_publisher(publisher)
        for source in filter(None, (*self._inputs, self._permit)):
            self._node.destroy_subscription(source.subscription)
        if self._timer:
            self._node.destroy_timer(self._timer)

    def statuses(self) -> list[DiagnosticStatus]:
        """Say how allocation, each arm and each input are doing."""
        allocator = self.allocator
        level, message = OK, "assigning"
        if not self.active:
            level, message = WARN, "not active"
        elif allocator.hold:
            level, message = ERROR if allocator.hold is Hold.BELT_STALE else WARN, self._why_held()
        elif trouble := next((t for t in (self._uncaught, self._overruns) if t.is_recent), None):
            level, message = WARN, trouble.last
        counts = {
            "steps": self._last_orders.sequence,
            "overruns": self._overruns.count,
            "alerts": self._uncaught.count,
            "illegal_choices": allocator.illegal_choices,
        }
        outages = allocator.outages()
        return [
            status(level, "allocation", message, counts),
            *(
                status(
                    ERROR if arm.name in outages else OK,
                    f"arm {arm.name}",
                    outages.get(arm.name, "ok"),
                    hardware=arm.name,
                )
                for arm in allocator.line.arms
            ),
            *(source.status() for source in (*self._inputs, self._permit) if source),
            *line_statuses(allocator),
        ]

    def _why_held(self) -> str:
        hold = self.allocator.hold
        if hold is Hold.PAUSED and self.active and not self.paused:
            return "no run permit"
        return hold.value if hold else ""

    def _on_permit(self, message: Bool) -> None:
        self._permitted_until = time.monotonic() + PERMIT_SECONDS if message.data else -math.inf

    def _on_objects(self, message: msg.ForeignObjectArray) -> None:
        valid = []
        for item in message.objects:
            with self._objects.tolerating():
                self.allocator.see(convert.object_from_msg(item))
                valid.append(item)
        coal = []
        for lump in message.coal:
            with self._objects.tolerating():
                self.allocator.see_coal(convert.coal_from_msg(lump))
                coal.append(lump)
        for object_id in message.retracted:
            self.allocator.retract(object_id)
        if self._known:
            self._known.hear(valid, message.retracted, coal)
        self._on_arrival(self._objects, seconds_of(message.header.stamp))

    def _on_belt(self, message: msg.BeltState) -> None:
        belt = convert.belt_from_msg(message)
        self.allocator.follow(belt)
        if self._known:
            self._known.follow(belt)
        self._on_arrival(self._belt, belt.time)

    def _on_robots(self, message: msg.RobotStateArray) -> None:
        stamp = stamp_of(message)
        for robot in message.robots:
            with self._robots.tolerating():
                self.allocator.hear(convert.arm_from_msg(robot, stamp))
        self._on_arrival(self._robots, stamp)

    def _on_arrival(self, source: Input, stamp: float) -> None:
        if self._timer or not self.active:
            return
        if len(self._arrived) > _MAX_OPEN_STEPS:
            self._arrived.clear()
        arrived = self._arrived.setdefault(stamp, set())
        arrived.add(source)
        if len(arrived) < len(self._inputs):
            return
        self._arrived = {later: got for later, got in self._arrived.items() if later > stamp}
        if stamp == self._last_step:  # The simulator asks again: it missed the answer
            self._send_orders()
        else:
            self._step(stamp)

    def _on_timer(self) -> None:
        now, started, line = now_of(self._node), time.perf_counter(), self.allocator.line
        # After a stall the arms' states are still in our queue, and every arm would seem silent.
        stalled = now - self._last_timer > max(line.timeouts.arm / 2, 2 * line.step)
        self._last_timer = now
        if stalled and not self._catching_up:
            self._catching_up = True
            return
        self._catching_up = False
        self._step(now, lambda: now_of(self._node) - now)
        spent = time.perf_counter() - started
        budget = min(line.step, line.command_latency / 2 or line.step)
        if spent > budget:
            self._overruns.note(f"overrun: a step took {spent * 1e3:.0f} of {budget * 1e3:.0f} ms")

    def _step(self, now: float, time_spent: Callable[[], float] = float) -> None:
        """Step even while inactive, or the objects that leave the line would pile up."""
        permitted = time.monotonic() <= self._permitted_until
        self.allocator.paused = self.paused or not (self.active and permitted)
        orders = self.allocator.step(now, time_spent)
        if self.active:
            self._publish(now, orders)

    def _publish(self, now: float, orders: Orders) -> None:
        self._last_step = now
        self._last_orders = convert.orders_to_msg(orders, now, self._last_orders.sequence + 1)
        self._send_orders()
        for alert in orders.alerts:
            self._alerts.publish(convert.alert_to_msg(alert))
            self._uncaught.note(f"uncaught {alert.object.kind} {alert.object.id}: {alert.reason}")
        if self._environment.get_subscription_count() and (state := self.allocator.state()):
            self._environment.publish(convert.state_to_msg(state, self.allocator.policy.k1))
        self._log_condition()

    def _send_orders(self) -> None:
        self._assignments.publish(self._last_orders)
        control = self.allocator.control
        if self._requests and control and control.request:
            self._requests.publish(convert.request_to_msg(control.request, self._last_step))

    def _log_condition(self) -> None:
        """Log when assigning stops or resumes, and when an arm drops out or returns."""
        hold, outages = self.allocator.hold, self.allocator.outages()
        condition = f"holding: {self._why_held()}" if hold else "assigning"
        if hold is not Hold.STARTING:
            condition += "".join(f"; {name} is out ({why})" for name, why in outages.items())
        if (control := self.allocator.control) and (request := control.request) and request.reason:
            condition += f"; belt asked for {request.speed:g} m/s ({request.reason})"
        if condition != self._condition:
            self._condition = condition
            self._node.get_logger().info(condition)
