"""What a timing model is, and the rules that hold for every one."""

import abc
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cfosr_allocator.model.arm import Arm
from cfosr_allocator.model.belt_state import BeltState
from cfosr_allocator.model.rails import RAIL_SLACK
from cfosr_allocator.model.timing.forecast import NEVER, RAMP_SECONDS, run, time_to_run
from cfosr_allocator.model.timing.handling import Handling
from cfosr_allocator.model.timing.maths import Arms, Values, maths_for

ZONE_SLACK = 1e-4
"""[m] What an arm forgives at the ends of its zone, because the times of an order are rounded."""

ORDER_SLACK = ZONE_SLACK / 2
"""[m] What the allocator uses of that."""

_RAMP_PASSES = 2
_FAR_UPSTREAM = 1000.0  # [m] Beyond any camera
_HALVINGS = 30


Point: TypeAlias = tuple[Values, Values]
"""[m] An x and a y."""


def ends_in_zone(
    arm: Arms, handling: Handling, x_end: Values, speed: Values, slack: float
) -> Values:
    """Say whether a contact may end at ``x_end``: in the zone, and with rail left to stop on.

    ``slack`` [m] is how far past the zone it may end.
    """
    stop = x_end + _braking_distance(speed, arm.along.accel * handling.share)
    return (x_end <= arm.zone[1] + slack) & (stop <= handling.rail_end + min(slack, RAIL_SLACK))


def first_meeting(xp: Any, arm: Arms, handling: Handling, speed: Values) -> Values:
    """Return the least x [m] at which a contact may begin: in the zone, and after a run-up."""
    return xp.maximum(arm.zone[0], handling.rail_start + _braking_distance(speed, arm.along.accel))


def _braking_distance(speed: Values, accel: Values) -> Values:
    return speed * speed / (2 * accel)


class Motion(NamedTuple):
    """One pick, or an array of them.

    Attributes:
        out: [s] From the departure until the tool is above the object and moves with it.
        contact: [s] The descent, the grip and the lift, for as long as it moves with the belt.
        back: [s] From there until the arm has released the object.
        x_meet: [m] Where the contact begins.
        x_end: [m] Where it ends.
        feasible: Whether the belt brings the object, the arm can keep up with the belt, and the
            pick ends inside the zone. The other fields mean little where this is false.
        drop: Where the arm releases the object, and then rests.

    """

    out: Values
    contact: Values
    back: Values
    x_meet: Values
    x_end: Values
    feasible: Values
    drop: Point

    @property
    def duration(self) -> Values:
        """The time from departure until the arm is free: T_sort (eq. 9)."""
        return self.out + self.contact + self.back


