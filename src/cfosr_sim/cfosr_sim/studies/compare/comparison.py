"""Runs the planner, the baselines and the bound."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cfosr_allocator import Body, InputError, Line, make_policy
from cfosr_allocator.model.line import Priorities
from cfosr_allocator.policies import DEFAULT_POLICY
from cfosr_allocator.policies.rules import RULES
from cfosr_records.flows import Flow
from cfosr_records.results.metrics import Metrics
from cfosr_sim.best_picks import best_picks
from cfosr_sim.simulation.ground_truth import GroundTruth
from cfosr_sim.studies.bound import upper_bound
from cfosr_sim.studies.rule_mix import best_rule_mix
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.trials import Case, Trials
from cfosr_sim.studies.worth import worth_of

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
    """The entries, best first, and the score that none could exceed.

    ``boxed_in`` is the score of the objects that an arm could take, if the coal left it room.
    """

    case: Case
    entries: Sequence[Entry]
    bound: float
    boxed_in: float = 0.0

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
    return Comparison(case, entries, upper_bound(line, flow, runner), _boxed_in(line, flow))


def _boxed_in(line: Line, flow: Flow) -> float:
    if not (line.is_solid and flow.coal):
        return 0.0
    objects = flow.placed_on(line)

    def pickable(coal: Sequence[Body]) -> set[int]:
        return {task for arm in line.arms for task in best_picks(line, arm, objects, coal).tasks}

    return float(worth_of(line, objects)[sorted(pickable([]) - pickable(flow.coal_on(line)))].sum())


def _check(line: Line, flow: Flow, policies: Sequence[str]) -> None:
    """Raise InputError now, for what would otherwise fail after some of the work."""
    if not GroundTruth(line, flow.placed_on(line)).objects:
        raise InputError("the flow has no objects, so there is nothing to compare")
    for policy in policies:
        make_policy(policy, line)
