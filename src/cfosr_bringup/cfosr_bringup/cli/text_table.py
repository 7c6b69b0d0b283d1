"""A report's table, for a terminal."""

from rich.cells import cell_len

from cfosr_records.reports import Badge, Table


def text_table(table: Table) -> str:
    """Return the table in aligned columns, with numbers to the right."""
    rows = [
        [cell.text if isinstance(cell, Badge) else str(cell) for cell in row]
        for row in (table.header, *table.rows)
    ]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = (map(_padded, row, widths, table.numeric) for row in rows)
    return "\n".join(("  " + "  ".join(cells)).rstrip() for cells in lines)


def _padded(text: str, width: int, to_the_right: bool) -> str:
    gap = " " * (width - cell_len(text))  # A Chinese character is two cells wide
    return gap + text if to_the_right else text + gap
