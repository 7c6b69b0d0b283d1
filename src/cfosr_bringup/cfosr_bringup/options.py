"""The options of a run, described once for `cfosr` and for the launch files."""

import argparse
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from cfosr_allocator import InputError, Line, read_line
from cfosr_allocator.policies import DEFAULT_POLICY, POLICY_HELP
from cfosr_bringup.shipped import DEFAULT_LINE, FLOWS, LINES, locate
from cfosr_sim import Flow
from cfosr_sim.files.disturbance_file import DISTURB_HELP
from cfosr_sim.scenario import load_flow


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


LINE = Option(
    "line",
    DEFAULT_LINE,
    f"a line file, or one of {', '.join(LINES)}",
    lambda text: str(locate(text, LINES)),
)
FLOW = Option(
    "flow",
    "",
    f"a flow file, or one of {', '.join(FLOWS)}; left out, two synthetic minutes",
    lambda text: text and str(locate(text, FLOWS)),
)
POLICY = Option("policy", DEFAULT_POLICY, POLICY_HELP)
SEED = Option("seed", "0", "the seed of all that is random", bounded(int, 0, 2**32 - 1))
DISTURB = Option("disturb", "none", DISTURB_HELP)
RATE = Option("rate", "10", "times real time, or max; the picks are the same at any rate", _rate)
NAMESPACE = Option("namespace", "", "the ROS namespace of this belt", _namespace)


def out(command: str) -> Option:
    """Return the option that names a command's folder of results."""
    return Option("out", f"results/{command}", "the folder for the results")


def add_options(parser: argparse.ArgumentParser, options: Iterable[Option]) -> None:
    """Add options to a command."""
    for option in options:
        default = f" (default: {option.default})" if option.default else ""
        parser.add_argument(
            f"--{option.name.replace('_', '-')}",
            default=option.default,
            type=_for_argparse(option),
            help=(option.description + default).replace("%", "%%"),
        )


def _for_argparse(option: Option) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            return option.parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def line_and_flow(args: argparse.Namespace) -> tuple[Line, Flow]:
    """Read what the line, flow and seed options name."""
    line = read_line(args.line)
    return line, load_flow(args.flow, line, args.seed)
