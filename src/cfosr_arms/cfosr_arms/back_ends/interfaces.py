"""What a driver needs from an arm. Nothing here may block: the driver has deadlines to keep."""

from concurrent.futures import Future
from typing import Protocol, runtime_checkable

from cfosr_allocator import Assignment, BeltState, Place
from cfosr_arms.back_ends.answer import Answer
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.trajectory import Array, JointState, Trajectory

REACTION = 0.05
"""The least seconds allowed for a new trajectory to be planned and to reach the controller."""

HOMING_PACE = 0.25
"""The share of its limits at which an arm goes home after a fault."""

_SAME_PLACE = 0.005  # [m or rad] Above an encoder's noise; MoveIt refuses a start that is 0.01 off


def is_at(positions: Array, place: Array) -> bool:
    """Say whether measured joints are at a place."""
    return bool(abs(positions - place).max() <= _SAME_PLACE)


class Gripper(Protocol):
    """A gripper that answers each command."""

    def absence(self) -> str:
        """Return what is not connected, or ""."""

    def command(self, *, close: bool) -> None:
        """Start to close or to open."""

    def answer(self) -> Answer:
        """Return how the last command has turned out."""


@runtime_checkable
class TakesWidth(Protocol):
    """What a Gripper also needs for an arm that has a ``least_opening``."""

    def open_to(self, gap: float) -> None:
        """Start to move the fingers to a gap [m]. It is answered like a command to open."""


class Controller(Protocol):
    """Something that executes trajectories."""

    def absence(self) -> str:
        """Return what is not connected, or ""."""

    def send(self, trajectory: Trajectory) -> None:
        """Have a trajectory executed. It replaces the running one, if the controller can do so."""

    def answer(self) -> Answer:
        """Return how the last trajectory has turned out. It may stay pending for ever."""


class BackEnd(Protocol):
    """A way to move an arm. A plan that cannot be made ends in UnreachableError.

    All times are the arm's own. A back end commands each motion earlier by the drives' lag.

    Attributes:
        follows_belt: Whether a started pick can be changed, by ``correct`` and ``revise``.
            It may change while the arm has no work.
        planning_time: [s] How long ``plan_pick`` may take.
        notice: [s] How long before its start ``start`` must have a trajectory.
        reaction: [s] How soon from now a motion that is under way can change.
        slip: [s] How much later than was thought the last ``poll`` found the started motion to be.
            Like ``notice`` and ``reaction``, it changes in ``poll``.
    """

    follows_belt: bool
    planning_time: float
    notice: float
    reaction: float
    slip: float

    def absence(self) -> str:
        """Return what is not connected, or ""."""

    def poll(self, now: float) -> Answer:
        """Do what is due. Return how the last motion ended, once, and else PENDING.

        A motion that ``stop`` began or cut short never fails: the stop has a cause of its own.
        """

    def plan_pick(self, job: Assignment) -> Future[PickPlan]:
        """Plan a pick from its start to its drop."""

    def correct(self, plan: PickPlan, job: Assignment, belt: BeltState, time: float) -> PickPlan:
        """Return a plan that is the same until ``time``, and then meets the object on this belt.

        It is called up to 20 times a second, and sends nothing. ``time`` is within ``plan.tool``,
        whose new course tool_paths.steered gives. It may raise UnreachableError.
        """

    def revise(self, plan: PickPlan, now: float) -> None:
        """Have the started pick go on as this corrected plan.

        If it is too late for that, raise UnreachableError: the pick goes on as it was.
        """

    def plan_lift(self, state: JointState) -> Future[Trajectory]:
        """Plan the tool's way straight up from a standstill, of no duration if it is up."""

    def off_drop(self, positions: Array, plan: PickPlan) -> float:
        """Return how far [m or rad] measured joints are from having the tool at a plan's drop."""

    def resting_place(self, positions: Array) -> Place | None:
        """Return the tool's place if a pick could start from these joints, and else None."""

    def plan_homing(self, state: JointState) -> Future[Trajectory]:
        """Plan a slow way home from a standstill. The caller sets its start time."""

    def start(self, trajectory: Trajectory, now: float, plan: PickPlan | None = None) -> bool:
        """Have a trajectory follow the present one. Return False if it is early or too late.

        ``plan`` is the pick that the trajectory performs, if any.
        """

    def abandon(self, plan: PickPlan, now: float, belt_speed: float) -> Trajectory | None:
        """Give up a started pick and all that follows it.

        Return the way back to the pick's start, or None if it has to be stopped.
        """

    def stop(self, now: float, astray: JointState | None, belt_speed: float) -> None:
        """Bring the arm to a standstill. ``astray`` is its state, if it has left its trajectory."""
