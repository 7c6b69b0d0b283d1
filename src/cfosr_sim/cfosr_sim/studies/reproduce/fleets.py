"""Experiment 2: how many arms of each type (Tables 5 and 6, Figs. 8 and 9)."""

import itertools
import operator
from statistics import fmean

from matplotlib.figure import Figure

from cfosr_allocator import ArmType
from cfosr_records.reports import Block, Table
from cfosr_records.reports.charts import chart, legend
from cfosr_records.reports.palette import GREY, SERIES
from cfosr_sim.generate import FlowSpec
from cfosr_sim.studies.paper_cases import simulation_line
from cfosr_sim.studies.reproduce.claims import Claim, falls, holds, rises, sizes_claim
from cfosr_sim.studies.reproduce.experiment import (
    PLANNER,
    RATES,
    Experiment,
    Plan,
    Row,
    Run,
    sample,
    sample_planner,
)
from cfosr_sim.studies.reproduce.pick_maps import pick_maps
from cfosr_sim.studies.reproduce.published import CONTROL_GROUPS, TABLE_5, TABLE_6
from cfosr_sim.studies.runner import Runner

_FLOWS = [
    FlowSpec(300, max_flow=100, gangue_content=gangue / 100, sundry_content=sundries / 100)
    for _, gangue, sundries in TABLE_5
]
_PAYLOAD = 3.0  # [kg]
_SHOWN_SET = 8
_EVERYTHING = 99.5  # [%]


