"""Turns one box, in pixels or in metres, into a sighting on the belt."""

import math
from collections.abc import Callable
from operator import mul
from typing import NamedTuple

from cfosr_allocator.model.camera import Camera, Vector
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.objects import FEATURE, Kind
from cfosr_allocator.sensing.camera.frames import Cut, Sighting
from cfosr_allocator.sensing.camera.pose import Pose
from cfosr_allocator.sensing.camera.projection import ByHomography, Point, Projection
from cfosr_allocator.support.errors import InputError

LONGEST = 8.0  # [m] A box with a longer side is not in metres

_OVERHANG = 0.1  # [m] How far beside the belt an object's centre may seem to lie
_OBLONG = 1.2  # A box with sides nearer than this ratio has no long side to speak of
_THINNEST = 1e-4  # [m] A shorter side was not measured
_PLACEHOLDER = 0.0101  # [m] Some detectors give every box this height
_SMALLEST = {"mass": 1e-9, "area": 1e-8, "length": _THINNEST}
_TALLEST: dict[Kind | None, float] = {Kind.BAG: 0.05, Kind.WIRE: 0.02, Kind.WOOD: 0.08}  # [m]
_EDGE = 0.004  # Of the image's side: a box that comes this near its edge is cut
_OUTSIDE = 0.05  # Of the image's side: how far outside it a box's centre may lie


class Label(NamedTuple):
    """What a detector says a box is: a kind, or None for what stays on the belt, and a score."""

    kind: Kind | None
    score: float = 1.0


class PixelBox(NamedTuple):
    """A box in an image: its centre and sides [pixels], and its turn from u towards v [rad]."""

    u: float
    v: float
    width: float
    height: float
    angle: float = 0.0


