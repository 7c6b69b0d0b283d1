"""What the timing must know of one arm's pick of one object.

    lift  ----.                                         .-----
    hover       `.                                    .'         clear
    height        `-.______________________________.-'
             | lead | descent |     grip     | ascent | tail |
    --- way out ----|------------- contact -----------|------- way back ---

The tool moves with the belt during the contact. The lead and the tail overlap the two ways. An
object that is a point has neither, and is released at the arm's home.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

from cfosr_allocator.model.arm import Arm, AxisLimits
from cfosr_allocator.model.messages import Grip
from cfosr_allocator.model.timing.maths import FLOAT_MATHS, Arms, Values, maths_for
from cfosr_allocator.model.timing.strokes import Stroke, rest_to_rest


class Drop(NamedTuple):
    """[m] A stretch along the belt, anywhere on which the tool may release its load."""

    x_from: Values
    x_to: Values
    y: Values

    @classmethod
    def at(cls, x: Values, y: Values) -> Drop:
        """Return the stretch that is one place."""
        return cls(x, x, y)


class Dip(NamedTuple):
    """[s] The four parts of the tool's vertical motion."""

    lead: Values
    descent: Values
    ascent: Values
    tail: Values

    @classmethod
    def of(cls, arm: Arm, grip: Grip | None, share: float = 1.0) -> Dip:
        """Time a grip. ``share`` is that of its acceleration which the loaded arm has."""
        if grip is None:
            return _full_dip(arm.lift, arm.vertical, share)
        down = Stroke(grip.height, arm.lift, *arm.vertical)
        up = Stroke(grip.height, arm.lift, arm.vertical.speed, arm.vertical.accel * share)
        descent = down.time_to(grip.hover)
        ascent = up.time_to(grip.clear)
        return cls(down.seconds - descent, descent, ascent, up.seconds - ascent)


@functools.lru_cache
def _full_dip(lift: float, limits: AxisLimits, share: float) -> Dip:
    descent = rest_to_rest(FLOAT_MATHS, lift, *limits)
    return Dip(
        0.0, descent, rest_to_rest(FLOAT_MATHS, lift, limits.speed, limits.accel * share), 0.0
    )


class Handling(NamedTuple):
    """A pick, wherever along the belt it is made. Each value is a float, or an array of them.

    Attributes:
        y: [m] The object's place across the belt.
        turn: [rad] Of the wrist, on the way out and again on the way back.
        share: Of its acceleration that each axis has with this load.
        lead: [s] See the drawing above; likewise ``descent``, ``ascent`` and ``tail``.
        rail_start: [m] The least x of the tool; likewise ``rail_end``.
        drops: Where the object may be released.

    """

    y: Values
    turn: Values
    share: Values
    lead: Values
    descent: Values
    ascent: Values
    tail: Values
    rail_start: Values
    rail_end: Values
    drops: tuple[Drop, ...]

    @classmethod
    def of_point(cls, arm: Arms, y: Values, yaw: Values) -> Handling:
        """Return the pick of a point with no mass, which is released at home."""
        stroke = rest_to_rest(maths_for(arm), arm.lift, *arm.vertical)
        home = Drop.at(*arm.home)
        return cls(y, yaw, 1.0, 0.0, stroke, stroke, 0.0, -math.inf, math.inf, (home,))

    def released_at(self, x: Values, y: Values) -> Handling:
        """Return the same pick with one place to release at."""
        return self._replace(drops=(Drop.at(x, y),))

    def flattened(self, drops: int) -> list[float]:
        """Return the values in one list, with the last drop repeated up to a number of them."""
        padded = self.drops + self.drops[-1:] * (drops - len(self.drops))
        *singles, _ = self
        return [*singles, *(value for drop in padded for value in drop)]

    @classmethod
    def unflattened(cls, values: Sequence[Values] | Values) -> Handling:
        """Undo ``flattened``. Of an array, the first axis runs over the values."""
        starts = range(_SINGLE_VALUES, len(values), len(Drop._fields))
        drops = tuple(Drop(values[i], values[i + 1], values[i + 2]) for i in starts)
        return cls._make([*values[:_SINGLE_VALUES], drops])

    @staticmethod
    def flat_size(drops: int) -> int:
        """Return the length of ``flattened``."""
        return _SINGLE_VALUES + len(Drop._fields) * drops


_SINGLE_VALUES = Handling._fields.index("drops")
