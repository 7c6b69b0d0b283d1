"""The question that a sizing answers, and the answer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import NamedTuple

from scipy.special import stdtrit

from cfosr_allocator import Line
from cfosr_allocator.policies import DEFAULT_POLICY
from cfosr_records.results.metrics import Metrics
from cfosr_sim.studies.size.catalogue import Catalogue, Layout
from cfosr_sim.studies.size.loads import Load


@dataclass(frozen=True)
class Need:
    """What the plant asks for.

    Attributes:
        base: The line that gives everything but the arms and the belt's speed.
        target: The mean score to reach on every load.
        effort: How many layouts to simulate in search of the front. Half as many more may follow
            near the target.

    """

    base: Line
    catalogue: Catalogue
    loads: Sequence[Load]
    target: float
    max_arms: int = 6
    policy: str = DEFAULT_POLICY
    effort: int = 40


class Spread(NamedTuple):
    """A layout's figures on one load, for each of two or more seeds."""

    load: str
    runs: Sequence[Metrics]

    @property
    def score(self) -> float:
        """The mean score."""
        return fmean(run.score for run in self.runs)

    @property
    def sd(self) -> float:
        """The standard deviation of the score from one sample to the next."""
        return stdev(run.score for run in self.runs)

    @property
    def assured(self) -> float:
        """The score that the true mean exceeds with 95% confidence."""
        return max(assured_mean([run.score for run in self.runs]), 0.0)

    @property
    def sundry_share(self) -> float | None:
        """The share of the sundries caught over all seeds, if there were any."""
        sundries = sum(run.sundries for run in self.runs)
        caught = sum(run.sundries * run.sundry_share for run in self.runs)
        return caught / sundries if sundries else None


class Finalist(NamedTuple):
    """A layout that ran on every sample of every load, and perhaps on each whole flow file."""

    layout: Layout
    spreads: Sequence[Spread]
    whole_scores: Sequence[float] = ()

    @property
    def hardest(self) -> Spread:
        """The figures on the load with the lowest mean score."""
        return min(self.spreads, key=lambda spread: spread.score)

    @property
    def assured(self) -> float:
        """The score to hold against a target: the lowest assured one, or that of a whole file."""
        return min([*(spread.assured for spread in self.spreads), *self.whole_scores])


class Sizing(NamedTuple):
    """What the search found.

    Attributes:
        layouts: How many layouts there are.
        screened: The score of each that was simulated, as estimated from one sample.
        finalists: Those that ran on all samples, cheapest first.

    """

    need: Need
    layouts: int
    screened: dict[Layout, float]
    finalists: Sequence[Finalist]

    @property
    def front(self) -> list[Finalist]:
        """The finalists that score more than all that cost no more."""
        points = [(one.layout.cost, one.hardest.score) for one in self.finalists]
        return [self.finalists[index] for index in front_of(points)]

    @property
    def met(self) -> bool:
        """Whether the chosen layout meets the target."""
        return self.chosen.assured >= self.need.target

    @property
    def chosen(self) -> Finalist:
        """The cheapest finalist that meets the target, or else the one that comes nearest."""
        target = self.need.target
        return min(
            self.finalists,
            key=lambda one: (max(target - one.assured, 0), one.layout.cost, -one.assured),
        )


def assured_mean(values: Sequence[float]) -> float:
    """Return what the true mean exceeds with 95% confidence (Student's t, one-sided)."""
    count = len(values)
    return fmean(values) - float(stdtrit(count - 1, 0.95)) * stdev(values) / math.sqrt(count)


def front_of(points: Iterable[tuple[float, float]]) -> list[int]:
    """Return, cheapest first, the indices of the (cost, score) points that no other one beats."""
    front, best = [], -math.inf
    for index, (_, score) in sorted(enumerate(points), key=lambda pair: (pair[1][0], -pair[1][1])):
        if score > best:
            front.append(index)
            best = score
    return front
