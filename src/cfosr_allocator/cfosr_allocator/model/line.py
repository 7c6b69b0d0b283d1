"""A sorting line: the belt, its arms (eq. 8) and what the plant values. All units are SI."""

import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from cfosr_allocator.model.arm import Arm, ArmType, sundry_payload
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_allocator.model.camera import Camera
from cfosr_allocator.model.chutes import Chute
from cfosr_allocator.model.encoder import Encoder
from cfosr_allocator.model.objects import FEATURE, ForeignObject, Kind, TaskClass
from cfosr_allocator.model.rails import Rail, share_out
from cfosr_allocator.model.table import Table
from cfosr_allocator.model.timing import TIMINGS
from cfosr_allocator.support.errors import suggest
from cfosr_allocator.support.settings import WRITTEN_IF_SET, SettingError, Settings, number

MAX_ARMS = 64

SURROUNDINGS = 1.2
"""[m] Upstream of an object, the centres of the bodies that bear on its grip."""

_NOTICE = 3.0  # [s] Before an object reaches a zone, an arm may have to leave for it


@dataclass(frozen=True)
class Belt(Settings):
    """The conveyor.

    Attributes:
        speed: [m/s] The nominal speed.
        width: [m] Across it, y runs from 0 to this.
        detect_at: [m] The x at which objects are first seen; 0 or less.

    """

    speed: float = number(0.01, 10, "m/s")
    width: float = number(0.05, 5, "m")
    detect_at: float = number(-200, 0, "m")


@dataclass(frozen=True)
class FeatureMax(Settings):
    """The mass, area and length at which an object's income reaches 1."""

    mass: float = number(1e-3, 1000, "kg", default=28.3)
    area: float = number(1e-6, 25, "m^2", default=0.09)
    length: float = number(1e-3, 20, "m", default=0.3)


@dataclass(frozen=True)
class Weights(Settings):
    """The weights of fitness (eq. 33). Score uses the first two."""

    tir: float = number(0, 1, default=0.5)
    tcsr: float = number(0, 1, default=0.3)
    rur: float = number(0, 1, default=0.2)

    def _check(self) -> None:
        total = self.tir + self.tcsr + self.rur
        if not math.isclose(total, 1, abs_tol=0.011):
            raise SettingError((), f"tir, tcsr and rur must add up to 1, not {total:g}")
        if self.tir + self.tcsr == 0:
            raise SettingError((), "tir and tcsr cannot both be 0")


@dataclass(frozen=True)
class Priorities(Settings):
    """The capacity of each arm type for each task class; higher goes first.

    The defaults are eq. 19's sum of type and class, under which a gangue arm prefers small gangue.
    """

    gangue_arm_large: int = number(1, 100, default=2)
    gangue_arm_small: int = number(1, 100, default=3)
    sundry_arm_small: int = number(1, 100, default=4)
    sundry_arm_sundry: int = number(1, 100, default=5)

    def of(self, arm_type: ArmType, task_class: TaskClass) -> int:
        """Return the capacity of an arm for a task that it can take."""
        small = task_class is TaskClass.SMALL_GANGUE
        if arm_type is ArmType.GANGUE:
            return self.gangue_arm_small if small else self.gangue_arm_large
        return self.sundry_arm_small if small else self.sundry_arm_sundry


@dataclass(frozen=True)
class Timeouts(Settings):
    """How long an arm or the belt may be silent before it is no longer trusted."""

    arm: float = number(0.01, 600, "s", default=0.5)
    belt: float = number(0.01, 600, "s", default=0.5)


@dataclass(frozen=True)
class Alerting(Settings):
    """Warn ``lead`` seconds before an uncaught sundry reaches x = ``stop_before``.

    Left out, ``stop_before`` is the end of the last zone.
    """

    lead: float = number(0, 600, "s", default=2.0)
    stop_before: float | None = number(-200, 5000, "m", default=None)


