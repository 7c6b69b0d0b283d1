"""The paper's picture of an allocation (Figs. 7, 9, 12 and 16): what was picked, and where."""

from collections.abc import Mapping
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cfosr_allocator import ArmType, Outcome
from cfosr_allocator.model.objects import TaskClass
from cfosr_records.reports import Block
from cfosr_records.reports.charts import chart, legend
from cfosr_records.reports.palette import BLUE, GREEN, GREY, ORANGE, RED, SKY
from cfosr_records.results.result import Result

_LOST_WIDTH = 0.12  # As a share of the line's length
_STYLES = {
    (ArmType.GANGUE, TaskClass.LARGE_GANGUE): ("Robot I, Task I", BLUE, "o"),
    (ArmType.GANGUE, TaskClass.SMALL_GANGUE): ("Robot I, Task II", SKY, "s"),
    (ArmType.SUNDRY, TaskClass.SMALL_GANGUE): ("Robot II, Task II", ORANGE, "s"),
    (ArmType.SUNDRY, TaskClass.SUNDRY): ("Robot II, Task III", GREEN, "^"),
    (None, TaskClass.LARGE_GANGUE): ("Lost, Task I", GREY, "x"),
    (None, TaskClass.SMALL_GANGUE): ("Lost, Task II", RED, "x"),
    (None, TaskClass.SUNDRY): ("Lost, Task III", RED, "^"),
}


class Mark(NamedTuple):
    """An object, with the type of the arm that picked it and the x at which they met, if any."""

    id: str
    task_class: TaskClass
    income: float
    arm_type: ArmType | None
    x: float


def marks(result: Result) -> list[Mark]:
    """Return a mark for each object, in order of arrival. A lost one has the line's end for x."""
    line = result.line
    types = {arm.name: arm.type for arm in line.arms}
    met = {p.id: (types[p.arm], p.x) for p in result.picks if p.outcome is Outcome.PICKED}
    return [
        Mark(item.id, line.task_class(item), line.income(item), *met.get(item.id, (None, line.end)))
        for item in result.objects
    ]


def pick_maps(results: Mapping[str, Result], caption: str, columns: int = 0) -> Block:
    """Draw a panel for each result, under its name."""
    columns = columns or len(results)
    rows = len(results) // columns

    def draw(figure: Figure) -> None:
        grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
        for axes, (title, result) in zip(grid.flat, results.items(), strict=True):
            _draw_panel(axes, result)
            axes.set(title=title, xlabel="Where it was met [m]", ylabel="Income")
            axes.label_outer()
        legend(figure, columns=4)

    return chart(draw, f"{caption} Lost objects are in the shaded strip.", 1.3 + 1.7 * rows)


def _draw_panel(axes: Axes, result: Result) -> None:
    end, objects = result.line.end, marks(result)
    few = len(objects) < 10
    strip = end * 1.03, end * (1.03 + _LOST_WIDTH)
    axes.axvspan(*strip, color=GREY, alpha=0.15, linewidth=0)
    for index, mark in enumerate(objects):
        if mark.arm_type is None:
            across = 0.1 + 0.8 * (index + 0.5) / len(objects)
            objects[index] = mark._replace(x=strip[0] + across * end * _LOST_WIDTH)
    for key, (label, colour, marker) in _STYLES.items():
        if points := [(m.x, m.income) for m in objects if (m.arm_type, m.task_class) == key]:
            xs, incomes = zip(*points, strict=True)
            axes.plot(xs, incomes, marker, color=colour, label=label, markersize=6 if few else 2.5)
    for mark in objects if few else ():
        offset = (-12, -3) if mark.task_class is TaskClass.SMALL_GANGUE else (0, 6)
        axes.annotate(
            mark.id, (mark.x, mark.income), offset, textcoords="offset points", ha="center"
        )
    axes.set(xlim=(-0.03 * end, strip[1]), ylim=(-0.05, 1.15 if few else 1.05))
