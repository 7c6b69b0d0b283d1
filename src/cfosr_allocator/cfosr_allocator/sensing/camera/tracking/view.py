"""What one camera covers, and how often. Both are learnt from its frames."""

import math
from collections import deque
from collections.abc import Sequence

from cfosr_allocator.sensing.camera.frames import Cut

INSTANT = 0.004
"""[s] Frames that are closer in time count as one, as from cameras that share a trigger."""

SHORTEST_VIEW = 0.3
"""[m] Until it is known, a view is taken to be this long at least."""

_KEPT = 256  # [boxes]
_STRAYS = 0.02  # The share of boxes at either end that is not believed
_PER_FRAME = 6  # [boxes]
_SPACING = 0.01  # [m] Of belt, between the frames that are learnt from
_SETTLED_BOXES = 12
_SETTLED_TRAVEL = 2.0  # [m]
_EDGE = 0.015  # Of the view: a box that comes this near its end may be cut
_FILLING = 0.85  # Of the view
_OUTAGE = 5  # [periods]


class View:
    """One camera's frames so far, and the stretch of x in which its boxes lie.

    Attributes:
        frame: Counts the instants at which it took a frame.
        time: [s] Of its latest frame; ``origin`` [m] is the belt's travel then.
        repeats: How many more frames it has sent at the latest instant.
        period: [s] Between frames; 0 until there have been two.
        step: [m] How far the belt runs in a period.
        low: [m] The least x; ``high`` is the greatest.
        is_known: Whether those are told, or learnt from enough boxes to rely on.
        unbroken_since: [m] The belt's travel since which no run of frames has been lost.

    """

    def __init__(self) -> None:
        self.frame = self.repeats = 0
        self.time = -math.inf
        self.origin = self.period = self.step = 0.0
        self.low, self.high = math.inf, -math.inf
        self.is_known = False
        self.unbroken_since = math.inf
        self._instant = -math.inf
        self._periods: deque[float] = deque(maxlen=32)
        self._boxes: deque[tuple[float, float]] = deque(maxlen=_KEPT)
        self._centres = 0.0  # [m] The stretch in which centres lie
        self._fresh = 0
        self._learnt_at = self._first_origin = math.inf

    @property
    def length(self) -> float:
        """[m] Over how much of the belt's travel an object is seen."""
        return self._centres if self.is_known else max(self._centres, SHORTEST_VIEW)

    def is_repeat(self, time: float) -> bool:
        """Say whether a frame is of the same instant as the one before."""
        return abs(time - self._instant) < INSTANT - 1e-6

    def advance(self, time: float, origin: float) -> None:
        """Note a frame."""
        if self.is_repeat(time):
            self.repeats += 1
            return
        gap = time - self.time
        if 0 < gap < math.inf:
            # A low one is taken, since frames get lost, and some detectors send no empty ones.
            self._periods.append(gap)
            self.period = sorted(self._periods)[len(self._periods) // 5]
            self.step = abs(origin - self.origin) * self.period / gap
        if not 0 < gap <= _OUTAGE * self.period:
            self.unbroken_since = origin
        self.frame, self.repeats = self.frame + 1, 0
        self.time = self._instant = time
        self.origin = origin

    def tell(self, low: float, high: float) -> None:
        """Take the view as given."""
        self.low, self.high, self._centres, self.is_known = low, high, high - low, True

    def learn(self, boxes: Sequence[tuple[float, float]]) -> None:
        """Learn from the least and the greatest x of each box in the latest frame."""
        if not boxes or (abs(self.origin - self._learnt_at) < _SPACING and not self.repeats):
            return
        self._learnt_at, self._first_origin = self.origin, min(self._first_origin, self.origin)
        stride = math.ceil(len(boxes) / _PER_FRAME)
        chosen = boxes[self.frame % stride :: stride]
        self._boxes.extend(chosen)
        self._fresh += len(chosen)
        count = len(self._boxes)
        if self._fresh < count // 8:
            return
        self._fresh, strays = 0, int(_STRAYS * count)
        self.low = sorted(low for low, _ in self._boxes)[strays]
        self.high = sorted(high for _, high in self._boxes)[-1 - strays]
        doubled = sorted(map(sum, self._boxes))
        self._centres = (doubled[-1 - strays] - doubled[strays]) / 2
        has_run = self.origin - self._first_origin >= min(_SETTLED_TRAVEL, 5 * self._centres)
        self.is_known = count >= _SETTLED_BOXES and has_run

    def uncut(self) -> tuple[float, float]:
        """Return the x between which a box is surely not cut by the image's edge."""
        if not self.is_known:
            return -math.inf, math.inf
        margin = _EDGE * (self.high - self.low)
        return self.low + margin, self.high - margin

    def is_filled_by(self, length: float, cut: int) -> bool:
        """Say whether a box of this length along the belt may be cut at both ends."""
        both = Cut.LOW_X | Cut.HIGH_X
        return length >= max(_FILLING * self._centres, SHORTEST_VIEW) or cut & both == both

    def frames_needed(self, wanted: int) -> int:
        """Return how many frames confirm an object: as wanted, or half of what the view allows."""
        allowed = self.length / self.step if self.step else math.inf
        if allowed >= 2 * wanted:
            return wanted
        return 1 if allowed < 2 else min(max(math.ceil(allowed / 2), 2), wanted)
