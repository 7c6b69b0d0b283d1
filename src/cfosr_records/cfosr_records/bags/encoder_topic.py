"""Finds the belt's raw encoder among a rosbag's JointState topics."""

import contextlib
import itertools
import math
import statistics
from collections.abc import Iterator

from cfosr_allocator import InputError, Line
from cfosr_allocator.model.encoder import Encoder
from cfosr_allocator.support.timestamps import stamp_of
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.storage import BagTopic
from cfosr_records.bags.topics import Selection
from cfosr_records.bags.types import decoder

_FIRST_MESSAGES = 200  # Several drivers may share a topic, each with its own joints
_ENCODER_WORDS = ("encoder", "belt", "conveyor", "drum")
_WINDOW = 0.5  # [s] Over which a speed is measured
_WINDOWS = 41
_LIKELY_SPEEDS = (0.4, 2.0)  # Of the line's speed
_HOW_TO_NAME = "name it with the topic option, and give encoder.joint and encoder.scale"


def find_encoder(bag: Bag, selection: Selection, line: Line) -> tuple[BagTopic | None, str]:
    """Return the topic that has the line's encoder.joint, or a single joint; or else why not."""
    joints = {topic: _joints(bag, topic) for topic in selection.encoders}
    wanted = line.encoder.joint
    fitting = [t for t, names in joints.items() if (wanted in names if wanted else len(names) == 1)]
    if selection.encoder_is_named and not fitting:
        ((topic, names),) = joints.items()
        raise InputError(
            f"{topic.name} has the joints {', '.join(sorted(names)[:12]) or 'of no name'};"
            " name the belt's in the line file, as encoder.joint"
        )
    for word in _ENCODER_WORDS:
        fitting = [t for t in fitting if word in f"{t.name} {joints[t]}".lower()] or fitting
    if len(fitting) == 1:
        return fitting[0], ""
    listed = " or ".join(sorted(topic.name for topic in fitting or joints))
    return None, listed and f"if {listed} has the belt's encoder, {_HOW_TO_NAME}"


def believed_encoder(bag: Bag, selection: Selection, line: Line) -> tuple[BagTopic | None, str]:
    """Do as ``find_encoder`` does. One that the user has not named must move like the belt."""
    topic, doubt = find_encoder(bag, selection, line)
    if topic is None or selection.encoder_is_named or line.encoder != Encoder():
        return topic, doubt
    speeds = list(itertools.islice(_speeds(positions(bag, topic, line.encoder)), _WINDOWS))
    speed = statistics.median(speeds or [0.0])
    if _LIKELY_SPEEDS[0] <= speed / line.belt.speed <= _LIKELY_SPEEDS[1]:
        return topic, ""
    return None, (
        f"{topic.name} is not used, because it advances by {speed:.4g} a second; if it is the"
        " belt's encoder, give encoder.scale, which `cfosr calibrate` finds"
    )


def positions(bag: Bag, topic: BagTopic, encoder: Encoder) -> Iterator[tuple[float, float]]:
    """Yield the time and the position, in the encoder's own unit, of each usable reading."""
    decode = decoder(topic)
    for _, payload in bag.messages([topic.name]):
        with contextlib.suppress(InputError, ValueError, IndexError):
            message = decode(payload)
            index = list(message.name).index(encoder.joint) if encoder.joint else 0
            if math.isfinite(position := float(message.position[index])):
                yield stamp_of(message), position


def _joints(bag: Bag, topic: BagTopic) -> set[str]:
    """Return the names of a topic's joints. One without a name goes by its number."""
    names: set[str] = set()
    with contextlib.suppress(InputError):
        decode = decoder(topic)
        for _, payload in itertools.islice(bag.messages([topic.name]), _FIRST_MESSAGES):
            with contextlib.suppress(InputError):
                message = decode(payload)
                count = len(message.position)
                names.update(message.name[:count] or map(str, range(count)))
    return names


def _speeds(readings: Iterator[tuple[float, float]]) -> Iterator[float]:
    """Yield the speed over each window in which the position changed."""
    then, before = next(readings, (0.0, 0.0))
    for time, position in readings:
        if abs(time - then) >= _WINDOW:
            if position != before:
                yield (position - before) / (time - then)
            then, before = time, position
