"""Finds the stretches of belt that passed while no camera looked, so that none counts as clear."""

import math
from collections import deque
from collections.abc import Collection

from cfosr_allocator.model.bodies import LARGEST_LUMP, UNSEEN, Body
from cfosr_allocator.model.grips import GRIP_HEIGHT
from cfosr_allocator.model.line import Line
from cfosr_allocator.sensing.camera.tracking.view import SHORTEST_VIEW, View

_LONGEST_PIECE = 1.0  # [m]
_SHORTEST = 0.05  # [m] What lies in a shorter stretch reaches out of it, and is seen
_GAPS_KEPT = 100


class BlindStretches:
    """Covers each with bodies as wide as the belt, and as tall as the largest lump.

    They are never so tall that an arm at its full lift could not carry a load over them.
    """

    def __init__(self, line: Line, prefix: str) -> None:
        self._line = line
        self._prefix = prefix
        self._count = 0
        lifts = (arm.lift * (1 - GRIP_HEIGHT) for arm in line.arms if arm.gripper)
        self._height = min([LARGEST_LUMP, *lifts])
        self._origin = self._known_until = -math.inf
        self._gaps: deque[tuple[float, float]] = deque(maxlen=_GAPS_KEPT)

    def note_frame(self, origin: float) -> None:
        """Take the belt's travel at the capture of a frame."""
        if origin - self._origin > SHORTEST_VIEW:
            self._gaps.append((self._origin, origin))
        self._origin = max(self._origin, origin)

    def note_known(self, travel: float) -> None:
        """Note that an earlier tracker has seen the belt up to a travel."""
        self._known_until = max(self._known_until, travel)

    def take(self, views: Collection[View]) -> list[Body]:
        """Return the bodies for the stretches since the last call, once a view has had boxes."""
        low = min(view.low for view in views)
        if not self._gaps or low == math.inf:
            return []
        high = max(low + SHORTEST_VIEW, *(view.high for view in views))
        first = max(self._known_until, self._origin - self._line.end)
        pieces = []
        while self._gaps:
            before, after = self._gaps.popleft()
            pieces += self._cover(max(before - low, first), after - high)
        return pieces

    def clear(self) -> None:
        """Forget what has been seen, because the belt's travel was lost."""
        self._origin = self._known_until = -math.inf
        self._gaps.clear()

    def _cover(self, start: float, end: float) -> list[Body]:
        if end - start < _SHORTEST:
            return []
        count = math.ceil((end - start) / _LONGEST_PIECE)
        length = (end - start) / count
        width = self._line.belt.width
        pieces = []
        for index in range(count):
            self._count += 1
            name = f"{self._prefix}{UNSEEN}{self._count}"
            travel = start + (index + 0.5) * length
            pieces.append(Body(name, travel, width / 2, 0.0, length, width, self._height))
        return pieces
