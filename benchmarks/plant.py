"""Measures the mock platform with all of a plant's services: PLC link, live page and recorder.

Run: scripts/run python benchmarks/plant.py cpu      (each process's share of a core)
     scripts/run python benchmarks/plant.py kills    (how soon a killed process shows)
     scripts/run python benchmarks/plant.py memory   (eight hours on an accelerated clock)

Five viewers ask for the page's status as often as a browser does. Linux only.
"""

import argparse
import contextlib
import http.client
import json
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from measure import ROOT

from cfosr_allocator import Line, read_line, write_line
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_allocator.model.line import Timeouts
from cfosr_bringup.environment import isolate
from cfosr_bringup.graphs.plc import free_port
from cfosr_bringup.shipped import LINES
from cfosr_sim import FlowSpec, generate_flow, write_flow

sys.path.append(str(ROOT / "src" / "cfosr_bringup" / "test" / "helpers"))
from mock_platform import MockPlatform

VIEWERS = 5
VIEWING_PERIOD = 0.25  # [s] As in live.js
CPU_SECONDS = 60.0
KILLS = 5
TICK = 1.0  # [s] Of the accelerated clock
PLANT = replace(read_line(LINES["plant_points"]), belt_control=BeltControl())


class Viewers(threading.Thread):
    """Browsers that show the live page. ``status`` is what the last of them got."""

    def __init__(self, port: int) -> None:
        super().__init__(daemon=True)
        self.status: dict[str, Any] = {"picked": 0}
        self._port = port
        self.start()

    def run(self) -> None:
        """Keep asking."""
        links = [http.client.HTTPConnection("127.0.0.1", self._port) for _ in range(VIEWERS)]
        while True:
            for link in links:
                time.sleep(VIEWING_PERIOD / VIEWERS)
                try:
                    link.request("GET", "/status.json")
                    self.status = json.loads(link.getresponse().read())
                except OSError:  # It has not started yet
                    link.close()


@contextlib.contextmanager
def running(
    folder: Path, line: Line, parameters: dict[str, Any] | None = None, **arguments: object
) -> Iterator[tuple[MockPlatform, Viewers]]:
    """Start the platform and the viewers."""
    write_line(line, folder / "line.yaml")
    port = free_port()
    arguments |= {"line": folder / "line.yaml", "watch": port, "record_folder": folder / "shifts"}
    with MockPlatform(folder, parameters, **arguments) as run:
        yield run, Viewers(port)


def cpu(folder: Path, _: argparse.Namespace) -> None:
    """Print each process's share of a core, on `plant_points` with belt control."""
    with running(folder, PLANT) as (run, viewers):
        run.wait_until(lambda: viewers.status["picked"])
        first, began = viewers.status["picked"], time.monotonic()
        before = {name: cpu_seconds(child.pid) for name, child in run.children.items()}
        time.sleep(CPU_SECONDS)
        elapsed = time.monotonic() - began
        shares = {n: (cpu_seconds(c.pid) - before[n]) / elapsed for n, c in run.children.items()}
        print(f"{viewers.status['picked'] - first} picks in {elapsed:.0f} s")
    for name, share in [*shares.items(), ("all", sum(shares.values()))]:
        print(f"{name:<24}{share:6.1%} of a core")


def kills(folder: Path, _: argparse.Namespace) -> None:
    """Print the wall time from each kill to its effect, with the default timeouts."""
    with running(folder, replace(PLANT, arms=PLANT.arms[-1:], belt_control=None), plc="mock") as (
        run,
        _,
    ):
        effects: dict[str, tuple[str, Callable[[], bool]]] = {
            "allocator": ("the PLC stops the belt", lambda: run.drive_speed == 0),
            "plc_link": ("the PLC stops the belt", lambda: run.drive_speed == 0),
            "mock_plc": ("the permit is withdrawn", lambda: run.permit is False),
        }
        for name, (effect, has_happened) in effects.items():
            delays = []
            for _ in range(KILLS):
                run.wait_until(lambda: False, 1.0)
                run.last.clear()
                run.wait_until(lambda: run.permit and run.drive_speed)
                killed_at = time.monotonic()
                run.kill(name)
                run.wait_until(has_happened)
                delays.append(time.monotonic() - killed_at)
                run.start(name)
            print(f"{name} killed: {effect} after {min(delays):.2f} to {max(delays):.2f} s")


def memory(folder: Path, args: argparse.Namespace) -> None:
    """Print each process's resident memory after each hour of the line's clock.

    The clock advances as soon as the nodes have answered. To make that quick, the line has a long
    step and one slow arm.
    """
    arm = replace(PLANT.arms[0], zone=(0.0, 4.0), grip_time=3 * TICK, release_time=2 * TICK)
    line = replace(
        PLANT,
        arms=(arm,),
        belt=replace(PLANT.belt, speed=0.4),
        step=TICK,
        command_latency=3 * TICK,
        timeouts=Timeouts(4, 4),
        alert=replace(PLANT.alert, stop_before=8.0),
    )
    write_flow(generate_flow(FlowSpec(3600 * args.hours, 1.0, 20.0)), folder / "flow.csv")
    (folder / "camera.yaml").write_text("camera: {frame_rate: 5, noise: 0.003, ghosts: 0.2}\n")
    parameters = {
        "feeder": {"disturb": str(folder / "camera.yaml")},
        f"{arm.name}_driver": {"max_lag": 0.5, "gripper_timeout": 5.0},
        "plc_link": {"timeout": 30.0},
        "mock_plc": {"watchdog": 30.0, "acknowledge_after": 0.1},
    }
    given = {"flow": folder / "flow.csv", "use_sim_time": True, "disk_budget_mb": 5}
    with running(folder, line, parameters, policy=args.policy, **given) as (run, viewers):
        run.connect(TICK)
        began = time.monotonic()
        print("hour", "picked", "alerts", "minutes", *run.children, sep="\t")
        for part in range(1, 9):
            while run.now < 3600 * args.hours * part / 8:
                run.tick(TICK)
            counts = (viewers.status[key] for key in ("picked", "alerts_raised"))
            sizes = (f"{resident_mb(child.pid):.1f}" for child in run.children.values())
            minutes = f"{(time.monotonic() - began) / 60:.1f}"
            print(f"{run.now / 3600:.2f}", *counts, minutes, *sizes, sep="\t", flush=True)


def cpu_seconds(pid: int) -> float:
    """Return the CPU time of all of a process's threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid: int) -> float:
    """Return a process's resident memory."""
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmRSS:")[2].split()[0]) / 1024


def main() -> None:
    """Take one of the measures."""
    measures = {measure.__name__: measure for measure in (cpu, kills, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--hours", type=float, default=8.0, help="for memory")
    parser.add_argument("--policy", default="lookahead", help="for memory")
    args = parser.parse_args()
    isolate(os.environ)
    with tempfile.TemporaryDirectory() as folder:
        measures[args.measure](Path(folder), args)


if __name__ == "__main__":
    main()
