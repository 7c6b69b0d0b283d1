"""Reads a YAML file into settings dataclasses, and writes them back.

The field types drive the reading, straight from YAML's node tree. So every error has a line number,
and YAML's guesses (``no`` as false, ``1e-3`` as text) never apply.
"""

import dataclasses
import enum
import types
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import yaml

from cfosr_allocator.errors import InputError, suggest
from cfosr_allocator.files.text import read_text, write_atomically
from cfosr_allocator.settings import Key, SettingError, spell

FORMAT = 1
MAX_BYTES = 2**20

T = TypeVar("T")
_Pairs = dict[str, tuple[yaml.Node, yaml.Node]]


def read_settings(path: Path, cls: type[T]) -> T:
    """Read a file as the dataclass ``cls``, or raise InputError."""
    try:
        root = yaml.compose(read_text(path, MAX_BYTES), Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
    if root is None:
        raise InputError(f"{path}: is empty")
    settings: T = _Reader(path).read(root, cls, ())
    return settings


def write_settings(settings: Any, path: Path, comment: str = "") -> None:
    """Write a dataclass so that read_settings gives it back."""
    with write_atomically(path) as file:
        file.writelines(f"# {line}\n" for line in comment.splitlines())
        document = {"format": FORMAT, **plain(settings)}
        yaml.safe_dump(document, file, sort_keys=False, default_flow_style=None, allow_unicode=True)


def plain(value: Any) -> Any:
    """Return settings as dicts, lists, numbers and strings."""
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, enum.Enum):
        return value.value
    return float(value) if isinstance(value, float) else value


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._nodes: dict[Key, yaml.Node] = {}

    def read(self, node: yaml.Node, wanted: Any, key: Key) -> Any:
        self._nodes[key] = node
        origin, arguments = typing.get_origin(wanted), typing.get_args(wanted)
        if origin is types.UnionType:
            return None if node.tag.endswith(":null") else self.read(node, arguments[0], key)
        if origin is tuple:
            return self._sequence(node, arguments, key)
        if origin is Mapping:
            return {
                self.read(name, arguments[0], (*key, text)): self.read(
                    item, arguments[1], (*key, text)
                )
                for text, (name, item) in self._pairs(node, key).items()
            }
        if dataclasses.is_dataclass(wanted):
            return self._settings(node, wanted, key)
        return self._scalar(node, wanted, key)

    def _fail(self, node: yaml.Node, key: Key, cause: str) -> NoReturn:
        place = f"{spell(key)}: " if key else ""
        raise InputError(f"{self._path}, line {node.start_mark.line + 1}: {place}{cause}")

    def _pairs(self, node: yaml.Node, key: Key) -> _Pairs:
        if not isinstance(node, yaml.MappingNode):
            self._fail(node, key, "must be a mapping of keys to values")
        own: _Pairs = {}
        merged: _Pairs = {}
        for name, value in node.value:
            if name.tag.endswith(":merge"):
                for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    merged = self._pairs(source, key) | merged
            elif (text := self._scalar(name, str, key)) in own:
                self._fail(name, key, f"'{text}' is given twice")
            else:
                own[text] = name, value
        return merged | own

    def _settings(self, node: yaml.Node, cls: Any, key: Key) -> Any:
        pairs = self._pairs(node, key)
        if not key and "format" in pairs:
            version = pairs.pop("format")[1]
            if self._scalar(version, int, ("format",)) != FORMAT:
                self._fail(
                    version, ("format",), f"this release reads {FORMAT}, not {version.value}"
                )
        hints = typing.get_type_hints(cls)
        for text, (name, _) in pairs.items():
            if text not in hints:
                known = [*hints] if key else [*hints, "format"]
                self._fail(name, key, f"unknown key '{text}'; {suggest(text, known)}")
        for field in dataclasses.fields(cls):
            required = field.default is field.default_factory is dataclasses.MISSING
            if required and field.name not in pairs:
                self._fail(node, key, f"'{field.name}' is missing")
        values = {
            text: self.read(item, hints[text], (*key, text)) for text, (_, item) in pairs.items()
        }
        try:
            return cls(**values)
        except SettingError as error:
            place = (*key, *error.key)
            self._fail(self._nodes.get(place, node), place, error.cause)

    def _sequence(self, node: yaml.Node, wanted: tuple[Any, ...], key: Key) -> tuple[Any, ...]:
        if not isinstance(node, yaml.SequenceNode):
            self._fail(node, key, "must be a list")
        if wanted[-1] is not ... and len(node.value) != len(wanted):
            self._fail(node, key, f"must have {len(wanted)} values, not {len(node.value)}")
        return tuple(self.read(item, wanted[0], (*key, i)) for i, item in enumerate(node.value))

    def _scalar(self, node: yaml.Node, wanted: Any, key: Key) -> Any:
        if not isinstance(node, yaml.ScalarNode):
            self._fail(node, key, "must be a single value")
        text = node.value.strip()
        if wanted is bool or issubclass(wanted, enum.Enum):
            choices = (
                {"true": True, "false": False} if wanted is bool else {c.value: c for c in wanted}
            )
            if text.lower() not in choices:
                self._fail(node, key, f"unknown value '{text}'; {suggest(text, choices)}")
            return choices[text.lower()]
        try:
            return wanted(text)
        except ValueError:
            self._fail(node, key, f"must be a {'whole ' * (wanted is int)}number, not '{text}'")