class Fleets(Experiment):
    """Table 6's nine fleets under SPT, on the task sets of Table 5: one a seed, up to ten."""

    name = "fleets"
    title = "Experiment 2: numbers of arms"
    introduction = (
        "Two to six arms follow SPT in one zone, on a belt at 0.5 m/s. Each task set is 300 s of "
        "coal at up to 100 kg/s. The spreads here are over Table 5's task sets, of which each seed "
        "gives one, up to ten. A control group adds an arm of each type at a time: group 1 is "
        "Ex. 1, 4 and 9, group 2 is Ex. 2 and 6, and group 3 is Ex. 3 and 8."
    )

    def __init__(self, plan: Plan, runner: Runner) -> None:
        self._sets = TABLE_5[: len(plan.seeds)]
        self._runs = {
            example: [
                Run(simulation_line(*arms, _PAYLOAD), spec, "spt", seed)
                for seed, spec in zip(plan.seeds, _FLOWS, strict=False)
            ]
            for example, arms in TABLE_6.items()
        }
        self.samples = sample(self._runs, runner, "Experiment 2")
        planned = self._runs if plan.lookahead == "all" else {}
        self.planned = sample_planner(planned, runner, "Experiment 2")

    def means(self, rate: str, *examples: int) -> list[float]:
        """Return a rate's mean in each of these examples."""
        return [self.samples[example].mean(rate) for example in examples]

    def claims(self) -> list[Claim]:
        """Judge the trends, which are all that the paper's text gives of Figs. 8 and 9."""
        published = (row.objects for row in self._sets)
        counts = zip(self.samples[1].values("objects"), published, strict=True)
        return [
            sizes_claim("Table 5", "The sizes of the task sets", counts),
            self._more_arms(),
            self._order_of_gains(),
            self._diminishing_returns(),
            self._saturation(),
            self._wrong_mix(),
            self._busier_gangue_arms(),
        ]

    def _listed(self, rate: str, *examples: int) -> str:
        return f"{RATES[rate]} " + ", ".join(f"{mean:.1f}" for mean in self.means(rate, *examples))

    def _more_arms(self) -> Claim:
        trends = (("tir", rises), ("tcsr", rises), ("rur_mean", falls))
        checks = (
            step
            for group, (rate, trend) in itertools.product(CONTROL_GROUPS, trends)
            for step in trend(self.means(rate, *group))
        )
        return Claim(
            "Fig. 8",
            "With each further pair of arms, TIR and TCSR rise and RURm falls",
            f"Ex. 1, 4, 9: {self._listed('tir', 1, 4, 9)}; {self._listed('rur_mean', 1, 4, 9)}",
            holds("Each step in each control group", checks),
        )

    def _gains(self, rate: str) -> list[float]:
        """Return each control group's change per pair of arms added."""
        groups = (self.means(rate, *group) for group in CONTROL_GROUPS)
        return [abs(means[-1] - means[0]) / (len(means) - 1) for means in groups]

    def _order_of_gains(self) -> Claim:
        gains = ", ".join(f"{gain:.1f}" for gain in self._gains("tir"))
        return Claim(
            "Fig. 8",
            "The rates change most in control group 3, then 2, then 1",
            f"TIR gains {gains} points a pair in groups 1, 2, 3",
            holds(
                "That order, for TIR, TCSR and RURm",
                (all(rises(self._gains(rate))) for rate in ("tir", "tcsr", "rur_mean")),
            ),
        )

    def _diminishing_returns(self) -> Claim:
        series = (itertools.pairwise(self.means(rate, 1, 2, 3, 5)) for rate in ("tir", "tcsr"))
        return Claim(
            "Fig. 8",
            "Each further gangue arm gains less",
            f"Ex. 1, 2, 3, 5: {self._listed('tir', 1, 2, 3, 5)}",
            holds(
                "The gains in TIR and TCSR fall",
                (step for pairs in series for step in falls(b - a for a, b in pairs)),
            ),
        )

    def _saturation(self) -> Claim:
        level = [abs(a - b) <= 0.5 for a, b in (self.means(r, 5, 7) for r in ("tir", "tcsr"))]
        return Claim(
            "Fig. 8",
            "A fifth gangue arm (Ex. 7 after Ex. 5) adds only idleness",
            f"{self._listed('tir', 5, 7)}; {self._listed('rur_mean', 5, 7)}",
            holds(
                "TIR and TCSR stay within 0.5 points, and RURm falls",
                level + falls(self.means("rur_mean", 5, 7)),
            ).doubted(
                "three gangue arms already pick everything here",
                applies=self.samples[3].mean("tir") > _EVERYTHING,
            ),
        )

    def _wrong_mix(self) -> Claim:
        rates = ("tir", "tcsr", "rur_mean")
        return Claim(
            "Fig. 8",
            "Of four arms, two of each (Ex. 4) do worse than three and one (Ex. 3)",
            "; ".join(self._listed(rate, 4, 3) for rate in rates),
            holds(
                "TIR, TCSR and RURm are lower",
                (all(falls(self.means(rate, 3, 4))) for rate in rates),
            ),
        )

    def _busier_gangue_arms(self) -> Claim:
        three, two = (self._utilisation(example, ArmType.GANGUE) for example in (3, 4))
        busier = map(operator.gt, map(min, *two), map(max, *three))
        return Claim(
            "Fig. 9",
            "The gangue arms are busier in Ex. 4 than in Ex. 3",
            f"{fmean(map(fmean, two)):.1f}% against {fmean(map(fmean, three)):.1f}%",
            holds("Every such arm, in each task set", busier),
        )

    def _utilisation(self, example: int, arm_type: ArmType) -> list[list[float]]:
        """Return the utilisation of each arm of a type, in each task set."""
        names = [arm.name for arm in self._runs[example][0].line.arms if arm.type is arm_type]
        runs = self.samples[example].runs
        return [[100 * run.utilisation[name] for run in runs] for name in names]

    def tables(self) -> dict[str, list[Row]]:
        """Return Table 5, and the values of Fig. 8."""
        sets = zip(self._sets, self.samples[1].runs, strict=True)
        return {
            "table5": [
                {"task_set": number, **theirs._asdict()}
                | {"objects": ours.objects, "published_objects": theirs.objects}
                for number, (theirs, ours) in enumerate(sets, 1)
            ],
            "fig8": [
                {"example": example, "policy": policy}
                | dict(zip(("gangue_arms", "sundry_arms"), TABLE_6[example], strict=True))
                | ours.row()
                for policy, samples in (("spt", self.samples), (PLANNER, self.planned))
                for example, ours in samples.items()
            ],
        }

    def blocks(self) -> list[Block]:
        """Return Tables 5 and 6 with Figs. 8 and 9."""
        sets = [
            ["Gangue content", *(f"{row.gangue_content}%" for row in self._sets)],
            ["Sundry content", *(f"{row.sundry_content}%" for row in self._sets)],
            ["Objects", *(str(run.objects) for run in self.samples[1].runs)],
            ["Objects in the paper", *(str(row.objects) for row in self._sets)],
        ]
        header = ["Example", "Robot I", "Robot II", *RATES.values(), "Score"]
        fleets = [
            [f"Ex. {example}", *map(str, TABLE_6[example]), *map(ours.text, (*RATES, "score"))]
            + ([self.planned[example].text("score")] if self.planned else [])
            for example, ours in self.samples.items()
        ]
        shown = min(_SHOWN_SET, len(self._sets))
        panels = {f"Ex. {n}": self._runs[n][shown - 1].result() for n in (3, 4)}
        return [
            Table(
                ["Task set", *map(str, range(1, len(self._sets) + 1))],
                sets,
                "Table 5: the task sets.",
            ),
            Table(
                header + [f"Score of {PLANNER}"] * bool(self.planned),
                fleets,
                "Table 6's fleets with the values of Fig. 8, in percent.",
            ),
            chart(self._draw_means, "Fig. 8: the mean rates of each fleet.", 3.0),
            chart(self._draw_sets, "Fig. 9 (a, b): the same four arms, split in two ways.", 3.0),
            pick_maps(panels, f"Fig. 9 (c, d), on task set {shown}."),
        ]

    def _draw_means(self, figure: Figure) -> None:
        axes = figure.subplots()
        for place, (rate, label) in enumerate(RATES.items()):
            spreads = [ours.spread(rate) for ours in self.samples.values()]
            xs = [example + 0.2 * place - 0.3 for example in TABLE_6]
            axes.bar(xs, self.means(rate, *TABLE_6), 0.2, yerr=spreads, ecolor=GREY, label=label)
        axes.set_xticks(list(TABLE_6), [f"Ex. {n}\n{a} + {b}" for n, (a, b) in TABLE_6.items()])
        axes.set(ylabel="Percent")
        axes.grid(axis="x", visible=False)
        legend(figure)

    def _draw_sets(self, figure: Figure) -> None:
        numbers = range(1, len(self._sets) + 1)
        for axes, example in zip(figure.subplots(1, 2, sharey=True), (3, 4), strict=True):
            for rate, style in (("tir", "o-"), ("tcsr", ".--")):
                axes.plot(numbers, self.samples[example].values(rate), style, label=RATES[rate])
            for arm_type, robot, colour in zip(ArmType, ("I", "II"), SERIES[2:], strict=False):
                for values in self._utilisation(example, arm_type):
                    axes.plot(numbers, values, ":", color=colour, label=f"RUR of a Robot {robot}")
            title = "Ex. {}: {} + {}".format(example, *TABLE_6[example])
            axes.set(title=title, xlabel="Task set", xticks=numbers, ylabel="Percent")
            axes.label_outer()
        legend(figure)
