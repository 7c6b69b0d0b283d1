"""GACRS against GAW in simulation (Table 8, Figs. 11 and 12)."""

from collections.abc import Iterable

from cfosr_allocator.model.objects import TaskClass
from cfosr_records.reports import Block
from cfosr_records.results.result import Result
from cfosr_sim.generate import generate_flow
from cfosr_sim.studies.paper_cases import TUNING_FLOW, tuning_line
from cfosr_sim.studies.reproduce import contest
from cfosr_sim.studies.reproduce.claims import Claim, holds
from cfosr_sim.studies.reproduce.experiment import Experiment, Plan, Row
from cfosr_sim.studies.reproduce.pick_maps import marks, pick_maps
from cfosr_sim.studies.reproduce.published import SIMULATION_FITNESS, SIMULATION_GAIN
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.trials import Case


class Methods(Experiment):
    """One contest on each task set."""

    name = "methods"
    title = "GACRS against GAW"
    introduction = (
        "Two gangue arms and a sundry arm sort 50 s of coal at up to 110 kg/s. GACRS evolves a "
        "rule for each arm. GAW gives all arms one weighted rule, and sweeps its weight from BF "
        "to SPT in 21 steps, so GACRS can beat it only by mixing rules or by using FIFO."
    )

    def __init__(self, plan: Plan, runner: Runner) -> None:
        self._cases = [
            Case(tuning_line(), generate_flow(TUNING_FLOW, seed), seed) for seed in plan.seeds
        ]
        self.contests = contest.hold(self._cases, plan, runner, self.title)
        self._results = list(map(contest.Contest.results, self.contests, self._cases))

    def claims(self) -> list[Claim]:
        """Judge Figs. 11 and 12 on all task sets."""
        ours, rival = (_lost_by_class(runs[m] for runs in self._results) for m in ("GACRS", "GAW"))
        return [
            *contest.fitness_claims("Fig. 11", self.contests, SIMULATION_FITNESS),
            *contest.gain_claims("Fig. 11", self.contests, SIMULATION_GAIN),
            Claim(
                "Fig. 12",
                "GACRS loses only large gangue, and less of it; GAW loses small gangue too",
                "Tasks I, II, III lost in all: {}, {}, {} against {}, {}, {}".format(*ours, *rival),
                holds(
                    "Each of the three parts", [not any(ours[1:]), ours[0] < rival[0], rival[1] > 0]
                ),
            ),
        ]

    def tables(self) -> dict[str, list[Row]]:
        """Return each contest's winners."""
        return {"fig11": contest.rows(self._cases, self.contests)}

    def blocks(self) -> list[Block]:
        """Return Figs. 11 and 12."""
        panels = {f"{method}: {run.policy}": run for method, run in self._results[0].items()}
        return [
            contest.table(self.contests, SIMULATION_FITNESS, "The winner of each method."),
            contest.course(self.contests[0], SIMULATION_FITNESS, "Fig. 11, on the first task set."),
            pick_maps(panels, "Fig. 12, on the first task set."),
        ]


def _lost_by_class(results: Iterable[Result]) -> list[int]:
    lost = [
        mark.task_class for result in results for mark in marks(result) if mark.arm_type is None
    ]
    return [lost.count(task_class) for task_class in TaskClass]
