"""How an arm of a line handles an object: the times of its grip, and where it may release."""

import math

from cfosr_allocator.model.arm import Arm
from cfosr_allocator.model.bodies import Body, outline
from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Assignment, Grip
from cfosr_allocator.model.objects import ForeignObject, Kind
from cfosr_allocator.model.timing import Dip, Drop, Handling


def handling_of(line: Line, arm: Arm, item: ForeignObject, grip: Grip | None = None) -> Handling:
    """Return an arm's pick of an object. It has no drops if no chute in reach takes the object."""
    turn = grip.yaw if grip else item.yaw
    if not line.chutes:
        return _handling(line, arm, item, grip, (Drop.at(*arm.home),))
    return _handling(line, arm, item, grip, drops_for(line, arm, item.kind, outline(item), turn))


def handling_in(line: Line, arm: Arm, job: Assignment) -> Handling:
    """Return the pick that an assignment orders."""
    return _handling(line, arm, job.object, job.grip, (Drop.at(*(job.drop or arm.home)),))


def dip_in(arm: Arm, job: Assignment) -> Dip:
    """Return the vertical motion that an assignment orders."""
    return Dip.of(arm, job.grip, arm.accel_share(job.object.mass))


def drops_for(line: Line, arm: Arm, kind: Kind, box: Body, turn: float) -> tuple[Drop, ...]:
    """Return where the whole object is over a chute, once the wrist has undone a turn [rad].

    The object keeps the grip tolerance from the chute's edges, if the chute is large enough.
    """
    if not line.chutes:
        return (Drop.at(*arm.home),)
    cos = abs(math.cos(box.yaw - turn))
    sin = abs(math.sin(box.yaw - turn))
    rail = line.rails[arm.name]
    drops = []
    for chute in line.chutes_in_reach[arm.name]:
        along = _centres(chute.x, box.length * cos + box.width * sin, line.grip_tolerance)
        across = _centres(chute.y, box.length * sin + box.width * cos, line.grip_tolerance)
        if kind not in chute.takes or along is None or across is None:
            continue
        x_from = max(along[0], rail.start)
        x_to = min(along[1], rail.end)
        if x_from <= x_to:
            drops.append(Drop(x_from, x_to, min(max(box.y, across[0]), across[1])))
    return tuple(drops)


def is_over_chute(line: Line, arm: Arm, place: Place, kind: Kind | None = None) -> bool:
    """Say whether a place is on an arm's rail and over a chute: one that takes a kind, if given."""
    rail = line.rails[arm.name]
    chutes = (chute for chute in line.chutes if kind is None or kind in chute.takes)
    return rail.start <= place.x <= rail.end and any(chute.is_under(place) for chute in chutes)


def nearest_drop(handling: Handling, wish: Place) -> Place:
    """Return the place nearest to a wish at which a pick may release."""
    places = (Place(min(max(wish.x, drop.x_from), drop.x_to), drop.y) for drop in handling.drops)
    return min(places, key=lambda place: math.dist(place, wish))


def _handling(
    line: Line, arm: Arm, item: ForeignObject, grip: Grip | None, drops: tuple[Drop, ...]
) -> Handling:
    share = arm.accel_share(item.mass)
    turn = grip.yaw if grip else item.yaw
    return Handling(item.y, turn, share, *Dip.of(arm, grip, share), *line.rails[arm.name], drops)


def _centres(
    opening: tuple[float, float], extent: float, margin: float
) -> tuple[float, float] | None:
    """Return the range of the centre of a load with this extent, or None if it does not fit."""
    low, high = opening
    if extent > high - low:
        return None
    middle = (low + high) / 2
    inset = extent / 2 + margin
    return min(low + inset, middle), max(high - inset, middle)
