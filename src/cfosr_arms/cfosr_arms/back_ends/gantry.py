"""The back end for a Cartesian gantry on a trajectory controller."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import TypeVar

from cfosr_allocator import Arm, Assignment, BeltState, Place
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.back_ends.answer import Answer
from cfosr_arms.back_ends.delivery import Delivery
from cfosr_arms.back_ends.interfaces import HOMING_PACE, Controller, is_at
from cfosr_arms.back_ends.stream import TrajectoryStream
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.tool_paths import retreat, steered, whole_pick
from cfosr_arms.motion.trajectory import Array, JointState, Trajectory

Plan = TypeVar("Plan")


class Gantry:
    """Joints x, y, z and yaw that run along the belt frame's axes and read ``home`` at home.

    Args:
        arm: The arm's limits.
        controller: Where the trajectories go.
        home: The joints' positions at home, with the tool up.
        lag: [s] How far the drives run behind their commands.
        follows_belt: Whether picks are corrected under way.
        delivery: Holds back what would reach the controller too late. By default, nothing is late.
    """

    planning_time = 0.0
    slip = 0.0

    def __init__(
        self,
        arm: Arm,
        controller: Controller,
        home: Array,
        lag: float,
        *,
        follows_belt: bool = True,
        delivery: Delivery | None = None,
    ) -> None:
        self.follows_belt = follows_belt
        self._arm = arm
        self._controller = controller
        self._home = home
        self._plan: PickPlan | None = None
        self._delivery = delivery or Delivery()
        self._stream = TrajectoryStream(controller, lag, self._delivery)
        self.notice, self.reaction = self._stream.notice, self._stream.reaction

    def absence(self) -> str:
        """See BackEnd."""
        return self._controller.absence()

    def poll(self, now: float) -> Answer:
        """See BackEnd."""
        answer = self._stream.poll(now)
        self.notice = self._stream.notice
        self.reaction = self._stream.reaction
        self.slip = self._delivery.slip
        if self._plan and self.slip:
            self._plan = self._plan.delayed(self.slip)
        return answer

    def plan_pick(self, job: Assignment) -> Future[PickPlan]:
        """See BackEnd."""
        return _at_once(lambda: self._with_joints(whole_pick(self._arm, job)))

    def correct(self, plan: PickPlan, job: Assignment, belt: BeltState, time: float) -> PickPlan:
        """See BackEnd."""
        return self._with_joints(steered(self._arm, plan, job, belt, time))

    def revise(self, plan: PickPlan, now: float) -> None:
        """See BackEnd."""
        self._stream.revise(plan, now)
        self._plan = plan

    def plan_lift(self, state: JointState) -> Future[Trajectory]:
        """See BackEnd."""
        way = self._retreat(state._replace(velocities=0 * state.velocities), 0.0, go_home=False)
        is_up = is_at(state.positions, way.positions[-1])
        return _at_once(lambda: Trajectory.resting(0.0, state.positions) if is_up else way)

    def off_drop(self, positions: Array, plan: PickPlan) -> float:
        """See BackEnd. The wrist's turn does not move the load off the chute."""
        return float(abs(positions - plan.trajectory.positions[-1])[:3].max())

    def resting_place(self, positions: Array) -> Place | None:
        """See BackEnd."""
        if not is_at(positions[2:], self._home[2:]):
            return None
        x, y = ((positions - self._home)[:2] + self._arm.home).tolist()
        return Place(x, y)

    def plan_homing(self, state: JointState) -> Future[Trajectory]:
        """See BackEnd."""
        way = self._retreat(state._replace(velocities=0 * state.velocities), 0.0)
        slow = replace(way, times=way.times / HOMING_PACE, velocities=way.velocities * HOMING_PACE)
        return _at_once(lambda: slow)

    def start(self, trajectory: Trajectory, now: float, plan: PickPlan | None = None) -> bool:
        """See BackEnd."""
        if not self._stream.start(trajectory, now):
            return False
        self._plan = plan
        return True

    def abandon(self, plan: PickPlan, now: float, belt_speed: float) -> Trajectory | None:
        """See BackEnd."""

        def way_from(time: float) -> Trajectory:
            state = plan.trajectory.at(rounded(max(time, plan.depart)))
            return self._retreat(state, belt_speed, plan=plan)

        way = self._stream.divert(way_from, now)
        if way:
            self._plan = None
        return way

    def stop(self, now: float, astray: JointState | None, belt_speed: float) -> None:
        """See BackEnd. The tool is lifted too, or the belt's load would run into it."""
        if astray:
            self._plan = None

        def halting(state: JointState) -> Trajectory:
            return self._retreat(state, belt_speed, go_home=False, plan=self._plan)

        self._stream.stop(halting, now, astray)

    def _retreat(
        self,
        state: JointState,
        belt_speed: float,
        *,
        go_home: bool = True,
        plan: PickPlan | None = None,
    ) -> Trajectory:
        from_home = state._replace(positions=state.positions - self._home)
        way = retreat(self._arm, from_home, belt_speed, go_home=go_home, plan=plan)
        return self._in_joints(way)

    def _with_joints(self, plan: PickPlan) -> PickPlan:
        return replace(plan, trajectory=self._in_joints(plan.tool))

    def _in_joints(self, path: Trajectory) -> Trajectory:
        return replace(path, positions=path.positions + self._home)


def _at_once(plan: Callable[[], Plan]) -> Future[Plan]:
    """Return a future that is already done: a gantry's plans take no time."""
    future: Future[Plan] = Future()
    try:
        future.set_result(plan())
    except UnreachableError as error:
        future.set_exception(error)
    return future
