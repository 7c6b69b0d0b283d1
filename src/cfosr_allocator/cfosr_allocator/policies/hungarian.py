"""A baseline that pairs all idle arms at once."""

from scipy.optimize import linear_sum_assignment

from cfosr_allocator.policies.reactive import Reactive
from cfosr_allocator.state import EnvironmentState


class Hungarian(Reactive):
    """Takes the pairs with the greatest sum in the environment state matrix."""

    def pair(self, state: EnvironmentState) -> dict[int, int]:
        """Solve the assignment problem."""
        value = state.value(self.k1)
        arms, tasks = linear_sum_assignment(value, maximize=True)
        return {int(a): int(t) for a, t in zip(arms, tasks, strict=True) if value[a, t] > 0}
