"""The foreign objects that ride on the belt (eq. 7)."""

import enum
import math
from dataclasses import dataclass

from cfosr_allocator.model.kind_names import standard_name
from cfosr_allocator.support.errors import InputError
from cfosr_allocator.support.string_enum import StringEnum


class Kind(StringEnum):
    """What an object is. All but gangue are sundries."""

    GANGUE = "gangue"
    BAG = "bag"
    WIRE = "wire"
    WOOD = "wood"

    @classmethod
    def named(cls, text: str) -> "Kind | None":
        """Return the kind that people or detectors call this, if any."""
        name = standard_name(text)
        return cls(name) if name else None


FEATURE = {Kind.GANGUE: "mass", Kind.BAG: "area", Kind.WIRE: "length", Kind.WOOD: "length"}
"""The one measure that says how much an object of each kind matters."""


KIND_CODES = {Kind.GANGUE: 1, Kind.BAG: 2, Kind.WIRE: 3, Kind.WOOD: 4}
"""The KIND_* constants of the ForeignObject message."""

_CODED = {code: kind for kind, code in KIND_CODES.items()}


def kind_coded(code: int) -> Kind:
    """Return the kind that a message's code stands for."""
    if code not in _CODED:
        raise InputError(f"unknown kind {code}")
    return _CODED[code]


class TaskClass(enum.IntEnum):
    """Which arms an object calls for (eq. 17)."""

    LARGE_GANGUE = 1
    SMALL_GANGUE = 2
    SUNDRY = 3


@dataclass(frozen=True, slots=True)
class ForeignObject:
    """One thing to take off the belt, in the belt frame. Its x is the belt's travel minus its own.

    Attributes:
        id: Its name, which no other object on the line has.
        kind: What it is.
        travel: [m] The belt's travel when the object crosses x = 0. Unlike a time, this stays
            true when the belt changes speed or stops.
        y: [m] Its centre's place across the belt.
        yaw: [rad] The angle of its long side from +x.
        mass: [kg] Needed for gangue.
        area: [m^2] Needed for a woven bag.
        length: [m] Its side along ``yaw``. Needed for wire and wood.
        width: [m] Its other side; 0 if it was not measured.
        height: [m] Its top above the belt; 0 if it was not measured.

    """

    id: str
    kind: Kind
    travel: float
    y: float
    yaw: float = 0.0
    mass: float = 0.0
    area: float = 0.0
    length: float = 0.0
    width: float = 0.0
    height: float = 0.0

    def check(self, belt_width: float) -> None:
        """Raise InputError unless this could lie on a belt of that width."""
        if not self.id:
            raise InputError("an object has no id")
        for name in ("travel", "y", "yaw", "mass", "area", "length", "width", "height"):
            if not math.isfinite(getattr(self, name)):
                raise InputError(f"object {self.id}: {name} is {getattr(self, name)}")
        if min(self.width, self.height) < 0:
            raise InputError(f"object {self.id}: its width or its height is negative")
        if not 0 <= self.y <= belt_width:
            raise InputError(f"object {self.id}: y = {self.y:g} is off a {belt_width:g} m belt")
        if getattr(self, FEATURE[self.kind]) <= 0:
            raise InputError(f"object {self.id}: {self.kind} needs a positive {FEATURE[self.kind]}")
