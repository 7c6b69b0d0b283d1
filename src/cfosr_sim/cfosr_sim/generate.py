"""Synthetic time-varying raw coal flows (TVRCF), with the sundries of eq. 39 and 40.

All chance comes from ``random.Random.random``, whose sequence Python keeps from release to release.
"""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist, fmean
from typing import NamedTuple

from cfosr_allocator import Kind, Line
from cfosr_allocator.support.settings import SettingError, Settings, number
from cfosr_records.flows import MAX_OBJECTS, Flow, FlowObject, Thing, flow_of
from cfosr_sim import solids

LEAD_IN = 10.0
"""When the coal starts to cross x = 0, so that the first object is seen in good time [s]."""

WINDOW = 1.5
"""The stretch of flow whose gangue is broken into pieces at once [s]. Fitted to Table 7."""

PIECE_MASS = NormalDist(15.0, 4.0)
"""The mass of a piece, unless it is a window's last [kg]. Fitted to Tables 4 and 7."""

MEAN_LOAD = 0.93
"""The mean coal flow as a share of its upper limit (Table 5)."""

DEFAULT_COVER = 0.3
"""The share of the belt under boxes, in the flow that is made for a solid line."""

_MOST_COVER = 0.55  # Boxes that are laid at random jam soon after this
_OBJECTS_SHARE = 0.75  # The most of that cover which foreign objects take, so that coal has some
_THINNING = 0.9  # A step by which the coal flow is lowered to get there

_SMALLEST, _LARGEST = 0.05, 0.3  # [m] Gangue and sundries alike
_HEAVIEST = 28.3  # [kg]
_LIGHTEST = _HEAVIEST * (_SMALLEST / _LARGEST) ** 3
_SUNDRY_SIZE = NormalDist(0.5 * _LARGEST, 0.08)  # Eq. 40
_SUNDRY_KINDS = (Kind.BAG, Kind.WIRE, Kind.WOOD)
_PERIODS = ((20.0, 60.0), (60.0, 180.0), (180.0, 600.0))  # [s] One sine wave from each band


@dataclass(frozen=True)
class FlowSpec(Settings):
    """What a synthetic flow is like. The defaults are those of the paper's Experiment 1.

    Attributes:
        duration: [s] How long the coal runs.
        belt_width: [m] Objects lie wholly on a belt of this width, where they fit.
        max_flow: [kg/s] The upper limit of the coal flow, Q_max.
        gangue_content: Gangue's share of the mass, over the whole flow (eq. 4).
        sundry_content: The sundries' share of all pieces, those of coal included (eq. 5).
        gangue_swing: How far the gangue content strays from its mean, as a share of the mean.
        cover: The share of the belt under boxes. With it, the objects have sides, coal fills the
            belt up to this share, and no two bodies overlap. With None, the objects are points.
        belt_speed: [m/s] At which ``cover`` holds. On a faster belt, the bodies lie farther apart.

    """

    duration: float = number(0.1, 7 * 86400, "s", default=300.0)
    belt_width: float = number(0.05, 5, "m", default=0.8)
    max_flow: float = number(0.1, 5000, "kg/s", default=80.0)
    gangue_content: float = number(0, 1, default=0.23)
    sundry_content: float = number(0, 0.5, default=0.02)
    gangue_swing: float = number(0, 1, default=0.3)
    cover: float | None = number(0.001, _MOST_COVER, default=None)
    belt_speed: float = number(0.01, 10, "m/s", default=0.5)

    @property
    def belt_area(self) -> float:
        """The area of belt that passes during the whole flow [m^2]."""
        return self.belt_width * self.belt_speed * self.duration

    @property
    def throughput(self) -> float:
        """The mass of raw coal in the whole flow [kg]."""
        return MEAN_LOAD * self.max_flow * self.duration

    @property
    def sundries(self) -> float:
        """The expected number of sundries. Coal is taken to come in pieces like gangue's."""
        odds = self.sundry_content / (1 - self.sundry_content)
        return odds * self.throughput / PIECE_MASS.mean

    def _check(self) -> None:
        gangue = self.gangue_content * self.throughput / PIECE_MASS.mean + self.duration / WINDOW
        coal = (self.cover or 0.0) * self.belt_area / solids.TYPICAL_COAL_AREA
        if (count := gangue + self.sundries + coal) > MAX_OBJECTS:
            cause = f"would give about {count:,.0f} objects at this coal flow"
            raise SettingError(("duration",), f"{cause}, and the limit is {MAX_OBJECTS:,}")
        if self.cover and self.belt_width < solids.NARROWEST_BELT:
            cause = f"synthetic solid bodies need a belt of {solids.NARROWEST_BELT:g} m or more"
            raise SettingError(("belt_width",), f"{cause}, not {self.belt_width:g} m")


