"""The folder that holds a recorder's rosbags, and which of them are its own to delete."""

import contextlib
import datetime as dt
import itertools
import json
import os
from pathlib import Path
from typing import NamedTuple

from cfosr_allocator import InputError
from cfosr_records.bags.paths import METADATA, check_new, delete_own, own_files

MARKER = "recorder.json"

_MAX_MARKER_BYTES = 4096


class OwnBag(NamedTuple):
    """A rosbag of ours. Its number gives the order of recording, even if the clock was set back."""

    number: int
    path: Path
    size: int


def check_folder(path: Path) -> None:
    """Raise InputError unless rosbags can be made in a folder, which need not exist yet."""
    if (path / METADATA).exists():
        raise InputError(f"{path}: is a rosbag; give a folder to hold rosbags")
    check_new(_free_name(path, "rosbag"))


class BagFolder:
    """A rosbag is ours only if its marker names this recorder and the rosbag's present name.

    So a rosbag that is renamed or copied is kept, and so are those of another belt.
    """

    def __init__(self, path: Path, recorder: str) -> None:
        check_folder(path)
        self.path = path
        self._recorder = recorder

    def new_path(self, now: float) -> Path:
        """Return an unused path, named after a time in this machine's time zone."""
        return _free_name(self.path, f"{dt.datetime.fromtimestamp(now):%Y-%m-%d_%H-%M-%S}")

    def mark(self, bag: Path) -> None:
        """Mark a new rosbag as ours."""
        number = max((own.number for own in self.own_bags()), default=0) + 1
        marker = {"recorder": self._recorder, "rosbag": bag.name, "number": number}
        (bag / MARKER).write_text(json.dumps(marker) + "\n", encoding="utf-8")

    def own_bags(self) -> list[OwnBag]:
        """List our rosbags, oldest first."""
        found = (self._as_own(marker.parent) for marker in self.path.glob(f"*/{MARKER}"))
        return sorted(bag for bag in found if bag)

    def trim(self, size: float) -> list[Path]:
        """Delete our oldest rosbags until the rest fit in some bytes, and list those deleted."""
        bags, deleted = self.own_bags(), []
        total = sum(bag.size for bag in bags)
        for bag in bags:
            if total > size:
                delete_own(bag.path, MARKER)
                total -= bag.size
                deleted.append(bag.path)
        return deleted

    def _as_own(self, bag: Path) -> OwnBag | None:
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError, OverflowError):
            with (bag / MARKER).open("rb") as file:
                marker = json.loads(file.read(_MAX_MARKER_BYTES))
            is_ours = (marker["recorder"], marker["rosbag"]) == (self._recorder, bag.name)
            if is_ours and not bag.is_symlink():
                files = (*own_files(bag), bag / MARKER)
                size = sum(file.lstat().st_size for file in files if file.exists())
                return OwnBag(int(marker["number"]), bag, size)
        return None


def _free_name(folder: Path, name: str) -> Path:
    paths = (folder / (f"{name}_{n}" if n > 1 else name) for n in itertools.count(1))
    return next(path for path in paths if not os.path.lexists(path))
