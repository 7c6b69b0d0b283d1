"""Decides when a track becomes a task, when a task has proved false, and what is left as coal."""

from collections.abc import Sequence

from cfosr_allocator.model.belt_state import STANDSTILL
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.objects import Kind
from cfosr_allocator.sensing.camera.frames import Cut
from cfosr_allocator.sensing.camera.latency import time_in_hand
from cfosr_allocator.sensing.camera.tracking.confusion import Confusion
from cfosr_allocator.sensing.camera.tracking.feed import Feed
from cfosr_allocator.sensing.camera.tracking.matching import Matcher
from cfosr_allocator.sensing.camera.tracking.obstacles import Obstacles
from cfosr_allocator.sensing.camera.tracking.reports import Reports
from cfosr_allocator.sensing.camera.tracking.track import STONES, Look, Track
from cfosr_allocator.sensing.camera.tracking.view import View

_CLEAR_LEAD = 0.6  # Of the votes that coal needs to win. With more, the vote is awaited to its end
_BRIEF = 0.2  # Of the view: gangue that was seen over less of it was something else
_LEAST_ALLOWED = 12  # [frames] A view that allows fewer cannot show that
_SPARE_TIME = 1.0  # [s] With less in hand, an object is reported before it is wholly in view
_LOW_X = int(Cut.LOW_X)


class Confirmation:
    """Judges each track when it is seen, and again when it is no longer seen.

    Attributes:
        dropped: Set whenever a track is dropped.
        unconfirmed: The tracks that ended with too few looks for a task, for the caller to take.

    """

    def __init__(self, line: Line, reports: Reports, obstacles: Obstacles) -> None:
        self.dropped = False
        self.unconfirmed: list[Track] = []
        self._obstacles = obstacles
        self._line = line
        self._reports = reports
        self._confusion = Confusion()
        self._floor = line.camera.merge_distance / 10

    def judge(self, feed: Feed, looks: Sequence[Look], matcher: Matcher) -> None:
        """Judge the tracks that a frame has shown."""
        view = feed.view
        unmoved, false = feed.fixtures.watch(looks, matcher.owners)
        for fixture in false:
            self._drop(fixture)
        for main, part in matcher.joined:
            self._join(main, part)
        needed = view.frames_needed(self._line.camera.confirm_frames)
        may_wait = needed > 1 and (view.step > STANDSTILL * view.period or not view.period)
        for track in matcher.owners:
            if track is None or track.is_gone:
                continue
            feed.open[track] = None
            is_seen_enough = (
                track.report is None
                and (track.hits >= needed or track.frames >= needed)
                and not (may_wait and (track in unmoved or self._is_entering(track, view)))
            )
            is_ready = (
                is_seen_enough
                and track.kind is not None
                and not track.is_astray
                and track.frames >= needed
                and self._coal_claim(track) <= _CLEAR_LEAD
            )
            if is_ready or track.is_due:
                track.fit(self._floor)
                for twin in matcher.twins(track):
                    self._join(track, twin)
                if not track.is_gone and (is_ready or track.report):
                    self._say(track)
                elif not track.is_gone and (is_seen_enough or track.lump):
                    self._obstacles.update(track)
            elif is_seen_enough and track.lump is None:
                self._obstacles.update(track)

    def review(self, feed: Feed) -> None:
        """Judge the tracks that a camera no longer sees, with all that is known of them."""
        view, camera = feed.view, self._line.camera
        oldest, closed = view.frame - camera.max_gap, []
        for track in feed.open:
            is_missed = track.view is view and not track.is_gone
            if is_missed and track.seen_in >= oldest:
                continue
            if not is_missed or self._conclude(track, view):
                closed.append(track)
        for track in closed:
            del feed.open[track]

    def _conclude(self, track: Track, view: View) -> bool:
        """Judge a track that is no longer seen, and say whether that is final."""
        wanted = self._line.camera.confirm_frames
        needed = view.frames_needed(wanted)
        is_doubtful = track.hits < wanted and not view.is_known
        if track.hits + track.merged < needed and (track.report is None or view.is_known):
            # It may have been confirmed while the belt ran faster.
            run = abs(track.last.origin - track.first.origin)
            if track.report is None or run < view.length / (2 * wanted):
                self._reports.retract(track)
                self.unconfirmed.append(track)
                track.is_gone = self.dropped = True
            return True
        track.fit(self._floor)
        if self._was_brief(track, view):
            is_past = track.box.u + view.origin - track.reach[0] > view.high
            if is_past:
                self._reports.retract(track)
                self.unconfirmed.append(track)
            elif track.report is None and track.lump is None:
                self._obstacles.update(track)
            return is_past
        self._say(track)
        if is_doubtful and track.report:
            return False
        if track.kind in STONES:
            self._confusion.learn(track.votes(None), track.votes(Kind.GANGUE))
        return True

    def _was_brief(self, track: Track, view: View) -> bool:
        """Say whether a stone was missed for most of its way through a working camera's view.

        A sundry is spared this test: it may have been buried since, and must not pass.
        """
        if track.kind is not Kind.GANGUE or not view.is_known or track.least_size:
            return False
        entered = view.low - track.box.u
        seen_for = abs(track.last.origin - track.first.origin) + track.merged * view.step
        return (
            view.unbroken_since <= entered
            and view.length >= _LEAST_ALLOWED * view.step
            and seen_for + view.step < _BRIEF * view.length
        )

    def _is_entering(self, track: Track, view: View) -> bool:
        """Say whether more of an object is still to come into view, and there is time to wait."""
        look = track.last
        if not (look.cut & _LOW_X and view.step) or view.is_filled_by(2 * look.reach_x, look.cut):
            return False
        return time_in_hand(self._line, look.seen.x, view.step / view.period) > _SPARE_TIME

    def _coal_claim(self, track: Track) -> float:
        """Return the votes for coal, as a share of those that would make a track coal."""
        limit = self._confusion.limit if track.kind is Kind.GANGUE else 1.0
        return track.votes(None) / (limit * track.votes(track.kind))

    def _say(self, track: Track) -> None:
        if track.kind is None or track.is_astray or self._coal_claim(track) > 1:
            self._reports.retract(track)
        else:
            self._reports.update(track, track.kind)
        self._obstacles.update(track)

    def _join(self, one: Track, other: Track) -> None:
        """Make two tracks one: the larger, with the id that was given first if both have one."""
        if one.is_gone or other.is_gone:
            return
        main, part = sorted((one, other), key=lambda track: -track.hits * (1e-3 + sum(track.reach)))
        if main.report is None:
            main.report, main.least_size, part.report = part.report, part.least_size, None
        if main.lump is None:
            main.lump = part.lump
            part.lump = None
        main.absorb(part)
        self._drop(part)
        main.fit(self._floor)
        if main.report:
            self._say(main)
        elif main.lump:
            self._obstacles.update(main)

    def _drop(self, track: Track) -> None:
        self._reports.retract(track)
        self._obstacles.retract(track)
        track.is_gone = self.dropped = True
