"""Turns camera frames into one object per real one, and into the coal around them.

An object keeps its place on the belt, so in belt travel every track stands still. That is why the
belt's speed, a stop and a camera's own ids play no part here.
"""

import bisect
import functools
import math
from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter

from cfosr_allocator.model.belt_state import BeltState, check_belt, travel_jumped
from cfosr_allocator.model.bodies import Body, outline
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.sensing.belt.history import HISTORY_SECONDS, TravelHistory
from cfosr_allocator.sensing.camera.frames import Frame
from cfosr_allocator.sensing.camera.tracking.blind_stretches import BlindStretches
from cfosr_allocator.sensing.camera.tracking.bounds import footprint
from cfosr_allocator.sensing.camera.tracking.confirmation import Confirmation
from cfosr_allocator.sensing.camera.tracking.feed import Feed
from cfosr_allocator.sensing.camera.tracking.matching import Matcher
from cfosr_allocator.sensing.camera.tracking.obstacles import CoalChanges, Obstacles
from cfosr_allocator.sensing.camera.tracking.reports import Reports
from cfosr_allocator.sensing.camera.tracking.track import Look, Track
from cfosr_allocator.sensing.camera.tracking.view import INSTANT
from cfosr_allocator.support.errors import InputError

MAX_TRACKS = 5000
MAX_CAMERAS = 16

_SEARCH = 2.0  # [m] How far from a frame's boxes the centre of a track that they match may lie
_NEAR = 0.5  # [m] The same, for a track that explains a stray box
_PLACE = attrgetter("box.u")


