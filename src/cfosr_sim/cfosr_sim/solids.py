"""Makes a synthetic flow solid: gives its objects sides, adds coal, and lays all of it apart.

The method is random sequential addition, from the largest body to the smallest.
"""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import NamedTuple, TypeVar

from cfosr_allocator import Kind
from cfosr_allocator.support.settings import SettingError
from cfosr_records.flows import CoalLump, FlowObject, Thing
from cfosr_sim.packing import Packing, edge_distance

T = TypeVar("T", FlowObject, CoalLump)

NARROWEST_BELT = 0.4
"""[m] The largest piece of gangue fits on this."""

TYPICAL_COAL_AREA = 0.025
"""[m^2] Of the belt, under one lump of coal."""

# [kg/m^3] A lump's mass over its box's volume. The lump is the ellipsoid that fits the box.
_GANGUE_BOX_DENSITY = 2500 * math.pi / 6
_COAL_BOX_DENSITY = 1450 * math.pi / 6
_WIDTH_OVER_LENGTH = (0.7, 0.95)
_HEIGHT_OVER_WIDTH = (0.55, 0.9)
_LOG_COAL_WIDTH = NormalDist(math.log(0.13), 0.35)  # Of metres
_COAL_WIDTHS = (0.05, 0.3)  # [m]
_BAG_WIDTH_OVER_LENGTH = (0.6, 1.0)
_SUNDRY_WIDTHS = {Kind.WIRE: (0.02, 0.05), Kind.WOOD: (0.04, 0.09)}  # [m] Wire is bent or coiled
_BAG_HEIGHTS = (0.03, 0.07)  # [m]

_MOST_TRIES = 2000
_COAL_TRIES = 30  # After these, a lump breaks in two
_STRAY = 0.02  # [m] How much farther from its own place along the belt a body may go with each try


class Stretch(NamedTuple):
    """A part of a flow: its times [s], and the area of belt that its coal is to cover [m^2]."""

    start: float
    end: float
    coal_area: float


def area_under(things: Iterable[Thing]) -> float:
    """Return how much of the belt lies under these bodies [m^2]."""
    return sum(thing.length * thing.width for thing in things)


def with_sides(objects: Iterable[FlowObject], seed: int) -> list[FlowObject]:
    """Give objects a length, a width and a height that agree with their mass, area or length."""
    draw = random.Random(f"sides {seed}")
    return [_with_sides(item, draw) for item in objects]


def _with_sides(item: FlowObject, draw: random.Random) -> FlowObject:
    flatness = draw.uniform(*_HEIGHT_OVER_WIDTH)
    if item.kind is Kind.GANGUE:
        slimness = draw.uniform(*_WIDTH_OVER_LENGTH)
        width = math.pow(item.mass / _GANGUE_BOX_DENSITY * slimness / flatness, 1 / 3)
        length = width / slimness
        height = width * flatness
    elif item.kind is Kind.BAG:
        width = math.sqrt(item.area * draw.uniform(*_BAG_WIDTH_OVER_LENGTH))
        length = item.area / width
        height = min(draw.uniform(*_BAG_HEIGHTS), width)
    else:
        length = item.length
        width = min(draw.uniform(*_SUNDRY_WIDTHS[item.kind]), length)
        height = width * flatness
    return replace(item, length=round(length, 3), width=round(width, 3), height=round(height, 3))


class Bed:
    """The bodies on a belt, of which no two overlap.

    Attributes:
        things: Those laid so far.

    """

    def __init__(
        self, belt_width: float, belt_speed: float, times: tuple[float, float], seed: int
    ) -> None:
        self.things: list[Thing] = []
        self._belt_width = belt_width
        self._belt_speed = belt_speed
        self._times = times
        self._draw = random.Random(f"bed {seed}")
        self._packing = Packing()

    def lay_objects(self, objects: Iterable[FlowObject]) -> None:
        """Lay each object as near to its time as there is room, or raise SettingError."""
        for item in _largest_first(objects):
            if not self._lay(item, _MOST_TRIES):
                raise self._no_room(item, "an object")

    def lay_coal(self, stretches: Sequence[Stretch]) -> None:
        """Cover a further area of each stretch with coal, or raise SettingError."""
        lumps = _largest_first(self._coal(stretches))
        while lumps:
            pieces = []
            for lump in lumps:
                is_least = lump.width / math.sqrt(2) < _COAL_WIDTHS[0]
                if self._lay(lump, _MOST_TRIES if is_least else _COAL_TRIES):
                    continue
                if is_least:
                    raise self._no_room(lump, "more coal")
                pieces += [self._lump(lump.time, area_under([lump]) / 2) for _ in range(2)]
            lumps = _largest_first(pieces)

    def _coal(self, stretches: Sequence[Stretch]) -> Iterator[CoalLump]:
        """Draw lumps for each stretch. What one has too much or too little is carried on."""
        draw = self._draw
        due = 0.0
        for start, end, coal_area in stretches:
            due += coal_area
            while due > TYPICAL_COAL_AREA / 2:
                width = math.exp(_LOG_COAL_WIDTH.inv_cdf(max(draw.random(), 1e-9)))
                width = min(max(width, _COAL_WIDTHS[0]), _COAL_WIDTHS[1])
                lump = self._lump(draw.uniform(start, end), width**2 / _WIDTH_OVER_LENGTH[1])
                due -= area_under([lump])
                yield lump

    def _lump(self, time: float, area: float) -> CoalLump:
        width = round(math.sqrt(area * self._draw.uniform(*_WIDTH_OVER_LENGTH)), 3)
        length = round(area / width, 3)
        height = round(width * self._draw.uniform(*_HEIGHT_OVER_WIDTH), 3)
        mass = round(length * width * height * _COAL_BOX_DENSITY, 2)
        return CoalLump("", time, 0.0, 0.0, length, width, height, mass)

    def _lay(self, thing: Thing, tries: int) -> bool:
        """Try random places, as finely as a camera would give them. Say whether one had room."""
        draw = self._draw
        first, last = self._times
        for attempt in range(tries):
            stray = attempt * _STRAY / self._belt_speed
            time = draw.uniform(max(thing.time - stray, first), min(thing.time + stray, last))
            time = round(time, 3)
            yaw = round(draw.uniform(-math.pi / 2, math.pi / 2), 2) + 0.0  # Never -0.0
            edge = edge_distance(yaw, thing.length, thing.width)
            y = round(draw.uniform(edge, self._belt_width - edge), 3)
            x = -time * self._belt_speed
            is_on_belt = 2 * edge <= self._belt_width
            if is_on_belt and self._packing.try_add(x, y, yaw, thing.length, thing.width):
                self.things.append(replace(thing, time=time, y=y, yaw=yaw))
                return True
        return False

    def _no_room(self, thing: Thing, name: str) -> SettingError:
        cause = f"cannot be reached, because the belt has no room for {name} at {thing.time:.0f} s"
        return SettingError(("cover",), f"{cause}; lower it, or max_flow")


def _largest_first(things: Iterable[T]) -> list[T]:
    return sorted(things, key=lambda thing: -thing.length * thing.width)
