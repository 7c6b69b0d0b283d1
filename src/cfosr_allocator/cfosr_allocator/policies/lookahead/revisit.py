"""Finds the objects that were skipped to save time, once a gap in the flow leaves time for them."""

import numpy as np

from cfosr_allocator.model.environment_state import Indices
from cfosr_allocator.policies.lookahead.duration_tables import DurationTables
from cfosr_allocator.policies.lookahead.objective import Objective
from cfosr_allocator.policies.lookahead.parameters import PARAMETERS
from cfosr_allocator.policies.lookahead.routes import Routes


def overlooked(plan: Routes, tables: DurationTables, objective: Objective) -> Indices:
    """Return for each arm the task outside the plan that would add most at the end of its route."""
    outside = np.ones(len(objective.worth), dtype=bool)
    outside[plan.tasks] = False
    tasks = np.flatnonzero(outside)
    if not len(tasks):
        return tasks
    # A route for each task and arm. It holds that one pick, from when the arm's own route ends.
    arm = np.tile(plan.arm, len(tasks))
    ready = plan.free[-1].take(arm)
    stance = plan.stance[-1].take(arm)
    extra = Routes.timed(arm, tasks.repeat(len(plan.arm))[None], ready, stance, tables)
    gain = objective.appraise(extra).net_gain.reshape(len(tasks), -1)
    gain += objective.appraise(plan).cost
    return np.unique(
        tasks.take(gain.argmax(axis=0))[gain.max(axis=0) > PARAMETERS.least_revisit_gain]
    )
