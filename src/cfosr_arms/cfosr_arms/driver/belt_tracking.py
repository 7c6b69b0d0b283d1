"""Conveyor tracking: keeps the tool of a pick that is under way on its object.

    now       now + reaction              meet      down    rise    clear
     |--------------|----------------------|---------|-------|-------|------- way back
       already sent   planned again from the commanded position and speed

The belt's latest state says where the object will be. When the plan is about to miss that place,
the rest of it is planned again and replaces the controller's trajectory.
"""

from dataclasses import replace

from cfosr_allocator import Arm, Assignment, BeltState, Line
from cfosr_allocator.model.arm_protocol import ArmProtocol
from cfosr_allocator.model.timing.forecast import run
from cfosr_allocator.model.tracking import allowed_error
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.back_ends.interfaces import REACTION, BackEnd
from cfosr_arms.driver.pick import ActivePick
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.pick_plan import PickPlan

_DEAD_BAND = 0.0015  # [m] A smaller error is left alone, so that noise does not reach the drives
_DEAD_BAND_GROWTH = 0.005  # [m/s] Before the meeting, because a longer forecast is noisier
_PERIOD = 0.05  # [s] Between two corrections, unless the grip is at stake


class BeltTracking:
    """Corrects the plans of one arm's picks, and shows their new times in its protocol."""

    def __init__(self, line: Line, arm: Arm, back_end: BackEnd, protocol: ArmProtocol) -> None:
        self._line = line
        self._tolerance = line.grip_tolerance
        self._arm = arm
        self._back_end = back_end
        self._protocol = protocol

    def correct(self, pick: ActivePick, belt: BeltState, now: float, *, send: bool) -> bool:
        """Fit a pick's plan to the belt if that is due and possible. Say whether it changed.

        With ``send`` the pick has started, and its plan changes only if the controller gets it.
        """
        plan, job = pick.plan, self._protocol.get(pick.job.id)
        time = rounded(max(now + self._back_end.reaction, plan.tool.start))
        if job is None or not self._back_end.follows_belt or time >= plan.clear:
            return False
        if not self._is_due(pick, job, belt, time, now):
            return False
        pick.corrected_at = now
        # A descent that has begun keeps the plan's time, whatever a revision asked for. That time
        # may differ from the assignment's: a start can be late, and a planner's way out too.
        if time >= min(plan.descend, job.meet - plan.lead):
            self._protocol.update(replace(job, meet=rounded(plan.meet)))
        try:
            fitted, job = self._fitted(plan, job.id, belt, time)
            if send:
                self._back_end.revise(fitted, now)
            pick.plan = fitted
            pick.obstacle = ""
        except UnreachableError as error:
            pick.obstacle = str(error)
            job = replace(pick.job, object=job.object, revision=job.revision)
        free = rounded(pick.plan.home + self._arm.release_time)
        pick.job = replace(job, depart=pick.job.depart, free=free)
        self._protocol.update(pick.job)
        return pick.plan is not plan

    def trouble(self, pick: ActivePick, belt: BeltState | None, now: float) -> str:
        """Return why the tool will not be at the object for the rest of the grip, or ""."""
        if belt is None:
            return "no fresh belt state"
        error = self._grip_error(pick.plan, pick.job, belt, now)
        is_last_chance = now < pick.plan.descend <= now + self._back_end.reaction + REACTION
        if error <= (allowed_error(self._line, pick.job) if is_last_chance else self._tolerance):
            return ""
        cause = pick.obstacle or "the belt changed"
        return f"{cause}, and the object would be {error:.3f} m from the tool"

    def _is_due(
        self, pick: ActivePick, job: Assignment, belt: BeltState, time: float, now: float
    ) -> bool:
        if job.revision != pick.job.revision:
            return True
        error = self._grip_error(pick.plan, job, belt, time)
        dead_band = _DEAD_BAND + _DEAD_BAND_GROWTH * max(pick.plan.meet - time, 0.0)
        is_rested = now - pick.corrected_at >= _PERIOD
        is_urgent = error > allowed_error(self._line, job) / 2 and not pick.obstacle
        return is_urgent or (is_rested and error > dead_band)

    def _fitted(
        self, plan: PickPlan, job_id: int, belt: BeltState, time: float
    ) -> tuple[PickPlan, Assignment]:
        """Return the corrected plan and its times, or raise UnreachableError."""
        _, pose, twist = plan.tool.at(time)
        tool_x, tool_speed = float(pose[0]) + self._arm.home[0], float(twist[0])
        cause = self._protocol.retime_under_way(job_id, belt, time, tool_x, tool_speed)
        job = self._protocol.get(job_id)
        if cause or job is None:
            raise UnreachableError(cause)
        plan = self._back_end.correct(plan, job, belt, time)
        if self._grip_error(plan, job, belt, time) > self._tolerance:
            raise UnreachableError("the belt changed faster than the arm can follow")
        return plan, job

    def _grip_error(self, plan: PickPlan, job: Assignment, belt: BeltState, since: float) -> float:
        """Return the tool's greatest distance [m] from the object in the grip, from a time on."""
        item, (home_x, home_y) = job.object, self._arm.home
        error = 0.0
        for time in {max(plan.down, since), max(plan.rise, since)}:
            x, y, _, _ = plan.tool.at(time).positions.tolist()
            object_x = belt.travel + run(belt, time - belt.time)[0] - item.travel
            error = max(error, abs(x + home_x - object_x), abs(y + home_y - item.y))
        return error
