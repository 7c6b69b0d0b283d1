"""Runs the experiments, and writes their page and files."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path

from cfosr_records.reports import Badge, Bullets, Headline, Page, Section, Table
from cfosr_records.reports.blocks import Tone
from cfosr_records.tables.writing import write_csv, write_json
from cfosr_sim import generate
from cfosr_sim.studies import paper_cases
from cfosr_sim.studies.reproduce.claims import Claim, Verdict
from cfosr_sim.studies.reproduce.experiment import Experiment, Plan, Row
from cfosr_sim.studies.reproduce.fleets import Fleets
from cfosr_sim.studies.reproduce.laboratory import Laboratory
from cfosr_sim.studies.reproduce.methods import Methods
from cfosr_sim.studies.reproduce.rules import Rules
from cfosr_sim.studies.reproduce.scenes import Scenes
from cfosr_sim.studies.runner import Runner

FORMAT = 1

_KINDS: tuple[type[Experiment], ...] = (Rules, Fleets, Scenes, Methods, Laboratory)
EXPERIMENTS = {kind.name: kind for kind in _KINDS}

_TONES: dict[Verdict, Tone] = {
    Verdict.REPRODUCED: "good",
    Verdict.INCONCLUSIVE: "neutral",
    Verdict.PARTLY: "fair",
    Verdict.NOT: "bad",
}
_KEY = (
    (
        "A claim is partly reproduced if it misses by at most twice its tolerance, or if at least "
        "half of its checks hold. A tie fails a check."
    ),
    (
        "A claim that passes is inconclusive if the model was fitted to it, or if its test could "
        "hardly have failed."
    ),
    (
        "TIR (task income rate) is the share of income picked, and TCSR (task completion success "
        "rate) that of objects. RURm and RURs are the mean and the standard deviation (SD) of the "
        "robot utilisation rate."
    ),
    (
        "Fitness is 0.5 TIR + 0.3 TCSR + 0.2 RURm. It rewards being busy, so judge the planner, "
        "lookahead, on score, which leaves RURm out."
    ),
    (
        "Robot I is a gangue arm, and Robot II a sundry arm. Task I is large gangue, Task II "
        "gangue that Robot II can lift, and Task III sundries."
    ),
)
_FITTED = (
    ("Lift", f"{paper_cases.LIFT:g} m", "Table 4"),
    ("Turn rate", f"{paper_cases.TURN_RATE:g} rad/s", "Table 4"),
    ("Step", f"{paper_cases.STEP:g} s", "Table 4"),
    (
        "Mass of a gangue piece",
        f"{generate.PIECE_MASS.mean:g} ± {generate.PIECE_MASS.stdev:g} kg, normal",
        "Tables 4 and 7",
    ),
    ("Window that is filled with pieces", f"{generate.WINDOW:g} s", "Table 7"),
    ("Mean coal flow", f"{generate.MEAN_LOAD:g} of the upper limit", "Table 5"),
    (
        "Gangue content when GACRS meets GAW",
        f"{paper_cases.TUNING_FLOW.gangue_content:.0%}",
        "Table 8's count",
    ),
)


class Reproduction:
    """Runs the named experiments, in the paper's order, and judges their claims."""

    def __init__(self, plan: Plan, runner: Runner, names: Collection[str] = EXPERIMENTS) -> None:
        self.plan = plan
        self.experiments = [kind(plan, runner) for kind in _KINDS if kind.name in names]
        self.claims = {experiment: experiment.claims() for experiment in self.experiments}
        self.verdicts = Counter(c.test.verdict for claims in self.claims.values() for c in claims)

    def describe(self) -> str:
        """Return each claim with its verdict, for a terminal."""
        lines = []
        for experiment, claims in self.claims.items():
            lines.append(experiment.title)
            for source, statement, ours, test in claims:
                lines += [f"  {test.verdict!s:<13}{source}: {statement}", f"{'':15}  ours: {ours}"]
        return "\n".join([*lines, "", self._tally()])

    def write(self, folder: Path) -> None:
        """Write a CSV file for each table and figure, claims.csv, summary.json and report.html."""
        claims: list[Row] = [
            {"experiment": experiment.name, "source": source, "claim": statement, "ours": ours}
            | {"test": test.words, "verdict": str(test.verdict)}
            for experiment, own in self.claims.items()
            for source, statement, ours, test in own
        ]
        tables = {stem: rows for e in self.experiments for stem, rows in e.tables().items()}
        for stem, rows in (tables | {"claims": claims}).items():
            write_csv(folder / f"{stem}.csv", list(rows[0]), (list(row.values()) for row in rows))
        summary = {
            "format": FORMAT,
            "seeds": list(self.plan.seeds),
            "lookahead": self.plan.lookahead,
            "verdicts": {str(verdict): self.verdicts[verdict] for verdict in Verdict},
            "fitted": {name: value for name, value, _ in _FITTED},
            "claims": claims,
        }
        write_json(folder / "summary.json", summary)
        self._page().write(folder / "report.html")

    def _tally(self) -> str:
        counts = (self.verdicts[verdict] for verdict in Verdict)
        return "Of {} claims, {} are reproduced, {} inconclusive, {} partly and {} not.".format(
            self.verdicts.total(), *counts
        )

    def _page(self) -> Page:
        labels = ("Reproduced", "Inconclusive", "Partly", "Not reproduced")
        headlines = [
            Headline(label, str(self.verdicts[verdict]), f"of {self.verdicts.total()} claims")
            for label, verdict in zip(labels, Verdict, strict=True)
        ]
        sections = [
            Section(part.title, [part.introduction, _table(claims), *part.blocks()])
            for part, claims in self.claims.items()
        ]
        fitted = Table(["Parameter", "Value", "Fitted to"], _FITTED)
        once = (
            "The paper leaves these out. They were fitted once, on seeds 1000 to 1019, and serve "
            "every experiment. A match with a table that they were fitted to shows that the model "
            "can give its figures, and is no independent confirmation."
        )
        seeds = self.plan.seeds
        lead = (
            "Wu et al., Multitask allocation model of the coal foreign object sorting robot based "
            f"on optimal capacity and benefit, Scientific Reports, 2025. {self._tally()}"
        )
        spread = f"Figures are the mean ± SD over seeds {seeds[0]} to {seeds[-1]}."
        note = (
            "The paper's data is not public, so all flows but Table 10 are synthetic. Arms move "
            "with the paper's timing, which is quicker than a real axis, and those that share a "
            "zone are not checked for collisions."
        )
        sections.insert(0, Section("How to read this", [Bullets([spread, *_KEY])]))
        sections.append(Section("What was fitted", [once, fitted]))
        return Page("The paper's experiments, run again", lead, headlines, sections, [note])


def _table(claims: list[Claim]) -> Table:
    rows: list[list[str | Badge]] = [
        [source, statement, ours, test.words, Badge(str(test.verdict), _TONES[test.verdict])]
        for source, statement, ours, test in claims
    ]
    return Table(["Source", "Claim", "Ours", "Test", "Verdict"], rows)
