"""Experiment 1: the nine rule mixes of two arms (Tables 3 and 4, Fig. 7)."""

import functools
import itertools
import math
from collections.abc import Sequence
from statistics import fmean, median, pstdev

from cfosr_allocator import ArmType
from cfosr_allocator.model.objects import TaskClass
from cfosr_records.reports import Block, Table
from cfosr_records.results.result import Result
from cfosr_sim.generate import FlowSpec
from cfosr_sim.studies.paper_cases import simulation_line
from cfosr_sim.studies.reproduce import published
from cfosr_sim.studies.reproduce.claims import Claim, holds, rises, sizes_claim, within
from cfosr_sim.studies.reproduce.experiment import (
    PLANNER,
    RATES,
    Experiment,
    Plan,
    Row,
    Run,
    sample,
)
from cfosr_sim.studies.reproduce.pick_maps import Mark, marks, pick_maps
from cfosr_sim.studies.runner import Runner

FLOW = FlowSpec(duration=300, max_flow=80, gangue_content=0.23, sundry_content=0.02)

_MIXES = itertools.product(("fifo", "bf", "spt"), repeat=2)
EXAMPLES = {f"2-{number}": ",".join(mix) for number, mix in enumerate(_MIXES, 1)}
"""Table 3: the rule of Robot I, then that of Robot II."""