class Window(NamedTuple):
    """A stretch of raw coal: its times [s], its coal flow [kg/s] and its gangue content."""

    start: float
    end: float
    coal_flow: float
    gangue_content: float


def generate_flow(spec: FlowSpec, seed: int = 0) -> Flow:
    """Return a synthetic flow, with its objects and its coal numbered in order of arrival.

    Args:
        spec: What the flow is like.
        seed: The same seed gives the same flow in every release of Python.

    Raises:
        InputError: If the spec's ``cover`` cannot be reached.

    """
    things: Sequence[Thing]
    things = _solid_bodies(spec, spec.cover, seed) if spec.cover else _points(spec, seed)
    in_order = sorted(things, key=lambda thing: thing.time)
    return flow_of(replace(thing, id=str(count)) for count, thing in enumerate(in_order, 1))


def spec_for_line(
    line: Line, spec: FlowSpec, seeds: Sequence[int], *, may_thin: bool = False
) -> FlowSpec:
    """Return a spec for a line's belt. If the line is solid, so is the flow.

    Unless the spec has a cover, it gets DEFAULT_COVER, or more where the objects of one of the
    seeds would leave too little of that to the coal. With ``may_thin``, max_flow gives way first.
    """
    spec = replace(spec, belt_width=line.belt.width, belt_speed=line.belt.speed)
    if spec.cover or not line.is_solid:
        return spec
    while may_thin and spec.max_flow > 1 and _cover_needed(spec, seed=0) > DEFAULT_COVER:
        spec = replace(spec, max_flow=round(_THINNING * spec.max_flow, 1))
    needed = max(_cover_needed(spec, seed) for seed in seeds)
    return replace(spec, cover=min(max(DEFAULT_COVER, round(needed, 2)), _MOST_COVER))


def raw_coal(spec: FlowSpec, seed: int = 0) -> list[Window]:
    """Return the two independent curves behind a flow, window by window."""
    draw = random.Random(f"curves {seed}")
    count = max(round(spec.duration / WINDOW), 1)
    edges = [LEAD_IN + spec.duration * index / count for index in range(count + 1)]
    loads, contents = _wave(draw, edges[1:]), _wave(draw, edges[1:])
    swing = min(spec.gangue_swing * spec.gangue_content, 1 - spec.gangue_content)
    return [
        Window(
            start,
            end,
            spec.max_flow * (MEAN_LOAD + (1 - MEAN_LOAD) * load),
            spec.gangue_content + swing * content,
        )
        for start, end, load, content in zip(edges, edges[1:], loads, contents, strict=False)
    ]


def _points(spec: FlowSpec, seed: int) -> list[FlowObject]:
    return [*_gangue(spec, seed), *_sundries(spec, seed)]


def _cover_needed(spec: FlowSpec, seed: int) -> float:
    objects = solids.with_sides(_points(spec, seed), seed)
    return solids.area_under(objects) / spec.belt_area / _OBJECTS_SHARE


