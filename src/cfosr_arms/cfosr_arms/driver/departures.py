"""The picks that have not left yet: when each is planned, and whether it can leave."""

from collections.abc import Collection
from concurrent.futures import Future

from cfosr_allocator import Assignment, BeltState, Outcome, PickReport
from cfosr_allocator.model.arm_protocol import ArmProtocol
from cfosr_allocator.support.timestamps import rounded_up
from cfosr_arms.back_ends.interfaces import BackEnd
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.pick_plan import PickPlan

_SEND_AHEAD = 0.3  # [s] No more, for a controller carries on if its driver dies
_SLACK = 1e-4  # [s]


class Departures:
    """Plans each waiting pick just in time, and declines one as soon as it cannot start.

    An arm that follows the belt leaves later if it must. Any other keeps its times or declines.
    """

    def __init__(self, back_end: BackEnd, protocol: ArmProtocol) -> None:
        self._back_end = back_end
        self._protocol = protocol
        self._planning: dict[int, Future[PickPlan]] = {}
        self._planned: dict[int, Assignment] = {}

    def forget(self, job_id: int) -> None:
        """Drop the plan of a pick that has left or ended."""
        if planning := self._planning.pop(job_id, None):
            planning.cancel()
            del self._planned[job_id]

    def next_to_leave(
        self, now: float, belt: BeltState | None, left: Collection[int]
    ) -> tuple[Assignment, PickPlan] | None:
        """Review the picks that are not among ``left``. Return the first if it may be sent now."""
        protocol, back_end = self._protocol, self._back_end
        if len(protocol.queue) == len(left):
            return None
        if belt and back_end.follows_belt:
            on_time = [job.id for job in protocol.queue if self._is_on_time(job, now)]
            protocol.retime_waiting(belt, now, back_end.notice, left={*left, *on_time})
        for job in [job for job in protocol.queue if job.id not in left]:
            if now + back_end.planning_time + _SEND_AHEAD < job.depart:
                break
            if protocol.get(job.id) is not job:
                break  # The pick before it was declined, and it now starts elsewhere
            self._plan_if_needed(job, now)
            if cause := self._obstacle(job, now, belt):
                protocol.end(PickReport.as_planned(job, Outcome.DECLINED, cause), now)
        first = next((job for job in protocol.queue if job.id not in left), None)
        plan = self._plan(first) if first else None
        if first is None or plan is None or now < plan.depart - _SEND_AHEAD:
            return None
        delay = max(first.depart, self._earliest(first, now)) - plan.depart
        return first, plan.delayed(rounded_up(delay)) if delay > _SLACK else plan

    def _plan_if_needed(self, job: Assignment, now: float) -> None:
        """Plan a pick, and afresh if it has changed while there is time. Else it is corrected."""
        if planned := self._planned.get(job.id):
            is_same = (planned.revision, planned.depart) == (job.revision, job.depart)
            is_too_late = now + self._back_end.planning_time > job.depart
            if planned.start == job.start and (is_same or is_too_late):
                return
            self.forget(job.id)
        self._planned[job.id], self._planning[job.id] = job, self._back_end.plan_pick(job)

    def _plan(self, job: Assignment) -> PickPlan | None:
        planning = self._planning.get(job.id)
        if planning is None or not planning.done() or planning.exception():
            return None
        if self._planned[job.id].start != job.start:
            return None
        return planning.result()

    def _ready(self, job: Assignment) -> float:
        """Return when the arm is free for a pick."""
        queue = self._protocol.queue
        place = [other.id for other in queue].index(job.id)
        return max([self._protocol.away_until, *(other.free for other in queue[:place])])

    def _earliest(self, job: Assignment, now: float) -> float:
        return max(now + self._back_end.notice, self._ready(job))

    def _is_on_time(self, job: Assignment, now: float) -> bool:
        plan = self._plan(job)
        return bool(plan and plan.depart >= max(job.depart, self._earliest(job, now)) - _SLACK)

    def _obstacle(self, job: Assignment, now: float, belt: BeltState | None) -> str:
        planning, earliest = self._planning[job.id], now + self._back_end.notice
        try:
            plan = planning.result() if planning.done() else None
        except UnreachableError as error:
            return str(error)
        depart = plan.depart if plan else job.depart
        if belt is None and earliest > depart:
            return "no fresh belt state"
        if self._back_end.follows_belt:
            return ""
        if plan is None:
            late = earliest > depart
            return "the plan was not ready by the departure: raise command_latency" if late else ""
        if (overlap := self._ready(job) - depart) > _SLACK:
            return f"the arm is home {overlap:.3f} s after the departure"
        return "the trajectory could not be sent in time" if earliest > depart else ""
