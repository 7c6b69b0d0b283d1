"""Turns a bag's belt states into a motion that the simulator can play."""

import bisect
import itertools
from collections.abc import Iterable
from dataclasses import replace

from cfosr_allocator import BeltState, Line
from cfosr_allocator.model.belt_motion import BeltMotion, Stretch
from cfosr_allocator.model.belt_state import travel_jumped
from cfosr_allocator.support.wording import counted

# A state that the last stretch foretold this well adds nothing, which keeps a shift's log small.
_TRAVEL_SLACK = 0.001  # [m]
_SPEED_SLACK = 0.005  # [m/s]
_SHORTEST = 0.04  # [s]
_GAP = 1.0  # [s]


class BeltLog:
    """Joins states into one motion whose travel never falls.

    Attributes:
        shift: What to add to a recorded travel, since the plant's counter may have been reset.

    """

    def __init__(self) -> None:
        self.shift = 0.0
        self.latest: BeltState | None = None
        self._stretches: list[Stretch] = []
        self._losses: list[tuple[BeltState, BeltState]] = []

    def add(self, recorded: BeltState) -> BeltState:
        """Take a state that is later than the last, and return it with its travel shifted."""
        before = self.latest
        belt = replace(
            recorded, travel=recorded.travel + self.shift, speed=max(recorded.speed, 0.0)
        )
        if before and (belt.known_since > before.time or travel_jumped(before, belt)):
            # The played belt has to run somehow, so it keeps its speed across the break.
            self.shift = before.travel_at(belt.time) - recorded.travel
            belt = replace(belt, travel=recorded.travel + self.shift)
            if belt.time - before.time > _GAP:
                self._losses.append((before, belt))
        self.latest = belt
        if before is None:
            self._begin(belt.time, belt.travel, belt.speed)
            return belt

        start, travel, speed, _ = self._stretches[-1]
        off_course = abs(travel + speed * (belt.time - start) - belt.travel) > _TRAVEL_SLACK
        if off_course and belt.time - before.time > _GAP:
            average = max(belt.travel - before.travel, 0.0) / (belt.time - before.time)
            self._begin(before.time, before.travel, average)
        if (
            off_course or abs(belt.speed - speed) > _SPEED_SLACK
        ) and belt.time - start >= _SHORTEST:
            self._begin(belt.time, belt.travel, belt.speed)
        return belt

    def warnings(self, travels: Iterable[float], line: Line) -> list[str]:
        """Say which objects, given by their travels, were on a belt whose travel is unknown."""
        placed, view = sorted(travels), -line.belt.detect_at
        for before, after in self._losses:
            first = bisect.bisect(placed, before.travel - line.end)
            if on_line := bisect.bisect(placed, before.travel + view) - first:
                cause = (
                    f"the belt's travel is unknown for {after.time - before.time:.3g} s from"
                    f" {before.time:.1f} s on, with {counted(on_line, 'object')} on the line"
                )
                return [f"{cause}; in this run the belt keeps its speed across each such break"]
        return []

    def usual_speed(self) -> float:
        """Return the median speed, by the distance run."""
        assert self.latest
        ends = [stretch.travel for stretch in self._stretches[1:]] + [self.latest.travel]
        runs = sorted(
            (s.speed, end - s.travel) for s, end in zip(self._stretches, ends, strict=True)
        )
        totals = list(itertools.accumulate(length for _, length in runs))
        middle = sum(total < totals[-1] / 2 for total in totals[:-1])
        return runs[middle][0]

    def motion(self, speed: float) -> BeltMotion:
        """Return the motion. Beyond the recording, a belt that is not running runs at ``speed``."""
        assert self.latest
        stretches = list(self._stretches)
        first, last = stretches[0], stretches[-1]
        if first.speed < speed / 2:
            stretches.insert(0, Stretch(first.time - 1, first.travel - speed, speed))
        if last.speed < speed / 2:
            end = self.latest.time
            stretches.append(Stretch(end, last.travel + last.speed * (end - last.time), speed))
        if len(stretches) == 1 and first.travel == first.speed * first.time:
            return BeltMotion.constant(first.speed)  # The simulator's belt, to the last bit
        return BeltMotion(stretches)

    def _begin(self, time: float, travel: float, speed: float) -> None:
        floor = self._stretches[-1].travel if self._stretches else travel
        self._stretches.append(Stretch(time, max(travel, floor), speed))
