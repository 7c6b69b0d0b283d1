"""Reads a table that has a row for each box in each frame, or for each frame."""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace

from cfosr_allocator import InputError, Line
from cfosr_allocator.model.objects import FEATURE
from cfosr_allocator.sensing.camera.frames import Frame, Sighting
from cfosr_allocator.sensing.camera.placing import LONGEST, BoxPlacer, Label, PixelBox
from cfosr_allocator.support.wording import counted
from cfosr_records.flows import Flow
from cfosr_records.tables.flow_cells import Cells, Columns
from cfosr_records.tables.flow_header import SheetTable
from cfosr_records.tables.flow_rows import aligned_rows
from cfosr_records.tables.flow_times import Times, lead_on
from cfosr_records.tables.quantities import PIXEL
from cfosr_records.tables.sheets import Row
from cfosr_records.tables.titles import CORNERS, Claim
from cfosr_records.tables.tracked_frames import track_frames

_CENTRE_AND_SIDES = ("x", "y", "width", "height")
_SHAPES = (CORNERS, ("x_min", "y_min", "width", "height"), _CENTRE_AND_SIDES, ("x", "y"))
_SIZES = tuple(dict.fromkeys(FEATURE.values()))
_CLOCK = ("time", "date", "fraction")

_log = logging.getLogger(__name__)


def is_per_frame(table: SheetTable, line: Line | None) -> bool:
    """Say whether a table holds boxes, and either shows them again or lacks what objects need."""
    columns, shape, sample = table.columns, _shape(table), table.sample
    if not shape:
        return False
    y = columns.get("y")
    if table.choice.numbered or y is None or y.unit == PIXEL:
        return True
    is_sized = any(sample.fits(columns[name]) for name in _SIZES if name in columns)
    is_off_belt = not y.unit and min(sample.values(y).values(), default=0) > LONGEST
    has_boxes = "frame" in columns or len(shape) > 2 or (line and line.table.object_size)
    if has_boxes and ("time" not in columns or not is_sized or is_off_belt):
        return True
    return line is not None and sample.repeats(columns, line.belt.speed if "x" in columns else None)


def _shape(table: SheetTable) -> tuple[str, ...]:
    """Return the fields that place a box. Metres go before pixels, and then the fuller form."""
    columns = table.columns
    found = [
        shape
        for shape in _SHAPES
        if all(field in columns for field in shape)
        and len({columns[f].unit == PIXEL for f in shape if columns[f].unit}) < 2
    ]
    metric = (s for s in found if all(columns[f].unit not in (None, PIXEL) for f in s[:2]))
    return next(metric, found[0] if found else ())


def _in_pixels(table: SheetTable, shape: tuple[str, ...], line: Line) -> bool:
    """Say whether boxes are in pixels. With no unit they are, unless they look like metres."""
    columns = [table.columns[field] for field in shape]
    if unit := next(filter(None, (column.unit for column in columns)), None):
        return unit == PIXEL
    xs, ys = (table.sample.values(column).values() for column in columns[:2])
    is_upstream = min(xs, default=0) < -line.camera.merge_distance
    return max(ys, default=0) > LONGEST or bool(line.camera.homography and not is_upstream)


