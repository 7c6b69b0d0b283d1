"""What the plant did with a recorded flow, to set beside a run of that flow."""

from typing import Any

from cfosr_sim.metrics import Tally
from cfosr_sim.reports import Bullets, Section, Table
from cfosr_sim.result import Fate, Result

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
    """Score the recorded picks over the run's objects, if the bag tells of them."""
    if result.recording is None or result.recording.picked is None:
        return None
    tally = Tally(result.line)
    for item in result.objects:
        if result.fates[item.id] is not Fate.PENDING:
            tally.add(item, picked=item.id in result.recording.picked)
    metrics = tally.metrics(result.metrics.utilisation, uptime=0.0)
    return {name: getattr(metrics, name) for name in _FIGURES}


def recording_sections(result: Result) -> list[Section]:
    """Return the report's sections on a recorded flow."""
    sections = []
    if plant := plant_figures(result):
        rows = [
            (label, style.format(plant[name]), style.format(getattr(result.metrics, name)))
            for name, (label, style) in _FIGURES.items()
        ]
        caption = "The plant's figures are those of the objects that its arms reported as removed."
        table = Table(("", "The plant", "This run"), rows, caption)
        sections.append(Section("Against what the plant did", [table]))
    if result.recording and result.recording.remarks:
        sections.append(Section("Notes on the bag", [Bullets(result.recording.remarks)]))
    return sections
