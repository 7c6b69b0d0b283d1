"""Reads what makes a flow solid: the sides of its objects, and its coal.

A line of points needs neither, so nothing here refuses a file. What cannot be read is a doubt.
"""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace

from cfosr_allocator import InputError, Line
from cfosr_allocator.model.camera import Camera
from cfosr_allocator.model.table import Table
from cfosr_allocator.support.files.text import quoted
from cfosr_allocator.support.wording import counted
from cfosr_records.flows import CoalLump
from cfosr_records.tables.flow_cells import PLAUSIBLE, Cells, Columns, read_id
from cfosr_records.tables.flow_header import SheetTable
from cfosr_records.tables.flow_times import Moment, Times
from cfosr_records.tables.quantities import LENGTH, PIXEL
from cfosr_records.tables.sheets import Row
from cfosr_records.tables.titles import SIDES, Claim, Column, side_named, usual_title


class BodyReader:
    """Takes the rows of a table that has one for each object.

    Attributes:
        columns: The columns of sides that it reads, by field.

    """

    def __init__(self, table: SheetTable, line: Line | None) -> None:
        self._table = table
        self._line = line
        self._settings = line.table if line else Table()
        self._camera = line.camera if line else Camera()
        self._unread: list[str] = []
        self.columns = self._choose_columns()
        self._all_columns = {**table.columns, **self.columns}
        self._cells = Cells(table._replace(columns=self._all_columns), line)
        self._is_coal: dict[str, bool] = {}
        self._lumps: list[tuple[Moment, CoalLump]] = []
        self._rows_of_objects = 0
        self._bad_cells: list[str] = []
        self._unplaced: list[str] = []

    def sides(self, row: Row) -> dict[str, float]:
        """Return the sides that ``columns`` give to the object in a row. Each may be 0."""
        self._rows_of_objects += 1
        return {field: self._size(row, field) for field in self.columns}

    def add_other(self, row: Row) -> None:
        """Take a row of something that stays on the belt. It is kept if it is coal."""
        columns = self._all_columns
        name = row.cells[columns["kind"].position]
        if name not in self._is_coal:
            self._is_coal[name] = self._camera.is_coal(name)
        if not self._is_coal[name]:
            return
        time = Times(self._table.sheet, columns["time"])
        try:
            self._cells.add_time(row, time)
            y = self._cells.y(row)
        except InputError as error:
            self._unplaced.append(self._cause(error))
            return
        lump = CoalLump(
            id=read_id(row.cells[columns["id"].position]) if "id" in columns else "",
            time=0.0,
            y=y,
            yaw=self._or_zero(lambda: self._cells.yaw(row, columns)),
            **{field: self._size(row, field) for field in (*SIDES, "mass")},
        )
        self._lumps.append((time.first_moment(self._rows_of_objects), lump))

    def coal(self, times: Times) -> list[CoalLump]:
        """Return the coal on the clock that the objects' times have set."""
        lumps = []
        for moment, lump in self._lumps:
            try:
                lumps.append(replace(lump, time=times.place(moment)))
            except InputError as error:  # noqa: PERF203
                self._unplaced.append(self._cause(error))
        return lumps

    def doubts(self) -> Iterator[str]:
        """Say what was not read. Call this last."""
        if self._line and self._line.is_solid:
            yield from self._unread
        if self._unplaced:
            rows = counted(len(self._unplaced), "row")
            yield f"left out {rows} of coal that cannot be placed, such as {self._unplaced[0]}"
        if self._bad_cells:
            cells = counted(len(self._bad_cells), "cell")
            yield f"took {cells} for not measured, the first in {self._bad_cells[0]}"
        try:
            self._cells.finish()
        except InputError as error:
            yield self._cause(error)

    def _size(self, row: Row, field: str) -> float:
        return self._or_zero(lambda: self._cells.size(row, self._all_columns.get(field)))

    def _or_zero(self, read: Callable[[], float]) -> float:
        try:
            return read()
        except InputError as error:
            self._bad_cells.append(self._cause(error))
            return 0.0

    def _cause(self, error: InputError) -> str:
        return str(error).removeprefix(f"{self._table.sheet.place}, ")

    def _choose_columns(self) -> Columns:
        """Take each side from the first column that surely holds it."""
        chosen: dict[str, Column] = {}
        for field in SIDES:
            if field in self._table.columns:
                continue
            length = chosen.get("length") or self._table.columns.get("length")
            has_bare_length = bool(length and not length.unit)
            claims = [(c, self._objection(c, has_bare_length)) for c in self._claims(field)]
            fitting = [column for column, objection in claims if not objection]
            if fitting:
                chosen[field] = best = fitting[0]
                self._unread += (
                    f"the {field} is read from {best.title}, and {rival.title} gives other values;"
                    f" name the right one as table.columns.{field} in the line file"
                    for rival in fitting[1:]
                    if not self._table.sample.agree(best, rival)
                )
            elif claims:
                column, objection = claims[0]
                advice = f"if it is a body's, name it {usual_title(field)} or {field}_mm"
                self._unread.append(f"{column.title} is ignored, because it {objection}; {advice}")
        return chosen

    def _claims(self, field: str) -> list[Column]:
        """Return the columns that may hold a side, with the best claim first."""
        if field in self._settings.columns:
            named = self._table.choice.columns.get(field)
            return [named] if named else []
        taken = {column.position for column in self._table.columns.values()}
        set_unit = self._settings.units.get(field)
        claims = []
        for position, title in enumerate(self._table.header.cells):
            said = side_named(title)
            if said and said.field == field and position not in taken:
                unit = LENGTH.get(set_unit, PIXEL) if set_unit else said.unit
                claims.append(said._replace(unit=unit, position=position, title=quoted(title)))
        return sorted(claims, key=lambda c: (not self._table.sample.fits(c), c.precedence))

    def _objection(self, column: Column, has_bare_length: bool) -> str:
        """Say why a column may rather be of a box in an image, or of the image or the belt."""
        sample = self._table.sample
        is_named = column.claim is Claim.SETTING
        if column.unit == PIXEL:
            return "is in pixels"
        if is_named and column.unit:
            return ""
        values = sample.values(column)
        cells = sample.cells(column.position)
        if cells and not values:
            return "holds no lengths" if any(map(_has_digit, cells.values())) else ""
        has_unit = column.unit or not any(cells[row][-1].isdigit() for row in values)
        if not (has_unit or is_named or has_bare_length):
            return "has no unit"
        sizes = [value for value in values.values() if value > 0]
        limits = PLAUSIBLE[column.field]
        if sizes and not limits.least_peak <= statistics.median(sizes) <= limits.most_unlabelled:
            return f"gives about {statistics.median(sizes):.3g} m"
        return ""


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))
