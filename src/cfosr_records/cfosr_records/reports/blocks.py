"""What a page is made of. Every string is plain text, and is shown as it stands."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, TypeAlias

Tone: TypeAlias = Literal["good", "fair", "bad", "neutral"]

_NUMBER = re.compile(r"[-+−±<>≤≥≈×]?\s?\d[\d.,]*(\s.*|[%×].*|e[-+]?\d+)?")
_NO_VALUE = ("", "-", "–", "—")


@dataclass(frozen=True)
class Headline:
    """One of the figures at the top of a page."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Badge:
    """A verdict in a table's cell. Each tone has a sign as well as a colour."""

    text: str
    tone: Tone = "neutral"


@dataclass(frozen=True)
class Table:
    """Rows of formatted cells. The rows whose index is in ``highlight`` stand out."""

    macro: ClassVar[str] = "table"
    header: Sequence[str]
    rows: Sequence[Sequence[str | int | Badge]]
    caption: str = ""
    highlight: Sequence[int] = ()

    def __post_init__(self) -> None:
        for row in self.rows:
            if len(row) != len(self.header):
                raise ValueError(f"the row {row} does not fit the header {self.header}")

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers, with or without units. The first names the row."""
        return [
            index > 0 and all(_is_number(row[index]) for row in self.rows)
            for index in range(len(self.header))
        ]


@dataclass(frozen=True)
class Code:
    """A command or a piece of a file, to copy."""

    macro: ClassVar[str] = "code"
    text: str


@dataclass(frozen=True)
class Bullets:
    """A list."""

    macro: ClassVar[str] = "bullets"
    items: Sequence[str]


@dataclass(frozen=True)
class Note:
    """A caveat that the reader must not overlook."""

    macro: ClassVar[str] = "note"
    text: str


@dataclass(frozen=True)
class Chart:
    """A Matplotlib figure, as made by ``charts.chart``. Only ``svg`` is trusted as markup."""

    macro: ClassVar[str] = "chart"
    svg: str
    caption: str


@dataclass(frozen=True)
class Widget:
    """A block drawn by a template of its own in assets/, with the CSS and JS that it needs."""

    macro: ClassVar[str] = "widget"
    template: str
    values: Mapping[str, Any] = field(repr=False)
    assets: Sequence[str] = ()


Block: TypeAlias = str | Table | Code | Bullets | Note | Chart | Widget
"""A string is a paragraph."""


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it."""

    title: str
    blocks: Sequence[Block]


def _is_number(cell: str | int | Badge) -> bool:
    return cell in _NO_VALUE or _NUMBER.fullmatch(str(cell)) is not None
