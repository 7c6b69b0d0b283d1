"""Turns what a user names on a command line or in a parameter into a flow."""

from dataclasses import replace
from pathlib import Path

from cfosr_allocator import InputError, Line
from cfosr_allocator.model.table import FIELD_UNITS
from cfosr_allocator.support.settings import SettingError
from cfosr_records.bags.paths import is_bag
from cfosr_records.flows import Flow
from cfosr_records.tables.flow_file import parse_flow
from cfosr_sim.generate import FlowSpec, generate_flow, spec_for_line

TOPIC_HELP = "a bag's topic of objects or detections, and after a comma its belt's, if in doubt"
COLUMNS_HELP = "what a flow file's columns hold, as in 'time=Local Time,y=Position:cm,mass=:g'"

# The paper's heaviest coal flow, at which the choice of policy matters
_BUSY_FLOW = FlowSpec(duration=120.0, max_flow=110.0)


def load_flow(
    source: str | Path, line: Line, seed: int = 0, topic: str = "", columns: str = ""
) -> Flow:
    """Read a flow file or a rosbag. It is for the caller to show the flow's ``warnings``.

    Args:
        source: Its path. If this is empty, two synthetic minutes are generated for the line. They
            have sizes and coal if the line is solid.
        line: The line whose belt the objects must fit, and whose camera places boxes.
        seed: The seed of the synthetic flow.
        topic: For a rosbag, the topics to read, as for ``--topic``.
        columns: For a table, what its columns hold, as for ``--columns``.

    Raises:
        InputError: If the source cannot be read, or does not fit the line.

    """
    if columns and (not source or is_bag(Path(source))):
        raise InputError(f"columns: only a table has them, and {source or 'this flow'} is not one")
    if source and is_bag(Path(source)):
        from cfosr_records.bags.reader import read_bag  # Its libraries are slow to load

        return read_bag(Path(source), line, topic.replace(",", " ").split())
    if topic:
        raise InputError(f"topic: only a bag has topics, and {source or 'this flow'} is not one")
    if source:
        return parse_flow(source, _with_columns(line, columns))
    return generate_flow(spec_for_line(line, _BUSY_FLOW, [seed], may_thin=True), seed)


def _with_columns(line: Line, text: str) -> Line:
    """Take entries such as ``y=Position:cm``. An empty title, with no unit, leaves a field out."""
    titles, units = dict(line.table.columns), dict(line.table.units)
    for entry in filter(str.strip, text.split(",")):
        field, is_paired, title = (part.strip() for part in entry.partition("="))
        if not is_paired:
            raise InputError(f"columns: '{entry}' must be FIELD=TITLE or FIELD=TITLE:UNIT")
        name, has_colon, unit = (part.strip() for part in title.rpartition(":"))
        has_unit = has_colon and (not name or unit in FIELD_UNITS.get(field, ()))
        if has_unit:
            units[field] = unit
        if name or not has_unit:
            titles[field] = name if has_unit else title
    try:
        return replace(line, table=replace(line.table, columns=titles, units=units))
    except SettingError as error:
        raise InputError(f"columns: {error.cause}") from None
