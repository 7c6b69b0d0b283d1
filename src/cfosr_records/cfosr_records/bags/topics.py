"""Finds our topics in a bag, by their types and under any namespace."""

import itertools
from collections.abc import Collection, Sequence
from typing import NamedTuple

from cfosr_allocator import InputError
from cfosr_allocator.sensing.camera.detector_messages import MESSAGE_TYPES, YOLO_TYPE
from cfosr_allocator.support.errors import suggest
from cfosr_records.bags.storage import BagTopic

OBJECTS = "cfosr_interfaces/msg/ForeignObjectArray"
BELT = "cfosr_interfaces/msg/BeltState"
ROBOT_STATES = "cfosr_interfaces/msg/RobotStateArray"
ENCODER = "sensor_msgs/msg/JointState"
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
TRANSFORMS = "tf2_msgs/msg/TFMessage"

_READABLE = (OBJECTS, *MESSAGE_TYPES, BELT, ROBOT_STATES, ENCODER, CAMERA_INFO, TRANSFORMS)
_YOLO_STAGES = ("detections", "tracking", "detections_3d")  # Each is made from the one before
_LISTED = 30


class Selection(NamedTuple):
    """One belt's topics.

    Attributes:
        sources: The one topic of tracked objects, or each camera's detections.
        belt: Its belt states.
        robots: They tell what the plant did, and are never played.
        rig: TF and CameraInfo, for detections.
        encoders: Those that may be the belt's raw encoder, for detections with no belt states.
        encoder_is_named: Whether the user named it.

    """

    sources: Sequence[BagTopic]
    belt: BagTopic | None
    robots: BagTopic | None = None
    rig: Sequence[BagTopic] = ()
    encoders: Sequence[BagTopic] = ()
    encoder_is_named: bool = False

    @property
    def has_frames(self) -> bool:
        """Whether the sources are detections, which still have to be tracked."""
        return self.sources[0].type != OBJECTS


def select(
    topics: Collection[BagTopic], asked: Sequence[str] = (), *, frames: bool = False
) -> Selection:
    """Choose the topics to read, given those that the user named.

    Tracked objects go before the detections that they were made from, unless ``frames`` is set.
    """
    filled = [topic for topic in topics if topic.messages]
    named = _named(filled, asked)
    usable = MESSAGE_TYPES if frames else (OBJECTS, *MESSAGE_TYPES)
    candidates = _of(named, *usable) or _of(filled, *usable)
    if not candidates:
        raise InputError(
            f"has no message of a usable type ({', '.join(usable)}). {_listing(topics)}"
        )
    if source := _only(_of(candidates, OBJECTS), "objects"):
        belt = _only(_of(named, BELT) or _nearest(filled, BELT, source), "a belt")
        robots = _of(named, ROBOT_STATES) or _nearest(filled, ROBOT_STATES, source)
        return Selection([source], belt, robots[0] if len(robots) == 1 else None)

    # Arms name objects by the plant's own ids, which tracking the detections again would not give.
    cameras = _of(named, *usable) or _cameras_of_one_belt(filled, _last_stages(candidates))
    encoder = _only(_of(named, ENCODER), "an encoder")
    belts = _of(named, BELT) or ([] if encoder else _nearest(filled, BELT, cameras[0]))
    rig = (_of(named, CAMERA_INFO) or _of(filled, CAMERA_INFO)) + _of(filled, TRANSFORMS)
    encoders = [] if belts else [encoder] if encoder else _of(filled, ENCODER)
    encoders = _nearest(filled, ENCODER, cameras[0], every=True) if len(encoders) > 1 else encoders
    return Selection(cameras, _only(belts, "a belt"), None, rig, encoders, bool(encoder))


def _named(filled: list[BagTopic], asked: Sequence[str]) -> list[BagTopic]:
    by_name = {_absolute(topic.name): topic for topic in filled}
    names = list(dict.fromkeys(map(_absolute, asked)))
    for name in names:
        if name not in by_name:
            hint = suggest(name, by_name) if by_name else "it is empty"
            raise InputError(f"has no message on {name}; {hint}")
        if by_name[name].type not in _READABLE:
            raise InputError(f"{name} is a {by_name[name].type}, which has no objects or belt")
    return [by_name[name] for name in names]


def _last_stages(cameras: list[BagTopic]) -> list[BagTopic]:
    """Leave out the topics on which yolo_ros gives the same boxes at an earlier stage."""
    names = {_absolute(topic.name) for topic in cameras if topic.type == YOLO_TYPE}
    earlier = set()
    for name in names:
        namespace, _, stage = name.rpartition("/")
        if stage in _YOLO_STAGES:
            earlier |= {f"{namespace}/{one}" for one in _YOLO_STAGES[: _YOLO_STAGES.index(stage)]}
    return [topic for topic in cameras if _absolute(topic.name) not in earlier & names]


def _cameras_of_one_belt(filled: list[BagTopic], cameras: list[BagTopic]) -> list[BagTopic]:
    """Return the cameras, unless their namespaces put them over different belts."""
    belts = _of(filled, BELT) or [t for t in _of(filled, ENCODER) if "encoder" in t.name.lower()]
    if any(len({_shared(belt, camera) for camera in cameras}) > 1 for belt in belts):
        names = ", ".join(sorted(topic.name for topic in cameras))
        raise InputError(
            f"has objects on {names}; choose one with the topic option, or name all of one belt"
        )
    return sorted(cameras)


def _absolute(name: str) -> str:
    return f"/{name.lstrip('/')}"


def _of(topics: Collection[BagTopic], *types: str) -> list[BagTopic]:
    return [topic for topic in topics if topic.type in types]


def _only(topics: list[BagTopic], what: str) -> BagTopic | None:
    if len(topics) > 1:
        names = ", ".join(sorted(topic.name for topic in topics))
        raise InputError(f"has {what} on {names}; choose one with the topic option")
    return topics[0] if topics else None


def _nearest(
    topics: list[BagTopic], kind: str, source: BagTopic, *, every: bool = False
) -> list[BagTopic]:
    """Return a type's topics that lie no nearer to another source: the nearest, or every one."""
    rivals = _of(topics, source.type)
    ours = [
        topic
        for topic in _of(topics, kind)
        if _shared(topic, source) == max(_shared(topic, rival) for rival in rivals)
    ]
    closeness = {topic: (_shared(topic, source), -len(_namespace(topic))) for topic in ours}
    return [topic for topic in ours if every or closeness[topic] == max(closeness.values())]


def _namespace(topic: BagTopic) -> list[str]:
    return _absolute(topic.name).split("/")[:-1]


def _shared(one: BagTopic, other: BagTopic) -> int:
    pairs = zip(_namespace(one), _namespace(other), strict=False)
    return len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _listing(topics: Collection[BagTopic]) -> str:
    rows = [f"{t.name} ({t.type}, {t.messages} messages)" for t in sorted(topics)[:_LISTED]]
    if len(topics) > _LISTED:
        rows.append(f"{len(topics) - _LISTED} more")
    return f"It has {', '.join(rows) or 'no topics'}"
