"""Serves a gripper controller's action as the services that a driver calls by default."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cfosr_interfaces.srv import OpenTo
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import SetBool

from cfosr_allocator.ros.clocks import wall_timer
from cfosr_allocator.ros.parameters import declare
from cfosr_allocator.ros.runner import run_node
from cfosr_arms.back_ends.answer import Answer
from cfosr_arms.back_ends.interfaces import TakesWidth
from cfosr_arms.ros.connect import connect_gripper
from cfosr_arms.ros.parameters import DriverParameters

_SERVICE = "gripper/close"
_WIDTH_SERVICE = "gripper/open_to"
_LOOK = 0.5  # [s] Between two looks for the action
_POLL = 0.01  # [s] Between two looks for its answer


class GripperServiceNode(Node):
    """Runs in the arm's namespace, with a driver's ``gripper`` and ``finger_*`` parameters.

    It serves ``gripper/close``. If ``line`` and ``arm`` name an arm with jaws, whose opening it
    then knows, it serves ``gripper/open_to`` too. The services appear once the action has, so that
    a driver is not ready too early. They do not appear if another node serves the first by then.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("gripper_service", **options)
        settings = replace(declare(self, DriverParameters), hardware=self.get_namespace())
        arm = settings.read()[1] if settings.line and settings.arm else None
        self._opening = arm.gripper.opening if arm and arm.gripper else 0.0
        self._gripper = connect_gripper(self, settings, arm)
        self._waiting: Future | None = None
        self._other = self.create_client(SetBool, _SERVICE)
        self._look = wall_timer(self, _LOOK, self._on_look)
        self._poll = wall_timer(self, _POLL, self._on_poll)
        self._poll.cancel()

    def _on_look(self) -> None:
        if self._other.service_is_ready():
            self._look.cancel()
            self.get_logger().info(f"another node serves {_SERVICE}, so this one does not")
        elif not self._gripper.absence():
            self._look.cancel()
            group = ReentrantCallbackGroup()  # A command may overtake the one before
            self.create_service(SetBool, _SERVICE, self._on_close, callback_group=group)
            if self._opening and isinstance(self._gripper, TakesWidth):
                self.create_service(OpenTo, _WIDTH_SERVICE, self._on_open_to, callback_group=group)

    async def _on_close(self, request: Any, response: Any) -> Any:
        return await self._perform(lambda: self._gripper.command(close=request.data), response)

    async def _on_open_to(self, request: Any, response: Any) -> Any:
        gripper = self._gripper
        assert isinstance(gripper, TakesWidth)
        if not 0 <= request.gap <= self._opening:
            response.message = f"the gap must be 0 to {self._opening:g} m, not {request.gap:g} m"
            return response
        return await self._perform(lambda: gripper.open_to(request.gap), response)

    async def _perform(self, command: Callable[[], None], response: Any) -> Any:
        if absence := self._gripper.absence():
            response.message = absence
            return response
        self._reply(Answer.failure("a newer command has replaced it"))
        command()
        self._waiting = Future(executor=self.executor)
        self._poll.reset()
        answer = await self._waiting
        response.success, response.message = answer.succeeded, answer.cause
        return response

    def _on_poll(self) -> None:
        if not (answer := self._gripper.answer()).pending:
            self._poll.cancel()
            self._reply(answer)

    def _reply(self, answer: Answer) -> None:
        if self._waiting and not self._waiting.done():
            self._waiting.set_result(answer)


def main() -> int:
    """Run the node."""
    return run_node(GripperServiceNode, awaits=True)


if __name__ == "__main__":
    sys.exit(main())
