"""The allocator: the same object runs offline, in the ROS simulation and on a plant."""

import math
from collections.abc import Callable
from dataclasses import replace

from cfosr_allocator.allocation.assignments import Assignments
from cfosr_allocator.allocation.belt_control import BeltController
from cfosr_allocator.allocation.belt_control.pick_plan import Readiness
from cfosr_allocator.allocation.belt_monitor import BeltMonitor
from cfosr_allocator.allocation.holds import Hold
from cfosr_allocator.allocation.identities import Identities
from cfosr_allocator.allocation.scheduling import schedule, well_formed, wished_drop
from cfosr_allocator.allocation.sundry_alerts import SundryAlerts
from cfosr_allocator.allocation.task_queue import NO_ROOM, TaskQueue
from cfosr_allocator.model.belt_state import STANDSTILL, BeltState, travel_jumped
from cfosr_allocator.model.bodies import Body
from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.environment_state import EnvironmentState, Fleet
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import ArmState, Assignment, Orders
from cfosr_allocator.model.objects import ForeignObject, Kind
from cfosr_allocator.policies import Choice, Decision, Policy
from cfosr_allocator.support.errors import InputError
from cfosr_allocator.support.timestamps import MICROSECOND

MAX_OBJECTS = 5000
"""The most objects that may be on the line at once."""

MAX_BODIES = 10 * MAX_OBJECTS
"""The same, with the coal."""

_JUMP_HOLD_SECONDS = 1.0
_DISCOVERY_SECONDS = 3.0  # An arm that has not been heard yet may be holding objects
_BACKWARDS = -0.05  # [m/s] A belt that has just stopped can be measured a little below 0
_BEFORE_ANY_ARM = 0.1  # [m] Upstream of the first zone


