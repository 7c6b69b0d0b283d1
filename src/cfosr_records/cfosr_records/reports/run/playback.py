"""What the page's script needs to play a run from above. assets/scene.js reads it."""

import bisect
import math
import operator
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cfosr_allocator import Body, ForeignObject, Line, Outcome
from cfosr_allocator.model.belt_motion import BeltMotion, Stretch
from cfosr_allocator.support.wording import duration
from cfosr_records.reports import top_view
from cfosr_records.reports.blocks import Widget
from cfosr_records.reports.run.columns import RunColumns
from cfosr_records.reports.top_view import Mark
from cfosr_records.results.result import Fate, Pick

MOST_OBJECTS = 4000
MOST_COAL = 20_000
MOST_STRETCHES = 4000

_ASSETS = ("player.css", *top_view.DRAWING_SCRIPTS, "player.js")
_TRAVEL = operator.attrgetter("travel")


def player(run: RunColumns) -> Widget:
    """Return the top view. Of a long run it plays the beginning, and says so."""
    result, line, belt = run.result, run.line, run.result.belt
    fixtures = top_view.fixtures(line)
    first_x, last_x = fixtures["view"]
    start, end = result.start, result.end
    if result.objects:
        start = min(start, belt.time_at(result.objects[0].travel + first_x))
    first_travel = belt.at(start).travel - last_x
    coal = result.coal[bisect.bisect(result.coal, first_travel, key=_TRAVEL) :]
    caption = _caption(line)
    if (full_at := _full_at(run, coal)) < end:
        end = full_at
        caption = (
            f"The player holds the first {duration(end - start)} of the run; "
            f"the rest of this page covers all of it. {caption}"
        )
    end = max(end, start + 1)

    last_travel = belt.at(end).travel - first_x
    objects = result.objects[: bisect.bisect(result.objects, last_travel, key=_TRAVEL)]
    coal = coal[: bisect.bisect(coal, last_travel, key=_TRAVEL)]
    picks = result.picks[: bisect.bisect(result.picks, end, key=lambda pick: pick.depart)]
    picks = [pick for pick in picks if pick.outcome is not Outcome.DECLINED]
    scene = fixtures | {
        "origin": run.origin,
        "start": round(start, 3),
        "end": round(end, 3),
        "belt": [top_view.rounded(*part, digits=6) for part in _stretches(belt, start, end)],
        "objects": [top_view.object_row(line, o, _mark(result.fates[o.id])) for o in objects],
        "coal": top_view.coal_columns(coal),
        "picks": list(_pick_rows(line, picks, objects)),
    }
    return Widget("player.html", {"scene": scene, "caption": caption}, _ASSETS)


def _caption(line: Line) -> str:
    release = (
        "Each ring is a tool, and each chute shows the kinds that it takes."
        if line.chutes
        else "Each ring is a tool, and the square by its name is its home."
    )
    return (
        f"{release} Departures, meetings and releases are those of the run; the way between them "
        "is sketched. The slider takes the arrow keys, and the space bar plays and pauses."
    )


def _full_at(run: RunColumns, coal: Sequence[Body]) -> float:
    """Return when the first body for which the player has no room reaches the first zone."""
    result = run.result
    left_out = [
        bodies[most].travel
        for bodies, most in ((result.objects, MOST_OBJECTS), (coal, MOST_COAL))
        if len(bodies) > most
    ]
    return result.belt.time_at(min(left_out) + run.entry) if left_out else math.inf


def _pick_rows(
    line: Line, picks: Sequence[Pick], objects: Sequence[ForeignObject]
) -> Iterator[list[Any]]:
    arm_index = {arm.name: index for index, arm in enumerate(line.arms)}
    by_id = {item.id: (index, item) for index, item in enumerate(objects)}
    for pick in picks:
        index, item = by_id.get(pick.id, (-1, None))
        yield top_view.pick_row(line, arm_index[pick.arm], index, pick, item)


def _mark(fate: Fate) -> Mark:
    return Mark.NONE if fate in (Fate.PICKED, Fate.PENDING) else Mark.MISSED


def _stretches(belt: BeltMotion, start: float, end: float) -> list[Stretch]:
    """Return the belt's motion in a period. A recorded belt has a stretch for every reading."""
    times = [stretch.time for stretch in belt.stretches]
    first, last = bisect.bisect(times, start, 1) - 1, bisect.bisect(times, end, 1)
    if last - first <= MOST_STRETCHES:
        return list(belt.stretches[first:last])
    moments, period = np.linspace(start, end, MOST_STRETCHES + 1, retstep=True)
    travels = [belt.at(time).travel for time in moments.tolist()]
    return list(map(Stretch, moments.tolist(), travels, (np.diff(travels) / period).tolist()))
