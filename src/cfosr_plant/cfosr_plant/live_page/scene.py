"""The line as it is now, in the form that the report's top view draws."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from cfosr_allocator import Assignment, Body, Outcome, PickReport
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.arms import ArmAccount, Attempt
from cfosr_records.counts.journal import AlertRecord, Standing
from cfosr_records.reports import palette, top_view
from cfosr_records.reports.top_view import Mark
from cfosr_records.results.result import Pick

MOST_OBJECTS = 500
MOST_COAL = 2000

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
        picks += [(index, job, pick) for job, pick in _picks(account, accounts.now)]

    objects, (first, last) = accounts.objects, scene["view"]
    alerted = {record.alert.object.id for record in alerts}
    records = {
        record.item.id: record
        for record in (*objects.on_line.values(), *objects.just_missed)
        if first <= travel - record.travel <= last + 1 and record.is_on_belt
    }
    lifted = (pick.id for _, _, pick in picks if pick.outcome is Outcome.PICKED)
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
            top_view.object_row(line, replace(r.item, travel=r.travel), mark(r.item.id, r.standing))
            for r in shown
        ],
        "coal": top_view.coal_columns(_coal(accounts, travel - last - 1, travel - first)),
        "picks": [
            top_view.pick_row(line, index, place.get(pick.id, -1), pick, job.object)
            for index, job, pick in picks
        ],
        "rests": [accounts.arms[arm.name].place for arm in line.arms],
    }


def _coal(accounts: Accounts, low: float, high: float) -> list[Body]:
    """Return the lumps whose travel is in a range, in order of it."""
    in_view = [lump for lump in accounts.coal.on_line.values() if low <= lump.travel <= high]
    return sorted(in_view, key=lambda lump: lump.travel)[:MOST_COAL]


def _picks(arm: ArmAccount, now: float) -> Iterator[tuple[Assignment, Pick]]:
    """Yield the arm's latest attempts, and then those in its queue as if they will succeed."""
    attempts = [
        attempt
        for attempt in arm.recent
        if attempt.report.outcome is not Outcome.DECLINED and now - attempt.report.free < _LINGER
    ]
    if arm.state and not arm.outage(now):
        for planned in arm.state.queue:
            report = PickReport.as_planned(planned, Outcome.PICKED)
            attempts.append(Attempt(report, planned, planned.drop))
    for attempt in attempts:
        if job := attempt.job:
            yield job, attempt.as_pick(arm.name, job.x, job.object.y)
