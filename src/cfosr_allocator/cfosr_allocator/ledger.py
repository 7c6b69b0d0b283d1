"""Who holds what: the allocator's assignments, reconciled with what the arms say."""

import math
from dataclasses import dataclass, field

from cfosr_allocator.errors import InputError, suggest
from cfosr_allocator.line import Line
from cfosr_allocator.records import ArmState, ArmStatus, Assignment, BeltState, Orders, Outcome
from cfosr_allocator.tasks import TaskQueue

_ARM_AT_FAULT = (Outcome.DECLINED, Outcome.MISSED, Outcome.GRIP_FAILED)


@dataclass
class _Entry:
    assignment: Assignment
    echoed: bool = False
    withdrawn: bool = False


@dataclass
class _Account:
    """One arm's latest state and open assignments."""

    index: int
    state: ArmState | None = None
    entries: dict[int, _Entry] = field(default_factory=dict)
    disowned: set[int] = field(default_factory=set)
    """Ids that the arm may still hold, although their objects have been offered to others."""


class Ledger:
    """Holds each object for at most one arm, from its assignment until that arm's report.

    The arms' states are the truth. An assignment that they show and the ledger lacks is adopted,
    which is how a restarted allocator recovers.
    """

    def __init__(self, line: Line, tasks: TaskQueue) -> None:
        self.last_id = 0
        self._line = line
        self._tasks = tasks
        self._accounts = {arm.name: _Account(index) for index, arm in enumerate(line.arms)}

    def hear(self, state: ArmState) -> None:
        """Bring an arm's account up to date."""
        account = self._accounts.get(state.name)
        if account is None:
            raise InputError(f"unknown arm '{state.name}'; {suggest(state.name, self._accounts)}")
        for job in state.queue:
            if job.id not in account.entries:
                job.object.check(self._line.belt.width)
        previous, account.state = account.state, state
        if previous is None or previous.removed != state.removed:
            self._tasks.remove(state.removed)
        for job in state.queue:
            self._echo(account, job)
        if account.entries or account.disowned:
            self._close_ended(account, state)

    def open(self, assignment: Assignment) -> None:
        """Enter a new assignment."""
        self._accounts[assignment.arm].entries[assignment.id] = _Entry(assignment)
        self._tasks.hold(assignment.object)
        self.last_id = max(self.last_id, assignment.id)

    def was_removed(self, object_id: str) -> bool:
        """Say whether some arm lists this object among those it removed."""
        return any(a.state and object_id in a.state.removed for a in self._accounts.values())

    def outages(self, now: float) -> dict[str, str]:
        """Return the arms that can take no work, each with the reason."""
        return {
            name: reason
            for name, account in self._accounts.items()
            if (reason := self._outage(account.state, now))
        }

    def all_heard(self) -> bool:
        """Say whether every arm has reported at least once."""
        return all(account.state for account in self._accounts.values())

    def review(self, now: float) -> list[float]:
        """Take work from the arms that are out, and return when each arm is free: inf if out."""
        free_times = []
        for account in self._accounts.values():
            state = account.state
            if state is None or self._outage(state, now):
                for assignment_id in list(account.entries):
                    self._disown(account, assignment_id)
                free_times.append(math.inf)
                continue
            free = -math.inf
            if state.status is ArmStatus.BUSY:
                overdue = state.free_at <= state.time
                free = (
                    now + self._line.command_latency + self._line.step if overdue else state.free_at
                )
            for entry in account.entries.values():
                free = max(free, entry.assignment.free)
            free_times.append(free)
        return free_times

    def withdraw_stale(self, belt: BeltState) -> None:
        """Withdraw the picks that would no longer meet their object, while there is time."""
        tolerance = self._line.grip_tolerance
        for account in self._accounts.values():
            arm = self._line.arms[account.index]
            for entry in account.entries.values():
                job = entry.assignment
                if job.meet <= belt.time:
                    continue
                item = self._tasks.on_line.get(job.object.id, job.object)
                along = job.drift(belt) + job.object.travel - item.travel
                entry.withdrawn |= (
                    max(abs(along), abs(item.y - job.object.y)) > tolerance
                    or not arm.can_take(item)
                    or self._tasks.is_removed(item.id)
                )

    def unanswered(self) -> Orders:
        """Return the orders that no arm has acted on yet, to be sent until one does."""
        assignments, withdrawn = [], []
        for account in self._accounts.values():
            if account.disowned:
                withdrawn += sorted(account.disowned)
            for entry in account.entries.values():
                if entry.withdrawn:
                    withdrawn.append(entry.assignment.id)
                elif not entry.echoed:
                    assignments.append(entry.assignment)
        return Orders(tuple(assignments), tuple(withdrawn))

    def _outage(self, state: ArmState | None, now: float) -> str:
        if state is None or abs(now - state.time) > self._line.timeouts.arm:
            return "silent"
        return "fault" if state.status is ArmStatus.FAULT else ""

    def _echo(self, account: _Account, job: Assignment) -> None:
        if job.id in account.entries:
            account.entries[job.id].echoed = True
        elif job.id in account.disowned or self._is_held(job.object.id):
            account.disowned.add(job.id)
        else:
            account.entries[job.id] = _Entry(job, echoed=True)
            self._tasks.hold(job.object)
            self.last_id = max(self.last_id, job.id)

    def _is_held(self, object_id: str) -> bool:
        return any(
            entry.assignment.object.id == object_id
            for account in self._accounts.values()
            for entry in account.entries.values()
        )

    def _close_ended(self, account: _Account, state: ArmState) -> None:
        queued = {job.id for job in state.queue}
        account.disowned &= queued
        for assignment_id, entry in list(account.entries.items()):
            if assignment_id in queued:
                continue
            job = entry.assignment
            outcome = next((r.outcome for r in state.reports if r.assignment_id == job.id), None)
            if outcome is Outcome.PICKED:
                self._tasks.remove([job.object.id])
            if outcome or entry.echoed or self._tasks.is_removed(job.object.id):
                del account.entries[assignment_id]
                self._tasks.release(
                    job.object.id, account.index if outcome in _ARM_AT_FAULT else None
                )
            elif state.time > job.depart + self._line.timeouts.arm:
                self._disown(account, assignment_id, failed_by=account.index)

    def _disown(self, account: _Account, assignment_id: int, failed_by: int | None = None) -> None:
        account.disowned.add(assignment_id)
        self._tasks.release(account.entries.pop(assignment_id).assignment.object.id, failed_by)
