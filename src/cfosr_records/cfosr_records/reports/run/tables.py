"""The tables of a run."""

from collections import Counter

import numpy as np

from cfosr_allocator import Arm, ForeignObject, Kind, Outcome
from cfosr_allocator.support.wording import percent
from cfosr_records.reports.blocks import Table
from cfosr_records.reports.run.columns import RunColumns
from cfosr_records.results.result import FATE_MEANINGS, Fate

MOST_LISTED = 12

_REMEDIES = {
    Fate.NOT_ASSIGNED: "More or quicker arms, or a thinner flow",
    Fate.OUT_OF_REACH: "A longer zone, a slower belt, or a camera further upstream",
    Fate.NO_ARM_CAN_TAKE: (
        "A higher payload or wider jaws, a sundry arm for sundries, or a chute for every kind"
    ),
    Fate.NO_ROOM: (
        "Spreading the lumps out on the belt, thinner fingers, jaws that open only as far as "
        "needed, or a smaller clearance"
    ),
    Fate.NOT_DETECTED: "Better detection",
    Fate.PICK_FAILED: "See the failed attempts below",
    Fate.REMOVED_BY_HAND: "An arm that can take it, or a second one for when the first is out",
}


def reasons_table(run: RunColumns) -> Table:
    """Count the missed objects by the reason, the commonest first."""
    objects = run.objects
    whole = objects.income[objects.settled].sum()
    groups = {fate: objects.with_fate(fate) for fate in _REMEDIES}
    rows = [
        [
            FATE_MEANINGS[fate].capitalize(),
            f"{(chosen & objects.gangue).sum():,}",
            f"{(chosen & ~objects.gangue).sum():,}",
            percent(objects.income[chosen].sum(), whole),
            _REMEDIES[fate],
        ]
        for fate, chosen in sorted(groups.items(), key=lambda group: -group[1].sum())
        if chosen.any()
    ]
    return Table(["Why", "Gangue", "Sundries", "Income lost", "What would help"], rows)


def kinds_table(run: RunColumns) -> Table:
    """Count the settled objects by kind."""
    objects, rows = run.objects, []
    for kind in Kind:
        came = objects.of_kind(kind) & objects.settled
        picked = came & objects.picked
        if came.any():
            counts = [f"{chosen.sum():,}" for chosen in (came, picked, came & objects.missed)]
            income = percent(objects.income[picked].sum(), objects.income[came].sum())
            rows.append(
                [str(kind).capitalize(), *counts, percent(picked.sum(), came.sum()), income]
            )
    header = ["Kind", "Came by", "Picked", "Missed", "Share picked", "Income taken"]
    return Table(header, rows, "Objects by kind.")


def sundries_table(run: RunColumns) -> Table:
    """List the first sundries that got past, since one of them can tear a belt."""
    missed = np.flatnonzero(run.objects.missed & ~run.objects.gangue)
    rows = []
    for item in (run.result.objects[index] for index in missed[:MOST_LISTED]):
        passed = run.result.belt.time_at(item.travel + run.line.end) - run.origin
        why = FATE_MEANINGS[run.result.fates[item.id]].capitalize()
        rows.append([item.id, str(item.kind), _size(item), f"{passed:.1f} s", why])
    caption = "The sundries that got past."
    if len(missed) > MOST_LISTED:
        caption = f"The first {MOST_LISTED} of {len(missed):,} sundries that got past."
    return Table(["Id", "Kind", "Size", "Left the last zone", "Why"], rows, caption)


def failures_table(run: RunColumns) -> Table:
    """Count the attempts that did not remove their object, by cause."""
    failed = [pick for pick in run.result.picks if pick.outcome is not Outcome.PICKED]
    causes = Counter((pick.outcome, pick.detail) for pick in failed)
    saved = Counter(
        (pick.outcome, pick.detail)
        for pick in failed
        if run.result.fates.get(pick.id) is Fate.PICKED
    )
    rows = [
        [str(outcome), detail or "–", f"{count:,}", f"{saved[outcome, detail]:,}"]
        for (outcome, detail), count in causes.most_common(MOST_LISTED)
    ]
    caption = "Failed attempts, and how often another attempt took the object."
    if len(causes) > MOST_LISTED:
        caption += f" These are the commonest {MOST_LISTED} of {len(causes):,} causes."
    return Table(["Outcome", "Cause", "Attempts", "Picked after all"], rows, caption)


def work_table(run: RunColumns) -> Table:
    """Sum up what each arm did."""
    result, rows = run.result, []
    minutes = (result.end - result.start) / 60
    for arm, picks in run.arms:
        cycles = (picks.free - picks.depart)[picks.picked]
        rows.append(
            [
                arm.name,
                f"{len(cycles):,}",
                f"{(~picks.picked).sum():,}",
                f"{len(cycles) / minutes:.1f}" if minutes > 0 else "–",
                f"{cycles.mean():.2f} s" if len(cycles) else "–",
                percent(result.metrics.utilisation[arm.name]),
            ]
        )
    return Table(["Arm", "Picked", "Failed", "Picks per minute", "Mean cycle", "Busy"], rows)


def line_table(run: RunColumns) -> Table:
    """List the arms as the line file gives them."""
    header = ["Arm", "Type", "Zone (m)", "Home (m)", "Speed (m/s)", "Acceleration (m/s²)"]
    header.append("Payload (kg)")
    arms = run.line.arms
    rows = [_settings(arm) for arm in arms]
    if run.line.is_solid:
        header.append("Opening (m)")
        for row, arm in zip(rows, arms, strict=True):
            row.append(f"{arm.gripper.opening:g}" if arm.gripper else "–")
    unlike = any(arm.axes for arm in arms)
    return Table(header, rows, "Three limits are those of the axes x, y and z." if unlike else "")


def _settings(arm: Arm) -> list[str]:
    axes = (arm.along, arm.across, arm.vertical)
    speeds = _per_axis([axis.speed for axis in axes])
    accels = _per_axis([axis.accel for axis in axes])
    zone = "{:g} to {:g}".format(*arm.zone)
    home = "{:g}, {:g}".format(*arm.home)
    return [arm.name, str(arm.type), zone, home, speeds, accels, f"{arm.payload:g}"]


def _per_axis(limits: list[float]) -> str:
    """Give a limit once if all axes share it."""
    shown = limits if len(set(limits)) > 1 else limits[:1]
    return ", ".join(f"{limit:g}" for limit in shown)


def _size(item: ForeignObject) -> str:
    return f"{item.area * 1e4:,.0f} cm²" if item.kind is Kind.BAG else f"{item.length * 100:.0f} cm"
