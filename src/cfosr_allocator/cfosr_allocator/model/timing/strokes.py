"""Moves of one axis with a trapezoidal velocity profile, in closed form."""

import math
from typing import Any

from cfosr_allocator.model.timing.maths import FLOAT_MATHS, TINY, Values


def rest_to_rest(xp: Any, distance: Values, limit: Values, accel: Values) -> Values:
    """Return the least seconds for a distance, from rest to rest."""
    return _ramps(xp, accel * distance, limit) / accel


def come_to_rest(xp: Any, distance: Values, speed: Values, limit: Values, accel: Values) -> Values:
    """Return the least seconds for a signed distance, from the belt's speed to rest."""
    beyond_braking = accel * distance - speed * speed / 2
    forward = beyond_braking >= 0
    peak_squared = abs(beyond_braking) + forward * (speed * speed)
    return (_ramps(xp, peak_squared, limit) + xp.where(forward, -speed, speed)) / accel


def chase(xp: Any, gap: Values, speed: Values, limit: Values, accel: Values) -> Values:
    """Return the least seconds from rest to riding along with an object that starts ``gap`` ahead.

    Seen from the belt the object stands still, the tool starts at -speed, and the speed limit is
    lower downstream and higher upstream.
    """
    beyond_braking = accel * gap + speed * speed / 2
    forward = beyond_braking >= 0
    headwind = xp.where(forward, speed, -speed)
    peak_squared = xp.where(forward, beyond_braking, speed * speed - beyond_braking)
    return (_ramps(xp, peak_squared, xp.maximum(limit - headwind, TINY)) + headwind) / accel


def _ramps(xp: Any, peak_squared: Values, limit: Values) -> Values:
    """Return acceleration x time for a rest-to-rest move that would peak at this speed squared."""
    peak = xp.minimum(xp.sqrt(xp.maximum(peak_squared, TINY * TINY)), limit)
    return peak + peak_squared / peak


class Stroke:
    """The tool's quickest rise from rest to rest. Read backwards, it is the descent.

    Attributes:
        seconds: How long all of it takes.

    """

    def __init__(self, bottom: float, top: float, limit: float, accel: float) -> None:
        self._bottom = bottom
        self._length = max(top - bottom, 0.0)
        self._accel = accel
        self._peak = max(min(math.sqrt(accel * self._length), limit), TINY)
        self._ramp_seconds = self._peak / accel
        self._ramp_length = self._peak * self._ramp_seconds / 2
        self.seconds: float = rest_to_rest(FLOAT_MATHS, self._length, limit, accel)

    def time_to(self, height: float) -> float:
        """Return the seconds from the bottom to a height [m], or to the top if that is lower."""
        risen = max(height - self._bottom, 0.0)
        left = self._length - risen
        if left <= self._ramp_length:
            return self.seconds - math.sqrt(2 * max(left, 0.0) / self._accel)
        if risen <= self._ramp_length:
            return math.sqrt(2 * risen / self._accel)
        return self._ramp_seconds + (risen - self._ramp_length) / self._peak

    def height_at(self, time: float) -> float:
        """Return the height [m] at a time [s] after the start."""
        left = max(self.seconds - time, 0.0)
        if left <= self._ramp_seconds:
            return self._bottom + self._length - self._accel * left**2 / 2
        if time <= self._ramp_seconds:
            return self._bottom + self._accel * time**2 / 2
        return self._bottom + self._ramp_length + (time - self._ramp_seconds) * self._peak
