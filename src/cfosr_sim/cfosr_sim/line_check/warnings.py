"""Finds what will keep a valid line from doing its job, before anything is run."""

import bisect
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cfosr_allocator import ArmType, Body, ForeignObject, InputError, Kind, Line
from cfosr_allocator.model.bodies import is_lump, outline
from cfosr_allocator.model.grips import can_handle
from cfosr_allocator.model.line import SURROUNDINGS
from cfosr_allocator.model.objects import TaskClass
from cfosr_allocator.model.rails import gap_needed
from cfosr_allocator.support.wording import sentence
from cfosr_records.flows import Flow
from cfosr_records.results.caveats import clearance_warnings
from cfosr_records.results.reach import within_reach
from cfosr_sim.line_check.capability import Capability, capability, usable_zone
from cfosr_sim.line_check.chutes import about_chutes
from cfosr_sim.line_check.homes import advice_on_homes
from cfosr_sim.line_check.naming import share, some
from cfosr_sim.line_check.sizes import about_sizes
from cfosr_sim.load import load_flow

_NOTICEABLE = 0.01  # [m] Of a zone's length
_SUSTAINED = 20.0  # [s] The zones can hold a shorter burst until the arms get to it
_FARTHEST_HOME = 5.0  # [m] from the belt's edge or the zone


@dataclass(frozen=True)
class Traffic:
    """How many objects a flow brings, and how fast. ``per_minute`` needs two times that differ."""

    kinds: Counter[Kind]
    seconds: float
    per_minute: float | None
    busiest_minute: int


@dataclass(frozen=True)
class Review:
    """Each arm's capability, warnings that each give a cause and a remedy, and lesser advice."""

    arms: Sequence[Capability]
    warnings: Sequence[str]
    advice: Sequence[str]


def traffic(flow: Flow) -> Traffic:
    """Count a flow's objects."""
    times = sorted(item.time for item in flow.objects)
    seconds = times[-1] - times[0] if times else 0.0
    counts = (bisect.bisect_left(times, time + 60) - i for i, time in enumerate(times))
    return Traffic(
        kinds=Counter(item.kind for item in flow.objects),
        seconds=seconds,
        per_minute=60 * (len(times) - 1) / seconds if seconds else None,
        busiest_minute=max(counts, default=0),
    )


def cover(line: Line, flow: Flow) -> float | None:
    """Return the share of the belt under a flow's boxes, or None if the flow has no length."""
    things: list[ForeignObject | Body] = [*flow.placed_on(line), *flow.coal_on(line)]
    boxes = [box for box in map(outline, things) if is_lump(box)]
    travels = [box.travel for box in boxes] or [0.0]
    area = (max(travels) - min(travels)) * line.belt.width
    return sum(box.length * box.width for box in boxes) / area if area else None


def review(line: Line, flow: Flow | None = None) -> Review:
    """Review a line, and given a flow, how well the two suit each other.

    Without a flow, the sizes and the masses are those of the line's synthetic flow.
    """
    bodies, clauses = (flow, clearance_warnings(line, flow)) if flow else _assumed(line)
    warnings = [sentence(clause) for clause in clauses]
    objects = bodies.placed_on(line) if bodies else None
    coal = bodies.coal_on(line) if bodies and bodies.coal else None
    arms = [capability(line, arm, objects, coal) for arm in line.arms]
    warnings += [warning for arm in arms for warning in _about_arm(line, arm)]
    warnings += [*_about_neighbours(line, arms), *_about_zones(line), *_about_line(line)]
    warnings += about_chutes(line)
    advice = advice_on_homes(line, arms)
    if flow and objects:
        warnings += _about_objects(line, objects, flow.belt_on(line).at(0.0).travel)
        counts = traffic(flow)
        if counts.per_minute and counts.seconds >= _SUSTAINED:
            # Among neighbours, the pace is a rougher figure, and some objects take no arm's time.
            remarks = advice if line.is_solid else warnings
            remarks += _about_pace(line, arms, objects, counts.per_minute)
    return Review(arms, warnings, advice)


def _assumed(line: Line) -> tuple[Flow | None, list[str]]:
    """Return a line's synthetic flow, unless points will do, and the warnings on its lift."""
    try:
        flow = load_flow("", line)
    except InputError as error:
        return None, [f"no synthetic flow fits this line, so give a flow to check it with: {error}"]
    low_lifts = [f"in the synthetic flow, {text}" for text in clearance_warnings(line, flow)]
    needs_bodies = line.is_solid or line.chutes or any(arm.moving_mass for arm in line.arms)
    return flow if needs_bodies else None, low_lifts


def _about_arm(line: Line, able: Capability) -> Iterator[str]:
    arm, belt = able.arm, line.belt
    start, end = usable_zone(line, arm)
    if able.zone_needed > (length := max(end - start, 0.0)):
        yield (
            f"The zone of {arm.name} is too short for a pick: it is {length:.2f} m long, and "
            f"the belt moves {able.zone_needed:.2f} m while the tool is down. Lengthen it."
        )
    if belt.detect_at > able.sight_needed:
        yield (
            f"The camera is too close for {arm.name}: at {belt.speed:g} m/s and "
            f"{line.command_latency:g} s of command latency, objects first seen at "
            f"x = {belt.detect_at:g} m can be inside its zone, or past it, before it gets to them. "
            f"Move detect_at upstream to {_camera_place(able):g} m."
        )
    start, end = arm.zone
    x, y = arm.home
    if max(start - x, x - end, -y, y - belt.width) > _FARTHEST_HOME:
        yield f"The home of {arm.name}, ({x:g}, {y:g}), is far from its zone. Is it in metres?"


