"""Runs a line with other homes, bins or zones, each variant once."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from cfosr_allocator import Arm, Line
from cfosr_allocator.model.chutes import Chute
from cfosr_allocator.support.settings import SettingError
from cfosr_records.flows import Flow
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.trials import simulate

Arms = tuple[Arm, ...]
Builder = Callable[[Line, Arms], Line | None]
"""Returns the variant of a line that some arms stand for, or None if it cannot be built."""


def with_arms(line: Line, arms: Arms) -> Line | None:
    """Return a line with other arms, or None if their carriages would touch."""
    try:
        return replace(line, arms=arms)
    except SettingError:
        return None


class Variants:
    """Scores sets of arms on one line, flow and policy.

    Attributes:
        scores: The score of each variant that has been simulated, by its arms and its chutes.

    """

    def __init__(
        self,
        line: Line,
        flow: Flow,
        policy: str,
        runner: Runner,
        label: str,
        build: Builder = with_arms,
    ) -> None:
        self.scores: dict[tuple[Arms, tuple[Chute, ...]], float] = {}
        self._line = line
        self._flow = flow
        self._policy = policy
        self._runner = runner
        self._label = label
        self._build = build

    def score(self, variants: Iterable[Arms]) -> list[float]:
        """Return the score of each variant, or 0 for one that cannot be built."""
        return self.score_lines([self._build(self._line, arms) for arms in variants])

    def score_lines(self, lines: Iterable[Line | None]) -> list[float]:
        """Do the same for variants that are built already. The new ones run side by side."""
        lines = list(lines)
        by_key = {(line.arms, line.chutes): line for line in lines if line}
        new = [key for key in by_key if key not in self.scores]
        jobs = [(by_key[key], self._flow, self._policy, 0) for key in new]
        runs = self._runner.map(simulate, jobs, self._label)
        self.scores.update(zip(new, (run.score for run in runs), strict=True))
        return [self.scores[line.arms, line.chutes] if line else 0.0 for line in lines]


def with_arm(arms: Arms, number: int, arm: Arm) -> Arms:
    """Return the arms with one of them replaced."""
    return (*arms[:number], arm, *arms[number + 1 :])
