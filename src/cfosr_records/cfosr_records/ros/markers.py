"""A line as markers, for RViz or Foxglove."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from cfosr_allocator import Arm, ArmType, Assignment, Body, Chute, ForeignObject, Kind, Line, Place
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.ros import convert
from cfosr_records.reports.top_view import shown_box

Triple = tuple[float, float, float]
Colour = tuple[float, float, float, float]

_BELT: Colour = (0.15, 0.17, 0.21, 1.0)
_COAL: Colour = (0.03, 0.03, 0.04, 1.0)
_CHUTE: Colour = (0.45, 0.48, 0.53, 1.0)
_TEXT: Colour = (1.0, 1.0, 1.0, 1.0)
_KINDS: dict[Kind, Colour] = {
    Kind.GANGUE: (0.65, 0.65, 0.62, 1.0),
    Kind.BAG: (0.94, 0.89, 0.26, 1.0),
    Kind.WIRE: (0.84, 0.20, 0.15, 1.0),
    Kind.WOOD: (0.70, 0.45, 0.20, 1.0),
}
_ARMS: dict[ArmType, Triple] = {
    ArmType.GANGUE: (0.0, 0.45, 0.70),
    ArmType.SUNDRY: (0.0, 0.62, 0.45),
}
RUN_OUT = 0.5  # [m] What is shown of the belt after the last zone
_ROCK_DENSITY = 2000.0  # [kg/m^3] Only to size a cube
_SLAB = 0.04  # [m] The thickness of the belt and of a chute
_TOOL: Triple = (0.12, 0.12, 0.3)  # [m]
_FINGER_LENGTH = 0.2  # [m] Line files do not give it


class Snapshot(NamedTuple):
    """A line at one moment.

    Attributes:
        now: [s] The time.
        travel: [m] The belt's travel.
        objects: Those that lie on the belt.
        jobs: By arm, the assignment that it is carrying out.
        places: By arm, where it stands when it has none. Otherwise that is its home.
        coal: The lumps of coal on the belt.

    """

    now: float
    travel: float
    objects: Iterable[ForeignObject]
    jobs: Mapping[str, Assignment | None]
    places: Mapping[str, Place | None]
    coal: Iterable[Body]


class Drawing:
    """Draws one line again and again.

    Making a marker costs more than sending it, so those of the fixtures and the coal are kept.
    """

    def __init__(self, line: Line) -> None:
        self._line = line
        self._first_x = line.belt.detect_at
        self._last_x = line.end + RUN_OUT
        self._fixtures = [_slab("belt", (self._first_x, self._last_x), (0, line.belt.width), _BELT)]
        for arm in line.arms:
            self._fixtures += _zone(arm, line.belt.width)
        for chute in line.chutes:
            self._fixtures += _chute(chute)
        self._coal: dict[Body, Marker] = {}

    def draw(self, snapshot: Snapshot) -> MarkerArray:
        """Return the whole picture. The next call changes its markers."""
        markers = [*self._fixtures, *self._objects(snapshot), *self._moved_coal(snapshot)]
        for arm in self._line.arms:
            markers += _tool(arm, snapshot)
        header = convert.header(snapshot.now)
        for number, marker in enumerate(markers):
            marker.header = header
            marker.id = number
        return MarkerArray(markers=[Marker(header=header, action=Marker.DELETEALL), *markers])

    def _objects(self, snapshot: Snapshot) -> Iterator[Marker]:
        for item in snapshot.objects:
            if self._first_x <= (x := snapshot.travel - item.travel) <= self._last_x:
                box = shown_box(self._line, item)
                size = (box.length, box.width, box.height) if box else _symbol_size(item)
                yield _box("objects", (x, item.y, 0.0), size, item.yaw, _KINDS[item.kind])

    def _moved_coal(self, snapshot: Snapshot) -> Iterable[Marker]:
        in_sight = {}
        for lump in snapshot.coal:
            if self._first_x <= (x := snapshot.travel - lump.travel) <= self._last_x:
                marker = self._coal.get(lump) or _lump(lump)
                marker.pose.position.x = float(x)
                in_sight[lump] = marker
        self._coal = in_sight
        return in_sight.values()


def _zone(arm: Arm, belt_width: float) -> list[Marker]:
    start, end = arm.zone
    middle = (start + end) / 2
    size = (end - start, belt_width, 0.004)
    return [
        _marker("zones", Marker.CUBE, (middle, belt_width / 2, 0.0), size, (*_ARMS[arm.type], 0.3)),
        _label("names", arm.name, (middle, -0.3, 0.1), 0.2),
    ]


def _chute(chute: Chute) -> list[Marker]:
    """Draw a chute, and name its kinds at the edge that is far from the belt."""
    far_edge = max(chute.y, key=abs)
    return [
        _slab("chutes", chute.x, chute.y, _CHUTE),
        _label("chutes", "/".join(chute.takes), (sum(chute.x) / 2, far_edge, 0.05), 0.12),
    ]


def _lump(lump: Body) -> Marker:
    box = outline(lump)
    return _box("coal", (0.0, box.y, 0.0), (box.length, box.width, box.height), box.yaw, _COAL)


def _tool(arm: Arm, snapshot: Snapshot) -> list[Marker]:
    """Draw a tool at its full lift. Its jaws have the yaw and the gap of the grip under way."""
    job = snapshot.jobs.get(arm.name)
    x, y = _on_the_way(arm, job, snapshot.now) if job else snapshot.places.get(arm.name) or arm.home
    colour = (*_ARMS[arm.type], 1.0)
    if arm.gripper is None:
        return [_marker("tools", Marker.CYLINDER, (x, y, arm.lift + 0.2), _TOOL, colour)]

    yaw = 0.0
    gap = arm.gripper.opening
    if job and job.grip:
        yaw = _sketched(job, snapshot.now, 0.0, job.grip.yaw, 0.0)
        gap = job.grip.gap
    thickness, width = arm.gripper.finger
    wrist = arm.lift + _FINGER_LENGTH
    markers = [
        _marker("tools", Marker.CYLINDER, (x, y, wrist + _TOOL[2] / 2), _TOOL, colour),
        _box("jaws", (x, y, wrist), (width, gap + 2 * thickness, thickness), yaw, colour),
    ]
    reach = (gap + thickness) / 2
    for offset in (-reach, reach):
        tip = (x - offset * math.sin(yaw), y + offset * math.cos(yaw), arm.lift)
        markers.append(_box("jaws", tip, (width, thickness, _FINGER_LENGTH), yaw, colour))
    return markers


def _on_the_way(arm: Arm, job: Assignment, now: float) -> Place:
    """Sketch a tool's path as straight lines from its start to the meeting, and on to the drop."""
    start = job.start or arm.home
    drop = job.drop or arm.home
    x = _sketched(job, now, start[0], job.x, drop[0])
    return Place(x, _sketched(job, now, start[1], job.object.y, drop[1]))


