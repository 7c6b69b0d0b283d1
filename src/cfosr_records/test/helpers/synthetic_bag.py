"""Makes bags of simulated runs without ROS, in each of the forms that recorders produce."""

import functools
import math
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import get_types_from_msg

from cfosr_allocator import Allocator, Kind, make_policy
from cfosr_allocator.model.objects import FEATURE
from cfosr_records.bags.types import our_types
from cfosr_sim.simulation.disturb.camera import NoisyCamera
from cfosr_sim.simulation.disturb.disturbance_file import read_disturbances
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine

STORE = our_types()
CODES = {kind: code for code, kind in enumerate(Kind, start=1)}
COAL = 255


class Entry(NamedTuple):
    topic: str
    time: float
    message: object


def make(name, /, **fields):
    """Make a message. As in ROS, a field that is left out is zero or empty."""
    name = name if "/" in name else f"cfosr_interfaces/msg/{name}"
    blanks = {key: blank(kind) for key, kind in STORE.fielddefs[name][1] if key not in fields}
    return STORE.types[name](**blanks, **fields)


def blank(kind):
    node, detail = kind
    if node is Nodetype.NAME:
        return make(detail)
    if node is Nodetype.BASE:
        return "" if detail[0] == "string" else 0
    (inner, base), length = detail
    items = [blank(detail[0]) for _ in range(length if node is Nodetype.ARRAY else 0)]
    return np.array(items, base[0]) if inner is Nodetype.BASE and base[0] != "string" else items


def stamp(time):
    sec, microseconds = divmod(round(time * 1e6), 10**6)
    return make("builtin_interfaces/msg/Time", sec=sec, nanosec=microseconds * 1000)


def header(time):
    return make("std_msgs/msg/Header", stamp=stamp(time), frame_id="belt")


def belt_entry(time, travel, speed):
    return Entry("/belt", time, make("BeltState", header=header(time), travel=travel, speed=speed))


def vars_of(record):
    return {name: getattr(record, name) for name in record.__slots__}


def objects_entry(time, objects, coal=(), retracted=()):
    message = make(
        "ForeignObjectArray",
        header=header(time),
        objects=[make("ForeignObject", **vars_of(o) | {"kind": CODES[o.kind]}) for o in objects],
        coal=[make("Body", **vars_of(lump)) for lump in coal],
        retracted=list(retracted),
    )
    return Entry("/objects", time, message)


def robots_entry(time, arms):
    fields = {"status": 1, "queue": [], "reports": []}
    robots = [
        make("RobotState", name=a.name, free_at=stamp(a.free_at), removed=list(a.removed), **fields)
        for a in arms
    ]
    return Entry("/robot_states", time, make("RobotStateArray", header=header(time), robots=robots))


def tracked_run(line, flow, policy="fifo", disturb="none"):
    """Yield what a plant's belt, tracker and arms would publish."""
    sim, in_sight = SimulatedLine(line, flow, 0, read_disturbances(disturb)), []
    allocator = Allocator(line, make_policy(policy, line))
    for tick, (readings, _) in enumerate(steps(sim, allocator, skip_quiet=False)):
        belt, news = readings.belt, readings.objects
        in_sight = [o for o in in_sight if belt.travel - o.travel <= line.end] + list(news)
        yield belt_entry(belt.time, belt.travel, belt.speed)
        yield objects_entry(belt.time, news if tick % 20 else in_sight, readings.coal)
        yield robots_entry(belt.time, readings.arms)


def camera_run(line, flow, frame_to_message):
    """Yield what a belt and a noisy camera would publish."""
    sim = SimulatedLine(line, flow)
    camera = NoisyCamera(line, sim.belt, sim.truth, read_disturbances("camera").camera, 0)
    end = max(item.time for item in flow.objects)
    for tick in range(max(math.floor(camera.start * 20) - 1, 1), math.ceil(end * 20)):
        belt = sim.belt.at(tick / 20)
        yield belt_entry(belt.time, belt.travel, belt.speed)
        for frame in camera.deliver(belt.time):
            yield Entry("/camera/detections", belt.time, frame_to_message(frame))


def own_frame(frame):
    detections = [
        make(
            "Detection",
            kind=CODES[seen.kind] if seen.kind else COAL,
            x=seen.x,
            y=seen.y,
            yaw=seen.yaw,
            box_length=seen.length,
            box_width=seen.width,
            box_height=seen.height,
            score=seen.score,
            **({FEATURE[seen.kind]: seen.size} if seen.kind else {}),
        )
        for seen in frame.sightings
    ]
    return make("DetectionArray", header=header(frame.time), detections=detections)


@functools.cache
def load_installed(package):
    """Add an installed package's messages to the store, and say whether there is one."""
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    files = [f for prefix in prefixes for f in Path(prefix, "share", package, "msg").glob("*.msg")]
    for file in files:
        STORE.register(get_types_from_msg(file.read_text(), f"{package}/msg/{file.stem}"))
    return bool(files)


def write_bag(path, entries, storage="mcap", compression="none"):
    writer, connections = Writer(path, version=9, storage_plugin=StoragePlugin[storage.upper()]), {}
    writer.set_compression(CompressionMode[compression.upper()], CompressionFormat.ZSTD)
    with writer:
        for topic, time, message in entries:
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=STORE)
            writer.write(connections[topic], round(time * 1e9), STORE.serialize_cdr(message, kind))
    return path
