"""Finds better homes or bins for a line, and confirms them on flow that was not searched on."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from cfosr_allocator import InputError, Line, make_policy
from cfosr_records.flows import Flow
from cfosr_records.results.metrics import Metrics
from cfosr_records.results.result import Fate
from cfosr_sim.studies.chutes.bins import stand_ins, with_bins
from cfosr_sim.studies.chutes.halves import Halves
from cfosr_sim.studies.chutes.homes import best_homes
from cfosr_sim.studies.chutes.variants import Variants, with_arms
from cfosr_sim.studies.chutes.zones import Shortening, shortening
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.size.sizing import assured_mean
from cfosr_sim.studies.trials import run_uncontrolled
from cfosr_sim.studies.worth import worth_of

LEAST_GAIN = 0.005
"""A chute is not worth moving for a smaller share of the score."""


class Trial(NamedTuple):
    """A line on the held-out flow: its figures, and what each block adds to its score."""

    metrics: Metrics
    blocks: Sequence[float]


class Advice(NamedTuple):
    """What the study found.

    Attributes:
        given: The line as it is.
        advised: The line with the homes and bins to use: the given ones, unless others did better.
        policy: What both ran.
        halves: The flows that they ran on.
        searched: The scores of the given and the advised line on the half that was searched on.
        before: The given line on the held-out half.
        after: The advised line on the held-out half.
        shortening: What the advised line's zones can spare.
        tried: How many sets of places were simulated.

    """

    given: Line
    advised: Line
    policy: str
    halves: Halves
    searched: tuple[float, float]
    before: Trial
    after: Trial
    shortening: Shortening
    tried: int

    @property
    def gain(self) -> float:
        """The share by which the score rises on the held-out half."""
        return self.after.metrics.score / self.before.metrics.score - 1

    @property
    def assured_gain(self) -> float | None:
        """The gain that is exceeded with 95% confidence, or None if there is only one block."""
        pairs = zip(self.before.blocks, self.after.blocks, strict=True)
        gains = [after - before for before, after in pairs]
        return assured_mean(gains) / fmean(self.before.blocks) if len(gains) > 1 else None


def advise(line: Line, halves: Halves, policy: str, runner: Runner | None = None) -> Advice:
    """Search the homes or the bins, confirm them, and then try shorter zones.

    Raises InputError if the line picks nothing of the flow.
    """
    runner = runner or Runner()
    make_policy(policy, line)
    build, arms = (with_bins, stand_ins(line)) if line.chutes else (with_arms, line.arms)
    search = Variants(line, halves.search, policy, runner, f"Trying {movable(line)}", build)
    found = build(line, best_homes(search, line.belt, arms)) or line
    jobs = [(each, halves.held_out, policy, halves.held_out_blocks) for each in (line, found)]
    before, after = runner.map(_trial, jobs, "Confirming")
    if not before.metrics.score:
        raise InputError("the line picks nothing of this flow; `cfosr check` says why")
    if after.metrics.score < (1 + LEAST_GAIN) * before.metrics.score and not homes_over_belt(line):
        found, after = line, before
    was, becomes = search.score_lines([line, found])
    cuts = shortening(Variants(found, halves.both, policy, runner, "Trying zones"), found.arms)
    tried = len(search.scores)
    return Advice(line, found, policy, halves, (was, becomes), before, after, cuts, tried)


def homes_over_belt(line: Line) -> list[str]:
    """Return the names of the arms that would drop their objects back onto the belt."""
    releasing_at_home = () if line.chutes else line.arms
    return [arm.name for arm in releasing_at_home if 0 < arm.home[1] < line.belt.width]


def movable(line: Line) -> str:
    """Name what the study moves on a line."""
    return "bins" if line.chutes else "homes"


def _trial(job: tuple[Line, Flow, str, Sequence[Sequence[str]]]) -> Trial:
    line, flow, policy, blocks = job
    result = run_uncontrolled(line, flow, policy)
    worth = zip(result.objects, worth_of(line, result.objects).tolist(), strict=True)
    picked = {item.id: value for item, value in worth if result.fates[item.id] is Fate.PICKED}
    return Trial(result.metrics, [math.fsum(picked.get(i, 0.0) for i in ids) for ids in blocks])
