"""Puts the live page together. It holds no data of the line: its script reads that as JSON."""

from pathlib import Path
from string import Template

from cfosr_records.reports import page
from cfosr_records.reports.top_view import DRAWING_SCRIPTS

ASSETS = Path(__file__).with_name("assets")

_SCRIPTS = ("words.js", "belt_view.js", "panels.js", "live.js")


def page_html() -> str:
    """Return the page, which loads nothing but `status.json`."""
    files = [page.ASSETS / name for name in DRAWING_SCRIPTS] + [ASSETS / name for name in _SCRIPTS]
    script = "\n".join(file.read_text(encoding="utf-8") for file in files)
    return Template((ASSETS / "live.html").read_text(encoding="utf-8")).substitute(
        style=(ASSETS / "live.css").read_text(encoding="utf-8"),
        script=script,
        digest=page.digest_of(script),
    )
