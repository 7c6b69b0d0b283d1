"""Flow files. How a file was understood is logged at INFO."""

import heapq
import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from cfosr_allocator import InputError, Line
from cfosr_allocator.support.files.text import gbk_doubt, quoted
from cfosr_allocator.support.wording import counted
from cfosr_records.flows import Flow, FlowObject, Thing, with_unique_ids
from cfosr_records.tables import box_table
from cfosr_records.tables.flow_bodies import BodyReader
from cfosr_records.tables.flow_cells import Cells, read_id
from cfosr_records.tables.flow_header import SheetTable, open_table
from cfosr_records.tables.flow_rows import aligned_rows
from cfosr_records.tables.flow_times import Times, lead_on
from cfosr_records.tables.quantities import PIXEL
from cfosr_records.tables.timestamps import Form
from cfosr_records.tables.titles import may_be_yaw, meaning, misspelling, near_miss, usual_title
from cfosr_records.tables.writing import write_csv

_FIELDS = ("id", "time", "y", "kind", "mass", "area", "length", "yaw")
_SOLID_FIELDS = (*_FIELDS[:-1], "width", "height", "yaw")

_log = logging.getLogger(__name__)


def read_flow(path: str | Path, line: Line | None = None) -> Flow:
    """Read a flow file into objects and coal in order of time, and log the flow's warnings.

    Args:
        path: A CSV or .xlsx file.
        line: If given, the objects must fit its belt, and timestamps start late enough for its
            camera.

    Raises:
        InputError: If it cannot be read or is wrong. The text names the row and the cause.

    """
    flow = parse_flow(path, line)
    for warning in flow.warnings:
        _log.warning("%s: %s", path, warning)
    return flow


def parse_flow(path: str | Path, line: Line | None) -> Flow:
    """Do as ``read_flow`` does, for a caller that shows the warnings itself."""
    table = open_table(Path(path), line)
    if box_table.is_per_frame(table, line):
        boxes = box_table.BoxTable(table, line)
        table, flow, times = boxes.table, boxes.flow(), boxes.times
        _log_reading(table, times)
    else:
        table = table.reading((*_FIELDS, "date", "fraction"))
        bodies = BodyReader(table, line)
        flow, times = _read_objects(table, bodies, line)
        _log_reading(table._replace(columns={**table.columns, **bodies.columns}), times)
    return replace(
        flow, doubts=(*(times.doubts if times else ()), *flow.doubts, *_doubts(table, flow))
    )


def _read_objects(table: SheetTable, bodies: BodyReader, line: Line | None) -> tuple[Flow, Times]:
    """Read a table that has a row for each object."""
    _check_columns(table, line)
    cells, times = Cells(table, line), Times(table.sheet, table.columns["time"])
    records = []
    for row in aligned_rows(table):
        if kind := cells.kind(row, table.columns):
            cells.add_time(row, times)
            records.append(cells.record(row, kind, bodies.sides(row)))
        else:
            bodies.add_other(row)
    if not records:
        raise table.error("every row shows coal or a class of camera.ignore, so there is no object")
    cells.finish()

    seconds = times.on_flow_clock(lead_on(line), [kind for _, kind, *_ in records])
    objects = []
    for rank, index in enumerate(sorted(range(len(seconds)), key=seconds.__getitem__), 1):
        name, kind, *measures = records[index]
        objects.append(FlowObject(name or str(rank), kind, seconds[index], *measures))
    coal = with_unique_ids(bodies.coal(times), objects)
    if left_out := cells.left_alone - len(coal):
        _log.info("Left out %s of coal or of camera.ignore", counted(left_out, "row"))
    doubts = [*cells.doubt_of_y(len(objects)), *bodies.doubts()]
    if table.sample.repeats(table.columns):
        doubts.append(
            "many rows repeat the y and the kind of a moment before, yet each is taken for an"
            " object; a table with a row for each frame needs a line, and a column x_m that moves"
            " with its belt"
        )
    return Flow(tuple(objects), doubts=tuple(doubts), coal=coal), times


