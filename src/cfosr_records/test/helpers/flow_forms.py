"""A small clean flow, and ways to save it differently."""

import csv
import io
from dataclasses import replace
from decimal import Decimal

import openpyxl

from cfosr_allocator import Arm, ArmType, Belt, Kind, Line
from cfosr_sim import FlowObject

ARM = Arm("g", ArmType.GANGUE, (0.0, 2.5), (0.0, 0.0), 2, 6, 7, 60, 0.1, 0.1, 0.1)
SUNDRY_ARM = replace(ARM, name="s", type=ArmType.SUNDRY, zone=(3, 5.5), home=(3, 0), payload=2)
LINE = Line(Belt(0.5, 0.8, -4.0), (ARM, SUNDRY_ARM), command_latency=0.1)

CLEAN = """\
id,time_s,y_m,kind,mass_kg,area_m2,length_m,yaw_rad
1,10.981,0.546,gangue,19.89,,,0.63
2,11.379,0.204,bag,,0.0201,,-0.76
3,12.5,0.009,wire,,,0.283,1.234
4,75.007,0.7,wood,,,0.143,0
"""
OBJECTS = (
    FlowObject("1", Kind.GANGUE, 10.981, 0.546, 0.63, mass=19.89),
    FlowObject("2", Kind.BAG, 11.379, 0.204, -0.76, area=0.0201),
    FlowObject("3", Kind.WIRE, 12.5, 0.009, 1.234, length=0.283),
    FlowObject("4", Kind.WOOD, 75.007, 0.7, 0.0, length=0.143),
)
HEADER, *ROWS = CLEAN.splitlines()


def table(text=CLEAN):
    return list(csv.reader(io.StringIO(text)))


def text_of(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
    return text.getvalue()


def lines(*parts):
    return "".join(f"{part}\n" for part in parts)


def with_column(old, new, convert=str, text=CLEAN):
    """Rename a column, and convert the cells that it fills."""
    header, *rows = table(text)
    at = header.index(old)
    header[at] = new
    for row in rows:
        row[at] = row[at] and convert(row[at])
    return text_of([header, *rows])


def times(factor):
    return lambda cell: f"{(Decimal(cell) * Decimal(factor)).normalize():f}"


def typed(text=CLEAN):
    """Return the rows with numbers as numbers, as a workbook holds them."""

    def value(cell):
        try:
            return float(cell) if "." in cell else int(cell)
        except ValueError:
            return cell or None

    return [[value(cell) for cell in row] for row in table(text)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def saved(folder, content, name="flow.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
