"""A line whose belt and arms a test moves by hand, in front of the accounts."""

from cfosr_allocator import (
    ArmState,
    ArmStatus,
    Assignment,
    BeltState,
    ForeignObject,
    Kind,
    Outcome,
    PickReport,
)
from cfosr_allocator.model.messages import SundryAlert
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.journal import Journal
from report_cases import line_of

STEP = 0.25


class ScriptedLine:
    """Two arms over a belt at 0.5 m/s. The camera is at x = -2 m, and the line ends at 4.2 m."""

    def __init__(self, now=100.0, *, keep=True, line=None):
        self.accounts = Accounts(line or line_of(), Journal(keep=keep))
        self.now, self.travel, self.speed, self.known_since = now, 0.0, 0.5, 0.0
        self.arms = {"arm_0": {}, "arm_1": {}}
        self._jobs = 0
        self.run(STEP)

    def run(self, seconds, silent=()):
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            self.travel += self.speed * STEP
            self.accounts.advance(self.now)
            if "belt" not in silent:
                belt = BeltState(self.now, self.travel, self.speed, known_since=self.known_since)
                self.accounts.follow(belt)
            for name in self.arms.keys() - set(silent):
                self.accounts.hear(ArmState(name, self.now, **self.arms[name]))

    def put(self, name, kind=Kind.GANGUE, x=-2.0):
        item = ForeignObject(name, kind, self.travel - x, 0.4, mass=10.0, area=0.04, length=0.2)
        self.accounts.objects.see(item)
        return item

    def alert(self, item):
        alert = SundryAlert(
            self.now, item, self.travel - item.travel, 1.0, "no arm is going for it"
        )
        self.accounts.alerts.take(alert, self.accounts.belt.offset, self.accounts.since)

    def send(self, item, arm="arm_0", **details):
        self._jobs += 1
        times = (self.now, self.now + 0.5, self.now + 1.0)
        job = Assignment(self._jobs, arm, item, *times, 1.0, self.speed, **details)
        self.arms[arm].update(status=ArmStatus.BUSY, queue=(job,))
        self.run(2 * STEP)
        return job

    def finish(self, job, outcome=Outcome.PICKED):
        state = self.arms[job.arm]
        state.update(
            status=ArmStatus.IDLE, queue=(), reports=(PickReport.as_planned(job, outcome),)
        )
        if outcome is Outcome.PICKED:
            state["removed"] = (*state.get("removed", ())[-99:], job.object.id)
        self.run(2 * STEP)

    @property
    def counts(self):
        metrics = self.accounts.metrics()
        return metrics.picked, metrics.missed
