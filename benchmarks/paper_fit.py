"""Shows how Table 4's error depends on the fitted lift and turn rate, on the seeds of the fit.

Run: scripts/run python benchmarks/paper_fit.py
"""

from dataclasses import replace
from statistics import fmean

from cfosr_sim.studies.paper_cases import simulation_line
from cfosr_sim.studies.reproduce.experiment import Run, sample
from cfosr_sim.studies.reproduce.published import TABLE_4
from cfosr_sim.studies.reproduce.rules import EXAMPLES, FLOW
from cfosr_sim.studies.runner import Runner

LIFTS = (0.01, 0.02, 0.04, 0.1)  # [m]
TURN_RATES = (3.14, 6.28)  # [rad/s]
SEEDS = range(1000, 1020)


def error(lift: float, turn_rate: float) -> float:
    """Return the mean absolute error of TIR and TCSR, over the examples with Robot II on SPT."""
    line = simulation_line()
    arms = tuple(replace(arm, lift=lift, max_turn_rate=turn_rate) for arm in line.arms)
    runs = {
        column: [Run(replace(line, arms=arms), FLOW, policy, seed) for seed in SEEDS]
        for column, policy in enumerate(EXAMPLES.values())
        if policy.endswith("spt")
    }
    return fmean(
        abs(ours.mean(rate) - TABLE_4[rate][column])
        for column, ours in sample(runs, Runner(), "Fitting").items()
        for rate in ("tir", "tcsr")
    )


def main() -> None:
    """Print the error in points, with a row for each lift."""
    print("lift (m)" + "".join(f"{rate:7.2f} rad/s" for rate in TURN_RATES))
    for lift in LIFTS:
        print(f"{lift:8.2f}" + "".join(f"{error(lift, rate):13.1f}" for rate in TURN_RATES))


if __name__ == "__main__":
    main()
