"""An arm's account: its attempts and its outages, from the states that it repeats."""

from collections import deque
from typing import NamedTuple

from cfosr_allocator import ArmState, ArmStatus, Assignment, Outcome, PickReport, Place
from cfosr_records.counts.journal import Journal, Period
from cfosr_records.results.result import Pick

FAULT, SILENT = "fault", "silent"

_DISCOVERY_SECONDS = 3.0  # So long may it take to hear an arm for the first time
_LEFT_HOME = (Outcome.PICKED, Outcome.MISSED, Outcome.GRIP_FAILED)
_REMEMBERED = 500  # Reports
_SHOWN = 8  # Attempts


class Attempt(NamedTuple):
    """One attempt of an arm.

    Attributes:
        report: How it ended.
        job: Its assignment, if that was ever seen in the arm's queue.
        end: Where it left the arm. With None, at home.

    """

    report: PickReport
    job: Assignment | None
    end: Place | None

    def as_pick(self, arm: str, x: float, y: float) -> Pick:
        """Return it as a result holds it, given where the tool met the object."""
        report = self.report
        times = (report.depart, report.meet, report.free)
        pick = Pick(report.object_id, arm, *times, report.outcome, x, y, report.detail)
        start = self.job.start if self.job else None
        jaws = self.job.grip if self.job else None
        return pick.with_details(None, None, start, self.end, jaws)


class ArmAccount:
    """Follows one arm.

    Attributes:
        state: Its last state, or None if it has not been heard.
        recent: Its last few attempts.
        picked: How many objects it has picked since the counts began.
        failed: How many of its attempts have removed nothing.
        busy_seconds: How long it was away from home on those picks and attempts.

    """

    def __init__(self, name: str, journal: Journal, timeout: float, now: float) -> None:
        self.name = name
        self.state: ArmState | None = None
        self.recent: deque[Attempt] = deque(maxlen=_SHOWN)
        self.picked = self.failed = 0
        self.busy_seconds = 0.0
        self._journal = journal
        self._timeout = timeout
        self._reported: deque[int] = deque(maxlen=_REMEMBERED)
        self._fault_since: float | None = None
        self.resume(now)

    @property
    def place(self) -> Place | None:
        """Where it stands, or where its next pick starts. With None, at home."""
        return self.state.place if self.state else None

    def hear(self, state: ArmState) -> list[Attempt]:
        """Take a state, and return the attempts that have ended since the last one."""
        self._note_outage(state)
        before, self.state = self.state, state
        if before is None:  # Its reports are of picks that ended before we listened
            self._reported.extend(report.assignment_id for report in state.reports)
        if before is None or (state.queue, state.reports) == (before.queue, before.reports):
            return []
        attempts = self._ended(before, state)
        for attempt in attempts:
            report = attempt.report
            self.recent.append(attempt)
            self.picked += report.outcome is Outcome.PICKED
            self.failed += report.outcome is not Outcome.PICKED
            if report.outcome is not Outcome.DECLINED:
                self.busy_seconds += max(report.free - report.depart, 0.0)
        return attempts

    def current(self, now: float) -> Assignment | None:
        """Return the assignment for which the arm is away from home."""
        ended = (job for report, job, _ in self.recent if report.outcome is not Outcome.DECLINED)
        jobs = (*(self.state.queue if self.state else ()), *ended)
        return next((job for job in jobs if job and job.depart <= now < job.free), None)

    def outage(self, now: float) -> Period | None:
        """Return the outage that is going on."""
        if now - self._heard_at > self._patience:
            return Period(self._heard_at, now, SILENT, self.name)
        since = self._fault_since
        return None if since is None else Period(since, now, FAULT, self.name)

    def interrupt(self, now: float) -> None:
        """Close the outage that is going on, since nothing is known of what follows."""
        outage = self.outage(now)
        silence = outage if outage and outage.cause == SILENT else None
        self._end_fault(silence.start if silence else now)
        if silence:
            self._journal.outages.append(silence)

    def resume(self, now: float) -> None:
        """Begin to listen."""
        self._heard_at, self._patience = now, max(self._timeout, _DISCOVERY_SECONDS)

    def _note_outage(self, state: ArmState) -> None:
        if state.time - self._heard_at > self._patience:
            self.interrupt(state.time)
        if state.status is not ArmStatus.FAULT:
            self._end_fault(state.time)
        elif self._fault_since is None:
            self._fault_since = state.time
        self._heard_at, self._patience = state.time, self._timeout

    def _end_fault(self, now: float) -> None:
        since, self._fault_since = self._fault_since, None
        if since is not None and now > since:
            self._journal.outages.append(Period(since, now, FAULT, self.name))

    def _ended(self, before: ArmState, state: ArmState) -> list[Attempt]:
        jobs = {job.id: job for job in before.queue}
        reports = {report.assignment_id: report for report in state.reports}
        for key in jobs.keys() - {job.id for job in state.queue} - reports.keys():
            # Its report was lost, or the driver was restarted.
            if jobs[key].object.id in state.removed:
                reports[key] = PickReport.as_planned(jobs[key], Outcome.PICKED)
            else:
                reports[key] = PickReport.as_planned(jobs[key], Outcome.FAULT, "no report came")
        attempts = []
        for key, report in reports.items():
            if key not in self._reported:
                self._reported.append(key)
                job = jobs.get(key)
                left = report.outcome in _LEFT_HOME or (job and job.depart < before.time)
                if left or report.outcome is Outcome.DECLINED:
                    end = job.drop if job and report.outcome is Outcome.PICKED else state.place
                    attempts.append(Attempt(report, job, end))
        return sorted(attempts, key=lambda attempt: attempt.report.depart)
