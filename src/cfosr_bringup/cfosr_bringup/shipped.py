"""The data that comes with the package. Users may give its name for a path."""

from pathlib import Path

from cfosr_allocator.support.errors import InputError, suggest

DEFAULT_LINE = "plant"
DEFAULT_LINE_FOR_POINTS = "plant_points"


def _shipped(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).with_name(folder).glob("[!.]*"))}


LINES = _shipped("lines")
CATALOGUES = _shipped("catalogues")
BAGS = _shipped("bags")
FLOWS = _shipped("flows") | BAGS


def locate(name: str, shipped: dict[str, Path]) -> Path:
    """Return the file or folder with this path, or else the shipped one with this name."""
    path = Path(name).expanduser()
    if name in shipped and not path.is_file():
        return shipped[name]
    if not path.suffix and path.name == name and not path.exists():
        raise InputError(f"{name or repr(name)}: no such file; {suggest(name, shipped)}")
    return path
