"""Reads the boxes out of each detector's message, as they stand.

Messages are read by their field names alone, so those of rclpy and of a rosbag both serve, and no
detector's package is imported.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cfosr_allocator.model.camera import Vector
from cfosr_allocator.model.objects import FEATURE, kind_coded
from cfosr_allocator.sensing.camera.frames import Sighting
from cfosr_allocator.sensing.camera.placing import LONGEST, PixelBox
from cfosr_allocator.sensing.camera.pose import Pose
from cfosr_allocator.support.errors import InputError
from cfosr_allocator.support.timestamps import seconds_of, stamp_of

OWN_TYPE = "cfosr_interfaces/msg/DetectionArray"
YOLO_TYPE = "yolo_msgs/msg/DetectionArray"
MESSAGE_TYPES = (
    OWN_TYPE,
    "vision_msgs/msg/Detection3DArray",
    "vision_msgs/msg/Detection2DArray",
    YOLO_TYPE,
    "yolov8_msgs/msg/DetectionArray",  # Its earlier name
    "depthai_ros_msgs/msg/SpatialDetectionArray",
    "ultralytics_ros/msg/YoloResult",
)
"""The messages that can be read."""

MAX_DETECTIONS = 500
"""The most detections that one frame may hold."""

_KIND_COAL = 255  # Of Detection.msg


class Box(NamedTuple):
    """One detection of another package's detector, with whichever measures it has.

    Attributes:
        names: Its class, by label or number or both.
        score: The detector's confidence.
        pixels: Its box in the image.
        pose: The pose of its box in metres, in ``frame``.
        sides: [m] That box's sides.
        point: [m] Where a depth camera saw the middle of the pixel box, in ``frame``.
        frame: Its own frame_id; empty if it has only that of the message.

    """

    names: tuple[str, ...]
    score: float
    pixels: PixelBox | None = None
    pose: Pose | None = None
    sides: Vector = (0.0, 0.0, 0.0)
    point: Vector | None = None
    frame: str = ""


class Capture(NamedTuple):
    """One message. Our own detections are sightings already; the others are boxes."""

    stamp: float
    frame: str
    boxes: Sequence[Box | Sighting]
    problems: Sequence[str]


def frame_name(frame_id: str) -> str:
    """Return a frame_id as TF compares it: ROS 1 wrote a slash in front."""
    return frame_id.strip().lstrip("/")


def read_capture(message: Any) -> Capture:
    """Read a message. One that is of no use at all raises InputError."""
    try:
        detections = getattr(message.detections, "detections", message.detections)
        if len(detections) > MAX_DETECTIONS:
            raise InputError(f"a frame has {len(detections)} detections, over {MAX_DETECTIONS}")
        # Some detectors fill in the header of each detection, and not that of the array.
        inner = detections[0] if len(detections) and hasattr(detections[0], "header") else message
        stamp = stamp_of(message if seconds_of(message.header.stamp) else inner)
        frame = frame_name(message.header.frame_id or inner.header.frame_id)
        boxes, problems = [], []
        for detection in detections:
            try:
                boxes.append(_read(detection))
            except InputError as error:  # noqa: PERF203
                problems.append(str(error))
    except AttributeError as error:
        raise InputError(
            f"the message has no field '{error.name}'; this version of vision_msgs, or of the"
            " detector's own messages, is unknown"
        ) from None
    return Capture(stamp, frame, boxes, problems)


def _read(detection: Any) -> Box | Sighting:
    if hasattr(detection, "kind"):
        return _own(detection)
    return _yolo(detection) if hasattr(detection, "class_name") else _vision(detection)


def _own(detection: Any) -> Sighting:
    kind = None if detection.kind == _KIND_COAL else kind_coded(detection.kind)
    size = getattr(detection, FEATURE[kind]) if kind else detection.box_length
    place = detection.x, detection.y, detection.yaw
    box = detection.box_length, detection.box_width
    height = getattr(detection, "box_height", 0.0)  # Earlier releases had none
    return Sighting(kind, *place, size, *box, detection.score, height=height)


def _yolo(detection: Any) -> Box:
    """Read yolo_ros. Its node for depth adds a box in metres, with a frame of its own."""
    names = tuple(filter(None, (detection.class_name, str(detection.class_id))))
    pixels = _pixels(detection.bbox) if hasattr(detection, "bbox") else None
    box = Box(names, detection.score, pixels if pixels and any(pixels) else None)
    solid = getattr(detection, "bbox3d", None)
    if solid is None or (box.pixels and not any(_xyz(solid.size))):
        return box
    pose = Pose.from_message(solid.center.position, solid.center.orientation)
    return box._replace(pose=pose, sides=_xyz(solid.size), frame=frame_name(solid.frame_id))


def _vision(detection: Any) -> Box:
    """Read vision_msgs of any version, and depthai's forms of it."""
    if not len(detection.results):
        raise InputError("a detection has no class")
    result = max(detection.results, key=lambda one: _hypothesis(one).score)
    best = _hypothesis(result)
    names = (str(best.class_id if hasattr(best, "class_id") else best.id),)
    box = detection.bbox
    if hasattr(box, "size_x"):
        point = _xyz(detection.position) if hasattr(detection, "position") else None
        return Box(names, best.score, _pixels(box), point=point)
    frame = frame_name(detection.header.frame_id) if hasattr(detection, "header") else ""
    pose, sides = Pose.from_message(box.center.position, box.center.orientation), _xyz(box.size)
    point = _xyz(result.pose.pose.position) if hasattr(result, "pose") else (0.0, 0.0, 0.0)
    if pose.origin[2] == 0 and max(sides) > (1 if point[2] > 0 else LONGEST):
        pixels = PixelBox(*pose.origin[:2], *sides[:2])
        return Box(names, best.score, pixels, point=point if any(point) else None, frame=frame)
    if not any(pose.origin) and any(point):  # The place is in the hypothesis alone
        pose = Pose.from_message(result.pose.pose.position, result.pose.pose.orientation)
    return Box(names, best.score, None, pose, sides, frame=frame)


def _hypothesis(result: Any) -> Any:
    """Before version 3 of vision_msgs, a result is its own hypothesis, with `id` for a class."""
    return result.hypothesis if hasattr(result, "hypothesis") else result


def _pixels(box: Any) -> PixelBox:
    centre = getattr(box.center, "position", box.center)  # Before version 4, x and y stand alone
    sides = (box.size_x, box.size_y) if hasattr(box, "size_x") else (box.size.x, box.size.y)
    return PixelBox(centre.x, centre.y, *sides, box.center.theta)


def _xyz(vector: Any) -> Vector:
    return vector.x, vector.y, vector.z
