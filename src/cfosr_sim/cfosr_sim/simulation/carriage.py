"""A simulated arm's axis along the belt. It keeps to the arm's speed and acceleration."""

import bisect
import math

from cfosr_allocator import Arm
from cfosr_allocator.model.tracking import catch_up_time


class Carriage:
    """The tool's x over time, as spells of constant acceleration. It starts at rest, at ``x``."""

    def __init__(self, arm: Arm, start: float, x: float) -> None:
        self._arm = arm
        self._times = [start]
        self._spells = [(x, 0.0, 0.0)]  # Each with its first x, first speed and accel

    def at(self, time: float) -> tuple[float, float]:
        """Return the tool's x and speed."""
        index = bisect.bisect(self._times, time, 1) - 1
        (x, speed, accel), elapsed = self._spells[index], max(time - self._times[index], 0.0)
        return x + (speed + accel * elapsed / 2) * elapsed, speed + accel * elapsed

    def join(self, now: float, arrival: float, x: float, speed: float) -> None:
        """From now on, go to ride with an object that passes ``x`` at ``arrival`` with a speed.

        Spare time makes the cruise slower. If the time is too short, the tool arrives late.
        """
        here, initial = self.at(now)
        gap, accel = x - speed * (arrival - now) - here, self._arm.along.accel
        seconds = max(arrival - now, catch_up_time(self._arm, gap, initial, speed))
        cruise = speed + _cruise(gap, initial - speed, seconds, accel)
        first, last = abs(cruise - initial) / accel, abs(speed - cruise) / accel

        kept = bisect.bisect_left(self._times, now)
        del self._times[kept:], self._spells[kept:]
        for duration, rate in (
            (first, math.copysign(accel, cruise - initial)),
            (max(seconds - first - last, 0.0), 0.0),
            (last, math.copysign(accel, speed - cruise)),
            (0.0, 0.0),
        ):
            self._times.append(now)
            self._spells.append((here, initial, rate))
            here += (initial + rate * duration / 2) * duration
            now, initial = now + duration, initial + rate * duration


def _cruise(gap: float, closing: float, seconds: float, accel: float) -> float:
    """Return the speed between the two ramps that close a gap in time, as seen from the belt."""
    if closing < 0:
        return -_cruise(-gap, -closing, seconds, accel)
    braking = closing * closing / (2 * accel)
    if gap < braking:  # The tool overshoots, and comes back
        middle, product = accel * seconds - closing, accel * (braking - gap)
        return (math.sqrt(max(middle * middle - 4 * product, 0.0)) - middle) / 2
    if gap < closing * seconds - braking:  # It slows down twice
        return (gap - braking) / (seconds - closing / accel)
    middle, product = accel * seconds + closing, accel * (braking + gap)
    return (middle - math.sqrt(max(middle * middle - 4 * product, 0.0))) / 2
