"""Runs the planner, the baselines and the bound."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cfosr_allocator import InputError, Line, make_policy
from cfosr_allocator.model.line import Priorities
from cfosr_allocator.policies import DEFAULT_POLICY
from cfosr_allocator.policies.rules import RULES
from cfosr_records.flows import Flow
from cfosr_records.results.metrics import Metrics
from cfosr_sim.simulation.ground_truth import GroundTruth
from cfosr_sim.studies.bound import upper_bound
from cfosr_sim.studies.rule_mix import best_rule_mix
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.trials import Case, Trials

POLICIES = (DEFAULT_POLICY, "hungarian", *RULES)
PRIORITIES = {
    "paper": Priorities(),
    "large first": Priorities(gangue_arm_large=3, gangue_arm_small=2),
}
"""The paper's gangue arms prefer small gangue (eq. 19). The fair baseline's prefer large."""


class Entry(NamedTuple):
    """One row of a comparison.

    Attributes:
        policy: As ``--policy`` takes it.
        priorities: For a best mix, its key in PRIORITIES. The rest run on the line as it is.
        exhaustive: False for a best mix that was found by a search, and so may not be the best.

    """

    policy: str
    metrics: Metrics
    priorities: str = ""
    exhaustive: bool = True

    @property
    def name(self) -> str:
        """What the row is called."""
        return f"best mix ({self.priorities})" if self.priorities else self.policy


class Comparison(NamedTuple):
    """The entries, best first, and the score that none could exceed."""

    case: Case
    entries: Sequence[Entry]
    bound: float

    def share(self, entry: Entry) -> float:
        """Return an entry's share of the bound: all of it, if nothing can be picked."""
        return entry.metrics.score / self.bound if self.bound else 1.0


def compare(case: Case, more: Sequence[str] = (), runner: Runner | None = None) -> Comparison:
    """Compare the usual policies, and ``more``."""
    line, flow, seed = case
    policies = list(dict.fromkeys([*POLICIES, *more]))
    _check(line, flow, more)
    entries = list(map(Entry, policies, Trials(case, runner).metrics(policies)))
    for name, priorities in PRIORITIES.items():
        mix = best_rule_mix(replace(line, priorities=priorities), flow, seed, runner)
        entries.append(Entry(mix.policy, mix.metrics, name, mix.exhaustive))
    entries.sort(key=lambda entry: -entry.metrics.score)
    return Comparison(case, entries, upper_bound(line, flow, runner))


def _check(line: Line, flow: Flow, policies: Sequence[str]) -> None:
    """Raise InputError now, for what would otherwise fail after some of the work."""
    if not GroundTruth(line, flow.placed_on(line)).objects:
        raise InputError("the flow has no objects, so there is nothing to compare")
    for policy in policies:
        make_policy(policy, line)
