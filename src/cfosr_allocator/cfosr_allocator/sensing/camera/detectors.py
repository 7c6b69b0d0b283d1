"""Turns any detector's messages into frames of sightings on the belt."""

import contextlib
import math
from typing import Any

from cfosr_allocator.model.camera import Camera
from cfosr_allocator.model.line import Line
from cfosr_allocator.sensing.camera.camera_rig import CameraRig
from cfosr_allocator.sensing.camera.depth_cameras import Bearings, SpatialBoxes
from cfosr_allocator.sensing.camera.detector_messages import Box, Capture, read_capture
from cfosr_allocator.sensing.camera.frames import Frame, Sighting
from cfosr_allocator.sensing.camera.lens import Lens
from cfosr_allocator.sensing.camera.mounting import Mounting
from cfosr_allocator.sensing.camera.placing import BoxPlacer, Label
from cfosr_allocator.sensing.camera.pose import IDENTITY, Pose
from cfosr_allocator.support.errors import InputError
from cfosr_allocator.support.timestamps import rounded

MAX_CAMERAS = 64

_MOST_FINDINGS = 20
_NO_DEPTH = 1e-4  # [m] A box with two sides under this was not measured


class FrameReader:
    """Reads the messages of any number of cameras. A camera is a topic and a frame_id.

    Attributes:
        rig: Give it the messages of TF and the CameraInfos.

    """

    def __init__(self, line: Line, rig: CameraRig | None = None) -> None:
        self.rig = rig or CameraRig()
        self._line = line
        self._cameras: dict[tuple[str, str], _CameraReader] = {}
        self._findings: dict[str, float] = {}
        self._shared_by: set[str] = set()
        self._time = -math.inf

    def read(self, message: Any, topic: str = "") -> Frame:
        """Return a message's frame. One that is of no use at all raises InputError."""
        return self.place(read_capture(message), topic)

    def time_of(self, capture: Capture, topic: str) -> float:
        """Return when a message's image was captured."""
        latency = self._camera(capture, topic).settings.latency
        return rounded(capture.stamp - latency) if latency else capture.stamp

    def is_ready(self, capture: Capture, topic: str) -> bool:
        """Say whether a message can be placed without more from TF or CameraInfo."""
        return not capture.boxes or self._camera(capture, topic).is_ready(capture.boxes[0])

    def place(self, capture: Capture, topic: str) -> Frame:
        """Return the frame for a message that has been read."""
        camera, self._time = self._camera(capture, topic), self.time_of(capture, topic)
        sightings, problems = camera.place(capture)
        if sightings and camera.uses_shared_settings:
            self._check_sharing(capture.frame)
        projection = camera.placer.projection
        label = f"{topic} {capture.frame}".strip()
        return Frame(
            self._time, sightings, problems, label, projection.view if projection else None
        )

    def findings(self, since: float = -math.inf) -> list[str]:
        """Return a sentence for each doubt about the boxes that were placed, from a time on."""
        return [sentence for sentence, time in self._findings.items() if time >= since]

    def _camera(self, capture: Capture, topic: str) -> "_CameraReader":
        source = topic, capture.frame
        if source not in self._cameras:
            if len(self._cameras) >= MAX_CAMERAS:
                raise InputError(f"frames come under more than {MAX_CAMERAS} different frame_ids")
            self.rig.add_camera(capture.frame)
            key = self._line.camera.source_named(capture.frame, topic)
            self._cameras[source] = _CameraReader(self, self._line, key, source)
        return self._cameras[source]

    def note(self, sentence: str) -> None:
        """Keep a doubt about the frame that is being placed."""
        if sentence in self._findings or len(self._findings) < _MOST_FINDINGS:
            self._findings[sentence] = self._time

    def _check_sharing(self, frame: str) -> None:
        self._shared_by.add(frame)
        if len(frames := sorted(self._shared_by - {"", self._line.camera.belt_frame})) > 1:
            self.note(
                f"the frames '{frames[0]}' and '{frames[1]}' are placed by the same pose or"
                " homography; give each camera its own under camera.sources"
            )