class Allocator:
    """Takes objects, belt states and arm states, and gives orders at each step (eq. 24 and 31).

    It has no clock and does no I/O. A malformed input raises InputError and changes nothing.

    Args:
        line: The line.
        policy: A policy that was made for this line, and that no other allocator uses.

    Attributes:
        paused: Set it to stop new assignments.
        hold: Why the last step could assign nothing, or None.
        illegal_choices: How many of the policy's choices were dropped as impossible.
        control: The belt's controller, if the line has ``belt_control``.

    """

    def __init__(self, line: Line, policy: Policy) -> None:
        self.line = line
        self.policy = policy
        self.paused = False
        self.hold: Hold | None = Hold.STARTING
        self.illegal_choices = 0
        self._fleet = Fleet(line)
        self._now = -math.inf
        self._alerts = SundryAlerts(line)
        self.control: BeltController | None = None
        self._start_afresh()
        if line.belt_control:
            self.control = BeltController(line, line.belt_control, self._tasks)

    def _start_afresh(self, *, jumped: bool = False) -> None:
        """Forget the plant. Its sources repeat all that still holds."""
        self._tasks = TaskQueue(self.line)
        self._assignments: Assignments = Assignments(
            self.line, self._tasks, self._assignments.last_id if jumped else 0
        )
        self._identities = Identities(self.line, self._tasks.on_line)
        self._belt = BeltMonitor(self.line)
        self._fit_for_belt = [True] * len(self.line.arms)
        self._decision = Decision()
        self._free_times = [math.inf] * len(self.line.arms)
        self._places: list[Place | None] = [None] * len(self.line.arms)
        self._started = math.inf
        self._jumped = jumped
        self._decided_on: EnvironmentState | None = None
        if jumped:
            self.policy.reset()
        if self.control:
            self.control.start_afresh(self._tasks)

    def see(self, item: ForeignObject) -> None:
        """Take a new, revised or repeated object."""
        if self._tasks.on_line.get(item.id) == item or self._tasks.is_retracted(item.id):
            return
        item.check(self.line.belt.width)
        reported, item = item, self._identities.resolve(item)
        known = self._tasks.on_line.get(item.id)
        if known == item:
            return
        if known is None and len(self._tasks.on_line) >= MAX_OBJECTS:
            raise InputError(f"object {item.id}: more than {MAX_OBJECTS} objects are on the line")
        self._tasks.see(item)
        belt = self._belt.latest
        upstream = belt and belt.travel - item.travel < self.line.start - _BEFORE_ANY_ARM
        if upstream and item is reported:
            self._tasks.revive(item.id)  # No arm can have removed it, so a source reuses its ids
        elif known is None and self._assignments.was_removed(item.id):
            self._tasks.remove([item.id])

    def see_coal(self, lump: Body) -> None:
        """Take a new, revised or repeated lump of coal."""
        load = self._tasks.load
        if load.holds(lump) or self._tasks.is_retracted(lump.id):
            return
        lump.check(self.line.belt.width)
        if len(load) >= MAX_BODIES:
            raise InputError(f"coal {lump.id}: more than {MAX_BODIES} bodies are on the line")
        load.put(lump)

    def retract(self, object_id: str) -> None:
        """Drop an object or a lump that proved false, and withdraw its assignment.

        A repeat of the object, or a message that was overtaken on the way, does not revive it.
        """
        self._tasks.retract(self._identities.first_id(object_id))
        self._tasks.retract(object_id)

    def follow(self, belt: BeltState) -> None:
        """Take a belt state."""
        before = self._belt.latest
        self._belt.follow(belt)
        if before is None:
            return
        lost = before.known_since < belt.known_since > before.time
        if lost or travel_jumped(before, belt):
            self._lose_places(before)
            self._start_afresh(jumped=True)
            self._belt.follow(belt)

    def hear(self, state: ArmState) -> None:
        """Take an arm's state."""
        self._assignments.hear(state)

    def acknowledge(self) -> list[ForeignObject]:
        """Take a person's word that the objects for which the belt is held have been dealt with.

        Return those objects. There are none if the belt awaits no acknowledgement.
        """
        items = self.control.stops.acknowledge() if self.control else []
        self._tasks.remove(item.id for item in items)
        return items

    @property
    def wake(self) -> float:
        """The time before which a step gives no new order, unless an input brings news."""
        if self.hold or self.control or self.line.is_solid:
            return -math.inf
        return min(self._decision.wake, self._alerts.wake)

    @property
    def lacks_coal(self) -> bool:
        """Whether no coal is reported near the latest object, so that arms use the full lift."""
        if not (self.line.is_solid and (objects := self._tasks.on_line)):
            return False
        return not self._tasks.load.is_surveyed(next(reversed(objects.values())))

    def outages(self) -> dict[str, str]:
        """Return the arms that took no work at the last step, each with the reason."""
        return self._assignments.outages()

    def step(self, now: float, time_spent: Callable[[], float] = float) -> Orders:
        """Return the orders for this time, repeating those that no arm has echoed.

        Args:
            now: [s] The time, on the clock of the states. Call once in each ``line.step``.
            time_spent: For a live caller: returns the seconds since ``now``. If the policy takes
                more than half of the command latency, departures are put off so that arms can
                still keep them. Arms' states may then also be late without counting as silent.

        """
        if now < self._now:
            self._start_afresh(jumped=True)
        self._now = now
        self._identities.end_step(self._belt.latest.travel if self._belt.latest else 0.0)
        belt = self._belt.at(now)
        if arms_changed := self._review_arms(live=time_spent is not float):
            free_times = zip(self.line.arms, self._free_times, strict=True)
            self._tasks.class_by(arm for arm, free in free_times if free < math.inf)
        was_fit, self._fit_for_belt = self._fit_for_belt, self._fitness(belt)
        self.hold = self._hold(belt)
        if self._jumped and now - self._started < _JUMP_HOLD_SECONDS:
            self._assignments.withdraw_all()
        if belt is None:
            self._step_blind()
        else:
            self._step(belt, time_spent, news=arms_changed or self._fit_for_belt != was_fit)
        orders, alerts = self._assignments.unanswered(), self._alerts.take()
        request = self.control.request if self.control else None
        return replace(orders, alerts=alerts, belt_request=request) if alerts or request else orders

    def _step_blind(self) -> None:
        self._decision = Decision()
        if self.control:
            self.control.step_blind(self._now)
        if last := self._belt.latest:
            belt, waiting = self._alerts.at_worst(last, self._now), self._tasks.waiting_sundries
            self._alerts.check(belt, waiting.values(), (), lambda _: Hold.BELT_STALE.value)

    def _step(self, belt: BeltState, time_spent: Callable[[], float], *, news: bool) -> None:
        self._tasks.choose_grips(belt.travel)
        news = news or self._tasks.changed or self._belt.changed
        self._assignments.keep_up(belt)
        places = self._assignments.places()
        news = news or places != self._places
        self._places = places
        # A little past the line, by when no source repeats the object any more.
        end = max(self.line.end, self.line.stop_before) if self.control else self.line.end
        passed = self._tasks.forget_before(belt.travel - end - belt.speed * 2 * self.line.step)
        if self.control:
            self.control.note_passed(passed.values())
            self._control_belt(self.control, belt)
            news = news or self._tasks.changed
        if self.hold:
            self._decision = Decision()
        elif news or belt.time + MICROSECOND >= self._decision.wake:
            self._decide(belt, time_spent)
        self._tasks.changed = self._belt.changed = False
        self._check_sundries(belt, passed)

    def state(self) -> EnvironmentState | None:
        """Return the last step's environment state, or None if there is nothing to plan on."""
        if self._decided_on and self._decided_on.now == self._now:
            return self._decided_on
        belt = self._belt.at(self._now)
        return (
            self._state(belt)
            if belt and (belt.speed >= STANDSTILL or any(self._fit_for_belt))
            else None
        )

    def _hold(self, belt: BeltState | None) -> Hold | None:
        self._started = min(self._started, self._now)
        running = self._now - self._started
        arms = zip(self._fit_for_belt, self._free_times, strict=True)
        unfit = {fit for fit, free in arms if free < math.inf} == {False}
        reasons = (
            (self.paused, Hold.PAUSED),
            (self._jumped and running < _JUMP_HOLD_SECONDS, Hold.JUMP),
            (running < _DISCOVERY_SECONDS and not self._assignments.all_heard(), Hold.STARTING),
            (belt is None, Hold.BELT_STALE),
            (belt is not None and belt.speed < _BACKWARDS, Hold.BELT_BACKWARDS),
            (unfit and belt is not None and belt.speed < STANDSTILL, Hold.BELT_STOPPED),
            (unfit and not self._belt.is_steady(self._now), Hold.BELT_RAMPING),
        )
        return next((reason for applies, reason in reasons if applies), None)

    def _fitness(self, belt: BeltState | None) -> list[bool]:
        """Say which arms can pick off this belt. One that does not follow it needs it steady."""
        steady = belt is not None and belt.speed >= STANDSTILL and self._belt.is_steady(self._now)
        return [steady or follows for follows in self._assignments.following()]

    def _lose_places(self, last: BeltState) -> None:
        """Raise an alert for each sundry that was on the line at the last state before a loss."""
        tasks, belt = self._tasks, self._alerts.at_worst(last, self._now)
        for item in tasks.on_line.values():
            if item.kind is not Kind.GANGUE and not tasks.is_removed(item.id):
                self._alerts.raise_for(item, belt, "the belt's travel was lost")
        if self.control:
            self.control.lose_places()

    def _control_belt(self, control: BeltController, belt: BeltState) -> None:
        ready = [math.inf] * len(self.line.arms) if self.hold else self._ready(belt)
        held = self._assignments.held()
        control.step(belt, self._with_places(ready), held, self._assignments.following())
        if control.has_picks and not self.hold:
            state = self._state(belt)
            for choice in control.choices(state):
                if job := self._timed(state, choice):
                    self._open(job, choice.arm)

    def _check_sundries(self, belt: BeltState, passed: dict[str, ForeignObject]) -> None:
        due = {key: item for key, item in passed.items() if item.kind is not Kind.GANGUE}
        if self.hold not in (Hold.JUMP, Hold.STARTING):  # Arms may yet tell what they hold
            due |= self._tasks.waiting_sundries
        intended = self._decision.intended
        if control := self.control:
            for item, cause in control.stops.awaited.values():
                self._alerts.raise_for(item, belt, cause)
            others = (key for key in intended if key in due and not control.must_catch(due[key]))
            intended = control.covered.union(others)
        self._alerts.check(belt, due.values(), intended, self._why_uncaught)

    def _why_uncaught(self, item: ForeignObject) -> str:
        return NO_ROOM if self._tasks.has_no_room(item) else ""

    def _review_arms(self, *, live: bool) -> bool:
        """Update when each arm is free, and say whether that differs from what was expected."""
        expected = self._free_times
        self._free_times = self._assignments.review(self._now, live=live)
        return any(
            before != after and max(before, after) > self._now
            for before, after in zip(expected, self._free_times, strict=True)
        )

    def _ready(self, belt: BeltState) -> list[float]:
        departure = belt.time + self.line.command_latency
        return [
            max(free, departure) if fit and belt.speed < arm.along.speed else math.inf
            for arm, free, fit in zip(
                self.line.arms, self._free_times, self._fit_for_belt, strict=True
            )
        ]

    def _with_places(self, ready: list[float]) -> list[Readiness]:
        arms = zip(self.line.arms, ready, self._places, strict=True)
        return [Readiness(time, place or arm.home) for arm, time, place in arms]

    def _is_permitted(self, job: Assignment, arm: int, belt: BeltState) -> bool:
        control = self.control
        return not control or control.permits(job, arm, self._with_places(self._ready(belt)))

    def _state(self, belt: BeltState) -> EnvironmentState:
        tasks = self._tasks.snapshot()
        return EnvironmentState(self._fleet, belt, self._ready(belt), tasks, self._places)

    def _timed(
        self, state: EnvironmentState, choice: Choice, drop: Place | None = None
    ) -> Assignment | None:
        ready = max(float(state.ready[choice.arm]), self._free_times[choice.arm])
        job = schedule(state, choice, ready, self._places[choice.arm], drop)
        if job is None:
            return None
        load_height = self._tasks.load.top_near(job.object)
        return replace(job, id=self._assignments.next_id(state.now), load_height=load_height)

    def _open(self, job: Assignment, arm: int) -> None:
        self._assignments.open(job)
        self._free_times[arm] = job.free
        self._places[arm] = job.drop

    def _decide(self, belt: BeltState, time_spent: Callable[[], float]) -> None:
        state = self._decided_on = self._state(belt)
        decision = self.policy.decide(state)
        as_chosen = not math.isnan(decision.wake)
        delay = time_spent() - self.line.command_latency / 2
        taken: set[int] = set()
        for given in decision.choices:
            if not (choice := well_formed(state, given)):
                self.illegal_choices += 1
                as_chosen = False
                continue
            arm, task, depart = choice
            if delay > 0:
                depart = max(depart, self._free_times[arm], state.departure + delay)
            put_off = depart > choice.depart
            drop = wished_drop(decision, task)
            job = None if task in taken else self._timed(state, Choice(arm, task, depart), drop)
            self.illegal_choices += not (job or put_off)
            if job and not self._is_permitted(job, arm, belt):
                job = None
            if job:
                self._open(job, arm)
                taken.add(task)
            as_chosen = as_chosen and job is not None and not put_off
        self._decision = decision if as_chosen else replace(decision, wake=-math.inf)
