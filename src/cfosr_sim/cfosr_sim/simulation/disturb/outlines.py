"""The shapes of things on the belt, and the boxes that a detector draws around them."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

from cfosr_allocator import Kind
from cfosr_allocator.model.camera import Camera

Point = tuple[float, float]

_ASPECT = 1.0, 1.6  # Length over width, of a stone or a woven bag
_WIDTHS: dict[Kind | None, Point] = {Kind.WIRE: (0.01, 0.03), Kind.WOOD: (0.03, 0.08)}  # [m]
_ROUND = [(math.cos(n * math.tau / 12), math.sin(n * math.tau / 12)) for n in range(12)]
_SQUARE = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]


class Window(NamedTuple):
    """The part of the belt frame that an image shows [m]."""

    low_x: float
    high_x: float
    low_y: float
    high_y: float


class Outline(NamedTuple):
    """A thing, or a box around it: an ellipse for a made-up stone, and otherwise a rectangle.

    Attributes:
        kind: None for coal.
        x: [m] Of the centre; likewise ``y``.
        yaw: [rad] The heading of the side ``length``.
        length: [m] Likewise ``width``.
        height: [m] That of a flow's own body, which is a box. 0 for a made-up shape.
        scale: The thing's mass or area, over that of a usual thing with these sides.

    """

    kind: Kind | None
    x: float
    y: float
    yaw: float
    length: float
    width: float
    height: float = 0.0
    scale: float = 1.0

    def size(self, camera: Camera) -> float:
        """Return the mass, area or length that a detector takes it to have."""
        longest, shortest = max(self.length, self.width), min(self.length, self.width)
        if self.kind in _WIDTHS:
            return longest
        if self.kind is Kind.BAG:
            return self.scale * longest * shortest
        return self.scale * _mass_factor(camera) * longest * shortest**2

    def corners(self) -> list[Point]:
        """Return it as a polygon."""
        kind, x, y, yaw, length, width, height, _ = self
        is_round = kind in (Kind.GANGUE, None) and not height
        cos, sin = math.cos(yaw) / 2, math.sin(yaw) / 2
        return [
            (x + p * length * cos - q * width * sin, y + p * length * sin + q * width * cos)
            for p, q in (_ROUND if is_round else _SQUARE)
        ]

    def around(self, points: Sequence[Point]) -> "Outline":
        """Return the box with the same heading that just holds some points."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        ps, qs = [x * cos + y * sin for x, y in points], [y * cos - x * sin for x, y in points]
        p, q = (min(ps) + max(ps)) / 2, (min(qs) + max(qs)) / 2
        sides = max(ps) - min(ps), max(qs) - min(qs)
        return Outline(self.kind, p * cos - q * sin, p * sin + q * cos, self.yaw, *sides, *self[6:])

    def boxed(self, *, aligned: bool) -> "Outline":
        """Return the box around the whole thing, along its own axes or along the image's."""
        return self._replace(yaw=0.0).around(self.corners()) if aligned else self

    def resized(self, back: float, front: float, right: float, left: float) -> "Outline":
        """Return it with each edge moved outwards by a share of the side that it ends."""
        kind, x, y, yaw, length, width, *rest = self
        p, q = (front - back) * length / 2, (left - right) * width / 2
        cos, sin = math.cos(yaw), math.sin(yaw)
        sides = length * max(1 + back + front, 0.1), width * max(1 + right + left, 0.1)
        return Outline(kind, x + p * cos - q * sin, y + p * sin + q * cos, yaw, *sides, *rest)

    def within(self, window: Window, least_share: float, *, aligned: bool) -> "Outline | None":
        """Return the box around the part that an image shows, or None if it shows too little."""
        (low_x, high_x, low_y, high_y), reach = window, math.hypot(self.length, self.width) / 2
        margin = min(self.x - low_x, high_x - self.x, self.y - low_y, high_y - self.y)
        if abs(margin) >= reach:
            return self.boxed(aligned=aligned) if margin > 0 else None
        part = whole = self.corners()
        for axis, sign, limit in ((0, -1, low_x), (0, 1, high_x), (1, -1, low_y), (1, 1, high_y)):
            part = _cut(part, axis, sign, limit)
        frame = self._replace(yaw=0.0) if aligned else self
        return frame.around(part) if _area(part) >= least_share * _area(whole) else None

    def touches(self, other: "Outline", gap: float) -> bool:
        """Say whether two things lie no further apart than a gap, if both are taken as ellipses."""
        x, y = other.x - self.x, other.y - self.y
        bearing = math.atan2(y, x)
        return math.hypot(x, y) <= self._radius(bearing) + other._radius(bearing) + gap

    def _radius(self, bearing: float) -> float:
        turn, length, width = bearing - self.yaw, self.length, self.width
        return length * width / 2 / math.hypot(width * math.cos(turn), length * math.sin(turn))


def draw_sides(kind: Kind | None, size: float, camera: Camera, chance: random.Random) -> Point:
    """Return a length and a width for a thing of this mass, area or length."""
    if kind in _WIDTHS:
        return size, min(chance.uniform(*_WIDTHS[kind]), size / 2)
    aspect = chance.uniform(*_ASPECT)
    if kind is Kind.BAG:
        width = math.sqrt(size / aspect)
    else:
        width = math.pow(size / _mass_factor(camera) / aspect, 1 / 3)
    return aspect * width, width


def _mass_factor(camera: Camera) -> float:
    return camera.density * math.pi / 6 * camera.height_ratio


def _cut(points: list[Point], axis: int, sign: int, limit: float) -> list[Point]:
    """Return the part of a convex polygon that does not pass a limit on one axis."""
    over = [sign * (point[axis] - limit) for point in points]
    if max(over, default=0) <= 0:
        return points
    kept = []
    for n, (x, y) in enumerate(points):
        if (over[n] > 0) != (over[n - 1] > 0):
            share, (last_x, last_y) = over[n] / (over[n] - over[n - 1]), points[n - 1]
            kept.append((x + share * (last_x - x), y + share * (last_y - y)))
        if over[n] <= 0:
            kept.append((x, y))
    return kept


def _area(points: list[Point]) -> float:
    return sum(points[n - 1][0] * y - points[n - 1][1] * x for n, (x, y) in enumerate(points)) / 2
