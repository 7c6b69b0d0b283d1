"""The advice on chutes as text, as files and as a page."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cfosr_allocator import Arm, Line, write_line
from cfosr_allocator.support.wording import counted, percent
from cfosr_records.reports import Block, Bullets, Code, Headline, Page, Section, Table, palette
from cfosr_records.reports.recorded import flow_notes
from cfosr_records.tables.writing import write_json
from cfosr_sim.line_check.chutes import about_chutes, bins_of, centre_of
from cfosr_sim.studies.chutes.advice import LEAST_GAIN, Advice, homes_over_belt, movable
from cfosr_sim.studies.chutes.homes import CHUTE_SPACING
from cfosr_sim.studies.chutes.zones import TOLERATED_LOSS
from cfosr_sim.studies.trials import study_caveats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMAT = 1

ZONE_COLUMNS = (
    f"Each zone could end this much sooner for under {TOLERATED_LOSS:.0%} of the score, alone or "
    "together with the others. line.yaml keeps the zones as they are."
)


def verdict(advice: Advice) -> str:
    """Say what the new places gain, or that the old ones should stay."""
    line = advice.given
    what = movable(line)
    if line.chutes and not any(bins_of(line, arm) for arm in line.arms):
        return (
            "There is nothing to move: no arm has a bin of its own. Along a trough, the policy "
            "already chooses where to release each object."
        )
    if advice.advised == line:
        return f"Keep the {what} where they are: none that were found gain {LEAST_GAIN:.1%}."
    before, after = advice.before.metrics.score, advice.after.metrics.score
    return (
        f"On flow that was not searched on, the new {what} change the score from {before:.3f} "
        f"to {after:.3f} ({advice.gain:+.1%})."
    )


def caveats(advice: Advice) -> list[str]:
    """Return what the gain does not show."""
    notes = study_caveats(advice.given, advice.halves.both)
    if advice.given.chutes:
        notes += about_chutes(advice.advised)
        fixed = [arm.name for arm in advice.given.arms if not bins_of(advice.given, arm)]
        if 0 < len(fixed) < len(advice.given.arms):
            notes.append(f"A trough or a shared chute leaves nothing to move: {', '.join(fixed)}.")
        if moved := [old.name for old, new, _, _ in _by_arm(advice) if old.home != new.home]:
            names = ", ".join(moved)
            notes.append(
                f"A home stays over its bin, for the arm goes there after a fault: {names}."
            )
    if over := homes_over_belt(advice.given):
        notes.append(f"A home over the belt was moved to its edge at any cost: {', '.join(over)}.")
    if advice.advised != advice.given:
        notes.append("Check that each new place has room for a chute, and that its arm reaches it.")
        if (advice.assured_gain or 0) <= 0:
            notes.append("The gain may be chance. Give a longer flow, or a longer --duration.")
    return notes


def arms_table(advice: Advice) -> Table:
    """Return each arm's home or bins before and after, and what its zone can spare."""
    rows = [
        [old.name, _span(old.zone), *_places(advice, old, new), f"{alone:.1f} m", f"{joint:.1f} m"]
        for old, new, alone, joint in _by_arm(advice)
    ]
    what = "Bins" if advice.given.chutes else "Home"
    header = [
        "Arm",
        "Zone",
        f"{what} now",
        f"{what} advised",
        "Shorter, alone",
        "Shorter, together",
    ]
    return Table(header, rows, ZONE_COLUMNS)


def write_advice(advice: Advice, folder: Path, notes: list[str], warnings: Sequence[str]) -> None:
    """Write line.yaml, summary.json and report.html. ``warnings`` are those of the flow."""
    notes = flow_notes(warnings) + notes
    write_line(advice.advised, folder / "line.yaml", "\n".join([verdict(advice), *notes]))
    halves = advice.halves
    summary = {
        "format": FORMAT,
        "policy": advice.policy,
        "moved": advice.advised != advice.given,
        "gain": advice.gain,
        "assured_gain": advice.assured_gain,
        "searched": _scores(len(halves.search.objects), *advice.searched),
        "held_out": _scores(
            len(halves.held_out.objects), advice.before.metrics.score, advice.after.metrics.score
        ),
        "arms": [
            {"name": old.name, "zone": old.zone, "home_before": old.home, "home": new.home}
            | {"shorten_alone_m": alone, "shorten_together_m": together}
            for old, new, alone, together in _by_arm(advice)
        ],
        "warnings": list(warnings),
    }
    if advice.given.chutes:
        summary["chutes"] = [
            {"takes": old.takes, "x_before": old.x, "y_before": old.y, "x": new.x, "y": new.y}
            for old, new in zip(advice.given.chutes, advice.advised.chutes, strict=True)
        ]
    write_json(folder / "summary.json", summary)
    _page(advice, notes).write(folder / "report.html")