class Tracker:
    """Matches boxes on the belt, votes on their kind, and confirms them over several frames.

    Objects get the ids ``prefix`` + 1, 2, ... Give each run of a live tracker a prefix of its own.
    All else that lies on the belt is coal, which has methods of its own.
    """

    def __init__(self, line: Line, prefix: str = "") -> None:
        self._line = line
        self._history = TravelHistory(line.timeouts.belt)
        self._tracks: list[Track] = []  # From upstream to downstream
        self._feeds: dict[str, Feed] = {}
        self._reports = Reports(line, prefix)
        self._obstacles = Obstacles(line, self._reports, prefix)
        self._blind = BlindStretches(line, prefix)
        self._confirmation = Confirmation(line, self._reports, self._obstacles)
        self._findings: dict[tuple[str, str], tuple[float, str]] = {}
        self._time = -math.inf

    @property
    def belt(self) -> BeltState | None:
        """The latest belt state."""
        return self._history.latest

    @property
    def reported(self) -> int:
        """How many objects it has given an id."""
        return self._reports.count

    def follow(self, belt: BeltState) -> bool:
        """Take a belt state. Say whether its travel jumped or was lost, which voids all reports.

        Objects are carried over a jump if it is clear how far the belt really ran meanwhile.
        """
        check_belt(belt)
        before, is_void = self._history.latest, False
        if before:
            is_lost = before.known_since < belt.known_since > before.time
            if is_void := is_lost or travel_jumped(before, belt):
                self._history.clear()
                self._carry_over(before, belt, is_lost=is_lost)
        self._history.add(belt)
        return is_void

    def objects(self) -> list[ForeignObject]:
        """Return the latest report of each object on the line, in order of arrival."""
        reports = [track.report for track in self._tracks if track.report]
        return sorted(reports + self._reports.unclaimed, key=lambda item: item.travel)

    def take_retracted(self) -> list[str]:
        """Return the ids of the reported objects that have proved false since the last call."""
        retracted, self._reports.retracted = self._reports.retracted, []
        return retracted

    def coal(self) -> list[Body]:
        """Return the latest report of each lump of coal on the line, in order of arrival."""
        return self._obstacles.lumps(self._tracks)

    def take_coal_changes(self) -> CoalChanges:
        """Return what has changed, since the last call, of the coal that is on the line.

        A thing that changes between coal and an object gets a new id, in the same frame in which
        its old one is retracted.
        """
        return self._obstacles.take_changes()

    def findings(self, since: float = -math.inf) -> list[str]:
        """Return a sentence for each way in which frames made no sense, from a time on."""
        several = len(self._feeds) > 1
        return [
            f"{camera}: {sentence}" if several and camera else sentence
            for (camera, _), (time, sentence) in self._findings.items()
            if time >= since
        ]

    def adopt(self, objects: Iterable[ForeignObject], coal: Iterable[Body] = ()) -> None:
        """Take over the bodies that an earlier tracker reported, so that they keep their ids.

        If one of the objects has been reported anew meanwhile, the new id is retracted.
        """
        self._reports.adopt(objects, self._tracks)
        offset = self._reports.offset
        lumps = [replace(lump, travel=lump.travel - offset) for lump in coal]
        if lumps:
            known_until = max(lump.travel + footprint(outline(lump)).reach()[0] for lump in lumps)
            self._blind.note_known(known_until)
            self._obstacles.retract_unseen_before(known_until)
            self._obstacles.has_coal = True
        for lump in sorted(lumps, key=lambda lump: lump.travel):
            self._obstacles.add(lump, is_news=False)

    def see(self, frame: Frame) -> list[ForeignObject]:
        """Return the objects that a frame confirms or revises. InputError refuses the frame."""
        origin = self._travel_at(frame.time) - self._reports.offset
        feed = self._feed_for(frame)
        self._forget(origin)
        if len(self._tracks) + len(frame.sightings) > MAX_TRACKS:
            raise InputError(f"the camera sees more than {MAX_TRACKS} things on the line")
        self._time, self._confirmation.dropped = frame.time, False
        if looks := feed.looks(frame, origin):
            self._match(feed, looks)
        self._confirmation.review(feed)
        if self._confirmation.dropped:
            self._tracks = [track for track in self._tracks if not track.is_gone]
        self._tracks.sort(key=_PLACE)
        self._cover_the_rest(origin)
        news, self._reports.news = self._reports.news, {}
        return list(news.values())

    def _cover_the_rest(self, origin: float) -> None:
        """Report as coal what has no track: things that were hardly seen, and unseen belt."""
        unconfirmed, self._confirmation.unconfirmed = self._confirmation.unconfirmed, []
        for track in unconfirmed:
            near = self._between(track.box.u - _NEAR, track.box.u + _NEAR)
            self._obstacles.keep_unconfirmed(track, near)
        self._blind.note_frame(origin)
        if self._line.is_solid and self._obstacles.has_coal:
            for piece in self._blind.take([feed.view for feed in self._feeds.values()]):
                self._obstacles.add(piece, is_news=True)

    def _between(self, low: float, high: float) -> list[Track]:
        first = bisect.bisect_left(self._tracks, low, key=_PLACE)
        return self._tracks[first : bisect.bisect(self._tracks, high, first, key=_PLACE)]

    def _match(self, feed: Feed, looks: list[Look]) -> None:
        margin = 2 * self._line.camera.merge_distance
        end = max(look.box.u + look.reach_x for look in looks) + margin
        near = [
            track
            for track in self._between(looks[0].box.u - _SEARCH, looks[-1].box.u + _SEARCH)
            if track.box.u <= end or min(track.box.u, track.last.box.u) - 2 * track.reach[0] <= end
        ]
        matcher = Matcher(self._line.camera, feed.view, looks, near)
        matcher.run()
        self._tracks += matcher.born
        self._confirmation.judge(feed, looks, matcher)

    def _feed_for(self, frame: Frame) -> Feed:
        feed = self._feeds.get(frame.camera)
        if feed is None:
            if len(self._feeds) >= MAX_CAMERAS:
                raise InputError(f"frames come from more than {MAX_CAMERAS} cameras")
            note = functools.partial(self._note, frame.camera)
            feed = self._feeds[frame.camera] = Feed(self._line, note)
        if feed.view.is_repeat(frame.time) and feed.view.repeats + 1 >= MAX_CAMERAS:
            raise InputError(
                f"over {MAX_CAMERAS} frames repeat a stamp, or come within {INSTANT * 1000:g} ms"
            )
        return feed

    def _note(self, camera: str, topic: str, sentence: str) -> None:
        self._findings[camera, topic] = self._time, sentence

    def _travel_at(self, time: float) -> float:
        belt = self.belt
        if belt is None:
            raise InputError("a frame cannot be placed: there is no belt state yet")
        if 0 < belt.known_since <= belt.time and time < belt.known_since:
            raise InputError("a frame cannot be placed: the belt's travel at its stamp is unknown")
        travel = self._history.travel_at(time)
        if travel is None:
            side = "after" if time > belt.time else "before"
            raise InputError(
                f"a frame cannot be placed: it is stamped {abs(time - belt.time):.3g} s {side} the"
                " last belt state; is the belt silent, or on another clock?"
            )
        return travel

    def _carry_over(self, before: BeltState, after: BeltState, *, is_lost: bool) -> None:
        gap = after.time - before.time
        doubt = abs(after.speed - before.speed) * gap / 2
        if not is_lost and 0 <= gap <= HISTORY_SECONDS and doubt <= self._line.grip_tolerance:
            run = (before.speed + after.speed) / 2 * gap
            self._reports.shift(after.travel - before.travel - run, self._tracks)
            return
        self._tracks, self._feeds = [], {}
        self._reports.offset, self._reports.unclaimed = 0.0, []
        self._obstacles.clear()
        self._blind.clear()

    def _forget(self, origin: float) -> None:
        """Drop what has left the line. It was real, so nothing is retracted."""
        tracks, reports, end = self._tracks, self._reports, self._line.end - origin
        while tracks and tracks[-1].box.u > end:
            tracks.pop().is_gone = True
        self._obstacles.forget_before(-end)
        if reports.unclaimed:
            past = reports.offset - end
            reports.unclaimed = [item for item in reports.unclaimed if item.travel >= past]
