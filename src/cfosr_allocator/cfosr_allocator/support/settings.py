"""Dataclasses whose fields declare their own range, so that files and programs get one check."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any

from cfosr_allocator.support.errors import InputError

Key = tuple[str | int, ...]

_MILLIMETRES = (1e-3, "millimetres")
_DEGREES = (math.pi / 180, "degrees")
_MISTAKEN_UNITS = {
    "m": _MILLIMETRES,
    "m/s": _MILLIMETRES,
    "m/s^2": _MILLIMETRES,
    "m^2": (1e-6, "square millimetres"),
    "kg": (1e-3, "grams"),
    "s": (1e-3, "milliseconds"),
    "rad": _DEGREES,
    "rad/s": _DEGREES,
}


def spell(key: Key) -> str:
    """Spell a path into nested settings, as in ``arms[1].zone``."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


class SettingError(InputError):
    """A setting has a wrong value. A file reader uses ``key`` to find its line."""

    def __init__(self, key: Key, cause: str) -> None:
        super().__init__(key, cause)
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        return f"{spell(self.key)}: {self.cause}"


@dataclasses.dataclass(frozen=True)
class Range:
    """The values that a number may take, ends included."""

    low: float
    high: float
    unit: str = ""

    def check(self, key: Key, value: float) -> None:
        """Raise SettingError unless the value is in range."""
        if math.isfinite(value) and self.low <= value <= self.high:
            return
        cause = f"must be from {self.low:g} to {self.high:g} {self.unit}".rstrip()
        cause += f", not {value:g}"
        scale, mistaken = _MISTAKEN_UNITS.get(self.unit, (1, ""))
        if self.low <= value * scale <= self.high:
            cause += f" (is it in {mistaken}?)"
        raise SettingError(key, cause)


WRITTEN_IF_SET = {"written_if_set": True}
"""Metadata of a field that is not written at its default, so that older releases read the file."""


def number(low: float, high: float, unit: str = "", **options: Any) -> Any:
    """Declare a field that holds a number in a range, or a tuple or mapping of them."""
    metadata = {"range": Range(low, high, unit), **options.pop("metadata", {})}
    return dataclasses.field(metadata=metadata, **options)


def values_to_write(settings: Any) -> dict[str, Any]:
    """Return a dataclass's values by name, without those that WRITTEN_IF_SET leaves out."""
    values = ((field, getattr(settings, field.name)) for field in dataclasses.fields(settings))
    return {
        field.name: value
        for field, value in values
        if not (field.metadata.get("written_if_set") and value == field.default)
    }


class Settings:
    """Base of a frozen dataclass that checks itself when it is made."""

    def __post_init__(self) -> None:
        for name, limits in _ranges(type(self)):  # type: ignore[arg-type]
            value = getattr(self, name)
            if isinstance(value, Mapping):
                for part, item in value.items():
                    limits.check((name, str(part)), item)
            elif isinstance(value, tuple | list):
                for item in value:
                    limits.check((name,), item)
            elif value is not None:
                limits.check((name,), value)
        self._check()

    def _check(self) -> None:
        """Raise SettingError where fields contradict each other."""


@functools.cache
def _ranges(cls: Any) -> list[tuple[str, Range]]:
    return [(f.name, f.metadata["range"]) for f in dataclasses.fields(cls) if "range" in f.metadata]
