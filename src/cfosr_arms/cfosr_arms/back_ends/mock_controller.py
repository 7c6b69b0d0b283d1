"""A trajectory controller with no hardware. It keeps joint_trajectory_controller's rules."""

import numpy as np

from cfosr_allocator import Arm, InputError
from cfosr_arms.back_ends.naming import GANTRY_JOINTS
from cfosr_arms.motion.trajectory import JointState, Trajectory

_OVERLOAD = 1.02  # Times in microseconds cost a little of each limit
_SAMPLING = 0.005  # [s]


class MockController:
    """Commands a gantry's trajectories, but refuses what a controller or the arm could not do."""

    def __init__(self, arm: Arm) -> None:
        self._arm = arm
        self._trajectory = Trajectory.resting(0.0, np.zeros(len(GANTRY_JOINTS)))

    def at(self, now: float) -> JointState:
        """Return the joints' commanded state."""
        return self._trajectory.at(now)

    def execute(
        self, trajectory: Trajectory, now: float, measured: JointState | None = None
    ) -> None:
        """Replace the running trajectory, or raise InputError and keep it.

        A start that has passed is commanded at once, however far off it is. One that lies ahead is
        joined from the ``measured`` state, which by default is the commanded one.
        """
        if trajectory.end < now:
            raise InputError("the trajectory ends in the past")
        if np.abs(trajectory.velocities[-1]).max() > np.finfo(np.float32).eps:
            raise InputError("the trajectory does not end at rest")
        self._check_limits(trajectory)
        _, positions, velocities = measured or self.at(now)
        here = Trajectory(now, np.zeros(1), positions[None], velocities[None])
        self._trajectory = here.then(trajectory)

    def hold(self, state: JointState) -> None:
        """Drop the running trajectory, and command the joints to stay where they are."""
        self._trajectory = Trajectory.resting(state.time, state.positions)

    def _check_limits(self, trajectory: Trajectory) -> None:
        arm = self._arm
        motion = trajectory.starting(0.0)
        positions = motion.positions_at(
            np.arange(0, trajectory.duration + 3 * _SAMPLING, _SAMPLING)
        )
        speeds = np.abs(np.diff(positions, axis=0)).max(axis=0) / _SAMPLING
        accels = np.abs(np.diff(positions, 2, axis=0)).max(axis=0) / _SAMPLING**2
        checks = [("turn rate", speeds[3], arm.max_turn_rate)]
        for axis, limits in enumerate((arm.along, arm.across, arm.vertical)):
            checks.append(("speed", speeds[axis], limits.speed))
            checks.append(("acceleration", accels[axis], limits.accel))
        for what, peak, limit in checks:
            if peak > limit * _OVERLOAD:
                raise InputError(f"the trajectory's {what} of {peak:.3g} is above {limit:g}")
