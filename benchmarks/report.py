"""Measures what a run's report costs beside the run itself, from five minutes of flow to a day.

Run: scripts/run python benchmarks/report.py
"""

import time
import tracemalloc

from cfosr_allocator import read_line
from cfosr_bringup.shipped import LINES
from cfosr_records.reports.run import run_page
from cfosr_sim import FlowSpec, evaluate, generate_flow

DURATIONS = (260, 3600, 86_400)  # [s]
MAX_FLOW = 125  # [kg/s] About 200,000 objects a day


def main() -> None:
    """Print one row for each flow. The first includes importing Jinja2 and its templates."""
    line = read_line(LINES["plant_points"])
    print("objects  spt run (CPU s)  page (CPU s)  page/run  page's memory (MB)  size (kB)")
    for duration in DURATIONS:
        flow = generate_flow(FlowSpec(duration, line.belt.width, MAX_FLOW), seed=0)
        began = time.process_time()
        result = evaluate(line, flow, "spt")
        ran = time.process_time()
        size = len(run_page(result).html().encode())
        run_time, page_time = ran - began, time.process_time() - ran

        tracemalloc.start()
        run_page(result).html()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        print(
            f"{len(result.objects):7,} {run_time:16.2f} {page_time:13.2f} "
            f"{page_time / run_time:9.2f} {peak / 1e6:19.1f} {size / 1e3:10.0f}"
        )


if __name__ == "__main__":
    main()
