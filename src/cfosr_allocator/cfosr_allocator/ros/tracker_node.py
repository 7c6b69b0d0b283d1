"""Turns the cameras' detections into one object per real one, and into the coal around them."""

import math
import sys
import time
import uuid
from dataclasses import dataclass
from typing import Any

from cfosr_interfaces import msg
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node

from cfosr_allocator import BeltState, Body, ForeignObject, InputError
from cfosr_allocator.model.belt_state import STANDSTILL
from cfosr_allocator.ros import convert, names
from cfosr_allocator.ros.camera_inputs import DetectorInput, RigInputs, message_class
from cfosr_allocator.ros.clocks import now_of, wall_timer
from cfosr_allocator.ros.diagnostics import OK, WARN, Incidents, Input, publish_diagnostics, status
from cfosr_allocator.ros.object_publisher import ObjectPublisher
from cfosr_allocator.ros.parameters import declare, line_from, parameter
from cfosr_allocator.ros.runner import run_node
from cfosr_allocator.sensing.camera.detector_messages import MESSAGE_TYPES, OWN_TYPE, read_capture
from cfosr_allocator.sensing.camera.latency import time_in_hand
from cfosr_allocator.sensing.camera.pipeline import LONGEST_WAIT, CameraPipeline
from cfosr_allocator.support.errors import suggest
from cfosr_allocator.support.settings import SettingError, Settings
from cfosr_allocator.support.timestamps import seconds_of

_MESSAGES = {"cfosr": OWN_TYPE, "vision_msgs": "vision_msgs/msg/Detection3DArray"}
_MESSAGES |= {name: name for name in MESSAGE_TYPES}
_QUIET_SECONDS = 0.2  # Without news, the tracker still speaks this often
_FINDING_SECONDS = 10.0  # How long a finding stays in the diagnostics
_DISCOVERY_SECONDS = 2.0  # For a new process to find the allocator
_MOST_LOGGED = 100  # Findings


@dataclass(frozen=True)
class Parameters(Settings):
    """The tracker's parameters. The cameras themselves are described in the line file."""

    line: str = parameter("", "Path of the line file")
    detections: str = parameter(
        "cfosr",
        "The message to expect until a publisher shows its own: cfosr (DetectionArray), vision_msgs"
        " (Detection3DArray), or a full name such as vision_msgs/msg/Detection2DArray",
    )
    topic: str = parameter("", "The cameras' topics, with commas between; empty for detections")
    camera_info: str = parameter("", "The CameraInfo topics, with commas between; empty for all")

    def _check(self) -> None:
        if self.detections not in _MESSAGES:
            cause = f"unknown message '{self.detections}'; {suggest(self.detections, _MESSAGES)}"
            raise SettingError(("detections",), cause)


