"""A rosbag's files, and what can be said of it from its path alone, with no library loaded."""

import contextlib
import os
import re
from pathlib import Path

from cfosr_allocator import InputError

METADATA = "metadata.yaml"
LINE_FILE = "line.yaml"
"""In the folder of a rosbag that we recorded: the line that it was recorded on."""
STORAGE_NAME = re.compile(r".+\.(mcap|db3)(\.zstd)?", re.IGNORECASE)


def is_bag(path: Path) -> bool:
    """Say whether a path names a bag rather than a flow file."""
    return path.is_dir() or path.name == METADATA or bool(STORAGE_NAME.fullmatch(path.name))


def check_new(path: str | Path) -> None:
    """Raise InputError unless a bag can be made at a path without overwriting anything."""
    if os.path.lexists(path):
        raise InputError(f"{path}: exists already, and a bag is never overwritten")
    parent = next(folder for folder in Path(path).absolute().parents if os.path.lexists(folder))
    if not (parent.is_dir() and os.access(parent, os.W_OK)):
        raise InputError(f"{path}: cannot be made: {parent} is not a folder that can be written")


def first_storage_file(bag: Path) -> Path:
    """Return the file that we record to. `ros2 bag reindex` sees only files numbered like this."""
    return bag / f"{bag.name}_0.mcap"


def own_files(bag: Path) -> list[Path]:
    """List the files that our writer makes in a rosbag's folder."""
    return [first_storage_file(bag), bag / METADATA, bag / LINE_FILE]


def delete_own(bag: Path, *others: str) -> None:
    """Delete those files, and then others by name. The folder stays if it holds anything else."""
    for file in (*own_files(bag), *(bag / name for name in others)):
        file.unlink(missing_ok=True)
    with contextlib.suppress(OSError):
        bag.rmdir()
