"""Reads a YAML file into settings dataclasses, and writes them back.

The field types drive the reading, straight from YAML's node tree. So every error has a line number,
and YAML's guesses (``no`` as false, ``1e-3`` as text) never apply.
"""

import dataclasses
import enum
import math
import re
import types
import typing
import unicodedata
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import yaml

from cfosr_allocator.support.errors import InputError, suggest
from cfosr_allocator.support.files.text import folded, quoted, write_atomically
from cfosr_allocator.support.files.yaml_tree import Document
from cfosr_allocator.support.settings import Key, SettingError, spell, values_to_write

FORMAT = 1

T = TypeVar("T")
_Pairs = dict[Any, tuple[yaml.Node, yaml.Node]]

_BOOLEANS = {"true": True, "false": False, "yes": True, "no": False, "on": True, "off": False}
_GAPS = re.compile(r"[\s-]+")


def read_settings(path: Path, cls: type[T]) -> T:
    """Read a file as the dataclass ``cls``, or raise InputError."""
    document = Document(path)
    settings: T = _Reader(document).read(document.root, cls, ())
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
        value = values_to_write(value)
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, enum.Enum):
        return value.value
    return float(value) if isinstance(value, float) else value


def _word(text: str) -> str:
    """Spell a key or a keyword as the code does: ``Max Speed`` is ``max_speed``."""
    return _GAPS.sub("_", folded(text))


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._nodes: dict[Key, yaml.Node] = {}

    def read(self, node: yaml.Node, wanted: Any, key: Key) -> Any:
        self._nodes[key] = node
        origin, arguments = typing.get_origin(wanted), typing.get_args(wanted)
        if origin in (types.UnionType, typing.Union):
            return None if node.tag.endswith(":null") else self.read(node, arguments[0], key)
        if node.value == "" and node.tag.endswith(":null"):
            self._fail(node, key, "has no value; give one, or leave the key out")
        if origin is tuple:
            return self._sequence(node, arguments, key)
        if origin is Mapping and arguments == (str, str) and isinstance(node, yaml.SequenceNode):
            # A list of names maps each position to its name, as in a YOLO data.yaml.
            return {str(i): name for i, name in enumerate(self._sequence(node, (str, ...), key))}
        if origin in (Mapping, dict):
            pairs = self._pairs(node, key, lambda name: self._scalar(name, arguments[0], key))
            return {
                name: self.read(item, arguments[1], (*key, str(name)))
                for name, (_, item) in pairs.items()
            }
        if dataclasses.is_dataclass(wanted):
            return self._settings(node, wanted, key)
        return self._scalar(node, wanted, key)

    def _fail(self, node: yaml.Node, key: Key, cause: str) -> NoReturn:
        place = f"{spell(key)}: " if key else ""
        self._document.fail_to_read(node.start_mark.line, place + cause)

    def _pairs(self, node: yaml.Node, key: Key, identify: Callable[[yaml.Node], Any]) -> _Pairs:
        """Return a mapping's nodes, merged ones included, under what each key stands for."""
        if not isinstance(node, yaml.MappingNode):
            self._fail(node, key, "must be a mapping of keys to values")
        own: _Pairs = {}
        merged: _Pairs = {}
        for name, value in node.value:
            if name.tag.endswith(":merge"):
                for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    merged = self._pairs(source, key, identify) | merged
            elif (meaning := identify(name)) in own:
                self._fail(name, key, f"{quoted(str(meaning))} is given twice")
            else:
                own[meaning] = name, value
        return merged | own

    def _settings(self, node: yaml.Node, cls: Any, key: Key) -> Any:
        pairs = self._pairs(node, key, lambda name: _word(self._scalar(name, str, key)))
        if not key and "format" in pairs:
            self._check_format(pairs.pop("format")[1])
        hints = typing.get_type_hints(cls)
        for text, (name, _) in pairs.items():
            if text not in hints:
                known = [*hints] if key else [*hints, "format"]
                self._fail(name, key, f"unknown key {quoted(name.value)}; {suggest(text, known)}")
        values = {
            text: self.read(item, hints[text], (*key, text)) for text, (_, item) in pairs.items()
        }
        for field in dataclasses.fields(cls):
            required = field.default is field.default_factory is dataclasses.MISSING
            if required and field.name not in pairs:
                self._fail(node, key, f"'{field.name}' is missing")
        return self._build(node, cls, key, values)

    def _check_format(self, node: yaml.Node) -> None:
        version = self._scalar(node, int, ("format",))
        if version != FORMAT:
            advice = "; upgrade CFoSR" if version > FORMAT else ""
            self._fail(node, ("format",), f"this release reads {FORMAT}, not {version}{advice}")

    def _build(self, node: yaml.Node, cls: Any, key: Key, values: dict[str, Any]) -> Any:
        try:
            return cls(**values)
        except SettingError as error:
            # Text keeps its letter case, since it may be a name. If refused, it may be a keyword.
            name = str(error.key[0]) if error.key else ""
            text: Any = values.get(name)
            if type(text) is str and folded(text) not in (text, ""):
                return self._build(node, cls, key, values | {name: folded(text)})
            place = (*key, *error.key)
            cause = f"{spell(place)}: {error.cause}" if place else error.cause
            self._document.fail(self._nodes.get(place, node).start_mark.line, cause)

    def _sequence(self, node: yaml.Node, wanted: tuple[Any, ...], key: Key) -> tuple[Any, ...]:
        if not isinstance(node, yaml.SequenceNode):
            self._fail(node, key, "must be a list")
        if wanted[-1] is ...:
            wanted = wanted[:1] * len(node.value)
        if len(node.value) != len(wanted):
            self._fail(node, key, f"must have {len(wanted)} values, not {len(node.value)}")
        return tuple(self.read(item, wanted[i], (*key, i)) for i, item in enumerate(node.value))

    def _scalar(self, node: yaml.Node, wanted: Any, key: Key) -> Any:
        if not isinstance(node, yaml.ScalarNode):
            self._fail(node, key, "must be a single value")
        text = unicodedata.normalize("NFC", node.value.strip())
        try:
            if wanted is bool or issubclass(wanted, enum.Enum):
                return _choice(text, wanted)
            return _number(text, wanted) if wanted in (int, float) else wanted(text)
        except InputError as error:
            self._fail(node, key, str(error))


def _choice(text: str, wanted: Any) -> Any:
    choices = _BOOLEANS if wanted is bool else {_word(str(c.value)): c for c in wanted}
    # An enumeration that has other names for its members says so with a method `named`.
    choice = wanted.named(text) if hasattr(wanted, "named") else choices.get(_word(text))
    if choice is None:
        raise InputError(f"unknown value {quoted(text)}; {suggest(text, choices)}")
    return choice


def _number(text: str, wanted: type[int | float]) -> float:
    try:
        value = float(folded(text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (wanted is int and not value.is_integer()):
        advice = "; leave the unit out, and give SI" if re.match(r"[-\d.]+ ?[a-z]", text) else ""
        raise InputError(
            f"must be a {'whole ' * (wanted is int)}number, not {quoted(text)}{advice}"
        )
    return wanted(value)
