"""Flow files."""

import csv
import io
from pathlib import Path

from cfosr_allocator import InputError, Kind, Line
from cfosr_allocator.files.text import read_text, write_atomically
from cfosr_sim.flow import Flow, FlowObject

COLUMNS = ("id", "time_s", "y_m", "kind", "mass_kg", "area_m2", "length_m", "yaw_rad")


def read_flow(path: str | Path, line: Line | None = None) -> Flow:
    """Read a flow file, or raise InputError. Given a line, check that the objects fit its belt."""
    objects: list[FlowObject] = []
    rows = csv.DictReader(io.StringIO(read_text(Path(path), 2**28)))
    for row in rows:
        try:
            sizes = (
                float(row.get(key) or 0) for key in ("yaw_rad", "mass_kg", "area_m2", "length_m")
            )
            key = row.get("id") or str(len(objects) + 1)
            item = FlowObject(
                key, Kind(row["kind"]), float(row["time_s"]), float(row["y_m"]), *sizes
            )
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"{path}, line {rows.line_num}: {error}") from None
        if line and not 0 <= item.y <= line.belt.width:
            raise InputError(f"{path}, line {rows.line_num}: y = {item.y:g} is off the belt")
        objects.append(item)
    return Flow(tuple(objects))


def write_flow(flow: Flow, path: str | Path) -> None:
    """Write a flow file that reads back exactly."""
    with write_atomically(Path(path)) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        writer.writerows(
            (o.id, o.time, o.y, o.kind, o.mass or "", o.area or "", o.length or "", o.yaw)
            for o in flow.objects
        )
