"""The recorder of a real line: its launch options and its node."""

import argparse
from pathlib import Path
from typing import Any

from cfosr_allocator import InputError
from cfosr_bringup import options
from cfosr_bringup.options import Option
from cfosr_plant.recording.bag_folder import check_folder
from cfosr_plant.shifts import SHIFTS_HELP, Shifts
from cfosr_records.bags.paths import check_new


def _shifts(text: str) -> str:
    Shifts.parse(text)
    return text


def _megabytes(text: str) -> float | None:
    return float(options.bounded(float, 1, 1e6)(text)) if text else None


SHIFTS = Option("shifts", "", SHIFTS_HELP, _shifts)
_SIZES = (
    Option("bag_size_mb", "", "the size at which a new rosbag starts; left out, 500", _megabytes),
    Option(
        "disk_budget_mb",
        "",
        "delete the recorder's oldest rosbags to stay below this size; left out, none is deleted",
        lambda text: float(options.bounded(float, 1, 1e9)(text)) if text else None,
    ),
)
RECORDING_OPTIONS = (
    options.RECORD,
    options.RECORD._replace(
        name="record_folder", description="a folder to record to, with a rosbag for each shift"
    ),
    SHIFTS,
    *_SIZES,
)


def recorder_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """Return the recorder's parameters, or none if nothing is recorded. Raise InputError."""
    sizes = {size.name: value for size in _SIZES if (value := getattr(args, size.name))}
    if args.record_folder:
        if args.record:
            raise InputError("record: give either one rosbag, or record_folder, but not both")
        check_folder(Path(args.record_folder))
        return {"line": args.line, "folder": args.record_folder, "shifts": args.shifts, **sizes}
    if sizes:
        raise InputError(f"{min(sizes)}: applies only to record_folder:=FOLDER")
    if args.record:
        check_new(args.record)
        return {"line": args.line, "bag": args.record}
    return {}
