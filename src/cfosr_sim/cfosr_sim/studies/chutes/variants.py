"""Runs a line with other homes or zones, each variant once."""

from collections.abc import Iterable
from dataclasses import replace

from cfosr_allocator import Arm, Line
from cfosr_records.flows import Flow
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.trials import simulate

Arms = tuple[Arm, ...]


class Variants:
    """Scores sets of arms on one line, flow and policy.

    Attributes:
        scores: The score of each set that has been simulated.

    """

    def __init__(self, line: Line, flow: Flow, policy: str, runner: Runner, label: str) -> None:
        self.line = line
        self.scores: dict[Arms, float] = {}
        self._flow = flow
        self._policy = policy
        self._runner = runner
        self._label = label

    def score(self, variants: Iterable[Arms]) -> list[float]:
        """Return the score of each variant. The new ones run side by side."""
        variants = list(variants)
        new = [arms for arms in dict.fromkeys(variants) if arms not in self.scores]
        jobs = [(replace(self.line, arms=arms), self._flow, self._policy, 0) for arms in new]
        runs = self._runner.map(simulate, jobs, self._label)
        self.scores.update(zip(new, (run.score for run in runs), strict=True))
        return [self.scores[arms] for arms in variants]


def with_arm(arms: Arms, number: int, arm: Arm) -> Arms:
    """Return the arms with one of them replaced."""
    return (*arms[:number], arm, *arms[number + 1 :])
