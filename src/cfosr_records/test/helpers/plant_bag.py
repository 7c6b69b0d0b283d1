"""What a plant without CFoSR records: a detector's boxes, and a raw encoder."""

from dataclasses import replace

import numpy as np

from cfosr_allocator import Belt
from small_line import GANGUE_ARM, line_of
from synthetic_bag import CODES, Entry, make, stamp

LINE = replace(line_of(GANGUE_ARM), belt=Belt(0.6, 1.0, -4.0))
VIEW = (-4.0, -3.1)
STONES = [(10.8 + 0.37 * n, 0.15 + 0.7 * (n * 0.37 % 1)) for n in range(16)]  # Travel and y


def header(time, frame="belt"):
    return make("std_msgs/msg/Header", stamp=stamp(time), frame_id=frame)


def travel(time, speed=0.6):
    """Return the travel of a belt that brakes at 14 s, stands, and runs on from 18 s."""
    fine = np.linspace(14, 18, 81)
    lost = np.cumsum(np.interp(fine, (14, 15, 17, 18), (0, 1, 1, 0))) * 0.05
    return 6 + speed * (time - 10 - float(np.interp(time, fine, lost)))


def encoder(position=lambda metres: metres, topic="/encoder", joints=("belt",), speed=0.6):
    """Return 16 s of readings. The belt's joint is the last."""
    return [
        Entry(
            topic,
            time,
            make(
                "sensor_msgs/msg/JointState",
                header=header(time, ""),
                name=list(joints),
                position=np.array(
                    [0.5] * (len(joints) - 1) + [position(travel(time, speed))], float
                ),
            ),
        )
        for time in (np.arange(500, 1400) / 50).tolist()
    ]


def boxes(move=lambda x, y: (x, y), topic="/boxes", frame="belt", rate=15, speed=0.6, dirt=False):
    """Return noisy frames whose boxes are cut at the ends of the view. ``move`` misplaces them."""
    draw, entries = np.random.default_rng(1), []
    for time in (np.arange(10.5 * rate, 27.5 * rate) / rate).tolist():
        found = []
        places = [(travel(time, speed) - at, y) for at, y in STONES] + [(-3.5, 0.05)] * dirt
        for x, y in places:
            low, high = max(x - 0.1, VIEW[0]), min(x + 0.1, VIEW[1])
            if high - low > 0.05:
                x, y = move(*(draw.normal(0, 0.002, 2) + ((low + high) / 2, y)))  # noqa: PLW2901, RUF005
                size = {"box_length": high - low, "box_width": 0.12, "mass": 30 * (high - low)}
                found.append(make("Detection", kind=CODES["gangue"], x=x, y=y, **size))
        message = make("DetectionArray", header=header(time, frame), detections=found)
        entries.append(Entry(topic, time + 0.08, message))
    return entries


def in_order(*topics):
    return sorted((entry for topic in topics for entry in topic), key=lambda entry: entry.time)
