"""Belt control at each step: the speed request, and the picks of what must be caught."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cfosr_allocator.allocation.belt_control.drive import Drive
from cfosr_allocator.allocation.belt_control.pace import Pace
from cfosr_allocator.allocation.belt_control.pick_plan import PickPlanner, Readiness, Visit
from cfosr_allocator.allocation.belt_control.slowdown import Outlook
from cfosr_allocator.allocation.belt_control.stops import Stops
from cfosr_allocator.allocation.belt_control.targets import Target, Targets
from cfosr_allocator.allocation.task_queue import TaskQueue
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_allocator.model.belt_state import STANDSTILL, BeltState
from cfosr_allocator.model.environment_state import EnvironmentState
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import Assignment, BeltRequest
from cfosr_allocator.model.objects import ForeignObject
from cfosr_allocator.policies import Choice

_MOST_PLANNED = 24  # Targets further upstream wait their turn. This bounds the work of a step
_CATCH_UP_SECONDS = 1.5  # By then, every source has repeated the objects on the line
_SAME = 1e-3  # [m] and [s]


class BeltController:
    """Plans the picks of the targets together with the belt's speed.

    It orders those picks itself, before the policy is asked, and lets a pick of the policy's
    through only if that costs the belt nothing. So its promise holds under every policy.

    Attributes:
        request: What the last step asks of the drive; None until the belt has been heard.
        covered: The ids of the targets that are going to be picked, and so need no alert yet.
        drive: The requests so far, and whether the belt obeys them.
        stops: The objects that await an acknowledgement.

    """

    def __init__(self, line: Line, settings: BeltControl, tasks: TaskQueue) -> None:
        self.request: BeltRequest | None = None
        self.covered: set[str] = set()
        self.drive = Drive(settings, line.belt.speed, line.step)
        self.stops = Stops(settings)
        self._line = line
        self._settings = settings
        self._planner = PickPlanner(line, self.drive)
        self._started = math.inf
        self.start_afresh(tasks)

    def start_afresh(self, tasks: TaskQueue) -> None:
        """Drop all plans. What awaits an acknowledgement still does."""
        self._targets = Targets(self._line, self._settings, tasks)
        self._pace = Pace(self._line, self.drive, self._settings.min_speed)
        self._outlook: Outlook | None = None
        self._visits: list[Visit] = []

    @property
    def has_picks(self) -> bool:
        """Whether some target is near enough to be sent an arm."""
        return any(not visit.target.job for visit in self._visits)

    def must_catch(self, item: ForeignObject) -> bool:
        """Say whether an object is of a kind that must be caught."""
        return item.kind in self._settings.must_catch

    def lose_places(self) -> None:
        """Note that the belt's travel was lost, and with it the place of every target."""
        for item in self._targets.on_line():
            self.stops.latch(item, "the belt's travel was lost, so search the whole line")

    def note_passed(self, items: Iterable[ForeignObject]) -> None:
        """Take objects that have left the line unpicked."""
        for item in filter(self.must_catch, items):
            self.stops.latch(item, "it has passed the last arm")

    def step_blind(self, now: float) -> None:
        """Stop a belt that is no longer heard, for nothing on it can be placed."""
        self._outlook, self._visits, self.covered = None, [], set()
        if self.request:
            self._ask(now, BeltRequest(self._settings.min_speed, reason="no fresh belt state"))

    def step(
        self,
        belt: BeltState,
        ready: Sequence[Readiness],
        held: Mapping[str, Assignment],
        following: Sequence[bool],
    ) -> None:
        """Plan anew.

        Args:
            belt: The belt's state now.
            ready: When each arm can next leave, and from where.
            held: The picks that arms are to make, by their objects' ids.
            following: Whether each arm follows the belt.

        """
        drive, now = self.drive, belt.time
        drive.watch(belt)
        self._started = min(self._started, now)
        targets = self._targets.find(belt.travel, [arm.time for arm in ready], held)
        takeable = [target for target in targets if not target.obstacle]
        outlook = Outlook(drive, self._planner, belt, takeable[:_MOST_PLANNED], ready)
        self._outlook, self._visits = outlook, outlook.visits(None) if takeable else []
        blocked = [target for target in targets if target.obstacle]
        if all(following[row] for target in outlook.targets for row in target.arms):
            request = self._paced(outlook)
        else:  # A change of speed would spoil such an arm's picks, so the belt only ever stops
            request = BeltRequest(drive.nominal)
            blocked += [t._replace(obstacle="no arm is in time for it") for t in takeable]
        if blocked:
            stop = drive.stop_travel(outlook.motion(None), now)
            request = self.stops.brake(blocked, stop, stands=belt.speed < STANDSTILL) or request
        self.stops.lose_patience(now, request, targets)
        if now - self._started < _CATCH_UP_SECONDS and belt.speed < STANDSTILL and request.speed:
            # The allocator before this one may have stopped the belt for an object.
            request = BeltRequest(self._settings.min_speed, reason="the allocator has just started")
        self._ask(now, request)
        self.covered = self._covered(takeable, following)

    def choices(self, state: EnvironmentState) -> Iterator[Choice]:
        """Yield each arm's next planned pick, if it cannot wait for the next step."""
        tasks = {item.id: task for task, item in enumerate(state.objects)}
        step, done = self._line.step, set()
        for visit in self._visits:
            arm, task = visit.arm, tasks.get(visit.target.item.id)
            if (
                task is None
                or arm in done
                or (depart := state.ready.item(arm)) > state.departure + step
            ):
                continue
            if job := state.pick(arm, task, depart):
                done.add(arm)
                later = state.pick(arm, task, depart + step)
                if later is None or later.meet > job.meet + _SAME:
                    yield Choice(arm, task, depart)

    def permits(self, job: Assignment, arm: int, ready: Sequence[Readiness]) -> bool:
        """Say whether a policy's pick leaves the targets as well off, with arms ready as given."""
        if self.must_catch(job.object):
            return False
        outlook = self._outlook
        if outlook is None or not any(arm in target.arms for target in outlook.targets):
            return True
        motion = outlook.motion(self._pace.slowdown)

        def shortfall(ready: Sequence[Readiness]) -> float:
            visits = self._planner.visits(motion, outlook.targets, ready)
            return sum(max(visit.overshoot + outlook.reserve, 0.0) for visit in visits)

        after = list(ready)
        after[arm] = Readiness(job.free, job.drop or self._line.arms[arm].home)
        return shortfall(after) <= shortfall(ready) + _SAME

    def _paced(self, outlook: Outlook) -> BeltRequest:
        drive, due = self.drive, outlook.targets[: self._pace.due(outlook, self._visits)]
        speed = self._pace.speed(Outlook(drive, self._planner, outlook.belt, due, outlook.ready))
        if self._pace.slowdown:
            self._visits = outlook.visits(self._pace.slowdown)
        if speed >= drive.nominal:
            return BeltRequest(speed)
        first = due[0].item
        return BeltRequest(speed, reason=f"the arms need time for the {first.kind}", object=first)

    def _ask(self, now: float, request: BeltRequest) -> None:
        self.request = self.stops.latched() or request
        self.drive.send(now, self.request.speed)

    def _covered(self, takeable: Sequence[Target], following: Sequence[bool]) -> set[str]:
        if self.drive.is_ignoring:
            return set()
        stoppable = not self._settings.min_speed
        in_time = {visit.target.item.id for visit in self._visits if visit.overshoot <= 0}
        return in_time.union(
            target.item.id
            for target in takeable
            if stoppable and all(following[row] for row in target.arms)
        )
