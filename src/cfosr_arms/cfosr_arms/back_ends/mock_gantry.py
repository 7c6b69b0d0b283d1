"""A gantry with no hardware: it keeps a trajectory controller's rules, and grips what is there."""

from collections.abc import Sequence

import numpy as np

from cfosr_allocator import Arm, BeltState, ForeignObject, InputError, Line
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.grips import least_gap
from cfosr_arms.back_ends.mock_controller import MockController
from cfosr_arms.motion.trajectory import Array

_CLOSE_ENOUGH = 0.03  # [m] In height, for the fingers to catch an object


class MockGantry(MockController):
    """Follows its controller exactly, and grips only where the tracker has an object.

    Attributes:
        holding: The id of the object in the gripper.
        gap: [m] Between the fingers of an arm with jaws; 0 once they have closed.
        failure: Why the last grip failed, or "".
    """

    def __init__(self, line: Line, arm: Arm) -> None:
        super().__init__(arm)
        self.holding: str | None = None
        self.gap = arm.gripper.opening if arm.gripper else 0.0
        self.failure = ""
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
        """Close the gripper, and say whether it caught an object. If not, ``failure`` says why."""
        if self.holding is None:
            self.failure = self._grip(now)
        self.gap = 0.0
        return self.holding is not None

    def open(self) -> None:
        """Open the gripper fully."""
        self.holding = None
        self.gap = self._arm.gripper.opening if self._arm.gripper else 0.0

    def open_to(self, gap: float) -> None:
        """Open the gripper to a gap [m], or raise InputError and leave it as it is."""
        jaws = self._arm.gripper
        if jaws is None or jaws.least_opening is None:
            raise InputError(f"arm '{self._arm.name}' has no least_opening, so it takes no width")
        if not jaws.least_opening <= gap <= jaws.opening:
            raise InputError(
                f"a gap of {gap:g} m is outside the jaws' {jaws.least_opening:g} to "
                f"{jaws.opening:g} m"
            )
        self.holding = None
        self.gap = gap

    def tool_at(self, now: float) -> Array:
        """Return the tool's x, y, z [m] and yaw [rad] in the belt frame."""
        home: Array = np.array([*self._arm.home, self._arm.lift, 0.0])
        return home + self.at(now).positions

    def _grip(self, now: float) -> str:
        """Take the object at the tool. Return why that fails, or ""."""
        x, y, z, yaw = self.tool_at(now).tolist()
        item = self._object_at(now, x, y, z)
        if item is None:
            return "no object was between the fingers"
        jaws = self._arm.gripper
        if jaws and self.gap < (needed := least_gap(jaws, outline(item), yaw)):
            return (
                f"the fingers landed on the object: their gap was {self.gap:.3f} m, and it needs "
                f"{needed:.3f} m"
            )
        self.holding = item.id
        self._taken.add(item.id)
        return ""

    def _object_at(self, now: float, x: float, y: float, z: float) -> ForeignObject | None:
        if self._belt is None:
            return None
        travel, reach = self._belt.travel_at(now), self._line.grip_tolerance
        for item in self._objects.values():
            near = max(abs(travel - item.travel - x), abs(item.y - y)) <= reach
            is_low = z <= _CLOSE_ENOUGH + (outline(item).height / 4 if self._arm.gripper else 0)
            if near and is_low and item.id not in self._taken:
                return item
        return None