class BoxTable:
    """Turns the rows into frames of sightings, and has those tracked. It raises InputError.

    Attributes:
        table: The table, with only the columns that are read.
        times: The frames' times, unless they come from frame numbers.

    """

    def __init__(self, table: SheetTable, line: Line | None) -> None:
        if line is None:
            raise table.error("has boxes for each frame, which can only be read with a line")
        self._line = line
        self._shape = _shape(table)
        self._in_pixels = _in_pixels(table, self._shape, line)
        self._remarks: dict[str, None] = {}
        self._placer = BoxPlacer(line, note=self._remarks.setdefault)
        by_number = line.table.frame_rate and "frame" in table.columns
        # A size with no unit, beside a box in pixels, is in pixels too.
        sizes = [
            name
            for name, column in table.columns.items()
            if name in _SIZES and (column.unit or name == "mass" or not self._in_pixels)
        ]
        # Beside a length, a width and a height are a body's other two sides, as in a flow file.
        has_sides = self._shape == _CENTRE_AND_SIDES and "length" in sizes and not self._in_pixels
        self._has_bodies = has_sides and line.is_solid
        fields = (*self._shape, *sizes, "kind", "yaw", "score", "frame")
        self.table = table.reading(fields if by_number else (*fields, *_CLOCK))
        self._drop_unfit("score", "frame")
        self._check()
        time = self.table.columns.get("time")
        self.times = time and Times(table.sheet, time, of_frames=True)
        self._cells = Cells(self.table, line)
        self._boxes = [self._with_units(own) for own in table.choice.numbered.values() or [{}]]
        self._skipped: list[str] = []

    def flow(self) -> Flow:
        """Read the rows, and return the objects and the coal that they show."""
        frames = self._frames()
        seen, skipped = sum(len(frame.sightings) for frame in frames), self._skipped
        doubts = [*self._remarks]
        if skipped:
            doubts.append(
                f"skipped {counted(len(skipped), 'detection')}, the first in {skipped[0]}"
            )
        try:
            if len(skipped) >= seen:
                raise InputError(doubts[-1] if skipped else "holds no box")
            flow = track_frames(frames, self._line)
        except InputError as error:
            raise InputError(f"{self.table.sheet.place}: {error}") from None
        _log.info(
            "Tracked %s in %s, given in %s",
            *(counted(seen, "detection"), counted(len(frames), "frame")),
            "pixels" if self._in_pixels else "the belt frame",
        )
        return replace(flow, doubts=(*doubts, *flow.doubts))

    def _drop_unfit(self, *fields: str) -> None:
        table = self.table
        kept = (f for f, c in table.columns.items() if f not in fields or table.sample.fits(c))
        self.table = table.reading(list(kept))

    def _check(self) -> None:
        table, settings = self.table, self._line.table
        if "frame" in table.columns and "time" not in table.columns and not settings.frame_rate:
            raise table.error(
                "has frame numbers but no times; give table.frame_rate in the line file"
            )
        if "frame" not in table.columns:
            table.require("time", "or give a column frame, and table.frame_rate")
        if not settings.kind:
            table.require("kind", "table.kind gives all objects one kind")
        if self._in_pixels and not self._placer.projection:
            advice = "give camera.homography and camera.image_size (cfosr calibrate finds them)"
            raise table.error(f"has boxes for each frame, in pixels; {advice}")
        x = table.columns.get("x")
        is_plain = x and not x.rank and x.claim not in (Claim.SETTING, Claim.ENDING)
        if x and is_plain and self._in_pixels and "width" in self._shape:
            self._remarks[
                f"{x.title} is taken for the centre of a box; name x and y under table.columns to"
                " confirm that, or as x_min and y_min if they are its corner"
            ] = None

    def _with_units(self, own: Columns) -> Columns:
        """Return one box's columns. A place with no unit has that of the others."""
        columns = {f: own.get(f, column) for f, column in self.table.columns.items()}
        unit = next(filter(None, (columns[field].unit for field in self._shape)), None)
        return {
            field: column._replace(unit=column.unit or unit) if field in self._shape else column
            for field, column in columns.items()
        }

    def _frames(self) -> list[Frame]:
        columns, cells = self.table.columns, self._cells
        frame, clock = columns.get("frame"), [columns[f].position for f in _CLOCK if f in columns]
        shown: dict[object, list[Sighting]] = {}
        numbers = []
        for row in aligned_rows(self.table):
            number = cells.frame_number(row, frame)
            key = number if frame else tuple(row.cells[at] for at in clock)
            if key not in shown:
                shown[key] = []
                numbers.append(number)
                if self.times:
                    cells.add_time(row, self.times)
            shown[key] += self._sightings(row)
        cells.finish()
        if self.times:
            seconds = self.times.on_flow_clock(lead_on(self._line), ())
        else:
            seconds = [number / (self._line.table.frame_rate or 1) for number in numbers]
        latency = self._line.camera.latency if self.times else 0.0
        merged: dict[float, list[Sighting]] = {}
        for time, sightings in zip(seconds, shown.values(), strict=True):
            merged.setdefault(time - latency, []).extend(sightings)
        return [Frame(time, merged[time]) for time in sorted(merged)]

    def _sightings(self, row: Row) -> Iterator[Sighting]:
        cells = self._cells
        for columns in self._boxes:
            place = [cells.number(row, columns[field]) for field in self._shape]
            if all(map(math.isnan, place[:2])):  # A frame with no box, or with fewer than others
                continue
            kind, score = cells.kind(row, columns), cells.number(row, columns.get("score"))
            size = cells.size(row, columns.get(FEATURE[kind])) if kind else 0.0
            if kind and not (size or len(place) > 2 or self._line.table.object_size):
                error = cells.missing_feature(row, kind)
                raise InputError(f"{error}; table.object_size gives all objects one diameter")
            if self._has_bodies and (length := cells.size(row, columns["length"])):
                place.insert(2, length)
            yaw = cells.yaw(row, columns)
            name = row.cells[columns["kind"].position] if "kind" in columns else str(kind)
            try:
                if label := self._placer.label(1.0 if math.isnan(score) else score, name):
                    yield self._placed(label, place, yaw, size)
            except InputError as error:
                self._skipped.append(f"row {row.number}: {error}")

    def _placed(self, label: Label, place: list[float], yaw: float, size: float) -> Sighting:
        placer, (x, y, *sides) = self._placer, place
        if self._shape == CORNERS:
            sides = [sides[0] - x, sides[1] - y]
        if "x_min" in self._shape:
            x, y = x + sides[0] / 2, y + sides[1] / 2
        if sides and self._in_pixels:
            seen = placer.pixel_box(label, PixelBox(x, y, sides[0], sides[1], yaw))
        elif sides:
            along, across, height = (*sides, 0.0)[:3]
            seen = placer.belt_box(label, (x, y), (along, across, height), yaw)
        else:
            if self._in_pixels and placer.projection:
                x, y = placer.projection.on_belt(x, y)
            diameter = self._line.table.object_size
            seen = Sighting(label.kind, x, y, yaw, size, score=label.score)
            if diameter:
                seen = placer.belt_box(label, (x, y), (diameter, diameter, diameter), yaw)
        return placer.checked(seen._replace(size=size) if size else seen)