class Timing(abc.ABC):
    """A model of how arms move.

    A model gives the three stages of a pick at one belt speed, which may be 0. This class adds the
    wait for the object, the belt's ramps and the test of feasibility. In the stages, ``xp`` holds
    ``maximum``, ``minimum``, ``sqrt`` and ``where``, so that they run on floats and on arrays.
    """

    executable = True
    """Whether real axes can keep these times. Only then can an arm follow an uneven belt."""

    @abc.abstractmethod
    def way_out(
        self, xp: Any, arm: Arms, start: Point, x: Values, handling: Handling, speed: Values
    ) -> Values:
        """Return the least seconds from rest to an object that is at ``x`` at the departure."""

    @abc.abstractmethod
    def contact(self, arm: Arms, handling: Handling) -> Values:
        """Return the seconds for which the tool moves with the belt."""

    @abc.abstractmethod
    def way_back(
        self,
        xp: Any,
        arm: Arms,
        x: Values,
        x_end: Values,
        handling: Handling,
        drop: Point,
        speed: Values,
    ) -> Values:
        """Return the least seconds from the end of the contact until the arm is free at a drop."""

    def quickest_way_back(
        self, xp: Any, arm: Arms, x: Values, x_end: Values, handling: Handling, speed: Values
    ) -> tuple[Values, Point]:
        """Return the least of ``way_back`` over all of the handling's drops, and its place."""
        stop = x_end + _braking_distance(speed, arm.along.accel * handling.share)
        places = [(xp.minimum(xp.maximum(stop, x0), x1), y) for x0, x1, y in handling.drops]
        best = places[0]
        least = self.way_back(xp, arm, x, x_end, handling, best, speed)
        for place in places[1:]:
            seconds = self.way_back(xp, arm, x, x_end, handling, place, speed)
            quicker = seconds < least
            best = (xp.where(quicker, place[0], best[0]), xp.where(quicker, place[1], best[1]))
            least = xp.minimum(seconds, least)
        return least, best

    def estimate(
        self,
        arm: Arms,
        start: Point,
        x: Values,
        handling: Handling,
        belt: BeltState | float,
        meet_from: Values = None,
        *,
        slack: float = 0.0,
    ) -> Motion:
        """Return the quickest pick for an arm that leaves while the object is at ``x``.

        Args:
            arm: One arm, or several as columns.
            start: Where the arm rests until then.
            x: [m] The object's place along the belt at the departure.
            handling: How the arm takes the object. It must have a drop.
            belt: The belt's state at the departure. A number [m/s] stands for a steady belt.
            meet_from: [m] The arm waits for the object to get here; by default, to its zone.
            slack: [m] How far past the zone the pick may end. Below 0, it is a reserve.

        """
        if not isinstance(belt, BeltState):
            belt = BeltState(0.0, 0.0, belt)
        if belt.speed < 0:  # A belt that has just stopped can be measured so
            belt = BeltState(0.0, 0.0, 0.0, max(belt.accel, 0.0))
        xp = maths_for(arm, x, handling.y)
        if meet_from is None:
            fastest = belt.speed + max(belt.accel, 0.0) * RAMP_SECONDS
            meet_from = first_meeting(xp, arm, handling, fastest)
        wait = time_to_run(belt, meet_from - x, xp)
        out = xp.maximum(self.way_out(xp, arm, start, x, handling, belt.speed), wait)
        distance, speed = run(belt, out, xp)
        for _ in range(_RAMP_PASSES if belt.accel else 0):
            # The arm aims at a steady object that agrees with the real one at the meeting.
            steady_x = x + distance - speed * out
            out = xp.maximum(self.way_out(xp, arm, start, steady_x, handling, speed), wait)
            distance, speed = run(belt, out, xp)
        contact = self.contact(arm, handling)
        x_meet = x + distance
        furthest = x_end = x_meet + speed * contact
        if belt.accel:
            distance, speed = run(belt, out + contact, xp)
            x_end = x + distance
            # The belt may stop slowing down at any moment.
            furthest = xp.maximum(x_end, x + belt.speed * (out + contact))
        back, drop = self.quickest_way_back(xp, arm, x, x_end, handling, speed)
        in_zone = ends_in_zone(arm, handling, furthest, speed, slack)
        feasible = in_zone & (wait < NEVER) & (speed < arm.along.speed)
        return Motion(out, contact, back, x_meet, x_end, feasible, drop)

    def motion(
        self,
        arm: Arms,
        x: Values,
        y: Values,
        yaw: Values,
        belt: BeltState | float,
        meet_from: Values = None,
    ) -> Motion:
        """Return the ``estimate`` for a point at ``y`` [m] and ``yaw`` [rad], from home to home."""
        return self.estimate(arm, arm.home, x, Handling.of_point(arm, y, yaw), belt, meet_from)

    def latest_departure(self, arm: Arm, start: Point, handling: Handling, speed: float) -> Values:
        """Return the object's x [m] when an arm must leave for the earliest meeting."""
        first = first_meeting(np, arm, handling, speed)
        late = np.full(np.broadcast(handling.y, handling.turn, *start).shape, first)
        early = late - _FAR_UPSTREAM
        for _ in range(_HALVINGS):
            x = (early + late) / 2
            in_time = x + speed * self.way_out(np, arm, start, x, handling, speed) <= first
            early, late = np.where(in_time, x, early), np.where(in_time, late, x)
        return early