class BoxPlacer:
    """Places one camera's boxes. Each method raises InputError for a box that makes no sense.

    Attributes:
        projection: How pixels are placed. It starts as the line file's homography, if any.

    """

    def __init__(
        self, line: Line, camera: Camera | None = None, note: Callable[[str], None] | None = None
    ) -> None:
        self._width = line.belt.width
        self._note = note or (lambda _: None)
        camera = self._camera = camera or line.camera
        self._kinds: dict[tuple[str, ...], Kind | None] = {}
        self.projection: Projection | None = None
        if camera.homography and camera.image_size:
            self.projection = ByHomography(camera.homography, camera.image_size, camera.position)

    def label(self, score: float, *names: str) -> Label | None:
        """Return the label for a score and a class, or None if it is below ``min_score``."""
        if math.isnan(score):
            raise InputError("a detection's score is not a number")
        score = min(score / 100, 1.0) if score > 1.001 else min(score, 1.0)  # In percent
        if max(score, 0.0) < self._camera.min_score:
            return None
        if names not in self._kinds:
            if len(self._kinds) > 1000:
                self._kinds.clear()
            self._kinds[names] = self._camera.kind_of(*names)
        return Label(self._kinds[names], score if score > 0 else 1.0)  # 0 was left unset

    def pixel_box(self, label: Label, box: PixelBox) -> Sighting:
        """Place a box of an image, allowing for the height of what it shows."""
        projection = self.projection
        if projection is None:
            raise InputError("boxes are in pixels; give camera.homography and camera.image_size")
        u, v, width, height, angle = box = _in_pixels(box, projection.size)
        cos, sin = math.cos(angle) / 2, math.sin(angle) / 2
        steps = [(width * cos, width * sin), (-height * sin, height * cos)]
        (ax, ay), (bx, by), (cx, cy), (dx, dy) = (
            projection.on_belt(u + sign * du, v + sign * dv) for du, dv in steps for sign in (-1, 1)
        )
        first, second = (bx - ax, by - ay), (dx - cx, dy - cy)
        centre = _crossing((ax, ay), first, (cx, cy), second)
        cut = _cut(box, projection, centre)
        sides = math.hypot(*first), math.hypot(*second)
        if projection.eye and min(sides) > 0:
            centre, sides = self._raised(label.kind, projection.eye, centre, first, second)
        headings = math.atan2(first[1], first[0]), math.atan2(second[1], second[0])
        # Of a box that is nearly square, the side that lies more nearly along the belt leads.
        lead = int(abs(math.cos(headings[1])) > abs(math.cos(headings[0])))
        lead = 1 - lead if sides[1 - lead] > _OBLONG * sides[lead] else lead
        seen = self.belt_box(label, centre, (sides[lead], sides[1 - lead], 0.0), headings[lead])
        return seen._replace(cut=cut) if cut else seen

    def solid_box(self, label: Label, pose: Pose, sides: Vector) -> Sighting:
        """Place a box [m] of any pose in the belt frame. Its most upright side is its height."""
        rises = [abs(axis[2]) for axis in pose.axes]
        upright = rises.index(max(rises)) if math.isfinite(sum(rises)) else 2
        lead, other = (index for index in range(3) if index != upright)
        if sides[other] > _OBLONG * sides[lead]:
            lead, other = other, lead
        yaw = math.atan2(pose.axes[lead][1], pose.axes[lead][0])
        lying = (sides[lead], sides[other], sides[upright])
        seen = self.belt_box(label, pose.origin[:2], lying, yaw)
        # A camera above sees only the upper part of a thing, so its box may not reach the belt.
        top = pose.origin[2] + sum(map(mul, rises, sides)) / 2
        if seen.height and top > seen.height:
            return seen._replace(height=min(top, seen.height + max(sides)))
        return seen

    def belt_box(self, label: Label, centre: Point, sides: Vector, yaw: float = 0.0) -> Sighting:
        """Place a box [m] that lies flat in the belt frame.

        ``sides`` are the one along ``yaw``, the one across, and the height, which may be 0.
        """
        along, across, height = sides
        if not (min(sides) >= 0 and math.isfinite(sum(sides))):
            raise InputError("a detection's box has a negative side, or one that is not finite")
        longest, shortest = max(along, across), min(along, across)
        if longest > LONGEST:
            raise InputError(f"a box is {longest:.3g} m long; is it in pixels or millimetres?")
        if longest < _THINNEST:
            raise InputError("a detection's box has no size on the belt")
        kind, size = label.kind, longest
        if shortest < _THINNEST and kind not in (Kind.WIRE, Kind.WOOD):
            self._note(
                "boxes are too thin to be real, as when a detector's depth step fails; their size"
                " is estimated from their length alone"
            )
            shortest = self._camera.height_ratio * longest
            along, across = (longest, shortest) if along > across else (shortest, longest)
        has_height = height >= _THINNEST and height > min(_PLACEHOLDER, shortest / 4)
        top = self._camera.bed_depth + height if has_height else 0.0
        if kind is Kind.GANGUE:
            if not has_height:
                height = self._camera.height_ratio * shortest
            size = self._camera.density * math.pi / 6 * longest * shortest * height
        elif kind is Kind.BAG:
            size = longest * shortest
        seen = Sighting(kind, *centre, yaw, size, along, across, label.score, height=top)
        return self.checked(seen)

    def checked(self, seen: Sighting) -> Sighting:
        """Return a sighting if it could be of an object on this belt."""
        if not math.isfinite(seen.x + seen.y + seen.yaw + seen.size):
            raise InputError("a detection has a value that is not finite")
        if not -_OVERHANG <= seen.y <= self._width + _OVERHANG:
            hint = "; is it in pixels or millimetres?" if abs(seen.y) > LONGEST else ""
            raise InputError(
                f"a detection lies off the {self._width:g} m belt, at y = {seen.y:.3g}{hint}"
            )
        if seen.kind and seen.size < _SMALLEST[feature := FEATURE[seen.kind]]:
            raise InputError(
                f"{seen.kind} needs a positive {feature}, not a size of {seen.size:.3g}"
            )
        return seen

    def _raised(
        self, kind: Kind | None, eye: Vector, centre: Point, *shadows: Point
    ) -> tuple[Point, Point]:
        """Return the centre and sides of the ellipsoid that casts this shadow, seen from the eye.

        An object stands above the belt, so its shadow lies further from the camera, and is longer.
        """
        ratio, bed = self._camera.height_ratio, self._camera.bed_depth
        away_x, away_y = centre[0] - eye[0], centre[1] - eye[1]
        seen = [math.hypot(*shadow) for shadow in shadows]
        slants = [
            (x * away_x + y * away_y) / (side * eye[2])
            for (x, y), side in zip(shadows, seen, strict=True)
        ]
        pairs = list(zip(seen, slants, strict=True))
        height = ratio * min(side / math.hypot(1, ratio * slant) for side, slant in pairs)
        height = min(height, _TALLEST.get(kind, math.inf))
        scale = max(eye[2] - bed, 0.0) / (eye[2] + height / 2)
        first, second = (
            scale * math.sqrt(max(side * side - (height * slant) ** 2, 0.0))
            for side, slant in pairs
        )
        return (eye[0] + scale * away_x, eye[1] + scale * away_y), (first, second)


