"""`cfosr check`."""

import argparse
import contextlib
import dataclasses
import logging.handlers
import sys
from collections.abc import Iterator
from pathlib import Path

from cfosr_allocator import Kind, Line, read_line
from cfosr_allocator.support.wording import counted
from cfosr_bringup import options
from cfosr_bringup.cli.printing import show
from cfosr_bringup.shipped import DEFAULT_LINE, FLOWS, LINES, locate
from cfosr_records import tables
from cfosr_records.bags.paths import is_bag
from cfosr_records.tables.flow_cells import PLAUSIBLE
from cfosr_sim import Flow
from cfosr_sim.line_check.warnings import cover, review, traffic
from cfosr_sim.load import load_flow

_Rows = list[tuple[str, str]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the options."""
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help=f"a line (.yaml or .yml) or a flow; with nothing to check, the line '{DEFAULT_LINE}'",
    )
    parser.add_argument("--line", action="append", default=[], help=options.LINE.description)
    parser.add_argument("--flow", action="append", default=[], help="a flow file or a bag")
    options.add_options(parser, (options.TOPIC, options.COLUMNS))


def run(args: argparse.Namespace) -> int:
    """Check each flow against each line. Warnings leave the status at 0."""
    lines = [*args.line, *filter(_is_line, args.files)]
    flows = [str(locate(name, FLOWS)) for name in args.flow]
    flows += [str(locate(name, LINES | FLOWS)) for name in args.files if not _is_line(name)]
    if flows and not lines:
        for source in flows:
            _, rows = _load(source, _any_belt(), args)
            show(f"Flow {source}", [*rows, ("Line", "none given; add --line to check the fit")])
        return 0
    for name in lines or [DEFAULT_LINE]:
        line = read_line(locate(name, LINES))
        if not flows:
            show(f"Line {name}", _describe_line(line))
        for source in flows:
            flow, rows = _load(source, line, args)
            rows += [("Warning", note) for note in (flow.recording.fit if flow.recording else ())]
            show(f"Flow {source}", rows)
            show(f"Line {name}, with that flow", _describe_line(line, flow))
    return 0


def _is_line(name: str) -> bool:
    path = Path(name)
    is_yaml = path.suffix.lower() in (".yaml", ".yml")
    return name in LINES or (is_yaml and not is_bag(path))


def _any_belt() -> Line:
    """Return a line that refuses no flow for its width."""
    line = read_line(LINES[DEFAULT_LINE])
    return dataclasses.replace(line, belt=dataclasses.replace(line.belt, width=PLAUSIBLE["y"].most))


def _load(source: str, line: Line, args: argparse.Namespace) -> tuple[Flow, _Rows]:
    with _remarks() as remarks:
        flow = load_flow(source, line, topic=args.topic, columns=args.columns)
    counts = traffic(flow)
    kinds = ", ".join(f"{counts.kinds[kind]:,} {kind}" for kind in Kind)
    rows = [("Objects", f"{len(flow.objects):,} in {counts.seconds:,.0f} s: {kinds}")]
    if flow.coal:
        rows.append(("Coal", counted(len(flow.coal), "lump")))
    if counts.per_minute is not None:
        busiest = f", and {counts.busiest_minute} in the busiest" if counts.seconds >= 60 else ""
        rows.append(("Rate", f"{counts.per_minute:.1f} a minute{busiest}"))
    rows += [("Note", remark.getMessage()) for remark in remarks]
    if flow.recording:
        rows.append(("Note", f"Read from {flow.recording.topic}"))
    return flow, rows + [("Warning", doubt) for doubt in flow.doubts]


@contextlib.contextmanager
def _remarks() -> Iterator[list[logging.LogRecord]]:
    """Collect what the reader of flow files logs."""
    logger = logging.getLogger(tables.__name__)
    handler = logging.handlers.BufferingHandler(sys.maxsize)
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _describe_line(line: Line, flow: Flow | None = None) -> _Rows:
    found = review(line, flow)
    belt = line.belt
    rows = [
        ("Belt", f"{belt.speed:g} m/s, {belt.width:g} m wide, seen from x = {belt.detect_at:g} m")
    ]
    if flow and (flow.coal or line.is_solid) and (covered := cover(line, flow)):
        rows.append(
            ("Covered", f"{covered:.0%} of the belt is under the boxes of the flow's bodies")
        )
    for able in found.arms:
        arm, pace = able.arm, "has nothing that it can pick"
        if able.pick_time:
            pace = f"{able.pick_time:.2f} s a pick, {able.picks_per_minute:.1f} a minute"
        zone = f"x = {arm.zone[0]:g} to {arm.zone[1]:g} m"
        rows.append(("Arm", f"{arm.name} ({arm.type}, {arm.payload:g} kg, {zone}): {pace}"))
    total = sum(able.picks_per_minute for able in found.arms)
    rows.append(("Together", f"{total:.1f} picks a minute, if no arm ever had to wait"))
    rows += [("Advice", text) for text in found.advice]
    return rows + ([("Warning", text) for text in found.warnings] or [("Warnings", "none")])
