"""A flow: the foreign objects in a stretch of raw coal."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cfosr_allocator import ForeignObject, Kind, Line
from cfosr_allocator.model.belt_motion import BeltMotion

MAX_OBJECTS = 2_000_000
"""The most that one flow may hold."""


@dataclass(frozen=True, slots=True)
class FlowObject:
    """One object of a flow.

    Attributes:
        id: Its name, which no other object of the flow has.
        kind: What it is.
        time: [s] When its centre crosses x = 0.
        y: [m] Its centre's place across the belt.
        yaw: [rad] The angle of its long side from +x.
        mass: [kg] Needed for gangue.
        area: [m^2] Needed for a woven bag.
        length: [m] Needed for wire and wood.

    """

    id: str
    kind: Kind
    time: float
    y: float
    yaw: float = 0.0
    mass: float = 0.0
    area: float = 0.0
    length: float = 0.0


@dataclass(frozen=True)
class Recording:
    """What else a bag says of a flow.

    Attributes:
        topic: Where the objects were read from.
        fit: Where the line that it was read for is not the recorded one, for people.
        picked: Whether the plant's arms removed each object, or None if the bag does not tell. It
            leaves out those that were still on the line when the recording ended.

    """

    topic: str
    fit: tuple[str, ...] = ()
    picked: Mapping[str, bool] | None = field(default=None, hash=False)


@dataclass(frozen=True)
class Flow:
    """The foreign objects in a stretch of raw coal.

    Attributes:
        objects: The objects.
        belt: The motion of a recorded belt. With None, the belt runs at the line's speed.
        recording: For a flow from a rosbag, what else the rosbag says.
        doubts: What its file lost, or may have meant otherwise, for people.

    """

    objects: tuple[FlowObject, ...]
    belt: BeltMotion | None = None
    recording: Recording | None = None
    doubts: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that the user of a run should know."""
        return self.doubts + (self.recording.fit if self.recording else ())

    def belt_on(self, line: Line) -> BeltMotion:
        """Return the belt on which the objects' times hold."""
        return self.belt or BeltMotion.constant(line.belt.speed)

    def placed_on(self, line: Line) -> list[ForeignObject]:
        """Return the objects by belt travel, to the micrometre, in order of arrival."""
        belt = self.belt_on(line)
        placed = [
            ForeignObject(
                o.id, o.kind, round(belt.at(o.time).travel, 6), o.y, o.yaw, o.mass, o.area, o.length
            )
            for o in self.objects
        ]
        return sorted(placed, key=lambda item: (item.travel, item.id))
