"""What a run leaves behind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cfosr_allocator import Body, ForeignObject, Grip, Line, Outcome, Place
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.model.environment_state import Floats
from cfosr_allocator.support.string_enum import StringEnum
from cfosr_records.flows import Recording
from cfosr_records.results.metrics import Metrics

UNDISTURBED = "none"
"""What a result calls the disturbances of a run that had none."""


class _PickFields(NamedTuple):
    id: str
    arm: str
    depart: float
    meet: float
    free: float
    outcome: Outcome
    x: float
    y: float
    detail: str = ""


class Pick(_PickFields):
    """One attempt of an arm on an object.

    As a tuple it has the nine fields up to ``detail``. The others are reached only by their names.

    Attributes:
        id: The object's id.
        arm: The arm's name.
        depart: [s] When the arm left.
        meet: [s] When the tool was above the object.
        free: [s] When the arm was free again.
        outcome: How the attempt ended. A stage that it did not reach has its planned time.
        x: [m] Where along the belt the tool met the object, or was to meet it.
        y: [m] The same, across the belt.
        detail: The cause of a failure, for people.
        grip: [s] When the fingers began to close. None if they did not, or if that is not known.
        release: [s] When they began to open; likewise.
        start: Where the arm left from. With None, that was its home.
        drop: Where the attempt ended. With None, at the arm's home.
        jaws: The grip that was ordered. None for an arm without jaws, or if that is not known.

    """

    grip: float | None = None
    release: float | None = None
    start: Place | None = None
    drop: Place | None = None
    jaws: Grip | None = None

    def with_details(
        self,
        grip: float | None,
        release: float | None,
        start: Place | None,
        drop: Place | None,
        jaws: Grip | None = None,
    ) -> "Pick":
        """Return this pick with the fields that are not part of the tuple."""
        pick = Pick(*self)
        pick.grip = grip
        pick.release = release
        pick.start = start
        pick.drop = drop
        pick.jaws = jaws
        return pick


class Fate(StringEnum):
    """What became of an object."""

    PICKED = "picked"
    NO_ARM_CAN_TAKE = "no_arm_can_take"
    OUT_OF_REACH = "out_of_reach"
    NOT_DETECTED = "not_detected"
    PICK_FAILED = "pick_failed"
    NOT_ASSIGNED = "not_assigned"
    PENDING = "pending"
    REMOVED_BY_HAND = "removed_by_hand"
    NO_ROOM = "no_room"


FATE_MEANINGS = {
    Fate.PICKED: "picked",
    Fate.NO_ARM_CAN_TAKE: "beyond every gripper, payload or chute",
    Fate.OUT_OF_REACH: "even an idle arm could not pick it inside its zone",
    Fate.NOT_DETECTED: "the camera did not report it",
    Fate.PICK_FAILED: "every attempt failed",
    Fate.NOT_ASSIGNED: "the arms were busy or out of service",
    Fate.PENDING: "still on the line when the run or its recording ended",
    Fate.REMOVED_BY_HAND: "the belt stopped for it, and the operator removed it",
    Fate.NO_ROOM: "its neighbours left no room for the fingers",
}


@dataclass(frozen=True)
class Result:
    """A run's inputs, picks and figures.

    Attributes:
        line: The line that was run.
        policy: The name of the policy that gave the orders.
        seed: The seed of all that was random.
        belt: The motion that the belt really made, with any slowing that the allocator asked for.
        objects: The flow's objects in order of arrival, placed by the travel of ``belt``.
        picks: Every attempt, in order of departure.
        fates: Each object's fate, by id.
        metrics: The figures that sum the run up.
        start: [s] When the first object reached a zone or the first arm left, if that was earlier.
        end: [s] When every object was picked or past the last zone, and every arm was free.
        complete: False if the run was stopped early. The metrics then leave out pending objects.
        disturbances: The name of what disturbed the run.
        recording: For a flow from a bag, what else the bag says.
        warnings: Those of the flow.
        grip_errors: [m] In a run with the real drivers, the tool's greatest distance from the
            object in each grip. Otherwise None.
        coal: The flow's coal in order of arrival, placed like ``objects``.
        paths: If they were asked for, each arm's tool path by its name. A row holds the time [s],
            x, y and z [m], the yaw [rad] and the gap between the fingers [m].

    """

    line: Line
    policy: str
    seed: int
    belt: BeltMotion
    objects: Sequence[ForeignObject]
    picks: Sequence[Pick]
    fates: Mapping[str, Fate]
    metrics: Metrics
    start: float
    end: float
    complete: bool
    disturbances: str = UNDISTURBED
    recording: Recording | None = None
    warnings: tuple[str, ...] = ()
    grip_errors: Sequence[float] | None = None
    coal: Sequence[Body] = ()
    paths: Mapping[str, Floats] | None = None

    @property
    def belt_period(self) -> tuple[float, float]:
        """[s] From when the first object came into view until ``end``.

        It begins before ``start``, since a belt may be slowed for an object that is still upstream.
        """
        first_x = self.line.belt.detect_at
        seen = [max(self.belt.time_at(item.travel + first_x), 0.0) for item in self.objects[:1]]
        return min([self.start, *seen]), self.end

    @property
    def throughput(self) -> float:
        """The belt's travel in ``belt_period``, over what its nominal speed would have given."""
        first, last = self.belt_period
        if last <= first:
            return 1.0
        travel = self.belt.at(last).travel - self.belt.at(first).travel
        return round(travel / (self.line.belt.speed * (last - first)), 6)

    @property
    def is_void(self) -> bool:
        """Whether it was stopped before its first object. It must then replace no earlier run's."""
        return not (self.complete or self.metrics.objects)
