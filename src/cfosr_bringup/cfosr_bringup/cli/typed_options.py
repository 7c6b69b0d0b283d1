"""Options that are derived from a settings class or from a list of words."""

import argparse
import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from cfosr_allocator.support.errors import InputError, suggest
from cfosr_allocator.support.settings import SettingError
from cfosr_bringup.options import Option, bounded

T = TypeVar("T")


def one_of(*words: str) -> Callable[[str], str]:
    """Return a parser that accepts these words, in either case."""

    def parse(text: str) -> str:
        word = text.strip().lower()
        if word not in words:
            raise InputError(f"'{text}' is unknown; {suggest(word, words)}")
        return word

    return parse


def options_for(settings: Any, descriptions: Mapping[str, str]) -> list[Option]:
    """Return an option for each field of a settings class, with the field's default and range."""
    return [_option(field, descriptions[field.name]) for field in _fields(settings)]


def _option(field: Any, description: str) -> Option:
    limits = field.metadata["range"]
    if field.default is None:
        parse = bounded(float, limits.low, limits.high)
        return Option(field.name, "", description, lambda text: parse(text) if text else None)
    parse = bounded(field.type, limits.low, limits.high)
    return Option(field.name, f"{field.default:g}", description, parse)


def settings_from(settings: Callable[..., T], args: argparse.Namespace) -> T:
    """Make the settings that those options give."""
    try:
        return settings(**{field.name: getattr(args, field.name) for field in _fields(settings)})
    except SettingError as error:
        raise InputError(f"argument --{error}") from None


def _fields(settings: Any) -> tuple[Any, ...]:
    return dataclasses.fields(settings)
