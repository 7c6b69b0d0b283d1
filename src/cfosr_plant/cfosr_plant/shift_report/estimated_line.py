"""A stand-in for the line file of a rosbag that has none, and whose arms no known line has."""

import statistics
from dataclasses import replace

from cfosr_allocator import Arm, ArmType, Belt, Kind, Line, Outcome
from cfosr_allocator.model.belt_state import STANDSTILL
from cfosr_allocator.model.line import MAX_ARMS
from cfosr_records.counts.accounts import Accounts

_MARGIN = 0.5  # [m] Of a zone, past the arm's last meeting


def estimated_line(accounts: Accounts) -> Line:
    """Return a line with the arms that were heard, each with a zone around its picks.

    Its arms have no limits, so it blames no miss on their speed or their payload.
    """
    line, journal = accounts.line, accounts.journal
    items = [record.item for record in journal.objects]
    sundries = {item.id for item in items if item.kind is not Kind.GANGUE}
    arms = []
    for name in [name for name, arm in accounts.arms.items() if arm.state][:MAX_ARMS]:
        picks = [p for p in journal.picks if p.arm == name and p.outcome is Outcome.PICKED]
        places = [_within(pick.x, -100, 400) for pick in picks] or [0.0]
        zone = (round(min(places), 2), round(max(places) + _MARGIN, 2))
        kind = ArmType.SUNDRY if any(pick.id in sundries for pick in picks) else ArmType.GANGUE
        arms.append(Arm(name, kind, zone, (zone[0], 0.0), 30, 300, 60, 1000, 0.0, 0.1, 0.1))
    speeds = [state.speed for state in journal.belt if state.speed > STANDSTILL]
    belt = Belt(
        speed=_within(round(statistics.median(speeds or [line.belt.speed]), 2), 0.01, 10),
        width=_within(max((item.y for item in items), default=line.belt.width), 0.05, 5),
        detect_at=line.belt.detect_at,
    )
    basic = Line(belt, tuple(sorted(arms, key=lambda arm: arm.zone)), step=line.step)
    return replace(basic, feature_max=line.feature_max, weights=line.weights)


def _within(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