def _by_arm(advice: Advice) -> Iterator[tuple[Arm, Arm, float, float]]:
    cuts = advice.shortening
    return zip(advice.given.arms, advice.advised.arms, cuts.alone, cuts.together, strict=True)


def _scores(objects: int, before: float, after: float) -> dict[str, Any]:
    return {"objects": objects, "score_before": before, "score": after}


def _page(advice: Advice, notes: list[str]) -> Page:
    from cfosr_records.reports.charts import chart

    before, after, assured = advice.before.metrics, advice.after.metrics, advice.assured_gain
    certainty = "" if assured is None else f"above {assured:+.1%} with 95% confidence"
    headlines = [
        Headline("Gain", f"{advice.gain:+.1%}", certainty),
        Headline("Score", f"{after.score:.3f}", f"now {before.score:.3f}"),
    ]
    if after.sundries:
        now = f"now {percent(before.sundry_share)}"
        headlines.append(Headline("Sundries picked", percent(after.sundry_share), now))
    caption = "The line from above, with the belt running to the right. Each small box is a chute."
    layout: list[Block] = [
        chart(lambda figure: _draw(figure, advice), caption, height=4.4),
        arms_table(advice),
        "The advised line is in line.yaml, beside this page. To see it at work on your flow:",
        Code(f"cfosr evaluate --line line.yaml --policy {advice.policy} --flow FLOW"),
    ]
    sections = [Section("Before and after", layout), Section("How this was found", [_how(advice)])]
    return Page("Where the chutes belong", verdict(advice), headlines, sections, notes)


def _how(advice: Advice) -> Bullets:
    halves = advice.halves
    search = (
        f"The flow was split in blocks into two halves. {counted(advice.tried, 'set')} of "
        f"{movable(advice.given)} ran under {advice.policy} on one half, of "
        f"{len(halves.search.objects):,} objects, where "
        "the score went from {:.3f} to {:.3f}.".format(*advice.searched)
    )
    confirmation = (
        f"The figures at the top are from the other {len(halves.held_out.objects):,} objects. "
        "The shorter zones were tried on both halves."
    )
    places = (
        "A home may go anywhere along its zone, on either side. It keeps its distance from the "
        f"belt's edge, and goes no nearer than {CHUTE_SPACING:g} m to another on its side."
    )
    if advice.given.chutes:
        places = (
            "An arm's bins move together along its zone, or to the other side. They keep their "
            "distance from the belt's edge, and never overlap another chute. A trough, and a chute "
            "that two arms share, stay where they are."
        )
    return Bullets([search, confirmation, places, "The runs have an exact camera and no faults."])


def _draw(figure: "Figure", advice: Advice) -> None:
    from cfosr_records.reports.charts import legend

    above, below = figure.subplots(2, 1, sharex=True, sharey=True)
    _draw_line(above, advice.given, "Now")
    _draw_line(below, advice.advised, "Advised")
    for _, arm, _, cut in _by_arm(advice):
        if cut:
            hatch: dict[str, Any] = {"facecolor": "none", "edgecolor": palette.GREY, "hatch": "//"}
            ends, width = (arm.zone[1] - cut, arm.zone[1]), advice.given.belt.width
            below.fill_between(ends, 0, width, label="can be spared, all together", **hatch)
    below.set_xlabel("x [m]")
    legend(figure)


def _draw_line(axes: "Axes", line: Line, title: str) -> None:
    width = line.belt.width
    axes.axhspan(0, width, color=palette.RULE, linewidth=0)
    for chute in line.chutes:
        axes.fill_between(chute.x, *chute.y, color=palette.GREY, alpha=0.6, edgecolor=palette.INK)
    for arm in line.arms:
        colour, label = palette.ARM_COLOURS[arm.type], f"zone of a {arm.type} arm"
        axes.fill_between(arm.zone, 0, width, color=colour, alpha=0.25, label=label)
        axes.plot(*arm.home, "." if line.chutes else "s", color=colour, markersize=9)
        offset = (0, 9 if arm.home[1] > width / 2 else -16)
        axes.annotate(arm.name, arm.home, offset, textcoords="offset points", ha="center")
    axes.set(title=title, ylabel="y [m]")
    axes.margins(x=0.05, y=0.35)
    axes.grid(visible=False)


def _span(zone: tuple[float, float]) -> str:
    return "{:g} to {:g} m".format(*zone)


def _places(advice: Advice, old: Arm, new: Arm) -> tuple[str, str]:
    """Return an arm's home, or the centres of its bins, before and after."""
    given = advice.given
    if not given.chutes:
        return _place(*old.home), _place(*new.home)
    bins = bins_of(given, old)
    moved = dict(zip(given.chutes, advice.advised.chutes, strict=True))
    before = " ".join(_place(*centre_of([one])) for one in bins)
    after = " ".join(_place(*centre_of([moved[one]])) for one in bins)
    return before or "none", after or "none"


def _place(x: float, y: float) -> str:
    return f"({x:g}, {y:g})"
