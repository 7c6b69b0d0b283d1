"""The one rule by which each field gets its column.

Of the columns that claim a field, those whose cells fit it come first, and then the better claim.
One that is passed over, fits, and tells something else is named in a warning.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from cfosr_allocator import InputError, Kind
from cfosr_allocator.model.objects import FEATURE
from cfosr_allocator.model.table import Table
from cfosr_allocator.support.errors import suggest
from cfosr_allocator.support.files.text import quoted
from cfosr_records.tables.quantities import EXCEL_TIME, PIXEL, TIME
from cfosr_records.tables.sample import Sample
from cfosr_records.tables.titles import UNITS, Claim, Column, letters_of, meaning, stated_unit

_SERIAL = re.compile(r"\d+")
_WITNESSED = 3.0  # [s] A clock that runs for so long can tell another column's unit
_UNIX = 1e9  # [s]


def positions_named(name: str, titles: Sequence[str]) -> dict[str, int]:
    """Return where a setting's title or number is, under what its ``*`` stands for, or ""."""
    if "*" in name:
        pattern = re.compile(r"(\d+)".join(re.escape(letters_of(p)) for p in name.split("*", 1)))
        matches = (pattern.fullmatch(letters_of(title)) for title in titles)
        return {match[1]: at for at, match in enumerate(matches) if match}
    for spell in (str, letters_of):
        if spell(name) in (spelt := list(map(spell, titles))) and spell(name):
            return {"": spelt.index(spell(name))}
    return {"": int(name) - 1} if name.isdecimal() and 0 < int(name[:9]) <= len(titles) else {}


