"""The motion of one axis, as spells of constant acceleration."""

import bisect
import math

_ROUNDING = 2e-5  # [m] What times in microseconds, on a clock that counts from 1970, can cost


class UnreachableError(Exception):
    """The arm cannot make a motion. The text says why."""


class Axis:
    """Builds a motion that keeps to a speed and an acceleration, from a state at ``start``.

    Attributes:
        max_accel: The limit for what is added from now on. A load lowers it.
    """

    def __init__(
        self,
        max_speed: float,
        max_accel: float,
        position: float = 0.0,
        velocity: float = 0.0,
        start: float = 0.0,
    ) -> None:
        self._max_speed = max_speed
        self.max_accel = max_accel
        self.times = [start]
        self._states = [(position, velocity)]
        self._accels = [0.0]

    @property
    def end(self) -> float:
        """The time up to which the motion is laid down."""
        return self.times[-1]

    def at(self, time: float) -> tuple[float, float]:
        """Return the position and the velocity. After its end the axis keeps its velocity."""
        index = bisect.bisect_right(self.times, time, 1) - 1
        position, velocity = self._states[index]
        elapsed, accel = time - self.times[index], self._accels[index]
        return position + (velocity + accel * elapsed / 2) * elapsed, velocity + accel * elapsed

    def coast(self, until: float) -> None:
        """Keep the velocity."""
        self._add(until - self.end, self._states[-1][1])

    def ramp(self, velocity: float) -> None:
        """Change to a velocity as quickly as possible."""
        self._add(abs(velocity - self._states[-1][1]) / self.max_accel, velocity)

    def glide(self, velocity: float, until: float) -> None:
        """Change evenly to a velocity by a time, as far as the limits allow."""
        duration, initial = until - self.end, self._states[-1][1]
        room = self.max_accel * duration
        lowest, highest = (
            max(initial - room, -self._max_speed),
            min(initial + room, self._max_speed),
        )
        self._add(duration, min(max(velocity, lowest), highest))

    def hurry(self, position: float) -> None:
        """Come to rest at a position as quickly as possible."""
        self.join(position, 0.0, self.end)

    def join(self, position: float, velocity: float, arrival: float) -> None:
        """Ride with a point that passes ``position`` at ``arrival`` with a steady ``velocity``.

        The axis joins the point at ``arrival``, or as soon after as the limits allow. Spare time
        makes the cruise slower.

        Raises:
            UnreachableError: The point is faster than the axis.
        """
        if abs(velocity) >= self._max_speed:
            raise UnreachableError(f"an axis cannot follow a speed of {velocity:.2f}")
        here, initial = self._states[-1]
        duration, accel = arrival - self.end, self.max_accel
        # Seen from the point, and mirrored so that the axis cruises forward.
        gap, closing = position - velocity * duration - here, initial - velocity
        beyond_braking = gap - closing * abs(closing) / (2 * accel)
        if abs(beyond_braking) <= _ROUNDING:
            self.ramp(velocity)
            self.coast(arrival)
            return
        sign = math.copysign(1.0, beyond_braking)
        gap, closing = sign * gap, sign * closing
        peak_squared = accel * gap + closing**2 / 2
        fastest = min(math.sqrt(peak_squared), self._max_speed - sign * velocity)
        cruise = min(_cruise(gap, closing, duration, accel), fastest)
        self.ramp(velocity + sign * cruise)
        ramps = (abs(cruise - closing) * (cruise + closing) + cruise**2) / (2 * accel)
        self.coast(self.end + (gap - ramps) / cruise)
        self.ramp(velocity)

    def _add(self, duration: float, velocity: float) -> None:
        if duration > 0:
            position, initial = self._states[-1]
            self.times.append(self.end + duration)
            self._states.append((position + (initial + velocity) / 2 * duration, velocity))
            self._accels[-1:] = [(velocity - initial) / duration, 0.0]


def _cruise(gap: float, initial: float, duration: float, accel: float) -> float:
    """Return the cruise that covers a gap in a time and ends at rest, or inf if there is none."""
    braking = initial**2 / (2 * accel)
    if initial > 0 and gap < initial * duration - braking:
        return (gap - braking) / (duration - initial / accel)
    total, product = accel * duration + initial, accel * (gap + braking)
    if accel * duration < abs(initial) or total**2 < 4 * product:
        return math.inf
    return 2 * product / (total + math.sqrt(total**2 - 4 * product))
