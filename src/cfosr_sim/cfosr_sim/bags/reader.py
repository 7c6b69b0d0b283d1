"""Reads a bag as a flow: its objects, its belt, and what the plant's arms removed."""

import math
from collections import Counter, deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from cfosr_allocator import BeltState, ForeignObject, InputError, Line
from cfosr_allocator.belt_watch import check_belt
from cfosr_allocator.clock import stamp_of
from cfosr_allocator.objects import kind_coded
from cfosr_allocator.tracking import FrameReader, Tracker
from cfosr_sim.bags.bag import Bag
from cfosr_sim.bags.belt_log import BeltLog
from cfosr_sim.bags.storage import BagTopic
from cfosr_sim.bags.topics import OBJECTS, Selection, select
from cfosr_sim.bags.types import types_for
from cfosr_sim.belt import BeltMotion, Stretch
from cfosr_sim.flow import MAX_OBJECTS, Flow, FlowObject, Recording

_SAME_SPEED = 0.05  # A line this near the recorded speed is taken to be the recorded line
_LEAP = 1.0  # [s] Between two belt states
_FAR = 250.0  # [m] No camera reports an object this far from x = 0
_REVISION = 0.5  # [m] A known id that moves further has been given to another object
_STRAYS = 0.01  # Of the objects
_AFTER_STAMP = 12  # [bytes] The CDR header and the stamp


def read_bag(path: Path, line: Line, topics: Sequence[str] = ()) -> Flow:
    """Read a bag, or raise InputError. What was lost or skipped is in the flow's recording."""
    bag = Bag(path)
    if bag.losses and not bag.topics:
        raise _refusal(bag, "nothing in it can be read", bag.losses)
    try:
        reading = _Reading(line, select(bag.topics.values(), topics))
    except InputError as error:
        raise _refusal(bag, str(error), bag.losses) from None
    reading.take(bag)
    notes = [_printable(note) for note in bag.losses + reading.notes()]
    if cause := reading.beside_the_belt():
        raise _refusal(bag, cause, [])
    if not reading.objects:
        source = reading.selection.source.name
        raise _refusal(bag, f"{source} holds no usable object", notes)
    return reading.flow(notes)


def _refusal(bag: Bag, cause: str, notes: list[str]) -> InputError:
    return InputError(f"{bag.path}: {_printable('; '.join([cause, *notes]))}")


