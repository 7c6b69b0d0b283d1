"""What arms could score if objects would wait for them. It takes milliseconds, not a simulation."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize, sparse

from cfosr_allocator import Line
from cfosr_allocator.model.environment_state import Floats
from cfosr_allocator.model.timing import TIMINGS, Handling
from cfosr_records.flows import Flow
from cfosr_sim.studies.size.catalogue import Catalogue, Model
from cfosr_sim.studies.worth import worth_of

_DEPARTURES = 64


class Ceiling:
    """A linear programme that shares out the arms' time, each pick taking the least that it can."""

    def __init__(self, base: Line, catalogue: Catalogue, flow: Flow, speed: float) -> None:
        objects, models = flow.placed_on(base), catalogue.arms
        self._timing, self._speed = TIMINGS[base.timing], speed
        self._y, self._yaw = np.array([(item.y, item.yaw) for item in objects]).T
        able = [[m.max_speed > speed and m.can_take(item) for item in objects] for m in models]
        seconds = np.where(able, [self._quickest(model) for model in models], np.inf)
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

    def _quickest(self, model: Model) -> Floats:
        """Return each object's shortest legal pick over a range of departures, or inf."""
        first = self._timing.latest_departure(
            model, model.home, Handling.of_point(model, self._y, self._yaw), self._speed
        )
        x = np.linspace(first, model.zone[1], _DEPARTURES)
        motion = self._timing.motion(model, x, self._y, self._yaw, self._speed)
        quickest: Floats = motion.duration.min(axis=0, initial=np.inf, where=motion.feasible)
        return quickest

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
