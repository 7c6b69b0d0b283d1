"""A sizing as text, as files and as a page."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from cfosr_allocator import write_line
from cfosr_records.reports import (
    Badge,
    Block,
    Bullets,
    Code,
    Headline,
    Page,
    Section,
    Table,
    palette,
)
from cfosr_records.reports.recorded import flow_notes
from cfosr_records.tables.writing import write_csv, write_json
from cfosr_sim.line_check.chutes import about_chutes
from cfosr_sim.studies.size.sizing import Finalist, Sizing, Spread
from cfosr_sim.studies.trials import study_caveats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMAT = 1


def front_table(sizing: Sizing) -> Table:
    """Return the front, and the chosen layout, which a less certain one may push off it."""
    front, chosen = sizing.front, sizing.chosen
    shown = [one for one in sizing.finalists if one in front or one is chosen]
    rows = [
        (
            sizing.need.catalogue.describe(one.layout),
            f"{one.layout.speed:g} m/s",
            _money(one.layout.cost),
            _score(one.hardest),
            f"{one.assured:.3f}",
            _sundries(one.hardest),
            _standing(sizing, one),
        )
        for one in shown
    ]
    header = ["Arms", "Belt", "Cost", "Score ± SD", "Assured", "Sundries", "Target"]
    return Table(header, rows, highlight=[shown.index(chosen)])


def verdict(sizing: Sizing) -> str:
    """Name the chosen layout."""
    chosen, need = sizing.chosen, sizing.need
    layout = (
        f"{need.catalogue.describe(chosen.layout)} at {chosen.layout.speed:g} m/s, for "
        f"{_money(chosen.layout.cost)}, with an assured score of {chosen.assured:.3f}"
    )
    if sizing.met:
        return f"The cheapest layout found that meets {need.target:g} is {layout}."
    return f"No layout found meets {need.target:g}. The nearest is {layout}."


def caveats(sizing: Sizing) -> list[str]:
    """Return what the chosen layout's score does not show."""
    need, chosen = sizing.need, sizing.chosen
    line = need.catalogue.build(need.base, chosen.layout)
    load = next(load for load in need.loads if load.name == chosen.hardest.load)
    notes = study_caveats(line, load.whole or load.samples[0])
    if need.base.is_solid and not line.is_solid:
        notes.append(
            "The line has jaws, but the chosen arms have no `gripper` in the catalogue. They were "
            "run on points with nothing in their way, so among solid bodies they would pick less."
        )
    if need.base.chutes and not line.chutes:
        notes.append("The catalogue has no chutes, so each arm releases everything at its home.")
    if line.is_solid and load.whole and line.belt.speed != need.base.belt.speed:
        notes.append(
            f"The flow's times were kept at {line.belt.speed:g} m/s, so its bodies lie "
            + (
                "closer, and may overlap."
                if line.belt.speed < need.base.belt.speed
                else "farther apart."
            )
        )
    notes += about_chutes(line)
    if chosen.hardest.sundry_share == 0:
        notes.append("The chosen layout catches no sundries: the score does not insist on them.")
        if need.base.belt_control:
            notes.append("belt_control would stop this layout's belt for each that it must catch.")
    return notes


def write_sizing(sizing: Sizing, folder: Path, notes: list[str]) -> None:
    """Write line.yaml, layouts.csv, summary.json and report.html."""
    need, chosen = sizing.need, sizing.chosen
    line = need.catalogue.build(need.base, chosen.layout)
    warnings = [text for load in sizing.need.loads if load.whole for text in load.whole.warnings]
    notes = flow_notes(warnings) + notes
    write_line(line, folder / "line.yaml", "\n".join([verdict(sizing), *notes]))
    records = [_record(sizing, one) for one in sizing.finalists]
    columns = [key for key in records[0] if key not in ("counts", "scores", "whole_scores")]
    write_csv(folder / "layouts.csv", columns, ([row[key] for key in columns] for row in records))
    summary = {
        "format": FORMAT,
        "policy": need.policy,
        "target": need.target,
        "met": sizing.met,
        "layouts": sizing.layouts,
        "simulated": len(sizing.screened),
        "chosen": _record(sizing, chosen),
        "finalists": records,
        "warnings": warnings,
    }
    write_json(folder / "summary.json", summary)
    _page(sizing, notes).write(folder / "report.html")


def _record(sizing: Sizing, one: Finalist) -> dict[str, Any]:
    catalogue = sizing.need.catalogue
    names = (model.name for model in catalogue.arms)
    return {
        "arms": catalogue.describe(one.layout),
        "belt_speed": one.layout.speed,
        "cost": one.layout.cost,
        "score": one.hardest.score,
        "score_sd": one.hardest.sd,
        "assured": one.assured,
        "sundry_share": one.hardest.sundry_share,
        "hardest_flow": one.hardest.load,
        "on_front": one in sizing.front,
        "meets_target": one.assured >= sizing.need.target,
        "counts": dict(zip(names, one.layout.counts, strict=True)),
        "scores": {spread.load: [run.score for run in spread.runs] for spread in one.spreads},
        "whole_scores": one.whole_scores,
    }


