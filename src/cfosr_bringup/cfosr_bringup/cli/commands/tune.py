"""`cfosr tune`."""

import argparse
from dataclasses import replace
from pathlib import Path

from cfosr_allocator import InputError, read_line, write_line
from cfosr_allocator.model.line import Weights
from cfosr_allocator.support.settings import SettingError
from cfosr_bringup import options
from cfosr_bringup.cli import study_options
from cfosr_bringup.cli.typed_options import one_of, options_for, settings_from
from cfosr_bringup.options import Option
from cfosr_bringup.shipped import FLOWS, LINES
from cfosr_sim import generate_flow, write_flow
from cfosr_sim.generate import spec_for_line
from cfosr_sim.studies.paper_cases import TUNING_FLOW, tuning_line
from cfosr_sim.studies.trials import Case, Trials
from cfosr_sim.studies.tune.genetic import Genetics
from cfosr_sim.studies.tune.report import TuningReport
from cfosr_sim.studies.tune.search import exhaustive, gacrs, gaw, reliability

_RELIABILITY_RUNS = 200
_WEIGHTED_LINE = "weighted_line.yaml"
_GENETICS = {
    "population": "GACRS: the mixes in a generation",
    "generations": "GACRS: the generations, the random first one included",
    "crossover": "GACRS: the chance that a pair of parents is crossed",
    "mutation": "GACRS: the chance that an arm's rule mutates",
    "tournament": "GACRS: the rivals in a tournament",
}


def _weights(text: str) -> Weights | None:
    if not text:
        return None
    parts = [options.bounded(float, 0, 1)(part) for part in text.split(",")]
    if len(parts) != 3:
        raise InputError(f"must be three numbers, as in 0.5,0.3,0.2, not '{text}'")
    try:
        return Weights(*parts)
    except SettingError as error:
        raise InputError(error.cause) from None


_OPTIONS = (
    Option(
        "method",
        "gacrs",
        "gacrs evolves a rule for each arm, gaw sweeps one weighted rule for all, and exhaustive "
        "tries every mix and shows how often gacrs finds the best",
        one_of("gacrs", "gaw", "exhaustive"),
    ),
    Option(
        "line",
        "",
        f"a line file, or one of {', '.join(LINES)}; left out, the paper's three arms",
        lambda text: text and options.LINE.parse(text),
    ),
    options.FLOW._replace(
        description=f"a flow file or a bag, or one of {', '.join(FLOWS)}; left out, 50 synthetic "
        "seconds like the paper's"
    ),
    options.TOPIC,
    options.COLUMNS,
    options.SEED,
    Option("weights", "", "the weights of TIR, TCSR and RUR; left out, the line's", _weights),
    *options_for(Genetics, _GENETICS),
    *study_options.OPTIONS,
    options.out("tune"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the options."""
    options.add_options(parser, _OPTIONS)


def run(args: argparse.Namespace) -> int:
    """Search, and print the winner as the other commands take it."""
    if args.weights:
        options.spare_input(args.line, args.out, [_WEIGHTED_LINE])
    genetics, case, folder = settings_from(Genetics, args), _case(args), Path(args.out)
    with study_options.open_runner(args) as runner:
        trials, hits = Trials(case, runner), None
        if args.method == "exhaustive":
            search, hits = exhaustive(trials), reliability(trials, genetics, _RELIABILITY_RUNS)
        else:
            search = gaw(trials) if args.method == "gaw" else gacrs(trials, genetics, args.seed)
    subject = study_options.subject(args, case.flow)
    report = TuningReport(args.method, case, genetics, search, subject, _inputs(args, case), hits)
    report.write(folder)
    print(f"{report.describe()}\n  {'Results':<11}{folder / 'report.html'}")
    return 0


def _case(args: argparse.Namespace) -> Case:
    line = read_line(args.line) if args.line else tuning_line()
    if args.flow or args.topic or args.columns:
        flow = options.flow_for(line, args)
    else:
        spec = spec_for_line(line, TUNING_FLOW, [args.seed], may_thin=True)
        flow = generate_flow(spec, args.seed)
    if not flow.objects:
        raise InputError(f"{args.flow}: has no objects, so every rule would do as well")
    return Case(replace(line, weights=args.weights or line.weights), flow, args.seed)


def _inputs(args: argparse.Namespace, case: Case) -> list[tuple[str, str]]:
    """Return the options that name the case, after writing out what came from no file."""
    line, flow = args.line, args.flow
    if not line:
        line = str(Path(args.out) / "paper_line.yaml")
        write_line(case.line, line, "The line on which the paper compares GACRS and GAW.")
    elif args.weights:
        line = str(Path(args.out) / _WEIGHTED_LINE)
        write_line(case.line, line, f"{Path(args.line).name}, with the weights of a tuning.")
    if not flow:
        flow = str(Path(args.out) / "paper_flow.csv")
        write_flow(case.flow, flow)
    inputs = {
        "line": line,
        "flow": flow,
        "topic": args.topic,
        "columns": args.columns,
        "seed": str(case.seed),
    }
    return [(name, value) for name, value in inputs.items() if value]
