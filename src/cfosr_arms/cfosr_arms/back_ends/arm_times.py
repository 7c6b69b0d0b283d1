"""Measures how long a jointed arm's picks take, and fits a line file's settings to them.

The allocator times every arm as a gantry, with a speed, an acceleration, a turn rate and a margin.
The fit gives the gantry with the shortest mean cycle that the real arm can keep up with. An arm
that follows the belt may be a little late in its worst picks, so that the others waste less time.
"""

import bisect
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Arm, Assignment, ForeignObject, InputError, Kind, Line
from cfosr_allocator.model.timing import TIMINGS, Handling
from cfosr_arms.back_ends.jointed_plans import JointedPlans
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.trajectory import Array

_PLACES_ALONG, _PLACES_ACROSS = 5, 5
_YAWS = np.linspace(-math.pi / 2, math.pi / 2, 5).tolist()  # What the tracker reports
_SHARE = 0.8  # Of the joints' limits, for the contact. The rest is for following the belt
_RESERVE = 0.03  # [s] For the picks between the measured ones
_LATENESS = 0.1  # [s] What an arm that follows the belt may lose, less than its back end allows
_SPEEDS = np.geomspace(0.2, 10, 36)  # [m/s] More than the belt's
_TURN_RATES = np.geomspace(0.5, 30, 36)  # [rad/s]
_MARGINS = [hundredths / 100 for hundredths in range(1001)]  # [s]
_TRAPEZOID = TIMINGS["trapezoid"]


@dataclass(frozen=True)
class ArmTimes:
    """What a measurement has found.

    Attributes:
        arm: The arm with the fitted ``max_speed``, ``max_accel``, ``max_turn_rate`` and ``margin``.
        picks: How many picks were planned.
        cycle: [s] Their mean time from the departure to the end of the release.
        planned_cycle: [s] The mean time that the allocator allows for them with these settings.
        planning: [s] The longest time that one of them took to plan.
    """

    arm: Arm
    picks: int
    cycle: float
    planned_cycle: float
    planning: float


class _Picks(NamedTuple):
    """Picks as columns: where each one meets its object, and the seconds of its two ways."""

    x: Array
    y: Array
    yaw: Array
    out: Array
    back: Array


def measure_times(
    line: Line,
    plans: JointedPlans,
    clock: Callable[[], float],
    *,
    follows_belt: bool = True,
    only_margin: bool = False,
) -> ArmTimes:
    """Plan picks all over an arm's zone, and fit the arm's settings. The arm does not move.

    With ``only_margin`` the arm keeps its speed, its acceleration and its turn rate.

    Raises:
        InputError: The arm cannot pick at some place of its zone.
    """
    arm, speed = plans.arm, line.belt.speed
    if not only_margin:
        arm = replace(arm, max_speed=speed + _SPEEDS[-1], max_accel=_contact_accel(line, plans))
    contact = float(_TRAPEZOID.contact(arm, Handling.of_point(arm, 0.0, 0.0)))
    if arm.zone[1] - arm.zone[0] < speed * contact:
        raise InputError(f"the zone is shorter than the {speed * contact:.2f} m that a grip needs")
    rows, seconds, plans = [], [], plans.for_arm(arm)
    for x, y, yaw in _places(line, arm.zone[0], arm.zone[1] - speed * contact):
        item = ForeignObject("trial", Kind.GANGUE, 0.0, y, yaw, mass=1.0)
        began = clock()
        try:
            plan = plans.motion(Assignment(0, arm.name, item, 0.0, 0.0, 0.0, x, speed))
        except UnreachableError as error:
            raise _unreachable(x, y, yaw, error) from None
        seconds.append(clock() - began)
        rows.append((x, y, yaw, plan.meet - plan.depart, plan.home - plan.up))
    picks = _Picks(*np.array(rows).T)
    variants = [arm] if only_margin else _variants(arm, speed)
    least = _RESERVE - (_LATENESS if follows_belt else 0.0)
    candidates = (_with_margin(variant, picks, speed, least) for variant in variants)
    fitted = min(candidates, key=lambda other: _spare(other, picks, speed).mean())
    cycle = float((picks.out + picks.back).mean()) + contact + arm.release_time
    spare = 2 * float(_spare(fitted, picks, speed).mean())
    return ArmTimes(fitted, len(rows), cycle, cycle + spare, max(seconds))


