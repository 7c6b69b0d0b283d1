"""Matplotlib figures for a page, in one style, with no pyplot and no lasting change of state."""

import io
import re
import threading
import warnings
from collections.abc import Callable
from typing import Any

from matplotlib import rcsetup, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogFormatter, LogFormatterMathtext, StrMethodFormatter

from cfosr_records.reports.blocks import Chart
from cfosr_records.reports.palette import INK, RULE, SERIES

WIDTH = 9.0  # [in] At this width a chart's text is as large as a table's

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#7b8594",
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.prop_cycle": rcsetup.cycler(color=SERIES),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": "medium",
    "axes.titleweight": "bold",
    "errorbar.capsize": 2.5,
    "figure.constrained_layout.use": True,
    "font.size": 9.5,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "svg.fonttype": "none",  # The browser draws the text, with whatever font its script needs
    "svg.hashsalt": "cfosr",  # Otherwise ids are random
    "text.color": INK,
    "xtick.color": "#55606e",
    "ytick.color": "#55606e",
}
_UNLABELLED = re.compile(r"(_(child|container|line|collection)\d+|_nolegend_)?")
_SETTINGS_LOCK = threading.RLock()  # Matplotlib's settings belong to the whole process


def chart(draw: Callable[[Figure], object], caption: str, height: float = 3.4) -> Chart:
    """Call ``draw`` with an empty figure of this height in inches, and return it as a block.

    A user's own matplotlibrc has no effect. Text is never read as mathtext: write k₁ and ±.
    """
    svg = io.StringIO()
    with _SETTINGS_LOCK, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure(figsize=(WIDTH, height))
        draw(figure)
        _plain_logarithms(figure)
        for text in figure.findobj(Text):
            text.set_parse_math(False)  # A name may hold dollar signs
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(svg, format="svg", metadata=no_metadata, transparent=True)
    return Chart(_inline(svg.getvalue()), caption)


def legend(figure: Figure, columns: int = 5) -> None:
    """Put one legend above all axes. Unlike Matplotlib's own, it keeps a name like _arm."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for artist in _drawn(axes):
            if not _UNLABELLED.fullmatch(label := str(artist.get_label() or "")):
                entries.setdefault(label, artist)
    # Before 3.7, Matplotlib makes no room for a legend outside the axes. It does for a title.
    rows = -(-len(entries) // columns)
    figure.suptitle("\n" * (rows - 1) + " ", fontsize=16, linespacing=1.0)
    labels = [f"\N{ZERO WIDTH SPACE}{name}" if name[0] == "_" else name for name in entries]
    figure.legend(entries.values(), labels, loc="upper center", ncol=columns)


def _drawn(axes: Axes) -> list[Any]:
    return [*axes.lines, *axes.patches, *axes.collections, *axes.containers]


def _plain_logarithms(figure: Figure) -> None:
    """Replace the labels of logarithmic axes, which Matplotlib writes in mathtext."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
            axis.set_minor_formatter(LogFormatter())


def _inline(svg: str) -> str:
    """Drop the XML prologue, and the ids of groups, which every figure would repeat."""
    return re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
