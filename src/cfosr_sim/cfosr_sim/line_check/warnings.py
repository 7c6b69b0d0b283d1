"""Finds what will keep a valid line from doing its job, before anything is run."""

import bisect
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cfosr_allocator import ArmType, ForeignObject, Kind, Line
from cfosr_allocator.model.objects import TaskClass
from cfosr_records.flows import Flow
from cfosr_records.results.reach import within_reach
from cfosr_sim.line_check.capability import Capability, capability
from cfosr_sim.line_check.homes import advice_on_homes

_EXAMPLES = 3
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


def review(line: Line, flow: Flow | None = None) -> Review:
    """Review a line, and given a flow, how well the two suit each other."""
    objects = flow.placed_on(line) if flow else None
    arms = [capability(line, arm, objects) for arm in line.arms]
    warnings = [warning for arm in arms for warning in _about_arm(line, arm)]
    warnings += _about_line(line)
    if flow and objects:
        warnings += _about_objects(line, objects, flow.belt_on(line).at(0.0).travel)
        counts = traffic(flow)
        if counts.per_minute and counts.seconds >= _SUSTAINED:
            warnings += _about_pace(line, arms, objects, counts.per_minute)
    return Review(arms, warnings, advice_on_homes(line))


def _about_arm(line: Line, able: Capability) -> Iterator[str]:
    arm, belt = able.arm, line.belt
    start, end = arm.zone
    if able.zone_needed > end - start:
        yield (
            f"The zone of {arm.name} is too short for a pick: it is {end - start:.2f} m long, and "
            f"the belt moves {able.zone_needed:.2f} m while the tool is down. Lengthen it."
        )
    if belt.detect_at > able.sight_needed:
        yield (
            f"The camera is too close for {arm.name}: at {belt.speed:g} m/s and "
            f"{line.command_latency:g} s of command latency, objects first seen at "
            f"x = {belt.detect_at:g} m can be inside its zone, or past it, before it gets to them. "
            f"Move detect_at upstream to {math.floor(able.sight_needed * 100) / 100:g} m."
        )
    x, y = arm.home
    if max(start - x, x - end, -y, y - belt.width) > _FARTHEST_HOME:
        yield f"The home of {arm.name}, ({x:g}, {y:g}), is far from its zone. Is it in metres?"


def _about_line(line: Line) -> Iterator[str]:
    if overlaps := [f"{a.name} and {b.name}" for a, b in line.overlapping_arms]:
        yield (
            f"Zones overlap ({_some(overlaps)}), and nothing checks for collisions. "
            "Give real arms zones of their own."
        )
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
    def share(items: Sequence[ForeignObject]) -> str:
        return f"{len(items):,} of {len(objects):,} objects (id {_some([o.id for o in items])})"

    missed = list(itertools.compress(objects, ~within_reach(line, objects)))
    unreached = [item for item in missed if any(line.capacities(item))]
    untaken = [item for item in missed if not any(line.capacities(item))]
    if heavy := [item for item in untaken if item.kind is Kind.GANGUE]:
        yield (
            f"No arm can take {share(heavy)}: they weigh up to "
            f"{max(item.mass for item in heavy):g} kg, and the greatest payload is "
            f"{max(arm.payload for arm in line.arms):g} kg."
        )
    if sundries := [item for item in untaken if item.kind is not Kind.GANGUE]:
        yield f"No arm can take {share(sundries)}: they need a sundry arm."
    if unreached:
        yield (
            f"No arm can reach {share(unreached)} inside its zone, even when idle. "
            "Lengthen a zone, move the camera upstream, or slow the belt."
        )
    if early := [item for item in objects if item.travel + line.belt.detect_at < start]:
        yield (
            f"At time 0, {share(early)} are already past the camera, so the arms get less notice "
            "of them. Start the flow's times later."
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


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:_EXAMPLES]) + (", ..." if len(names) > _EXAMPLES else "")
