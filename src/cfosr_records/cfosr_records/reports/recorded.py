"""What the plant did with a recorded flow, to set beside a run of that flow."""

from collections.abc import Callable, Iterable
from typing import Any

from cfosr_records.reports import Bullets, Section, Table
from cfosr_records.results.metrics import Tally
from cfosr_records.results.result import Fate, Result

# Utilisation is left out: the recorded arms need not be those of the run.
_FIGURES = {
    "score": ("Score", "{:.4f}"),
    "picked": ("Objects picked", "{:,}"),
    "tir": ("Income (TIR)", "{:.1%}"),
    "tcsr": ("Objects (TCSR)", "{:.1%}"),
    "gangue_mass": ("Gangue removed", "{:,.0f} kg"),
    "sundry_share": ("Sundries caught", "{:.1%}"),
}


def plant_figures(result: Result) -> dict[str, Any] | None:
    """Score the recorded picks, and under ``run`` the run's, on the objects that both saw out."""
    recorded = (result.recording and result.recording.picked) or {}
    objects = [o for o in result.objects if o.id in recorded and result.fates[o.id] != Fate.PENDING]

    def figures(picked: Callable[[str], bool]) -> dict[str, Any]:
        tally = Tally(result.line)
        for item in objects:
            tally.add(item, picked=picked(item.id))
        metrics = tally.metrics(result.metrics.utilisation, uptime=0.0)
        return {name: getattr(metrics, name) for name in _FIGURES}

    if not objects:
        return None
    run = figures(lambda key: result.fates[key] is Fate.PICKED)
    return {"objects": len(objects), **figures(recorded.__getitem__), "run": run}


def flow_notes(warnings: Iterable[str]) -> list[str]:
    """Return a flow's warnings as notes for the top of a study's page."""
    return [f"Warning about the flow: {warning}" for warning in warnings]


def recording_sections(result: Result) -> list[Section]:
    """Return the report's sections on where the flow came from."""
    sections = []
    if plant := plant_figures(result):
        rows = [
            (label, style.format(plant[name]), style.format(plant["run"][name]))
            for name, (label, style) in _FIGURES.items()
        ]
        caption = f"Over the {plant['objects']:,} objects that passed the line in the recording."
        table = Table(("", "The plant", "This run"), rows, caption)
        sections.append(Section("Against what the plant did", [table]))
    if result.warnings:
        sections.append(Section("Warnings about the flow", [Bullets(result.warnings)]))
    return sections
