"""A simulated arm. It speaks a real driver's protocol, and finds out for itself what it gripped."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from cfosr_allocator import (
    Arm,
    ArmState,
    Assignment,
    BeltState,
    ForeignObject,
    Grip,
    Line,
    Outcome,
    PickReport,
)
from cfosr_allocator.model.arm_protocol import ArmProtocol
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.model.environment_state import Floats
from cfosr_allocator.model.handling import handling_in
from cfosr_allocator.model.timing import TIMINGS, Handling
from cfosr_allocator.model.timing.forecast import ahead
from cfosr_allocator.model.timing.maths import FLOAT_MATHS
from cfosr_allocator.model.timing.trapezoid import across
from cfosr_allocator.model.tracking import catch_up_time, descends_at, descent_time
from cfosr_allocator.support.timestamps import rounded, rounded_up
from cfosr_records.results.result import Pick
from cfosr_sim.simulation.carriage import Carriage
from cfosr_sim.simulation.contacts import Tool
from cfosr_sim.simulation.ground_truth import GroundTruth
from cfosr_sim.simulation.paths import PathRecorder

_UNNOTICED = 0.001  # [m] A smaller change of the belt does not change the motion
_GRIP_SECONDS = 0.25  # About how long an error of speed acts on a grip


class Downtime(NamedTuple):
    """A period in which an arm does no work, and either reports a fault or says nothing."""

    start: float
    end: float
    silent: bool


class ArmFailures(NamedTuple):
    """What goes wrong with one arm. ``slips`` is asked once for each grip."""

    downtimes: Sequence[Downtime] = ()
    slips: Callable[[], bool] = bool


@dataclass
class _Trip:
    """The pick for which the arm has left, its motion, and the belt that this motion assumes."""

    job_id: int
    carriage: Carriage
    assumed: BeltState | None


class SimulatedArm:
    """Works through its queue of assignments, and follows the belt as a gantry can.

    Once a step it corrects its motion along the belt from the belt's measured state. It knows
    nothing of the belt's future. A grip succeeds only if the tool is really at the object, and no
    finger has landed on a body.

    With a timing that no real axis can keep, or with ``protocol.follows_belt`` cleared, the arm
    keeps to the times and the place of each assignment, whatever the belt does.
    """

    def __init__(
        self, line: Line, arm: Arm, belt: BeltMotion, truth: GroundTruth, failures: ArmFailures
    ) -> None:
        timing = TIMINGS[line.timing]
        self.arm = arm
        self.picks: list[Pick] = []
        self.busy_seconds = 0.0
        self.has_bad_news = False
        self.protocol = ArmProtocol(line, arm, follows_belt=timing.executable, on_report=self._note)
        self.queue = self.protocol.queue
        self._line = line
        self._belt = belt
        self._truth = truth
        self._downtimes = deque(sorted(failures.downtimes))
        self._slips = failures.slips
        self._timing = timing
        self._recorder: PathRecorder | None = None
        self._handled: tuple[Assignment, Handling] | None = None
        self._trip: _Trip | None = None
        self._homeward: Assignment | None = None
        self._down: Downtime | None = None

    def obey(self, job: Assignment, now: float) -> None:
        """Queue or revise an assignment, or decline one that cannot be performed."""
        if self._down:
            return
        if self.protocol.offer(job, now) and self._trip and self._trip.job_id == job.id:
            self._trip.assumed = None

    def withdraw(self, assignment_ids: Sequence[int], now: float) -> None:
        """Give up those of these assignments for which the tool is still up."""
        for job in self.protocol.withdrawable(assignment_ids, now):
            self._give_up(job, now, Outcome.WITHDRAWN, "")

    def advance(self, now: float, measured: BeltState | None = None) -> None:
        """Carry out all that happens up to a time, and then follow the belt as it is measured.

        By default the measurement is perfect.
        """
        self.has_bad_news = False
        while self._downtimes and self._downtimes[0].start <= now:
            downtime = self._downtimes.popleft()
            self._work_until(downtime.start)
            while self.queue:
                self._end(self.queue[-1], downtime.start, Outcome.FAULT, "the arm went down")
            end = max(downtime.end, self._down.end if self._down else -math.inf)
            self._down = downtime._replace(end=end)
        if self._down and self._down.end <= now:
            self._down = None
        self._work_until(now)
        if self.queue and self.protocol.follows_belt:
            self._follow(measured or self._belt.at(now), now)

    def current(self, now: float) -> Assignment | None:
        """Return the assignment that the arm is making."""
        if self.queue and self.queue[0].depart <= now:
            return self.queue[0]
        return self._homeward if self._homeward and now < self._homeward.free else None

    def state(self, now: float) -> ArmState | None:
        """Return what the arm says of itself, or None while it is silent."""
        if self._down and self._down.silent:
            return None
        return self.protocol.state(now, fault=bool(self._down))

    def record_path(self) -> None:
        """See ArmModel."""
        self._recorder = PathRecorder(self.arm)

    def path(self) -> Floats:
        """See ArmModel."""
        assert self._recorder
        return self._recorder.rows()

    def _follow(self, belt: BeltState, now: float) -> None:
        job = self.queue[0]
        trip = self._trip_for(job) if job.depart <= now else None
        if trip and not (trip.assumed and _agree(trip.assumed, self._aim(belt, now))):
            if cause := self.protocol.retime_under_way(job.id, belt, now, *trip.carriage.at(now)):
                trip.assumed = None
                # Until the tool descends, the forecast may still improve.
                if now + self._line.step >= descends_at(self.arm, job):
                    self._give_up(job, now, Outcome.MISSED, cause)
            else:
                aim = trip.assumed = self._aim(belt, now)
                speed = min(aim.speed, self.arm.along.speed)
                trip.carriage.join(now, aim.time, aim.travel - job.object.travel, speed)
                if self._recorder:
                    self._recorder.steer(self.queue[0], belt, now)
        if self.queue and self.queue[-1].depart > now:
            self.protocol.retime_waiting(belt, now)

    def _aim(self, belt: BeltState, now: float) -> BeltState:
        """Return the belt's expected state when the tool must next be level with the object."""
        return ahead(belt, max(self.queue[0].meet, now + self._line.step))

    def _trip_for(self, job: Assignment) -> _Trip:
        if not self._trip or self._trip.job_id != job.id:
            carriage = Carriage(self.arm, job.depart, (job.start or self.arm.home)[0])
            carriage.join(job.depart, job.meet, job.x, job.belt_speed)
            assumed = BeltState(job.meet, job.object.travel + job.x, job.belt_speed)
            self._trip = _Trip(job.id, carriage, assumed)
            if self._recorder:
                self._recorder.leave(job)
        return self._trip

    def _handling(self, job: Assignment) -> Handling:
        if self._handled is None or self._handled[0] is not job:
            self._handled = (job, handling_in(self._line, self.arm, job))
        return self._handled[1]

    def _contact(self, job: Assignment) -> float:
        return float(self._timing.contact(self.arm, self._handling(job)))

    def _closes_at(self, job: Assignment) -> float:
        return job.meet + (self._handling(job).descent if self._timing.executable else 0.0)

    def _work_until(self, time: float) -> None:
        while self.queue and (lifted := self.queue[0].meet + self._contact(self.queue[0])) <= time:
            job = self.queue[0]
            item = self._truth.identify(job.object)
            outcome, detail = self._grip(job, item)
            self._end(job, lifted, outcome, detail, grips=True)
            if item and outcome is Outcome.PICKED:
                self._truth.removed.add(item.id)

    def _grip(self, job: Assignment, item: ForeignObject | None) -> tuple[Outcome, str]:
        if item is None or item.id in self._truth.removed:
            return Outcome.MISSED, "no object was there"
        for time, tool_x in self._tool_in_grip(job):
            if abs(self._belt.at(time).travel - item.travel - tool_x) > self._line.grip_tolerance:
                return Outcome.MISSED, "the object was elsewhere on the belt"
        if obstacle := self._obstacle(job, item):
            return Outcome.GRIP_FAILED, obstacle
        if not self.arm.can_take(item):
            return Outcome.GRIP_FAILED, "beyond the gripper or the payload"
        if self._slips():
            return Outcome.GRIP_FAILED, "the object slipped"
        return Outcome.PICKED, ""

    def _obstacle(self, job: Assignment, item: ForeignObject) -> str:
        """Return what the fingers have landed on, or ""."""
        jaws = self.arm.gripper
        if jaws is None:
            return ""
        grip = job.grip or Grip(job.object.yaw, jaws.opening, 0.0, 0.0, 0.0)
        time, tool_x = self._tool_in_grip(job)[0]
        x = tool_x - self._belt.at(time).travel
        tool = Tool(jaws, x, job.object.y, grip.height, grip.yaw, grip.gap)
        return self._truth.obstacle(tool, item)

    def _tool_in_grip(self, job: Assignment) -> list[tuple[float, float]]:
        """Return the times at which the tool must be at the object, each with the tool's x."""
        if not self.protocol.follows_belt:
            return [(job.meet + t, job.x + job.belt_speed * t) for t in (0.0, self._contact(job))]
        carriage = self._trip_for(job).carriage
        down = self._closes_at(job)
        times = (down + share * self.arm.grip_time for share in (0.0, 0.5, 1.0))
        return [(time, carriage.at(time)[0]) for time in times]

    def _give_up(self, job: Assignment, now: float, outcome: Outcome, detail: str) -> None:
        turns_back = job.depart < now and self.protocol.follows_belt
        if turns_back:
            free = rounded_up(now + self._retreat_time(job, now))
            if self._recorder:
                self._recorder.give_up(job, now, self._belt.at(now).speed)
            job = replace(job, meet=min(job.meet, now), free=free, drop=job.start)
            self.protocol.update(job)
        self._end(job, now, outcome, detail, has_turned_back=turns_back)

    def _retreat_time(self, job: Assignment, now: float) -> float:
        """Return a time that is enough to lift the tool and to come back to the start."""
        arm = self.arm
        start_x, start_y = job.start or arm.home
        lifting = 2 * descent_time(arm) if now > descends_at(arm, job) else 0.0
        x, speed = self._trip_for(job).carriage.at(now + lifting)
        aside = float(across(FLOAT_MATHS, arm, job.object.y - start_y, self._handling(job).turn))
        braking = min(arm.across.speed / arm.across.accel, aside / 2)
        along = catch_up_time(arm, start_x - x, speed, 0.0)
        return lifting + max(along, aside + braking) + arm.margin

    def _end(
        self,
        job: Assignment,
        now: float,
        outcome: Outcome,
        detail: str = "",
        *,
        grips: bool = False,
        has_turned_back: bool = False,
    ) -> None:
        departed = job.depart < now
        if departed and self._recorder and not has_turned_back:
            self._trip_for(job)
            self._recorder.finish(job, grips=grips)
        report = PickReport.as_planned(job, outcome, detail)
        self.protocol.end(report, now, job.free if departed else -math.inf, at_drop=departed)
        if departed:
            self._homeward = job
            self.busy_seconds += job.free - job.depart
            self._add_pick(job, report, grips=grips)

    def _note(self, job: Assignment, report: PickReport) -> None:
        self.has_bad_news |= report.outcome is not Outcome.PICKED
        if report.outcome is Outcome.DECLINED:
            self._add_pick(job, report, grips=False)

    def _add_pick(self, job: Assignment, report: PickReport, *, grips: bool) -> None:
        item = self._truth.identify(job.object) or job.object
        times = (job.depart, job.meet, job.free)
        pick = Pick(item.id, job.arm, *times, report.outcome, job.x, item.y, report.detail)
        grip = release = None
        if grips:
            grip = rounded(self._closes_at(job))
            release = rounded(job.free - self.arm.release_time * self._timing.executable)
        self.picks.append(pick.with_details(grip, release, job.start, job.drop, job.grip))


def _agree(assumed: BeltState, belt: BeltState) -> bool:
    drift = belt.travel - assumed.travel_at(belt.time)
    same_speed = abs(belt.speed - assumed.speed) * _GRIP_SECONDS < _UNNOTICED
    return same_speed and abs(drift) < _UNNOTICED and belt.known_since <= assumed.known_since
