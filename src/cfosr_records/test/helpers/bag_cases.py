"""A short recorded run, and ways to store and read it."""

import math
from pathlib import Path

import numpy as np
from mcap.writer import Writer as McapWriter

from cfosr_allocator import read_line
from cfosr_sim import FlowSpec, generate_flow
from cfosr_sim.load import load_flow
from synthetic_bag import (
    STORE,
    Entry,
    header,
    make,
    tracked_run,
)

LINE = read_line(Path(__file__).parents[4] / "benchmarks" / "cases" / "two_arms.yaml")
FLOW = generate_flow(FlowSpec(duration=20, sundry_content=0.05), seed=4)
OBJECTS = FLOW.placed_on(LINE)
RUN = list(tracked_run(LINE, FLOW))


def read(path, topic="", line=LINE):
    return load_flow(path, line, topic=topic)


def notes(flow):
    return " | ".join(flow.warnings)


def assert_whole(flow):
    assert (flow.placed_on(LINE), flow.warnings) == (OBJECTS, ())


def storage_of(bag):
    return next(path for path in bag.iterdir() if path.name != "metadata.yaml")


def write_mcap(path, entries, **options):
    """Write a bare file with the other MCAP library, in chunks as small as a test needs."""
    with path.open("wb") as file:
        writer, channels = McapWriter(file, **{"chunk_size": 20_000} | options), {}
        writer.start("ros2")
        for topic, time, message in entries:
            kind, log_time = message.__msgtype__, round(time * 1e9)
            if topic not in channels:
                text = STORE.generate_msgdef(kind, ros_version=2)[0].encode()
                schema = writer.register_schema(kind, "ros2msg", text)
                channels[topic] = writer.register_channel(topic, "cdr", schema)
            payload = bytes(STORE.serialize_cdr(message, kind))
            writer.add_message(channels[topic], log_time, payload, log_time)
        writer.finish()
    return path


def split_bag(folder, parts=12):
    folder.mkdir()
    size = math.ceil(len(RUN) / parts)
    for part in range(parts):
        write_mcap(folder / f"bag_{part}.mcap", RUN[part * size : (part + 1) * size])
    names = ", ".join(f"bag_{part}.mcap" for part in range(parts))
    (folder / "metadata.yaml").write_text(
        f"rosbag2_bagfile_information:\n  relative_file_paths: [{names}]\n"
        "  topics_with_message_count:\n"
        f"  - {{topic_metadata: {{name: /belt}}, message_count: {len(RUN) // 3}}}\n"
    )
    return folder


def image_entry(time):
    pixels = np.zeros(200_000, dtype=np.uint8)
    fields = {"height": 400, "width": 500, "encoding": "mono8", "is_bigendian": 0, "step": 500}
    image = make("sensor_msgs/msg/Image", header=header(time), data=pixels, **fields)
    return Entry("/camera/image", time, image)