@dataclass(frozen=True)
class Line(Settings):
    """Everything about a line that stays fixed during a run. Each field is a key of the line file.

    Making one with a wrong value raises InputError.

    Attributes:
        belt: The conveyor.
        arms: The arms. Their order is that of the rows of an environment state.
        timing: How long a pick takes: "trapezoid", or "paper" only to reproduce the paper.
        step: [s] The time between two decisions, T_step.
        feature_max: The mass [kg], area [m^2] and length [m] at which an income reaches 1.
        weights: The weights of fitness and score.
        priorities: Which class of task an arm takes first under a rule.
        kind_weights: A factor on each kind's worth to a policy; 1 if left out.
        command_latency: [s] How long before an arm must move its order goes out.
        grip_tolerance: [m] How far from the tool an object can still be gripped.
        timeouts: [s] How long an arm or the belt may be silent.
        alert: When to warn of a sundry that no arm will catch.
        camera: How a detector's boxes become objects.
        encoder: How the belt's sensor is read.
        table: What the columns of a flow file hold.
        belt_control: Lets the allocator slow the belt. With None, it never asks to.
        chutes: Where objects may be released. With none, each arm releases at its home.
        clearance: [m] How far the fingers and their load stay from every other body.

    """

    belt: Belt
    arms: tuple[Arm, ...]
    timing: str = "trapezoid"
    step: float = number(0.001, 5, "s", default=0.05)
    feature_max: FeatureMax = field(default_factory=FeatureMax)
    weights: Weights = field(default_factory=Weights)
    priorities: Priorities = field(default_factory=Priorities)
    kind_weights: Mapping[Kind, float] = number(0, 1000, default_factory=dict, hash=False)
    command_latency: float = number(0, 30, "s", default=0.0)
    grip_tolerance: float = number(0.001, 1, "m", default=0.02)
    timeouts: Timeouts = field(default_factory=Timeouts)
    alert: Alerting = field(default_factory=Alerting)
    camera: Camera = field(default_factory=Camera)
    encoder: Encoder = field(default_factory=Encoder)
    table: Table = field(default_factory=Table)
    belt_control: BeltControl | None = None
    chutes: tuple[Chute, ...] = field(default=(), metadata=WRITTEN_IF_SET)
    clearance: float = number(0, 0.2, "m", default=0.01, metadata=WRITTEN_IF_SET)

    @functools.cached_property
    def is_solid(self) -> bool:
        """Whether some arm has jaws, so that sizes and neighbours matter."""
        return any(arm.gripper for arm in self.arms)

    @functools.cached_property
    def rails(self) -> Mapping[str, Rail]:
        """Each arm's stretch of rail by its name. It is endless on a line of points."""
        if self.is_solid or self.chutes or any(arm.carriage for arm in self.arms):
            return share_out(self.arms, self.belt.speed)
        return {arm.name: Rail(-math.inf, math.inf) for arm in self.arms}

    @functools.cached_property
    def chutes_in_reach(self) -> Mapping[str, tuple[Chute, ...]]:
        """The chutes beside each arm's rail, by the arm's name."""
        return {
            name: tuple(c for c in self.chutes if c.x[0] < rail.end and rail.start < c.x[1])
            for name, rail in self.rails.items()
        }

    @functools.cached_property
    def settled_from(self) -> float:
        """The x from which an object's neighbours have been seen, so that its grip can be chosen.

        If the camera is too near for that, grips are chosen sooner, and again at each change.
        """
        if not self.is_solid:
            return -math.inf
        return min(self.belt.detect_at + SURROUNDINGS, self.start - self.belt.speed * _NOTICE)

    @functools.cached_property
    def start(self) -> float:
        """The x before which no arm can pick."""
        return min(arm.zone[0] for arm in self.arms)

    @functools.cached_property
    def end(self) -> float:
        """The x past which no arm can pick."""
        return max(arm.zone[1] for arm in self.arms)

    @functools.cached_property
    def stop_before(self) -> float:
        """The x that no sundry may pass without an alert."""
        return self.end if self.alert.stop_before is None else self.alert.stop_before

    @functools.cached_property
    def overlapping_arms(self) -> tuple[tuple[Arm, Arm], ...]:
        """The pairs of arms whose zones overlap."""
        return tuple(
            (one, other)
            for one, other in itertools.combinations(self.arms, 2)
            if one.zone[0] < other.zone[1] and other.zone[0] < one.zone[1]
        )

    @functools.cached_property
    def unguarded_arms(self) -> tuple[tuple[Arm, Arm], ...]:
        """Those of ``overlapping_arms`` that have no `carriage`, and so may collide."""
        return tuple((a, b) for a, b in self.overlapping_arms if not (a.carriage or b.carriage))

    @functools.cached_property
    def _sundry_payload(self) -> float:
        return sundry_payload(self.arms)

    def task_class(self, item: ForeignObject, small_up_to: float | None = None) -> TaskClass:
        """Class an object (eq. 17). By default, gangue is small if a sundry arm can lift it."""
        if item.kind is not Kind.GANGUE:
            return TaskClass.SUNDRY
        small = item.mass <= (self._sundry_payload if small_up_to is None else small_up_to)
        return TaskClass.SMALL_GANGUE if small else TaskClass.LARGE_GANGUE

    def capacities(self, item: ForeignObject, task_class: TaskClass | None = None) -> list[int]:
        """Return each arm's priority for an object, or 0 where it cannot take it (eq. 19)."""
        task_class = task_class or self.task_class(item)
        return [
            self.priorities.of(arm.type, task_class) if arm.can_take(item) else 0
            for arm in self.arms
        ]

    def income(self, item: ForeignObject) -> float:
        """Return what removing an object is worth, from 0 to 1 (eq. 23)."""
        feature = FEATURE[item.kind]
        share: float = getattr(item, feature) / getattr(self.feature_max, feature)
        return min(share, 1.0)

    def _check(self) -> None:
        if self.timing not in TIMINGS:
            cause = f"unknown timing '{self.timing}'; {suggest(self.timing, TIMINGS)}"
            raise SettingError(("timing",), cause)
        if not 1 <= len(self.arms) <= MAX_ARMS:
            raise SettingError(("arms",), f"needs 1 to {MAX_ARMS} arms, not {len(self.arms)}")
        for index, arm in enumerate(self.arms):
            if any(arm.name == other.name for other in self.arms[:index]):
                raise SettingError(("arms", index, "name"), f"'{arm.name}' names two arms")
            self._check_arm(index, arm)
        if self.chutes and not TIMINGS[self.timing].executable:
            raise SettingError(("chutes",), f"'{self.timing}' timing releases only at home")
        share_out(self.arms, self.belt.speed)
        if self.belt_control and self.belt_control.min_speed >= self.belt.speed:
            cause = f"must be below the belt's speed of {self.belt.speed:g} m/s"
            raise SettingError(("belt_control", "min_speed"), cause)

    def _check_arm(self, index: int, arm: Arm) -> None:
        if (speed := arm.along.speed) <= self.belt.speed:
            cause = f"{speed:g} m/s cannot catch a belt at {self.belt.speed:g} m/s"
            is_own = arm.axes and arm.axes.x and arm.axes.x.max_speed
            key = ("axes", "x", "max_speed") if is_own else ("max_speed",)
            raise SettingError(("arms", index, *key), cause)
        for name in ("axes", "moving_mass", "gripper"):
            if getattr(arm, name) and not TIMINGS[self.timing].executable:
                cause = f"'{self.timing}' timing does not know this key; use 'trapezoid'"
                raise SettingError(("arms", index, name), cause)
