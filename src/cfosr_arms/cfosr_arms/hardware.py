"""What a driver needs from an arm. Nothing here may block: the driver has deadlines to keep."""

from concurrent.futures import Future
from typing import Protocol

from cfosr_allocator import Assignment
from cfosr_arms.tool_paths import PickPlan
from cfosr_arms.trajectory import JointState, Trajectory

REACTION = 0.05
"""The seconds allowed for a new trajectory to reach the controller."""

HOMING_PACE = 0.25
"""The share of its limits at which an arm goes home after a fault."""

AT_HOME = 0.005
"""[m or rad] How close each joint must be. MoveIt refuses a start that is 0.01 off."""


class Gripper(Protocol):
    """A gripper that answers each command."""

    def absence(self) -> str:
        """Return what is not connected, or ""."""

    def command(self, *, close: bool) -> None:
        """Start to close or to open."""

    def answer(self) -> str | None:
        """Return how the last command ended: None if it has not, "" if well, else the cause."""


class Controller(Protocol):
    """Something that executes trajectories."""

    def absence(self) -> str:
        """Return what is not connected, or ""."""

    def send(self, trajectory: Trajectory) -> None:
        """Have a trajectory executed at its own start time."""

    def answer(self) -> str | None:
        """Return how the last trajectory ended: None if unknown, "" if well, else the cause."""


class BackEnd(Protocol):
    """A way to move an arm. A plan that cannot be made ends in UnreachableError."""

    def absence(self) -> str:
        """Return what is not connected, or ""."""

    def poll(self, now: float) -> str:
        """Do what is due. Return, once, why the last motion failed; else ""."""

    def plan_pick(self, job: Assignment) -> Future[PickPlan]:
        """Plan a pick from home to home."""

    def plan_homing(self, state: JointState) -> Future[Trajectory]:
        """Plan a slow way home from a standstill. The caller sets its start time."""

    def start(self, trajectory: Trajectory, now: float) -> bool:
        """Have a trajectory follow the present one. Return False if it cannot be taken yet."""

    def abandon(self, plan: PickPlan, now: float, belt_speed: float) -> Trajectory | None:
        """Give up a started pick and all that follows it.

        Return the way home that the arm takes instead, or None if it has to be stopped.
        """

    def stop(self, now: float, state: JointState | None, belt_speed: float) -> None:
        """Bring the arm to a standstill. ``state`` is the measured one, if that is fresh."""
