"""Execution through a planner that passes trajectories on, as a move_group does."""

import math
from typing import Protocol

from cfosr_arms.back_ends.answer import PENDING, SUCCEEDED, Answer
from cfosr_arms.back_ends.delivery import Delivery
from cfosr_arms.back_ends.interfaces import REACTION, Controller
from cfosr_arms.motion.trajectory import Trajectory

_ANSWER_SECONDS = 2.0  # How long after its end a trajectory may stay unanswered


class StoppableController(Controller, Protocol):
    """A controller that takes one trajectory at a time, and has to be told to stop."""

    def stop(self) -> None:
        """Stop the running trajectory."""


class Relay:
    """Runs one trajectory at a time, ``lag`` seconds early. It can be stopped but not changed."""

    def __init__(self, controller: StoppableController, lag: float, delivery: Delivery) -> None:
        self._controller = controller
        self._lag = lag
        self._delivery = delivery
        self._running: Trajectory | None = None
        self._stop_at = math.inf

    @property
    def notice(self) -> float:
        """See BackEnd. A move_group passes a trajectory on only after another joint state."""
        return self._lag + max(self._delivery.notice, REACTION)

    @property
    def reaction(self) -> float:
        """See BackEnd."""
        return self._lag + self._delivery.reaction

    @property
    def is_busy(self) -> bool:
        """Whether a trajectory has not been answered yet."""
        return self._running is not None

    def absence(self) -> str:
        """See BackEnd."""
        return self._controller.absence()

    def poll(self, now: float) -> Answer:
        """See BackEnd."""
        self._delivery.poll(now)
        if self._running is None:
            return PENDING
        answer = self._controller.answer()
        if answer.pending and now > self._running.end + _ANSWER_SECONDS:
            self._controller.stop()
            answer = Answer.failure("the trajectory was never answered")
        if answer.pending:
            if now >= self._stop_at:  # Repeated, for a stop that overtakes its trajectory is lost
                self._controller.stop()
            return PENDING
        self._running = None
        return answer if self._stop_at == math.inf else SUCCEEDED

    def start(self, trajectory: Trajectory, now: float) -> bool:
        """Send a trajectory, or return False if the one before is still running, or it is late."""
        command = trajectory.starting(trajectory.start - self._lag)
        if self._running or not self._delivery.start(self._controller, command, now):
            return False
        self._running, self._stop_at = trajectory, math.inf
        return True

    def stop(self, now: float, time: float) -> None:
        """Stop the running trajectory at a time, which may be now."""
        self._stop_at = min(self._stop_at, time)
        if self._running and now >= time:
            self._controller.stop()
