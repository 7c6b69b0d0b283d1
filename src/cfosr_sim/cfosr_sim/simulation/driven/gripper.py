"""A gripper that holds an object only if the tool was really at it while the fingers closed."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from cfosr_allocator import Arm, ForeignObject, Line, Place
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.model.bodies import outline
from cfosr_arms.back_ends.answer import PENDING, SUCCEEDED, Answer
from cfosr_arms.motion.trajectory import JointState
from cfosr_sim.simulation.contacts import Tool
from cfosr_sim.simulation.driven.drives import TICK
from cfosr_sim.simulation.driven.link import Link
from cfosr_sim.simulation.ground_truth import GroundTruth

CHUTE = 0.05
"""[m] On a line with no chutes, an object that is released further from home falls back."""

_EMPTY = Answer.failure("no object was between the fingers")


@dataclass
class _Stroke:
    """The closing of the fingers, and the tool's greatest distance from the object in it."""

    end: float
    item: ForeignObject | None
    obstacle: str
    error: float = 0.0


class _Command(NamedTuple):
    """To close, or else to open to a gap [m]."""

    number: int
    close: bool
    gap: float


class SimulatedGripper:
    """The driver's Gripper. It knows no ids, and no plan.

    Attributes:
        errors: [m] For each grip on an object, the tool's greatest distance from it.
        gap: [m] Between the fingers, as they were last opened.
        closed_at: [s] When they last began to close; likewise ``opened_at``, with a load.
    """

    def __init__(
        self,
        line: Line,
        arm: Arm,
        belt: BeltMotion,
        truth: GroundTruth,
        *,
        slips: Callable[[], bool],
        delay: tuple[float, float],
        chance: random.Random,
    ) -> None:
        self._holding: ForeignObject | None = None
        self._catch: ForeignObject | None = None
        self.errors: list[float] = []
        self.gap = self._opening = arm.gripper.opening if arm.gripper else 0.0
        self.closed_at = -math.inf
        self.opened_at = -math.inf
        self._is_closed = False
        self._line = line
        self._tolerance = line.grip_tolerance
        self._arm = arm
        self._belt = belt
        self._truth = truth
        self._slips = slips
        # As on a real arm, grip_time has to cover the command's way as well as the stroke.
        self._stroke_seconds = max(arm.grip_time - delay[1] - TICK, 0.0)
        self._commands: Link[_Command] = Link(delay, chance)
        self._answers: Link[tuple[int, Answer]] = Link(delay, chance)
        self._asked = self._serving = 0
        self._answer = PENDING
        self._stroke: _Stroke | None = None
        self._now = -math.inf

    def absence(self) -> str:
        """See Gripper."""
        return ""

    def command(self, *, close: bool) -> None:
        """See Gripper."""
        self._ask(close=close, gap=self._opening)

    def open_to(self, gap: float) -> None:
        """See TakesWidth."""
        self._ask(close=False, gap=gap)

    def answer(self) -> Answer:
        """See Gripper."""
        return self._answer

    def take_catch(self) -> ForeignObject | None:
        """Return the object that was last gripped, once, unless it fell back on the belt."""
        catch, self._catch = self._catch, None
        return catch

    def interrupt(self) -> None:
        """Let a grip that is not complete fail."""
        self._commands.receive(math.inf)
        self._stroke = None

    def tick(self, joints: JointState) -> None:
        """Run one cycle, with the joints where they really are."""
        now = self._now = joints.time
        for command in self._commands.receive(now):
            self._serving = command.number
            if command.close:
                self._close(joints)
            else:
                self._open(joints, command.gap)
        if stroke := self._stroke:
            if stroke.item:
                stroke.error = max(stroke.error, self._distance(joints, stroke.item))
            if now >= stroke.end:
                self._stroke = None
                self._answers.send((self._serving, self._take(stroke)), now)
        for number, answer in self._answers.receive(now):
            if number == self._asked:
                self._answer = answer

    def _ask(self, *, close: bool, gap: float) -> None:
        self._asked += 1
        self._answer = PENDING
        self._commands.send(_Command(self._asked, close, gap), self._now)

    def _close(self, joints: JointState) -> None:
        self.closed_at = joints.time
        self._is_closed = True
        item = self._nearest(joints)
        obstacle = ""
        if item and (jaws := self._arm.gripper):
            x, y, z, yaw = self._pose(joints)
            x -= self._belt.at(joints.time).travel
            obstacle = self._truth.obstacle(Tool(jaws, x, y, z, yaw, self.gap), item)
        self._stroke = _Stroke(joints.time + self._stroke_seconds, item, obstacle)

    def _open(self, joints: JointState, gap: float) -> None:
        if self._is_closed:
            self.opened_at = joints.time
        self._is_closed = False
        self.gap = gap
        if self._holding and not self._is_over_chute(joints, self._holding):
            self._truth.removed.discard(self._holding.id)
            self._catch = None
        self._holding = self._stroke = None
        self._answers.send((self._serving, SUCCEEDED), joints.time)

    def _take(self, stroke: _Stroke) -> Answer:
        item = stroke.item
        if item is None or not self._truth.is_there(item):
            return _EMPTY
        self.errors.append(stroke.error)
        if stroke.error > self._tolerance:
            return Answer.failure(f"the tool was {stroke.error:.3f} m from the object")
        if stroke.obstacle:
            return Answer.failure(stroke.obstacle)
        if not self._arm.can_take(item):
            return Answer.failure("beyond the gripper or the payload")
        if self._slips():
            return Answer.failure("the object slipped")
        self._holding = self._catch = item
        self._truth.removed.add(item.id)
        return SUCCEEDED

    def _nearest(self, joints: JointState) -> ForeignObject | None:
        """Return the object that the fingers close around, or only just miss."""
        reach = 2 * self._tolerance
        travel = self._belt.at(joints.time).travel - self._arm.home[0] - joints.positions[0]
        nearby = filter(self._truth.is_there, self._truth.between(travel - reach, travel + reach))
        item = min(nearby, key=lambda item: self._distance(joints, item), default=None)
        return item if item and self._distance(joints, item) <= reach else None

    def _is_over_chute(self, joints: JointState, item: ForeignObject) -> bool:
        x, y, _, _ = self._pose(joints)
        if not self._line.chutes:
            return math.dist((x, y), self._arm.home) <= CHUTE
        chutes = (chute for chute in self._line.chutes if item.kind in chute.takes)
        return any(chute.is_under(Place(x, y)) for chute in chutes)

    def _distance(self, joints: JointState, item: ForeignObject) -> float:
        """Return how far the tool is from a point, or from the lowest quarter of a body's axis."""
        x, y, z, _ = self._pose(joints)
        if self._arm.gripper:
            z = max(z - outline(item).height / 4, 0.0)
        return math.hypot(x - (self._belt.at(joints.time).travel - item.travel), y - item.y, z)

    def _pose(self, joints: JointState) -> tuple[float, float, float, float]:
        x, y, z, yaw = joints.positions.tolist()
        return x + self._arm.home[0], y + self._arm.home[1], z + self._arm.lift, yaw
