"""The connection to a move_group: calls with a deadline, a heartbeat, and its planning scene."""

import math
import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import Point, Pose
from moveit_msgs.msg import CollisionObject, PlanningSceneComponents
from moveit_msgs.srv import ApplyPlanningScene, GetPlanningScene
from rclpy.node import Node
from rclpy.task import Future
from shape_msgs.msg import SolidPrimitive

from cfosr_allocator import Line
from cfosr_allocator.ros.clocks import wall_timer
from cfosr_arms.motion.axis import UnreachableError

BELT_ID = "cfosr_belt"
"""The belt's name in the planning scene."""

LOAD_ID = "cfosr_load"
"""The name of all that lies on the belt, as one box."""

_BELT_BEYOND, _BELT_DEPTH = 2.0, 0.2  # [m]
_BEAT = 0.25  # [s]
_SILENCE = 0.8  # [s] On top of the planning time, before a move_group counts as dead
_CALL_SECONDS = 2.0  # On top of the planning time, before a call counts as lost


class Box(NamedTuple):
    """A box along the axes of a frame, by its lowest and its highest corner [m]."""

    frame: str
    low: tuple[float, float, float]
    high: tuple[float, float, float]

    def covered_to(self, top: float) -> "Box":
        """Return the box that stands on this one, and reaches up to z = ``top``."""
        return Box(self.frame, (*self.low[:2], self.high[2]), (*self.high[:2], top))


def belt_box(frame: str, line: Line) -> Box:
    """Return the belt as a box whose top is its surface, from the camera to past the last zone."""
    first = min(line.belt.detect_at, line.start - _BELT_BEYOND)
    return Box(frame, (first, 0.0, -_BELT_DEPTH), (line.end + _BELT_BEYOND, line.belt.width, 0.0))


class MoveGroupLink:
    """Knows whether a move_group is alive.

    DDS takes up to 20 s to notice a process that has crashed. So the link keeps asking for the
    names in the planning scene, and puts the belt back when a new move_group lacks it. Silence is
    counted in beats of our own timer: a driver that was held up does not blame the move_group.
    """

    def __init__(
        self, node: Node, namespace: str, planning_time: float, belt: Box | None, *, is_solid: bool
    ) -> None:
        self._node = node
        self._namespace = namespace
        self._name = node.resolve_service_name(f"{namespace}/move_group")
        self._belt = belt
        self._call_seconds = planning_time + _CALL_SECONDS
        self._patience = math.ceil((planning_time + _SILENCE) / _BEAT)
        self._clients: list[Any] = []
        self._get = self.client(GetPlanningScene, "get_planning_scene")
        self._apply: Any = None
        if belt or is_solid:
            self._apply = self.client(ApplyPlanningScene, "apply_planning_scene")
        self._pending: list[tuple[Any, Future]] = []
        self._silent_beats = 0
        self._is_refused = False
        self._trouble = f"{self._name} has not answered yet"
        wall_timer(node, _BEAT, self._on_beat)

    def client(self, service: Any, name: str) -> Any:
        """Return a client for a service of the move_group, without which it counts as absent."""
        self._clients.append(self._node.create_client(service, f"{self._namespace}/{name}"))
        return self._clients[-1]

    def absence(self) -> str:
        """Return why the move_group cannot be used, or ""."""
        return self._trouble

    def close(self) -> None:
        """Fail the calls that wait."""
        self._trouble = "the node is shutting down"

    def call(self, client: Any, request: Any) -> Any:
        """Wait for a response, or raise UnreachableError. Never call it from the executor."""
        answered, deadline = threading.Event(), time.monotonic() + self._call_seconds
        future = client.call_async(request)  # Humble's Client.call has no timeout
        future.add_done_callback(lambda _: answered.set())
        while not (future.done() or answered.wait(_BEAT)):
            if self._trouble or time.monotonic() > deadline:
                client.remove_pending_request(future)
                raise UnreachableError(self._trouble or f"{client.srv_name} did not answer")
        return future.result()

    def set_load(self, load: Box | None) -> None:
        """Put the belt's load into the scene, or take it out. It waits, as ``call`` does."""
        if load is None:
            gone = CollisionObject(id=LOAD_ID, operation=CollisionObject.REMOVE)
            self.call(self._apply, _change(gone))  # This fails if the load was not there
        elif not self.call(self._apply, _change(_obstacle(LOAD_ID, load))).success:
            raise UnreachableError(
                f"the belt's load is not in the planning scene: "
                f"{self._name} must know the frame '{load.frame}'"
            )

    def _on_beat(self) -> None:
        if missing := [client for client in self._clients if not client.service_is_ready()]:
            self._trouble = f"nothing serves {self._node.resolve_service_name(missing[0].srv_name)}"
            return
        self._silent_beats += 1
        if self._silent_beats > self._patience:
            self._trouble = f"{self._name} does not answer: it has crashed, or it hangs"
        request = GetPlanningScene.Request()
        request.components.components = PlanningSceneComponents.WORLD_OBJECT_NAMES
        self._ask(self._get, request).add_done_callback(self._on_scene)

    def _on_scene(self, future: Future) -> None:
        if future.result() is None:  # It was given up
            return
        self._silent_beats, self._trouble = 0, ""
        objects = future.result().scene.world.collision_objects
        if self._belt and all(item.id != BELT_ID for item in objects):
            advice = f": {self._name} must know the frame '{self._belt.frame}'"
            self._trouble = "the belt is not in the planning scene yet" + advice * self._is_refused
            request = _change(_obstacle(BELT_ID, self._belt))
            self._ask(self._apply, request).add_done_callback(self._on_applied)

    def _on_applied(self, future: Future) -> None:
        self._is_refused = future.result() is not None and not future.result().success

    def _ask(self, client: Any, request: Any) -> Future:
        """Call without waiting, and forget old calls, which a dead server never answers."""
        self._pending = [call for call in self._pending if not call[1].done()]
        if len(self._pending) > 2 * self._patience:
            old_client, old = self._pending.pop(0)
            old_client.remove_pending_request(old)
        self._pending.append((client, client.call_async(request)))
        return self._pending[-1][1]


def box_object(name: str, frame: str, centre: Pose, sides: Sequence[float]) -> CollisionObject:
    """Return a box [m] that is to be added to a scene, or replaces the one of that name."""
    shape = SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[float(side) for side in sides])
    box = CollisionObject(id=name, pose=centre, primitives=[shape], primitive_poses=[Pose()])
    box.header.frame_id = frame
    box.operation = CollisionObject.ADD
    return box


def _obstacle(name: str, box: Box) -> CollisionObject:
    x, y, z = np.mean([box.low, box.high], axis=0).tolist()
    centre = Pose(position=Point(x=x, y=y, z=z))
    return box_object(name, box.frame, centre, np.subtract(box.high, box.low).tolist())


def _change(item: CollisionObject) -> Any:
    request = ApplyPlanningScene.Request()
    request.scene.is_diff = request.scene.robot_state.is_diff = True
    request.scene.world.collision_objects = [item]
    return request