def _printable(text: str) -> str:
    """Keep the bytes of a damaged bag from breaking a message into lines."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


class _ClockJumpError(Exception):
    """The bag goes on with another run, whose ids and times repeat those of the first."""


class _Reading:
    """One pass over a bag. It keeps the objects and the belt's changes, never the messages."""

    def __init__(self, line: Line, selection: Selection) -> None:
        self.selection = selection
        self.objects: dict[str, ForeignObject] = {}
        self._line = line
        self._belt = BeltLog()
        self._frames, self._tracker = FrameReader(line), Tracker(line)
        self._removed: set[str] = set()
        self._recent_states: deque[bytes] = deque(maxlen=4 * len(line.arms))
        self._skipped: Counter[str] = Counter()
        self._first_cause: dict[str, str] = {}
        self._least_lead = math.inf
        self._suspect: BeltState | None = None
        self._last_reports: dict[str, tuple[str, float]] = {}
        self._reused = 0
        self._arms: set[str] = set()
        self._refused: dict[str, float] = {}
        self._ending: list[str] = []
        on_source = self._on_objects if selection.source.type == OBJECTS else self._on_detections
        roles = zip(selection, (on_source, self._on_belt, self._on_robots), strict=True)
        self._handlers = {topic.name: (_decoder(topic), on) for topic, on in roles if topic}

    def take(self, bag: Bag) -> None:
        robots = self.selection.robots.name if self.selection.robots else None
        for topic, payload in bag.messages(self._handlers):
            if topic == robots:  # Most states only repeat the last, and they are slow to decode
                if (body := payload[_AFTER_STAMP:]) in self._recent_states:
                    continue
                self._recent_states.append(body)
            decode, handle = self._handlers[topic]
            try:
                handle(decode(payload))
            except InputError as error:
                self._skip(topic, str(error))
            except _ClockJumpError as jump:
                self._ending.append(str(jump))
                return
            if len(self.objects) > MAX_OBJECTS:
                raise InputError(f"{bag.path}: has more than the limit of {MAX_OBJECTS:,} objects")

    def notes(self) -> list[str]:
        notes = list(self._ending)
        if self._reused:
            notes.append(
                f"{self._reused} ids are used twice, so the plant's picks cannot be told apart"
            )
        return notes + [
            f"{topic}: skipped {count} entries, the first because {self._first_cause[topic]}"
            for topic, count in self._skipped.items()
        ]

    def beside_the_belt(self) -> str:
        """Say so if too many objects lie off the line's belt to be strays."""
        width = self._line.belt.width
        off = [y for y in self._refused.values() if width < y < math.inf]
        if len(off) <= _STRAYS * len(self.objects) + 1:
            return ""
        return (
            f"{len(off)} objects lie off the line's {width:g} m belt, up to y = {max(off):.3g} m;"
            " a bag holds no line, so give the one that it was recorded on"
        )

    def flow(self, notes: list[str]) -> Flow:
        speed = self._line.belt.speed
        if self._belt.latest is None:
            # With no word of the belt, the earliest report is taken to come from the camera.
            origin = self._least_lead - self._line.belt.detect_at
            timed_on = BeltMotion([Stretch(0.0, -origin, speed)])
        else:
            timed_on = self._belt.motion(speed)
        played: BeltMotion | None = timed_on
        fit = []
        if not (self.selection.belt and self._belt.latest):
            played = None
            notes.append(f"it has no belt state, so the belt is taken to run at {speed:g} m/s")
        elif abs((usual := self._belt.usual_speed()) - speed) > _SAME_SPEED * speed:
            played = None
            fit.append(
                f"its belt ran at {usual:.3g} m/s; the objects now come at their recorded times"
                f" on the line's belt, at {speed:g} m/s"
            )
        if self._arms and self._arms != {arm.name for arm in self._line.arms}:
            arms = _printable(", ".join(sorted(self._arms)))
            fit.append(f"its arms were {arms}; a bag holds no line, so this run has other arms")
        objects = tuple(
            FlowObject(
                o.id, o.kind, timed_on.time_at(o.travel), o.y, o.yaw, o.mass, o.area, o.length
            )
            for o in self.objects.values()
        )
        return Flow(
            objects,
            played,
            Recording(self.selection.source.name, tuple(notes), tuple(fit), self._picked()),
        )

    def _picked(self) -> dict[str, bool] | None:
        if not self.selection.robots or self._reused:
            return None
        passed = self._belt.latest.travel - self._line.end if self._belt.latest else math.inf
        return {key: key in self._removed for key, o in self.objects.items() if o.travel <= passed}

    def _skip(self, topic: str, cause: str) -> None:
        self._skipped[topic] += 1
        self._first_cause.setdefault(topic, cause)

    def _on_belt(self, message: Any) -> None:
        belt = BeltState(stamp_of(message), message.travel, message.speed)
        check_belt(belt)
        self._follow(belt)

    def _follow(self, belt: BeltState) -> None:
        """Log a state. A stamp that leaps is believed only if the next one bears it out."""
        before, suspect, self._suspect = self._belt.latest, self._suspect, None
        if before and suspect:
            if suspect.time < belt.time < before.time - _LEAP:
                raise _ClockJumpError(
                    f"its clock jumps back from {before.time:.1f} s to {suspect.time:.1f} s,"
                    " and what follows is left out"
                )
            if before.time < suspect.time < belt.time:
                self._log(before := suspect)
            else:
                self._skip("belt", f"its stamp is {suspect.time - before.time:+.3g} s out of line")
        if before and abs(belt.time - before.time) > _LEAP:
            self._suspect = belt
        elif not before or belt.time > before.time:
            self._log(belt)

    def _log(self, belt: BeltState) -> None:
        shifted = self._belt.add(belt)
        if self.selection.belt and self.selection.source.type != OBJECTS:
            self._tracker.follow(shifted)

    def _on_objects(self, message: Any) -> None:
        stamp = stamp_of(message) if message.objects else 0.0
        for entry in message.objects:
            try:
                self._on_object(entry, stamp)
            except InputError as error:  # noqa: PERF203
                if entry.id not in self._refused:  # It is repeated once a second
                    self._skip(self.selection.source.name, str(error))
                self._refused[entry.id] = entry.y

    def _on_object(self, entry: Any, stamp: float) -> None:
        travel, belt = entry.travel + self._belt.shift, self._belt.latest
        key, recorded_travel = self._last_reports.get(entry.id, (entry.id, math.nan))
        known = self.objects.get(key)
        if known and entry.travel == recorded_travel:  # A repeat may date from before a reset
            travel = known.travel
        elif known and abs(known.travel - travel) > _REVISION:
            key = f"{entry.id}#{self._reused + 1}"
        features = (entry.y, entry.yaw, entry.mass, entry.area, entry.length)
        item = ForeignObject(key, kind_coded(entry.kind), travel, *features)
        if item == known:
            return
        item.check(self._line.belt.width)
        if belt and abs(belt.travel - travel) > _FAR:
            raise InputError(f"object {item.id} is {belt.travel - travel:.3g} m along the belt")
        self._least_lead = min(self._least_lead, self._line.belt.speed * stamp - travel)
        self._reused += bool(known and known.id != key)
        self.objects[key], self._last_reports[entry.id] = item, (key, entry.travel)

    def _on_detections(self, message: Any) -> None:
        frame = self._frames.read(message)
        for problem in frame.problems:
            self._skip(self.selection.source.name, problem)
        if self.selection.belt is None:
            speed = self._line.belt.speed
            self._follow(assumed := BeltState(frame.time, speed * frame.time, speed))
            self._tracker.follow(assumed)
        self.objects.update((item.id, item) for item in self._tracker.see(frame))

    def _on_robots(self, message: Any) -> None:
        for robot in message.robots:
            self._arms.add(robot.name)
            self._removed.update(robot.removed)


def _decoder(topic: BagTopic) -> Callable[[bytes], Any]:
    store = types_for(topic)

    def decode(payload: bytes) -> Any:
        try:
            return store.deserialize_cdr(payload, topic.type)
        except Exception:  # noqa: BLE001 - damaged bytes fail in many ways
            raise InputError("a message is damaged") from None

    return decode
