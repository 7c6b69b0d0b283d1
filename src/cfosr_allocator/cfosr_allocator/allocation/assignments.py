"""Who holds what: the allocator's assignments, reconciled with what the arms say."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from cfosr_allocator.allocation.arm_monitor import ArmMonitor
from cfosr_allocator.allocation.retiming import revised, would_miss
from cfosr_allocator.allocation.task_queue import TaskQueue
from cfosr_allocator.model.arm import Arm
from cfosr_allocator.model.belt_state import BeltState
from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.line import Line
from cfosr_allocator.model.messages import ArmState, ArmStatus, Assignment, Orders, Outcome
from cfosr_allocator.support.errors import InputError, suggest

_ARM_AT_FAULT = (Outcome.DECLINED, Outcome.MISSED, Outcome.GRIP_FAILED)


@dataclass
class _Entry:
    """One assignment.

    Attributes:
        ordered: As it was made or adopted.
        job: With the times that its arm now shows.
        revision: A revision that the arm has not echoed yet.
        upset: The belt or the object has moved since, so a failure is not the arm's fault.

    """

    ordered: Assignment
    job: Assignment
    revision: Assignment | None = None
    echoed: bool = False
    withdrawn: bool = False
    upset: bool = False


@dataclass
class _Account:
    """One arm's latest state and open assignments, and why it takes no work, if so."""

    index: int
    arm: Arm
    state: ArmState | None = None
    outage: str = "silent"
    entries: dict[int, _Entry] = field(default_factory=dict)


