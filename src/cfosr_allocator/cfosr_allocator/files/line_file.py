"""Line files."""

from pathlib import Path

from cfosr_allocator.files.yaml_file import read_settings, write_settings
from cfosr_allocator.line import Line


def read_line(path: str | Path) -> Line:
    """Read a line file, or raise InputError."""
    return read_settings(Path(path), Line)


def write_line(line: Line, path: str | Path, comment: str = "") -> None:
    """Write a line file."""
    write_settings(line, Path(path), comment)