def _check_columns(table: SheetTable, line: Line | None) -> None:
    table.require("time")
    table.require("y")
    if table.columns["y"].unit == PIXEL:
        cause = "is in pixels, which only a table with x and a row for each frame may be"
        raise table.error(f"{cause}; give y in one of m, mm, cm", table.columns["y"].title)
    if not (line and line.table.kind):
        table.require("kind", "table.kind gives all objects one kind")
    # A slip in any other title shows when its value is needed, but a missing yaw is merely 0.
    yaw = table.columns.get("yaw")
    if not ((yaw and not yaw.rank) or (line and "yaw" in line.table.columns)):
        for title in table.header.cells:
            if not meaning(title) and misspelling(title, "yaw"):
                raise table.error(f"{near_miss([title], 'yaw')}, or else rename it")


def write_flow(flow: Flow, path: str | Path) -> None:
    """Write a flow's objects and coal as CSV that reads back exactly.

    Args:
        flow: The flow. Its belt's motion is not written.
        path: The file. An earlier one is replaced only once the new one is whole.

    Raises:
        InputError: If the file cannot be written.

    """
    if Path(path).suffix.lower() in (".xlsx", ".xls"):
        raise InputError(f"{path}: flows are written as CSV, which Excel opens; name it .csv")
    is_solid = flow.coal or any(item.width or item.height for item in flow.objects)
    fields = _SOLID_FIELDS if is_solid else _FIELDS
    things: Iterator[Thing]
    things = heapq.merge(flow.objects, flow.coal, key=lambda thing: thing.time)
    rows = ([_cell(thing, field) for field in fields] for thing in things)
    write_csv(Path(path), [usual_title(field) for field in fields], rows)


def _cell(thing: Thing, field: str) -> object:
    if field == "id":
        return _id_cell(thing.id)
    if field == "kind":
        return thing.kind if isinstance(thing, FlowObject) else "coal"
    if field in ("time", "y", "yaw"):
        return getattr(thing, field)
    return getattr(thing, field, 0.0) or ""  # A size that is not known


def _id_cell(name: str) -> str:
    if not name or name[-1].isspace() or not name.isprintable():
        raise InputError(f"the id {quoted(name)} is empty or has an invisible character")
    return name if read_id(name.strip()) == name else f"'{name}"


def _doubts(table: SheetTable, flow: Flow) -> Iterator[str]:
    """Name what may be garbled or left out, since nothing else would show it."""
    for field in table.columns:
        yield from table.choice.doubts[field]
    # All other text is either a name that we know, which bears out the encoding, or is not read.
    if table.sheet.encoding == "GBK" and (doubt := gbk_doubt("".join(o.id for o in flow.objects))):
        yield doubt
    if table.other_sheets:
        yield f"only {table.sheet.form} is read, not {' or '.join(table.other_sheets)}"
    angle = next(filter(may_be_yaw, _ignored(table).values()), None)
    if angle and "yaw" not in table.columns and "yaw" not in table.choice.left_out:
        advice = "if it is the gripper's turn, name it yaw_deg or yaw_rad"
        yield f"{quoted(angle)} is ignored, and every yaw is 0; {advice}"


def _ignored(table: SheetTable) -> dict[int, str]:
    boxes = (table.columns, *table.choice.numbered.values())
    used = {column.position for box in boxes for column in box.values()}
    titles = enumerate(table.header.cells)
    return {
        at: title for at, title in titles if at not in used and (title or table.sample.cells(at))
    }


def _log_reading(table: SheetTable, times: Times | None) -> None:
    title = ", under a title" if table.above else ""
    header = f"the header in row {table.header.number}" if table.header.number else "no header"
    _log.info("Read as %s, with %s%s", table.sheet.form, header, title)
    if times and times.form in (Form.SECONDS, Form.UNIX):
        table = table._replace(columns={f: c for f, c in table.columns.items() if f != "date"})
    taken = [
        f"{column.title} as {field}{f' in {column.unit.name}' if column.unit else ''}"
        for field, column in table.columns.items()
        if column.title != quoted(usual_title(field)) or (column.unit and column.unit.size != 1)
    ]
    if taken:
        _log.info("Took %s", ", ".join(taken))
    names = [quoted(t) if t else f"number {at + 1} (no title)" for at, t in _ignored(table).items()]
    if names:
        _log.info("Ignored columns: %s", ", ".join(names))
    if times and times.origin:
        _log.info("Time 0 is %s", times.origin)
