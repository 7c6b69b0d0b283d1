"""Finds the mix of FIFO, BF and SPT with the best score: the baseline that a planner must beat."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple

from cfosr_allocator import ForeignObject, Line
from cfosr_allocator.model.objects import TaskClass
from cfosr_allocator.model.rails import Rail
from cfosr_allocator.policies.rules import RULES
from cfosr_records.flows import Flow
from cfosr_records.results.metrics import Metrics
from cfosr_records.results.result import Fate
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.trials import Case, Trials, run_uncontrolled
from cfosr_sim.studies.worth import worth_of

# The most mixes times objects for which every mix is tried; either takes some tens of seconds.
_ARM_BY_ARM_EFFORT = 750_000
_WHOLE_LINE_EFFORT = 150_000
_SOLID_EFFORT = 15  # An object among its neighbours takes as long to simulate as so many points


class BestMix(NamedTuple):
    """A mix as ``--policy`` takes it, its figures, and whether it is proven to be the best."""

    policy: str
    metrics: Metrics
    exhaustive: bool


def best_rule_mix(line: Line, flow: Flow, seed: int = 0, runner: Runner | None = None) -> BestMix:
    """Return the mix with the best score, under the line's own priorities.

    Where there are too many mixes to try, return one that no change of a single rule improves.
    """
    runner = runner or Runner()
    trials = Trials(Case(line, flow, seed), runner)
    arms = len(line.arms)
    effort = len(RULES) ** arms * max(
        len(flow.objects) * (_SOLID_EFFORT if line.is_solid else 1), 100
    )
    exhaustive = True
    if effort <= _ARM_BY_ARM_EFFORT and _independent(line, flow):
        policy = _arm_by_arm(line, flow, runner)
    elif effort <= _WHOLE_LINE_EFFORT or arms <= 2:
        policy = _best(trials, [",".join(mix) for mix in itertools.product(RULES, repeat=arms)])
    else:
        policy, exhaustive = _climb(trials), False
    return BestMix(policy, trials.metrics([policy])[0], exhaustive)


def _best(trials: Trials, policies: Sequence[str]) -> str:
    trials.metrics(policies)
    return max(policies, key=lambda policy: trials.known[policy].score)


def _climb(trials: Trials) -> str:
    """From the best single rule, change one arm's rule at a time for as long as that helps."""
    arms = len(trials.case.line.arms)
    policy, before = _best(trials, [",".join([rule] * arms) for rule in RULES]), ""
    while policy != before:
        before = policy
        for arm in range(arms):
            mix = policy.split(",")
            changed = [",".join([*mix[:arm], rule, *mix[arm + 1 :]]) for rule in RULES]
            policy = _best(trials, [policy, *changed])
    return policy


def _independent(line: Line, flow: Flow) -> bool:
    """Say whether each arm simply works on what the arms upstream leave.

    Jaws also depend on the objects that their arm cannot take, which are in their way.
    """
    zones = sorted(arm.zone for arm in line.arms)
    in_series = all(first[1] < second[0] for first, second in itertools.pairwise(zones))
    return in_series and not line.is_solid and flow.belt_on(line).is_constant


@dataclass(frozen=True)
class _Station(Line):
    """One arm of a line. Its rail, and which gangue is small, still depend on the whole line."""

    whole: Line = field(kw_only=True)

    @functools.cached_property
    def rails(self) -> Mapping[str, Rail]:
        return self.whole.rails

    def task_class(self, item: ForeignObject, small_up_to: float | None = None) -> TaskClass:  # noqa: ARG002
        return self.whole.task_class(item)


def _arm_by_arm(line: Line, flow: Flow, runner: Runner) -> str:
    """Try every mix, going downstream, so that mixes share the work on their upstream arms."""
    order = sorted(range(len(line.arms)), key=lambda arm: line.arms[arm].zone)
    objects = flow.placed_on(line)
    settings = {setting.name: getattr(line, setting.name) for setting in fields(Line)}
    leftovers: dict[frozenset[str], tuple[str, ...]] = {frozenset(o.id for o in objects): ()}
    for index in order:
        arm = line.arms[index]
        station = _Station(**{**settings, "arms": (arm,)}, whole=line)
        liftable = {item.id for item in objects if arm.can_take(item)}
        # Many mixes leave an arm the same objects to choose from.
        distinct = list(dict.fromkeys(left & liftable for left in leftovers))
        jobs = [(station, _only(flow, offered)) for offered in distinct]
        answers = runner.map(_picked_by_rule, jobs, f"Rule mixes, up to {arm.name}")
        picked = dict(zip(distinct, answers, strict=True))
        leftovers = {
            left - taken: (*mix, rule)
            for left, mix in leftovers.items()
            for rule, taken in zip(RULES, picked[left & liftable], strict=True)
        }

    worth = list(zip(objects, worth_of(line, objects).tolist(), strict=True))
    least = min(leftovers, key=lambda left: sum(value for o, value in worth if o.id in left))
    return ",".join(rule for _, rule in sorted(zip(order, leftovers[least], strict=True)))


def _only(flow: Flow, ids: frozenset[str]) -> Flow:
    return replace(flow, objects=tuple(item for item in flow.objects if item.id in ids))


def _picked_by_rule(job: tuple[Line, Flow]) -> list[frozenset[str]]:
    fates = (run_uncontrolled(*job, rule).fates for rule in RULES)
    return [frozenset(key for key, fate in own.items() if fate is Fate.PICKED) for own in fates]
