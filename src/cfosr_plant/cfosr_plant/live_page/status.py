"""Draws up `/status.json`, which holds all that the live page shows."""

import json
import time
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from cfosr_allocator.model.belt_state import STANDSTILL
from cfosr_allocator.model.messages import BeltRequest
from cfosr_plant.live_page.problems import Problem
from cfosr_plant.live_page.scene import live_scene
from cfosr_plant.times_of_day import time_of_day
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.arms import ArmAccount
from cfosr_records.counts.journal import AlertRecord

FORMAT = 1
MOST_LISTED = 20

_SHORTEST_RATE = 10.0  # [s] A rate over less is only chance


def status_json(
    accounts: Accounts, problems: Sequence[Problem], name: str, silence: float, delay: float = 0.0
) -> bytes:
    """Return the document.

    Args:
        accounts: The line's accounts.
        problems: What /diagnostics finds wrong.
        name: What to call the line.
        silence: [s] The real time since the belt's state last came.
        delay: [s] How far the accounts' time is ahead of the line's clock.

    """
    metrics, alerts, uptime = accounts.metrics(), accounts.alerts.still_open(), accounts.uptime()
    per_second = 1 / uptime if uptime >= _SHORTEST_RATE else 0.0
    status = {
        "format": FORMAT,
        "name": name,
        "made_at": round(time.time(), 3),
        "stale": accounts.belt.latest is None or silence > accounts.longest_silence,
        "silence_s": round(silence, 1),
        "clock": time_of_day(accounts.now - delay),
        "since": time_of_day(accounts.since - delay),
        **asdict(metrics),
        "picks_per_minute": round(60 * metrics.picked * per_second, 2),
        "gangue_kg_per_hour": round(3600 * metrics.gangue_mass * per_second),
        "belt": _belt(accounts),
        "arms": [_arm(arm, accounts.now) for arm in accounts.arms.values()],
        "alerts_raised": accounts.alerts.count,
        "alerts_open": len(alerts),
        "alerts": [_alert(record, accounts, delay) for record in alerts[:MOST_LISTED]],
        "problems": [_problem(problem) for problem in problems[:MOST_LISTED]],
        "scene": live_scene(accounts, alerts),
    }
    return json.dumps(status, separators=(",", ":")).encode()


def _belt(accounts: Accounts) -> dict[str, Any]:
    belt = accounts.belt
    return {
        "speed": belt.latest and round(belt.latest.speed, 3),
        "nominal_speed": accounts.line.belt.speed,
        "stopped_s": belt.stopped_since and round(accounts.now - belt.stopped_since, 1),
        "request": belt.request and _request(belt.request),
    }


def _request(request: BeltRequest) -> dict[str, Any]:
    return {
        "speed": round(request.speed, 3),
        "awaits_acknowledgement": request.awaits_acknowledgement,
        "reason": request.reason,
        "kind": request.object and request.object.kind,
    }


def _arm(arm: ArmAccount, now: float) -> dict[str, Any]:
    if outage := arm.outage(now):
        state = outage.cause
    else:
        state = "unheard" if arm.state is None else arm.state.status.value
    return {
        "name": arm.name,
        "state": state,
        "out_s": outage and round(outage.seconds),
        "picked": arm.picked,
        "failed": arm.failed,
    }


def _alert(record: AlertRecord, accounts: Accounts, delay: float) -> dict[str, Any]:
    alert, line, belt = record.alert, accounts.line, accounts.belt.latest
    x = belt.travel - alert.object.travel - record.offset if belt else line.end
    left = (line.end if line.alert.stop_before is None else line.alert.stop_before) - x
    moving = belt and belt.speed >= STANDSTILL and left > 0
    return {
        "id": alert.object.id,
        "kind": alert.object.kind,
        "raised": time_of_day(alert.time - delay),
        "reason": alert.reason,
        "x": round(x, 2),
        "y": round(alert.object.y, 2),
        "passed": left < 0,
        "seconds_left": round(left / belt.speed, 1) if belt and moving else None,
    }


def _problem(problem: Problem) -> dict[str, Any]:
    texts = {language: advice._asdict() for language, advice in problem.advice.items()}
    return {"level": problem.level, **texts, "details": problem.details[:MOST_LISTED]}
