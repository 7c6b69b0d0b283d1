"""Measures runs against real time, against the plain scalar model, and as the flow grows.

Run: scripts/run python benchmarks/speed.py [offline] [ros] [scale]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import cases, isolated, timed

from cfosr_allocator import read_line
from cfosr_bringup.shipped import LINES
from cfosr_sim import FlowSpec, evaluate, generate_flow, read_flow, write_flow, write_result

POLICIES = ("spt", "lookahead")
HOURS = (0.24, 2.4, 24)


def _run(line_file: Path, flow_file: Path, policy: str) -> tuple[float, float]:
    """Return the flow's seconds and the best CPU seconds of three runs."""
    line = read_line(line_file)
    flow = read_flow(flow_file, line)
    runs = [timed(evaluate, line, flow, policy) for _ in range(3)]
    return runs[0][0].end - runs[0][0].start, min(seconds for _, seconds in runs)


def offline() -> None:
    """Print how fast `evaluate` is on each case."""
    import scalar_model

    print("evaluate        spt/real time  spt/scalar  lookahead/real time  peak MB")
    for name, line_file, flow_file in cases():
        (span, rule), rule_peak = isolated(_run, line_file, flow_file, "spt")
        (_, planner), planner_peak = isolated(_run, line_file, flow_file, "lookahead")
        line = read_line(line_file)
        _, scalar = timed(scalar_model.run, line, read_flow(flow_file), ["spt"] * len(line.arms))
        ratios = f"{span / rule:12.0f}x {scalar / rule:10.0f}x {span / planner:19.0f}x"
        print(f"{name:15} {ratios} {max(rule_peak, planner_peak):8.0f}")


def ros() -> None:
    """Print how fast `sim --rate max` is in wall time, start-up included, and check its picks."""
    print("sim --rate max  policy     /real time  largest process MB  same picks as evaluate")
    for name, line_file, flow_file in cases():
        for policy in POLICIES:
            with tempfile.TemporaryDirectory() as folder:
                line = read_line(line_file)
                result = evaluate(line, read_flow(flow_file), policy)
                write_result(result, Path(folder, "offline"))
                words = [
                    "--line",
                    line_file,
                    "--flow",
                    flow_file,
                    "--policy",
                    policy,
                    "--out",
                    folder,
                ]
                seconds, peak = _sim(*words)
                picks = {path.read_bytes() for path in Path(folder).rglob("picks.csv")}
                same = len(picks) == 1 and Path(folder, "picks.csv").exists()
            ratio = (result.end - result.start) / seconds
            print(f"{name:15} {policy:10} {ratio:9.0f}x {peak:19.0f}  {'yes' if same else 'NO'}")


def _sim(*words: str | Path) -> tuple[float, float]:
    began, quiet = time.perf_counter(), subprocess.DEVNULL
    command = [sys.executable, "-m", "cfosr_bringup", "sim", "--rate", "max", *words]
    usage = os.wait4(subprocess.Popen(command, stdout=quiet, stderr=quiet).pid, 0)[2]
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def _whole_job(flow_file: Path, policy: str) -> tuple[int, float]:
    """Read, run and write, as `cfosr evaluate` does."""
    line = read_line(LINES["plant_points"])

    def job() -> int:
        result = evaluate(line, read_flow(flow_file, line), policy)
        write_result(result, flow_file.parent)
        return result.metrics.objects

    return timed(job)


def scale() -> None:
    """Print the cost of ever longer synthetic flows of points on `plant_points`, files included."""
    print("policy      hours  objects  CPU s  /previous  peak MB")
    with tempfile.TemporaryDirectory() as folder:
        for policy in POLICIES:
            before = None
            for hours in HOURS:
                path = Path(folder, "flow.csv")
                write_flow(generate_flow(FlowSpec(hours * 3600, belt_width=1.0), 0), path)
                (objects, seconds), peak = isolated(_whole_job, path, policy)
                growth = f"{seconds / before:.1f}x" if before else ""
                print(f"{policy:10} {hours:6} {objects:8,} {seconds:6.1f} {growth:>10} {peak:8.0f}")
                before = seconds


if __name__ == "__main__":
    parts = {part.__name__: part for part in (offline, ros, scale)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
        print(flush=True)
