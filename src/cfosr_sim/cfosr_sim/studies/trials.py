"""How a study runs a line, and trials of policies on one line and flow."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from cfosr_allocator import Line
from cfosr_allocator.support.wording import sentence
from cfosr_records.flows import Flow
from cfosr_records.results.caveats import clearance_warnings, line_caveats
from cfosr_records.results.metrics import Metrics
from cfosr_records.results.result import Result
from cfosr_sim.simulation.run import evaluate
from cfosr_sim.studies.runner import Runner


class Case(NamedTuple):
    """What a search runs on. The seed is that of the equalisation draw."""

    line: Line
    flow: Flow
    seed: int


class Trials:
    """Simulates a policy the first time that it is asked for.

    Attributes:
        known: The figures of every policy simulated so far, by name.

    """

    def __init__(self, case: Case, runner: Runner | None = None) -> None:
        self.case = case
        self.known: dict[str, Metrics] = {}
        self._runner = runner or Runner()

    def metrics(self, policies: Iterable[str]) -> list[Metrics]:
        """Return the figures of these policies, named as ``--policy`` takes them."""
        policies = list(policies)
        if new := [policy for policy in dict.fromkeys(policies) if policy not in self.known]:
            line, flow, seed = self.case
            jobs = [(line, flow, policy, seed) for policy in new]
            answers = self._runner.map(simulate, jobs, "Policies")
            self.known.update(zip(new, answers, strict=True))
        return [self.known[policy] for policy in policies]


def run_uncontrolled(line: Line, flow: Flow, policy: str, seed: int = 0) -> Result:
    """Run a line without its belt control. Slowing the belt would hide what the arms cannot do."""
    return evaluate(replace(line, belt_control=None), flow, policy, seed)


def simulate(job: tuple[Line, Flow, str, int]) -> Metrics:
    """Return the figures of a line on a flow, under a policy and a seed."""
    return run_uncontrolled(*job).metrics


def study_caveats(line: Line, flow: Flow) -> list[str]:
    """Return the reasons for which a real line would not do as it does in a study."""
    caveats = line_caveats(line) + [sentence(text) for text in clearance_warnings(line, flow)]
    if line.belt_control:
        caveats.append(
            "These runs leave out belt_control, so the belt is never slowed. With it, `cfosr "
            "evaluate` can show a higher score at a lower throughput."
        )
    return caveats
