"""What the experiments share: their plan, their interface, and runs over several task sets."""

import abc
import itertools
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, pstdev
from typing import ClassVar, Literal, NamedTuple, TypeVar

from cfosr_allocator import Line
from cfosr_records.reports import Block
from cfosr_records.results.metrics import Metrics
from cfosr_records.results.result import Result
from cfosr_sim.generate import FlowSpec, generate_flow
from cfosr_sim.simulation.run import evaluate
from cfosr_sim.studies.reproduce.claims import Claim
from cfosr_sim.studies.runner import Runner

Key = TypeVar("Key", bound=Hashable)
Row = Mapping[str, object]

PLANNER = "lookahead"
RATES = {"tir": "TIR", "tcsr": "TCSR", "rur_mean": "RURm", "rur_sd": "RURs"}
"""The paper's four rates: their names in Metrics, and its own."""


@dataclass(frozen=True)
class Plan:
    """How much to run.

    Attributes:
        seeds: One for each task set of a case.
        lookahead: Where to put the planner beside the rules: ``main`` is Experiment 1 and the
            comparisons of GACRS.

    """

    seeds: Sequence[int] = range(10)
    lookahead: Literal["none", "main", "all"] = "main"


class Experiment(abc.ABC):
    """One part of the paper. Making one runs it."""

    name: ClassVar[str]
    title: ClassVar[str]
    introduction: ClassVar[str]

    @abc.abstractmethod
    def __init__(self, plan: Plan, runner: Runner) -> None: ...

    @abc.abstractmethod
    def claims(self) -> list[Claim]:
        """Judge what the paper says of this part."""

    @abc.abstractmethod
    def tables(self) -> dict[str, list[Row]]:
        """Return the rows of each CSV file, by its stem."""

    @abc.abstractmethod
    def blocks(self) -> list[Block]:
        """Return the tables and figures for the page."""


class Run(NamedTuple):
    """A policy on one generated task set."""

    line: Line
    spec: FlowSpec
    policy: str
    seed: int

    def result(self) -> Result:
        """Simulate it."""
        return evaluate(self.line, generate_flow(self.spec, self.seed), self.policy, self.seed)


class Sample(NamedTuple):
    """The figures of one case on several task sets. Rates come out in percent."""

    runs: Sequence[Metrics]

    def values(self, name: str) -> list[float]:
        """Return one figure of each task set."""
        return [getattr(run, name) * (1 if name == "objects" else 100) for run in self.runs]

    def mean(self, name: str) -> float:
        """Return a figure's mean (eq. 41)."""
        return fmean(self.values(name))

    def spread(self, name: str) -> float:
        """Return a figure's standard deviation (eq. 42)."""
        return pstdev(self.values(name))

    def text(self, name: str) -> str:
        """Return both, for a table."""
        return plus_minus(self.values(name), 0 if name == "objects" else 1)

    def row(self) -> dict[str, object]:
        """Return the means and then the spreads, for a CSV file."""
        names = (*RATES, "score", "objects")
        means = {name: round(self.mean(name), 2) for name in names}
        return {**means, **{f"{name}_spread": round(self.spread(name), 2) for name in names}}


def plus_minus(values: Sequence[float], digits: int) -> str:
    """Spell a mean and a standard deviation."""
    return f"{fmean(values):.{digits}f} ± {pstdev(values):.{digits}f}"


def sample(cases: Mapping[Key, Sequence[Run]], runner: Runner, label: str) -> dict[Key, Sample]:
    """Simulate all runs of all cases in one batch."""
    answers = iter(runner.map(_metrics, itertools.chain(*cases.values()), label))
    return {key: Sample([next(answers) for _ in runs]) for key, runs in cases.items()}


def sample_planner(
    cases: Mapping[Key, Sequence[Run]], runner: Runner, label: str
) -> dict[Key, Sample]:
    """Do the same with the planner in place of each run's policy."""
    planned = {key: [run._replace(policy=PLANNER) for run in runs] for key, runs in cases.items()}
    return sample(planned, runner, f"{label}, {PLANNER}")


def _metrics(run: Run) -> Metrics:
    return run.result().metrics
