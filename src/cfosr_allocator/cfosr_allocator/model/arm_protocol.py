"""An arm's side of the protocol. The simulated arm and the real driver both keep to it here."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from cfosr_allocator.model import tracking
from cfosr_allocator.model.arm import Arm
from cfosr_allocator.model.arm_log import REMEMBERED, ArmLog
from cfosr_allocator.model.belt_state import BeltState
from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.feasibility import objection
from cfosr_allocator.model.handling import handling_in
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import ArmState, ArmStatus, Assignment, Outcome, PickReport
from cfosr_allocator.model.timing import ends_in_zone
from cfosr_allocator.model.timing.forecast import ahead
from cfosr_allocator.support.errors import InputError
from cfosr_allocator.support.timestamps import MICROSECOND, rounded_up

PATIENCE = 2.0
"""[s] An arm gives up a pick whose meeting the belt has put off by more than this."""

LONGEST_SHIFT = 0.5
"""[s] An arm that follows the belt leaves up to this much later than ordered, if it must."""

HORIZON = 600.0
"""[s] An arm declines an assignment that ends further off, for it would block the queue."""

_DRIFT = 0.001  # [m] and [m/s] A smaller change of the belt re-times nothing


@dataclass
class _Terms:
    """The times of a pick that its later re-timings are measured against."""

    ordered: Assignment
    soonest_meet: float
    accepted: float


class ArmProtocol:
    """Accepts, revises, re-times and ends an arm's assignments, and gives the arm's state.

    It moves nothing. Its owner performs the picks in ``queue``, and ends each one with ``end``.

    Args:
        line: The line that the arm belongs to.
        arm: The arm.
        follows_belt: Whether the arm corrects its picks from the belt's travel.
        on_report: Hears how each assignment ended, also one that was declined.

    Attributes:
        queue: The picks that were accepted and have not ended, with their current times.
        away_until: [s] When the arm is at rest after a pick that has ended.
        place: Where it then is, and where the first pick of the queue starts. With None, at home.

    """

    def __init__(
        self,
        line: Line,
        arm: Arm,
        *,
        follows_belt: bool = True,
        on_report: Callable[[Assignment, PickReport], None] | None = None,
    ) -> None:
        self.queue: list[Assignment] = []
        self.away_until = -math.inf
        self.place: Place | None = None
        self.follows_belt = follows_belt
        self._line = line
        self._arm = arm
        self._on_report = on_report
        self._log = ArmLog()
        self._terms: dict[int, _Terms] = {}

    def get(self, job_id: int) -> Assignment | None:
        """Return a pick with its current times, or None if it is not in the queue."""
        return self.queue[self._index(job_id)] if job_id in self._terms else None

    def offer(
        self, job: Assignment, now: float, notice: float = 0.0, veto: str = ""
    ) -> Assignment | None:
        """Take an order. Return the pick as queued, if it is new or revised and was accepted.

        ``notice`` [s] is how long the arm needs to start a motion. ``veto`` is a cause of the
        owner's for declining a new pick.
        """
        if known := self.get(job.id):
            is_news = self.follows_belt and job.revision > known.revision
            return self._revise(known, job, now + notice) if is_news else None
        if not self._log.admit(job.id):
            return None
        verdict = veto or self._fitted(job, now + notice, len(self.queue))
        if isinstance(verdict, str):
            self._record(job, PickReport.as_planned(job, Outcome.DECLINED, verdict), now)
            return None
        self.queue.append(verdict)
        self._terms[job.id] = _Terms(job, verdict.meet, now)
        return verdict

    def withdrawable(self, job_ids: Collection[int], now: float) -> list[Assignment]:
        """Return those of these picks for which the tool is still up, the last one first."""
        named = (job for job in reversed(self.queue) if job.id in job_ids)
        return [job for job in named if now < tracking.descends_at(self._arm, job)]

    def retime_waiting(
        self, belt: BeltState, now: float, notice: float = 0.0, left: Collection[int] | None = None
    ) -> None:
        """Fit each pick that has not left yet to the belt, and to the pick before it.

        One that has become impossible is declined once its departure is near. ``left`` holds the
        ids of the picks that have left; by default, those that are due within ``notice`` seconds.
        """
        earliest = now + notice
        if left is None:
            left = [job.id for job in self.queue if job.depart <= earliest]
        for job_id in [job.id for job in self.queue if job.id not in left]:
            if (job := self.get(job_id)) is None:
                continue  # It was declined with the pick before it
            terms, ready = self._terms[job.id], self._ready(self._index(job.id))
            depart = max(job.depart, ready, earliest)
            if depart - job.depart < 10 * MICROSECOND and not _has_drifted(job, belt):
                continue
            fresh = self._leaving_at(job, depart, belt)
            if fresh and fresh.meet <= terms.ordered.meet + PATIENCE:
                terms.soonest_meet = fresh.meet
                self.update(fresh)
            elif job.depart <= earliest + LONGEST_SHIFT:
                cause = "the belt changed, and the object cannot be met in the zone"
                if earliest > max(job.depart, ready):
                    cause = "the plan was not ready by the departure: raise command_latency"
                self.end(PickReport.as_planned(job, Outcome.DECLINED, cause), now)

    def retime_under_way(
        self, job_id: int, belt: BeltState, time: float, tool_x: float, tool_speed: float
    ) -> str:
        """Fit a pick that has left to the belt. Return why it must be given up, or "".

        ``tool_x`` [m, belt frame] and ``tool_speed`` [m/s] are the tool's motion along the belt at
        ``time``, from which it can be changed.
        """
        line, arm, terms = self._line, self._arm, self._terms[job_id]
        job, belt = self.queue[self._index(job_id)], ahead(belt, time)
        meet = job.meet
        handling = handling_in(line, arm, job)
        if time < meet - handling.lead:
            soonest = replace(job, meet=max(terms.soonest_meet, rounded_up(time + MICROSECOND)))
            meet = tracking.soonest_meeting(line, arm, soonest, belt, tool_x, tool_speed)
        fresh, x_end = tracking.with_meeting(line, arm, job, meet, belt)
        if time < job.meet + handling.descent + arm.grip_time:
            if belt.known_since > terms.accepted:
                return "the belt's travel was lost"
            if fresh.belt_speed >= arm.along.speed:
                return "the belt runs faster than the arm"
            if meet > terms.ordered.meet + PATIENCE:
                return "the belt did not bring the object"
            if not ends_in_zone(arm, handling, x_end, fresh.belt_speed, line.grip_tolerance):
                return "the belt would carry the object out of the zone during the grip"
        self.update(fresh)
        return ""

    def update(self, job: Assignment) -> None:
        """Show other times for a pick in the queue."""
        self.queue[self._index(job.id)] = job

    def end(
        self, report: PickReport, now: float, rests_at: float = -math.inf, *, at_drop: bool = False
    ) -> None:
        """Take a pick out of the queue with its report.

        From the time ``rests_at`` the arm is at the pick's drop, or else back at its start.
        """
        index = self._index(report.assignment_id)
        job = self.queue.pop(index)
        del self._terms[job.id]
        self.away_until = max(self.away_until, rests_at)
        if at_drop:
            self.place = job.drop
        self._record(job, report, now)
        self._align(index, now)

    def end_all(self, cause: str, now: float, reports: Mapping[int, PickReport]) -> None:
        """End every pick: with its entry of ``reports``, or else as a fault with this cause."""
        jobs = self.queue.copy()
        self.queue.clear()
        self._terms.clear()
        for job in jobs:
            fault = PickReport.as_planned(job, Outcome.FAULT, cause)
            self._record(job, reports.get(job.id, fault), now)

    def rest_at(self, place: Place | None, now: float) -> None:
        """Note that the first pick of the queue has to start from another place."""
        self.place = place
        self._align(0, now)

    def state(self, now: float, *, fault: bool = False, carried: Iterable[str] = ()) -> ArmState:
        """Return the arm's state. ``carried`` names lifted objects whose picks have not ended."""
        free_at = self.away_until
        for job in self.queue:
            if job.depart <= now:
                free_at = max(free_at, job.free)
        status = ArmStatus.BUSY if free_at > now else ArmStatus.IDLE
        removed = self._log.removed
        return ArmState(
            self._arm.name,
            now,
            ArmStatus.FAULT if fault else status,
            free_at if free_at > now else 0.0,
            tuple(self.queue),
            self._log.reports(now),
            (*removed, *carried)[-REMEMBERED:] if carried else removed,
            self.follows_belt,
            self.place,
        )

    def _align(self, index: int, now: float) -> None:
        """Fit a waiting pick to the place at which the arm is now going to be, or decline it."""
        if index == len(self.queue) or self.queue[index].start == self._start(index):
            return
        job = self.queue[index]
        verdict = self._fitted(job, now, index)
        if isinstance(verdict, str):
            self.end(PickReport.as_planned(job, Outcome.DECLINED, verdict), now)
        else:
            self._terms[job.id].soonest_meet = verdict.meet
            self.update(verdict)

    def _fitted(self, order: Assignment, earliest: float, index: int) -> Assignment | str:
        """Return an order as the arm can perform it at an index of the queue, or why it cannot."""
        try:
            order.object.check(self._line.belt.width)
        except InputError as error:
            return str(error)
        if order.free > earliest + HORIZON:
            return f"it ends more than {HORIZON:g} s from now"
        line, arm, follows = self._line, self._arm, self.follows_belt
        ready = self._ready(index)
        start = self._start(index)
        job = order if order.start == start else replace(order, start=start)
        cause = objection(line, arm, job, earliest, ready, follows_belt=follows)
        depart = max(earliest, ready, job.depart)
        has_changed = depart > order.depart or start != order.start
        if not (cause and follows and has_changed and depart <= job.depart + LONGEST_SHIFT):
            return cause or job
        if flaw := objection(line, arm, order, job.depart, job.depart, follows_belt=True):
            return flaw
        assumed = BeltState(job.meet, job.object.travel + job.x, job.belt_speed)
        return self._leaving_at(job, depart, assumed) or cause

    def _revise(self, known: Assignment, order: Assignment, earliest: float) -> Assignment | None:
        """Take a revision. If its times are of no use, only its object is taken."""
        if earliest >= tracking.descends_at(self._arm, known) or not self._is_sound(order):
            return None
        terms, fresh = self._terms[order.id], None
        if known.depart > earliest:
            same_drop = replace(order, drop=known.drop)  # The next pick starts from there
            fresh = self._fitted(same_drop, earliest, self._index(order.id))
        if isinstance(fresh, Assignment):
            terms.ordered, terms.soonest_meet = order, fresh.meet
        else:
            delay = tracking.correction_time(self._arm, known, order.object)
            meet, free = rounded_up(known.meet + delay), rounded_up(known.free + delay)
            fresh = replace(
                known, object=order.object, revision=order.revision, meet=meet, free=free
            )
            terms.soonest_meet += delay
        self.update(fresh)
        return fresh

    def _is_sound(self, job: Assignment) -> bool:
        try:
            job.object.check(self._line.belt.width)
        except InputError:
            return False
        return self._arm.can_take(job.object)

    def _leaving_at(self, job: Assignment, depart: float, belt: BeltState) -> Assignment | None:
        slack = self._line.grip_tolerance / 2  # The other half is for what the belt does later
        return tracking.leaving_at(self._line, self._arm, job, depart, belt, slack)

    def _ready(self, index: int) -> float:
        """Return when the arm is free for the pick at an index of the queue."""
        return max(self.away_until, self.queue[index - 1].free if index else -math.inf)

    def _start(self, index: int) -> Place | None:
        """Return where it then is."""
        return self.queue[index - 1].drop if index else self.place

    def _index(self, job_id: int) -> int:
        return [job.id for job in self.queue].index(job_id)

    def _record(self, job: Assignment, report: PickReport, now: float) -> None:
        self._log.record(report, now)
        if self._on_report:
            self._on_report(job, report)


def _has_drifted(job: Assignment, belt: BeltState) -> bool:
    then = ahead(belt, job.meet)
    return max(abs(job.drift(then)), abs(then.speed - job.belt_speed)) > _DRIFT
