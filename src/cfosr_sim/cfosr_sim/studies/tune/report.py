"""The files and the page that a search leaves behind."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cfosr_allocator.support.wording import counted
from cfosr_records.reports import Block, Code, Headline, Page, Section, Table
from cfosr_records.reports.charts import chart, legend
from cfosr_records.reports.palette import GREY
from cfosr_records.reports.recorded import flow_notes
from cfosr_records.tables.writing import write_csv, write_json
from cfosr_sim.studies.trials import Case, study_caveats
from cfosr_sim.studies.tune.genetic import Genetics
from cfosr_sim.studies.tune.search import Reliability, Search

FORMAT = 1

_FIGURES = ("fitness", "score", "tir", "tcsr", "rur_mean", "rur_sd")
_ROWS_SHOWN = 30
_TITLES = {"gacrs": "GACRS", "gaw": "GAW", "exhaustive": "Exhaustive search"}
_X_LABELS = {"gacrs": "Generation", "gaw": "k₁", "exhaustive": "Mixes tried"}


@dataclass(frozen=True)
class TuningReport:
    """A search with its inputs.

    Attributes:
        subject: The flow and the line, in words.
        inputs: The options that name the case's line, flow and seed to another command.
        reliability: How GACRS fares on this case, if an exhaustive search has shown that.

    """

    method: str
    case: Case
    genetics: Genetics
    search: Search
    subject: str
    inputs: Sequence[tuple[str, str]]
    reliability: Reliability | None = None

    def commands(self) -> list[str]:
        """Return the commands that run the winner, without ROS and with it."""
        settings = [*self.inputs, ("policy", self.search.policy)]
        flags = " ".join(f"--{name} {shlex.quote(value)}" for name, value in settings)
        arguments = " ".join(f"{name}:={shlex.quote(value)}" for name, value in settings)
        return [f"cfosr evaluate {flags}", f"ros2 launch cfosr_bringup sim.launch.py {arguments}"]

    def describe(self) -> str:
        """Put the result into a few lines."""
        search, best = self.search, self.search.metrics
        rows = [
            ("Winner", search.policy),
            ("Fitness", f"{best.fitness:.4f}  (score {best.score:.4f})"),
            ("Rates", f"TIR {best.tir:.1%}, TCSR {best.tcsr:.1%}, mean RUR {best.rur_mean:.1%}"),
        ]
        if self.reliability:
            rows.append(("GACRS", _reliability_in_words(self.reliability)))
        rows += zip(("Run it", "or"), self.commands(), strict=True)
        rows += [("Note", note) for note in self._caveats()]
        return "\n".join([self._lead(), *(f"  {label:<11}{text}" for label, text in rows)])

    def write(self, folder: Path) -> None:
        """Write trials.csv, summary.json and report.html."""
        search = self.search
        write_csv(
            folder / "trials.csv",
            ("policy", *_FIGURES),
            (
                (policy, *(round(getattr(metrics, name), 6) for name in _FIGURES))
                for policy, metrics in search.tried.items()
            ),
        )
        summary = {
            "format": FORMAT,
            "method": self.method,
            "policy": search.policy,
            "seed": self.case.seed,
            **asdict(search.metrics),
            "simulations": len(search.tried),
            "best_so_far": search.best,
            "weights": asdict(self.case.line.weights),
            "genetics": None if self.method == "gaw" else asdict(self.genetics),
            "gacrs_reliability": self.reliability and self.reliability._asdict(),
            "warnings": list(self.case.flow.warnings),
        }
        write_json(folder / "summary.json", summary)
        self._page().write(folder / "report.html")

    def _caveats(self) -> list[str]:
        return study_caveats(self.case.line, self.case.flow)

    def _lead(self) -> str:
        simulations = counted(len(self.search.tried), "simulation")
        return f"{_TITLES[self.method]} for {self.subject}, in {simulations}"

    def _page(self) -> Page:
        best, line = self.search.metrics, self.case.line
        weights = line.weights
        formula = f"{weights.tir:g} TIR + {weights.tcsr:g} TCSR + {weights.rur:g} RUR"
        headlines = [
            Headline("Fitness", f"{best.fitness:.4f}", formula),
            Headline("Score", f"{best.score:.4f}", "the same without RUR"),
            Headline("Income (TIR)", f"{best.tir:.1%}"),
            Headline("Picked (TCSR)", f"{best.tcsr:.1%}", f"{best.picked} of {best.objects}"),
        ]
        course: list[Block] = [chart(self._draw, "Fitness in the course of the search.", 3.0)]
        if self.reliability:
            course.append(f"GACRS {_reliability_in_words(self.reliability)}.")
        order = f"Rules are in the order of the arms: {', '.join(arm.name for arm in line.arms)}."
        sections = [
            Section("Run the winner", [Code("\n".join(self.commands()))]),
            Section("The search", course),
            Section("What was tried", [self._ranking(), *([order] * (self.method != "gaw"))]),
        ]
        note = (
            "Fitness rewards being busy, so a slower schedule can win on it. The winner is fitted "
            "to this one flow: try it on others before you rely on it."
        )
        lead = f"{self._lead()}. The winner is {self.search.policy}."
        notes = [*flow_notes(self.case.flow.warnings), note, *self._caveats()]
        return Page("Tuning the rules", lead, headlines, sections, notes)

    def _ranking(self) -> Table:
        tried, winner = self.search.tried, self.search.policy
        ranked = sorted(tried, key=lambda policy: (-tried[policy].fitness, policy != winner))
        rows = [
            [policy, f"{m.fitness:.4f}", f"{m.score:.4f}"]
            + [f"{rate:.1%}" for rate in (m.tir, m.tcsr, m.rur_mean)]
            for policy, m in ((policy, tried[policy]) for policy in ranked[:_ROWS_SHOWN])
        ]
        caption = "By fitness." + " trials.csv has the rest." * (len(ranked) > _ROWS_SHOWN)
        return Table(["Policy", "Fitness", "Score", "TIR", "TCSR", "Mean RUR"], rows, caption, [0])

    def _draw(self, figure: Figure) -> None:
        axes, count = figure.subplots(), len(self.search.best)
        steps = [step / (count - 1) if self.method == "gaw" else step + 1 for step in range(count)]
        label = "Mean of the generation" if self.method == "gacrs" else "Each trial"
        axes.plot(steps, self.search.current, "o", color=GREY, label=label)
        axes.step(steps, self.search.best, where="post", label="Best so far")
        axes.xaxis.set_major_locator(MaxNLocator(integer=self.method != "gaw", steps=[1, 2, 5]))
        axes.set(xlabel=_X_LABELS[self.method], ylabel="Fitness")
        legend(figure)


def _reliability_in_words(reliability: Reliability) -> str:
    runs, hits, worst_gap, simulations = reliability
    words = f"finds the optimum in {hits} of {runs} runs, with {simulations:.1f} simulations a run"
    return words if hits == runs else f"{words}; its worst is {worst_gap:.4f} short"
