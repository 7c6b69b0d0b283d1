"""Keeps the accounts of the belt, the objects, the arms and the alerts in step."""

import math
from typing import NamedTuple

from cfosr_allocator import ArmState, BeltState, InputError, Line, Outcome
from cfosr_allocator.model.line import MAX_ARMS
from cfosr_records.counts.alerts import AlertAccount
from cfosr_records.counts.arms import ArmAccount, Attempt
from cfosr_records.counts.belt import BeltAccount
from cfosr_records.counts.coal import CoalAccount
from cfosr_records.counts.journal import Journal, Period, Standing
from cfosr_records.counts.objects import ObjectAccount
from cfosr_records.results.metrics import Metrics, Tally

NO_DATA = "no message on any topic"


class _Moment(NamedTuple):
    """A time, and the seconds of gaps in the data before it."""

    time: float
    gaps: float


_NO_WORK = (_Moment(math.inf, 0.0), _Moment(-math.inf, 0.0))


class Accounts:
    """A line's figures, defined as for a simulated run, and its present state.

    It has no clock and does no I/O: ``advance`` tells it the time, which never goes back.

    Attributes:
        now: [s] The latest time, or 0 before the first.
        since: [s] When the counts began.
        longest_silence: [s] After so long with no message at all, there is a gap in the data.
        arms: The line's arms, and any other that has been heard, by name.

    """

    def __init__(self, line: Line, journal: Journal | None = None) -> None:
        self.line = line
        self.journal = journal or Journal(keep=False)
        self.now = self.since = 0.0
        self.longest_silence = max(2.0, 3 * line.step)
        self.belt = BeltAccount(self.journal, self.longest_silence)
        self.objects = ObjectAccount(line, self.belt, self.journal)
        self.coal = CoalAccount(line, self.belt, self.journal)
        self.alerts = AlertAccount(self.objects, self.journal)
        self.arms: dict[str, ArmAccount] = {}
        self._held: set[str] = set()
        self._gap_seconds = 0.0
        self._first_work, self._last_work = _NO_WORK
        for arm in line.arms:
            self._open_arm(arm.name)

    def advance(self, now: float) -> None:
        """Move the time on."""
        if now - self.now > self.longest_silence or not self.now:
            if self.now:
                self.interrupt()
                self._lose_sight()
                self.journal.gaps.append(Period(self.now, now, NO_DATA))
                self._gap_seconds += now - self.now
            self.since = self.since or now
            for arm in self.arms.values():
                arm.resume(now)
        self.now = max(self.now, now)

    def interrupt(self) -> None:
        """Enter the stops and outages that are going on in the journal, as ending now."""
        self.belt.interrupt(self.now)
        for arm in self.arms.values():
            arm.interrupt(self.now)

    def start_counting(self, since: float) -> None:
        """Set every count to zero, for a shift that began at this time."""
        self.since, self.objects.tally, self.alerts.count = since, Tally(self.line), 0
        self._first_work, self._last_work = _NO_WORK
        for arm in self.arms.values():
            arm.picked = arm.failed = 0
            arm.busy_seconds = 0.0

    def follow(self, belt: BeltState) -> None:
        """Take a state of the belt."""
        before = self.belt.latest
        if before and belt.time <= before.time:
            return
        if before and belt.known_since > before.time:
            self._lose_sight()
        self.belt.follow(belt)
        self.coal.sweep()
        if self._first_work.time == math.inf and (entry := self.objects.entry_time()) is not None:
            self._note_work(entry, entry)
        for record in self.objects.count_misses(self._held):
            self._note_work(math.inf, record.passed_at or self.now)

    def hear(self, state: ArmState) -> None:
        """Take an arm's state."""
        arm = self.arms.get(state.name) or self._open_arm(state.name)
        before = arm.state
        attempts = arm.hear(state)
        if before is None or state.queue != before.queue:
            states = (other.state for other in self.arms.values() if other.state)
            self._held = {job.object.id for other in states for job in other.queue}
        for attempt in attempts:
            self._enter(state.name, attempt)
        if before is None:
            for object_id in state.removed:
                self.objects.rule_out(object_id, Standing.PICKED_EARLIER)
        elif state.removed != before.removed:
            for object_id in set(state.removed).difference(before.removed):
                self.objects.pick(object_id)

    def work_period(self, *, ended: bool = False) -> tuple[float, float]:
        """Return when the first work began, and now or, if ``ended``, when the last was over."""
        first = min(self._first_work.time, self.now)
        return first, max(self._last_work.time if ended else self.now, first)

    def uptime(self, *, ended: bool = False) -> float:
        """Return the seconds of that period, less the gaps in the data."""
        first, last = self.work_period(ended=ended)
        gaps = (self._last_work.gaps if ended else self._gap_seconds) - self._first_work.gaps
        return max(last - first - max(gaps, 0.0), 0.0)

    def metrics(self, *, ended: bool = False) -> Metrics:
        """Return the figures since the counts began, over that uptime."""
        busy = {name: arm.busy_seconds for name, arm in self.arms.items()}
        return self.objects.tally.metrics(busy, self.uptime(ended=ended))

    def _lose_sight(self) -> None:
        self.objects.lose_sight()
        self.coal.lose_sight()

    def _open_arm(self, name: str) -> ArmAccount:
        if len(self.arms) >= 2 * MAX_ARMS:
            raise InputError(f"arm {name}: there are too many arms that the line does not have")
        timeout = max(self.line.timeouts.arm, 2 * self.line.step)
        self.arms[name] = ArmAccount(name, self.journal, timeout, self.now)
        return self.arms[name]

    def _note_work(self, first: float, last: float) -> None:
        self._first_work = min(self._first_work, _Moment(max(first, self.since), self._gap_seconds))
        self._last_work = max(self._last_work, _Moment(last, self._gap_seconds))

    def _enter(self, arm: str, attempt: Attempt) -> None:
        report, job, _ = attempt
        record, belt = self.objects.find(report.object_id), self.belt.latest
        x = y = 0.0
        if job:
            x, y = job.x, job.object.y
        elif record and belt:
            x, y = belt.travel_at(report.meet) - record.travel, record.item.y
        pick = attempt.as_pick(arm, x, y)
        self.journal.picks.append(pick)
        self._note_work(pick.depart, -math.inf if pick.outcome is Outcome.DECLINED else pick.free)
        if report.outcome is Outcome.PICKED:
            if job and not record:  # We missed its report on `objects`
                self.objects.see(job.object)
            self.objects.pick(report.object_id)
