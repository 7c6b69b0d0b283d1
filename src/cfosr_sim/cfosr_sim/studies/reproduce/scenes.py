"""Experiment 3: belt speeds and coal flows (Table 7, Fig. 10)."""

import itertools
from collections.abc import Callable, Iterable
from statistics import fmean

from matplotlib.figure import Figure

from cfosr_records.reports import Block, Table
from cfosr_records.reports.charts import chart, legend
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
    plus_minus,
    sample,
    sample_planner,
)
from cfosr_sim.studies.reproduce.published import TABLE_6, TABLE_7
from cfosr_sim.studies.runner import Runner

SPEEDS = sorted({speed for speed, _ in TABLE_7})
MAX_FLOWS = sorted({max_flow for _, max_flow in TABLE_7})

_PAYLOAD = 5.0  # [kg]
_SCENE_STRIDE = 2**32  # Past every seed that a user can give, so no two task sets are alike
_SHOWN = ("tir", "tcsr", "rur_mean")


def flow_spec(max_flow: float) -> FlowSpec:
    """Return the flow of the scenes with this upper limit."""
    return FlowSpec(duration=800, max_flow=max_flow, gangue_content=0.2711, sundry_content=0.04)


class Scenes(Experiment):
    """Two arms of each type under SPT, in nine scenes with task sets of their own."""

    name = "scenes"
    title = "Experiment 3: belt speed and coal flow"
    introduction = "Two arms of each type follow SPT in one zone. Each task set is 800 s of coal."

    def __init__(self, plan: Plan, runner: Runner) -> None:
        runs = {}
        for index, (speed, max_flow) in enumerate(TABLE_7):
            line, spec = simulation_line(*TABLE_6[4], _PAYLOAD, speed), flow_spec(max_flow)
            seeds = (seed + index * _SCENE_STRIDE for seed in plan.seeds)
            runs[speed, max_flow] = [Run(line, spec, "spt", seed) for seed in seeds]
        self.samples = sample(runs, runner, "Experiment 3")
        self.planned = sample_planner(
            runs if plan.lookahead == "all" else {}, runner, "Experiment 3"
        )

    def over_speeds(self, rate: str) -> list[list[float]]:
        """Return, for each coal flow, a rate's means from the slowest belt to the fastest."""
        return [[self.samples[v, q].mean(rate) for v in SPEEDS] for q in MAX_FLOWS]

    def over_flows(self, rate: str) -> list[list[float]]:
        """Return, for each belt speed, a rate's means from the least coal to the most."""
        return [[self.samples[v, q].mean(rate) for q in MAX_FLOWS] for v in SPEEDS]

    def claims(self) -> list[Claim]:
        """Judge the counts, and the trends that the paper's text gives of Fig. 10."""
        counts = ((s.mean("objects"), fmean(TABLE_7[k])) for k, s in self.samples.items())
        speeds, flows, removal = self.over_speeds, self.over_flows, ("tir", "tcsr")
        return [
            sizes_claim("Table 7", "The mean sizes of the task sets", counts),
            _trend("TIR and TCSR fall as the belt speeds up", speeds, removal, falls),
            _trend("TIR and TCSR fall as the coal flow rises", flows, removal, falls),
            _trend("RURm falls as the belt speeds up", speeds, ("rur_mean",), falls),
            _trend("RURm rises with the coal flow", flows, ("rur_mean",), rises),
            _trend("TIR and TCSR fall ever faster with belt speed", speeds, removal, _falls_faster),
            _trend("TIR and TCSR fall ever faster with coal flow", flows, removal, _falls_faster),
            _trend("RURm falls ever slower with belt speed", speeds, ("rur_mean",), _falls_slower),
        ]

    def tables(self) -> dict[str, list[Row]]:
        """Return Table 7, and the values of Fig. 10."""
        return {
            "table7": [
                {"belt_speed": v, "max_flow": q, "task_set": number, "objects": run.objects}
                | {"published_mean": fmean(TABLE_7[v, q])}
                for (v, q), ours in self.samples.items()
                for number, run in enumerate(ours.runs, 1)
            ],
            "fig10": [
                {"belt_speed": v, "max_flow": q, "policy": policy, **ours.row()}
                for policy, samples in (("spt", self.samples), (PLANNER, self.planned))
                for (v, q), ours in samples.items()
            ],
        }

    def blocks(self) -> list[Block]:
        """Return Table 7 and Fig. 10."""
        header = ["Belt", "Coal flow", "Objects", "Paper", *(RATES[r] for r in _SHOWN), "Score"]
        rows = [
            [f"{v:.1f} m/s", f"{q} kg/s", ours.text("objects"), plus_minus(TABLE_7[v, q], 0)]
            + [ours.text(name) for name in (*_SHOWN, "score")]
            + ([self.planned[v, q].text("score")] if self.planned else [])
            for (v, q), ours in self.samples.items()
        ]
        return [
            Table(
                header + [f"Score of {PLANNER}"] * bool(self.planned),
                rows,
                "Table 7's counts with the values of Fig. 10, in percent.",
            ),
            chart(self._draw, "Fig. 10: the mean rates in each scene.", 3.0),
        ]

    def _draw(self, figure: Figure) -> None:
        for axes, rate in zip(figure.subplots(1, len(_SHOWN)), _SHOWN, strict=True):
            for max_flow, means in zip(MAX_FLOWS, self.over_speeds(rate), strict=True):
                spreads = [self.samples[speed, max_flow].spread(rate) for speed in SPEEDS]
                axes.errorbar(SPEEDS, means, spreads, marker="o", label=f"Up to {max_flow} kg/s")
            axes.set(title=f"{RATES[rate]} [%]", xlabel="Belt speed [m/s]", xticks=SPEEDS)
        legend(figure)


def _trend(
    statement: str,
    series_of: Callable[[str], list[list[float]]],
    rates: tuple[str, ...],
    trend: Callable[[list[float]], Iterable[bool]],
) -> Claim:
    means = (fmean(column) for column in zip(*series_of(rates[0]), strict=True))
    checks = (all(trend(series)) for rate in rates for series in series_of(rate))
    ours = f"{RATES[rates[0]]} " + ", ".join(f"{mean:.1f}" for mean in means)
    return Claim("Fig. 10", statement, ours, holds("Along each line of three scenes", checks))


def _falls_faster(values: list[float]) -> list[bool]:
    return falls(values) + rises(a - b for a, b in itertools.pairwise(values))


def _falls_slower(values: list[float]) -> list[bool]:
    return falls(values) + falls(a - b for a, b in itertools.pairwise(values))
