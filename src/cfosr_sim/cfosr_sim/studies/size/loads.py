"""The flows that a layout must cope with."""

import bisect
import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cfosr_allocator import InputError, Line
from cfosr_allocator.support.wording import counted
from cfosr_records.flows import Flow, flow_of, things_of
from cfosr_sim.generate import LEAD_IN, FlowSpec, generate_flow
from cfosr_sim.studies.size.seams import Moved, seamless

_LEAST_OBJECTS, _LEAST_SECONDS = 10, 10.0  # Less shows no rate of arrival
_BLOCK = 20.0  # [s] Much longer than an object stays in a zone, so a block keeps its bursts


class Load(NamedTuple):
    """One kind of flow: a sample of it for each seed, and the file they were drawn from, if any."""

    name: str
    samples: Sequence[Flow]
    whole: Flow | None = None

    @property
    def objects(self) -> int:
        """How many objects the samples hold together."""
        return sum(len(sample.objects) for sample in self.samples)


def synthetic_load(spec: FlowSpec, seeds: Sequence[int]) -> Load:
    """Return a synthetic flow for each seed."""
    return Load(f"{spec.max_flow:g} kg/s", [generate_flow(spec, seed) for seed in seeds])


def recorded_load(name: str, flow: Flow, line: Line, duration: float, seeds: Sequence[int]) -> Load:
    """Return samples of a flow, or raise InputError. Its times are kept, but not its belt.

    If the line is solid, bodies lie apart on its belt where the samples' blocks meet.
    """
    running = running_flow(name, flow, line)
    things = things_of(flow)
    if flow.belt:  # A bag's times are on the Unix clock, and its travel would start in 1970
        things = [replace(o, time=round(o.time - things[0].time + LEAD_IN, 6)) for o in things]
    samples = [_resampled(running, line, duration, seed) for seed in seeds]
    return Load(name, samples, replace(flow_of(things), doubts=flow.doubts))


def running_flow(name: str, flow: Flow, line: Line) -> Flow:
    """Return a flow in order, with its first object at time 0, or raise InputError if it is short.

    Each gap is shortened to a block at most. A pause costs no score, and would leave blocks empty.
    Coal moves with the nearest object, and is left out if that is over half a block away.
    """
    objects = sorted(flow.objects, key=lambda item: item.time)
    span = objects[-1].time - objects[0].time if objects else 0.0
    if len(objects) < _LEAST_OBJECTS or span < _LEAST_SECONDS:
        raise InputError(
            f"{name}: is too short to size for, with {counted(len(objects), 'object')} in "
            f"{span:,.1f} s; give at least {_LEAST_OBJECTS} objects over {_LEAST_SECONDS:g} s"
        )
    gaps = (min(b.time - a.time, _BLOCK) for a, b in itertools.pairwise(objects))
    times = itertools.accumulate(gaps, initial=0.0)
    moved = [Moved.of(item, time) for item, time in zip(objects, times, strict=True)]
    midpoints = [(a.time + b.time) / 2 for a, b in itertools.pairwise(objects)]
    coal = []
    for lump in sorted(flow.coal, key=lambda lump: lump.time):
        nearest = bisect.bisect(midpoints, lump.time)
        if abs(lag := lump.time - objects[nearest].time) <= _BLOCK / 2:
            coal.append(Moved.of(lump, moved[nearest].thing.time + lag))
    return seamless(line, moved + coal)


def _resampled(flow: Flow, line: Line, duration: float, seed: int) -> Flow:
    """Join blocks of a flow, each from a random place in its own stretch (a block bootstrap)."""
    draw = random.Random(f"blocks {seed}")
    objects = flow.objects
    first, count = objects[0].time, len(objects)
    # The flow is taken as a loop, closed by one mean gap, so every object is as likely to be drawn.
    loop = (objects[-1].time - first) * count / (count - 1)
    margin = loop / count / 2
    things = [one for one in things_of(flow) if -margin <= one.time - first < loop - margin]
    block = min(_BLOCK, loop, duration)
    blocks = math.ceil(duration / block)
    drawn: list[Moved] = []
    for index in range(blocks):
        start = first + loop * (index + draw.random()) / blocks
        for item in things:
            if (offset := (item.time - start) % loop) < block:
                time = round(LEAD_IN + index * block + offset, 6)
                drawn.append(Moved.of(replace(item, id=str(len(drawn) + 1)), time))
    return seamless(line, drawn)
