"""The PLC link of a real line, and the mock PLC: their launch option and their nodes."""

import argparse
import socket
from typing import Any

from cfosr_allocator import InputError, Line
from cfosr_bringup.graphs import inputs
from cfosr_bringup.graphs.params_file import parameters_in
from cfosr_bringup.options import Option
from cfosr_plant.plc.address import LOOPBACK, Address

MOCK, NONE = "mock", "none"


def _plc(text: str) -> str:
    return text.lower() if text.lower() in ("", MOCK, NONE) else str(Address.parse(text))


PLC = Option(
    "plc",
    "",
    f"the PLC to link to by Modbus TCP: HOST, HOST:PORT, {MOCK} or {NONE}; left out, {MOCK} for"
    f" inputs:=flow on a line with belt_control, and otherwise {NONE}",
    _plc,
)


def plc_parameters(args: argparse.Namespace, line: Line) -> dict[str, dict[str, Any]]:
    """Return the parameters that the link calls for, by node, or raise InputError.

    `plc_link` and `mock_plc` are to be started if they are named.
    """
    is_fed = inputs.source_of(args) == inputs.FLOW
    choice = args.plc or (MOCK if is_fed and line.belt_control else NONE)
    if choice == NONE:
        return {}
    if choice == MOCK and not args.mock_hardware:
        raise InputError(f"plc: {MOCK} needs mock_hardware:=true, as it permits arms to move")
    address = Address(LOOPBACK, free_port()) if choice == MOCK else Address.parse(choice)
    if args.mock_hardware and not address.is_loopback:
        raise InputError(
            f"plc: mock arms must not tell the PLC at {address} that its belt may run;"
            f" give plc:={MOCK}, or an address on this machine"
        )
    link = {"line": args.line, "mock_address" if args.mock_hardware else "address": str(address)}
    nodes: dict[str, dict[str, Any]] = {"allocator": {"require_permit": True}, "plc_link": link}
    if choice == MOCK:
        drive = inputs.mock_name(args, "belt_drive")
        nodes["feeder"] = {"drive_topic": drive}
        nodes["mock_plc"] = {"port": address.port, "drive_topic": drive, **_layout(args)}
    return nodes


def _layout(args: argparse.Namespace) -> dict[str, Any]:
    """Return where the link will look for its registers, so that the mock PLC has them there."""
    given = parameters_in(args.params_file, args.namespace, "plc_link") if args.params_file else {}
    wanted = {"base_address": int, "word_order": str}
    return {name: given[name] for name, kind in wanted.items() if type(given.get(name)) is kind}


def free_port() -> int:
    """Return a TCP port on loopback that nothing uses."""
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])
