"""What arms could score if objects would wait for them. It takes milliseconds, not a simulation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize, sparse

from cfosr_allocator import Line
from cfosr_allocator.model.environment_state import Floats, Indices
from cfosr_records.flows import Flow
from cfosr_sim.best_picks import best_picks
from cfosr_sim.studies.size.catalogue import Catalogue, Model
from cfosr_sim.studies.worth import worth_of

_DEPARTURES = 64


class Ceiling:
    """A linear programme that shares out the arms' time, each pick taking the least that it can."""

    def __init__(self, base: Line, catalogue: Catalogue, flow: Flow, speed: float) -> None:
        objects = flow.placed_on(base)
        models = catalogue.at_width(base.belt.width).arms
        seconds = np.full((len(models), len(objects)), np.inf)
        for row, able in enumerate(models):
            if able.along.speed > speed:
                tasks, quickest = _quickest(base, able, flow, speed)
                seconds[row, tasks] = quickest
        model, task = np.nonzero(np.isfinite(seconds))
        span = np.ptp([item.time for item in flow.objects])
        longest = seconds.max(axis=1, initial=0.0, where=np.isfinite(seconds))
        uptime = span + np.array([m.length for m in models]) / speed + longest

        # The unknowns: how much of each object each model takes, then how many there are of each.
        picks = np.arange(len(task))
        once = sparse.coo_array((np.ones(len(task)), (task, picks)), (len(objects), len(task)))
        busy = sparse.coo_array((seconds[model, task], (model, picks)), (len(models), len(task)))
        fleet = np.ones((1, len(models)))
        self._rows = sparse.bmat([[once, None], [busy, -np.diag(uptime)], [None, fleet]]).tocsc()
        self._limits = np.concatenate([np.ones(len(objects)), np.zeros(len(models))])
        self._loss = np.concatenate([-worth_of(base, objects)[task], np.zeros(len(models))])
        self._picks = len(task)

    def score(self, counts: Sequence[int], max_arms: int) -> float:
        """Return the ceiling with at most ``counts`` of each model, and ``max_arms`` in all."""
        most = np.append(np.ones(self._picks), counts)
        # Where there is a choice of arms, it is of whole ones. The SciPy of Ubuntu 22.04 has no
        # integers, and gives a higher ceiling.
        whole = np.append(np.zeros(self._picks), np.full(len(counts), sum(counts) > max_arms))
        best = optimize.linprog(
            self._loss,
            self._rows,
            np.append(self._limits, max_arms),
            bounds=np.column_stack([np.zeros_like(most), most]),
            method="highs",
            **({"integrality": whole} if hasattr(optimize, "milp") else {}),
        )
        return round(abs(float(best.get("mip_dual_bound") or best.fun)), 6)


def _quickest(base: Line, model: Model, flow: Flow, speed: float) -> tuple[Indices, Floats]:
    """Return the objects that a model can take, and each one's shortest legal pick, or inf."""
    belt = replace(base.belt, speed=speed)
    arm = model.installed(model.name, base.start)
    chutes = tuple(model.installed_chutes(base.start))
    line = replace(base, belt=belt, arms=(arm,), chutes=chutes, belt_control=None)
    best = best_picks(line, arm, flow.placed_on(line), flow.coal_on(line) or None)
    handling = best.handling()
    first = np.min([best.latest_departure(handling, start, speed) for start in best.starts], axis=0)
    motion = best.motion(handling, np.linspace(first, arm.zone[1], _DEPARTURES), speed)
    return best.tasks, motion.duration.min(axis=0, initial=np.inf, where=motion.feasible)
