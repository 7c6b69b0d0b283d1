"""GACRS, its rival GAW, and the exhaustive search that shows how good GACRS is."""

import itertools
import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from cfosr_allocator import InputError
from cfosr_allocator.policies.rules import RULES
from cfosr_records.results.metrics import Metrics
from cfosr_sim.studies.trials import Trials
from cfosr_sim.studies.tune.genetic import Genetics, Mix, evolve, fittest

MAX_EXHAUSTIVE_ARMS = 8

_GAW_STEPS = 20


class Search(NamedTuple):
    """What a search found.

    Attributes:
        policy: The winner, as ``--policy`` takes it.
        tried: The figures of each policy that the search asked for, in order.
        best: The highest fitness so far, after each generation or trial.
        current: The mean fitness of each generation, or the fitness of each trial.

    """

    policy: str
    tried: Mapping[str, Metrics]
    best: Sequence[float]
    current: Sequence[float]

    @property
    def metrics(self) -> Metrics:
        """The winner's figures."""
        return self.tried[self.policy]


class Reliability(NamedTuple):
    """How GACRS fared from many seeds: its hits of the optimum, its worst miss, and its cost."""

    runs: int
    hits: int
    worst_gap: float
    mean_simulations: float


def gacrs(trials: Trials, genetics: Genetics, seed: int) -> Search:
    """Search the rule mixes with the genetic algorithm."""
    tried: dict[str, Metrics] = {}

    def fitness_of(mixes: list[Mix]) -> list[float]:
        names = [",".join(mix) for mix in mixes]
        tried.update(zip(names, trials.metrics(names), strict=True))
        return [tried[name].fitness for name in names]

    generations = evolve(fitness_of, len(trials.case.line.arms), genetics, seed)
    leaders, means = [], []
    for population in generations:
        leaders.append(fittest(population))
        means.append(fmean(individual.fitness for individual in population))
    return Search(",".join(leaders[-1].mix), tried, [leader.fitness for leader in leaders], means)


def gaw(trials: Trials) -> Search:
    """Give all arms one weighted rule, and sweep its k1 from 0 (BF) to 1 (SPT)."""
    return _sweep(trials, [f"weighted:{step / _GAW_STEPS:g}" for step in range(_GAW_STEPS + 1)])


def exhaustive(trials: Trials) -> Search:
    """Try every rule mix."""
    arms = len(trials.case.line.arms)
    if arms > MAX_EXHAUSTIVE_ARMS:
        raise InputError(
            f"{arms} arms have {len(RULES) ** arms:,} rule mixes, and an exhaustive search takes "
            f"at most {MAX_EXHAUSTIVE_ARMS} arms; use --method gacrs"
        )
    return _sweep(trials, [",".join(mix) for mix in itertools.product(RULES, repeat=arms)])


def reliability(trials: Trials, genetics: Genetics, runs: int) -> Reliability:
    """Run GACRS from the seeds 0 to ``runs`` - 1, on figures that are simulated only once."""
    optimum = exhaustive(trials).metrics.fitness
    searches = (gacrs(trials, genetics, seed) for seed in range(runs))
    outcomes = [(search.metrics.fitness, len(search.tried)) for search in searches]
    found, simulations = zip(*outcomes, strict=True)
    hits = sum(math.isclose(fitness, optimum) for fitness in found)
    return Reliability(runs, hits, optimum - min(found), fmean(simulations))


def _sweep(trials: Trials, policies: list[str]) -> Search:
    tried = dict(zip(policies, trials.metrics(policies), strict=True))
    fitness = [metrics.fitness for metrics in tried.values()]
    winner = policies[fitness.index(max(fitness))]
    return Search(winner, tried, list(itertools.accumulate(fitness, max)), fitness)
