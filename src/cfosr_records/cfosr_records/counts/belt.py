"""The belt's account: one unbroken travel, and its stops."""

import math

from cfosr_allocator import BeltState
from cfosr_allocator.model.belt_state import STANDSTILL, travel_jumped
from cfosr_allocator.model.messages import BeltRequest
from cfosr_records.counts.journal import Journal, Period

SHORTEST_STOP = 0.5  # [s] Less is a flicker of the measured speed
NOT_REQUESTED = "not requested by the allocator"
NO_BELT_STATE = "no belt state"

_SLACK = 0.003  # [m] The journal's belt may be this far from the measured one


class BeltAccount:
    """Joins the belt's states across resets of its counter.

    Attributes:
        latest: The last state, with the unbroken travel.
        offset: [m] What to add to a travel in today's messages to make it the unbroken one.
        distance: [m] How far the belt has run since its first state.
        request: The allocator's last request to the drive, if the line has belt control.
        stopped_since: When the belt came to rest, or None while it runs.

    """

    def __init__(self, journal: Journal, longest_silence: float) -> None:
        self.latest: BeltState | None = None
        self.offset = self.distance = 0.0
        self.request: BeltRequest | None = None
        self.stopped_since: float | None = None
        self._journal = journal
        self._longest_silence = longest_silence
        self._previous: BeltState | None = None
        self._logged: BeltState | None = None
        self._slopes = (-math.inf, math.inf)
        self._heard_at = math.inf
        self._stop_cause = ""

    def follow(self, measured: BeltState) -> None:
        """Take a state that is later than the last."""
        before = self._previous = self.latest
        time, speed = measured.time, measured.speed
        belt = BeltState(time, measured.travel + self.offset, speed)
        if before and travel_jumped(before, belt):
            silent = time - before.time > self._longest_silence
            self.offset = (before.travel if silent else before.travel_at(time)) - measured.travel
            belt = BeltState(time, measured.travel + self.offset, speed)
        self.latest = belt
        self.distance += belt.travel - before.travel if before else 0.0
        self._note_silence(time)
        self._heard_at = time
        self._log(belt)
        if abs(speed) >= STANDSTILL:
            self._end_stop(time)
        elif self.stopped_since is None:
            self.stopped_since, self._stop_cause = time, ""
        if self.stopped_since is not None and self.request and self.request.speed < STANDSTILL:
            self._stop_cause = self._stop_cause or self.request.reason

    def time_at(self, travel: float) -> float:
        """Return when the belt passed a travel, at the earliest at the state before the last."""
        assert self.latest
        before, after = self._previous or self.latest, self.latest
        if not before.travel < travel < after.travel:
            return before.time if travel <= before.travel else after.time
        share = (travel - before.travel) / (after.travel - before.travel)
        return before.time + share * (after.time - before.time)

    def interrupt(self, now: float) -> None:
        """Close the entries that are open, since nothing is known of what follows."""
        self._end_stop(min(now, self._heard_at))
        self._note_silence(now)
        self._heard_at = math.inf
        if self.latest and self.latest is not self._logged:
            self._keep(self.latest)

    def _note_silence(self, now: float) -> None:
        if now - self._heard_at > self._longest_silence:
            self._journal.gaps.append(Period(self._heard_at, now, NO_BELT_STATE))

    def _end_stop(self, now: float) -> None:
        since, self.stopped_since = self.stopped_since, None
        if since is not None and now - since >= SHORTEST_STOP:
            self._journal.stops.append(Period(since, now, self._stop_cause or NOT_REQUESTED))

    def _log(self, belt: BeltState) -> None:
        """Keep only the states between which the travel is a straight line, give or take _SLACK.

        ``_slopes`` is the range of speeds from the last kept state that fit every state since.
        """
        if self._logged is None or self._previous is None:
            self._keep(belt)
            return
        slope = (belt.travel - self._logged.travel) / (belt.time - self._logged.time)
        if not self._slopes[0] <= slope <= self._slopes[1]:
            self._keep(self._previous)
        moved, elapsed = belt.travel - self._logged.travel, belt.time - self._logged.time
        low, high = self._slopes
        self._slopes = max(low, (moved - _SLACK) / elapsed), min(high, (moved + _SLACK) / elapsed)

    def _keep(self, belt: BeltState) -> None:
        self._journal.belt.append(belt)
        self._logged, self._slopes = belt, (-math.inf, math.inf)
