"""A run's result, for a person at a terminal."""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from cfosr_records.results.result import FATE_MEANINGS, Fate

_PAGE_WIDTH = 100


def show(title: str, rows: Iterable[tuple[str, str]]) -> None:
    """Print labelled sentences under a title."""
    print(title)
    for label, text in rows:
        start = f"  {label:<11}"
        indent = " " * len(start)
        print(textwrap.fill(text, _PAGE_WIDTH, initial_indent=start, subsequent_indent=indent))


def describe(summary: Mapping[str, Any], folder: str | Path) -> str:
    """Put the content of summary.json into a few lines."""
    s = summary
    ending = "" if s["complete"] else ", stopped early"
    disturbed = "" if s["disturbances"] == "none" else f", disturbed by {s['disturbances']}"
    caught = round(s["sundry_share"] * s["sundries"])
    busy = ", ".join(f"{name} {share:.0%}" for name, share in s["utilisation"].items())
    rows = [
        ("Score", f"{s['score']:.4f}  (fitness {s['fitness']:.4f})"),
        ("Picked", f"{s['picked']} of {s['objects']} objects (TCSR {s['tcsr']:.1%})"),
        ("Income", f"{s['tir']:.1%} of what came by (TIR)"),
        ("Gangue", f"{s['gangue_mass']:,.0f} kg removed"),
        ("Sundries", f"{caught} of {s['sundries']} caught"),
        ("Arms busy", busy),
    ]
    rows += [
        ("Left", f"{s['fates'][fate]}: {meaning}")
        for fate, meaning in FATE_MEANINGS.items()
        if fate is not Fate.PICKED and fate in s["fates"]
    ]
    if grips := s.get("drivers"):
        mean, worst = (1000 * grips[f"grip_error_{key}_m"] for key in ("mean", "max"))
        rows.append(("Grip error", f"{mean:.1f} mm on average, and {worst:.1f} mm at most"))
    if plant := s.get("plant"):
        scores = f"{plant['score']:.4f} against this run's {plant['run']['score']:.4f}"
        rows.append(("The plant", f"scored {scores}, on the same {plant['objects']} objects"))
    rows.append(("Results", str(Path(folder) / "report.html")))
    title = f"{s['policy']} over {s['end_s'] - s['start_s']:,.0f} s of uptime{disturbed}{ending}"
    return "\n".join([title, *(f"  {label:<11}{text}" for label, text in rows)])
