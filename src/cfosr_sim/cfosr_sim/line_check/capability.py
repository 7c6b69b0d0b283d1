"""What one arm can do on its line, when it has nothing else to do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cfosr_allocator import Arm, Body, ForeignObject, Kind, Line
from cfosr_allocator.model.timing import TIMINGS, Handling
from cfosr_allocator.model.timing.base import first_meeting
from cfosr_allocator.model.timing.maths import FLOAT_MATHS
from cfosr_sim.best_picks import Area, BestPicks, best_picks, resting_areas

_SAMPLES = 200
_DEPARTURES = 400


@dataclass(frozen=True)
class Capability:
    """An arm's needs and its pace, at the belt's nominal speed.

    Attributes:
        zone_needed: The belt's travel while the tool is down, in the shortest grip.
        sight_needed: The x at which an object must be seen, wherever it lies across the belt, for
            the arm to meet it at the start of the zone, from whichever chute.
        pick_time: The mean of the quickest picks, from a chute to a chute. None if there are none.
        usual: The pick with the median time of contact. None if the arm can take nothing.

    """

    arm: Arm
    zone_needed: float
    sight_needed: float
    pick_time: float | None
    usual: Handling | None

    @property
    def picks_per_minute(self) -> float:
        """The pace if each object came at just the right moment."""
        return 60 / self.pick_time if self.pick_time else 0.0


def capability(
    line: Line,
    arm: Arm,
    objects: Sequence[ForeignObject] | None = None,
    coal: Sequence[Body] | None = None,
) -> Capability:
    """Work out an arm's capability for objects among coal, or else for points spread evenly."""
    speed = line.belt.speed
    timing = TIMINGS[line.timing]
    if objects is None:
        across = (line.belt.width * (i + 0.5) / _SAMPLES for i in range(_SAMPLES))
        sample = [ForeignObject("", Kind.GANGUE, 0.0, y, math.pi / 4) for y in across]
    else:
        sample = [item for item in objects if arm.can_take(item)]
        sample = sample[:: len(sample) // _SAMPLES + 1]
    picks = best_picks(line, arm, sample, coal)
    departure = _earliest_departure(line, picks)
    sight_needed = departure - speed * (line.command_latency + line.step)
    if not len(picks.tasks):
        contact = 0.0 if arm.gripper else timing.contact(arm, Handling.of_point(arm, 0.0, 0.0))
        return Capability(arm, speed * contact, sight_needed, None, None)
    contacts = np.broadcast_to(timing.contact(arm, picks.handling()), picks.tasks.shape)
    usual = picks.handling(contacts.argsort()[len(contacts) // 2])
    pick_time = _pick_time(line, picks, departure)
    return Capability(arm, speed * float(contacts.min()), sight_needed, pick_time, usual)


def usable_zone(line: Line, arm: Arm) -> tuple[float, float]:
    """Return the part of a zone that leaves the arm enough rail to speed up and to stop."""
    speed = line.belt.speed
    rail = line.rails[arm.name]
    handling = Handling.of_point(arm, 0.0, 0.0)._replace(rail_start=rail.start)
    start = first_meeting(FLOAT_MATHS, arm, handling, speed)
    return start, min(arm.zone[1], rail.end - speed**2 / (2 * arm.along.accel))


def _earliest_departure(line: Line, picks: BestPicks) -> float:
    arm = picks.arm
    edges = Handling.of_point(arm, np.array([0.0, line.belt.width]), math.pi / 2)
    edges = edges._replace(rail_start=line.rails[arm.name].start)
    starts = resting_areas(line, arm) or picks.starts
    return min(
        float(picks.latest_departure(edges, start, line.belt.speed).min()) for start in starts
    )


def _pick_time(line: Line, picks: BestPicks, earliest: float) -> float | None:
    first_sight = line.belt.detect_at + line.belt.speed * line.command_latency
    x = np.linspace(max(first_sight, earliest), picks.arm.zone[1], _DEPARTURES)
    handling = picks.handling(np.arange(len(picks.tasks))[:, None])
    starts = [Area.of(drop) for drop in handling.drops]
    motion = picks.motion(handling, x, line.belt.speed, starts)
    legal = motion.feasible & (x >= first_sight)
    quickest = np.where(legal, motion.duration, np.inf).min(axis=1)
    possible = quickest[np.isfinite(quickest)]
    return float(possible.mean()) if possible.size else None
