"""Grippers: the two actions of ros2_control, and a plain service for all others."""

from typing import Any, NamedTuple

from cfosr_interfaces.srv import OpenTo
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import SetBool

from cfosr_arms.back_ends.answer import PENDING, SUCCEEDED, Answer
from cfosr_arms.ros.calls import ActionCall, optional_type

_AJAR = 0.05  # Of their stroke: fingers that stall this close to open are open, and hold nothing


class ServiceGripper:
    """``SetBool``: true closes and succeeds if an object is held; false opens.

    A gripper that takes a width also serves ``OpenTo``, under the name ``width_name``.
    """

    def __init__(self, node: Node, name: str, width_name: str = "") -> None:
        self._clients = {SetBool: node.create_client(SetBool, name)}
        self._names = {SetBool: node.resolve_service_name(name)}
        if width_name:
            self._clients[OpenTo] = node.create_client(OpenTo, width_name)
            self._names[OpenTo] = node.resolve_service_name(width_name)
        self._asked = SetBool
        self._call: Future | None = None

    def absence(self) -> str:
        """See Gripper."""
        for service, client in self._clients.items():
            if not client.service_is_ready():
                need = ", which least_opening needs" if service is OpenTo else ""
                return f"nothing serves {self._names[service]}{need}"
        return ""

    def command(self, *, close: bool) -> None:
        """See Gripper."""
        self._ask(SetBool, SetBool.Request(data=close))

    def open_to(self, gap: float) -> None:
        """See TakesWidth."""
        self._ask(OpenTo, OpenTo.Request(gap=gap))

    def answer(self) -> Answer:
        """See Gripper."""
        if self._call is None or not self._call.done():
            return PENDING
        response = self._call.result()
        if response.success:
            return SUCCEEDED
        return Answer.failure(f"{self._names[self._asked]}: {response.message or 'failed'}")

    def _ask(self, service: Any, request: Any) -> None:
        if self._call and not self._call.done():
            self._clients[self._asked].remove_pending_request(self._call)
        self._asked = service
        self._call = self._clients[service].call_async(request)


class Fingers(NamedTuple):
    """What to ask of a finger gripper. The driver node's parameters describe the fields.

    ``opening`` [m] is the gap between the fingers at ``open``. It is 0 at ``closed``.
    """

    joint: str
    open: float
    closed: float
    effort: float
    stalls: bool
    opening: float = 1.0


class ActionGripper(ActionCall):
    """``GripperCommand``, or with ``parallel`` its successor ``ParallelGripperCommand``."""

    def __init__(self, node: Node, name: str, fingers: Fingers, *, parallel: bool) -> None:
        self._action = optional_type(
            "control_msgs.action", "ParallelGripperCommand" if parallel else "GripperCommand"
        )
        self._fingers = fingers
        self._parallel = parallel
        self._closing = False
        self._opened_to = fingers.open
        super().__init__(node, self._action, name, self._judge_grip)

    def command(self, *, close: bool) -> None:
        """See Gripper."""
        self._move(self._fingers.closed if close else self._fingers.open, closing=close)

    def open_to(self, gap: float) -> None:
        """See TakesWidth."""
        fingers = self._fingers
        position = fingers.closed + (fingers.open - fingers.closed) * gap / fingers.opening
        self._move(position, closing=False)

    def _move(self, position: float, *, closing: bool) -> None:
        self._closing = closing
        if not closing:
            self._opened_to = position
        fingers, goal = self._fingers, self._action.Goal()
        if self._parallel:
            goal.command.name, goal.command.position = [fingers.joint], [position]
            goal.command.effort = [fingers.effort] if fingers.effort else []
        else:
            goal.command.position, goal.command.max_effort = position, fingers.effort
        self.send_goal(goal)

    def _judge_grip(self, response: Any) -> Answer:
        # Without allow_stalling a stall aborts the goal, so the goal's status is no guide.
        result, fingers = response.result, self._fingers
        reported = result.state.position[:1] if self._parallel else [result.position]
        slack = _AJAR * abs(self._opened_to - fingers.closed)
        stalled_open = result.stalled and any(abs(at - self._opened_to) <= slack for at in reported)
        if not self._closing:
            opened = result.reached_goal or stalled_open
            return SUCCEEDED if opened else Answer.failure("the fingers did not open")
        if stalled_open:
            return Answer.failure(
                "the fingers stalled before they moved: raise the controller's stall_timeout"
            )
        if result.stalled or (result.reached_goal and not fingers.stalls):
            return SUCCEEDED
        return Answer.failure(
            "the fingers closed on nothing" if result.reached_goal else "the fingers gave up"
        )
