"""The laboratory platform: its one published task set, and generated ones (Figs. 15 to 17)."""

import functools
from statistics import fmean, pstdev

from matplotlib.figure import Figure

from cfosr_allocator import ArmType, Kind
from cfosr_records.flows import Flow
from cfosr_records.reports import Block
from cfosr_records.reports.charts import chart, legend
from cfosr_records.reports.palette import GREY
from cfosr_records.results.result import Result
from cfosr_sim.generate import FlowSpec, generate_flow
from cfosr_sim.simulation.run import evaluate
from cfosr_sim.studies.paper_cases import TABLE_10, platform_line
from cfosr_sim.studies.reproduce import contest
from cfosr_sim.studies.reproduce.claims import Claim, holds
from cfosr_sim.studies.reproduce.experiment import Experiment, Plan, Row
from cfosr_sim.studies.reproduce.pick_maps import marks, pick_maps
from cfosr_sim.studies.reproduce.published import (
    PLATFORM_ALLOCATION,
    PLATFORM_FITNESS,
    PLATFORM_GAIN,
    PLATFORM_SUNDRIES,
)
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.trials import Case

# The paper says only that the speeds differ. Objects come in a cluster, as in Table 10.
_SPEEDS = (0.5, 0.6, 0.7, 0.8, 1.0)  # [m/s]
_DENSE_FLOW = FlowSpec(duration=10, sundry_content=0.33)


def _stand_in(index: int, seed: int) -> Case:
    """Generate one of the unpublished task sets: as many objects as Table 10, of its own kinds."""
    kinds = {Kind.GANGUE, *map(Kind, PLATFORM_SUNDRIES[index])}
    flow = generate_flow(_DENSE_FLOW, seed * len(_SPEEDS) + index)
    objects = [item for item in flow.objects if item.kind in kinds][: len(TABLE_10.objects)]
    return Case(platform_line(_SPEEDS[index]), Flow(tuple(objects)), seed)


def allocation(result: Result) -> tuple[tuple[str, ...], ...]:
    """Return the ids that the gangue arms picked, and those that the sundry arms did."""
    return tuple(tuple(m.id for m in marks(result) if m.arm_type is kind) for kind in ArmType)


class Laboratory(Experiment):
    """Contests on Table 10, where a seed only moves GACRS, and on five generated sets a seed."""

    name = "platform"
    title = "The laboratory platform"
    introduction = (
        "A gangue arm and a sundry arm stand in series. Table 10's five objects, on a belt at 0.9 "
        "m/s, are the paper's one complete input. Its gain of 24.6% on them is a difference of "
        "fitness; as a ratio, like its other gains, it is 34.5%."
    )

    def __init__(self, plan: Plan, runner: Runner) -> None:
        self._recorded_cases = [Case(platform_line(), TABLE_10, seed) for seed in plan.seeds]
        self._generated_cases = [
            _stand_in(index, seed) for index in range(len(_SPEEDS)) for seed in plan.seeds
        ]
        self.recorded = contest.hold(self._recorded_cases, plan, runner, "Table 10")
        self.generated = contest.hold(self._generated_cases, plan, runner, "Platform")

    @functools.cached_property
    def _first_results(self) -> dict[str, Result]:
        return self.recorded[0].results(self._recorded_cases[0])

    def claims(self) -> list[Claim]:
        """Judge Figs. 15 to 17. The paper's 24.6% is a difference; the gain here is the ratio."""
        gain = 100 * (PLATFORM_FITNESS["GACRS"] / PLATFORM_FITNESS["GAW"] - 1)
        return [
            *map(self._allocation_claim, PLATFORM_ALLOCATION),
            *contest.fitness_claims("Fig. 15", self.recorded, PLATFORM_FITNESS),
            *contest.gain_claims("Fig. 15", self.recorded, round(gain, 1)),
            *contest.gain_claims("Fig. 17", self.generated, PLATFORM_GAIN),
        ]

    def _allocation_claim(self, method: str) -> Claim:
        ours, theirs = allocation(self._first_results[method]), PLATFORM_ALLOCATION[method]
        line, flow, seed = self._recorded_cases[0]
        mixes = self.recorded[0].searches[contest.BEST_MIX].tried
        always = all(allocation(evaluate(line, flow, mix, seed)) == ours for mix in mixes)
        return Claim(
            "Fig. 16",
            f"On Table 10, {method} gives {_in_words(theirs)}",
            _in_words(ours),
            holds("The same picks", [ours == theirs]).doubted(
                "every mix of rules gives them", applies=always
            ),
        )

    def tables(self) -> dict[str, list[Row]]:
        """Return each contest's winners, and the allocations of Table 10."""
        return {
            "table10": [
                {"method": method, "id": mark.id, "arm_type": mark.arm_type or "lost"}
                for method, result in self._first_results.items()
                for mark in marks(result)
            ],
            "fig15": contest.rows(self._recorded_cases, self.recorded),
            "fig17": contest.rows(self._generated_cases, self.generated),
        }

    def blocks(self) -> list[Block]:
        """Return Figs. 15 to 17."""
        panels = {f"{method}: {run.policy}": run for method, run in self._first_results.items()}
        stand_ins = (
            "Task sets 2 to 6 are not published. Generated ones stand in: five objects each, of "
            "the kinds that the paper names, at belt speeds of our choice."
        )
        return [
            contest.table(self.recorded, PLATFORM_FITNESS, "The winners on Table 10."),
            contest.course(self.recorded[0], PLATFORM_FITNESS, "Fig. 15, on Table 10."),
            pick_maps(panels, "Fig. 16, on Table 10."),
            stand_ins,
            contest.table(self.generated, {}, "The winners on the generated task sets."),
            chart(self._draw, "Fig. 17: Table 10, and the generated task sets.", 3.0),
        ]

    def _draw(self, figure: Figure) -> None:
        axes, size = figure.subplots(), len(self.recorded)
        sets = [self.recorded]
        sets += [self.generated[at : at + size] for at in range(0, len(self.generated), size)]
        methods = [name for name in self.recorded[0].winners() if name != contest.BEST_MIX]
        for place, method in enumerate(methods):
            values = [[each.fitness(method) for each in contests] for contests in sets]
            xs = [index + 0.25 * (place - (len(methods) - 1) / 2) for index in range(len(sets))]
            means, spreads = list(map(fmean, values)), list(map(pstdev, values))
            axes.bar(xs, means, 0.25, yerr=spreads, ecolor=GREY, label=method)
        speeds = enumerate((platform_line().belt.speed, *_SPEEDS), 1)
        axes.set_xticks(range(len(sets)), [f"Set {n}\n{speed:.1f} m/s" for n, speed in speeds])
        axes.set(ylabel="Fitness")
        axes.grid(axis="x", visible=False)
        legend(figure)


def _in_words(picks: tuple[tuple[str, ...], ...]) -> str:
    gangue, sundry = (", ".join(ids) or "nothing" for ids in picks)
    return f"{gangue} to Robot I and {sundry} to Robot II"
