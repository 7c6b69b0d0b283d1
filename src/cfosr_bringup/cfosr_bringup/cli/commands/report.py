"""`cfosr report`."""

import argparse
import sys
from pathlib import Path

from cfosr_allocator import read_line
from cfosr_allocator.support.wording import duration
from cfosr_bringup import options
from cfosr_bringup.cli.printing import describe
from cfosr_bringup.shipped import DEFAULT_LINE, DEFAULT_LINE_FOR_POINTS, LINES
from cfosr_plant.shift_report.files import shift_summary, write_shift
from cfosr_plant.shift_report.shift import read_shift
from cfosr_records.reports.result_files import prepare_folder

_LINE = options.Option(
    "line",
    "",
    f"the line file of the recording, or one of {', '.join(LINES)}; left out, the one that the "
    "rosbags hold",
    lambda text: text and options.LINE.parse(text),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the options."""
    about = "a rosbag's folder or storage file, or a folder of rosbags; all of one line"
    parser.add_argument("bags", nargs="+", metavar="BAG", help=about)
    options.add_options(parser, (_LINE, options.TOPIC, options.out("report")))


def run(args: argparse.Namespace) -> int:
    """Report what the plant did."""
    line = read_line(args.line) if args.line else None
    paths = [Path(options.BAG.value(text)) for text in args.bags]
    folder = prepare_folder(args.out)
    topics = args.topic.replace(",", " ").split()
    for_points = read_line(LINES[DEFAULT_LINE_FOR_POINTS])
    shift = read_shift(paths, line, read_line(LINES[DEFAULT_LINE]), topics, for_points)
    for warning in shift.result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    write_shift(shift, folder)
    summary = shift_summary(shift)
    as_a_run = {**summary, "policy": "The line", "disturbances": "none", "complete": True}
    *figures, results = describe(as_a_run, folder).splitlines()
    rows = [("Alerts", f"{summary['alerts']:,}"), ("Stops", _in_words(**summary["stops"]))]
    rows += [
        ("Outages", f"{arm}: {_in_words(**total)}")
        for arm, total in summary["outages"].items()
        if total["count"]
    ]
    print(*figures, *(f"  {label:<11}{text}" for label, text in rows), results, sep="\n")
    return 0


def _in_words(count: int, seconds: float) -> str:
    return f"{count:,}, for {duration(seconds)} in all" if count else "none"
