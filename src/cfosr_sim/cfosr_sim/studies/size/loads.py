"""The flows that a layout must cope with."""

import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cfosr_allocator import InputError
from cfosr_allocator.support.wording import counted
from cfosr_records.flows import Flow, FlowObject
from cfosr_sim.generate import LEAD_IN, FlowSpec, generate_flow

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


def recorded_load(name: str, flow: Flow, duration: float, seeds: Sequence[int]) -> Load:
    """Return samples of a flow, or raise InputError. Its times are kept, but not its belt."""
    running = running_objects(name, flow)
    objects = sorted(flow.objects, key=lambda item: item.time)
    if flow.belt:  # A bag's times are on the Unix clock, and its travel would start in 1970
        objects = [replace(o, time=round(o.time - objects[0].time + LEAD_IN, 6)) for o in objects]
    samples = [_resampled(running, duration, seed) for seed in seeds]
    return Load(name, samples, Flow(tuple(objects), doubts=flow.doubts))


def running_objects(name: str, flow: Flow) -> list[FlowObject]:
    """Return a flow's objects in order from time 0, or raise InputError if they are too few.

    Each gap is shortened to a block at most. A pause costs no score, and would leave blocks empty.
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
    return [replace(item, time=time) for item, time in zip(objects, times, strict=True)]


def _resampled(objects: Sequence[FlowObject], duration: float, seed: int) -> Flow:
    """Join blocks of a flow, each from a random place in its own stretch (a block bootstrap)."""
    draw = random.Random(f"blocks {seed}")
    first, count = objects[0].time, len(objects)
    # The flow is taken as a loop, closed by one mean gap, so every object is as likely to be drawn.
    loop = (objects[-1].time - first) * count / (count - 1)
    block = min(_BLOCK, loop, duration)
    blocks = math.ceil(duration / block)
    drawn: list[FlowObject] = []
    for index in range(blocks):
        start = first + loop * (index + draw.random()) / blocks
        for item in objects:
            if (offset := (item.time - start) % loop) < block:
                time = round(LEAD_IN + index * block + offset, 6)
                drawn.append(replace(item, id=str(len(drawn) + 1), time=time))
    return Flow(tuple(drawn))
