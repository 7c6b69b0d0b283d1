"""Puts a run's page together."""

from collections.abc import Sequence

from cfosr_allocator.support.wording import counted, duration, mass, percent
from cfosr_records.reports.blocks import Block, Bullets, Headline, Section
from cfosr_records.reports.page import Page
from cfosr_records.reports.run import plots, tables
from cfosr_records.reports.run.columns import RunColumns
from cfosr_records.reports.run.playback import player
from cfosr_records.results.caveats import line_caveats
from cfosr_records.results.result import UNDISTURBED, Result


def run_page(result: Result, sections: Sequence[Section] = ()) -> Page:
    """Return the report of a run. ``sections`` stand first, under the headline figures."""
    run, metrics = RunColumns(result), result.metrics
    return Page(
        f"{metrics.picked:,} of {counted(metrics.objects, 'foreign object')} picked",
        _lead(result),
        headlines(run),
        [
            *sections,
            *work_sections(run),
            Section("The line", [_settings(result), tables.line_table(run)]),
            Section("Reading the figures", definitions(result)),
        ],
        _caveats(run),
    )


def work_sections(run: RunColumns) -> list[Section]:
    """Return the sections on what came by and what the arms did."""
    return [
        Section("The belt from above", [player(run)]),
        Section("The flow over time", [plots.flow_plot(run)]),
        Section("What each arm did", [plots.timeline_plot(run), tables.work_table(run)]),
        Section("Where picks happen", [plots.places_plot(run)]),
        Section("What was missed, and why", _misses(run)),
    ]


def _lead(result: Result) -> str:
    line, belt = result.line, result.belt
    speed = f"at {belt.stretches[0].speed:.3g} m/s" if belt.is_constant else "of varying speed"
    calm = result.disturbances == UNDISTURBED
    return (
        f"A simulated run of {duration(max(result.end - result.start, 0))}, with "
        f"{counted(len(line.arms), 'arm')} under the policy {result.policy}, on a belt {speed}. "
        + ("No disturbances." if calm else f"Disturbances: {result.disturbances}.")
    )


def headlines(run: RunColumns) -> list[Headline]:
    """Return the figures for the top of a page."""
    metrics, objects = run.result.metrics, run.objects
    gangue = objects.mass[objects.gangue & objects.settled].sum()
    caught = (objects.picked & ~objects.gangue).sum()
    sundries = percent(caught, metrics.sundries)
    return [
        Headline("Score", f"{metrics.score:.4f}", f"fitness {metrics.fitness:.4f}"),
        Headline("Income taken", percent(metrics.tir), "TIR: weighted by size"),
        Headline("Objects picked", percent(metrics.tcsr), f"TCSR: {metrics.missed:,} missed"),
        Headline("Gangue removed", mass(metrics.gangue_mass), f"of {mass(gangue)}"),
        Headline("Sundries caught", sundries, f"{caught:,} of {metrics.sundries:,}"),
        Headline(
            "Arms busy", percent(metrics.rur_mean), f"RUR: SD {100 * metrics.rur_sd:.1f} points"
        ),
    ]


def _caveats(run: RunColumns) -> list[str]:
    caveats = []
    if not run.result.complete:
        pending = counted(int((~run.objects.settled).sum()), "object")
        caveats.append(
            f"The run was stopped early, at {run.result.end - run.origin:.1f} s. The figures "
            f"leave out {pending} that had been neither picked nor carried past the last "
            "zone. That flatters the line, since a pick counts sooner than a miss."
        )
    if run.origin:
        caveats.append(f"Times on this page count from {run.origin} s on the clock of picks.csv.")
    return caveats + line_caveats(run.line)


def _misses(run: RunColumns) -> list[Block]:
    objects = run.objects
    blocks: list[Block] = [
        tables.reasons_table(run) if objects.missed.any() else "Nothing was missed."
    ]
    listings = (tables.kinds_table(run), tables.failures_table(run), tables.sundries_table(run))
    blocks += [table for table in listings if table.rows]
    if (objects.missed & objects.gangue).any():
        blocks.append(plots.mass_plot(run))
    return blocks


def _settings(result: Result) -> str:
    line = result.line
    return (
        f"The belt is {line.belt.width:g} m wide, its nominal speed is {line.belt.speed:g} m/s, "
        f"and objects are first seen at x = {line.belt.detect_at:g} m. The timing model is "
        f"{line.timing}, a step is {line.step:g} s, orders go out {line.command_latency:g} s "
        f"ahead, and the seed was {result.seed}."
    )


def definitions(result: Result) -> list[Block]:
    """Say what the figures mean on this line."""
    most, weights = result.line.feature_max, result.line.weights
    removal = f"{weights.tir:g} × TIR + {weights.tcsr:g} × TCSR"
    income = (
        "An object's income is its size as a share of a full size, and at most 1. Full size is "
        f"{most.mass:g} kg for gangue, {most.area:g} m² for a bag, and {most.length:g} m for wire "
        "and wood. Bags, wire and wood are the sundries."
    )
    items = [
        income,
        "TIR is the share of all income that was picked, and TCSR the share of all objects.",
        "RUR is the share of the run that an arm spent on attempts.",
        f"Score is ({removal}) / {weights.tir + weights.tcsr:g}. Compare runs on it.",
        f"Fitness is {removal} + {weights.rur:g} × mean RUR, so a slower schedule can win on it.",
        "Throughput is the belt's travel, over what its nominal speed would have given.",
    ]
    files = "The same figures are in the CSV files and summary.json, written beside this page."
    return [Bullets(items), files]
