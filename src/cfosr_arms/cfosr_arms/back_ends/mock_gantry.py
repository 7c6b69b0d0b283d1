"""A gantry with no hardware: it keeps a trajectory controller's rules, and grips what is there."""

from collections.abc import Sequence

import numpy as np

from cfosr_allocator import Arm, BeltState, ForeignObject, Line
from cfosr_allocator.model.bodies import outline
from cfosr_arms.back_ends.mock_controller import MockController

_CLOSE_ENOUGH = 0.03  # [m] In height, for the fingers to catch an object


class MockGantry(MockController):
    """Follows its controller exactly, and grips only where the tracker has an object."""

    def __init__(self, line: Line, arm: Arm) -> None:
        super().__init__(arm)
        self.holding: str | None = None
        self._line = line
        self._objects: dict[str, ForeignObject] = {}
        self._taken: set[str] = set()
        self._belt: BeltState | None = None

    def see(self, items: Sequence[ForeignObject]) -> None:
        """Take new or revised objects."""
        self._objects.update((item.id, item) for item in items)

    def follow(self, belt: BeltState) -> None:
        """Take a belt state, and forget the objects that have left the line."""
        self._belt, end = belt, self._line.end + 1
        self._objects = {i: o for i, o in self._objects.items() if belt.travel - o.travel < end}
        self._taken &= self._objects.keys()

    def close(self, now: float) -> bool:
        """Close the gripper, and say whether it caught an object."""
        x, y, z, _ = self.at(now).positions + np.array([*self._arm.home, self._arm.lift, 0.0])
        if self.holding is None and self._belt:
            travel, reach = self._belt.travel_at(now), self._line.grip_tolerance
            for item in self._objects.values():
                near = max(abs(travel - item.travel - x), abs(item.y - y)) <= reach
                is_low = z <= _CLOSE_ENOUGH + (outline(item).height / 4 if self._arm.gripper else 0)
                if near and is_low and item.id not in self._taken:
                    self.holding = item.id
                    self._taken.add(item.id)
                    break
        return self.holding is not None

    def open(self) -> None:
        """Open the gripper."""
        self.holding = None
