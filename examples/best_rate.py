"""A policy of your own: each idle arm takes the object with the most worth per second.

scripts/run python examples/best_rate.py
PYTHONPATH=examples ./cfosr sim --policy best_rate:BestRate --rate max
"""

from cfosr_allocator import Choice, Decision, EnvironmentState, Policy, read_line
from cfosr_sim import evaluate, load_flow


class BestRate(Policy):
    """Looks only inside the zones, like the paper's rules."""

    def decide(self, state: EnvironmentState) -> Decision:
        """Give out the best remaining pair until none is left."""
        rate = state.matching * (state.capacity > 0) * state.worth / state.duration
        choices = []
        while rate.any():
            arm, task = divmod(int(rate.argmax()), rate.shape[1])
            choices.append(Choice(arm, task, state.departure))
            rate[arm, :] = rate[:, task] = 0
        return Decision(choices)


if __name__ == "__main__":
    line = read_line("benchmarks/cases/two_arms.yaml")
    flow = load_flow("benchmarks/cases/two_arms.csv", line)
    for policy in ("spt", BestRate(line), "lookahead"):
        result = evaluate(line, flow, policy)
        print(f"{result.policy:10} {result.metrics.score:.3f}")
