"""Searches the layouts, simulating only those that could matter.

Every layout gets a ceiling. Those that promise to raise the cost-against-score front are simulated
on one sample, a batch at a time, and each batch sharpens the forecast for the rest. The front then
runs on all samples, and so do the layouts that could meet the target for less.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

import numpy as np

from cfosr_allocator import InputError, Line, make_policy
from cfosr_allocator.model.environment_state import Floats
from cfosr_records.flows import Flow
from cfosr_records.results.metrics import Metrics
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.size.catalogue import Catalogue, Layout
from cfosr_sim.studies.size.ceiling import Ceiling
from cfosr_sim.studies.size.forecast import Forecast
from cfosr_sim.studies.size.sizing import Finalist, Need, Sizing, Spread, front_of
from cfosr_sim.studies.trials import simulate

_ROUNDS = 5
_WORTH_A_RUN = 0.004
"""A layout that promises to raise the front by less is not simulated."""
_SAMPLING_ERROR = 0.015
"""How much better than on one sample a layout may turn out on all, compared with its neighbours."""
_RANKED_SAMPLES = 5
_CEILINGS_PER_JOB = 100


def size(need: Need, runner: Runner | None = None) -> Sizing:
    """Find the front, and the cheapest layout that meets the target.

    Raises InputError at once if no layout could meet it.
    """
    layouts = need.catalogue.layouts(need.max_arms)
    _check(need, layouts)
    search = _Search(need, layouts, runner or Runner())
    search.survey()
    search.close_in()
    return search.sizing()


def _check(need: Need, layouts: Sequence[Layout]) -> None:
    catalogue, control = need.catalogue, need.base.belt_control
    if control and (slowest := min(layout.speed for layout in layouts)) <= control.min_speed:
        raise InputError(
            f"a belt at {slowest:g} m/s is not above the line's belt_control.min_speed of "
            f"{control.min_speed:g} m/s; give faster --speeds"
        )
    for layout in (layouts[0], layouts[-1]):
        make_policy(need.policy, catalogue.build(need.base, layout))
    counts = np.array([layout.counts for layout in layouts])
    most, arms = counts.max(axis=0).tolist(), int(counts.sum(axis=1).max())
    for load in need.loads:
        if not all(sample.objects for sample in load.samples):
            raise InputError(f"{load.name}: a sample has no objects; give a longer --duration")
        ceiling = max(
            fmean(
                Ceiling(need.base, catalogue, sample, belt.speed).score(most, arms)
                for sample in load.samples
            )
            for belt in catalogue.belts
        )
        if ceiling < need.target:
            raise InputError(
                f"a score of {need.target:g} is out of reach on {load.name}: with room for {arms} "
                f"of these arms, none gets above {ceiling:.3f}; lower the target, or allow more "
                "arms, other arms or a slower belt"
            )


class _Search:
    """Layouts go by their index, which rises with their cost."""

    def __init__(self, need: Need, layouts: Sequence[Layout], runner: Runner) -> None:
        self._need = need
        self._layouts = layouts
        self._runner = runner
        self._costs = np.array([layout.cost for layout in layouts])
        self._batch = math.ceil(need.effort / _ROUNDS)
        samples = max(need.loads, key=lambda load: load.objects).samples[:_RANKED_SAMPLES]
        self._sample = samples[0]
        self._screened: dict[int, Metrics] = {}
        self._finalists: dict[int, Finalist] = {}
        ceilings = self._ceilings(samples)
        self._forecast = Forecast(layouts, ceilings.mean(axis=0))
        # A sample rich in sundries, say, favours sundry arms. The ceilings show by how much.
        self._sample_bias = ceilings[0] - ceilings.mean(axis=0)

    def sizing(self) -> Sizing:
        screened = {self._layouts[one]: score for one, score in sorted(self._scores().items())}
        finalists = [finalist for _, finalist in sorted(self._finalists.items())]
        return Sizing(self._need, len(self._layouts), screened, finalists)

    def survey(self) -> None:
        """Find the front. The target plays no part, so a new one finds this in the cache."""
        if self._need.effort >= len(self._layouts):
            self._screen(range(len(self._layouts)))
        while (left := self._need.effort - len(self._screened)) > 0:
            if not (batch := self._promising(min(left, self._batch))):
                break
            self._screen(batch)
        scores = self._scores()
        front = front_of((self._costs[one], score) for one, score in scores.items())
        self._confirm([list(scores)[index] for index in front])

    def close_in(self) -> None:
        """Try the layouts that could meet the target for less than the one chosen so far."""
        screens = confirms = self._need.effort // 2
        while True:
            self._run_whole_files()
            rivals = self._rivals()
            known = [one for one in rivals if one in self._screened]
            if known and confirms:
                self._confirm(known[:1])
                confirms -= 1
            elif rivals and confirms and screens:
                batch = rivals[: min(screens, math.ceil(self._batch / 2))]
                self._screen(batch)
                screens -= len(batch)
            else:
                return

    def _scores(self) -> dict[int, float]:
        """Return the mean score that each layout's one run suggests."""
        return {
            one: min(max(metrics.score - self._sample_bias.item(one), 0.0), 1.0)
            for one, metrics in self._screened.items()
        }

    def _promising(self, count: int) -> list[int]:
        """Return the layouts that could raise the front most, each given that the others do."""
        scores = self._scores()
        optimistic, front = self._forecast.optimistic(scores), np.full(len(self._layouts), -1.0)
        batch: list[int] = []
        for one, score in scores.items():
            np.maximum(front, score, out=front, where=self._costs >= self._costs[one])
        while len(batch) < count:
            # Of two equal promises the cheaper is the better, and argmax takes the first.
            one = int((optimistic - front).argmax())
            if optimistic[one] - front[one] < _WORTH_A_RUN:
                break
            batch.append(one)
            np.maximum(front, optimistic[one], out=front, where=self._costs >= self._costs[one])
        return batch

    def _rivals(self) -> list[int]:
        """Return, most promising first, the layouts that could take the chosen one's place."""
        sizing, scores = self.sizing(), self._scores()
        chosen, target = sizing.chosen, self._need.target
        # An assured score lies below the suggested one: learn from the finalists how far.
        near = sorted(self._finalists.items(), key=lambda pair: abs(pair[1].assured - target))[:3]
        margin = min(scores[one] - finalist.assured for one, finalist in near)
        optimistic = self._forecast.optimistic(scores) - margin
        if sizing.met:
            possible = (optimistic >= target - _SAMPLING_ERROR) & (self._costs < chosen.layout.cost)
        else:  # The margin shrinks as scores near 1, so try the best before giving up
            possible = optimistic >= min(target, optimistic.max()) - _SAMPLING_ERROR
        rivals = [one for one in np.flatnonzero(possible).tolist() if one not in self._finalists]
        return sorted(rivals, key=lambda one: -optimistic[one])

    def _screen(self, batch: Iterable[int]) -> None:
        jobs = {one: (self._line(one), self._sample, self._need.policy, 0) for one in batch}
        answers = self._runner.map(simulate, jobs.values(), "Trying layouts")
        self._screened.update(zip(jobs, answers, strict=True))

    def _confirm(self, batch: Sequence[int]) -> None:
        loads, policy = self._need.loads, self._need.policy
        others = [flow for load in loads for flow in load.samples if flow is not self._sample]
        jobs = [(self._line(one), flow, policy, 0) for one in batch for flow in others]
        answers = iter(self._runner.map(simulate, jobs, "Running the best on every seed"))
        for one in batch:
            spreads = [
                Spread(
                    load.name,
                    [
                        self._screened[one] if flow is self._sample else next(answers)
                        for flow in load.samples
                    ],
                )
                for load in loads
            ]
            self._finalists[one] = Finalist(self._layouts[one], spreads)

    def _run_whole_files(self) -> None:
        """Run the chosen layout on each whole flow file, and the next if it then falls short."""
        flows = [load.whole for load in self._need.loads if load.whole]
        while flows and not (chosen := self.sizing().chosen).whole_scores:
            one = self._layouts.index(chosen.layout)
            jobs = [(self._line(one), flow, self._need.policy, 0) for flow in flows]
            runs = self._runner.map(simulate, jobs, "Running the choice on the whole flow")
            self._finalists[one] = chosen._replace(whole_scores=[run.score for run in runs])

    def _line(self, one: int) -> Line:
        return self._need.catalogue.build(self._need.base, self._layouts[one])

    def _ceilings(self, samples: Sequence[Flow]) -> Floats:
        """Return a row for each sample, with a column for each layout."""
        need, layouts = self._need, self._layouts
        starts = range(0, len(layouts), _CEILINGS_PER_JOB)
        shares = [layouts[start : start + _CEILINGS_PER_JOB] for start in starts]
        jobs = [(need.base, need.catalogue, flow, share) for flow in samples for share in shares]
        answers = self._runner.map(_ceilings, jobs, "Ranking layouts")
        return np.concatenate(answers).reshape(len(samples), -1)


def _ceilings(job: tuple[Line, Catalogue, Flow, Sequence[Layout]]) -> list[float]:
    base, catalogue, flow, layouts = job
    speeds = {layout.speed for layout in layouts}
    ceilings = {speed: Ceiling(base, catalogue, flow, speed) for speed in speeds}
    return [ceilings[one.speed].score(one.counts, sum(one.counts)) for one in layouts]
