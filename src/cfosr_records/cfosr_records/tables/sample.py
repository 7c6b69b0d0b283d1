"""The first rows of a table, read leniently, to tell what its columns hold."""

import bisect
import contextlib
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal

from cfosr_allocator import InputError
from cfosr_allocator.model.camera import Camera
from cfosr_records.tables import timestamps
from cfosr_records.tables.flow_times import seconds_in
from cfosr_records.tables.quantities import Numbers
from cfosr_records.tables.sheets import Row
from cfosr_records.tables.titles import UNITS, Column

SAMPLE_ROWS = 600

Values = Mapping[int, float]
"""What the cells of a column give, in SI units, by the row's number. It leaves out the others."""

_MOST = 0.8
_SAME_VALUE = 0.01  # Relative, which allows for rounding
_SAME_TIME = 0.02  # [s]
_DAY = 86_400
_SIGHTING = ("time", "y", "kind")
_NEXT_FRAME = 1.0  # [s] At the latest
_SAME_LANE = 0.02  # [m]
_REPEATS = 0.45  # Of the rows; objects that are seen only twice make half


class Sample:
    """Answers questions about columns. It raises no error: a cell reads, or it does not."""

    def __init__(self, rows: Sequence[Row], camera: Camera) -> None:
        self.rows = rows
        self._camera = camera
        self._values: dict[Column, Values] = {}

    def cells(self, position: int) -> dict[int, str]:
        """Return the cells of a column that are not empty, by the row's number."""
        return {n: cells[position] for n, cells in self.rows if any(cells[position : position + 1])}

    def values(self, column: Column) -> Values:
        """Return what a column gives as its field. A kind gives its code."""
        if column not in self._values:
            cells = self.cells(column.position)
            read = {text: self._value(text, column) for text in set(cells.values())}
            self._values[column] = {n: read[t] for n, t in cells.items() if math.isfinite(read[t])}
        return self._values[column]

    def fits(self, column: Column) -> bool:
        """Say whether any cell reads as the column's field. Time must also pass."""
        if column.field in ("id", "date"):
            return True
        values = self.values(column)
        stands = column.field == "time" and len(values) > 2 and len(set(values.values())) == 1
        return bool(values) and not stands

    def is_clock(self, column: Column) -> bool:
        """Say whether the cells are dates and times, or times of day."""
        first = next(iter(self.cells(column.position).values()), "")
        return timestamps.is_timestamp(first)

    def speaks_for_itself(self, column: Column) -> bool:
        """Say whether the cells are timestamps or kinds, which need no title to be known."""
        if column.field == "time" and not self.is_clock(column):
            return False
        cells, values = self.cells(column.position), self.values(column)
        if column.field == "kind":  # A number may be a class, but it may be anything else too
            values = {n: value for n, value in values.items() if any(map(str.isalpha, cells[n]))}
        is_date = column.field == "time" and not any(time % _DAY for time in values.values())
        return len(values) >= _MOST * len(self.rows) and not is_date and self.fits(column)

    def is_whole(self, column: Column) -> bool:
        """Say whether all values are whole numbers."""
        return all(value.is_integer() for value in self.values(column).values())

    def agree(self, one: Column, other: Column) -> bool:
        """Say whether two columns tell the same. Clocks may start at different times."""
        ours, theirs = self.values(one), self.values(other)
        pairs = [(value, theirs[n]) for n, value in ours.items() if n in theirs]
        if one.field != "time":
            same = 0 if one.field == "kind" else _SAME_VALUE
            return all(math.isclose(a, b, rel_tol=same, abs_tol=same / 1000) for a, b in pairs)
        leads = [math.remainder(a - b - pairs[0][0] + pairs[0][1], _DAY) for a, b in pairs]
        slack = _SAME_TIME + (self.is_whole(one) or self.is_whole(other))
        return max(leads, default=0) - min(leads, default=0) <= slack

    def repeats(self, columns: Mapping[str, Column], speed: float | None = None) -> bool:
        """Say whether about half of the rows show again what a row showed a moment before.

        Given the belt's speed, its ``x`` must also have moved with the belt.
        """
        times, ys, kinds = (self.values(columns[f]) if f in columns else {} for f in _SIGHTING)
        xs = self.values(columns["x"]) if speed else dict.fromkeys(times, 0.0)
        seen = sorted(
            (t, ys[n], xs[n], kinds.get(n, 0)) for n, t in times.items() if n in xs and n in ys
        )
        window, lane = (_NEXT_FRAME, _SAME_LANE) if speed else (_NEXT_FRAME / 4, _SAME_LANE / 2)
        count = 0
        for time, y, x, kind in seen:
            start, end = (bisect.bisect_left(seen, (edge,)) for edge in (time - window, time))
            count += any(
                abs(y - y0) <= lane
                and (0.5 < (x - x0) / (time - then) / speed < 2 if speed else kind == kind0)
                for then, y0, x0, kind0 in seen[start:end]
            )
        return count >= max(_REPEATS * len(seen), 4)

    def _value(self, text: str, column: Column) -> float:
        with contextlib.suppress(InputError):
            if column.field == "kind":
                kind = self._camera.kind_of(text)
                return list(type(kind)).index(kind) if kind else -1
            if column.field == "time" and timestamps.is_timestamp(text):
                return timestamps.read_timestamp(text)[1] / timestamps.NANOSECONDS
            number, unit = Numbers("").read(text, UNITS[column.field], 0, "")
            unit = unit or column.unit
            if column.field == "time":
                return float(seconds_in(Decimal(number), unit))
            return unit.to_si(number) if unit else float(number)
        return math.nan
