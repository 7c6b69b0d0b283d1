"""What the page's script needs to play a run from above. assets/scene.js reads it."""

import bisect

import numpy as np

from cfosr_allocator import Outcome
from cfosr_allocator.model.belt_motion import BeltMotion, Stretch
from cfosr_allocator.support.wording import duration
from cfosr_records.reports import top_view
from cfosr_records.reports.blocks import Widget
from cfosr_records.reports.run.columns import RunColumns
from cfosr_records.reports.top_view import Mark
from cfosr_records.results.result import Fate

MOST_OBJECTS = 4000
MOST_STRETCHES = 4000

_ASSETS = ("player.css", *top_view.DRAWING_SCRIPTS, "player.js")


def player(run: RunColumns) -> Widget:
    """Return the top view. Of a long run it plays the beginning, and says so."""
    result, line, belt = run.result, run.line, run.result.belt
    fixtures = top_view.fixtures(line)
    first_x = fixtures["view"][0]
    start, end = result.start, result.end
    if result.objects:
        start = min(start, belt.time_at(result.objects[0].travel + first_x))
    caption = (
        "Each ring is a tool, and the square by its name is its home. Departures, meetings and "
        "returns are those of the run; the way between them is sketched. "
        "The slider takes the arrow keys, and the space bar plays and pauses."
    )
    if len(result.objects) > MOST_OBJECTS and run.arrival(MOST_OBJECTS) < end:
        end = run.arrival(MOST_OBJECTS)
        caption = (
            f"The player holds the first {duration(end - start)} of the run; "
            f"the rest of this page covers all of it. {caption}"
        )
    end = max(end, start + 1)

    in_view = int(np.searchsorted(run.objects.travel, belt.at(end).travel - first_x, "right"))
    objects = result.objects[:in_view]
    picks = result.picks[: bisect.bisect(result.picks, end, key=lambda pick: pick.depart)]
    picks = [pick for pick in picks if pick.outcome is not Outcome.DECLINED]
    arm_index = {arm.name: index for index, arm in enumerate(line.arms)}
    object_index = {item.id: index for index, item in enumerate(objects)}
    unmarked = (Fate.PICKED, Fate.PENDING)
    scene = fixtures | {
        "origin": run.origin,
        "start": round(start, 3),
        "end": round(end, 3),
        "belt": [top_view.rounded(*part, digits=6) for part in _stretches(belt, start, end)],
        "objects": [
            top_view.object_row(o, Mark.NONE if result.fates[o.id] in unmarked else Mark.MISSED)
            for o in objects
        ],
        "picks": [
            top_view.pick_row(arm_index[p.arm], object_index.get(p.id, -1), p, p.x, p.y)
            for p in picks
        ],
    }
    return Widget("player.html", {"scene": scene, "caption": caption}, _ASSETS)


def _stretches(belt: BeltMotion, start: float, end: float) -> list[Stretch]:
    """Return the belt's motion in a period. A recorded belt has a stretch for every reading."""
    times = [stretch.time for stretch in belt.stretches]
    first, last = bisect.bisect(times, start, 1) - 1, bisect.bisect(times, end, 1)
    if last - first <= MOST_STRETCHES:
        return list(belt.stretches[first:last])
    moments, period = np.linspace(start, end, MOST_STRETCHES + 1, retstep=True)
    travels = [belt.at(time).travel for time in moments.tolist()]
    return list(map(Stretch, moments.tolist(), travels, (np.diff(travels) / period).tolist()))
