"""The tool's path of a quick arm. The real driver's motions are laid through its picks."""

import math

import numpy as np

from cfosr_allocator import Arm, Assignment, BeltState
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.environment_state import Floats
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.tool_paths import retreat, steered, whole_pick
from cfosr_arms.motion.trajectory import Trajectory

_ROW_PERIOD = 0.02  # [s]


class PathRecorder:
    """Hears what an arm does, and gives the rows of ``Result.paths``."""

    def __init__(self, arm: Arm) -> None:
        self._arm = arm
        self._plan: PickPlan | None = None
        self._gap = arm.gripper.opening if arm.gripper else 0.0
        self._rows = [np.array([[0.0, *arm.home, arm.lift, 0.0, self._gap]])]

    def leave(self, job: Assignment) -> None:
        """Note that the arm has left for a pick."""
        self._plan = whole_pick(self._arm, job)

    def steer(self, job: Assignment, belt: BeltState, now: float) -> None:
        """Note that the pick has been fitted to the belt."""
        assert self._plan
        if self._plan.depart <= now < self._plan.clear:
            self._plan = steered(self._arm, self._plan, job, belt, now)

    def finish(self, job: Assignment, *, grips: bool) -> None:
        """Note that the pick's whole motion is made, and whether the fingers close in it."""
        plan = self._plan
        assert plan
        gaps = self._spreading(job)
        if grips:
            closed = min(_extent(job), self._gap)
            release = job.free - self._arm.release_time
            gaps += [(plan.down, self._gap), (plan.rise, closed)]
            gaps += [(release, closed), (job.free, self._gap)]
        self._add(plan.tool, gaps)

    def give_up(self, job: Assignment, now: float, belt_speed: float) -> None:
        """Note that the arm turns back."""
        plan = self._plan
        assert plan
        way = retreat(self._arm, plan.tool.at(now), belt_speed, plan=plan)
        self._add(plan.tool.then(way), self._spreading(job))

    def rows(self) -> Floats:
        """Return the path so far."""
        rows: Floats = np.concatenate(self._rows)
        is_later = rows[1:, 0] > np.maximum.accumulate(rows[:-1, 0])
        return rows.compress(np.append(True, is_later), axis=0)

    def _spreading(self, job: Assignment) -> list[tuple[float, float]]:
        """Return the times and gaps between which the fingers go to a pick's gap."""
        assert self._plan
        depart = self._plan.depart
        gaps = [(depart, self._gap)]
        if job.grip and self._arm.adjust_time:
            self._gap = job.grip.gap
            gaps.append((depart + self._arm.release_time, self._gap))
        return gaps

    def _add(self, path: Trajectory, gaps: list[tuple[float, float]]) -> None:
        events, widths = zip(*gaps, strict=True)
        regular = np.arange(path.start, path.end, _ROW_PERIOD).tolist()
        times = np.array(sorted({rounded(time) for time in (*regular, path.end, *events)}))
        poses = path.positions_at(times) + np.array([*self._arm.home, self._arm.lift, 0.0])
        self._rows.append(np.column_stack([times, poses, np.interp(times, events, widths)]))


def _extent(job: Assignment) -> float:
    """Return the object's size between the fingers."""
    box = outline(job.object)
    skew = box.yaw - job.grip.yaw if job.grip else 0.0
    return box.length * abs(math.sin(skew)) + box.width * abs(math.cos(skew))
