"""One assignment on its way through a driver."""

import math
from dataclasses import dataclass, field

import numpy as np

from cfosr_allocator import Assignment, Outcome, PickReport
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.trajectory import JointState

_UNDER_WAY = 0.15  # [s] This far from either end of its path, an arm's position tells the time
_LAGS = np.array(sorted(np.arange(-200, 501) / 1000, key=abs))  # The smallest wins a tie


@dataclass(eq=False)
class ActivePick:
    """A pick whose trajectory has gone to the controller, and how far it has got.

    Attributes:
        job: The assignment that the plan was last fitted to.
        plan: The motion that the controller has.
        corrected_at: When a correction was last tried.
        obstacle: Why that correction failed, or "".
        spread: Whether the fingers have been sent to the grip's gap, or need not be.
    """

    job: Assignment
    plan: PickPlan
    corrected_at: float = -math.inf
    obstacle: str = ""
    spread: bool = True
    closed: bool = False
    lifted: bool = False
    released: bool = False
    reported: bool = False
    _lags: list[float] = field(default_factory=list)

    def measure(self, state: JointState) -> None:
        """Note how far the arm is behind its plan as it leaves, meets and comes home."""
        plan = self.plan
        if len(self._lags) == 3:
            return
        probes = (min(plan.depart + _UNDER_WAY, plan.meet), plan.meet, plan.home - _UNDER_WAY)
        if state.time >= probes[len(self._lags)]:
            self._lags.append(_lag(plan, state))

    def stray(self, state: JointState, tolerance: float) -> str:
        """Return how a state from the grip is too far from its place, or ""."""
        plan = self.plan
        if not plan.down <= state.time <= plan.rise:
            return ""
        off = np.abs(plan.trajectory.at(state.time).positions - state.positions).max()
        if off <= tolerance:
            return ""
        return (
            f"a joint was {off:.3f} from its place in the grip; "
            f"if the arm is always {_lag(plan, state):.3f} s late, add that to tracking_lag"
        )

    def report(self, outcome: Outcome, detail: str, release_time: float) -> PickReport:
        """Return the report, with measured times for the stages that the arm reached."""
        job, plan = self.job, self.plan
        times = [job.depart, job.meet, job.free]
        stages = (plan.depart, plan.meet, plan.home + release_time)
        for index, lag in enumerate(self._lags):
            times[index] = rounded(stages[index] + lag)
        return PickReport(job.id, job.object.id, outcome, times[0], times[1], times[2], detail)


def _lag(plan: PickPlan, state: JointState) -> float:
    """Return how long before a state's time the plan came closest to it."""
    planned = plan.trajectory.positions_at(state.time - _LAGS)
    return float(_LAGS[np.linalg.norm(planned - state.positions, axis=1).round(6).argmin()])
