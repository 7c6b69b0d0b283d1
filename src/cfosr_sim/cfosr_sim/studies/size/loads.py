"""The flows that a layout must cope with."""

import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cfosr_sim.flow import Flow, FlowObject
from cfosr_sim.generate import LEAD_IN, FlowSpec, generate_flow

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
    """Return samples of a flow that has objects. Its times are kept, but not its belt's speed."""
    objects = sorted(flow.objects, key=lambda item: item.time)
    if flow.belt:  # A bag's times are on the Unix clock, and its travel would start in 1970
        objects = [replace(o, time=round(o.time - objects[0].time + LEAD_IN, 6)) for o in objects]
    running = _without_pauses(objects)
    samples = [_resampled(running, duration, seed) for seed in seeds]
    return Load(name, samples, Flow(tuple(objects)))


def _without_pauses(objects: Sequence[FlowObject]) -> list[FlowObject]:
    """Shorten each gap to a block at most. A pause costs no score, and would leave blocks empty."""
    gaps = (min(b.time - a.time, _BLOCK) for a, b in itertools.pairwise(objects))
    times = itertools.accumulate(gaps, initial=0.0)
    return [replace(item, time=time) for item, time in zip(objects, times, strict=True)]


def _resampled(objects: Sequence[FlowObject], duration: float, seed: int) -> Flow:
    """Join blocks of a flow, each from a random place in its own stretch (a block bootstrap)."""
    draw = random.Random(f"blocks {seed}")
    first, count = objects[0].time, len(objects)
    # The flow is taken as a loop, closed by one mean gap, so every object is as likely to be drawn.
    loop = max((objects[-1].time - first) * count / max(count - 1, 1), 1.0)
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