class _CameraReader:
    """Places one camera's boxes, each by the best of the measures that it has."""

    def __init__(
        self, reader: FrameReader, line: Line, key: str | None, source: tuple[str, str]
    ) -> None:
        self.settings: Camera = line.camera.of_source(key)
        self.uses_shared_settings = key is None and bool(
            self.settings.has_pose or self.settings.homography
        )
        self.placer = BoxPlacer(line, self.settings, reader.note)
        self.placer.projection = None
        self._note = reader.note
        self._is_solid = line.is_solid
        self._mounting = Mounting(line, self.settings, reader.rig, source, reader.note)
        self._spatial, self._bearings = SpatialBoxes(), Bearings()
        self._poses: dict[str, Pose] = {}  # Looked up once for each message
        self._projection_is_fresh = False

    def is_ready(self, box: Box | Sighting) -> bool:
        if not isinstance(box, Box):
            return self._mounting.knows("")
        if (box.pose or box.point) and self._mounting.knows(box.frame):
            return True
        return bool(box.pixels) and self._has_projection()

    def place(self, capture: Capture) -> tuple[list[Sighting], list[str]]:
        self._poses.clear()
        self._projection_is_fresh = False
        sightings, problems = [], list(capture.problems)
        for box in capture.boxes:
            try:
                if seen := self._box(box) if isinstance(box, Box) else self._own(box):
                    sightings.append(seen)
            except InputError as error:  # noqa: PERF203
                problems.append(str(error))
            except (ArithmeticError, ValueError):  # As math raises them for numbers such as 1e308
                problems.append("a detection has a value that is out of all range")
        return sightings, problems

    def _own(self, seen: Sighting) -> Sighting | None:
        if not 0 <= seen.length + seen.width + seen.score < math.inf:
            raise InputError("a detection's box or score is negative, or not finite")
        if 0 < seen.score < self.settings.min_score:
            return None
        point = (seen.x, seen.y, 0.0)
        if "" not in self._poses:
            self._poses[""] = self._mounting.pose_by_tf(point)
        if (pose := self._poses[""]) is not IDENTITY:
            x, y, _ = pose.move(point)
            ahead, left, _ = pose.turn((math.cos(seen.yaw), math.sin(seen.yaw), 0.0))
            seen = seen._replace(x=x, y=y, yaw=math.atan2(left, ahead))
        return self.placer.checked(seen if 0 < seen.score <= 1 else seen._replace(score=1.0))

    def _box(self, box: Box) -> Sighting | None:
        label = self._label(box)
        if label is None:
            return None
        if box.pixels and not self._prefers_metres(box):
            if not self._projection_is_fresh:
                self.placer.projection = self._mounting.projection()
                self._projection_is_fresh = True
            return self.placer.pixel_box(label, box.pixels)
        if box.pixels and box.point:
            measured = self._spatial.measure(box.pixels, box.point, self._lens)
            return measured and self._solid(label, box, Pose(measured[0]), measured[1])
        assert box.pose
        if self._bearings.is_bearing(box.pose):
            self._note(
                "each box's yaw is its bearing from the sensor, as ultralytics_ros gives it; it is"
                " left out, so the gripper does not turn with the object"
            )
            return self._solid(label, box, Pose(box.pose.origin), box.sides)
        return self._solid(label, box, box.pose, box.sides)

    def _label(self, box: Box) -> Label | None:
        """Return a box's label. Where arms must clear all bodies, an unknown class is one too."""
        try:
            return self.placer.label(box.score, *box.names)
        except InputError as error:
            if not self._is_solid or math.isnan(box.score):
                raise
            self._note(f"{error}; until then its boxes count as coal")
            return self.placer.label(box.score, "coal")

    def _prefers_metres(self, box: Box) -> bool:
        """Say whether a box that has pixels is better placed by its depth."""
        if not (box.pose or box.point):
            return False
        has_depth = box.point[2] > 0 if box.point else sorted(box.sides)[1] > _NO_DEPTH
        return (has_depth and self._mounting.knows(box.frame)) or not self._has_projection()

    def _lens(self) -> Lens | None:
        with contextlib.suppress(InputError):
            found = self._mounting.lens()
            return found[1] if found else None
        return None

    def _has_projection(self) -> bool:
        with contextlib.suppress(InputError):
            return bool(self._mounting.projection())
        return False

    def _solid(
        self, label: Label, box: Box, pose: Pose, sides: tuple[float, float, float]
    ) -> Sighting:
        if not pose.is_finite():
            raise InputError("a detection has a value that is not finite")
        if box.frame not in self._poses:
            self._poses[box.frame] = self._mounting.pose_of(box.frame, pose.origin)
        return self.placer.solid_box(label, self._poses[box.frame].then(pose), sides)
