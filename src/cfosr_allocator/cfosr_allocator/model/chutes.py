"""Where objects are released."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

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


def place_from(message: Any) -> Place | None:
    """Return the place in a Place message, or None if it stands for the arm's home."""
    if not message.is_given:
        return None
    if not math.isfinite(message.x + message.y):
        raise InputError(f"a place must be finite, not x = {message.x} and y = {message.y}")
    return Place(message.x, message.y)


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

    def shifted(self, along: float, across: float) -> "Chute":
        """Return the chute in another place [m], to the micrometre."""
        x = (round(self.x[0] + along, 6), round(self.x[1] + along, 6))
        y = (round(self.y[0] + across, 6), round(self.y[1] + across, 6))
        return replace(self, x=x, y=y)

    def _check(self) -> None:
        for name in ("x", "y"):
            low, high = getattr(self, name)
            if low >= high:
                cause = f"must go from the lower to the higher, not from {low:g} to {high:g}"
                raise SettingError((name,), cause)
        if not self.takes:
            raise SettingError(("takes",), "needs at least one kind; leave it out for all kinds")
