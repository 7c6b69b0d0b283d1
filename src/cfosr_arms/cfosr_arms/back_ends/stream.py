"""One unbroken command for a controller whose running trajectory can be replaced."""

from collections.abc import Callable

from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.back_ends.answer import PENDING, Answer
from cfosr_arms.back_ends.delivery import Delivery
from cfosr_arms.back_ends.interfaces import Controller
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.pick_plan import PickPlan
from cfosr_arms.motion.trajectory import JointState, Trajectory

_HOLD = 1.0  # [s] A stop's last point lies this far ahead: a controller refuses one that has ended
_TRIES = 3  # To time a way out of the running motion, before the driver goes on with its step
_STOP_PATIENCE = 0.5  # [s] A stop that could not be joined for this long is sent all the same


class TrajectoryStream:
    """Sends each trajectory so that the command has no jump in position or speed.

    Every message starts now, with what the one before commands at this moment, and a wait for the
    departure is part of its points. So it means the same to a controller that ignores the stamp.

    Args:
        controller: Where the trajectories go.
        lag: [s] How far the drives run behind their commands. All is sent this much earlier.
        delivery: Holds back what would reach the controller too late.
    """

    def __init__(self, controller: Controller, lag: float, delivery: Delivery) -> None:
        self._controller = controller
        self._lag = lag
        self._delivery = delivery
        self._sent: Trajectory | None = None
        self._answered = True
        self._halting: Callable[[JointState], Trajectory] | None = None
        self._stop_by = 0.0

    @property
    def notice(self) -> float:
        """See BackEnd."""
        return self._lag + self._delivery.notice

    @property
    def reaction(self) -> float:
        """See BackEnd."""
        return self._lag + self._delivery.reaction

    def poll(self, now: float) -> Answer:
        """Return how the last trajectory ended, once, and else PENDING. A stop never fails."""
        self._delivery.poll(now)
        if self._sent and self._delivery.slip:
            self._sent = self._sent.starting(rounded(self._sent.start + self._delivery.slip))
        elif self._halting:  # Not with a slip, which the halting's plan has yet to take
            self._halt(self._halting, now)
        answer = PENDING if self._answered else self._controller.answer()
        self._answered |= not answer.pending
        return answer

    def start(self, trajectory: Trajectory, now: float) -> bool:
        """Have a trajectory follow the present one. Return False if it is too late for that."""
        return not self._halting and self._send(trajectory, trajectory.start, now)

    def revise(self, plan: PickPlan, now: float) -> None:
        """See BackEnd."""
        if not self._send(plan.trajectory, max(now + self.reaction, plan.tool.start), now):
            raise UnreachableError("the computer was too busy to correct the pick in time")

    def divert(self, way_from: Callable[[float], Trajectory], now: float) -> Trajectory | None:
        """Leave the running motion as soon as possible. Return the way, or None if none went.

        ``way_from`` gives a way that joins the running motion at a time, or later. One that is
        late is planned again.
        """
        for _ in range(_TRIES):
            way = way_from(rounded(now + self.reaction))
            if self._send(way, way.start, now):
                return way
            now = self._delivery.fresh(now)
        return None

    def stop(
        self, halting: Callable[[JointState], Trajectory], now: float, astray: JointState | None
    ) -> None:
        """Stop the arm, if it is being moved. ``poll`` goes on trying if the stop was late.

        Args:
            halting: Gives the way to a standstill from a state.
            now: The time.
            astray: The arm's measured state, if it has left its trajectory.
        """
        is_running = self._sent and self._sent.end > now and not self._delivery.awaits_start(now)
        if astray and is_running:
            way = halting(astray)
            # A start that lies ahead is joined from wherever the arm then is.
            ahead = rounded(self._delivery.fresh(now) + self._delivery.reaction)
            self._delivery.force(self._controller, _held(way.since(ahead)))
            self._sent = None
        if self._halting is None:
            self._stop_by = now + _STOP_PATIENCE
        self._halt(halting, now)

    def _halt(self, halting: Callable[[JointState], Trajectory], now: float) -> None:
        self._halting = halting
        self._answered = True
        running = self._sent
        if running and running.end > now:
            way = self.divert(lambda time: _held(halting(running.at(time))), now)
            if self._delivery.awaits_start(now):  # Nothing moves yet, and nothing can be joined
                self._stop_by = now + _STOP_PATIENCE
            if way is None and now < self._stop_by:
                return
            if way is None:
                way = _held(halting(running.at(rounded(now + self.reaction))))
                self._delivery.force(self._controller, self._command(running.then(way)))
        self._halting = None
        self._sent = None
        self._answered = True

    def _send(self, trajectory: Trajectory, change: float, now: float) -> bool:
        """Have a trajectory take over. It must be the same as the present one until ``change``."""
        first = rounded(now + self._lag)
        if self._sent and self._sent.end > first:
            trajectory = self._sent.then(trajectory).since(first)
            command = trajectory.starting(now)
            is_sent = self._delivery.replace(self._controller, command, change - self._lag, now)
        else:
            is_sent = self._delivery.start(self._controller, self._command(trajectory), now)
        if is_sent:
            self._sent = trajectory.since(first)
            self._answered = False
        return is_sent

    def _command(self, trajectory: Trajectory) -> Trajectory:
        return trajectory.starting(trajectory.start - self._lag)


def _held(way: Trajectory) -> Trajectory:
    return way.then(Trajectory.resting(way.end + _HOLD, way.positions[-1]))
