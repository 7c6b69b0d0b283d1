"""What the title of a column says that it holds."""

import difflib
import enum
import itertools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from cfosr_allocator.support.files.text import folded, quoted
from cfosr_records.tables import quantities
from cfosr_records.tables.quantities import Unit

CORNERS = ("x_min", "y_min", "x_max", "y_max")
PLACES = ("x", "y", *CORNERS, "width", "height")
SIDES = ("length", "width", "height")

UNITS: Mapping[str, Mapping[str, Unit]] = {
    "id": {},
    "time": quantities.TIME,
    "y": quantities.PLACE,
    "kind": {},
    "mass": quantities.MASS,
    "area": quantities.AREA,
    "length": quantities.LENGTH,
    "yaw": quantities.ANGLE,
    "date": {},
    "fraction": quantities.TIME,
    "frame": {},
    "score": {},
    **dict.fromkeys(PLACES, quantities.PLACE),
}
_TIMESTAMPS = "timestamp stamp datetime unixtime epoch 时间戳 日期时间"
# A field's own name comes first, and then these groups in turn.
_OTHER_NAMES = {
    "id": ("objectid uid 编号 编码", "no 序号"),
    "time": ("arrivaltime 时间 时刻 到达时间 检测时间 時間", _TIMESTAMPS, "t"),
    "y": ("yposition positiony ypos y坐标 坐标y y位置 横向位置 横向坐标", "ycenter ycentre cy yc"),
    "kind": (
        "type class category 类别 种类 类型 异物类别 异物种类 异物类型 類別",
        "label",
        "objecttype objectclass classname",
        "classid cls categoryid",
    ),
    "mass": ("weight 质量 重量 質量",),
    "area": ("面积 面積",),
    "length": ("长度 長度",),
    "yaw": (
        "yawangle 偏航角 偏转角 偏转角度 旋转角 旋转角度",
        "angle heading orientation rotation theta 角度 转角 姿态角 方向角",
    ),
    "date": ("日期",),
    "fraction": ("subsecond subsec",),
    "frame": ("framenr frameno framenum framenumber frameindex frameidx frameid 帧 帧号 帧序号",),
    "score": ("confidence conf probability 置信度",),
    "x": ("xposition positionx xpos x坐标 坐标x x位置 纵向位置 纵向坐标", "xcenter xcentre cx xc"),
    "x_min": ("x1 left",),
    "y_min": ("y1 top",),
    "x_max": ("x2 right",),
    "y_max": ("y2 bottom",),
    "width": ("w 宽 宽度",),
    "height": ("h 高 高度",),
}
# Further names of a body's sides. They are never taken for those of a box in an image.
_SIDE_NAMES = {
    "length": "l len objectlength 长 長 物体长度",
    "width": "breadth objectwidth 寬 寬度 物体宽度",
    "height": "thickness objectheight 厚 厚度 物体高度",
}
_ENDINGS = ("time", "y", "x", "mass", "area", "length")  # Other words may stand before these
_PUNCTUATION = re.compile(r"[\s_\-()\[\]【】/^,.:*#]+")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z\d])|(?<=[^\0-\x7f])")
_BOX = re.compile(r"^(bbox|box|bb)")
_ANGLE = re.compile(
    r"yaw|orient|rotat|\b(angles?|direction|heading|turn|rot|rz|phi|rad|deg(rees?)?)\b"
    r"|°|角度|[转夹位态]角|[方朝]向|旋转|偏航"
)
_NOT_A_TURN = re.compile(r"belt|temp|(°|deg\w*) ?[cf]\b|皮带|倾角|温")


class Claim(enum.IntEnum):
    """Why a column may hold a field, from the best reason to the poorest."""

    SETTING = enum.auto()
    NAME = enum.auto()
    TWO_LANGUAGES = enum.auto()
    RUN_TOGETHER = enum.auto()
    """One word whose last letter may be a unit or not, such as ``times``."""
    CELLS = enum.auto()
    ENDING = enum.auto()


class Column(NamedTuple):
    """A column that may hold one of the fields in UNITS. ``unit`` is None if none is stated."""

    field: str
    unit: Unit | None = None
    rank: int = 0
    is_timestamp: bool = False
    claim: Claim = Claim.NAME
    position: int = 0
    title: str = ""

    @property
    def precedence(self) -> tuple[bool, Claim, int]:
        """Of two columns for one field, the one with the lower value is read."""
        return self.unit == quantities.PIXEL, self.claim, self.rank


def _meanings() -> dict[str, Column]:
    known: dict[str, Column] = {}
    for field, units in UNITS.items():
        spellings = [("", None), *units.items(), *((f"in{s}", u) for s, u in units.items())]
        for rank, names in enumerate((field.replace("_", ""), *_OTHER_NAMES[field])):
            for name, (spelling, unit) in itertools.product(names.split(), spellings):
                column = Column(field, unit, rank, name in _TIMESTAMPS.split())
                known.setdefault(name + spelling, column)
    for name, unit in {**quantities.TIME, "millitm": quantities.TIME["ms"]}.items():
        if unit.size < 1:
            known[name] = Column("fraction", unit)
    for name in ("sec", "secs"):  # As in a ROS stamp
        known[name] = Column("time", quantities.TIME["s"], 0, True, Claim.ENDING)
    return known