class Assignments:
    """Keeps each assignment from when it is made until its arm no longer has it.

    The arms' states are the truth. An assignment that they show and this record lacks is adopted,
    which is how a restarted allocator recovers. An object is held, and so offered to nobody, for
    just as long as a working arm has an assignment for it.
    """

    def __init__(self, line: Line, tasks: TaskQueue, last_id: int) -> None:
        self.last_id = last_id
        self._line = line
        self._tasks = tasks
        self._monitor = ArmMonitor(line)
        self._accounts = {arm.name: _Account(index, arm) for index, arm in enumerate(line.arms)}

    def hear(self, state: ArmState) -> None:
        """Bring an arm's account up to date."""
        account = self._accounts.get(state.name)
        if account is None:
            raise InputError(f"unknown arm '{state.name}'; {suggest(state.name, self._accounts)}")
        previous = account.state
        if previous and 0 < previous.time - state.time <= self._line.timeouts.arm:
            return  # It was overtaken on the way
        if state.place and not math.isfinite(sum(state.place)):
            raise InputError(f"the place of arm '{state.name}' is not finite")
        for job in state.queue:
            self._check(job, account.entries.get(job.id))
        account.state = state
        self._monitor.hear(state)
        if state.removed != (known := previous.removed if previous else ()):
            self._tasks.remove(set(state.removed).difference(known))
        for job in state.queue:
            entry = account.entries.setdefault(job.id, _Entry(job, job))
            entry.echoed = True
            if state.follows_belt:
                entry.job = job
            if entry.revision and entry.revision.revision <= job.revision:
                entry.revision = None
            self.last_id = max(self.last_id, job.id)
        if len(account.entries) > len(state.queue):
            self._close_ended(account, state)

    def next_id(self, now: float) -> int:
        """Return an unused id. Ids count microseconds, so a restarted allocator repeats none."""
        return max(self.last_id, round(now * 1e6)) + 1

    def open(self, job: Assignment) -> None:
        """Enter a new assignment."""
        self._accounts[job.arm].entries[job.id] = _Entry(job, job)
        self.last_id = max(self.last_id, job.id)
        self._hold_objects()

    def was_removed(self, object_id: str) -> bool:
        """Say whether some arm lists this object among those it removed."""
        return any(a.state and object_id in a.state.removed for a in self._accounts.values())

    def outages(self) -> dict[str, str]:
        """Return the arms that could take no work at the last review, each with the reason."""
        return {name: account.outage for name, account in self._accounts.items() if account.outage}

    def all_heard(self) -> bool:
        """Say whether every arm has reported at least once."""
        return all(account.state for account in self._accounts.values())

    def following(self) -> list[bool]:
        """Say for each arm whether it follows the belt."""
        return [bool(a.state and a.state.follows_belt) for a in self._accounts.values()]

    def held(self) -> dict[str, Assignment]:
        """Return the picks that working arms are to make, by their objects' ids."""
        return {entry.job.object.id: entry.job for entry in self._live() if not entry.withdrawn}

    def review(self, now: float, *, live: bool) -> list[float]:
        """Take work from the arms that are out, and return when each arm is free: inf if out."""
        self._monitor.advance(now, live=live)
        for name, account in self._accounts.items():
            account.outage = self._monitor.outage(name)
            if account.outage:
                for entry in account.entries.values():
                    entry.withdrawn = True
        self._hold_objects()
        return [self._free_time(account, now) for account in self._accounts.values()]

    def places(self) -> list[Place | None]:
        """Return where each arm rests once it has made its picks; None for its home."""
        places = []
        for account in self._accounts.values():
            place = account.state.place if account.state else None
            for entry in account.entries.values():
                if not entry.withdrawn:
                    place = entry.job.drop
            places.append(place)
        return places

    def keep_up(self, belt: BeltState) -> None:
        """Re-time or withdraw the picks that would not find their object, while there is time."""
        met = {entry.job.object.id for entry in self._live() if entry.job.meet <= belt.time}
        for account in self._accounts.values():
            ready = -math.inf
            for entry in account.entries.values():
                if entry.job.meet <= belt.time:
                    entry.revision = None
                elif not entry.withdrawn:
                    taken = entry.job.object.id in met
                    entry.withdrawn = taken or not self._keep(account, entry, belt, ready)
                if not entry.withdrawn:
                    ready = (entry.revision or entry.job).free

    def withdraw_all(self) -> None:
        """Withdraw every pick: the places that they name mean nothing any more."""
        for entry in self._live():
            entry.withdrawn = True

    def unanswered(self) -> Orders:
        """Return the orders that no arm has acted on yet, to be sent until one does."""
        entries = [entry for a in self._accounts.values() for entry in a.entries.values()]
        open_entries = (entry for entry in entries if not entry.withdrawn)
        return Orders(
            tuple(e.revision or e.job for e in open_entries if e.revision or not e.echoed),
            tuple(entry.job.id for entry in entries if entry.withdrawn),
        )

    def _check(self, job: Assignment, entry: _Entry | None) -> None:
        if entry and entry.job is job:
            return
        job.object.check(self._line.belt.width)
        places = sum(job.start or ()) + sum(job.drop or ())
        if not math.isfinite(job.depart + job.meet + job.free + job.x + job.belt_speed + places):
            raise InputError(f"assignment {job.id} has a value that is not finite")

    def _keep(self, account: _Account, entry: _Entry, belt: BeltState, ready: float) -> bool:
        """Revise a pick if it needs that, and say whether it can still be made."""
        line, tasks, job = self._line, self._tasks, entry.revision or entry.job
        item = tasks.on_line.get(job.object.id, job.object)
        gone = tasks.is_removed(item.id) or tasks.is_retracted(item.id)
        if gone or not account.arm.can_take(item):
            return False
        is_in_doubt = item.id in tasks.regripped
        if job.grip and is_in_doubt and not tasks.load.admits(account.arm, item, job.grip):
            return False
        if not (account.state and account.state.follows_belt):
            return not would_miss(line, job, item, belt)
        entry.upset = entry.upset or would_miss(line, entry.ordered, item, belt)
        if entry.echoed:
            better = revised(line, account.arm, entry.ordered, job, item, belt, ready)
            if better is None:
                return False
            if better is not job:
                entry.revision = better
        return True

    def _live(self) -> Iterator[_Entry]:
        for account in self._accounts.values():
            if not account.outage:
                yield from account.entries.values()

    def _hold_objects(self) -> None:
        self._tasks.hold_only({entry.job.object.id for entry in self._live()})

    def _free_time(self, account: _Account, now: float) -> float:
        state = account.state
        if state is None or account.outage:
            return math.inf
        free = -math.inf
        if state.status is ArmStatus.BUSY:
            next_step = now + self._line.command_latency + self._line.step
            free = state.free_at if state.free_at > state.time else next_step
        for entry in account.entries.values():
            free = max(free, (entry.revision or entry.job).free)
        return free

    def _close_ended(self, account: _Account, state: ArmState) -> None:
        queued = {job.id for job in state.queue}
        for entry in [entry for key, entry in account.entries.items() if key not in queued]:
            job, object_id = entry.job, entry.job.object.id
            outcome = next((r.outcome for r in state.reports if r.assignment_id == job.id), None)
            if outcome is Outcome.PICKED:
                self._tasks.remove([object_id])
            if outcome or entry.echoed or self._tasks.is_removed(object_id):
                failed = outcome in _ARM_AT_FAULT and (
                    outcome is Outcome.GRIP_FAILED or not entry.upset
                )
            elif state.time > job.depart + self._line.timeouts.arm:  # It never reached the arm
                failed = not entry.withdrawn
            else:
                continue
            del account.entries[job.id]
            if failed:
                self._tasks.note_failure(object_id, account.index)
