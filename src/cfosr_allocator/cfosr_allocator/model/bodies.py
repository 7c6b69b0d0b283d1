"""What lies on the belt as solid bodies, and the estimate of a size that was not measured."""

import math
from dataclasses import dataclass

from cfosr_allocator.model.objects import ForeignObject, Kind
from cfosr_allocator.support.errors import InputError

LARGEST_SIDE = 20.0
"""[m] No body is larger."""

LARGEST_LUMP = 0.3
"""[m] What the screens before a sorter let through."""

UNSEEN = "unseen-"
"""Part of the id of a body that is no lump, but covers belt that no camera saw."""

# [kg/m^3] A lump's mass over the volume of its box. Both are low, so that the box is large.
_GANGUE_BOX_DENSITY = 1200.0
_COAL_BOX_DENSITY = 700.0
# A lump's sides, over the side of the cube that has the volume of its box.
_LUMP_LENGTH = 1.45
_LUMP_WIDTH = 1.1
_LUMP_HEIGHT = 0.95
_BAG_LENGTH = 1.4  # Over the square root of its area
_THICKNESS = {Kind.BAG: 0.1, Kind.WIRE: 0.05, Kind.WOOD: 0.1}  # [m]


@dataclass(frozen=True, slots=True)
class Body:
    """An upright box that stands on the belt: a lump of coal, or the outline of a foreign object.

    Attributes:
        id: Its name, which nothing else on the line has.
        travel: [m] The belt's travel when its centre crosses x = 0.
        y: [m] Its centre's place across the belt.
        yaw: [rad] The angle of its length from +x.
        length: [m] Its side along ``yaw``; 0 if it was not measured.
        width: [m] Its other side; likewise.
        height: [m] Its top above the belt; likewise.
        mass: [kg] 0 if it is not known.

    """

    id: str
    travel: float
    y: float
    yaw: float = 0.0
    length: float = 0.0
    width: float = 0.0
    height: float = 0.0
    mass: float = 0.0

    def check(self, belt_width: float) -> None:
        """Raise InputError unless this could lie on a belt of that width."""
        if not self.id:
            raise InputError("a lump of coal has no id")
        for name in ("travel", "y", "yaw", "mass"):
            if not math.isfinite(getattr(self, name)):
                raise InputError(f"coal {self.id}: {name} is {getattr(self, name)}")
        for name in ("length", "width", "height"):
            if not 0 <= getattr(self, name) <= LARGEST_SIDE:
                raise InputError(f"coal {self.id}: {name} is {getattr(self, name):g} m")
        if not 0 <= self.y <= belt_width:
            raise InputError(f"coal {self.id}: y = {self.y:g} is off a {belt_width:g} m belt")


def is_lump(body: Body) -> bool:
    """Say whether a body that a tracker reports as coal was seen, and is no unseen belt."""
    return UNSEEN not in body.id


def outline(thing: ForeignObject | Body) -> Body:
    """Return the box around an object or a lump of coal, with every missing side estimated.

    The estimates err on the large side, because a box that is too small causes a collision.
    """
    if isinstance(thing, Body):
        length, width, height = _lump_sides(thing, _COAL_BOX_DENSITY)
    elif thing.kind is Kind.GANGUE:
        length, width, height = _lump_sides(thing, _GANGUE_BOX_DENSITY)
    else:
        length, width, height = _sundry_sides(thing)
    return Body(thing.id, thing.travel, thing.y, thing.yaw, length, width, height, thing.mass)


def _lump_sides(lump: ForeignObject | Body, box_density: float) -> tuple[float, float, float]:
    """A lump rests on its largest face, so it is no taller than it is wide."""
    if lump.mass > 0:
        cube = math.pow(lump.mass / box_density, 1 / 3)
        length = lump.length or max(_LUMP_LENGTH * cube, lump.width)
        width = lump.width or min(_LUMP_WIDTH * cube, length)
        return length, width, lump.height or min(_LUMP_HEIGHT * cube, length, width)
    length = lump.length or _LUMP_LENGTH * lump.width or LARGEST_LUMP
    width = lump.width or length
    return length, width, lump.height or min(length, width)


def _sundry_sides(item: ForeignObject) -> tuple[float, float, float]:
    thickness = _THICKNESS[item.kind]
    if item.kind is Kind.BAG:
        side = math.sqrt(item.area)
        return item.length or _BAG_LENGTH * side, item.width or side, item.height or thickness
    width = item.width or thickness
    return item.length, width, item.height or min(width, thickness)
