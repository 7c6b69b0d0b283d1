"""Where objects are released."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cfosr_allocator.model.objects import Kind
from cfosr_allocator.support.errors import InputError
from cfosr_allocator.support.settings import SettingError, Settings, number


class Place(NamedTuple):
    """A point at which the tool is at rest and up.

    Attributes:
        x: [m] Along the belt.
        y: [m] Across the belt.

    """

    x: float
    y: float


def place_from(values: Sequence[float]) -> Place | None:
    """Return the place that a message gives as its x and y, or None for an empty one."""
    if not len(values):
        return None
    if len(values) != 2 or not math.isfinite(sum(values)):
        raise InputError(f"a place must be empty, or a finite x and y, not {list(values)}")
    return Place(float(values[0]), float(values[1]))


@dataclass(frozen=True)
class Chute(Settings):
    """A rectangular opening beside the belt. A long one is a trough.

    Attributes:
        x: [m] From where to where it runs along the belt.
        y: [m] The same, across the belt.
        takes: The kinds of object that may be released over it.

    """

    x: tuple[float, float] = number(-200, 500, "m")
    y: tuple[float, float] = number(-20, 20, "m")
    takes: tuple[Kind, ...] = tuple(Kind)

    def is_under(self, place: Place) -> bool:
        """Say whether a place is over this chute."""
        return self.x[0] <= place.x <= self.x[1] and self.y[0] <= place.y <= self.y[1]

    def _check(self) -> None:
        for name in ("x", "y"):
            low, high = getattr(self, name)
            if low >= high:
                cause = f"must go from the lower to the higher, not from {low:g} to {high:g}"
                raise SettingError((name,), cause)
        if not self.takes:
            raise SettingError(("takes",), "needs at least one kind; leave it out for all kinds")
