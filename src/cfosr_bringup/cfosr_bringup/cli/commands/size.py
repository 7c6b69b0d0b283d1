"""`cfosr size`."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cfosr_allocator import InputError, Line, read_line
from cfosr_allocator.support.files.yaml_file import read_settings
from cfosr_bringup import options
from cfosr_bringup.cli import study_options
from cfosr_bringup.cli.text_table import text_table
from cfosr_bringup.options import Option, bounded
from cfosr_bringup.shipped import CATALOGUES, locate
from cfosr_sim import Flow, FlowSpec, generate_flow
from cfosr_sim.generate import spec_for_line
from cfosr_sim.studies.chutes import report as chute_report
from cfosr_sim.studies.chutes.advice import advise
from cfosr_sim.studies.chutes.halves import halves_of
from cfosr_sim.studies.size.catalogue import Catalogue
from cfosr_sim.studies.size.loads import Load, recorded_load, synthetic_load
from cfosr_sim.studies.size.report import caveats, front_table, verdict, write_sizing
from cfosr_sim.studies.size.search import size
from cfosr_sim.studies.size.sizing import Need

_INVENTED = "invented"
_INVENTED_SOLID = "invented_solid"
_ONLY_FOR_NEW_ARMS = ("target", "catalogue", "speeds", "max_arms", "seeds", "effort")


def _several(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: sorted({parse(word.strip()) for word in text.split(",")}) if text else []


_OPTIONS = (
    Option("target", "0.9", "the score to reach on every flow", bounded(float, 0, 1)),
    Option(
        "catalogue",
        options.LeftOut(_INVENTED),
        "a catalogue of arms and belts with their costs; left out, a line with jaws gets "
        f"{_INVENTED_SOLID}",
        lambda text: "" if isinstance(text, options.LeftOut) else locate(text, CATALOGUES),
    ),
    options.FLOW._replace(description="a flow file or bag to size for, instead of synthetic flows"),
    options.TOPIC,
    options.COLUMNS,
    Option(
        "max_flow",
        "",
        f"the synthetic coal flows in kg/s, as in 60,80,100 (default: {FlowSpec().max_flow:g})",
        _several(bounded(float, 0.1, 5000)),
    ),
    Option(
        "speeds",
        "",
        "the belt speeds in m/s, as in 0.5,0.8 (default: the catalogue's, or else the line's)",
        _several(bounded(float, 0.01, 10)),
    ),
    options.LINE._replace(description="the line that gives all but the arms and the belt's speed"),
    Option("max_arms", "6", "the most arms in a layout", bounded(int, 1, 64)),
    options.POLICY,
    Option("seeds", "5", "how many samples of each flow to run", bounded(int, 2, 1000)),
    options.SEED._replace(description="the first of those seeds"),
    Option("duration", "120", "the length of a sample, in seconds", bounded(float, 1, 3600)),
    Option("effort", f"{Need.effort}", "how many layouts to simulate", bounded(int, 4, 2000)),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the options."""
    parser.add_argument(
        "--keep-arms",
        action="store_true",
        help="keep the line's arms and zones, and search where their bins or homes belong",
    )
    options.add_options(parser, (*_OPTIONS, *study_options.OPTIONS, options.out("size")))


def run(args: argparse.Namespace) -> int:
    """Search the layouts. If none meets the target, write the results and raise InputError."""
    if args.flow and args.max_flow:
        raise InputError("--max-flow describes synthetic flows, so it cannot go with --flow")
    options.settle_line(args)
    if args.keep_arms:
        return _place_chutes(args)
    base = read_line(args.line)
    offer = args.catalogue or CATALOGUES[_INVENTED_SOLID if base.is_solid else _INVENTED]
    for source in (args.line, offer):
        options.spare_input(source, args.out, ["line.yaml"])
    catalogue = read_settings(offer, Catalogue)
    if args.speeds or not catalogue.belts:
        catalogue = catalogue.at_speeds(args.speeds or [base.belt.speed])
    loads = _loads(args, base, catalogue)
    need = Need(base, catalogue, loads, args.target, args.max_arms, args.policy, args.effort)
    with study_options.open_runner(args, [args.policy]) as runner:
        sizing = size(need, runner)

    notes = [] if args.flow else ["The flows are synthetic."]
    if offer in CATALOGUES.values():
        notes.append("The arms and their costs are invented; give your own with --catalogue.")
    notes += caveats(sizing)
    folder = Path(args.out)
    write_sizing(sizing, folder, notes)
    print(f"Simulated {len(sizing.screened):,} of {sizing.layouts:,} layouts.", *notes, sep="\n")
    print(f"\n{text_table(front_table(sizing))}\n")
    if sizing.met:
        print(verdict(sizing))
    print(f"Results: {folder / 'report.html'} and {folder / 'line.yaml'}", flush=True)
    if not sizing.met:
        raise InputError(f"--target: {verdict(sizing)}")
    return 0


def _place_chutes(args: argparse.Namespace) -> int:
    for option in _OPTIONS:
        given = getattr(args, option.name) != option.value(option.default)
        if given and option.name in _ONLY_FOR_NEW_ARMS:
            raise InputError(f"--{option.name.replace('_', '-')} cannot go with --keep-arms")
    if len(args.max_flow) > 1:
        raise InputError("--max-flow takes one value with --keep-arms")
    options.spare_input(args.line, args.out, ["line.yaml"])
    line = read_line(args.line)
    if args.flow:
        name, flow = _recorded(args, line)
    else:
        (spec,) = _specs(args, line, 2 * args.duration, [args.seed])
        name, flow = "the synthetic flow", generate_flow(spec, args.seed)
    halves = halves_of(name, flow, line, args.duration)
    with study_options.open_runner(args, [args.policy]) as runner:
        advice = advise(line, halves, args.policy, runner)

    notes = [*([] if args.flow else ["The flow is synthetic."]), *chute_report.caveats(advice)]
    folder, table = Path(args.out), chute_report.arms_table(advice)
    chute_report.write_advice(advice, folder, notes, flow.warnings)
    print(chute_report.verdict(advice), f"\n{text_table(table)}\n", table.caption, *notes, sep="\n")
    print(f"Results: {folder / 'report.html'} and {folder / 'line.yaml'}", flush=True)
    return 0


def _loads(args: argparse.Namespace, base: Line, catalogue: Catalogue) -> list[Load]:
    seeds = range(args.seed, args.seed + args.seeds)
    uncontrolled = replace(base, belt_control=None)
    lines = [catalogue.build(uncontrolled, layout) for layout in catalogue.layouts(max_arms=1)]
    # Bodies that lie apart on the slowest belt do so on all.
    line = min(lines, key=lambda line: (not line.is_solid, line.belt.speed))
    if not args.flow:
        return [synthetic_load(spec, seeds) for spec in _specs(args, line, args.duration, seeds)]
    return [recorded_load(*_recorded(args, base), line, args.duration, seeds)]


def _specs(
    args: argparse.Namespace, line: Line, duration: float, seeds: Sequence[int]
) -> list[FlowSpec]:
    specs = [FlowSpec(duration, max_flow=rate) for rate in args.max_flow] or [FlowSpec(duration)]
    return [spec_for_line(line, spec, seeds, may_thin=not args.max_flow) for spec in specs]


def _recorded(args: argparse.Namespace, line: Line) -> tuple[str, Flow]:
    return Path(args.flow).name, options.flow_for(line, args)
