"""Keeps boxes apart on a belt, by the separating axis test among neighbours in a grid."""

import math
from collections import defaultdict
from typing import NamedTuple

_GAP = 0.002  # [m] The least distance between two boxes, and from a box to the belt's edge
_CELL = 0.25  # [m] The side of a cell of the grid


class Footprint(NamedTuple):
    """A box seen from above, grown by half the gap that it keeps.

    Attributes:
        x: [m] Its centre along the belt.
        y: [m] Its centre across the belt.
        cos: The cosine of its yaw.
        sin: The sine of its yaw.
        half_length: [m] Along its yaw.
        half_width: [m] Across its yaw.

    """

    x: float
    y: float
    cos: float
    sin: float
    half_length: float
    half_width: float

    def reach(self, along: float, across: float) -> float:
        """Return how far it reaches from its centre in the direction of a unit vector."""
        by_length = self.half_length * abs(self.cos * along + self.sin * across)
        return by_length + self.half_width * abs(self.cos * across - self.sin * along)


def edge_distance(yaw: float, length: float, width: float) -> float:
    """Return how far from the belt's edges the centre of a box must be [m]."""
    return (length * abs(math.sin(yaw)) + width * abs(math.cos(yaw))) / 2 + _GAP


class Packing:
    """The boxes on a stretch of belt. They stay apart if the belt is stretched lengthwise."""

    def __init__(self) -> None:
        self._cells: defaultdict[tuple[int, int], list[Footprint]] = defaultdict(list)

    def try_add(self, x: float, y: float, yaw: float, length: float, width: float) -> bool:
        """Add a box if there is room for it, and say whether there was."""
        half_sides = ((length + _GAP) / 2, (width + _GAP) / 2)
        box = Footprint(x, y, math.cos(yaw), math.sin(yaw), *half_sides)
        columns = _cells_across(x, box.reach(1, 0))
        rows = _cells_across(y, box.reach(0, 1))
        cells = [self._cells[column, row] for column in columns for row in rows]
        if not all(_stay_apart(box, other) for cell in cells for other in cell):
            return False
        for cell in cells:
            cell.append(box)
        return True


def _cells_across(centre: float, reach: float) -> range:
    return range(math.floor((centre - reach) / _CELL), math.floor((centre + reach) / _CELL) + 1)


def _stay_apart(one: Footprint, other: Footprint) -> bool:
    """Look for an axis that separates two boxes, and does so too as they draw apart along x."""
    ahead = other.x - one.x
    aside = other.y - one.y
    axes = (
        (1.0, 0.0),
        (0.0, 1.0),
        (one.cos, one.sin),
        (-one.sin, one.cos),
        (other.cos, other.sin),
        (-other.sin, other.cos),
    )
    for along, across in axes:
        distance = ahead * along + aside * across
        is_growing = ahead * along * distance >= 0
        if is_growing and abs(distance) >= one.reach(along, across) + other.reach(along, across):
            return True
    return False