class ColumnChoice:
    """Chooses the columns under a header. InputError means that a setting names none.

    Attributes:
        columns: By field. Where a row has many boxes, those of the first.
        numbered: Where a row has many boxes, the columns that each has for itself.
        doubts: By field, what the user should know if the field is read.
        ties: By field, a column with as good a claim as the chosen one, which tells something else.
        left_out: The fields that the settings say the table lacks.

    """

    def __init__(self, titles: Sequence[str], sample: Sample, settings: Table) -> None:
        self.columns: dict[str, Column] = {}
        self.numbered: defaultdict[str, dict[str, Column]] = defaultdict(dict)
        self.doubts: defaultdict[str, list[str]] = defaultdict(list)
        self.ties: dict[str, Column] = {}
        self.left_out = {field for field, name in settings.columns.items() if not name}
        self._titles, self._sample, self._settings = titles, sample, settings
        for field, name in settings.columns.items():
            if name:
                self._take_named(field, name)
        claims = self._claims()
        if not (
            {"y", "y_min"} & {*self.columns, *(f for f in claims if self._is_plain(claims[f]))}
        ):
            self._take_numbered()
        self._choose("time", self._clocks(claims))
        for field in ("kind", *UNITS):
            self._choose(field, claims.pop(field, []))
        self._doubt_whole_seconds()

    def _column(self, column: Column, position: int) -> Column:
        name = self._settings.units.get(column.field)
        unit = {**UNITS[column.field], **EXCEL_TIME}[name] if name else column.unit
        title = quoted(self._titles[position] or str(position + 1))
        return column._replace(unit=unit, position=position, title=title)

    def _take_named(self, field: str, name: str) -> None:
        positions = positions_named(name, self._titles)
        if not positions:
            advice = suggest(name, filter(None, self._titles))
            raise InputError(f"table.columns.{field} names no column: {quoted(name)}; {advice}")
        for serial, at in positions.items():
            title = self._titles[at]
            is_stamp = letters_of(title) != "times"  # Only time_s is never shifted
            named = Column(field, stated_unit(title, field), 0, is_stamp, Claim.SETTING)
            self.columns.setdefault(field, self._column(named, at))
            if serial:
                self.numbered[serial][field] = self._column(named, at)

    def _take_numbered(self) -> None:
        """Take titles such as ``Point_1_x`` and ``Point_2_x`` for the boxes of one frame."""
        boxes: defaultdict[str, dict[str, Column]] = defaultdict(dict)
        for at, title in enumerate(self._titles):
            serial = _SERIAL.search(title)
            if serial and (said := meaning(_SERIAL.sub("_", title, count=1))):
                boxes[serial[0]].setdefault(
                    said.field, self._column(said._replace(claim=Claim.NAME), at)
                )
        if whole := {serial: box for serial, box in boxes.items() if {"x", "y"} <= box.keys()}:
            self.numbered.update(whole)
            self.columns = next(iter(whole.values())) | self.columns

    @staticmethod
    def _is_plain(claims: Sequence[Column]) -> bool:
        return any(column.claim is not Claim.ENDING for column in claims)

    def _claims(self) -> defaultdict[str, list[Column]]:
        claims = defaultdict(list)
        taken = {
            c.position for box in (self.columns, *self.numbered.values()) for c in box.values()
        }
        for at, title in enumerate(self._titles):
            if at in taken:
                continue
            said = meaning(title)
            found = [self._column(said, at)] if said else []
            if not said or said.claim is Claim.ENDING or said.field == "date":
                shown = (self._column(Column(f, claim=Claim.CELLS), at) for f in ("time", "kind"))
                if evident := list(filter(self._sample.speaks_for_itself, shown)):
                    found = evident + [column for column in found if column.field == "date"]
            for column in found:
                claims[column.field].append(column)
        return claims

    def _choose(self, field: str, claims: Sequence[Column]) -> None:
        if field in self.columns or field in self._settings.columns:
            return
        sample = self._sample
        claims = [c for c in claims if c.claim is not Claim.ENDING or self._is_wanted(c)]
        if not claims:
            return
        # A column that is merely empty so far has not shown that it is unfit.
        best, *rest = sorted(
            claims,
            key=lambda c: (bool(sample.cells(c.position)) and not sample.fits(c), c.precedence),
        )
        if field == "time" and sample.is_clock(best) and sample.is_whole(best):
            finer = (c for c in rest if sample.fits(c) and not sample.is_whole(c))
            best = next((c for c in finer if sample.agree(best, c)), best)
        self.columns[field] = best
        setting = f"table.columns.{field} in the line file"
        is_unix = field == "time" and min(sample.values(best).values(), default=0) > _UNIX
        if best.claim is Claim.ENDING and not is_unix:
            self.doubts[field].append(
                f"{best.title} is taken for the {field}; confirm or change that with {setting}"
            )
        for rival in rest:
            is_rival = rival.claim is not Claim.ENDING or best.claim >= Claim.CELLS
            if is_rival and rival is not best and self._differs(best, rival):
                if rival.precedence == best.precedence:
                    self.ties.setdefault(field, rival)
                self.doubts[field].append(
                    f"the {field} is read from {best.title}, and {rival.title} gives other values;"
                    f" name the right one as {setting}"
                )

    def _is_wanted(self, column: Column) -> bool:
        """Say whether a field is needed so much that a mere ending may name it."""
        kind = self.columns.get("kind")
        codes = set(self._sample.values(kind).values()) if kind else set()
        kinds = [k for code, k in enumerate(Kind) if code in codes or k is self._settings.kind]
        is_needed = column.field in ("time", "x", "y", *(FEATURE[k] for k in kinds))
        return is_needed and self._sample.fits(column)

    def _differs(self, best: Column, rival: Column) -> bool:
        sample = self._sample
        if best.field in ("id", "date") or (best.unit == PIXEL) != (rival.unit == PIXEL):
            return False
        is_finer = best.field == "time" and sample.is_whole(best) and not sample.is_whole(rival)
        return sample.fits(rival) and (is_finer or not sample.agree(best, rival))

    def _clocks(self, claims: dict[str, list[Column]]) -> list[Column]:
        """Return the claims on the time, less one that holds another's fractions of a second."""
        sample, times = self._sample, claims.pop("time", [])
        if witness := next((c for c in times if sample.is_clock(c) and sample.fits(c)), None):
            times = [self._as_witnessed(column, witness) for column in times]
        parts = claims.pop("fraction", []) + [
            column._replace(field="fraction")
            for column in times
            if column.unit and column.unit.size < 1
            if column.claim is not Claim.ENDING or column.is_timestamp
        ]
        for part in parts:
            values = sample.values(part).values()
            wholes = [self.columns["time"]] if "time" in self.columns else times
            wholes = [c for c in wholes if c.position != part.position and self._lacks_fractions(c)]
            if wholes and values and min(values) >= 0 and max(values) < 1:
                self._choose("fraction", [part._replace(claim=Claim.NAME)])
                return wholes
        return times

    def _lacks_fractions(self, column: Column) -> bool:
        sample = self._sample
        is_stamp = column.is_timestamp or sample.is_clock(column)
        return is_stamp and bool(sample.values(column)) and sample.is_whole(column)

    def _as_witnessed(self, column: Column, clock: Column) -> Column:
        """Return a column of numbers with the unit in which it keeps pace with a clock."""
        sample, shown = self._sample, self._sample.values(clock).values()
        is_set = "time" in self._settings.units or sample.is_clock(column)
        if is_set or max(shown) - min(shown) < _WITNESSED or not sample.fits(column):
            return column
        units = dict.fromkeys((column.unit, *TIME.values(), *EXCEL_TIME.values()))
        guesses = (column._replace(unit=unit) for unit in units)
        return next((guess for guess in guesses if sample.agree(guess, clock)), column)

    def _doubt_whole_seconds(self) -> None:
        """Name an unread column that could hold the fractions that the times lack."""
        sample, time = self._sample, self.columns.get("time")
        if not time or "fraction" in (*self.columns, *self._settings.columns):
            return
        used = {column.position for column in self.columns.values()}
        for at, title in enumerate(self._titles if sample.is_whole(time) else ()):
            said, unit = meaning(title), stated_unit(title, "fraction")
            has_unit = any(stated_unit(title, field) for field in ("y", "mass", "area", "yaw"))
            if at in used or has_unit or (said and said.field not in ("time", "fraction")):
                continue
            column = Column("fraction", unit or TIME["ms"], position=at)
            values = list(sample.values(column).values())
            is_spread = bool(values) and min(values) >= 0 and 0.5 < max(values) < 1
            if is_spread and values != sorted(values) and (said or self._lacks_fractions(time)):
                self.doubts["time"].append(
                    f"the times are whole seconds, and {quoted(title)} is ignored; if it holds"
                    " their fractions, name it as table.columns.fraction, with table.units.fraction"
                )