_MEANINGS = _meanings()
_LONGEST_TITLE = max(map(len, _MEANINGS))


def usual_title(field: str) -> str:
    """Return the title that we write for a field, such as ``mass_kg``."""
    return "_".join([field, *itertools.islice(UNITS[field], 1)])


def letters_of(title: str) -> str:
    """Return a title without its letter case, spaces and punctuation."""
    return _PUNCTUATION.sub("", folded(title))


def meaning(title: str) -> Column | None:
    """Return what a title says, or None."""
    letters = letters_of(title)
    if column := _MEANINGS.get(letters):
        is_one_word = letters.isascii() and len(_words(title)) == 1
        stem = _MEANINGS.get(letters[:-1])
        if is_one_word and stem and stem.field == column.field and column.unit and not stem.unit:
            return column._replace(claim=Claim.RUN_TOGETHER)
        return column
    if (column := _MEANINGS.get(_BOX.sub("", letters))) and column.field in PLACES:
        return column._replace(claim=Claim.RUN_TOGETHER)
    if halves := _halves(letters):
        one, other = halves
        if len({one.unit, other.unit} - {None}) > 1:
            return None
        rank, is_timestamp = min(one.rank, other.rank), one.is_timestamp or other.is_timestamp
        return Column(one.field, one.unit or other.unit, rank, is_timestamp, Claim.TWO_LANGUAGES)
    return _by_ending(title)


def side_named(title: str) -> Column | None:
    """Return which side of a body a title names, or None."""
    said = meaning(title)
    if said and said.claim is not Claim.ENDING:
        return said if said.field in SIDES else None
    letters = letters_of(title)
    for field, names in _SIDE_NAMES.items():
        for name in filter(letters.startswith, names.split()):
            # What follows is nothing, a unit, or the name in the other language.
            rest = letters.removeprefix(name)
            said = _MEANINGS.get(field + rest) or _MEANINGS.get(rest)
            if said and said.field == field:
                return said._replace(claim=Claim.ENDING)
    return None


def stated_unit(title: str, field: str) -> Unit | None:
    """Return the unit that ends a title, whatever comes before it."""
    said = meaning(title)
    if said and said.unit in UNITS[field].values():
        return said.unit
    words = _PUNCTUATION.split(folded(title).rstrip(")]"))
    return UNITS[field].get(words[-1]) if len(words) > 1 else None


def near_miss(titles: Iterable[str], field: str) -> str:
    """Say how an unknown title falls short of naming a field, or return ""."""
    units = ", ".join(dict.fromkeys(unit.name for unit in UNITS[field].values()))
    for title in titles:
        if meaning(title):
            continue
        halves, start = _halves(letters_of(title)), meaning(_PUNCTUATION.split(folded(title))[0])
        if halves and halves[0].field == field:
            return f"column {quoted(title)} has two different units; keep the right one"
        if units and start and start.field == field:
            cause = f"column {quoted(title)} has more after the {field} than a unit that is known"
            return f"{cause}; write {field}, or {field}_ and one of {units}"
        if name := misspelling(title, field):
            return f"column {quoted(title)} looks misspelt; write '{name}' if you meant that"
    return ""


def misspelling(title: str, field: str) -> str:
    """Return the title of a field that this one nearly is, or ""."""
    letters = letters_of(title)
    names = [field, *(f"{field}_{unit.name}" for unit in UNITS[field].values())]
    name = max(names, key=lambda name: _similarity(letters, letters_of(name)))
    return name if _similarity(letters, letters_of(name)) >= 0.8 else ""


def may_be_yaw(title: str) -> bool:
    """Say whether an unknown title speaks of an angle that could be the gripper's."""
    words = " ".join(_words(title)) if title.isascii() else folded(title)
    return bool(_ANGLE.search(words)) and not _NOT_A_TURN.search(words)


def _words(title: str) -> list[str]:
    return list(filter(None, _PUNCTUATION.split(folded(_WORD_BREAK.sub(" ", title)))))


def _halves(letters: str) -> tuple[Column, Column] | None:
    """Split a title that names one field in both languages, such as 质量(kg) Mass(kg)."""
    if not letters.isascii():
        for cut in range(min(len(letters), _LONGEST_TITLE + 1)):
            one, other = _MEANINGS.get(letters[:cut]), _MEANINGS.get(letters[cut:])
            if one and other and one.field == other.field:
                return one, other
    return None


def _by_ending(title: str) -> Column | None:
    """Read a title such as ``Object mass (kg)``. An unknown word after the name may be a unit."""
    words = _words(title[-4 * _LONGEST_TITLE :])
    for start in range(1, len(words)):
        column = _MEANINGS.get("".join(words[start:]))
        is_letter = words[start] == "t" or (column and column.claim is Claim.ENDING)
        if column and column.field in _ENDINGS and not is_letter:
            return column._replace(claim=Claim.ENDING, rank=0)
    return None


def _similarity(one: str, other: str) -> float:
    if one[:1] == other[:1] and sorted(one) == sorted(other):  # Letters swapped in a short word
        return 1
    return difflib.SequenceMatcher(None, one, other).ratio()
