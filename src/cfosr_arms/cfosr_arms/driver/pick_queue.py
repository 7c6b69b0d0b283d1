"""Performs an arm's accepted assignments, and keeps the deadlines of each."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

from cfosr_allocator import Arm, ArmState, Assignment, BeltState, Line, Outcome, PickReport, Place
from cfosr_allocator.model.arm_protocol import LONGEST_SHIFT, ArmProtocol
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.back_ends.interfaces import REACTION, BackEnd
from cfosr_arms.driver.belt_tracking import BeltTracking
from cfosr_arms.driver.departures import Departures
from cfosr_arms.driver.monitors import GripperMonitor, JointMonitor, Supervision
from cfosr_arms.driver.pick import ActivePick
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.trajectory import JointState

_LATE_RELEASE = 0.05  # [s] An arm that leaves this long before the gripper is open has hardly moved


class PickQueue:
    """Starts each pick, works its gripper, and ends it with one report.

    Over the belt the motion never waits for an answer, because the belt does not. At the drop it
    does: the next pick is sent only after the arm was measured over the chute and told to release.

    Attributes:
        picks: The picks that were sent to the controller and are not over.
        must_stop: Why the arm has to be stopped, once a pick was given up with no way home.
    """

    def __init__(
        self,
        line: Line,
        arm: Arm,
        back_end: BackEnd,
        joints: JointMonitor,
        gripper: GripperMonitor,
        limits: Supervision,
        on_report: Callable[[Assignment, PickReport], None],
    ) -> None:
        self.picks: list[ActivePick] = []
        self.must_stop = ""
        self._arm = arm
        self._back_end = back_end
        self._joints = joints
        self._gripper = gripper
        self._limits = limits
        self._on_report = on_report
        self._protocol = ArmProtocol(line, arm, on_report=self._pass_on)
        self._departures = Departures(back_end, self._protocol)
        self._tracking = BeltTracking(line, arm, back_end, self._protocol)

    def state(self, now: float, *, fault: bool) -> ArmState:
        """Return the arm's account of itself."""
        carried = [pick.job.object.id for pick in self.picks if pick.lifted and not pick.reported]
        self._protocol.follows_belt = self._back_end.follows_belt
        return self._protocol.state(now, fault=fault, carried=carried)

    def is_away(self, now: float) -> bool:
        """Say whether the arm has been told to be anywhere but at rest and up."""
        return bool(self.picks or self.must_stop) or now < self._protocol.away_until

    def resume_at(self, place: Place | None, now: float) -> None:
        """Note where an arm that has recovered rests; None for its home."""
        self._protocol.rest_at(place, now)

    def offer(self, job: Assignment, now: float) -> None:
        """Queue an assignment or its revision, or decline it. A repeated one is ignored."""
        self._protocol.follows_belt = self._back_end.follows_belt
        notice, veto = self._back_end.notice, ""
        late = now + notice - job.depart
        if late > (LONGEST_SHIFT if self._back_end.follows_belt else 0.0):
            veto = f"it came {late:.3f} s too late: raise command_latency"
        self._protocol.offer(job, now, notice, veto)

    def withdraw(self, ids: Collection[int], now: float, belt: BeltState | None) -> None:
        """Give up those of these assignments for which the tool is still up."""
        for job in self._protocol.withdrawable(ids, now):
            self._drop(job, now, belt, Outcome.WITHDRAWN, "")

    def lose_track(self, now: float, belt: BeltState | None) -> None:
        """Give up all that is not gripped yet, because the objects' places are no longer known."""
        held = [pick.job.id for pick in self.picks if pick.closed]
        for job in self._protocol.queue[::-1]:
            if job.id not in held:
                self._drop(job, now, belt, Outcome.WITHDRAWN, "the belt's travel jumped")

    def clear(self, now: float, cause: str) -> None:
        """End every pick, because the arm has broken down."""
        reports = {
            pick.job.id: pick.report(
                Outcome.PICKED if pick.lifted else Outcome.FAULT, cause, self._arm.release_time
            )
            for pick in self.picks
        }
        self._protocol.end_all(cause, now, reports)
        self.picks, self._protocol.away_until, self.must_stop = [], -math.inf, ""

    def slip(self, seconds: float, now: float) -> None:
        """Move the last started pick to the times at which the controller really runs it."""
        if self.picks and seconds:
            pick = self.picks[-1]
            earlier = min(pick.plan.depart, pick.plan.depart + seconds)
            pick.plan = pick.plan.delayed(seconds)
            self._joints.expect(pick.plan.trajectory.since(earlier), now)

    def work(self, now: float, belt: BeltState | None, state: JointState) -> None:
        """Do all that is due."""
        for pick in self.picks.copy():
            self._supervise(pick, now, belt, state)
        if self.must_stop:
            return
        left = [pick.job.id for pick in self.picks if not pick.reported]
        leaving = self._departures.next_to_leave(now, belt, left)
        if leaving and belt and all(pick.released for pick in self.picks):
            self._start(*leaving, now, belt)

    def next_deadline(self, now: float) -> float:
        """Return when the gripper is next to be worked, which should not wait for an input."""
        times = (time for pick in self.picks for time in (pick.plan.down, pick.plan.home))
        return min((time for time in times if time > now), default=math.inf)

    def _start(self, job: Assignment, plan: PickPlan, now: float, belt: BeltState) -> None:
        pick = ActivePick(job, plan, spread=not self._arm.adjust_time)
        self._tracking.correct(pick, belt, now, send=False)
        if trouble := self._tracking.trouble(pick, belt, now):
            # Wait for a withdrawal while there is time: it does not count against this arm.
            if now + self._back_end.notice + REACTION > plan.depart:
                self._protocol.end(PickReport.as_planned(job, Outcome.DECLINED, trouble), now)
        elif self._back_end.start(pick.plan.trajectory, now, pick.plan):
            self.picks.append(pick)
            self._departures.forget(job.id)
            self._joints.expect(pick.plan.trajectory, now)
            self._show_free(pick, pick.plan.home + self._arm.release_time)

    def _supervise(
        self, pick: ActivePick, now: float, belt: BeltState | None, state: JointState
    ) -> None:
        if belt and self._tracking.correct(pick, belt, now, send=True):
            self._joints.expect(pick.plan.trajectory, now)
        plan = pick.plan
        if not pick.spread and now >= plan.depart and self._gripper.verdict(now).succeeded:
            pick.spread = True
            self._open(pick, now)
        if cause := self._trouble(pick, now, belt, state):
            self._give_up(pick, now, belt, Outcome.MISSED, cause)
            return
        if not pick.closed and now > plan.rise + REACTION:
            self._end(pick, now, Outcome.MISSED, "the driver was too late to grip", pick.job.free)
        elif not pick.closed and now >= plan.down:
            pick.closed = True
            deadline = min(plan.rise + self._limits.gripper_timeout, plan.home)
            self._gripper.command(close=True, deadline=deadline)
        if pick.closed and not pick.released:
            self._carry(pick, now, state)
        if pick.released and now >= pick.job.free:
            self._end(pick, now, Outcome.PICKED)

    def _trouble(
        self, pick: ActivePick, now: float, belt: BeltState | None, state: JointState
    ) -> str:
        """Return why a pick must be given up, from the last moment at which it can stay up."""
        plan = pick.plan
        soonest_change = now + self._back_end.reaction + REACTION
        if soonest_change < plan.descend or now >= plan.rise:
            return ""
        is_opening = not pick.closed and (not pick.spread or self._gripper.verdict(now).pending)
        if is_opening and now >= plan.depart and soonest_change >= plan.meet:
            return "the gripper was not open yet: raise release_time"
        stray = pick.stray(state, self._limits.joint_tolerance)
        return stray or self._tracking.trouble(pick, belt, now)

    def _carry(self, pick: ActivePick, now: float, state: JointState) -> None:
        """Hear how the grip went, and release where the arm is measured to be over the chute."""
        # Even a failed grip is opened only at the drop: it may hold the object after all.
        if (verdict := self._gripper.verdict(now)).failed:
            self._report(pick, now, Outcome.GRIP_FAILED, verdict.cause, pick.job.free)
        pick.lifted = verdict.succeeded and now >= pick.plan.up
        if now < pick.plan.home:
            return
        if (free := now + self._arm.release_time - _LATE_RELEASE) > pick.job.free:
            self._show_free(pick, free)
        off = self._back_end.off_drop(state.positions, pick.plan)
        if off <= self._limits.joint_tolerance and state.time >= pick.plan.up:
            self._release(pick, now)

    def _show_free(self, pick: ActivePick, free: float) -> None:
        pick.job = replace(pick.job, free=rounded(free))
        if pick.reported:
            self._protocol.away_until = pick.job.free
        else:
            self._protocol.update(pick.job)

    def _drop(
        self, job: Assignment, now: float, belt: BeltState | None, outcome: Outcome, detail: str
    ) -> None:
        if pick := next((pick for pick in self.picks if pick.job.id == job.id), None):
            self._give_up(pick, now, belt, outcome, detail)
        else:
            self._protocol.end(PickReport.as_planned(job, outcome, detail), now)

    def _give_up(
        self, pick: ActivePick, now: float, belt: BeltState | None, outcome: Outcome, detail: str
    ) -> None:
        was_reported = pick.reported
        self._end(pick, now, outcome, detail, at_drop=False)
        if pick.closed:
            self._release(pick, now)
        way = self._back_end.abandon(pick.plan, now, belt.speed if belt else pick.job.belt_speed)
        if way is None:
            self.must_stop = f"stopped to give up object {pick.job.object.id}"
            return
        self._joints.expect(way, now)
        if way.duration:
            self._protocol.away_until = way.end
        if was_reported:  # As a failed grip, which was to end at the drop
            self._protocol.rest_at(pick.job.start, now)

    def _release(self, pick: ActivePick, now: float) -> None:
        pick.released = True
        self._open(pick, now)

    def _open(self, pick: ActivePick, now: float) -> None:
        deadline = now + self._arm.release_time + self._limits.gripper_timeout
        gap = pick.job.grip.gap if pick.job.grip and self._arm.adjust_time else None
        self._gripper.command(close=False, deadline=deadline, gap=gap)

    def _end(
        self,
        pick: ActivePick,
        now: float,
        outcome: Outcome,
        detail: str = "",
        rests_at: float = -math.inf,
        *,
        at_drop: bool = True,
    ) -> None:
        self.picks.remove(pick)
        self._report(pick, now, outcome, detail, rests_at, at_drop=at_drop)

    def _report(
        self,
        pick: ActivePick,
        now: float,
        outcome: Outcome,
        detail: str,
        rests_at: float,
        *,
        at_drop: bool = True,
    ) -> None:
        if not pick.reported:
            pick.reported = True
            report = pick.report(outcome, detail, self._arm.release_time)
            self._protocol.end(report, now, rests_at, at_drop=at_drop)

    def _pass_on(self, job: Assignment, report: PickReport) -> None:
        self._departures.forget(job.id)
        self._on_report(job, report)
