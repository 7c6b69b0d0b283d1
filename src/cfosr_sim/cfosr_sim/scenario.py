"""Turns what a user names on a command line or in a parameter into a flow."""

from cfosr_allocator import Line
from cfosr_sim.files.flow_file import read_flow
from cfosr_sim.flow import Flow


def load_flow(source: str, line: Line, seed: int) -> Flow:
    """Read a flow file or, given no source, generate two synthetic minutes for this line."""
    if source:
        return read_flow(source, line)
    from cfosr_sim.generate import FlowSpec, generate_flow

    return generate_flow(FlowSpec(duration=120.0, belt_width=line.belt.width), seed)
