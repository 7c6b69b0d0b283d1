"""Gives tracks their ids, and decides what is worth saying of them."""

import math
from collections.abc import Iterable
from dataclasses import replace

from cfosr_allocator.model.line import Line
from cfosr_allocator.model.objects import FEATURE, ForeignObject, Kind
from cfosr_allocator.sensing.camera.tracking.bounds import bounds_of, differ
from cfosr_allocator.sensing.camera.tracking.track import ELONGATED, Track

_PLACE_SHARE = 0.2  # Of the grip tolerance: a smaller correction is not worth a new plan
_YAW_STEP = 0.1  # [rad]
_SIZE_STEP = 0.05
_AS_FULL = 0.9  # Of an adopted object's size: a track that seems smaller has seen only a part
_IDS_KEPT = 10_000


class Reports:
    """The tasks on the line: those of tracks, and those that an earlier tracker reported.

    Attributes:
        count: How many ids have been given out.
        offset: [m] What the jumps of the belt's travel add up to. Tracks know nothing of them.
        news: The reports that are new or revised, by id, for the caller to take.
        retracted: The ids that have been taken back, likewise.
        unclaimed: The adopted objects that no track stands for.

    """

    def __init__(self, line: Line, prefix: str) -> None:
        self.count = 0
        self.offset = 0.0
        self.news: dict[str, ForeignObject] = {}
        self.retracted: list[str] = []
        self.unclaimed: list[ForeignObject] = []
        self._line = line
        self._prefix = prefix
        self._used: dict[str, None] = {}  # The oldest first

    def update(self, track: Track, kind: Kind) -> None:
        """Report a track, or revise its report if that is off by enough to matter."""
        if track.report is None and self.unclaimed:
            self._claim(track)
        before = track.report
        if before is None:
            self.count += 1
            report = self._describe(track, kind, f"{self._prefix}{self.count}")
        elif track.size < track.least_size:
            return
        elif self._is_news(track, before):
            report = self._describe(track, kind, before.id)
        elif not (
            self._line.is_solid and differ(report := self._describe(track, kind, before.id), before)
        ):
            return
        track.report = self.news[report.id] = report

    def retract(self, track: Track) -> None:
        """Take back a track's report, if it has one."""
        if report := track.report:
            track.report, track.least_size = None, 0.0
            self.news.pop(report.id, None)
            self.retracted.append(report.id)
            del self.retracted[:-_IDS_KEPT]

    def adopt(self, objects: Iterable[ForeignObject], tracks: Iterable[Track]) -> None:
        """Take over objects. A track that was reported meanwhile gives up its own id for theirs."""
        for item in objects:
            number = item.id.removeprefix(self._prefix) if item.id.startswith(self._prefix) else ""
            if item.id not in self._used and not (number.isdecimal() and int(number) <= self.count):
                self._used[item.id] = None
                self.unclaimed.append(item)
        self._used = dict.fromkeys(list(self._used)[-_IDS_KEPT:])
        del self.unclaimed[:-_IDS_KEPT]
        for track in tracks:
            if track.report and track.report.id not in self._used:
                self._claim(track)

    def shift(self, jump: float, tracks: Iterable[Track]) -> None:
        """Move every report by a jump of the belt's travel."""
        self.offset += jump
        self.unclaimed = [replace(item, travel=item.travel + jump) for item in self.unclaimed]
        for track in tracks:
            if track.report:
                track.report = replace(track.report, travel=track.report.travel + jump)

    def _describe(self, track: Track, kind: Kind, object_id: str) -> ForeignObject:
        """Return a track's report. For jaws, its place and its length are those of its bounds."""
        bounds = bounds_of(track, self._line.belt.width, keep_centre=True)
        sizes = {"length": bounds.length, "width": bounds.width, "height": bounds.height}
        sizes[FEATURE[kind]] = track.size
        place = self._place(track)
        if self._line.is_solid:
            place = self.offset + bounds.travel, bounds.y
            sizes["length"] = max(sizes["length"], bounds.length)
        return ForeignObject(object_id, kind, *place, bounds.yaw, **sizes)

    def _claim(self, track: Track) -> None:
        """Give a track the adopted object that it is of. Either may have been seen only in part."""
        (travel, y), near = self._place(track), self._line.camera.merge_distance
        best, least = None, 1.0
        for item in self.unclaimed:
            gate, unlike = near, 0.5
            if item.kind is track.kind:
                size = getattr(item, FEATURE[item.kind])
                unlike = 0.3 * abs(size - track.size) / max(size, track.size)
                gate += max(*track.reach, self._radius(item)) if any(track.reach) else 0.0
            if (cost := math.hypot(item.travel - travel, item.y - y) / gate + unlike) < least:
                best, least = item, cost
        if best:
            self.unclaimed.remove(best)
            self.retract(track)
            track.report = best
            if best.kind is track.kind:
                track.least_size = _AS_FULL * getattr(best, FEATURE[best.kind])

    def _radius(self, item: ForeignObject) -> float:
        if item.kind in ELONGATED:
            return item.length / 2
        if item.kind is Kind.BAG:
            return math.sqrt(item.area) / 2
        return math.pow(item.mass / self._line.camera.density, 1 / 3)

    def _is_news(self, track: Track, report: ForeignObject) -> bool:
        step, (travel, y) = _PLACE_SHARE * self._line.grip_tolerance, self._place(track)
        if (
            track.kind is not report.kind
            or abs(travel - report.travel) > step
            or abs(y - report.y) > step
            or abs(math.remainder(track.yaw - report.yaw, math.pi)) > _YAW_STEP
        ):
            return True
        size, reported = track.size, getattr(report, FEATURE[report.kind])
        if report.kind is Kind.GANGUE and size > reported:
            for arm in self._line.arms:
                if reported <= arm.payload < size:
                    return True
        return bool(abs(size - reported) > _SIZE_STEP * reported)

    def _place(self, track: Track) -> tuple[float, float]:
        return self.offset - track.box.u, min(max(track.box.y, 0.0), self._line.belt.width)
