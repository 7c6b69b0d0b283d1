"""Simulated runs as the messages that a recorder would get. Importing this needs ROS."""

import functools
from typing import NamedTuple

import pytest

from cfosr_allocator import Allocator, make_policy
from cfosr_records.bags.storage import Offer
from cfosr_records.bags.writer import BagWriter
from cfosr_sim.simulation.disturb import ArmFaults, Disturbances
from cfosr_sim.simulation.disturb.spec import Outage
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine
from report_cases import ODD_NAME, STOPPING_BELT, flow_of, line_of

serialization = pytest.importorskip("rclpy.serialization")
msg = pytest.importorskip("cfosr_interfaces.msg")

from cfosr_allocator.ros import convert  # noqa: E402

LINE = line_of(names=[ODD_NAME])
OUTAGES = (Outage(ODD_NAME, 10.0, 13.0), Outage("arm_1", 30.0, 34.0, silent=True))
TYPES = {
    "belt": "cfosr_interfaces/msg/BeltState",
    "objects": "cfosr_interfaces/msg/ForeignObjectArray",
    "robot_states": "cfosr_interfaces/msg/RobotStateArray",
    "alerts": "cfosr_interfaces/msg/SundryAlert",
    "belt_request": "cfosr_interfaces/msg/BeltRequest",
    "acknowledged": "std_msgs/msg/Header",
}


class Heard(NamedTuple):
    time: float
    topic: str
    payload: bytes


def heard(time, topic, message):
    return Heard(time, topic, serialization.serialize_message(message))


def objects_message(time, objects=(), retracted=(), coal=()):
    entries = [convert.object_to_msg(item) for item in objects]
    array = msg.ForeignObjectArray(
        header=convert.header(time),
        objects=entries,
        retracted=retracted,
        coal=[convert.coal_to_msg(lump) for lump in coal],
    )
    return heard(time, "objects", array)


@functools.cache
def troubled_recording():
    """Return the result and the messages of a run with a stop, slipping grips and two outages."""
    faults = Disturbances(arms=ArmFaults(failed_grips=0.2, outages=OUTAGES))
    return recording_of(SimulatedLine(LINE, flow_of(belt=STOPPING_BELT), 0, faults))


def recording_of(sim):
    """Run a simulated line, and return its result and its messages."""
    allocator, messages = Allocator(sim.line, make_policy("spt", sim.line, 0)), []
    for readings, orders in steps(sim, allocator, skip_quiet=False):
        now = sim.now
        messages.append(heard(now, "belt", convert.belt_to_msg(readings.belt)))
        messages.append(objects_message(now, readings.objects, coal=readings.coal))
        messages.append(heard(now, "robot_states", convert.arms_to_msg(readings.arms, now)))
        messages += [heard(now, "alerts", convert.alert_to_msg(a)) for a in orders.alerts]
    return sim.result("spt"), tuple(messages)


def write_bag(path, messages, line=LINE, namespace="/belt_1/"):
    writer = BagWriter(path, {namespace + name: Offer(kind) for name, kind in TYPES.items()}, line)
    for time, topic, payload in messages:
        writer.write(namespace + topic, time, payload)
    writer.close()
    return path
