"""A comparison as text, as files and as a page."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from cfosr_records.reports import Bullets, Headline, Page, Section, Table, palette
from cfosr_records.reports.recorded import flow_notes
from cfosr_records.tables.writing import write_csv, write_json
from cfosr_sim.studies.compare.comparison import Comparison, Entry
from cfosr_sim.studies.trials import study_caveats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1

_FIGURES = ("score", "fitness", "tir", "tcsr", "rur_mean", "gangue_mass", "sundry_share")
_READING = (
    (
        "Score weighs the income removed (TIR) and the objects removed (TCSR). Fitness, the "
        "paper's measure, also rewards being busy, so a slower schedule can win on it."
    ),
    (
        "No schedule scores above the bound, even one that knows the whole flow in advance. The "
        "best schedule may lie a little below it."
    ),
    (
        "A best mix gives each arm the one of FIFO, BF and SPT that serves the line best on this "
        "very flow. Under 'paper' a gangue arm prefers small gangue; under 'large first', large "
        "gangue. All other rows use the line's own priorities."
    ),
)


def overview(comparison: Comparison) -> Table:
    """Return each entry's score, fitness and share of the bound."""
    rows = [
        [
            entry.name,
            f"{entry.metrics.score:.4f}",
            f"{entry.metrics.fitness:.4f}",
            f"{comparison.share(entry):.1%}",
            entry.policy if entry.priorities else "",
        ]
        for entry in comparison.entries
    ]
    bound = ["upper bound", f"{comparison.bound:.4f}", "", "", ""]
    return Table(["Policy", "Score", "Fitness", "Of bound", "Rules"], [bound, *rows], highlight=[1])


def verdict(comparison: Comparison) -> str:
    """Say how much of what the best policy leaves is its own fault, and how much the line's."""
    best = comparison.entries[0]
    room = max(comparison.bound - best.metrics.score, 0.0)
    beyond = round(1 - comparison.bound, 3)
    rest = f"; the last {beyond:.3f} is beyond this line's arms" if beyond else ""
    if rest and (boxed_in := round(comparison.boxed_in, 3)):
        rest += f", and {boxed_in:.3f} of that is in objects that the coal leaves no room to grip"
    score = f"{best.name} scores {best.metrics.score:.3f}"
    return f"{score}. A better policy could add at most {room:.3f}{rest}."


def caveats(comparison: Comparison) -> list[str]:
    """Return what limits this comparison."""
    line, flow, _ = comparison.case
    notes = (
        (
            not all(entry.exhaustive for entry in comparison.entries),
            (
                "There are too many rule mixes to try on this flow. Each best mix was found by "
                "changing one arm's rule at a time, so a better one may exist."
            ),
        ),
        (
            not flow.belt_on(line).is_constant,
            (
                "The belt changes speed, so the bound lets arms travel along it for free. It still "
                "holds, but the best schedule may lie well below it."
            ),
        ),
        (
            line.is_solid or line.chutes,
            (
                "The bound gives each pick the best start in the chutes on its side of the belt, "
                "and a grip as if only coal were in the way. It still holds, but the best "
                "schedule may lie several per cent below it."
            ),
        ),
        (
            any(weight != 1 for weight in line.kind_weights.values()),
            (
                "The line has kind_weights. lookahead may give up score for them; score and bound "
                "do not count them."
            ),
        ),
    )
    return study_caveats(line, flow) + [note for applies, note in notes if applies]


def write_comparison(comparison: Comparison, folder: Path, subject: str) -> None:
    """Write compare.csv, summary.json and report.html. ``subject`` names the line and the flow."""
    records = [
        {
            "name": entry.name,
            "policy": entry.policy,
            "priorities": entry.priorities or "line",
            "exhaustive": entry.exhaustive,
            "share_of_bound": comparison.share(entry),
            **asdict(entry.metrics),
        }
        for entry in comparison.entries
    ]
    columns = ("name", "policy", "priorities", "share_of_bound", *_FIGURES)
    write_csv(folder / "compare.csv", columns, ([row[key] for key in columns] for row in records))
    summary = {"format": FORMAT, "seed": comparison.case.seed, "bound": comparison.bound}
    if comparison.case.line.is_solid:
        summary["boxed_in"] = comparison.boxed_in
    warnings = list(comparison.case.flow.warnings)
    write_json(folder / "summary.json", {**summary, "policies": records, "warnings": warnings})
    _page(comparison, subject).write(folder / "report.html")


def _page(comparison: Comparison, subject: str) -> Page:
    from cfosr_records.reports.charts import chart

    entries = comparison.entries
    best, mix = entries[0], next(entry for entry in entries if entry.priorities)
    headlines = [
        Headline("Best score", f"{best.metrics.score:.3f}", best.name),
        Headline("Upper bound", f"{comparison.bound:.3f}", "for any schedule"),
        Headline("Share of the bound", f"{comparison.share(best):.1%}", best.name),
        Headline("Best rule mix", f"{mix.metrics.score:.3f}", f"{mix.priorities} priorities"),
    ]
    caption = "Each policy's score and its share of the bound. No policy can enter the shaded part."
    bars = chart(lambda figure: _draw(figure, comparison), caption, 0.9 + 0.32 * len(entries))
    header = ["Policy", "Picked", "TCSR", "TIR", "Gangue", "Sundries", "Arms busy"]
    sections = [
        Section("Scores", [bars, overview(comparison)]),
        Section("What each policy removed", [Table(header, list(map(_removed, entries)))]),
        Section("How to read this", [Bullets(_READING)]),
    ]
    lead = f"{subject}: {verdict(comparison)}"
    notes = flow_notes(comparison.case.flow.warnings) + caveats(comparison)
    return Page("Policies compared", lead, headlines, sections, notes)


def _removed(entry: Entry) -> list[str]:
    figures = entry.metrics
    return [
        entry.name,
        f"{figures.picked} of {figures.objects}",
        f"{figures.tcsr:.1%}",
        f"{figures.tir:.1%}",
        f"{figures.gangue_mass:,.0f} kg",
        f"{round(figures.sundry_share * figures.sundries)} of {figures.sundries}",
        f"{figures.rur_mean:.0%}",
    ]


def _draw(figure: "Figure", comparison: Comparison) -> None:
    axes, entries, bound = figure.subplots(), comparison.entries, comparison.bound
    rows = range(len(entries))
    colours = [palette.GREY if row else palette.BLUE for row in rows]
    axes.barh(rows, [entry.metrics.score for entry in entries], height=0.66, color=colours)
    axes.axvspan(bound, 1, color=palette.RULE, alpha=0.6, linewidth=0)
    axes.axvline(bound, color=palette.INK, linestyle="--", linewidth=1.2, clip_on=False)
    top = axes.get_xaxis_transform()
    axes.text(bound, 1.02, f"bound {bound:.3f}", transform=top, ha="center", va="bottom")
    axes.set_yticks(rows, [entry.name for entry in entries])
    shares = axes.secondary_yaxis("right")
    shares.set_yticks(rows, [f"{comparison.share(entry):.1%}" for entry in entries])
    shares.tick_params(length=0, pad=8)
    shares.spines["right"].set_visible(False)
    axes.set(xlim=(0, 1), xlabel="Score")
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
