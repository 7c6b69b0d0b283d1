"""A line as markers, for RViz or Foxglove."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from cfosr_allocator import Arm, ArmType, Assignment, ForeignObject, Kind, Line
from cfosr_allocator.ros import convert

Triple = tuple[float, float, float]
Colour = tuple[float, float, float, float]

_BELT: Colour = (0.12, 0.12, 0.14, 1.0)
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


class Snapshot(NamedTuple):
    """A line at one moment.

    Attributes:
        now: [s] The time.
        travel: [m] The belt's travel.
        objects: Those that lie on the belt.
        jobs: By arm, the assignment for which it is away from home.

    """

    now: float
    travel: float
    objects: Iterable[ForeignObject]
    jobs: Mapping[str, Assignment | None]


def draw(line: Line, snapshot: Snapshot) -> MarkerArray:
    """Draw the belt, the zones, the tools and the objects in sight."""
    header = convert.header(snapshot.now)
    first, last, middle = line.belt.detect_at, line.end + RUN_OUT, line.belt.width / 2
    belt_size = (last - first, line.belt.width, 0.04)
    markers = [_marker("belt", Marker.CUBE, ((first + last) / 2, middle, -0.02), belt_size, _BELT)]
    for arm in line.arms:
        (start, end), colour = arm.zone, _ARMS[arm.type]
        centre, size = ((start + end) / 2, middle, 0.0), (end - start, line.belt.width, 0.004)
        label = _marker(
            "names", Marker.TEXT_VIEW_FACING, (centre[0], -0.3, 0.1), (0, 0, 0.2), _TEXT
        )
        label.text, tool = arm.name, _tool(arm, snapshot)
        markers += [
            _marker("zones", Marker.CUBE, centre, size, (*colour, 0.3)),
            _marker("tools", Marker.CYLINDER, tool, (0.12, 0.12, 0.3), (*colour, 1.0)),
            label,
        ]
    for item in snapshot.objects:
        if first <= (x := snapshot.travel - item.travel) <= last:
            size = _size(item)
            place = (x, item.y, size[2] / 2)
            marker = _marker("objects", Marker.CUBE, place, size, _KINDS[item.kind])
            marker.pose.orientation.z = math.sin(item.yaw / 2)
            marker.pose.orientation.w = math.cos(item.yaw / 2)
            markers.append(marker)
    for number, marker in enumerate(markers):
        marker.header, marker.id = header, number
    return MarkerArray(markers=[Marker(header=header, action=Marker.DELETEALL), *markers])


def _tool(arm: Arm, snapshot: Snapshot) -> Triple:
    """Place the tool on straight lines from home to the meeting and back: a sketch of its path."""
    job, high = snapshot.jobs.get(arm.name), 0.2 + arm.lift
    if job is None:
        return (*arm.home, high)
    away = float(np.interp(snapshot.now, (job.depart, job.meet, job.free), (0, 1, 0)))
    home_x, home_y = arm.home
    return home_x + away * (job.x - home_x), home_y + away * (job.object.y - home_y), high


def _size(item: ForeignObject) -> Triple:
    if item.kind is Kind.GANGUE:
        side = (item.mass / _ROCK_DENSITY) ** (1 / 3)
        return side, side, side
    if item.kind is Kind.BAG:
        return math.sqrt(item.area), math.sqrt(item.area), 0.02
    thickness = 0.015 if item.kind is Kind.WIRE else 0.06
    return item.length, thickness, thickness


def _marker(group: str, shape: int, place: Triple, size: Triple, colour: Colour) -> Marker:
    red, green, blue, alpha = colour
    marker = Marker(ns=group, type=shape, color=ColorRGBA(r=red, g=green, b=blue, a=alpha))
    marker.pose.position = Point(x=float(place[0]), y=float(place[1]), z=float(place[2]))
    marker.scale.x, marker.scale.y, marker.scale.z = map(float, size)
    return marker
