"""Plays a synthetic camera and belt encoder on the node's clock, in place of the hardware."""

import sys
from dataclasses import dataclass
from typing import Any

from cfosr_interfaces import msg
from rclpy.node import Node
from sensor_msgs.msg import JointState

from cfosr_allocator.model.belt_control import BeltControl
from cfosr_allocator.model.objects import FEATURE, KIND_CODES
from cfosr_allocator.ros import convert, names
from cfosr_allocator.ros.belt_node import ENCODER
from cfosr_allocator.ros.clocks import node_timer, now_of
from cfosr_allocator.ros.diagnostics import Input
from cfosr_allocator.ros.parameters import declare, line_from, parameter
from cfosr_allocator.ros.runner import run_node
from cfosr_allocator.sensing.camera.frames import Frame
from cfosr_allocator.support.settings import Range, Settings
from cfosr_sim.load import load_flow
from cfosr_sim.simulation.disturb import CameraFaults
from cfosr_sim.simulation.disturb.belt import counted, disturbed_belt
from cfosr_sim.simulation.disturb.camera import NoisyCamera
from cfosr_sim.simulation.disturb.disturbance_file import DISTURB_HELP, read_disturbances
from cfosr_sim.simulation.drive import DrivenBelt
from cfosr_sim.simulation.ground_truth import GroundTruth

_PERIOD = 0.02  # [s]
_LEAD_IN = 2.0  # [s] Before the first object comes into view
_LONGEST_STALL = 5.0  # [s] A clock that leaps further has been set


@dataclass(frozen=True)
class Parameters(Settings):
    """The feeder's parameters."""

    line: str = parameter("", "Path of the line file")
    flow: str = parameter("", "Path of a flow file; empty for two synthetic minutes")
    seed: int = parameter(0, "Seed of all that is random", Range(0, 2**32 - 1))
    disturb: str = parameter("camera", f"Of the camera and the belt, {DISTURB_HELP}")
    drive_topic: str = parameter("belt_request", "The speed requests that the belt obeys")


class FeederNode(Node):
    """Starts once both of its topics have a listener. After the flow, the belt runs on empty."""

    def __init__(self, **options: Any) -> None:
        super().__init__("feeder", **options)
        settings = declare(self, Parameters)
        line, seed = line_from(settings.line), settings.seed
        flow, faults = load_flow(settings.flow, line, seed), read_disturbances(settings.disturb)
        for warning in flow.warnings:
            self.get_logger().warning(f"{settings.flow}: {warning}")
        truth = GroundTruth(line, flow.placed_on(line), flow.coal_on(line))
        self._belt_faults = faults.belt
        free = disturbed_belt(flow.belt_on(line), line.belt.speed, faults.belt, seed, truth.span)
        self._flow_time = free.time_at(truth.span[0]) - _LEAD_IN
        drive = line.belt_control or BeltControl()
        self._belt = DrivenBelt(free, drive, line.belt.speed, self._flow_time)
        if not (faults.belt and faults.belt.ignores_requests):
            Input(self, names.BELT_REQUEST.renamed(settings.drive_topic), self._on_request)
        self._camera = NoisyCamera(line, self._belt, truth, faults.camera or CameraFaults(), seed)
        # Reliable, so that any listener matches: rosbag2 and `ros2 topic echo` too.
        self._detections = names.DETECTIONS._replace(qos=names.RELIABLE).publisher(self)
        self._encoder = ENCODER._replace(qos=names.RELIABLE).publisher(self)
        self._clock_ahead: float | None = None
        node_timer(self, _PERIOD, self._on_timer)

    def _on_timer(self) -> None:
        now = now_of(self)
        if self._clock_ahead is None and not self._is_heard():
            return
        ahead = self._clock_ahead
        if ahead is None or not 0 <= now - ahead - self._flow_time <= _LONGEST_STALL:
            ahead = self._clock_ahead = now - self._flow_time
        self._flow_time = now - ahead
        self._belt.advance(self._flow_time)
        travel = counted(self._belt.at(self._flow_time).travel, self._belt_faults)
        self._encoder.publish(
            JointState(header=convert.header(now), name=["belt"], position=[float(travel)])
        )
        for frame in self._camera.deliver(self._flow_time):
            self._detections.publish(frame_to_msg(frame._replace(time=frame.time + ahead)))

    def _on_request(self, message: msg.BeltRequest) -> None:
        self._belt.request(self._flow_time, convert.request_from_msg(message).speed)

    def _is_heard(self) -> bool:
        return all(topic.get_subscription_count() for topic in (self._detections, self._encoder))


def frame_to_msg(frame: Frame) -> msg.DetectionArray:
    """Convert a frame. Its ids are places in the frame, so they change as a real camera's do."""
    detections = [
        msg.Detection(
            id=str(place),
            kind=KIND_CODES[seen.kind] if seen.kind else msg.Detection.KIND_COAL,
            x=float(seen.x),
            y=float(seen.y),
            yaw=float(seen.yaw),
            box_length=float(seen.length),
            box_width=float(seen.width),
            box_height=float(seen.height),
            score=float(seen.score),
            **({FEATURE[seen.kind]: float(seen.size)} if seen.kind else {}),
        )
        for place, seen in enumerate(frame.sightings)
    ]
    return msg.DetectionArray(header=convert.header(frame.time), detections=detections)


def main() -> int:
    """Run the node."""
    return run_node(FeederNode)


if __name__ == "__main__":
    sys.exit(main())