def _page(sizing: Sizing, notes: list[str]) -> Page:
    from cfosr_records.reports.charts import chart

    need, chosen = sizing.need, sizing.chosen
    hardest, layout = chosen.hardest, chosen.layout
    headlines = [
        Headline("Cost", _money(layout.cost), "arms and belt"),
        Headline("Arms", str(sum(layout.counts)), f"belt at {layout.speed:g} m/s"),
        Headline("Mean score", f"{hardest.score:.3f}", f"on {hardest.load}"),
        Headline("Assured score", f"{chosen.assured:.3f}", f"the target is {need.target:g}"),
    ]
    caption = "The front: the most score that each cost buys, with its uncertainty over seeds."
    picture = chart(lambda figure: _draw(figure, sizing), caption, height=3.9)
    sections = [
        Section("Cost against score", [picture, front_table(sizing)]),
        Section("The chosen line" if sizing.met else "The nearest line", _chosen_line(sizing)),
        Section("How this was found", [_method(sizing)]),
    ]
    return Page("Which arms to buy", verdict(sizing), headlines, sections, notes)


def _chosen_line(sizing: Sizing) -> list[Block]:
    need, chosen = sizing.need, sizing.chosen
    arms = [
        [arm.name, str(arm.type), "{:g} to {:g} m".format(*arm.zone), f"{arm.payload:g} kg"]
        for arm in need.catalogue.build(need.base, chosen.layout).arms
    ]
    loads = [
        [
            spread.load,
            _score(spread),
            f"{min(run.score for run in spread.runs):.3f}",
            f"{spread.assured:.3f}",
            _sundries(spread),
        ]
        for spread in chosen.spreads
    ]
    return [
        Table(["Arm", "Type", "Zone", "Payload"], arms),
        Table(["Flow", "Score ± SD", "Worst seed", "Assured", "Sundries"], loads),
        *(f"On the whole file it scores {score:.3f}." for score in chosen.whole_scores),
        "It is in line.yaml, beside this page. To see it at work (add --flow for your own):",
        Code(f"cfosr evaluate --line line.yaml --policy {need.policy}"),
    ]


def _method(sizing: Sizing) -> Bullets:
    need, seeds = sizing.need, len(sizing.need.loads[0].samples)
    effort = (
        f"The catalogue allows {sizing.layouts:,} layouts. {len(sizing.screened):,} were "
        f"simulated under {need.policy} on one sample of the busiest flow, and the "
        f"{len(sizing.finalists)} that mattered most on {seeds} samples of each flow. A layout "
        "that was passed over may do better, and much better if few were "
        "simulated; a higher --effort tries more."
    )
    meaning = (
        "A layout's score is its mean on the flow where it does worst. Its assured score is what "
        "the mean exceeds with 95% confidence, given the spread over seeds, or its score on a "
        "whole flow file if that is lower. The assured score must reach the target."
    )
    limits = "The runs have an exact camera and no faults, so leave a margin for both."
    return Bullets([effort, meaning, limits])


def _draw(figure: "Figure", sizing: Sizing) -> None:
    from cfosr_records.reports.charts import legend

    whole, near = figure.subplots(1, 2, gridspec_kw={"width_ratios": (3, 2)})
    _plot_front(whole, sizing)
    _plot_front(near, sizing)
    whole.set(title="All layouts tried", ylabel="Score")
    near.set(title="Near the choice")
    cost = sizing.chosen.layout.cost
    shown = [one for one in sizing.front if one.layout.cost < cost][-3:]
    shown += [sizing.chosen, *[one for one in sizing.front if one.layout.cost > cost][:2]]
    scores = [sizing.need.target, *(y for one in shown for y in (one.assured, one.hardest.score))]
    near.set_xlim(0.96 * shown[0].layout.cost, 1.04 * shown[-1].layout.cost)
    near.set_ylim(min(scores) - 0.015, max(scores) + 0.015)
    legend(figure)


def _plot_front(axes: "Axes", sizing: Sizing) -> None:
    front, chosen = sizing.front, sizing.chosen
    drawn = {one.layout for one in (*front, chosen)}
    others = [(one.cost, score) for one, score in sizing.screened.items() if one not in drawn]
    if others:
        dots: dict[str, Any] = {"color": palette.GREY, "markersize": 3}
        axes.plot(*zip(*others, strict=True), "o", label="others, from one sample", **dots)
    costs, scores = [one.layout.cost for one in front], [one.hardest.score for one in front]
    axes.step(costs, scores, where="post", color=palette.SKY, linewidth=1.1)
    axes.plot(costs, scores, "o", color=palette.BLUE, markersize=4, label="mean score")
    assured = [one.assured for one in front]
    axes.vlines(costs, assured, scores, color=palette.BLUE)
    axes.plot(costs, assured, "_", color=palette.BLUE, markersize=7, label="assured score")
    axes.axhline(sizing.need.target, color=palette.INK, linestyle="--", lw=1.1, label="target")
    ring: dict[str, Any] = {"markersize": 11, "fillstyle": "none", "markeredgewidth": 1.8}
    label = "chosen" if sizing.met else "nearest"
    axes.plot(chosen.layout.cost, chosen.hardest.score, "o", color=palette.RED, label=label, **ring)
    axes.set_xlabel("Cost")


def _standing(sizing: Sizing, one: Finalist) -> Badge | str:
    target = sizing.need.target
    if one.assured >= target:
        return Badge("chosen" if one is sizing.chosen else "met", "good")
    return Badge("not assured", "fair") if one.hardest.score >= target else ""


def _money(cost: float) -> str:
    return f"{cost:,.12g}"


def _score(spread: Spread) -> str:
    return f"{spread.score:.3f} ± {spread.sd:.3f}"


def _sundries(spread: Spread) -> str:
    return "–" if spread.sundry_share is None else f"{spread.sundry_share:.0%}"
