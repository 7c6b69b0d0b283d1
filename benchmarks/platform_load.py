"""Runs the default mock platform in real time, and measures its processor load and its picks.

Run: scripts/run python benchmarks/platform_load.py [--line NAME] [--runs N] [--busy-cores N]

The nodes are those of `platform.launch.py mock_hardware:=true`, in a private ROS domain. A run
takes two and a half minutes. Load is processor time over wall time, from when the last driver is
ready; it is read from /proc, so this needs Linux. Picks are counted in the nodes' log, so that no
listener adds to the load. Only a quiet machine gives the picks a meaning.
"""

import argparse
import contextlib
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from cfosr_allocator import read_line
from cfosr_bringup.environment import isolate
from cfosr_bringup.graphs.platform import PLATFORM_OPTIONS, platform
from cfosr_bringup.graphs.simulation import NodeSpec
from cfosr_bringup.graphs.supervisor import start_node
from cfosr_bringup.shipped import DEFAULT_LINE
from cfosr_sim import Flow, evaluate, load_flow, write_flow

START_UP = 300.0  # [s] The longest wait for the drivers
RUN_OUT = 5.0  # [s] After the flow, for the feeder's lead-in and the last pick


def arguments(**given: str) -> argparse.Namespace:
    """Return the launch file's arguments for mock hardware."""
    given["mock_hardware"] = "true"
    values = {o.name: o.value(given.get(o.name, o.default)) for o in PLATFORM_OPTIONS}
    return argparse.Namespace(**values)


@contextlib.contextmanager
def running(nodes: list[NodeSpec], log: Path, busy_cores: int) -> Iterator[dict[int, NodeSpec]]:
    """Run nodes that write to a log, beside processes that only spin. Yield them by process id."""
    environment = dict(os.environ)
    isolate(environment)
    with log.open("wb") as file:
        children = [start_node(node, log.parent, environment, file) for node in nodes]
    spin = [sys.executable, "-c", "while True: pass"]
    others = [subprocess.Popen(spin) for _ in range(busy_cores)]
    try:
        yield {child.pid: node for child, node in zip(children, nodes, strict=True)}
    finally:
        for child in children + others:
            child.terminate()
        for child in children + others:
            child.wait()


def processor_seconds(nodes: dict[int, NodeSpec]) -> Counter[str]:
    """Return the processor time so far of each kind of node, with all its threads."""
    seconds: Counter[str] = Counter()
    for pid, node in nodes.items():
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        seconds[node.executable] += (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return seconds


def measure(folder: Path, name: str, objects: int | None, busy_cores: int) -> None:
    """Print one run."""
    line = read_line(arguments(line=name).line)
    whole = load_flow("", line)
    kept = whole.objects[:objects]
    flow = Flow(kept, coal=tuple(lump for lump in whole.coal if lump.time < kept[-1].time + 1))
    write_flow(flow, folder / "flow.csv")
    expected = evaluate(line, flow)
    seconds = expected.end - flow.objects[0].time - line.belt.detect_at / line.belt.speed + RUN_OUT
    specs = [node.spec for node in platform(arguments(line=name, flow=str(folder / "flow.csv")))]
    log = folder / "log.txt"
    with running(specs, log, busy_cores) as nodes:
        deadline = time.monotonic() + START_UP
        while log.read_text().count("] ready") < len(line.arms):
            if time.monotonic() > deadline:
                sys.exit(f"the drivers did not get ready:\n{log.read_text()}")
            time.sleep(0.2)
        began, before, start_up = time.monotonic(), processor_seconds(nodes), log.read_text()
        time.sleep(seconds)
        used, seconds = processor_seconds(nodes) - before, time.monotonic() - began
        text = log.read_text()[len(start_up) :]

    for kind, count in Counter(node.executable for node in specs).items():
        print(f"  {count} x {kind:12} {used[kind] / seconds:6.1%}")
    picked, wanted = len(re.findall(r"_driver\] picked ", text)), expected.metrics.picked
    print(f"  all {sum(used.values()) / seconds:19.1%} of one core, over {seconds:.0f} s")
    print(f"  picked {picked}, which is {picked / wanted:.1%} of the {wanted} of evaluate")
    print(f"  an arm was called silent in {text.count('is out (silent)')} lines of the log")
    for trouble in re.findall(r".*(?:overrun|silent|missed|declined|failed|no work).*", text):
        print(f"    {trouble}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--line", default=DEFAULT_LINE)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--objects", type=int, help="play only the first of the flow's objects")
    parser.add_argument("--busy-cores", type=int, default=0, help="keep this many cores busy")
    args = parser.parse_args()
    for run in range(args.runs):
        print(f"run {run + 1}, at a load average of {os.getloadavg()[0]:.1f}", flush=True)
        with tempfile.TemporaryDirectory() as temporary:
            measure(Path(temporary), args.line, args.objects, args.busy_cores)
