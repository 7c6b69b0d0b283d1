"""The upright box that surely holds a track's thing. Fingers pass close to it, so it errs large.

┌ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ┬─────────────────────┐
hidden: the image's   │  ┌───────────────┐  │
│ edge has cut every    │  │  the track's  │  │ margin: the error of
box on this side      │  │      box      │  │ the mean of its edges
│                       │  └───────────────┘  │
─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─┴─────────────────────┘
"""

import math
from collections.abc import Iterator

from cfosr_allocator.model.bodies import LARGEST_SIDE, Body
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.sensing.camera.frames import Cut
from cfosr_allocator.sensing.camera.tracking.boxes import Box, around
from cfosr_allocator.sensing.camera.tracking.track import Track

_STEP = 0.002  # [m] A smaller move of a corner is not worth a revision
_LOWER = 0.8  # The share of a track's heights that lie below the one that is taken
_DIAGONAL = math.sqrt(0.5)


def bounds_of(track: Track, belt_width: float, *, keep_centre: bool = False) -> Body:
    """Return a track's bounds, with no id, and with 0 for each side that was not measured.

    Its travel is the tracks' own, which knows no jumps. With ``keep_centre``, as for something to
    grip, the box grows on both sides for a part that is hidden on one.
    """
    box = seen = track.cautious_box()
    if not track.is_fitted:
        box = around(box, (box, track.last.box))
    if track.open_sides:
        box = around(box, (box, *_hidden_parts(box, track.open_sides, belt_width)))
    centre = seen if keep_centre else box
    y = min(max(centre.y, 0.0), belt_width)
    moved_u = centre.u - box.u
    moved_y = y - box.y
    along = box.along + track.margins[0] + abs(moved_u * box.cos + moved_y * box.sin)
    across = box.across + track.margins[1] + abs(moved_y * box.cos - moved_u * box.sin)
    if abs(math.cos(track.yaw) * box.cos + math.sin(track.yaw) * box.sin) < _DIAGONAL:
        along, across = across, along
    sightings = track.sightings
    has_length = any(one.length or one.width for one in sightings)
    has_width = any(one.length and one.width for one in sightings)
    heights = sorted([one.height for one in sightings if one.height])
    return Body(
        "",
        -centre.u,
        y,
        math.remainder(track.yaw, math.pi),
        min(2 * along, LARGEST_SIDE) if has_length else 0.0,
        min(2 * across, LARGEST_SIDE) if has_width else 0.0,
        heights[int(_LOWER * len(heights))] if heights else 0.0,
    )


def differ(one: Body | ForeignObject, other: Body | ForeignObject) -> bool:
    """Say whether an edge or the top of a box lies far enough from the other's to matter."""
    turn = abs(math.remainder(one.yaw - other.yaw, math.pi))
    shift = math.hypot(one.travel - other.travel, one.y - other.y)
    growth = max(abs(one.length - other.length), abs(one.width - other.width)) / 2
    swing = turn * max(one.length, one.width) / 2
    return max(shift + growth + swing, abs(one.height - other.height) / 2) > _STEP


def footprint(body: Body) -> Box:
    """Return the rectangle that a body covers, as a track would have it."""
    sides = body.length / 2, body.width / 2
    return Box(-body.travel, body.y, *sides, math.cos(body.yaw), math.sin(body.yaw))


def _hidden_parts(box: Box, sides: int, belt_width: float) -> Iterator[Box]:
    """Yield the box, moved by its longer side beyond each cut, but not off the belt."""
    step = 2 * max(box.along, box.across)
    reach_y = box.reach()[1]
    if sides & Cut.LOW_X:
        yield box._replace(u=box.u - step)
    if sides & Cut.HIGH_X:
        yield box._replace(u=box.u + step)
    if sides & Cut.LOW_Y:
        yield box._replace(y=min(box.y, max(box.y - step, reach_y)))
    if sides & Cut.HIGH_Y:
        yield box._replace(y=max(box.y, min(box.y + step, belt_width - reach_y)))
