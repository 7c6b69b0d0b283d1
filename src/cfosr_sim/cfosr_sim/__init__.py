"""Simulates a sorting line. The names here are the public API."""

from cfosr_records.flows import CoalLump, Flow, FlowObject
from cfosr_records.reports.result_files import write_result
from cfosr_records.results.metrics import Metrics
from cfosr_records.results.result import Fate, Pick, Result
from cfosr_records.tables.flow_file import read_flow, write_flow
from cfosr_sim.generate import FlowSpec, generate_flow
from cfosr_sim.load import load_flow
from cfosr_sim.simulation.disturb import Disturbances
from cfosr_sim.simulation.disturb.disturbance_file import read_disturbances
from cfosr_sim.simulation.run import evaluate

__all__ = [
    "CoalLump",
    "Disturbances",
    "Fate",
    "Flow",
    "FlowObject",
    "FlowSpec",
    "Metrics",
    "Pick",
    "Result",
    "evaluate",
    "generate_flow",
    "load_flow",
    "read_disturbances",
    "read_flow",
    "write_flow",
    "write_result",
]