class TrackerNode(Node):
    """Turns `detections` and `belt` into `objects`."""

    def __init__(self, *, discovery: float = 0.0, **options: Any) -> None:
        """Frames wait up to ``discovery`` seconds for the objects of an earlier tracker."""
        super().__init__("tracker", **options)
        settings = declare(self, Parameters)
        line = self._line = line_from(settings.line)
        # Arms remember the ids that they removed, so a restarted tracker must not repeat one.
        self._prefix = f"{uuid.uuid4().hex[:8]}-"
        self._pipeline = CameraPipeline(line, self._skip, self._prefix)
        self._tracker = self._pipeline.tracker
        self._objects = ObjectPublisher(self, line)
        self._inherited: list[ForeignObject] = []
        self._inherited_coal: list[Body] = []
        self._inherited_at = self._published_at = self._captured = -math.inf
        self._belt_heard_at = time.monotonic()
        self._discovered_by = self._belt_heard_at + discovery
        self._pipeline.on_hold = discovery > 0
        self._latency = math.nan
        self._reported = self._retracted = 0
        self._logged: set[str] = set()
        self._late = Incidents(self)
        self._jumps = Incidents(self)
        cameras = [DetectorInput(self, topic, self._on_detections) for topic in _topics(settings)]
        self._cameras = {camera.input.name: camera for camera in cameras}
        self._rig = RigInputs(self, self._pipeline, _names(settings.camera_info, "camera_info"))
        self._belt = Input(self, names.BELT, self._on_belt)
        self._known = Input(self, names.KNOWN_OBJECTS, self._on_known_objects)
        wall_timer(self, 0.5, self._stop_waiting)
        publish_diagnostics(self, self._statuses)

    def _on_belt(self, message: msg.BeltState) -> None:
        belt = convert.belt_from_msg(message)
        self._belt_heard_at = time.monotonic()
        before = len(self._tracker.objects())
        if self._pipeline.follow(belt):
            kept = self._tracker.objects()
            self._jumps.note(f"the belt's travel jumped; kept {len(kept)} of {before} objects")
            self._objects.forget()
            self._inherited = []
            self._inherited_coal = []
            self._publish(everything=True)
        else:
            self._adopt()
            self._publish()

    def _on_detections(self, message: Any, topic: str) -> None:
        self._captured = self._pipeline.take(read_capture(message), topic)
        self._latency = now_of(self) - self._captured
        self._publish()

    def _on_known_objects(self, message: msg.ForeignObjectArray) -> None:
        """Take back, from the allocator, the bodies that an earlier tracker reported."""
        if self._known.received > 1:  # Later messages only echo this tracker
            return
        self._inherited_at = seconds_of(message.header.stamp)
        for entry in message.objects:
            if not entry.id.startswith(self._prefix):
                with self._known.tolerating():
                    item = convert.object_from_msg(entry)
                    item.check(self._line.belt.width)
                    self._inherited.append(item)
        for entry in message.coal:
            if not entry.id.startswith(self._prefix):
                with self._known.tolerating():
                    lump = convert.coal_from_msg(entry)
                    lump.check(self._line.belt.width)
                    self._inherited_coal.append(lump)
        self._adopt()

    def _adopt(self) -> None:
        """Hand the inherited bodies to the tracker, once it has a belt state."""
        if belt := self._tracker.belt:
            inherited, self._inherited = self._inherited, []
            coal, self._inherited_coal = self._inherited_coal, []
            if (inherited or coal) and self._inherited_at >= belt.known_since:
                self._tracker.adopt(inherited, coal)
                self._publish(everything=True)
            if self._known.received:
                self._pipeline.on_hold = False

    def _stop_waiting(self) -> None:
        now = time.monotonic()
        if now >= self._discovered_by:
            self._pipeline.on_hold = False
        if now - self._belt_heard_at > LONGEST_WAIT:
            self._pipeline.flush()
            self._publish()

    def _skip(self, topic: str, cause: str, _what: str) -> None:
        self._cameras[topic].input.malformed.note(f"ignored on {topic}: {cause}")

    def _publish(self, *, everything: bool = False) -> None:
        belt = self._tracker.belt
        if belt is None:
            return
        news, retracted = self._pipeline.take_changes()
        coal, retracted_coal = self._tracker.take_coal_changes()
        self._retracted += len(retracted)
        retracted += retracted_coal
        objects = news
        if everything:
            objects = self._tracker.objects()
            coal = self._tracker.coal()
        if objects or coal or retracted or abs(belt.time - self._published_at) >= _QUIET_SECONDS:
            self._published_at = belt.time
            self._objects.publish(belt, objects, coal=coal, retracted=retracted)
        reported, self._reported = self._reported, self._tracker.reported
        if news and self._reported > reported and belt.speed >= STANDSTILL:
            self._check_latency(belt, max(item.travel for item in news))

    def _check_latency(self, belt: BeltState, travel: float) -> None:
        x = belt.travel - travel
        if (spare := time_in_hand(self._line, x, belt.speed)) < 0:
            self._late.note(
                f"an object became known at x = {x:.2f} m, {-spare:.2f} s too late for an arm to "
                f"use its whole zone; frames take {self._latency:.2f} s: speed up recognition, or "
                "move the camera upstream"
            )

    def _statuses(self) -> list[DiagnosticStatus]:
        troubles = self._pipeline.findings(self._captured - _FINDING_SECONDS)
        for finding in troubles:
            if finding not in self._logged and len(self._logged) < _MOST_LOGGED:
                self._logged.add(finding)
                self.get_logger().warning(finding)
        incidents = (self._jumps, self._late, self._rig.malformed)
        troubles += [incident.last for incident in incidents if incident.is_recent]
        counts = {
            "objects": self._tracker.reported,
            "retracted": self._retracted,
            "late": self._late.count,
            "latency_s": round(self._latency, 3),
        }
        tracking = status(WARN if troubles else OK, "tracking", ". ".join(troubles) or "ok", counts)
        return [tracking, *(c.status() for c in self._cameras.values()), self._belt.status()]


def _names(text: str, parameter_name: str) -> list[str]:
    listed = list(dict.fromkeys(filter(None, map(str.strip, text.split(",")))))
    for name in listed:
        try:
            names.DETECTIONS.renamed(name)
        except InputError:  # noqa: PERF203
            cause = f"parameter {parameter_name}: '{name}' cannot be a topic's name"
            raise InputError(cause) from None
    return listed


def _topics(settings: Parameters) -> list[names.Topic]:
    try:
        topic = names.DETECTIONS._replace(type=message_class(_MESSAGES[settings.detections]))
    except InputError as error:
        raise InputError(f"parameter detections: {error}") from None
    return [topic.renamed(name) for name in _names(settings.topic, "topic")] or [topic]


def main() -> int:
    """Run the node."""
    return run_node(lambda: TrackerNode(discovery=_DISCOVERY_SECONDS))


if __name__ == "__main__":
    sys.exit(main())
