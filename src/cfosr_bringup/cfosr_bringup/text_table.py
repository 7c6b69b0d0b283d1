"""A report's table, for a terminal."""

from cfosr_sim.reports import Badge, Table


def text_table(table: Table) -> str:
    """Return the table in aligned columns, with numbers to the right."""
    rows = [
        [cell.text if isinstance(cell, Badge) else str(cell) for cell in row]
        for row in (table.header, *table.rows)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = [">" if numeric else "<" for numeric in table.numeric]
    template = "".join(f"  {{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return "\n".join(template.format(*row).rstrip() for row in rows)