def _camera_place(able: Capability) -> float:
    """Return the x from which an arm sees objects in time, and with jaws their neighbours too."""
    return math.floor((able.sight_needed - (SURROUNDINGS if able.arm.gripper else 0)) * 100) / 100


def _about_neighbours(line: Line, arms: Sequence[Capability]) -> Iterator[str]:
    detect_at = line.belt.detect_at
    for able in arms:
        if able.sight_needed - SURROUNDINGS < detect_at <= able.sight_needed and able.arm.gripper:
            yield (
                f"The camera is so near to {able.arm.name} that the arm may have to leave for an "
                f"object before the neighbours up to {SURROUNDINGS:g} m behind it have been seen. "
                f"It then turns back if one is in the way. Move detect_at upstream to "
                f"{_camera_place(able):g} m."
            )


def _about_zones(line: Line) -> Iterator[str]:
    if overlaps := [f"{a.name} and {b.name}" for a, b in line.overlapping_arms]:
        are_kept_apart = not line.unguarded_arms
        effect = "arms share no rail" if are_kept_apart else "nothing checks for collisions"
        yield f"Zones overlap ({some(overlaps)}), and {effect}. Give real arms zones of their own."
    losses = []
    for arm in line.arms:
        start, end = usable_zone(line, arm)
        if (lost := start - arm.zone[0] + arm.zone[1] - end) > _NOTICEABLE:
            losses.append(f"{arm.name} by {min(lost, arm.zone[1] - arm.zone[0]):.2f} m")
    if losses:
        pairs = itertools.pairwise(sorted(line.arms, key=lambda arm: arm.home[0]))
        gap = max(gap_needed(first, second, line.belt.speed) for first, second in pairs)
        yield (
            f"To keep the carriages apart, zones are shortened: {some(losses)}. "
            f"Leave {math.ceil(gap * 100) / 100:g} m between one zone and the next."
        )


def _about_line(line: Line) -> Iterator[str]:
    if all(arm.type is not ArmType.SUNDRY for arm in line.arms):
        yield "No arm is of type sundry, so bags, wire and wood stay on the belt."
    starts = [arm.zone[0] for arm in line.arms if arm.type is ArmType.SUNDRY]
    if starts and line.alert.stop_before is not None and line.alert.stop_before < min(starts):
        yield "alert.stop_before is upstream of every sundry arm, which then never gets its turn."
    if line.timing == "paper":
        yield (
            "Timing 'paper' gives short moves half the time that a real axis needs. "
            "Use 'trapezoid', except to reproduce the paper."
        )
    if line.command_latency == 0:
        yield (
            "command_latency is 0, which suits a simulation only: real arms would get their orders "
            "too late, and decline them. Set it above the delay from allocator to arm."
        )


def _about_objects(line: Line, objects: Sequence[ForeignObject], start: float) -> Iterator[str]:
    missed = list(itertools.compress(objects, ~within_reach(line, objects)))
    liftable = [item for item in missed if any(line.capacities(item))]
    fits = [any(can_handle(line, arm, item) for arm in line.arms) for item in liftable]
    unreached = list(itertools.compress(liftable, fits))
    refused = [item for item, does_fit in zip(liftable, fits, strict=True) if not does_fit]
    untaken = [item for item in missed if not any(line.capacities(item))]
    if heavy := [item for item in untaken if item.kind is Kind.GANGUE]:
        yield (
            f"No arm can take {share(heavy, objects)}: they weigh up to "
            f"{max(item.mass for item in heavy):g} kg, and the greatest payload is "
            f"{max(arm.payload for arm in line.arms):g} kg."
        )
    if sundries := [item for item in untaken if item.kind is not Kind.GANGUE]:
        yield f"No arm can take {share(sundries, objects)}: they need a sundry arm."
    yield from about_sizes(line, refused, objects)
    if unreached:
        yield (
            f"No arm can reach {share(unreached, objects)} inside its zone, even when idle. "
            "Lengthen a zone, move the camera upstream, or slow the belt."
        )
    if early := [item for item in objects if item.travel + line.belt.detect_at < start]:
        yield (
            f"At time 0, {share(early, objects)} are already past the camera, so the arms get "
            "less notice of them. Start the flow's times later."
        )


def _about_pace(
    line: Line, arms: Sequence[Capability], objects: Sequence[ForeignObject], per_minute: float
) -> Iterator[str]:
    classes = Counter(line.task_class(item) for item in objects if any(line.capacities(item)))
    for what, count, arm_type in (
        ("large pieces of gangue", classes[TaskClass.LARGE_GANGUE], ArmType.GANGUE),
        ("sundries", classes[TaskClass.SUNDRY], ArmType.SUNDRY),
        ("objects", classes.total(), None),
    ):
        rate = per_minute * count / len(objects)
        pace = sum(able.picks_per_minute for able in arms if arm_type in (None, able.arm.type))
        if 0 < pace < rate:
            who = f"the {arm_type} arms" if arm_type else "the arms"
            yield (
                f"The flow brings {rate:.1f} {what} a minute, and {who} can pick "
                f"about {pace:.1f} at best. `cfosr size` looks for a layout that keeps up."
            )
            return  # One bottleneck explains the total
