"""Reads a ROS parameter file, and checks it for the slips that ROS passes over in silence."""

import atexit
import difflib
import fnmatch
import shutil
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, cast

import yaml

from cfosr_allocator import InputError
from cfosr_allocator.support.files.text import read_text

_MAX_BYTES = 2**20
_MAX_DEPTH = 10


def check_params_file(path: str, nodes: Collection[str]) -> None:
    """Raise InputError unless the file has sections, and none just misses one of these nodes.

    A section that is like none of them may be for another node, such as the camera's. So may
    one that is like a node which has a section already, such as the second arm of a longer line.
    """
    sections = _read(path)
    if not sections:
        raise InputError(f"{path}: is no ROS parameter file: it has no `ros__parameters`")
    names = {section: section.rpartition("/")[2] for section in sections}
    unset = set(nodes) - set(names.values())
    for section, name in names.items():
        if name not in nodes and (
            not name.isascii() or difflib.get_close_matches(name, unset, cutoff=0.85)
        ):
            known = ", ".join(sorted(nodes))
            raise InputError(f"{path}: '{section}' is for no node; there are {known}")


def parameters_in(path: str, namespace: str, node: str) -> dict[str, Any]:
    """Return what a parameter file gives one node, or raise InputError."""
    full_name, found = f"{namespace.rstrip('/')}/{node}", {}
    for section, values in _read(path).items():
        pattern = f"/{section.lstrip('/')}".replace("/**", "*")
        if isinstance(values, dict) and fnmatch.fnmatchcase(full_name, pattern):
            found.update(values)
    return found


def copy_for_nodes_in(path: str, namespace: str) -> str:
    """Return a temporary copy of a file, for its nodes when they run one namespace lower.

    Each value keeps its spelling, because ROS and PyYAML differ on what is a number.
    """
    check_params_file(path, ())
    document = cast("yaml.Node", yaml.compose(read_text(Path(path), _MAX_BYTES), yaml.SafeLoader))
    folder = tempfile.mkdtemp(prefix="cfosr-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    copy = Path(folder, Path(path).name)
    text = yaml.serialize(_lowered(document, namespace), allow_unicode=True)
    copy.write_text(text, encoding="utf-8")
    return str(copy)


def _lowered(tree: yaml.Node, namespace: str, depth: int = 0) -> yaml.Node:
    """Put a namespace before the node's name in each section, but for `**`, which covers it."""
    if not isinstance(tree, yaml.MappingNode) or depth > _MAX_DEPTH:
        return tree
    entries = []
    for key, branch in tree.value:
        is_mapping = isinstance(branch, yaml.MappingNode)
        if is_mapping and any(inner.value == "ros__parameters" for inner, _ in branch.value):
            above, slash, node = key.value.rpartition("/")
            name = key.value if node == "**" else f"{above}{slash}{namespace}/{node}"
            entries.append((yaml.ScalarNode(key.tag, name), branch))
        else:
            entries.append((key, _lowered(branch, namespace, depth + 1)))
    return yaml.MappingNode(tree.tag, entries)


def _read(path: str) -> dict[str, object]:
    try:
        document = yaml.safe_load(read_text(Path(path), _MAX_BYTES))
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None
    return dict(_sections(document, ""))


def _sections(tree: object, name: str, depth: int = 0) -> Iterator[tuple[str, object]]:
    if not isinstance(tree, dict) or depth > _MAX_DEPTH:
        return
    if "ros__parameters" in tree:
        yield name, tree["ros__parameters"]
        return
    for key, branch in tree.items():
        yield from _sections(branch, f"{name}/{key}" if name else str(key), depth + 1)
