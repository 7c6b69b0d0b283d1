"""The options of a run, described once for `cfosr` and for the launch files."""

import argparse
import difflib
import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cfosr_allocator import InputError, Line, read_line
from cfosr_allocator.policies import DEFAULT_POLICY, POLICY_HELP
from cfosr_bringup.shipped import BAGS, DEFAULT_LINE, DEFAULT_LINE_FOR_POINTS, FLOWS, LINES, locate
from cfosr_records.flows import are_points
from cfosr_sim import Flow
from cfosr_sim.load import COLUMNS_HELP, TOPIC_HELP, load_flow
from cfosr_sim.simulation.disturb.disturbance_file import DISTURB_HELP

_RESULT_TABLES = ("picks.csv", "objects.csv", "compare.csv", "trials.csv", "layouts.csv")


class Option(NamedTuple):
    """An option with its default as a user would type it. ``parse`` raises InputError."""

    name: str
    default: str
    description: str
    parse: Callable[[str], Any] = str

    def value(self, text: str) -> Any:
        """Parse what the user gave."""
        try:
            return self.parse(text)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None


def bounded(kind: type[int | float], low: float, high: float) -> Callable[[str], Any]:
    """Return a parser of numbers in a range."""

    def parse(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            noun = "whole number" if kind is int else "number"
            raise InputError(f"must be a {noun} from {low:.10g} to {high:.10g}, not '{text}'")
        return value

    return parse


def _rate(text: str) -> float:
    """Return the simulator's `rate` parameter, in which 0 stands for as fast as possible."""
    try:
        return 0.0 if text.strip().lower() == "max" else float(bounded(float, 0.001, 1e6)(text))
    except InputError:
        raise InputError(f"must be 'max' or a number from 0.001 up, not '{text}'") from None


def _namespace(text: str) -> str:
    parts = text.strip("/").split("/") if text.strip("/") else []
    if not all(part.isascii() and part.isidentifier() for part in parts):
        raise InputError(f"'{text}' must be letters, digits and underscores, with no leading digit")
    return "/" + "/".join(parts)


class LeftOut(str):
    """An option's default, as opposed to the same text when a user has typed it."""

    __slots__ = ()


def _line(text: str) -> str:
    path = str(locate(text, LINES))
    return LeftOut(path) if isinstance(text, LeftOut) else path


def _path(text: str) -> str:
    """Expand `~`, which no shell does in `out:=~/results`."""
    return text and str(Path(text).expanduser())


def _folder(text: str) -> str:
    if not text:
        raise InputError("must name a folder")
    return _path(text)


LINE = Option(
    "line",
    LeftOut(DEFAULT_LINE),
    f"a line file, or one of {', '.join(LINES)}",
    _line,
)
FLOW = Option(
    "flow",
    "",
    f"a flow file or a bag, or one of {', '.join(FLOWS)}; left out, two synthetic minutes",
    lambda text: text and str(locate(text, FLOWS)),
)
BAG = Option(
    "bag",
    "synthetic",
    f"a bag's folder or storage file, or one of {', '.join(BAGS)}",
    lambda text: str(locate(text, BAGS)),
)
TOPIC = Option("topic", "", TOPIC_HELP)
COLUMNS = Option("columns", "", COLUMNS_HELP)
RECORD = Option("record", "", "a new bag to record the run to", _path)
POLICY = Option("policy", DEFAULT_POLICY, POLICY_HELP)
SEED = Option("seed", "0", "the seed of all that is random", bounded(int, 0, 2**32 - 1))
DISTURB = Option("disturb", "none", DISTURB_HELP)
RATE = Option("rate", "10", "times real time, or max; the picks are the same at any rate", _rate)
NAMESPACE = Option("namespace", "", "the ROS namespace of this belt", _namespace)


def out(command: str) -> Option:
    """Return the option that names a command's folder of results."""
    return Option("out", f"results/{command}", "the folder for the results", _folder)


def add_options(parser: argparse.ArgumentParser, options: Iterable[Option]) -> None:
    """Add options to a command."""
    for option in options:
        parser.add_argument(f"--{option.name.replace('_', '-')}", **_for_argparse(option))


def add_positional(parser: argparse.ArgumentParser, option: Option) -> None:
    """Add an option that is given without its name."""
    parser.add_argument(
        option.name, nargs="?", metavar=option.name.upper(), **_for_argparse(option)
    )


def _for_argparse(option: Option) -> dict[str, Any]:
    def parse(text: str) -> Any:
        try:
            return option.parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    default = f" (default: {option.default})" if option.default else ""
    text = (option.description + default).replace("%", "%%")
    return {"default": option.default, "type": parse, "help": text}


def parse_arguments(options: Sequence[Option], given: Mapping[str, str]) -> argparse.Namespace:
    """Return the checked values of a launch file's arguments.

    Launch ignores an unknown argument, as it may be for another file. But one that resembles an
    option left at its default is a slip, and `mock_hardwre:=true` must not start real arms.
    """
    unset = [option.name for option in options if given[option.name] == option.default]
    for name in given.keys() - {option.name for option in options}:
        shortened = [option for option in unset if name in option.split("_")[:-1]]
        if close := difflib.get_close_matches(name, unset, n=1, cutoff=0.8) or shortened:
            raise InputError(f"unknown argument '{name}'; did you mean '{close[0]}'?")
    return argparse.Namespace(**{o.name: o.value(given[o.name]) for o in options})


def spare_input(source: str | Path, folder: str, results: Iterable[str]) -> None:
    """Raise InputError if one of these files of results would replace an input."""
    for name in results:
        result = Path(folder, name)
        if source and result.exists() and Path(source).exists() and result.samefile(source):
            raise InputError(
                f"{source}: the results would overwrite it; give another folder as out"
            )


def line_and_flow(args: argparse.Namespace) -> tuple[Line, Flow]:
    """Read what the line, flow, topic and seed options name."""
    flow = flow_for(read_line(args.line), args)
    settle_line(args, flow)
    return read_line(args.line), flow


def settle_line(args: argparse.Namespace, flow: Flow | None = None) -> None:
    """If the line was left out, set ``args.line`` to the default line for this flow.

    Points may lie closer together than bodies can, so a solid line would find no room to grip them.
    Without ``flow``, the one that the options name is read.
    """
    is_open = isinstance(args.line, LeftOut) and bool(args.flow)
    args.line = str(args.line)
    if not is_open:
        return
    flow = flow or load_flow(args.flow, read_line(args.line), 0, args.topic, args.columns)
    if are_points(flow.objects):
        args.line = str(LINES[DEFAULT_LINE_FOR_POINTS])
        print(
            f"note: {args.flow}: its objects have no width and no height, so the line is "
            f"'{DEFAULT_LINE_FOR_POINTS}'; with the line '{DEFAULT_LINE}', they are estimated",
            file=sys.stderr,
        )


def flow_for(line: Line, args: argparse.Namespace) -> Flow:
    """Read what the flow, topic and seed options name, and print its warnings."""
    spare_input(args.flow, args.out, _RESULT_TABLES)
    flow = load_flow(args.flow, line, args.seed, args.topic, args.columns)
    for note in flow.warnings:
        print(f"warning: {args.flow}: {note}", file=sys.stderr)
    return flow
