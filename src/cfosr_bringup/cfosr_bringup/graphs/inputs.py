"""Where a line's objects and belt come from: the launch option `inputs`."""

import argparse
import re
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from cfosr_allocator import InputError
from cfosr_allocator.support.errors import suggest
from cfosr_bringup.graphs.params_file import copy_for_nodes_in, parameters_in
from cfosr_bringup.options import Option

FLOW, SENSORS, OBJECTS = SOURCES = ("flow", "sensors", "objects")

FEEDER_ENCODER: dict[str, Any] = {"source": "encoder", "joint": "belt", "scale": 1.0, "wrap": 0.0}
"""The belt node's parameters for the feeder's encoder, whatever the line's real one is like."""

_MOCK = "mock"
_READ = {SENSORS: ("detections", "encoder", "belt_speed"), OBJECTS: ("objects", "belt")}
_TOPIC_PARAMETERS = (("tracker", "topic"), ("tracker", "camera_info"), ("belt", "topic"))
_RELATIVE_TOPIC = re.compile(r"[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


def _source(text: str) -> str:
    if text and text.lower() not in SOURCES:
        raise InputError(f"unknown source '{text}'; {suggest(text, SOURCES)}")
    return text.lower()


INPUTS = Option(
    "inputs",
    "",
    f"{SENSORS} (detections and an encoder), {OBJECTS} (tracked objects and belt states) or {FLOW}"
    f" (a synthetic camera and belt); left out, {FLOW} for mock_hardware and otherwise {SENSORS}",
    _source,
)


def source_of(args: argparse.Namespace) -> str:
    """Return the source that the options choose, or raise InputError."""
    source = args.inputs or (FLOW if args.mock_hardware else SENSORS)
    if not args.mock_hardware and (args.flow or source == FLOW):
        raise InputError(
            f"{'flow' if args.flow else 'inputs'}: only mock_hardware:=true plays a flow"
        )
    if args.flow and source != FLOW:
        raise InputError(f"flow: nothing plays it with inputs:={source}; leave out one of the two")
    return source


class Place(NamedTuple):
    """Where a line's nodes run.

    Attributes:
        namespace: That of every node.
        params_file: The nodes' parameters, under their names in that namespace.
        remappings: The topics that they read from outside it.
    """

    namespace: str
    params_file: str
    remappings: tuple[tuple[str, str], ...] = ()


def place_of(args: argparse.Namespace) -> Place:
    """Put a mock line whose inputs come from outside into `mock`, below the belt's namespace.

    Their source may be a real line or its rosbag, with nodes, topics and services of the same
    names. The two must share nothing but those inputs.
    """
    if not _is_apart(args):
        return Place(args.namespace, args.params_file)
    belt = PurePosixPath(args.namespace)
    remappings = tuple((topic, str(belt / topic)) for topic in _topics_read(args))
    params_file = args.params_file and copy_for_nodes_in(args.params_file, _MOCK)
    return Place(str(belt / _MOCK), params_file, remappings)


def mock_name(args: argparse.Namespace, name: str) -> str:
    """Return what a mock line's nodes call `mock/NAME` of the belt's namespace."""
    return name if _is_apart(args) else f"{_MOCK}/{name}"


def _is_apart(args: argparse.Namespace) -> bool:
    return bool(args.mock_hardware) and source_of(args) != FLOW


def _topics_read(args: argparse.Namespace) -> list[str]:
    """Return the relative names of the line's inputs, with those that its parameters give."""
    source = source_of(args)
    topics = set(_READ[source])
    if source == SENSORS and args.params_file:
        for node, parameter in _TOPIC_PARAMETERS:
            listed = parameters_in(args.params_file, args.namespace, node).get(parameter, "")
            topics.update(name.strip() for name in str(listed).split(","))
    return sorted(filter(_RELATIVE_TOPIC.fullmatch, topics))
