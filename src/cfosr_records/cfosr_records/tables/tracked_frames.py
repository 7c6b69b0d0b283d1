"""Gives a table's frames to the tracker. A table has no encoder, so its belt runs steadily."""

import bisect
import itertools
import math
import statistics
from collections.abc import Iterator, Sequence

from cfosr_allocator import BeltState, Body, ForeignObject, InputError, Line
from cfosr_allocator.model.belt_state import FASTEST
from cfosr_allocator.model.bodies import is_lump
from cfosr_allocator.sensing.camera.frames import Frame
from cfosr_allocator.sensing.camera.tracker import Tracker
from cfosr_allocator.sensing.camera.tracking.view import INSTANT
from cfosr_allocator.support.wording import counted
from cfosr_records.flows import Flow, flow_lump, flow_object

_SLOWEST_PERIOD = 2.0  # [s]
_MOST_EMPTY = 100  # Frames that are filled into one gap
_SAME_SPEED = 0.05  # Boxes that move this nearly at the line's speed confirm it
_STANDING = 0.15  # Of the line's speed
_SPEEDS = (20, 5000)  # How many are needed, and how many are enough


def track_frames(frames: Sequence[Frame], line: Line) -> Flow:
    """Return the bodies in frames that are in order of time, or raise InputError."""
    gaps = sorted(b.time - a.time for a, b in itertools.pairwise(frames))
    period = gaps[len(gaps) // 2] if gaps else _SLOWEST_PERIOD
    if period > _SLOWEST_PERIOD:
        advice = "if the times are milliseconds, set table.units.time to ms"
        raise InputError(f"its frames are {period:.3g} s apart; {advice}")
    speed, doubts = _belt_speed(frames, period, line)
    tracker, refused = Tracker(line), []
    objects: dict[str, ForeignObject] = {}
    coal: dict[str, Body] = {}
    for frame in _as_filmed(frames, period):
        tracker.follow(BeltState(frame.time, speed * frame.time, speed))
        try:
            objects.update((item.id, item) for item in tracker.see(frame))
        except InputError as error:
            refused.append(str(error))
        for key in tracker.take_retracted():
            objects.pop(key, None)
        tracker.take_coal_changes().apply_to(coal)
    doubts += tracker.findings()
    if refused:
        doubts.append(f"skipped {counted(len(refused), 'frame')}, the first because {refused[0]}")
    if not objects:
        raise InputError("; ".join(["no object is confirmed in its frames", *doubts]))
    # From the end of the view on, the line's own belt carries the objects.
    end = max(seen.x for frame in frames for seen in frame.sightings)
    lag = end / speed - end / line.belt.speed
    flow = (
        flow_object(o, round(o.travel / speed + lag, 6))
        for o in sorted(objects.values(), key=lambda item: item.travel)
    )
    lumps = (
        flow_lump(lump, round(lump.travel / speed + lag, 6))
        for lump in sorted(filter(is_lump, coal.values()), key=lambda lump: lump.travel)
    )
    return Flow(tuple(flow), doubts=tuple(doubts), coal=tuple(lumps))


def _as_filmed(frames: Sequence[Frame], period: float) -> Iterator[Frame]:
    """Put back the empty frames, which have no row, and thin out any that come too fast."""
    last = -math.inf
    for frame in frames:
        if frame.time - last < INSTANT - 1e-6:
            continue
        if math.isfinite(last):
            gap = frame.time - last
            steps = min(round(gap / period), int(gap / INSTANT))
            for count in range(1, min(steps, _MOST_EMPTY)):
                yield Frame(last + count * gap / steps, ())
        last = frame.time
        yield frame


def _belt_speed(frames: Sequence[Frame], period: float, line: Line) -> tuple[float, list[str]]:
    """Return the line's speed, or else, with a warning, the one at which most boxes move."""
    nominal = line.belt.speed
    moving = (v for v in _box_speeds(frames, period) if _STANDING * nominal < abs(v) < FASTEST)
    speeds = sorted(itertools.islice(moving, _SPEEDS[1]))
    if len(speeds) < _SPEEDS[0]:
        return nominal, []
    # Boxes that are cut or wrongly paired are slower or anywhere, so take the densest half.
    half = len(speeds) // 2
    start = min(range(len(speeds) - half), key=lambda at: speeds[at + half] - speeds[at])
    speed = statistics.mean(speeds[start : start + half + 1])
    spread = speeds[start + half] - speeds[start]
    if spread > abs(speed) / 2 or abs(speed - nominal) <= _SAME_SPEED * nominal + spread / 4:
        return nominal, []
    if speed < 0:
        raise InputError(
            f"its boxes move against the belt, at {-speed:.3g} m/s; x, or what camera.homography"
            " makes of a pixel, must grow as the belt runs"
        )
    doubt = (
        f"its boxes move at {speed:.3g} m/s, and are tracked so, but the line's belt runs at"
        f" {nominal:g} m/s; check belt.speed, the frame rate and the scale"
    )
    return speed, [doubt]


def _box_speeds(frames: Sequence[Frame], period: float) -> Iterator[float]:
    """Pair each box with the next frame's that is nearest across the belt."""
    for before, after in itertools.pairwise(frames):
        seconds = after.time - before.time
        places = sorted((seen.y, seen.x) for seen in after.sightings if not seen.cut)
        for seen in before.sightings if places and seconds < 1.5 * period else ():
            at = bisect.bisect(places, (seen.y,))
            _, x = min((abs(y - seen.y), x) for y, x in places[max(at - 1, 0) : at + 1])
            if not seen.cut:
                yield (x - seen.x) / seconds