class Rules(Experiment):
    """Every mix on the same task sets."""

    name = "rules"
    title = "Experiment 1: scheduling rules"
    introduction = (
        "One gangue arm (Robot I) and one sundry arm (Robot II) share a zone on a belt at 0.5 "
        "m/s. Each task set is 300 s of coal at up to 80 kg/s."
    )

    def __init__(self, plan: Plan, runner: Runner) -> None:
        policies = EXAMPLES | ({} if plan.lookahead == "none" else {PLANNER: PLANNER})
        self._runs = {
            example: [Run(simulation_line(), FLOW, policy, seed) for seed in plan.seeds]
            for example, policy in policies.items()
        }
        self.samples = sample(self._runs, runner, "Experiment 1")

    def means(self, rate: str) -> list[float]:
        """Return a row of Table 4."""
        return [self.samples[example].mean(rate) for example in EXAMPLES]

    def misses(self, *rates: str) -> list[float]:
        """Return ours less the published value, for each cell in these rows of Table 4."""
        rows = (zip(self.means(rate), published.TABLE_4[rate], strict=True) for rate in rates)
        return [ours - theirs for row in rows for ours, theirs in row]

    def claims(self) -> list[Claim]:
        """Judge Table 4 on the means, and Fig. 7 on the first task set."""
        count = published.EXPERIMENT_1_OBJECTS
        sizes = [(self.samples["2-1"].mean("objects"), count)]
        removal = self._closeness("tir", "tcsr")
        return [
            sizes_claim("Table 2", f"The task set has {count} objects", sizes),
            self._order(),
            removal._replace(test=removal.test.doubted("the model was fitted to these values")),
            self._utilisation(),
            self._best_mix(),
            self._steady_utilisation(),
            *self._habits(),
        ]

    def _order(self) -> Claim:
        tir = self.means("tir")
        series = [self.means(rate)[other::3] for rate in ("tir", "tcsr") for other in range(3)]
        return Claim(
            "Table 4",
            "For Robot I, FIFO < BF < SPT",
            "TIR " + ", ".join(f"{fmean(tir[first : first + 3]):.1f}" for first in (0, 3, 6)),
            holds(
                "TIR and TCSR rise so under each rule of Robot II",
                (all(rises(values)) for values in series),
            ),
        )

    def _closeness(self, *rates: str) -> Claim:
        misses = self.misses(*rates)
        error = fmean(map(abs, misses))
        return Claim(
            "Table 4",
            f"The values of {' and '.join(RATES[rate] for rate in rates)}",
            f"Off by {error:.1f} points on average, from {min(misses):+.1f} to {max(misses):+.1f}",
            within("Mean absolute error", error, 5, " points"),
        )

    def _utilisation(self) -> Claim:
        claim = self._closeness("rur_mean", "rur_sd")
        ours = _idler_arm(self.means("rur_mean"), self.means("rur_sd"))
        theirs = _idler_arm(published.TABLE_4["rur_mean"], published.TABLE_4["rur_sd"])
        cause = f"Robot II works {ours:.1f}% of the time, against {theirs:.1f}%"
        return claim._replace(ours=f"{claim.ours}. {cause}")

    def _best_mix(self) -> Claim:
        rows = (self.means(rate) for rate in ("tir", "tcsr"))
        leads = [round(means[-1] - max(means[:-1]), 2) + 0.0 for means in rows]
        return Claim(
            "Table 4",
            "SPT on both arms (2-9) has the best TIR and TCSR",
            "Ahead of the best other mix by {:.2f} and {:.2f} points".format(*leads),
            holds("Ahead in TIR, and in TCSR", (lead > 0 for lead in leads)),
        )

    def _steady_utilisation(self) -> Claim:
        busy, tir = (pstdev(self.means(rate)) for rate in ("rur_mean", "tir"))
        theirs = [pstdev(published.TABLE_4[rate]) for rate in ("rur_mean", "tir")]
        return Claim(
            "Table 4",
            "Rules move RURm far less than TIR: SD {:.2f} against {:.2f}".format(*theirs),
            f"SD {busy:.2f} against {tir:.2f}",
            holds("RURm's SD over the mixes is under a fifth of TIR's", [busy < tir / 5]),
        )

    def _habits(self) -> list[Claim]:
        fifo, bf, spt = (self._gangue_arm_picks(example) for example in ("2-1", "2-5", "2-9"))
        late, early = (median(mark.x for mark in picks) for picks in (fifo, spt))
        incomes = [fmean(mark.income for mark in picks) for picks in (fifo, bf, spt)]
        small, *small_otherwise = (
            sum(mark.task_class is TaskClass.SMALL_GANGUE for mark in picks)
            for picks in (bf, fifo, spt)
        )
        end = simulation_line().end
        return [
            Claim(
                "Fig. 7",
                "Robot I picks late under FIFO, early under SPT, and the richest under BF",
                f"Median x {late:.2f} m and {early:.2f} m; income {incomes[1]:.2f}, against "
                f"{incomes[0]:.2f} and {incomes[2]:.2f}",
                holds(
                    "Medians in the zone's last and first fifth; BF's mean income is the highest",
                    [late > 0.8 * end, early < 0.2 * end, incomes[1] > max(incomes[::2])],
                ),
            ),
            Claim(
                "Fig. 7",
                "Under BF (2-5), Robot I takes no small gangue",
                "{} of its {} picks; {} under FIFO, and {} under SPT".format(
                    small, len(bf), *small_otherwise
                ),
                holds("None of its picks is small gangue", [small == 0]).doubted(
                    "it is as good as true under FIFO and SPT too",
                    applies=max(small_otherwise) < 0.05 * len(bf),
                ),
            ),
        ]

    @functools.cached_property
    def _first_results(self) -> dict[str, Result]:
        return {example: self._runs[example][0].result() for example in EXAMPLES}

    def _gangue_arm_picks(self, example: str) -> list[Mark]:
        return [m for m in marks(self._first_results[example]) if m.arm_type is ArmType.GANGUE]

    def tables(self) -> dict[str, list[Row]]:
        """Return Table 4, which holds the paper's examples alone, and the planner's row."""
        rows: list[Row] = [
            {"example": example, "policy": policy}
            | self.samples[example].row()
            | {f"published_{rate}": published.TABLE_4[rate][index] for rate in RATES}
            for index, (example, policy) in enumerate(EXAMPLES.items())
        ]
        if PLANNER not in self.samples:
            return {"table4": rows}
        planner: Row = {"policy": PLANNER, **self.samples[PLANNER].row()}
        return {"table4": rows, f"table4_{PLANNER}": [planner]}

    def blocks(self) -> list[Block]:
        """Return Table 4 and Fig. 7."""
        rows = []
        for index, (example, ours) in enumerate(self.samples.items()):
            row = [f"{example}: {EXAMPLES[example]}" if example in EXAMPLES else example]
            for rate, theirs in published.TABLE_4.items():
                row += [ours.text(rate), f"{theirs[index]:.2f}" if example in EXAMPLES else "–"]
            rows.append([*row, ours.text("score")])
        header = ["Example", *(word for name in RATES.values() for word in (name, "Paper"))]
        panels = {f"{name}: {EXAMPLES[name]}": run for name, run in self._first_results.items()}
        return [
            Table(
                [*header, "Score"], rows, "Table 4, in percent.", range(len(EXAMPLES), len(rows))
            ),
            pick_maps(panels, "Fig. 7, on the first task set.", columns=3),
        ]


def _idler_arm(means: Sequence[float], sample_sds: Sequence[float]) -> float:
    """Return the average of the lower of two utilisations, from their means and sample SDs."""
    return fmean(means) - fmean(sample_sds) / math.sqrt(2)