def _solid_bodies(spec: FlowSpec, cover: float, seed: int) -> Sequence[Thing]:
    """Lay the objects of the flow of points, and coal that follows the flow's curves."""
    objects = solids.with_sides(_points(spec, seed), seed)
    covered = solids.area_under(objects) / spec.belt_area
    if covered > cover:
        raise SettingError(
            ("cover",),
            f"at {spec.max_flow:g} kg/s the foreign objects alone cover {covered:.3f} of a belt of "
            f"{spec.belt_width:g} m at {spec.belt_speed:g} m/s, which is more than {cover:g}; "
            "lower max_flow",
        )
    windows = raw_coal(spec, seed)
    shares = [window.coal_flow * (1 - window.gangue_content) for window in windows]
    if not any(shares):
        shares = [window.coal_flow for window in windows]
    area_per_share = (cover - covered) * spec.belt_area / sum(shares)
    bed = solids.Bed(spec.belt_width, spec.belt_speed, (LEAD_IN, LEAD_IN + spec.duration), seed)
    bed.lay_objects(objects)
    bed.lay_coal(
        [
            solids.Stretch(window.start, window.end, share * area_per_share)
            for window, share in zip(windows, shares, strict=True)
        ]
    )
    return bed.things


def _wave(draw: random.Random, times: list[float]) -> list[float]:
    """Sample a smooth random curve that has a mean of 0 and stays between -1 and 1."""
    sines = [(math.tau / draw.uniform(*band), draw.uniform(0, math.tau)) for band in _PERIODS]
    values = [fmean([math.sin(rate * time + phase) for rate, phase in sines]) for time in times]
    mean = fmean(values)
    reach = max(1.0, max(values) - mean, mean - min(values))
    return [(value - mean) / reach for value in values]


def _gangue(spec: FlowSpec, seed: int) -> Iterator[FlowObject]:
    """Fill each window with pieces. The last takes the rest; a rest too small is carried on."""
    draw = random.Random(f"gangue {seed}")
    left = 0.0
    for start, end, coal_flow, content in raw_coal(spec, seed):
        left += (end - start) * coal_flow * content
        while left >= _LIGHTEST:
            mass = round(min(_normal(draw, PIECE_MASS, _LIGHTEST, _HEAVIEST), left), 2)
            left -= mass
            size = _LARGEST * (mass / _HEAVIEST) ** (1 / 3)
            pose = _pose(draw, start, end, size, spec.belt_width)
            yield FlowObject("", Kind.GANGUE, *pose, mass=mass)


def _sundries(spec: FlowSpec, seed: int) -> Iterator[FlowObject]:
    """Scatter sundries over the whole flow (eq. 39), with normal sizes (eq. 40)."""
    draw = random.Random(f"sundries {seed}")
    expected = 0.0
    while (expected := expected - math.log(1 - draw.random())) < spec.sundries:  # A Poisson count
        kind = _SUNDRY_KINDS[int(draw.random() * len(_SUNDRY_KINDS))]
        size = _normal(draw, _SUNDRY_SIZE, _SMALLEST, _LARGEST)
        pose = _pose(draw, LEAD_IN, LEAD_IN + spec.duration, size, spec.belt_width)
        if kind is Kind.BAG:
            yield FlowObject("", kind, *pose, area=round(size * size, 4))
        else:
            yield FlowObject("", kind, *pose, length=round(size, 3))


def _normal(draw: random.Random, distribution: NormalDist, low: float, high: float) -> float:
    return min(max(distribution.inv_cdf(max(draw.random(), 1e-9)), low), high)


def _pose(
    draw: random.Random, start: float, end: float, size: float, belt_width: float
) -> tuple[float, float, float]:
    """Return a time, a y and a yaw, as finely as a camera would give them."""
    edge = min(size, belt_width) / 2
    return (
        round(draw.uniform(start, end), 3),
        round(draw.uniform(edge, belt_width - edge), 3),
        round(draw.uniform(-math.pi / 2, math.pi / 2), 2) + 0.0,  # Adding zero turns -0.0 into 0.0
    )