def _sketched(job: Assignment, now: float, leaving: float, meeting: float, free: float) -> float:
    """Return an axis's value now, from its values at the three times of an assignment."""
    return float(np.interp(now, (job.depart, job.meet, job.free), (leaving, meeting, free)))


def _symbol_size(item: ForeignObject) -> Triple:
    if item.kind is Kind.GANGUE:
        side = (item.mass / _ROCK_DENSITY) ** (1 / 3)
        return side, side, side
    if item.kind is Kind.BAG:
        return math.sqrt(item.area), math.sqrt(item.area), 0.02
    thickness = 0.015 if item.kind is Kind.WIRE else 0.06
    return item.length, thickness, thickness


def _slab(group: str, x: tuple[float, float], y: tuple[float, float], colour: Colour) -> Marker:
    """Return a rectangle whose top is level with the belt's."""
    size = (x[1] - x[0], y[1] - y[0], _SLAB)
    return _box(group, (sum(x) / 2, sum(y) / 2, -_SLAB), size, 0.0, colour)


def _box(group: str, foot: Triple, size: Triple, yaw: float, colour: Colour) -> Marker:
    """Return an upright box. ``foot`` is the centre of its lower face."""
    x, y, bottom = foot
    marker = _marker(group, Marker.CUBE, (x, y, bottom + size[2] / 2), size, colour)
    marker.pose.orientation.z = math.sin(yaw / 2)
    marker.pose.orientation.w = math.cos(yaw / 2)
    return marker


def _label(group: str, text: str, place: Triple, height: float) -> Marker:
    marker = _marker(group, Marker.TEXT_VIEW_FACING, place, (0, 0, height), _TEXT)
    marker.text = text
    return marker


def _marker(group: str, shape: int, place: Triple, size: Triple, colour: Colour) -> Marker:
    red, green, blue, alpha = colour
    marker = Marker(ns=group, type=shape, color=ColorRGBA(r=red, g=green, b=blue, a=alpha))
    marker.pose.position = Point(x=float(place[0]), y=float(place[1]), z=float(place[2]))
    marker.scale.x, marker.scale.y, marker.scale.z = map(float, size)
    return marker
