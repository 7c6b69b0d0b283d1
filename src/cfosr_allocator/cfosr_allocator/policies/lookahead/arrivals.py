"""The rhythm in which objects come into sight, and how long a lull in it may last."""

import math

_MEMORY = 30  # [objects]
_CHANCE = 3.0  # [mean gaps] In a steady flow, one gap in twenty is longer


class Arrivals:
    """Follows the gaps between objects."""

    def __init__(self) -> None:
        self._travel = -math.inf
        self._time = math.inf
        self._gaps = 0
        self._mean_gap = 0.0

    def note(self, now: float, travel: float, speed: float) -> float | None:
        """Return the seconds since the object before: None for the first, or an earlier one."""
        gap = (travel - self._travel) / speed
        if gap < 0:
            return None
        self._travel, self._time = travel, now
        if gap == math.inf:
            return None
        self._gaps += 1
        self._mean_gap += (gap - self._mean_gap) / min(self._gaps, _MEMORY)
        return gap

    def lull(self, now: float) -> float:
        """Return how much longer the belt may stay empty: as long as it has been, beyond chance."""
        return max(now - self._time - _CHANCE * self._mean_gap, 0)
