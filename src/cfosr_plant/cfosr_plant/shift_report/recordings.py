"""Finds the rosbags of a report, and plays them to the accounts in order of time."""

import contextlib
import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from cfosr_allocator import InputError, Line
from cfosr_allocator.support.wording import counted, duration
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.paths import STORAGE_NAME, is_bag
from cfosr_records.bags.topics import select
from cfosr_records.bags.types import decoder
from cfosr_records.counts import feed
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.feed import Feed, stamp_in
from cfosr_records.counts.journal import Journal
from cfosr_records.flows import are_points

_OPTIONAL = {
    feed.ALERTS: "cfosr_interfaces/msg/SundryAlert",
    feed.BELT_REQUEST: "cfosr_interfaces/msg/BeltRequest",
    feed.ACKNOWLEDGED: "std_msgs/msg/Header",
}
_FIRST_STAMPS = 5  # Their median is a rosbag's start, whatever one stray stamp says
_LONGEST_OVERLAP = 0.5  # Of the time that the earlier rosbags cover


class Recording:
    """One rosbag, and one line's topics in it.

    Attributes:
        topics: By its name in the rosbag, each topic's relative name and the topic itself.
        start: [s] About when it begins, on the line's clock.

    """

    def __init__(self, path: Path, asked: Sequence[str]) -> None:
        """Open it, or raise InputError. ``asked`` names topics, where it has several lines."""
        bag = self.bag = Bag(path)
        try:
            (source, *_), belt, robots = select(bag.topics.values(), asked)[:3]
        except InputError as error:
            raise InputError("; ".join([f"{bag.path}: {error}", *bag.losses])) from None
        if not (belt and robots):
            raise InputError(
                f"{bag.path}: a report needs the topics objects, belt and robot_states of one "
                "line; `cfosr evaluate --flow` shows what a line would do with this rosbag"
            )
        chosen = {feed.OBJECTS: source, feed.BELT: belt, feed.ROBOT_STATES: robots}
        namespace = "".join(robots.name.rpartition("/")[:2])
        for name, kind in _OPTIONAL.items():
            if (topic := bag.topics.get(namespace + name)) and topic.type == kind:
                chosen[name] = topic
        self.topics = {topic.name: (name, topic) for name, topic in chosen.items()}
        with contextlib.closing(bag.messages([belt.name])) as messages:  # type: ignore[type-var]
            stamps = sorted(stamp_in(m) for _, m in itertools.islice(messages, _FIRST_STAMPS))
        self.start = stamps[len(stamps) // 2] if stamps else 0.0

    @property
    def has_alerts(self) -> bool:
        """Whether the alerts' topic was recorded."""
        return any(name == feed.ALERTS for name, _ in self.topics.values())

    def has_points(self) -> bool:
        """Say whether the first objects that were reported have no width and no height."""
        topic = next(topic for name, topic in self.topics.values() if name == feed.OBJECTS)
        decode = decoder(topic)
        for _, payload in self.bag.messages([topic.name]):
            with contextlib.suppress(InputError):  # Playing the rosbag reports a damaged message
                if objects := decode(payload).objects:
                    return are_points(objects)
        return False


def find_recordings(
    paths: Iterable[Path], asked: Sequence[str] = ()
) -> tuple[list[Recording], list[str]]:
    """Return the rosbags at or in some paths, the earliest first, and warnings.

    One that cannot be used is a warning, as after a crash, unless there is no other.
    """
    found = {path.resolve(): path for given in paths for path in _bags_at(given)}
    recordings, refusals = [], []
    for path in found.values():
        try:
            recordings.append(Recording(path, asked))
        except InputError as error:  # noqa: PERF203
            refusals.append(error)
    if not recordings:
        raise refusals[0]
    warnings = [f"left out {refusal}" for refusal in refusals]
    return sorted(recordings, key=lambda recording: recording.start), warnings


def _bags_at(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if not is_bag(path):
        raise InputError(f"{path}: is no rosbag: expected a folder, or a .mcap or .db3 file")
    files = (file for file in sorted(path.glob("*/*")) if STORAGE_NAME.fullmatch(file.name))
    is_one = any(STORAGE_NAME.fullmatch(file.name) for file in path.glob("*"))
    return [path] if is_one else list(dict.fromkeys(file.parent for file in files)) or [path]


def play(recordings: Sequence[Recording], line: Line) -> tuple[Accounts, list[str]]:
    """Return the closed accounts of some rosbags, with a whole journal, and warnings."""
    accounts, warnings = Accounts(line, Journal(keep=True)), []
    skipped: Counter[str] = Counter()
    first_cause: dict[str, str] = {}

    def skip(topic: str, cause: str) -> None:
        skipped[topic] += 1
        first_cause.setdefault(topic, cause)

    messages = Feed(accounts, {}, skip)
    for recording in recordings:
        warnings += [f"{recording.bag.path}: {text}" for text in _play(recording, messages)]
    messages.finish()
    if accounts.belt.latest is None:
        causes = [*warnings, *first_cause.values()]
        raise InputError(
            "; ".join([f"{recordings[0].bag.path}: has no usable belt state", *causes])
        )
    accounts.interrupt()
    warnings += [
        f"{topic}: skipped {counted(skipped[topic], 'entry', 'entries')}, the first because {cause}"
        for topic, cause in first_cause.items()
    ]
    if messages.delay:
        warnings.append(
            f"the line's clock was set back by {duration(messages.delay)}; "
            "the times after that are shown as if it had run on"
        )
    return accounts, warnings


def _play(recording: Recording, messages: Feed) -> list[str]:
    accounts, bag, warnings = messages.accounts, recording.bag, []
    covered = accounts.now - messages.delay
    if (overlap := covered - recording.start) > _LONGEST_OVERLAP * (accounts.now - accounts.since):
        raise InputError(
            f"{bag.path}: covers the same time as another of these rosbags; "
            "report other runs and other lines one at a time"
        )
    if overlap > accounts.longest_silence:
        warnings.append(f"its first {duration(overlap)} are in an earlier rosbag, and count once")
    messages.decoders = {name: decoder(topic) for name, topic in recording.topics.values()}
    for topic, payload in bag.messages(recording.topics):
        name = recording.topics[topic][0]
        if name in _OPTIONAL or not 0 < stamp_in(payload) <= covered:
            messages.take(name, payload)
    return warnings + bag.losses
