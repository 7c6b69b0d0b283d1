"""Measures how long a jointed arm's picks take, and fits a line file's settings to them.

The allocator times every arm as a gantry, with a speed, an acceleration, a turn rate and a margin.
The fit gives the gantry with the shortest mean cycle that the real arm can keep up with. An arm
that follows the belt may be a little late in its worst picks, so that the others waste less time.
"""

import bisect
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Arm, Assignment, ForeignObject, Grip, InputError, Kind, Line, Place
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.grips import GRIP_HEIGHT
from cfosr_allocator.model.handling import drops_for
from cfosr_allocator.model.timing import TIMINGS, Dip, Handling
from cfosr_arms.back_ends.jointed_plans import JointedPlans
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.trajectory import Array

_PLACES_ALONG, _PLACES_ACROSS = 5, 5
_YAWS = np.linspace(-math.pi / 2, math.pi / 2, 5).tolist()  # What the tracker reports
_TRIAL_SIDE = 0.2  # [m] Of the cube that is picked, unless the jaws are too small for it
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
            With jaws, its ``overlap_moves`` is false.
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
    """Picks as columns: their places [m], their loads' shares, and the seconds of their ways."""

    start_x: Array
    start_y: Array
    x: Array
    y: Array
    yaw: Array
    x_end: Array
    drop_x: Array
    drop_y: Array
    share: Array
    out: Array
    contact: Array
    back: Array


def measure_times(
    plans: JointedPlans,
    clock: Callable[[], float],
    *,
    follows_belt: bool = True,
    only_margin: bool = False,
) -> ArmTimes:
    """Plan picks all over an arm's zone, and fit the arm's settings. The arm does not move.

    The picks run between the ends and the middles of its chutes, with no load and with its payload.
    With ``only_margin`` the arm keeps its speeds, its accelerations and its turn rate.

    Raises:
        InputError: The arm cannot pick at some place of its zone.
    """
    arm, line = plans.arm, plans.line
    speed = line.belt.speed
    if arm.gripper:
        arm = replace(arm, overlap_moves=False)
    if not only_margin:
        accel = _contact_accel(line, plans)
        arm = replace(arm, max_speed=speed + _SPEEDS[-1], max_accel=accel, axes=None)
    rows, seconds, plans = [], [], plans.for_arm(arm)
    for job in _trials(line, arm):
        x, y, yaw = job.x, job.object.y, job.object.yaw
        began = clock()
        try:
            plan = plans.motion(job)
        except UnreachableError as error:
            raise _unreachable(x, y, yaw, error) from None
        seconds.append(clock() - began)
        contact = plan.up - plan.meet
        places = (*(job.start or arm.home), x, y, yaw, x + speed * contact, *(job.drop or arm.home))
        rows.append((*places, plan.share, plan.meet - plan.depart, contact, plan.home - plan.up))
    picks = _Picks(*np.array(rows).T)
    variants = [arm] if only_margin else _variants(arm, speed)
    least = _RESERVE - (_LATENESS if follows_belt else 0.0)
    candidates = (_with_margin(variant, picks, speed, least) for variant in variants)
    fitted = min(candidates, key=lambda other: _spare(other, picks, speed).mean())
    cycle = float((picks.out + picks.contact + picks.back).mean()) + arm.release_time
    spare = 2 * float(_spare(fitted, picks, speed).mean())
    return ArmTimes(fitted, len(rows), cycle, cycle + spare, max(seconds))


def _trials(line: Line, arm: Arm) -> Iterator[Assignment]:
    """Yield the picks to plan. Each has its meeting at the time 0."""
    speed = line.belt.speed
    dip = Dip.of(arm, None, arm.accel_share(arm.payload))
    length = speed * (dip.descent + arm.grip_time + dip.ascent)
    if arm.zone[1] - arm.zone[0] < length:
        raise InputError(f"the zone is shorter than the {length:.2f} m that a grip needs")
    side = min(_TRIAL_SIDE, arm.gripper.opening / 2) if arm.gripper else _TRIAL_SIDE
    cube = ForeignObject("trial", Kind.GANGUE, 0.0, 0.0, 0.0, length=side, width=side, height=side)
    height = min(GRIP_HEIGHT * side, arm.lift)
    drops = _drops(line, arm, cube)
    ends = itertools.cycle(itertools.product([None, *drops], drops))
    masses = itertools.cycle([0.0, arm.payload, arm.payload / 2])
    for x, y, yaw in _places(line, arm.zone[0], arm.zone[1] - length):
        item = replace(cube, y=y, yaw=yaw, mass=next(masses))
        grip = Grip(yaw, arm.gripper.opening, height, arm.lift, arm.lift) if arm.gripper else None
        start, drop = next(ends)
        yield Assignment(0, arm.name, item, 0.0, 0.0, 0.0, x, speed, 0, start, drop, grip)


def _drops(line: Line, arm: Arm, item: ForeignObject) -> list[Place | None]:
    """Return the ends and the middle of each stretch at which the arm may release such a body."""
    if not line.chutes:
        return [None]
    kinds = (kind for kind in Kind if arm.can_take(replace(item, kind=kind)))
    stretches = {drop for kind in kinds for drop in drops_for(line, arm, kind, outline(item), 0.0)}
    if not stretches:
        raise InputError(f"no chute in reach of {arm.name} takes a cube of {item.width:g} m")
    return [
        Place(x, y)
        for x_from, x_to, y in sorted(stretches)
        for x in (x_from, (x_from + x_to) / 2, x_to)
    ]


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
    for (x, y, yaw), z in itertools.product(_places(line, *arm.zone), (0.0, -arm.lift)):
        try:
            joints = plans.entry(np.array([x - arm.home[0], y - arm.home[1], z, yaw]))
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
    handling = Handling.of_point(arm, y, yaw)._replace(share=picks.share)
    start = (picks.start_x, picks.start_y)
    drop = (picks.drop_x, picks.drop_y)
    out = _TRAPEZOID.way_out(np, arm, start, x - speed * picks.out, handling, speed)
    back = _TRAPEZOID.way_back(np, arm, x, picks.x_end, handling, drop, speed) - arm.release_time
    return np.array([out - picks.out, back - picks.back])


def _unreachable(x: float, y: float, yaw: float, error: UnreachableError) -> InputError:
    return InputError(
        f"the arm cannot pick at x = {x:.2f} m, y = {y:.2f} m with a yaw of {yaw:.2f} rad: "
        f"{error}. Shorten its zone or its chutes, or move its base"
    )
