"""A flow: the foreign objects in a stretch of raw coal, and perhaps the coal."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from cfosr_allocator import Body, ForeignObject, Kind, Line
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
        length: [m] Its side along ``yaw``. Needed for wire and wood.
        width: [m] Its other side; 0 if it was not measured.
        height: [m] Its top above the belt; 0 if it was not measured.

    """

    id: str
    kind: Kind
    time: float
    y: float
    yaw: float = 0.0
    mass: float = 0.0
    area: float = 0.0
    length: float = 0.0
    width: float = 0.0
    height: float = 0.0


@dataclass(frozen=True, slots=True)
class CoalLump:
    """One lump of a flow's coal. It is in the arms' way, and no part of the score.

    Attributes:
        id: Its name, which nothing else in the flow has.
        time: [s] When its centre crosses x = 0.
        y: [m] Its centre's place across the belt.
        yaw: [rad] The angle of its length from +x.
        length: [m] Its side along ``yaw``; 0 if it was not measured.
        width: [m] Its other side; likewise.
        height: [m] Its top above the belt; likewise.
        mass: [kg] 0 if it is not known.

    """

    id: str
    time: float
    y: float
    yaw: float = 0.0
    length: float = 0.0
    width: float = 0.0
    height: float = 0.0
    mass: float = 0.0


Thing = FlowObject | CoalLump
"""Whatever a flow carries."""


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
        coal: The lumps of coal among the objects, if they are known.

    """

    objects: tuple[FlowObject, ...]
    belt: BeltMotion | None = None
    recording: Recording | None = None
    doubts: tuple[str, ...] = ()
    coal: tuple[CoalLump, ...] = ()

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
        placed = []
        for item in self.objects:
            travel = round(belt.at(item.time).travel, 6)
            sizes = (item.mass, item.area, item.length, item.width, item.height)
            placed.append(ForeignObject(item.id, item.kind, travel, item.y, item.yaw, *sizes))
        return sorted(placed, key=lambda item: (item.travel, item.id))

    def coal_on(self, line: Line) -> list[Body]:
        """Return the coal likewise. A line of points passes over a lump beside its belt."""
        belt = self.belt_on(line)
        placed = []
        for lump in self.coal:
            if lump.y > line.belt.width and not line.is_solid:
                continue
            travel = round(belt.at(lump.time).travel, 6)
            sizes = (lump.length, lump.width, lump.height, lump.mass)
            placed.append(Body(lump.id, travel, lump.y, lump.yaw, *sizes))
        return sorted(placed, key=lambda lump: (lump.travel, lump.id))


def are_points(objects: Collection[FlowObject | ForeignObject]) -> bool:
    """Say whether there are objects, and none of them has a width or a height."""
    return bool(objects) and not any(item.width or item.height for item in objects)


def flow_object(item: ForeignObject, time: float) -> FlowObject:
    """Return an object that is placed by belt travel as one that crosses x = 0 at a time."""
    sizes = (item.mass, item.area, item.length, item.width, item.height)
    return FlowObject(item.id, item.kind, time, item.y, item.yaw, *sizes)


def flow_lump(lump: Body, time: float) -> CoalLump:
    """Return a lump of coal likewise."""
    sizes = (lump.length, lump.width, lump.height, lump.mass)
    return CoalLump(lump.id, time, lump.y, lump.yaw, *sizes)


def with_unique_ids(
    coal: Iterable[CoalLump], objects: Iterable[FlowObject]
) -> tuple[CoalLump, ...]:
    """Return coal in order of time. A lump whose id is missing or taken gets a new one."""
    lumps = sorted(coal, key=lambda lump: lump.time)
    taken = {item.id for item in objects}
    given = {lump.id for lump in lumps}
    for index, lump in enumerate(lumps):
        name = lump.id
        if not name or not name.isprintable() or name in taken:
            name = f"coal-{index + 1}"
            while name in taken or name in given:
                name += "+"
            lumps[index] = replace(lump, id=name)
        taken.add(name)
    return tuple(lumps)


def things_of(flow: Flow) -> list[Thing]:
    """Return a flow's objects and lumps of coal together, in order of time."""
    things: list[Thing] = [*flow.objects, *flow.coal]
    return sorted(things, key=lambda thing: thing.time)


def flow_of(things: Iterable[Thing]) -> Flow:
    """Return the flow of these objects and lumps of coal, each in the order given."""
    things = list(things)
    return Flow(
        tuple(thing for thing in things if isinstance(thing, FlowObject)),
        coal=tuple(thing for thing in things if isinstance(thing, CoalLump)),
    )
