"""Turns blocks into one HTML file that needs nothing else."""

import base64
import functools
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cfosr_allocator.support.files.text import write_atomically
from cfosr_records.reports.blocks import Headline, Section, Widget

if TYPE_CHECKING:
    import jinja2

ASSETS = Path(__file__).with_name("assets")


@dataclass(frozen=True)
class Page:
    """A report. The same content always gives the same bytes.

    Attributes:
        lead: The answer, in a sentence or two.
        notes: Caveats, shown right under the headline figures.

    """

    title: str
    lead: str = ""
    headlines: Sequence[Headline] = ()
    sections: Sequence[Section] = ()
    notes: Sequence[str] = ()

    def html(self) -> str:
        """Return the page. It tells the browser to load nothing, and to run only its own script."""
        widgets = [b for section in self.sections for b in section.blocks if isinstance(b, Widget)]
        assets = ["page.css", *(name for widget in widgets for name in widget.assets)]
        style, script = _joined(assets, ".css"), _joined(assets, ".js")
        template = _templates().get_template("page.html")
        html = template.render(page=self, style=style, script=script, digest=digest_of(script))
        # The name of a file need not be UTF-8, and Python then gives it lone surrogates.
        return html.encode(errors="replace").decode()

    def write(self, path: str | Path) -> None:
        """Write the page, replacing an older one only once it is whole."""
        with write_atomically(Path(path)) as file:
            file.write(self.html())


def digest_of(script: str) -> str:
    """Return the hash by which a page's Content-Security-Policy allows one script."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def _joined(assets: Sequence[str], suffix: str) -> str:
    names = dict.fromkeys(name for name in assets if name.endswith(suffix))
    return "\n".join((ASSETS / name).read_text(encoding="utf-8") for name in names)


@functools.cache
def _templates() -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
