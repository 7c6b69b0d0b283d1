"""The line as it is now, in the form that the report's top view draws."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from cfosr_allocator import Assignment, Outcome, PickReport
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.arms import ArmAccount
from cfosr_records.counts.journal import AlertRecord, Standing
from cfosr_records.reports import palette, top_view
from cfosr_records.reports.top_view import Mark

MOST_OBJECTS = 500

_LINGER = 3.0  # [s] The page runs a little behind, and shows a failure for a while
_MOST_RUN_OUT = 4.0  # [m]


def live_scene(accounts: Accounts, alerts: Sequence[AlertRecord]) -> dict[str, Any]:
    """Return what assets/scene.js of the reports takes, for the moments just before now."""
    line, belt = accounts.line, accounts.belt.latest
    scene = top_view.fixtures(line)
    if (stop_before := line.alert.stop_before) is not None:
        first, last = scene["view"]
        scene["view"] = [first, min(max(last, stop_before + 0.5), line.end + _MOST_RUN_OUT)]
        scene["stopBefore"] = stop_before
    time, travel, speed = (belt.time, belt.travel, belt.speed) if belt else (0.0, 0.0, 0.0)

    picks = []
    for index, arm in enumerate(line.arms):
        account = accounts.arms[arm.name]
        if account.outage(accounts.now):
            scene["arms"][index]["colour"] = palette.RED
        picks += [(index, job, report) for job, report in _picks(account, accounts.now)]

    objects, (first, last) = accounts.objects, scene["view"]
    alerted = {record.alert.object.id for record in alerts}
    records = {
        record.item.id: record
        for record in (*objects.on_line.values(), *objects.just_missed)
        if first <= travel - record.travel <= last + 1 and record.is_on_belt
    }
    lifted = (job.object.id for _, job, report in picks if report.outcome is Outcome.PICKED)
    records.update((record.item.id, record) for record in map(objects.find, lifted) if record)
    shown = sorted(records.values(), key=lambda record: record.travel)[:MOST_OBJECTS]
    place = {record.item.id: index for index, record in enumerate(shown)}

    def mark(key: str, standing: Standing) -> Mark:
        missed = Mark.MISSED if standing is Standing.MISSED else Mark.NONE
        return Mark.ALERT if key in alerted else missed

    return scene | {
        "end": time,
        "belt": [[time, travel, speed, 0]],
        "objects": [
            top_view.object_row(replace(r.item, travel=r.travel), mark(r.item.id, r.standing))
            for r in shown
        ],
        "picks": [
            top_view.pick_row(index, place.get(job.object.id, -1), report, job.x, job.object.y)
            for index, job, report in picks
        ],
    }


def _picks(arm: ArmAccount, now: float) -> Iterator[tuple[Assignment, PickReport]]:
    """Yield the arm's latest attempts, and then those in its queue as if they will succeed."""
    for report, job in arm.recent:
        if job and report.outcome is not Outcome.DECLINED and now - report.free < _LINGER:
            yield job, report
    if arm.state and not arm.outage(now):
        yield from ((job, PickReport.as_planned(job, Outcome.PICKED)) for job in arm.state.queue)
