"""Simulates a sorting line. The names here are the public API."""

from cfosr_sim.disturb import Disturbances
from cfosr_sim.files.disturbance_file import read_disturbances
from cfosr_sim.files.flow_file import read_flow, write_flow
from cfosr_sim.files.result_files import write_result
from cfosr_sim.flow import Flow, FlowObject
from cfosr_sim.generate import FlowSpec, generate_flow
from cfosr_sim.metrics import Metrics
from cfosr_sim.result import Fate, Pick, Result
from cfosr_sim.run import evaluate
from cfosr_sim.scenario import load_flow

__all__ = [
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
