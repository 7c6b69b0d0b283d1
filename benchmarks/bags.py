"""Measures how fast bags are read, and in how much memory, at two lengths.

Run: scripts/run python benchmarks/bags.py
"""

import tempfile
from pathlib import Path

from measure import isolated, timed

from cfosr_allocator import read_line
from cfosr_bringup.shipped import LINES
from cfosr_records.bags.reader import read_bag
from cfosr_sim import FlowSpec, generate_flow

MINUTES = (6, 60)
LINE = read_line(LINES["plant_points"])


def _read(path: Path) -> tuple[int, float]:
    """Return the count of objects and the best of three times, since the short bag's is noisy."""
    runs = [timed(lambda: len(read_bag(path, LINE).objects)) for _ in range(3)]
    return min(runs)


def main() -> None:
    """Print a row for each content, storage and length."""
    from synthetic_bag import camera_run, own_frame, tracked_run, write_bag

    contents = {
        "objects and arms": lambda flow: tracked_run(LINE, flow),
        "camera frames": lambda flow: camera_run(LINE, flow, own_frame),
    }
    print("content           storage  minutes  objects  /real time  /previous  peak MB")
    for content, entries in contents.items():
        for storage, compression in (("mcap", "storage"), ("sqlite3", "none")):
            before = None
            for minutes in MINUTES:
                flow = generate_flow(FlowSpec(minutes * 60, LINE.belt.width), seed=0)
                with tempfile.TemporaryDirectory() as folder:
                    bag = write_bag(Path(folder, "bag"), entries(flow), storage, compression)
                    (objects, seconds), peak = isolated(_read, bag)
                growth = f"{seconds / before:.1f}x" if before else ""
                figures = f"{objects:8,} {minutes * 60 / seconds:10.0f}x {growth:>10} {peak:8.0f}"
                print(f"{content:17} {storage:8} {minutes:7} {figures}", flush=True)
                before = seconds


if __name__ == "__main__":
    main()
