"""Reads a bag as a flow: its objects and coal, its belt, and what the plant's arms removed."""

import functools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cfosr_allocator import BeltState, InputError, Line
from cfosr_allocator.model.belt_motion import BeltMotion, Stretch
from cfosr_allocator.model.belt_state import check_belt
from cfosr_allocator.model.bodies import is_lump
from cfosr_allocator.sensing.belt.odometry import Odometer
from cfosr_allocator.sensing.camera.detector_messages import Capture, read_capture
from cfosr_allocator.sensing.camera.pipeline import CameraPipeline
from cfosr_allocator.support.timestamps import seconds_of, stamp_of
from cfosr_allocator.support.wording import counted
from cfosr_records import records
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.belt_log import BeltLog
from cfosr_records.bags.belt_stamps import BeltStamps, ClockJumpError
from cfosr_records.bags.camera_topics import read_rig
from cfosr_records.bags.encoder_topic import believed_encoder
from cfosr_records.bags.object_log import ObjectLog
from cfosr_records.bags.robot_states import RobotStates
from cfosr_records.bags.topics import Selection, select
from cfosr_records.bags.types import decoder
from cfosr_records.flows import (
    MAX_OBJECTS,
    Flow,
    Recording,
    flow_lump,
    flow_object,
    with_unique_ids,
)

_SAME_SPEED = 0.05  # A line this near the recorded speed is taken to be the recorded line
_BELT_SILENCE = 5.0  # [s]
_MOST_WAITING = 200  # Messages


def read_bag(path: Path, line: Line, topics: Sequence[str] = ()) -> Flow:
    """Read a bag, or raise InputError. What was lost or skipped is in the flow's warnings."""
    bag = Bag(path)
    try:
        if bag.losses and not bag.topics:
            raise InputError("nothing in it can be read")
        reading = _Reading(bag, line, select(bag.topics.values(), topics))
        reading.take(bag)
        return reading.flow(bag.losses)
    except InputError as error:
        causes = "; ".join([str(error), *bag.losses])
        raise InputError(f"{bag.path}: {_printable(causes)}") from None


