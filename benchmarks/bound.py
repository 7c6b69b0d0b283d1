"""The upper bound on each benchmark case: its gap to the reference's bound, and its cost.

Run with: scripts/run python benchmarks/bound.py
"""

import csv
from pathlib import Path

from measure import ROOT, cases, isolated, timed

from cfosr_allocator import read_line
from cfosr_sim import read_flow
from cfosr_sim.studies.bound import upper_bound


def bound_of(line: Path, flow: Path) -> tuple[float, float]:
    """Return a case's bound and its CPU seconds."""
    return timed(upper_bound, read_line(line), read_flow(flow))


def main() -> None:
    """Print a row for each case."""
    table = (ROOT / "benchmarks" / "cases" / "reference.csv").read_text().splitlines()
    references = {row["case"]: float(row["bound"]) for row in csv.DictReader(table)}
    print(f"{'case':<16}{'bound':>8}{'reference':>11}{'gap':>8}{'CPU s':>7}{'MB':>6}")
    for name, line, flow in cases():
        (bound, seconds), megabytes = isolated(bound_of, line, flow)
        reference = references[name]
        figures = f"{bound:>8.4f}{reference:>11.4f}{bound / reference - 1:>+8.2%}"
        print(f"{name:<16}{figures}{seconds:>7.1f}{megabytes:>6.0f}", flush=True)


if __name__ == "__main__":
    main()
