"""Plans the picks of the targets on a belt whose speed is still to be chosen."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cfosr_allocator.allocation.belt_control.drive import Drive
from cfosr_allocator.allocation.belt_control.targets import Target
from cfosr_allocator.model.arm import Arm
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.model.handling import handling_in
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.timing import TIMINGS
from cfosr_allocator.model.timing.base import Point
from cfosr_allocator.model.timing.maths import FLOAT_MATHS

_REPORT_SECONDS = 0.1  # From a lift until the allocator knows of it


class Readiness(NamedTuple):
    """When [s] an arm can next leave, or inf if it takes no work, and from where."""

    time: float
    place: Point


class Visit(NamedTuple):
    """A planned pick.

    Attributes:
        target: What is picked.
        arm: The arm's row.
        waits: Whether the arm has to wait for the object.
        lifted: [s] When the object is off the belt.
        free: [s] When the arm has released it.
        drop: Where it has.
        overshoot: [m] How far the object gets past its limit or the zone; 0 or less is good.

    """

    target: Target
    arm: int
    waits: bool
    lifted: float
    free: float
    drop: Point
    overshoot: float


class PickPlanner:
    """Takes the targets in order of arrival, and gives each to the arm that is free first."""

    def __init__(self, line: Line, drive: Drive) -> None:
        self._line = line
        self._drive = drive
        self._timing = TIMINGS[line.timing]
        self._rows = {arm.name: row for row, arm in enumerate(line.arms)}

    def visits(
        self, motion: BeltMotion, targets: Sequence[Target], arms: Sequence[Readiness]
    ) -> Iterator[Visit]:
        """Yield a pick for each target, whether it is in time or not."""
        arms = list(arms)
        for target in targets:
            if target.job:
                visit = self._held(motion, target)
            else:
                options = (self._new(motion, target, row, arms[row]) for row in target.arms)
                visit = min(options, key=lambda option: (max(option.overshoot, 0.0), option.free))
            if visit.free > arms[visit.arm].time:
                arms[visit.arm] = Readiness(visit.free, visit.drop)
            yield visit

    def _held(self, motion: BeltMotion, target: Target) -> Visit:
        job = target.job
        assert job
        row = self._rows[job.arm]
        arm = self._line.arms[row]
        start = arm.zone[0] - self._line.grip_tolerance
        meet = max(job.meet, motion.time_at(target.item.travel + start))
        contact = self._timing.contact(arm, handling_in(self._line, arm, job))
        lifted = max(meet + contact, motion.stretches[0].time)
        overshoot = self._overshoot(motion, target, arm, lifted)
        free = job.free + meet - job.meet
        return Visit(target, row, False, lifted, free, job.drop or arm.home, overshoot)

    def _new(self, motion: BeltMotion, target: Target, row: int, readiness: Readiness) -> Visit:
        arm, item, timing = self._line.arms[row], target.item, self._timing
        handling = target.handlings[row]
        ready, start = readiness
        meet = arrival = motion.time_at(item.travel + arm.zone[0])
        for _ in range(2):  # The arm aims at a steady object that agrees with the real one
            belt = motion.at(max(meet, ready))
            x = min(belt.travel - item.travel, arm.zone[1]) - belt.speed * (belt.time - ready)
            meet = ready + timing.way_out(FLOAT_MATHS, arm, start, x, handling, belt.speed)
            if waits := meet <= arrival:
                meet = arrival
                break
        lifted = meet + timing.contact(arm, handling)
        belt = motion.at(lifted)
        x = min(belt.travel - item.travel, arm.zone[1])
        back, drop = timing.quickest_way_back(FLOAT_MATHS, arm, x, x, handling, belt.speed)
        overshoot = self._overshoot(motion, target, arm, lifted)
        return Visit(target, row, waits, lifted, lifted + back + self._line.step, drop, overshoot)

    def _overshoot(self, motion: BeltMotion, target: Target, arm: Arm, lifted: float) -> float:
        stop = self._drive.stop_travel(motion, lifted + _REPORT_SECONDS) - target.limit
        return max(stop, motion.at(lifted).travel - arm.zone[1]) - target.item.travel