def _printable(text: str) -> str:
    """Keep the bytes of a damaged bag from breaking a message into lines."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


class _Reading:
    """One pass over a bag. It keeps the bodies and the belt's changes, never the messages."""

    def __init__(self, bag: Bag, line: Line, selection: Selection) -> None:
        self._line = line
        self._skipped: Counter[tuple[str, str]] = Counter()
        self._first_cause: dict[tuple[str, str], str] = {}
        encoder, self._no_encoder = believed_encoder(bag, selection, line)
        self._odometer = Odometer(replace(line.encoder, source="encoder")) if encoder else None
        belt, robots = selection.belt or encoder, selection.robots
        self._source = ", ".join(topic.name for topic in selection.sources)
        self._belt_topic, self._robots = (topic.name if topic else "" for topic in (belt, robots))
        self._decoders = {t.name: decoder(t) for t in (*selection.sources, belt, robots) if t}
        self._cameras: CameraPipeline | None = None
        if selection.has_frames:
            rig = read_rig(bag, selection.rig, self._skip)
            self._cameras = CameraPipeline(line, self._skip, rig=rig)
        self._belt = BeltLog()
        skip_stamp = functools.partial(self._skip, self._belt_topic or self._source)
        self._stamps = BeltStamps(self._log_belt, skip_stamp)
        self._log = ObjectLog(line, self._belt, records.foreign_object)
        self._coal = ObjectLog(line, self._belt, records.coal_lump)
        self._waiting: list[Callable[[], None]] = []
        self._end = 0.0
        self._arms: set[str] = set()
        self._removed: set[str] = set()
        self._notes: list[str] = []

    def take(self, bag: Bag) -> None:
        states = RobotStates()
        on_belt = self._on_encoder if self._odometer else self._on_belt
        try:
            for topic, payload in bag.messages(self._decoders):
                if topic == self._robots:
                    self._handle(topic, states.add(payload), self._on_robots)
                elif topic == self._belt_topic:
                    self._handle(topic, [payload], on_belt)
                else:
                    self._handle(topic, [payload], functools.partial(self._on_source, topic))
                if len(self._log.objects) > MAX_OBJECTS:
                    raise InputError(f"has more than the limit of {MAX_OBJECTS:,} objects")
                if len(self._coal.objects) > MAX_OBJECTS:
                    raise InputError(f"has more than the limit of {MAX_OBJECTS:,} lumps of coal")
            self._stamps.finish()
            self._release()
        except ClockJumpError as jump:
            self._notes.append(str(jump))
        if self._cameras:
            self._cameras.flush()
            self._log_changes(self._cameras)
        self._handle(self._robots, states.rest(), self._on_robots)

    def flow(self, losses: Sequence[str]) -> Flow:
        if cause := self._log.beside_the_belt():
            raise InputError(cause)
        notes = self._what_was_left_out()
        if not self._log.objects:
            causes = [f"{self._source} holds no usable object", *notes, self._no_encoder]
            raise InputError("; ".join(filter(None, causes)))
        belt, fit = self._motion(), []
        played: BeltMotion | None = None
        speed, last = self._line.belt.speed, self._belt.latest
        if not (self._belt_topic and last):
            assumed = f"it has no belt state, so the belt is taken to run at {speed:g} m/s"
            notes.append("; ".join(filter(None, [assumed, self._no_encoder])))
        elif abs((usual := self._belt.usual_speed()) - speed) > _SAME_SPEED * speed:
            fit.append(
                f"its belt ran at {usual:.3g} m/s; the objects now come at their recorded times"
                f" on the line's belt, at {speed:g} m/s"
            )
        else:
            played = belt
        if self._arms and self._arms != {arm.name for arm in self._line.arms}:
            arms = _printable(", ".join(sorted(self._arms)))
            fit.append(f"its arms were {arms}; a bag holds no line, so this run has other arms")
        objects = [flow_object(o, belt.time_at(o.travel)) for o in self._log.objects.values()]
        lumps = filter(is_lump, self._coal.objects.values())
        coal = [flow_lump(lump, belt.time_at(lump.travel)) for lump in lumps]
        return Flow(
            tuple(objects),
            played,
            Recording(self._source, tuple(fit), self._picked(belt)),
            tuple(map(_printable, [*losses, *notes])),
            with_unique_ids(coal, objects),
        )

    def _what_was_left_out(self) -> list[str]:
        notes, belt = list(self._notes), self._belt.latest
        if self._odometer:
            notes += [f"{self._belt_topic}: {note}" for note in self._odometer.take_notes()]
        if self._cameras:
            notes += self._cameras.findings()
        notes += self._belt.warnings((o.travel for o in self._log.objects.values()), self._line)
        if reused := self._log.reused:
            notes.append(
                f"ids are used again ({reused}), so the plant's picks cannot be told apart"
            )
        if self._belt_topic and belt and (silence := self._end - belt.time) > _BELT_SILENCE:
            notes.append(f"{self._belt_topic} ends {silence:,.0f} s early, and is taken to run on")
        return notes + [
            f"{topic}: skipped {counted(self._skipped[topic, what], what)}, the first because {why}"
            for (topic, what), why in self._first_cause.items()
        ]

    def _motion(self) -> BeltMotion:
        belt = self._line.belt
        if self._belt.latest:
            return self._belt.motion(belt.speed)
        # With no word of the belt, the earliest report is taken to come from the camera.
        return BeltMotion([Stretch(0.0, belt.detect_at - self._log.least_lead, belt.speed)])

    def _picked(self, belt: BeltMotion) -> dict[str, bool] | None:
        if not self._robots or self._log.reused:
            return None
        passed = (self._belt.latest or belt.at(self._end)).travel - self._line.end
        objects = self._log.objects.values()
        return {o.id: o.id in self._removed for o in objects if o.travel <= passed}

    def _handle(self, topic: str, payloads: Iterable[bytes], on: Callable[[Any], None]) -> None:
        for payload in payloads:
            try:
                on(self._decoders[topic](payload))
            except InputError as error:  # noqa: PERF203
                self._skip(topic, str(error))

    def _skip(self, topic: str, cause: str, what: str = "message") -> None:
        self._skipped[topic, what] += 1
        self._first_cause.setdefault((topic, what), cause)

    def _on_source(self, topic: str, message: Any) -> None:
        """Take objects or a frame. Where they lie, and in which run, waits for a belt in doubt."""
        if self._cameras:
            capture = read_capture(message)
            time = self._cameras.reader.time_of(capture, topic)
            if not self._belt_topic:
                speed = self._line.belt.speed
                self._stamps.add(BeltState(time, speed * time, speed))
            self._waiting.append(functools.partial(self._on_frame, self._cameras, capture, topic))
        else:
            has_bodies = message.objects or message.coal
            stamp = stamp_of(message) if has_bodies else seconds_of(message.header.stamp)
            self._waiting.append(functools.partial(self._on_objects, message, stamp))
        has_stamps = self._belt_topic or self._cameras
        if not (has_stamps and self._stamps.in_doubt) or len(self._waiting) > _MOST_WAITING:
            self._release()

    def _release(self) -> None:
        waiting, self._waiting = self._waiting, []
        for take in waiting:
            take()

    def _on_belt(self, message: Any) -> None:
        known_since = seconds_of(message.known_since)
        belt = BeltState(
            stamp_of(message), message.travel, message.speed, message.accel, known_since
        )
        check_belt(belt)
        self._stamps.add(belt)

    def _on_encoder(self, message: Any) -> None:
        assert self._odometer
        if belt := self._odometer.read_joints(stamp_of(message), message.name, message.position):
            self._stamps.add(belt)

    def _log_belt(self, belt: BeltState) -> None:
        shifted = self._belt.add(belt)
        if self._cameras:
            # The log has joined the travel up, so the objects so far keep their places.
            self._cameras.follow(shifted)
            self._log_changes(self._cameras)
        self._release()

    def _on_objects(self, message: Any, stamp: float) -> None:
        self._end = stamp
        for log, entries, what in (
            (self._log, message.objects, "object"),
            (self._coal, message.coal, "coal lump"),
        ):
            for entry in entries:
                try:
                    log.add(entry, stamp)
                except InputError as error:  # noqa: PERF203
                    self._skip(self._source, str(error), what)
            for key in message.retracted:
                log.retract(key)

    def _on_frame(self, cameras: CameraPipeline, capture: Capture, topic: str) -> None:
        self._end = cameras.take(capture, topic)
        self._log_changes(cameras)

    def _log_changes(self, cameras: CameraPipeline) -> None:
        objects, retracted = cameras.take_changes()
        self._log.objects.update((item.id, item) for item in objects)
        for key in retracted:
            self._log.objects.pop(key, None)
        cameras.tracker.take_coal_changes().apply_to(self._coal.objects)

    def _on_robots(self, message: Any) -> None:
        for robot in message.robots:
            self._arms.add(robot.name)
            self._removed.update(robot.removed)
