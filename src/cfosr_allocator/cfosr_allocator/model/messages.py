"""What passes between the allocator and the plant. Each record mirrors a message.

Times are seconds on the run's clock.
"""

import enum
from dataclasses import dataclass

from cfosr_allocator.model.belt_state import BeltState
from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.support.string_enum import StringEnum


@dataclass(frozen=True, slots=True)
class Grip:
    """How to take an object from among its neighbours.

    Heights are those of the fingertips above the belt.

    Attributes:
        yaw: [rad] The tool's angle from +x. The fingers close along its y.
        gap: [m] Between the fingers as they descend.
        height: [m] At which the fingers close.
        hover: [m] The descent may come down to here before the tool is above the object.
        clear: [m] From here on the way up, the tool may leave for the chute.

    """

    yaw: float
    gap: float
    height: float
    hover: float
    clear: float


@dataclass(frozen=True, slots=True)
class Assignment:
    """One timed pick.

    Attributes:
        id: Never used again, even by a restarted allocator.
        arm: The arm's name.
        object: What to pick.
        depart: [s] When to leave ``start``.
        meet: [s] When to be above the object, moving with it.
        free: [s] When to be at ``drop``, with the object released.
        x: [m] Where to meet.
        belt_speed: [m/s] The speed that these times assume.
        revision: Raised when the pick is re-timed, which happens only to an arm that follows the
            belt.
        start: Where the arm leaves from. With None, that is its home.
        drop: Where it releases the object. With None, at its home.
        grip: For an arm with jaws. With None, the tool takes the object's yaw, and moves with the
            belt for the whole of its lift.
        load_height: [m] The top of the tallest body near the arm's ways; 0 if it is not known.

    """

    id: int
    arm: str
    object: ForeignObject
    depart: float
    meet: float
    free: float
    x: float
    belt_speed: float
    revision: int = 0
    start: Place | None = None
    drop: Place | None = None
    grip: Grip | None = None
    load_height: float = 0.0

    def drift(self, belt: BeltState) -> float:
        """Return how far downstream of the planned meeting the object will be, on this belt."""
        return belt.travel_at(self.meet) - self.object.travel - self.x


class Outcome(StringEnum):
    """How an assignment ended."""

    PICKED = "picked"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    MISSED = "missed"
    GRIP_FAILED = "grip_failed"
    FAULT = "fault"


@dataclass(frozen=True, slots=True)
class PickReport:
    """An arm's account of one assignment. A stage that it did not reach has its planned time.

    Attributes:
        assignment_id: The assignment's id.
        object_id: Its object's id.
        outcome: How it ended.
        depart: [s] When the arm left.
        meet: [s] When the tool was above the object.
        free: [s] When the arm was free again.
        detail: The cause of a failure, for people.

    """

    assignment_id: int
    object_id: str
    outcome: Outcome
    depart: float
    meet: float
    free: float
    detail: str = ""

    @classmethod
    def as_planned(cls, job: Assignment, outcome: Outcome, detail: str = "") -> "PickReport":
        """Report an assignment with its planned times."""
        return cls(job.id, job.object.id, outcome, job.depart, job.meet, job.free, detail)


class ArmStatus(enum.Enum):
    """What an arm is doing."""

    IDLE = "idle"
    BUSY = "busy"
    FAULT = "fault"


@dataclass(frozen=True, slots=True)
class ArmState:
    """An arm's account of itself. It holds all that a restarted allocator needs.

    Attributes:
        name: The arm's name.
        time: [s] When this was so.
        status: What the arm is doing.
        free_at: [s] While it is busy, when its present motion ends.
        queue: The assignments that it has accepted and not ended, in order of departure.
        reports: How those of about the last second ended.
        removed: The ids of the latest objects that it took off the belt, up to 100.
        follows_belt: Whether it corrects a pick from the belt's travel, and takes revisions.
        place: Where the first pick of the queue starts from, or the next one. With None, at home.

    """

    name: str
    time: float
    status: ArmStatus = ArmStatus.IDLE
    free_at: float = 0.0
    queue: tuple[Assignment, ...] = ()
    reports: tuple[PickReport, ...] = ()
    removed: tuple[str, ...] = ()
    follows_belt: bool = False
    place: Place | None = None


@dataclass(frozen=True, slots=True)
class SundryAlert:
    """A sundry that no arm is going to catch, with the seconds left to stop the belt."""

    time: float
    object: ForeignObject
    x: float
    time_left: float
    reason: str


@dataclass(frozen=True, slots=True)
class BeltRequest:
    """What the allocator asks of the belt's drive.

    Attributes:
        speed: [m/s] The highest speed at which to run.
        awaits_acknowledgement: The belt is held until a person has dealt with ``object``.
        reason: Why the speed is below nominal, for people.
        object: The object that the reason is about, if any.

    """

    speed: float
    awaits_acknowledgement: bool = False
    reason: str = ""
    object: ForeignObject | None = None


@dataclass(frozen=True, slots=True)
class Orders:
    """What the allocator says in one step.

    Attributes:
        assignments: New and re-timed picks, and those that no arm has echoed yet.
        withdrawn: The ids of assignments to give up. Arms apply these first.
        alerts: The sundries that, as of this step, no arm is going to catch.
        belt_request: What the belt's drive is asked to do, if the line has belt control.

    """

    assignments: tuple[Assignment, ...] = ()
    withdrawn: tuple[int, ...] = ()
    alerts: tuple[SundryAlert, ...] = ()
    belt_request: BeltRequest | None = None
