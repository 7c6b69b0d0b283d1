"""The nodes of a real line, which platform.launch.py starts."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

from cfosr_allocator import InputError, Line, make_policy, read_line
from cfosr_arms.back_ends.naming import ros_name
from cfosr_arms.driver.driver import arm_to_drive, check_apart
from cfosr_bringup import options
from cfosr_bringup.graphs import inputs
from cfosr_bringup.graphs.monitoring import WATCH, monitor_parameters
from cfosr_bringup.graphs.params_file import check_params_file
from cfosr_bringup.graphs.plc import PLC, plc_parameters
from cfosr_bringup.graphs.recording import RECORDING_OPTIONS, recorder_parameters
from cfosr_bringup.graphs.simulation import NodeSpec
from cfosr_bringup.options import Option
from cfosr_sim.load import load_flow


def _switch(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise InputError(f"must be true or false, not '{text}'")
    return text.lower() == "true"


def _file(text: str) -> str:
    path = Path(text).expanduser()
    if text and not path.is_file():
        raise InputError(f"{text}: no such file")
    return text and str(path)


PLATFORM_OPTIONS = (
    options.NAMESPACE,
    options.LINE,
    options.POLICY,
    Option("params_file", "", "a ROS parameter file for the nodes of the line", _file),
    Option("use_sim_time", "false", "follow /clock", _switch),
    Option("autostart", "true", "activate the allocator without a lifecycle manager", _switch),
    Option("mock_hardware", "false", "run on mock arms", _switch),
    inputs.INPUTS,
    options.FLOW._replace(description=f"for inputs:=flow: {options.FLOW.description}"),
    PLC,
    WATCH,
    *RECORDING_OPTIONS,
)

_SERVICES = ("monitor", "recorder", "plc_link", "mock_plc")
_ARM_ENDS = ("driver", "mock_gantry")
_SENSOR_ENDS = ("tracker", "belt")


class Process(NamedTuple):
    """A node of the line. Its parameters go before ``defaults_file``, and ``params_file`` first."""

    spec: NodeSpec
    params_file: str
    respawn: bool
    defaults_file: str = ""


def platform(args: argparse.Namespace) -> list[Process]:
    """Return the nodes for the values of PLATFORM_OPTIONS, or raise InputError."""
    source = inputs.source_of(args)
    is_fed = source == inputs.FLOW
    line = _checked_line(args)
    options.settle_line(args, load_flow(args.flow, line, 0) if is_fed else None)
    line = read_line(args.line)
    place = inputs.place_of(args)
    for_plc = plc_parameters(args, line)
    mocked = (_ARM_ENDS if args.mock_hardware else ()) + (_SENSOR_ENDS if is_fed else ())
    clock = {"use_sim_time": True} if args.use_sim_time else {}  # A parent may set it for all

    def process(
        package: str, executable: str, alias: str = "", *, respawn: bool = True, **given: object
    ) -> Process:
        parameters = given | for_plc.get(executable, {}) | clock
        spec = NodeSpec(package, executable, place.namespace, parameters, alias, place.remappings)
        # The file says how the real hardware is connected, which the mocks are not.
        return Process(spec, "" if executable in mocked else place.params_file, respawn)

    allocation = {"line": args.line, "policy": args.policy, "autostart": args.autostart}
    nodes = [process("cfosr_allocator", "allocator", **allocation)]
    if source != inputs.OBJECTS:
        encoder = inputs.FEEDER_ENCODER if is_fed else {}
        nodes.append(process("cfosr_allocator", "tracker", line=args.line))
        nodes.append(process("cfosr_allocator", "belt", line=args.line, **encoder))
    for arm in line.arms:
        name = ros_name(line, arm)
        # A mock has a namespace of its own, so that it never moves a real arm that is switched on.
        hardware = inputs.mock_name(args, name) if args.mock_hardware else name
        given: dict[str, Any] = {"line": args.line, "arm": arm.name, "hardware": hardware}
        unreal = {"auto_home": True, "mock_hardware": True} if args.mock_hardware else {}
        nodes.append(process("cfosr_arms", "driver", f"{name}_driver", **given, **unreal))
        if args.mock_hardware:
            nodes.append(process("cfosr_arms", "mock_gantry", f"{name}_mock_gantry", **given))
    if is_fed:
        nodes.append(process("cfosr_sim", "feeder", respawn=False, line=args.line, flow=args.flow))
    nodes.append(process("cfosr_plant", "monitor", shifts=args.shifts, **monitor_parameters(args)))
    nodes += [process("cfosr_plant", name) for name in ("plc_link", "mock_plc") if name in for_plc]
    if recording := recorder_parameters(args):
        # A second start cannot go on with a single rosbag, but it can add one to a folder.
        nodes.append(process("cfosr_plant", "recorder", respawn="folder" in recording, **recording))
    if args.params_file:
        check_params_file(args.params_file, {*(node.spec.name for node in nodes), *_SERVICES})
    return nodes


def _checked_line(args: argparse.Namespace) -> Line:
    """Find bad input here, once, rather than in each node."""
    line = read_line(args.line)
    try:
        arm_to_drive(line, line.arms[0].name)
        if not args.mock_hardware:
            check_apart(line)
    except InputError as error:
        raise InputError(f"{args.line}: {error}") from None
    make_policy(args.policy, line)
    return line
