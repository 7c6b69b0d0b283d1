"""Says from an ordinary recording whether the boxes and the encoder agree."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cfosr_allocator import InputError, Line
from cfosr_allocator.sensing.camera.detectors import FrameReader
from cfosr_allocator.sensing.camera.frames import Frame
from cfosr_allocator.support.timestamps import stamp_of
from cfosr_plant.calibration.box_motion import FEWEST_OBJECTS, Motion, Snapshot, measure_motion
from cfosr_plant.calibration.camera_models import Array
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.camera_topics import read_rig
from cfosr_records.bags.encoder_topic import find_encoder, positions
from cfosr_records.bags.topics import Selection, select
from cfosr_records.bags.types import decoder

SCALE_SLACK = 0.02
"""A camera measures a speed no better than this, as it does not know each object's height."""

HEADING_SLACK = math.radians(1.5)

_MOST_BOXES = 50_000
_WINDOW = 0.5  # [s] Over which the encoder's speed is measured
_SURE = 3  # Standard errors


class Agreement(NamedTuple):
    """How one camera's boxes move against the encoder.

    Attributes:
        camera: Its topic and frame_id.
        boxes: Their motion.
        belt_speed: [m/s] The belt's usual speed by the encoder; negative if it counts down.

    """

    camera: str
    boxes: Motion
    belt_speed: float

    @property
    def ratio(self) -> float:
        """What the encoder's scale must be multiplied by, if the camera is right."""
        return self.boxes.speed / self.belt_speed

    @property
    def is_along_the_belt(self) -> bool:
        """Whether the boxes move along +x."""
        return abs(self.boxes.heading) <= max(HEADING_SLACK, _SURE * self.boxes.error)

    @property
    def is_to_scale(self) -> bool:
        """Whether boxes and encoder have the same speed, whatever its sign."""
        return abs(abs(self.ratio) - 1) <= max(SCALE_SLACK, _SURE * self.boxes.error)

    @property
    def agrees(self) -> bool:
        """Whether they agree in direction and scale."""
        return self.is_along_the_belt and self.is_to_scale and self.belt_speed > 0


def check_recording(
    path: Path, line: Line, topics: Sequence[str] = ()
) -> tuple[list[Agreement], list[str]]:
    """Return each camera's agreement, and warnings. InputError refuses what cannot tell."""
    bag = Bag(path)
    try:
        selection = select(bag.topics.values(), topics, frames=True)
        cameras, warnings = _frames(bag, selection, line)
        times, travels = _travel(bag, selection, line)
        speed = _usual_speed(times, travels)
        found = []
        for camera, frames in cameras.items():
            during = [frame for frame in frames if times[0] <= frame.time <= times[-1]]
            if not during:
                raise InputError(
                    f"{camera} and the encoder share no time; are the clocks the same?"
                )
            runs = np.interp([frame.time for frame in during], times, travels) / speed
            snapshots = [Snapshot(run, f.sightings) for run, f in zip(runs, during, strict=True)]
            if motion := measure_motion(snapshots):
                found.append(Agreement(camera, motion, speed))
            else:
                warnings.append(
                    f"{camera}: fewer than {FEWEST_OBJECTS} boxes can be followed across the view;"
                    " record while more objects pass"
                )
        if not found:
            raise InputError("; ".join(warnings) or "it has no boxes")
    except InputError as error:
        raise InputError("; ".join([f"{bag.path}: {error}", *bag.losses])) from None
    return found, warnings + bag.losses


def _frames(bag: Bag, selection: Selection, line: Line) -> tuple[dict[str, list[Frame]], list[str]]:
    """Return each camera's first frames with boxes, and what was wrong with any others."""
    causes: dict[str, str] = {}

    def skip(topic: str, cause: str) -> None:
        causes.setdefault(topic, f"{topic}: some of it is skipped, first because {cause}")

    reader = FrameReader(line, read_rig(bag, selection.rig, skip))
    decoders = {topic.name: decoder(topic) for topic in selection.sources}
    cameras, boxes = defaultdict(list), 0
    for topic, payload in bag.messages(decoders):
        try:
            frame = reader.read(decoders[topic](payload), topic)
        except InputError as error:
            skip(topic, str(error))
            continue
        for problem in frame.problems:
            skip(topic, problem)
        if frame.sightings:
            cameras[frame.camera].append(frame)
        if (boxes := boxes + len(frame.sightings)) > _MOST_BOXES:
            break
    return cameras, [*reader.findings(), *causes.values()]


def _travel(bag: Bag, selection: Selection, line: Line) -> tuple[Array, Array]:
    """Return the times at which the belt's travel changed, and the travel [m] at each.

    The readings are taken raw, because the odometer refuses those of a scale that is far off.
    """
    encoder, doubt = find_encoder(bag, selection, line)
    if encoder:
        readings = positions(bag, encoder, line.encoder)
    elif selection.belt:
        readings = _belt_states(bag, selection)
    else:
        raise InputError("; ".join(filter(None, ["has no encoder and no belt state", doubt])))
    times, travels = np.fromiter((v for pair in readings for v in pair), float).reshape(-1, 2).T
    times, order = np.unique(times, return_index=True)
    travels = travels[order]
    if encoder:
        wrap = line.encoder.wrap
        travels = (np.unwrap(travels, period=wrap) if wrap else travels) * line.encoder.scale
    changed = np.flatnonzero(np.diff(travels)) + 1
    if len(changed) < 2:
        raise InputError("its belt does not move, by the encoder")
    return times[changed], travels[changed]


def _belt_states(bag: Bag, selection: Selection) -> Iterator[tuple[float, float]]:
    assert selection.belt
    decode = decoder(selection.belt)
    for _, payload in bag.messages([selection.belt.name]):
        with contextlib.suppress(InputError):
            if math.isfinite((message := decode(payload)).travel):
                yield stamp_of(message), message.travel


def _usual_speed(times: Array, travels: Array) -> float:
    """Return the median speed while the belt moves, which a stop or a reset leaves alone."""
    later = np.searchsorted(times, times + _WINDOW)
    first = np.flatnonzero(later < len(times))
    speeds = (travels[later[first]] - travels[first]) / (times[later[first]] - times[first])
    if not (len(speeds) and (speed := float(np.median(speeds)))):
        raise InputError("its belt hardly moves, by the encoder")
    return speed
