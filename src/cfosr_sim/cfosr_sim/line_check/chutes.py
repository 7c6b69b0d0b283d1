"""Finds the chutes that are of no use, the kinds that have none, and the bins that could move."""

from collections.abc import Iterator, Sequence

from cfosr_allocator import Arm, Kind, Line
from cfosr_allocator.model.chutes import Chute, Place
from cfosr_allocator.model.handling import is_over_chute
from cfosr_sim.best_picks import chutes_of, kinds_of

_LONGEST_BIN = 0.5  # [zone lengths] A longer chute is a trough


def bins_of(line: Line, arm: Arm) -> list[Chute]:
    """Return an arm's short chutes that stand beside the belt, and that no other arm uses."""
    longest = _LONGEST_BIN * (arm.zone[1] - arm.zone[0])
    shared = [chute for other in line.arms if other is not arm for chute in chutes_of(line, other)]
    own = (c for c in chutes_of(line, arm) if c not in shared and not is_over_belt(line, c))
    return [chute for chute in own if chute.x[1] - chute.x[0] <= longest]


def centre_of(chutes: Sequence[Chute]) -> Place:
    """Return the middle of some chutes along the belt, and of the first one across it."""
    x = (min(chute.x[0] for chute in chutes) + max(chute.x[1] for chute in chutes)) / 2
    return Place(round(x, 6), round(sum(chutes[0].y) / 2, 6))


def is_over_belt(line: Line, chute: Chute) -> bool:
    """Say whether any of a chute is over the belt."""
    return chute.y[0] < line.belt.width and chute.y[1] > 0


def has_chute(line: Line, arm: Arm, kind: Kind) -> bool:
    """Say whether an arm has a place to release a kind of object."""
    return not line.chutes or any(kind in chute.takes for chute in chutes_of(line, arm))


def about_chutes(line: Line) -> Iterator[str]:
    """Yield a warning for each fault of the chutes and the homes."""
    for index, chute in enumerate(line.chutes):
        yield from _about_chute(line, index, chute)
    yield from _about_kinds(line)
    for arm in line.arms:
        yield from _about_home(line, arm)


def _about_chute(line: Line, index: int, chute: Chute) -> Iterator[str]:
    name = "chutes[{}] (x = {:g} to {:g} m, y = {:g} to {:g} m)".format(index, *chute.x, *chute.y)
    if is_over_belt(line, chute):
        yield (
            f"{name} is over the belt, so objects would fall back onto it. "
            f"Keep its y below 0 or above {line.belt.width:g} m."
        )
    beside = [arm for arm in line.arms if chute in line.chutes_in_reach[arm.name]]
    if not beside:
        yield f"{name} is out of every arm's reach. Move it along the belt, beside a zone."
    elif not any(chute in chutes_of(line, arm) for arm in beside):
        yield (
            f"{name} is reached only by {', '.join(arm.name for arm in beside)}, which cannot "
            f"pick {', '.join(chute.takes)}. Move it beside the zone of a sundry arm."
        )


def _about_kinds(line: Line) -> Iterator[str]:
    """A kind that no arm is made for is left out, since no chute would help it."""
    wanted = [kind for kind in Kind if any(kind in kinds_of(arm) for arm in line.arms)]
    missing = [
        kind for kind in wanted if not any(has_chute(line, a, kind) for a in _for(line, kind))
    ]
    if missing:
        yield (
            f"There is no chute for {', '.join(missing)} in reach of an arm that can pick such an "
            "object, so all of them stay on the belt. Add one, or add to a chute's `takes`."
        )
    for arm in line.arms:
        if line.chutes and not chutes_of(line, arm) and set(kinds_of(arm)) - set(missing):
            start, end = arm.zone
            yield (
                f"{arm.name} reaches no chute for what it picks, so it does nothing. "
                f"Add one between x = {start:g} and {end:g} m."
            )


def _for(line: Line, kind: Kind) -> list[Arm]:
    return [arm for arm in line.arms if kind in kinds_of(arm)]


def _about_home(line: Line, arm: Arm) -> Iterator[str]:
    home = Place(*arm.home)
    name = f"The home of {arm.name}, ({home.x:g}, {home.y:g}),"
    is_on_belt = 0 < home.y < line.belt.width
    if line.chutes and (is_on_belt or not is_over_chute(line, arm, home)):
        yield (
            f"{name} is over {'the belt' if is_on_belt else 'no chute'}. The arm is sent there "
            "after a fault, perhaps with a load. Put it over a chute."
        )
    elif line.is_solid and is_on_belt:
        yield f"{name} is over the belt, and the arm releases there. Move it, or add `chutes`."
