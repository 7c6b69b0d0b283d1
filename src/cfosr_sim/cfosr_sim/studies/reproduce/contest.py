"""GACRS against GAW on one task set, and what is made of several such contests."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cfosr_records.reports import Block, Table
from cfosr_records.reports.charts import chart, legend
from cfosr_records.results.metrics import Metrics
from cfosr_records.results.result import Result
from cfosr_sim.simulation.run import evaluate
from cfosr_sim.studies.reproduce.claims import Claim, holds, within
from cfosr_sim.studies.reproduce.experiment import PLANNER, Plan, Row, plus_minus
from cfosr_sim.studies.runner import Runner
from cfosr_sim.studies.trials import Case, Trials
from cfosr_sim.studies.tune.genetic import Genetics
from cfosr_sim.studies.tune.search import Search, exhaustive, gacrs, gaw

BEST_MIX = "Best mix"

_TIE = 1e-6  # Times are rounded to the microsecond, which moves fitness by less than this

_FITNESS_TOLERANCE = 0.05


class Contest(NamedTuple):
    """The searches on one case, by the method's name, and the planner's figures if it ran."""

    searches: Mapping[str, Search]
    planner: Metrics | None

    def winners(self) -> dict[str, tuple[str, Metrics]]:
        """Return each method's policy and figures."""
        found = {method: (s.policy, s.metrics) for method, s in self.searches.items()}
        return found | ({PLANNER: (PLANNER, self.planner)} if self.planner else {})

    def fitness(self, method: str) -> float:
        """Return the best fitness that a method found."""
        return self.winners()[method][1].fitness

    def beats(self, method: str, rival: str) -> bool:
        """Say whether a method found a higher fitness than another."""
        return self.fitness(method) > self.fitness(rival) + _TIE

    @property
    def gain(self) -> float:
        """How much higher the fitness of GACRS is than that of GAW, in percent."""
        return 100 * (self.fitness("GACRS") / self.fitness("GAW") - 1)

    def results(self, case: Case) -> dict[str, Result]:
        """Run the winners of GACRS and GAW again, for their picks."""
        policies = {method: self.searches[method].policy for method in ("GACRS", "GAW")}
        return {m: evaluate(case.line, case.flow, name, case.seed) for m, name in policies.items()}


def hold(cases: Sequence[Case], plan: Plan, runner: Runner, label: str) -> list[Contest]:
    """Hold a contest on each case."""
    return runner.map(_contest, [(case, plan.lookahead != "none") for case in cases], label)


def _contest(job: tuple[Case, bool]) -> Contest:
    case, with_planner = job
    trials = Trials(case)
    searches = {
        "GACRS": gacrs(trials, Genetics(), case.seed),
        "GAW": gaw(trials),
        BEST_MIX: exhaustive(trials),
    }
    return Contest(searches, trials.metrics([PLANNER])[0] if with_planner else None)


def fitness_claims(
    source: str, contests: Sequence[Contest], published: Mapping[str, float]
) -> list[Claim]:
    """Judge the published fitness of each method."""
    claims = []
    for method, theirs in published.items():
        ours = [contest.fitness(method) for contest in contests]
        rivals = [
            fmean(c.fitness(other) for c in contests) for other in published.keys() - {method}
        ]
        test = within("The mean", fmean(ours) - theirs, _FITNESS_TOLERANCE).doubted(
            "so is that of the other method",
            applies=any(abs(rival - theirs) <= _FITNESS_TOLERANCE for rival in rivals),
        )
        claims.append(Claim(source, f"{method} reaches {theirs}", plus_minus(ours, 3), test))
    return claims


def gain_claims(source: str, contests: Sequence[Contest], published: float) -> list[Claim]:
    """Judge that GACRS beats GAW, and by how much."""
    gains = [contest.gain for contest in contests]
    wins = [contest.beats("GACRS", "GAW") for contest in contests]
    losses = sum(contest.beats("GAW", "GACRS") for contest in contests)
    return [
        Claim(
            source,
            "GACRS finds a higher fitness than GAW",
            f"Higher in {sum(wins)}, equal in {len(wins) - sum(wins) - losses}, lower in {losses}",
            holds("In each contest", wins),
        ),
        Claim(
            source,
            f"GACRS is {published:.4g}% higher",
            f"A gain of {plus_minus(gains, 1)}%",
            within("The mean gain", fmean(gains) - published, 5, " points"),
        ),
    ]


def rows(cases: Sequence[Case], contests: Sequence[Contest]) -> list[Row]:
    """Return a row for each method in each contest."""
    return [
        {"seed": case.seed, "belt_speed": case.line.belt.speed, "objects": metrics.objects}
        | {"method": method, "policy": policy}
        | {"fitness": round(metrics.fitness, 6), "score": round(metrics.score, 6)}
        for case, contest in zip(cases, contests, strict=True)
        for method, (policy, metrics) in contest.winners().items()
    ]


def table(contests: Sequence[Contest], published: Mapping[str, float], caption: str) -> Table:
    """Return the mean figures of each method's winner."""
    body = []
    for method in contests[0].winners():
        winners = [contest.winners()[method][1] for contest in contests]
        fitness, *others = (
            plus_minus([getattr(metrics, name) for metrics in winners], 3)
            for name in ("fitness", "score", "tir", "tcsr", "rur_mean")
        )
        body.append([method, fitness, str(published.get(method, "–")), *others])
    hits = sum(not contest.beats(BEST_MIX, "GACRS") for contest in contests)
    caption += f" GACRS found the best of all mixes in {hits} of {len(contests)} contests."
    return Table(["Method", "Fitness", "Paper", "Score", "TIR", "TCSR", "RURm"], body, caption)


def course(contest: Contest, published: Mapping[str, float], caption: str) -> Block:
    """Draw the best fitness so far against the generation, or the step of the sweep."""

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for (method, theirs), marker in zip(published.items(), "o.", strict=True):
            best = contest.searches[method].best
            (line,) = axes.plot(range(1, len(best) + 1), best, f"{marker}-", label=method)
            axes.axhline(theirs, color=line.get_color(), ls=":", label=f"{method} in the paper")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="Generation of GACRS, or step of GAW", ylabel="Best fitness so far")
        legend(figure)

    return chart(draw, caption, 2.8)
