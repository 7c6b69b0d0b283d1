"""Reports as coal everything on the belt that is not a task, since an arm must clear it all."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from cfosr_allocator.model.bodies import LARGEST_LUMP, UNSEEN, Body, outline
from cfosr_allocator.model.line import Line
from cfosr_allocator.sensing.camera.tracking.bounds import bounds_of, differ, footprint
from cfosr_allocator.sensing.camera.tracking.boxes import CLEAN, Box, apart, misfit, overlap
from cfosr_allocator.sensing.camera.tracking.reports import Reports
from cfosr_allocator.sensing.camera.tracking.track import Track
from cfosr_allocator.sensing.camera.tracking.untracked import Untracked

_COVERED = 0.7  # A box with this share of its area inside another is of the same thing
_ENOUGH_CHANCES = 4  # [frames] In a view that allows fewer, a real thing may be seen only once
_GLIMPSES_KEPT = 64
_MOST_UNTAKEN = 5000


class CoalChanges(NamedTuple):
    """The lumps of coal that are new or revised, and the ids of those that proved false."""

    coal: list[Body]
    retracted: list[str]

    def apply_to(self, lumps: dict[str, Body]) -> None:
        """Bring lumps, which are kept by their ids, up to date."""
        lumps.update((lump.id, lump) for lump in self.coal)
        for key in self.retracted:
            lumps.pop(key, None)


class Obstacles:
    """The lumps on the line: those of tracks, and those that no track stands for any more.

    It changes nothing that matching or a task depends on. Inside it, travel knows no jumps.

    Attributes:
        has_coal: Whether the detector has shown that it reports coal. Until then nothing is given
            out, because a listener would take the belt between a few lumps for clear.

    """

    def __init__(self, line: Line, reports: Reports, prefix: str) -> None:
        self.has_coal = False
        self._width = line.belt.width
        self._gate = line.camera.merge_distance
        self._slack = line.camera.merge_distance / 4
        self._reports = reports
        self._prefix = prefix
        self._count = 0
        self._news: dict[str, Body] = {}
        self._retracted: dict[str, Body] = {}
        self._unconfirmed = Untracked()
        self._adopted = Untracked()
        self._glimpses: deque[Box] = deque(maxlen=_GLIMPSES_KEPT)

    def update(self, track: Track) -> None:
        """Report or revise the lump of a track, or take it back if the track is a task."""
        self._note_votes(track)
        self._retract_within(track.box, self._unconfirmed)
        if track.report:
            self._retract_within(track.box, self._adopted)
        if track.report or self._is_adopted_object(track.box):
            self.retract(track)
            return
        lump = bounds_of(track, self._width)
        if track.lump is None or differ(lump, track.lump):
            track.lump = self._say(lump, track.lump)

    def retract(self, track: Track) -> None:
        """Take back a track's lump, if it has one."""
        if track.lump:
            self._take_back(track.lump)
            track.lump = None

    def keep_unconfirmed(self, track: Track, near: Iterable[Track]) -> None:
        """Keep a track that had too few looks as a lump, unless it is a false or a second box."""
        if track.hits > 1:
            self._note_votes(track)
        box = track.box
        others = [
            other.box
            for other in near
            if abs(other.box.y - box.y) <= 2 * other.reach[1] + self._gate
            and abs(other.box.u - box.u) <= 2 * other.reach[0] + self._gate
            and other.hits > track.hits
        ]
        others += [footprint(entry.lump) for entry in self._unconfirmed.near(box, self._gate)]
        if self._is_adopted_object(box) or any(self._covers(other, box) for other in others):
            self.retract(track)
        elif track.lump or self._is_believed(track):
            lump = self._say(bounds_of(track, self._width), track.lump)
            self._retract_within(box, self._unconfirmed)
            self._unconfirmed.add(lump, box)
            track.lump = None
        else:
            self._glimpses.append(box)

    def add(self, lump: Body, *, is_news: bool) -> None:
        """Take a lump that comes from no track of this tracker, placed by the tracks' travel."""
        self._adopted.add(lump, footprint(outline(lump)))
        if is_news:
            _put(self._news, lump)

    def retract_unseen_before(self, travel: float) -> None:
        """Take back what covers unseen belt up to a travel, since that belt is known after all."""
        for entry in self._adopted.entries.copy():
            lump = entry.lump
            if lump.id.startswith(self._prefix + UNSEEN) and lump.travel + lump.length / 2 < travel:
                self._adopted.entries.remove(entry)
                self._take_back(lump)

    def lumps(self, tracks: Sequence[Track]) -> list[Body]:
        """Return the latest report of each lump on the line, in order of arrival."""
        lumps = [track.lump for track in tracks if track.lump]
        lumps += [entry.lump for entry in self._unconfirmed.entries + self._adopted.entries]
        return self._placed(sorted(lumps, key=lambda lump: lump.travel)) if self.has_coal else []

    def take_changes(self) -> CoalChanges:
        """Return what has changed since the last call."""
        if not self.has_coal:
            return CoalChanges([], [])
        changes = CoalChanges(self._placed(self._news.values()), list(self._retracted))
        self._news.clear()
        self._retracted.clear()
        return changes

    def forget_before(self, travel: float) -> None:
        """Forget the lumps that are placed before one of the tracks' travels."""
        self._unconfirmed.forget_before(travel)
        self._adopted.forget_before(travel)
        for untaken in (self._news, self._retracted):
            while untaken and (oldest := next(iter(untaken.values()))).travel < travel:
                del untaken[oldest.id]

    def clear(self) -> None:
        """Forget all lumps, because their places mean nothing any more."""
        self.forget_before(math.inf)
        self._glimpses.clear()

    def _note_votes(self, track: Track) -> None:
        self.has_coal = self.has_coal or track.votes(None) > 0

    def _is_believed(self, track: Track) -> bool:
        """Say whether a track is more than the one false box that any detector draws at times.

        It must have been seen twice, or called coal, or have had no fair chance to be seen again.
        """
        view = track.view
        return (
            track.hits + track.merged > 1
            or track.kind is None
            or view.length < _ENOUGH_CHANCES * view.step
            or view.unbroken_since > view.low - track.box.u
            or any(
                apart(box, track.box) < self._gate and misfit(box, track.box, self._slack) < CLEAN
                for box in self._glimpses
            )
        )

    def _is_adopted_object(self, box: Box) -> bool:
        offset = self._reports.offset
        return bool(self._reports.unclaimed) and any(
            self._covers(footprint(outline(item))._replace(u=offset - item.travel), box)
            for item in self._reports.unclaimed
            if abs(offset - item.travel - box.u) <= (item.length or LARGEST_LUMP) + self._gate
        )

    def _covers(self, whole: Box, part: Box) -> bool:
        distance = apart(whole, part)
        if not (whole.along and part.along):
            return distance <= self._gate or whole.holds(part)
        is_near = distance < whole.along + whole.across
        return is_near and overlap(whole, part, self._slack).of_second >= _COVERED

    def _retract_within(self, whole: Box, kept: Untracked) -> None:
        for entry in kept.near(whole, self._gate):
            if self._covers(whole, entry.box):
                kept.entries.remove(entry)
                self._take_back(entry.lump)

    def _say(self, lump: Body, before: Body | None) -> Body:
        self._count += before is None
        lump = replace(lump, id=before.id if before else f"{self._prefix}coal-{self._count}")
        _put(self._news, lump)
        return lump

    def _take_back(self, lump: Body) -> None:
        self._news.pop(lump.id, None)
        if self.has_coal:
            _put(self._retracted, lump)

    def _placed(self, lumps: Iterable[Body]) -> list[Body]:
        offset = self._reports.offset
        return [replace(lump, travel=lump.travel + offset) if offset else lump for lump in lumps]


def _put(untaken: dict[str, Body], lump: Body) -> None:
    """Add a lump, and drop the oldest if there are too many."""
    untaken[lump.id] = lump
    if len(untaken) > _MOST_UNTAKEN:
        del untaken[next(iter(untaken))]
