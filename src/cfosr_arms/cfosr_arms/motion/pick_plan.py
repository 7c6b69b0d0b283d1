"""One pick as an arm will perform it."""

from dataclasses import dataclass, replace

from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.motion.trajectory import Trajectory


@dataclass(frozen=True)
class PickPlan:
    """One pick's motion, and the times at which the tool reaches each stage.

    Attributes:
        trajectory: The joints, from rest at the start to rest at the drop.
        tool: The tool's path, as in tool_paths, over the part that can be corrected. That is all of
            it for a gantry, and at least the part that moves with the belt for any other arm.
        belt_speed: [m/s] The speed of the belt at the meeting.
        meet: When the tool is above the object, and moves with it.
        down: When the descent ends and the grip begins.
        rise: When the grip ends and the lift begins.
        up: When the tool is high enough to leave for the drop.
        lead: [s] By how much the descent begins before ``meet``.
        share: Of its acceleration that the arm has from ``rise`` on, with its load.
        load_top: [m] A planner's ways stay this high above the belt. With 0, nothing is there.
    """

    trajectory: Trajectory
    tool: Trajectory
    belt_speed: float
    meet: float
    down: float
    rise: float
    up: float
    lead: float = 0.0
    share: float = 1.0
    load_top: float = 0.0

    @property
    def depart(self) -> float:
        """When the arm leaves."""
        return self.trajectory.start

    @property
    def descend(self) -> float:
        """When the tool starts down."""
        return self.meet - self.lead

    @property
    def clear(self) -> float:
        """When the tool is half way up, and need no longer be corrected."""
        return (self.rise + self.up) / 2

    @property
    def home(self) -> float:
        """When the arm is at its drop, and may release."""
        return self.trajectory.end

    def delayed(self, seconds: float) -> "PickPlan":
        """Return the same motion at a later time."""
        paths = (self.trajectory, self.tool)
        joints, tool = (path.starting(rounded(path.start + seconds)) for path in paths)
        meet, down, rise, up = (
            time + seconds for time in (self.meet, self.down, self.rise, self.up)
        )
        return replace(self, trajectory=joints, tool=tool, meet=meet, down=down, rise=rise, up=up)
