"""Finds each arm's most gainful chain of picks, ignoring what the other arms take."""

from collections.abc import Sequence

import numpy as np

from cfosr_allocator.model.environment_state import Flags, Floats, Indices
from cfosr_sim.studies.bound.picks import Picks


class Network:
    """A node for each lane at each moment, and an edge for each pick.

    A lane is an arm on one side of the belt. An arm may begin in any of its lanes.

    The gain still to be had from a node is found backwards in time. No pick that departs in a span
    of moments ends in that span, so a whole span, for all arms, takes a few array operations.
    An object with a pick that ends in the cell where it began has no edges, and is taken for free.
    That could hide a way to the other side, so each arm then has only one lane.
    """

    def __init__(self, arms: Sequence[Sequence[Picks]], objects: int) -> None:
        ways = [(arm, way) for arm, own in enumerate(arms) for way in own]
        if any((way.free <= way.depart).any() for _, way in ways):
            ways = [(arm, way._replace(sides=(0, 0))) for arm, way in ways]
        lanes = sorted({(arm, side) for arm, way in ways for side in way.sides})
        self._lanes_of = [
            [lane for lane, (owner, _) in enumerate(lanes) if owner == arm]
            for arm in range(len(arms))
        ]
        task, depart, free = map(np.concatenate, zip(*(way[:3] for _, way in ways), strict=True))
        ends = [[lanes.index((arm, side)) for side in way.sides] for arm, way in ways]
        counts = [len(way.task) for _, way in ways]
        from_lane, to_lane = np.repeat(np.array(ends, dtype=np.uint8), counts, axis=0).T
        self._instant = np.zeros(objects, dtype=bool)
        self._instant[task[free <= depart]] = True
        kept = ~self._instant[task]

        cells, moment = np.unique(depart[kept], return_inverse=True)
        free_moment = np.searchsorted(cells, free[kept])
        self._width = width = len(lanes)
        self._nodes = nodes = len(cells) * width
        # Each node first gets an edge that gains nothing and ends the chain, so that none is bare.
        source = np.concatenate([np.arange(nodes), moment * width + from_lane[kept]])
        order = np.argsort(source, kind="stable")
        self._task = np.concatenate([np.full(nodes, objects), task[kept]])[order]
        target = free_moment * width + to_lane[kept]
        self._target = np.concatenate([np.full(nodes, nodes), target])[order]
        self._edges_from = np.concatenate([[0], np.bincount(source).cumsum()])
        self._spans = self._cut_into_spans()

    def _cut_into_spans(self) -> list[tuple[slice, slice, Indices]]:
        """Return, last first, each span's nodes, its edges, and where each node's edges start."""
        width, starts = self._width, self._edges_from
        nearest = np.minimum.reduceat(self._target, starts[:-1:width]) // width
        nearest = np.minimum.accumulate(nearest[::-1])[::-1] * width
        spans, node = [], 0
        while node < self._nodes:
            end = int(nearest[node // width])
            edges = slice(int(starts[node]), int(starts[end]))
            spans.append((slice(node, end), edges, starts[node:end] - edges.start))
            node = end
        return spans[::-1]

    def best_chains(self, gain: Floats) -> tuple[float, Indices]:
        """Return what the best chains gain together, and how often they take each object."""
        width = self._width
        through = np.append(gain, 0.0)[self._task]
        leaving_now, to_go = np.empty(self._nodes), np.zeros(self._nodes + width)
        for nodes, edges, starts in self._spans:
            span = through[edges]
            span += to_go[self._target[edges]]
            to_go[nodes] = np.maximum.reduceat(span, starts, out=leaving_now[nodes])
            backwards = to_go[nodes.start : nodes.stop + width].reshape(-1, width)[::-1]
            np.maximum.accumulate(backwards, out=backwards)
        origins = [max(lanes, key=to_go.item) for lanes in self._lanes_of]
        taken = self._follow(origins, through, leaving_now == to_go[: self._nodes])
        timeless = self._instant & (gain > 0)
        counts = np.bincount(taken, minlength=len(gain) + 1)[:-1] + timeless
        return float(to_go[origins].sum() + gain[timeless].sum()), counts

    def _follow(self, origins: Sequence[int], through: Floats, worth_leaving: Flags) -> Indices:
        """Return the objects along the best chains."""
        nodes, starts = self._nodes, self._edges_from
        stops = np.where(worth_leaving, np.arange(nodes), nodes).reshape(-1, self._width)
        next_stop = np.minimum.accumulate(stops[::-1])[::-1].ravel()
        edges = []
        for origin in origins:
            node = origin
            while node < nodes:
                node = next_stop.item(node)
                first = starts.item(node)
                edges.append(first + int(through[first : starts.item(node + 1)].argmax()))
                node = self._target.item(edges[-1])
        return self._task[edges]
