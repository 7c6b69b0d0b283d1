"""How often `cfosr size` chooses what running every layout on every seed would.

Run with: scripts/run python benchmarks/sizing.py [POLICY]
"""

import sys
import tempfile
from pathlib import Path

from cfosr_allocator import read_line
from cfosr_allocator.policies import DEFAULT_POLICY
from cfosr_allocator.support.files.yaml_file import read_settings
from cfosr_bringup.shipped import CATALOGUES, LINES
from cfosr_sim import FlowSpec
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.size.catalogue import Catalogue
from cfosr_sim.studies.size.loads import synthetic_load
from cfosr_sim.studies.size.search import size
from cfosr_sim.studies.size.sizing import Need, Spread
from cfosr_sim.studies.trials import simulate

TARGETS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.93, 0.96, 0.99)


def cheapest(need: Need, runner: Runner) -> float | None:
    """Return the cost of the first layout that meets the target, going up in cost."""
    for layout in need.catalogue.layouts(need.max_arms):
        line = need.catalogue.build(need.base, layout)
        jobs = [(line, flow, need.policy, 0) for flow in need.loads[0].samples]
        if Spread("", runner.map(simulate, jobs)).assured >= need.target:
            return layout.cost
    return None


def main() -> None:
    """Print a row for each target, with the command's default options."""
    base = read_line(LINES["plant_points"])
    catalogue = read_settings(CATALOGUES["invented"], Catalogue)
    load = synthetic_load(FlowSpec(120, base.belt.width), range(5))
    policy = sys.argv[1] if len(sys.argv) > 1 else DEFAULT_POLICY
    print(f"{'target':>6}{'chosen':>8}{'cheapest':>10}{'simulated':>11}")
    with tempfile.TemporaryDirectory() as cache:
        runner = Runner(workers=0, cache=Path(cache))
        for target in TARGETS:
            need = Need(base, catalogue, [load], target, policy=policy)
            sizing = size(need, runner)
            chosen = sizing.chosen.layout.cost if sizing.met else None
            costs = f"{chosen!s:>8}{cheapest(need, runner)!s:>10}"
            print(f"{target:>6}{costs}{len(sizing.screened):>11}", flush=True)


if __name__ == "__main__":
    main()
