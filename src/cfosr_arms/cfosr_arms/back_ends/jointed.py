"""The back end for any arm that has a motion planner."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Arm, Assignment, BeltState, Line, Place
from cfosr_arms.back_ends.answer import Answer
from cfosr_arms.back_ends.delivery import Delivery
from cfosr_arms.back_ends.interfaces import Controller
from cfosr_arms.back_ends.jointed_plans import JointedPlans, Planner, check_plannable
from cfosr_arms.back_ends.relay import Relay, StoppableController
from cfosr_arms.back_ends.stream import TrajectoryStream
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.trajectory import Array, JointState, Trajectory

_GRACE = 0.15  # [s] An arm that follows the belt may meet its object this much later than ordered


class Routes(NamedTuple):
    """The two ways to an arm's drives.

    Attributes:
        direct: Its controller, which takes a new trajectory while it moves. None forbids it.
        relayed: The planner's own execution, for as long as ``direct`` has not been found.
        lag: [s] How far the drives run behind their commands.
        delivery: Holds back what would reach the controller too late. By default, nothing is late.
    """

    direct: Controller | None
    relayed: StoppableController
    lag: float
    delivery: Delivery | None = None


class JointedArm:
    """Plans on ``worker``, so that the driver goes on while the planner thinks.

    It follows the belt once it has found the arm's controller, and calls ``on_route`` with
    ``follows_belt`` whenever the arm has come home to start work, or starts over a chute.
    """

    planning_time = math.inf  # Each pick is planned as soon as it is assigned

    def __init__(
        self,
        line: Line,
        arm: Arm,
        planner: Planner,
        routes: Routes,
        worker: Executor,
        *,
        max_joint_speed: float,
        on_route: Callable[[bool], None] = lambda _: None,
    ) -> None:
        check_plannable(arm)
        self.follows_belt = False
        self.slip = 0.0
        self._line = line
        self._arm = arm
        self._planner = planner
        self._routes = routes
        self._worker = worker
        self._max_joint_speed = max_joint_speed
        self._on_route = on_route
        self._delivery = routes.delivery or Delivery()
        self._relay = Relay(routes.relayed, routes.lag, self._delivery)
        self.notice = self._relay.notice
        self.reaction = self._relay.reaction
        self._stream: TrajectoryStream | None = None
        self._plans: JointedPlans | None = None
        self._has_started = False
        self._plan: PickPlan | None = None

    def absence(self) -> str:
        """See BackEnd."""
        route = self._routes.direct if self._stream else None
        return self._planner.absence() or (route or self._relay).absence()

    def poll(self, now: float) -> Answer:
        """See BackEnd."""
        route = self._stream or self._relay
        answer = route.poll(now)
        self.notice = route.notice
        self.reaction = route.reaction
        self.slip = self._delivery.slip
        if self._plan and self.slip:
            self._plan = self._plan.delayed(self.slip)
        return answer

    def plan_pick(self, job: Assignment) -> Future[PickPlan]:
        """See BackEnd."""
        self._choose_route()
        if not self._has_started:
            self._start_work()
        grace = _GRACE if self.follows_belt else 0.0
        return self._worker.submit(lambda: self._known().pick(job, grace))

    def correct(self, plan: PickPlan, job: Assignment, belt: BeltState, time: float) -> PickPlan:
        """See BackEnd."""
        return self._known().corrected(plan, job, belt, time)

    def revise(self, plan: PickPlan, now: float) -> None:
        """See BackEnd."""
        if self._stream:
            self._stream.revise(plan, now)
            self._plan = plan

    def plan_lift(self, state: JointState) -> Future[Trajectory]:
        """See BackEnd."""
        return self._worker.submit(lambda: self._known().lifting(state.positions))

    def off_drop(self, positions: Array, plan: PickPlan) -> float:
        """See BackEnd."""
        return float(np.abs(positions - plan.trajectory.positions[-1]).max())

    def resting_place(self, positions: Array) -> Place | None:
        """See BackEnd."""
        return self._plans.resting_place(positions) if self._plans else None

    def plan_homing(self, state: JointState) -> Future[Trajectory]:
        """See BackEnd."""
        self._choose_route()
        return self._worker.submit(self._homing, state.positions)

    def start(self, trajectory: Trajectory, now: float, plan: PickPlan | None = None) -> bool:
        """See BackEnd."""
        if not (self._stream or self._relay).start(trajectory, now):
            return False
        self._plan = plan
        return True

    def abandon(self, plan: PickPlan, now: float, belt_speed: float) -> Trajectory | None:
        """See BackEnd."""
        if self._stream is None:
            return plan.trajectory if _rides(plan, now, belt_speed) else None
        try:
            plans = self._known()
            way = self._stream.divert(lambda time: plans.way_to_start(plan, time, belt_speed), now)
        except UnreachableError:
            return None
        if way:
            self._plan = None
        return way

    def stop(self, now: float, astray: JointState | None, belt_speed: float) -> None:
        """See BackEnd."""
        if astray:
            self._plan = None
        if self._stream:
            self._stream.stop(
                lambda state: self._known().halting(self._plan, state, belt_speed), now, astray
            )
        else:
            plan = self._plan
            self._relay.stop(now, plan.up if plan and _rides(plan, now, belt_speed) else now)

    def _choose_route(self) -> None:
        direct = self._routes.direct
        if direct and not (self._stream or self._relay.is_busy or direct.absence()):
            self._stream = TrajectoryStream(direct, self._routes.lag, self._delivery)
            self.follows_belt = True
            self.notice, self.reaction = self._stream.notice, self._stream.reaction

    def _known(self) -> JointedPlans:
        if self._plans is None:
            raise UnreachableError("the arm has not been home yet")
        return self._plans

    def _homing(self, positions: Array) -> Trajectory:
        # Home is a pose, which several postures may reach. The one that the arm first takes stays.
        if not self._has_started:
            self._plans = JointedPlans(
                self._line, self._arm, self._planner, positions, self._max_joint_speed
            )
        way = self._known().homing(positions)
        if not way.duration:
            self._start_work()
        return way

    def _start_work(self) -> None:
        self._has_started = True
        self._on_route(self.follows_belt)


def _rides(plan: PickPlan, now: float, belt_speed: float) -> bool:
    """Say whether the tool is down on a running belt, where a stop would leave it in the flow."""
    return plan.meet <= now < plan.up and belt_speed > plan.belt_speed / 2
