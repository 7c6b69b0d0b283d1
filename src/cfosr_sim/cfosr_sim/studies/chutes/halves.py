"""Splits a flow in two: one half to search on, and one to confirm the result on."""

import bisect
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from cfosr_allocator import Line
from cfosr_records.flows import Flow, FlowObject, Thing, things_of
from cfosr_sim.generate import LEAD_IN
from cfosr_sim.studies.size.loads import running_flow
from cfosr_sim.studies.size.seams import Moved, seamless

_BLOCK = 10.0  # [s] Longer than an object stays in a zone, so a block keeps its bursts
_LEAST_BLOCKS = 4


class Halves(NamedTuple):
    """Blocks of a flow, dealt in turn to two halves that have no object in common.

    Attributes:
        search: The first, third, fifth, ... block, one after the other.
        held_out: The other blocks, likewise.
        both: All of them in their order, which for a short flow is the whole flow.
        held_out_blocks: The objects' ids in each block of ``held_out``.

    """

    search: Flow
    held_out: Flow
    both: Flow
    held_out_blocks: Sequence[Sequence[str]]


class _Block(NamedTuple):
    start: float
    things: Sequence[Thing]


def halves_of(name: str, flow: Flow, line: Line, duration: float) -> Halves:
    """Return halves of at most about ``duration`` seconds each, from all over a flow.

    Raises InputError, under ``name``, if the flow is too short.
    """
    running = running_flow(name, flow, line)
    span = running.objects[-1].time + 1e-6
    things = things_of(running)
    times = [thing.time for thing in things]
    length = span / max(round(span / _BLOCK), _LEAST_BLOCKS)
    cuts = [bisect.bisect_left(times, n * length) for n in range(round(span / length) + 1)]
    blocks = [
        _Block(number * length, things[first:last])
        for number, (first, last) in enumerate(itertools.pairwise(cuts))
        if _object_ids(things[first:last])
    ]
    count = min(max(2 * math.ceil(duration / length), _LEAST_BLOCKS), len(blocks))
    blocks = [blocks[number * len(blocks) // count] for number in range(count)]
    flows = (_joined(line, some, length) for some in (blocks[::2], blocks[1::2], blocks))
    search, held_out, both = flows
    kept = {item.id for item in held_out.objects}
    ids = [[name for name in _object_ids(block.things) if name in kept] for block in blocks[1::2]]
    return Halves(search, held_out, both, ids)


def _object_ids(block: Sequence[Thing]) -> list[str]:
    return [thing.id for thing in block if isinstance(thing, FlowObject)]


def _joined(line: Line, blocks: Sequence[_Block], length: float) -> Flow:
    moved = [
        Moved.of(item, round(LEAD_IN + number * length + (item.time - start), 6))
        for number, (start, things) in enumerate(blocks)
        for item in things
    ]
    return seamless(line, moved)
