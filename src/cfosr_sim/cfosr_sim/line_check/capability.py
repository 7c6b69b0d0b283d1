"""What one arm can do on its line, when it has nothing else to do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cfosr_allocator import Arm, ForeignObject, Line
from cfosr_allocator.model.timing import TIMINGS, Handling

_FAR = 1e4  # [m] From this far upstream, any arm is waiting when the object arrives
_SAMPLES = 200
_DEPARTURES = 400


@dataclass(frozen=True)
class Capability:
    """An arm's needs and its pace, at the belt's nominal speed.

    Attributes:
        zone_needed: The belt's travel while the tool is down.
        sight_needed: The x at which an object must be seen, wherever it lies across the belt, for
            the arm to meet it at the start of the zone.
        pick_time: The mean of the quickest picks, from home to home. None if there are none.

    """

    arm: Arm
    zone_needed: float
    sight_needed: float
    pick_time: float | None

    @property
    def picks_per_minute(self) -> float:
        """The pace if each object came at just the right moment."""
        return 60 / self.pick_time if self.pick_time else 0.0


def capability(line: Line, arm: Arm, objects: Sequence[ForeignObject] | None = None) -> Capability:
    """Work out an arm's capability for these objects, or else for ones spread evenly."""
    speed, width = line.belt.speed, line.belt.width
    waiting = TIMINGS[line.timing].motion(arm, arm.zone[0] - _FAR, width / 2, 0.0, speed)
    edges = np.array([0.0, width])
    departure = float(
        TIMINGS[line.timing]
        .latest_departure(arm, arm.home, Handling.of_point(arm, edges, math.pi / 2), speed)
        .min()
    )
    if objects is None:
        poses = [(width * (i + 0.5) / _SAMPLES, math.pi / 4) for i in range(_SAMPLES)]
    else:
        poses = [(item.y, item.yaw) for item in objects if arm.can_take(item)]
        poses = poses[:: len(poses) // _SAMPLES + 1]
    return Capability(
        arm,
        zone_needed=waiting.x_end - waiting.x_meet,
        sight_needed=departure - speed * (line.command_latency + line.step),
        pick_time=_pick_time(line, arm, poses, departure) if poses else None,
    )


def _pick_time(
    line: Line, arm: Arm, poses: Sequence[tuple[float, float]], earliest: float
) -> float | None:
    first_sight = line.belt.detect_at + line.belt.speed * line.command_latency
    x = np.linspace(max(first_sight, earliest), arm.zone[1], _DEPARTURES)
    y, yaw = np.array(poses).T[..., None]
    motion = TIMINGS[line.timing].motion(arm, x, y, yaw, line.belt.speed)
    legal = motion.feasible & (x >= first_sight)
    quickest = np.where(legal, motion.duration, np.inf).min(axis=1)
    possible = quickest[np.isfinite(quickest)]
    return float(possible.mean()) if possible.size else None