def _variants(arm: Arm, belt_speed: float) -> list[Arm]:
    """Return the arm with every speed and turn rate that the fit may choose."""
    least = math.sqrt(arm.max_accel * arm.lift)  # Less would make the descent longer than measured
    speeds = {math.ceil(max(belt_speed + more, least) * 100) / 100 for more in _SPEEDS}
    pairs = itertools.product(sorted(speeds), _TURN_RATES.round(1).tolist())
    return [replace(arm, max_speed=speed, max_turn_rate=rate) for speed, rate in pairs]


def _places(line: Line, first_x: float, last_x: float) -> list[tuple[float, float, float]]:
    along = np.linspace(first_x, last_x, _PLACES_ALONG).tolist()
    across = np.linspace(0.0, line.belt.width, _PLACES_ACROSS).tolist()
    return list(itertools.product(along, across, _YAWS))


def _contact_accel(line: Line, plans: JointedPlans) -> float:
    """Return the acceleration [m/s^2] that the tool can have anywhere in the zone, with reserve."""
    arm, limits, accel = plans.arm, plans.contact_limits, math.inf
    for x, y, yaw in _places(line, *arm.zone):
        try:
            joints = plans.entry(np.array([x - arm.home[0], y - arm.home[1], 0.0, yaw]))
            along, down = np.abs(plans.kinematics.rates(joints)[[0, 2]]) + 1e-9
            joint_speeds = _SHARE * limits.speed - along * line.belt.speed
            if joint_speeds.min() <= 0:
                name = limits.names[joint_speeds.argmin()]
                raise UnreachableError(f"{name} is too slow to move with the belt")
        except UnreachableError as error:
            raise _unreachable(x, y, yaw, error) from None
        # A descent reaches the speed sqrt(accel x lift).
        by_speed = (joint_speeds / down).min() ** 2 / max(arm.lift, 1e-3)
        accel = min(accel, by_speed, _SHARE * (limits.accel / np.maximum(along, down)).min())
    return max(math.floor(min(accel, 100.0) * 10) / 10, 0.1)


def _with_margin(arm: Arm, picks: _Picks, speed: float, least: float) -> Arm:
    """Return the arm with the smallest margin that leaves every way ``least`` seconds to spare."""

    def is_enough(margin: float) -> bool:
        return bool(_spare(replace(arm, margin=margin), picks, speed).min() >= least)

    # The object moves on during the margin, so the margin cannot be read off the shortfall.
    index = bisect.bisect_left(_MARGINS, True, hi=len(_MARGINS) - 1, key=is_enough)
    return replace(arm, margin=_MARGINS[index])


def _spare(arm: Arm, picks: _Picks, speed: float) -> Array:
    """Return by how many seconds the allocator's times exceed the two ways of each pick."""
    x, y, yaw = picks.x, picks.y, picks.yaw
    handling = Handling.of_point(arm, y, yaw)
    out = _TRAPEZOID.way_out(np, arm, arm.home, x - speed * picks.out, handling, speed)
    x_end = x + speed * _TRAPEZOID.contact(arm, handling)
    back = _TRAPEZOID.way_back(np, arm, x, x_end, handling, arm.home, speed) - arm.release_time
    return np.array([out - picks.out, back - picks.back])


def _unreachable(x: float, y: float, yaw: float, error: UnreachableError) -> InputError:
    return InputError(
        f"the arm cannot pick at x = {x:.2f} m, y = {y:.2f} m with a yaw of {yaw:.2f} rad: "
        f"{error}. Shorten its zone, or move its base"
    )
