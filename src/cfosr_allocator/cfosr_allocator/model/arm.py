"""One arm of a line (eq. 8). All units are SI."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from cfosr_allocator.model.objects import ForeignObject, Kind
from cfosr_allocator.support.settings import WRITTEN_IF_SET, SettingError, Settings, number
from cfosr_allocator.support.string_enum import StringEnum

_TURN_RAMP = 0.1  # [s] In which a wrist reaches its full rate. Line files give no such limit
_ANSWER_TIME = 0.2  # [s] For a gripper to answer, and for the tool to be kept up if it does not


class ArmType(StringEnum):
    """An arm's gripper: the paper's Robot I and Robot II (eq. 18)."""

    GANGUE = "gangue"
    SUNDRY = "sundry"


class AxisLimits(NamedTuple):
    """The greatest speed [m/s] and acceleration [m/s^2] of one axis, with no load."""

    speed: float
    accel: float


@dataclass(frozen=True)
class AxisSettings(Settings):
    """An axis's own limits, in place of the arm's.

    Attributes:
        max_speed: [m/s] With None, the arm's.
        max_accel: [m/s^2] With None, the arm's.

    """

    max_speed: float | None = number(0.02, 30, "m/s", default=None)
    max_accel: float | None = number(0.02, 300, "m/s^2", default=None)


@dataclass(frozen=True)
class Axes(Settings):
    """The axes that have limits of their own.

    Attributes:
        x: The axis along the belt.
        y: The axis across the belt.
        z: The vertical axis.

    """

    x: AxisSettings | None = None
    y: AxisSettings | None = None
    z: AxisSettings | None = None


@dataclass(frozen=True)
class Jaws(Settings):
    """Two parallel fingers that close along the tool's y, and are longer than any body is tall.

    Attributes:
        opening: [m] The widest gap between them.
        finger: [m] One finger's thickness and width.
        least_opening: [m] The narrowest gap to which they can be opened before a grip. With None,
            they always open fully.

    """

    opening: float = number(0.005, 3, "m")
    finger: tuple[float, float] = number(0.001, 1, "m")
    least_opening: float | None = number(0, 3, "m", default=None)

    def _check(self) -> None:
        if self.least_opening is not None and self.least_opening > self.opening:
            cause = f"must not be above the opening of {self.opening:g} m"
            raise SettingError(("least_opening",), cause)


@dataclass(frozen=True)
class Arm(Settings):
    """One arm, timed as a gantry with the axes x, y, z and yaw.

    Attributes:
        name: Its name, which no other arm of the line has.
        type: What its gripper can take.
        zone: [m] From which x to which x it may pick.
        home: [m] The x and y at which it starts. On a line with no chutes it releases there too.
        max_speed: [m/s] Of each axis. It must exceed the belt's.
        max_accel: [m/s^2] Of each axis.
        max_turn_rate: [rad/s] Of the gripper.
        payload: [kg] The heaviest gangue that it lifts.
        lift: [m] The height of the tool above the belt, when it is up.
        grip_time: [s] How long the gripper takes to close.
        release_time: [s] How long it takes to open.
        margin: [s] Added to the way out and to the way back, for an arm slower than a gantry.
        axes: Limits of single axes, in place of ``max_speed`` and ``max_accel``.
        moving_mass: [kg] With a load of m kg, every axis has M / (M + m) of its acceleration. With
            None, a load changes nothing.
        gripper: Its jaws. With None, objects are points to it, and nothing is in its way.
        carriage: [m] How much of the rail it fills.
        overlap_moves: With a ``gripper``, whether it may move up or down and sideways at once.

    """

    name: str
    type: ArmType
    zone: tuple[float, float] = number(-200, 500, "m")
    home: tuple[float, float] = number(-200, 500, "m")
    max_speed: float = number(0.02, 30, "m/s")
    max_accel: float = number(0.02, 300, "m/s^2")
    max_turn_rate: float = number(0.02, 60, "rad/s")
    payload: float = number(0, 1000, "kg")
    lift: float = number(0, 3, "m")
    grip_time: float = number(0, 10, "s")
    release_time: float = number(0, 10, "s")
    margin: float = number(0, 10, "s", default=0.0)
    axes: Axes | None = None
    moving_mass: float | None = number(0.1, 10_000, "kg", default=None)
    gripper: Jaws | None = None
    carriage: float | None = number(0, 20, "m", default=None)
    overlap_moves: bool = field(default=True, metadata=WRITTEN_IF_SET)

    @functools.cached_property
    def along(self) -> AxisLimits:
        """The limits of the axis x."""
        return self._limits(self.axes.x if self.axes else None)

    @functools.cached_property
    def across(self) -> AxisLimits:
        """The limits of the axis y."""
        return self._limits(self.axes.y if self.axes else None)

    @functools.cached_property
    def vertical(self) -> AxisLimits:
        """The limits of the axis z."""
        return self._limits(self.axes.z if self.axes else None)

    @functools.cached_property
    def adjust_time(self) -> float:
        """[s] From the departure until fingers that take a width are known to be at their gap."""
        takes_width = self.gripper and self.gripper.least_opening is not None
        return self.release_time + _ANSWER_TIME if takes_width else 0.0

    @functools.cached_property
    def turn_ramp(self) -> float:
        """[s] What a turn takes beyond its angle at the full rate. Only jaws must wait for it."""
        return _TURN_RAMP if self.gripper else 0.0

    def accel_share(self, load: float) -> float:
        """Return the share of its acceleration that each axis has with a load [kg]."""
        if self.moving_mass is None or not 0 < load < math.inf:
            return 1.0
        return self.moving_mass / (self.moving_mass + load)

    def can_take(self, item: ForeignObject) -> bool:
        """Say whether the gripper and the payload allow this object."""
        if item.kind is Kind.GANGUE:
            return item.mass <= self.payload
        return self.type is ArmType.SUNDRY

    def _limits(self, own: AxisSettings | None) -> AxisLimits:
        own = own or AxisSettings()
        return AxisLimits(own.max_speed or self.max_speed, own.max_accel or self.max_accel)

    def _check(self) -> None:
        if not self.name.strip() or not self.name.isprintable():
            raise SettingError(("name",), "must be one line of text, not empty")
        start, end = self.zone
        if start >= end:
            raise SettingError(("zone",), f"must run downstream, not from {start:g} to {end:g}")


def sundry_payload(arms: Iterable[Arm]) -> float:
    """Return the most that a sundry arm among these can lift."""
    return max((arm.payload for arm in arms if arm.type is ArmType.SUNDRY), default=0.0)
