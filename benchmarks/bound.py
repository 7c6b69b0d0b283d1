"""The upper bound on each benchmark case: its gap to the reference's bound, and its time.

Run with: scripts/run python benchmarks/bound.py
"""

import csv
import time
from pathlib import Path

from cfosr_allocator import read_line
from cfosr_sim import read_flow
from cfosr_sim.studies.bound import upper_bound

CASES = Path(__file__).with_name("cases")


def main() -> None:
    """Print a row for each case."""
    print(f"{'case':<16}{'objects':>8}{'bound':>9}{'reference':>11}{'gap':>8}{'CPU s':>7}")
    for row in csv.DictReader((CASES / "reference.csv").read_text().splitlines()):
        name, reference = row["case"], float(row["bound"])
        line = read_line(CASES / f"{name}.yaml")
        flow = read_flow(CASES / f"{name}.csv", line)
        start = time.process_time()
        bound = upper_bound(line, flow)
        seconds = time.process_time() - start
        figures = f"{bound:>9.4f}{reference:>11.4f}{bound / reference - 1:>+8.2%}{seconds:>7.1f}"
        print(f"{name:<16}{len(flow.objects):>8}{figures}", flush=True)


if __name__ == "__main__":
    main()