def _in_pixels(box: PixelBox, size: tuple[float, float]) -> PixelBox:
    """Check a box against its image. One that is given in fractions of the image is scaled."""
    u, v, width, height, angle = box
    if not (math.isfinite(sum(box)) and min(width, height) >= 0):
        raise InputError("a detection's box has a negative side, or a value that is not finite")
    if max(u, v, width, height) <= 1:
        return PixelBox(u * size[0], v * size[1], width * size[0], height * size[1], angle)
    if max(abs(u / size[0] - 0.5), abs(v / size[1] - 0.5)) > 0.5 + _OUTSIDE:
        raise InputError(
            f"a box lies at pixel ({u:.0f}, {v:.0f}), outside the image of {size[0]:g} by"
            f" {size[1]:g}; set camera.image_size to the size that the detector works in"
        )
    return box


def _crossing(start: Point, step: Point, other_start: Point, other_step: Point) -> Point:
    """Return the centre of a box from the lines that join the middles of its opposite edges.

    Perspective moves their crossing off the centre, which is half way along both.
    """
    skew = step[0] * other_step[1] - step[1] * other_step[0]
    x, y = start[0] + step[0] / 2, start[1] + step[1] / 2
    if not skew:
        return x, y
    off_x, off_y = other_start[0] + other_step[0] / 2 - x, other_start[1] + other_step[1] / 2 - y
    share = (step[0] * off_y - step[1] * off_x) / skew
    return x + share * other_step[0], y + share * other_step[1]


def _cut(box: PixelBox, projection: Projection, centre: Point) -> Cut:
    """Return the sides, as the belt frame names them, on which a box touches the image's edge."""
    u, v, width, height, angle = box
    cos, sin = abs(math.cos(angle)) / 2, abs(math.sin(angle)) / 2
    half_u, half_v = width * cos + height * sin, width * sin + height * cos
    right, bottom = projection.size
    edges = [
        (u - half_u <= _EDGE * right, 0.0, v),
        (u + half_u >= (1 - _EDGE) * right, right, v),
        (v - half_v <= _EDGE * bottom, u, 0.0),
        (v + half_v >= (1 - _EDGE) * bottom, u, bottom),
    ]
    cut = Cut.NONE
    for touches, edge_u, edge_v in edges:
        if touches:
            x, y = projection.on_belt(edge_u, edge_v)
            x, y = x - centre[0], y - centre[1]
            if abs(x) >= abs(y):
                cut |= Cut.HIGH_X if x > 0 else Cut.LOW_X
            else:
                cut |= Cut.HIGH_Y if y > 0 else Cut.LOW_Y
    return cut
