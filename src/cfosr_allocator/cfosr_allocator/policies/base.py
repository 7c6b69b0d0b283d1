"""What a policy is."""

import abc
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cfosr_allocator.model.chutes import Place
from cfosr_allocator.model.environment_state import EnvironmentState, Floats
from cfosr_allocator.model.line import Line


class Choice(NamedTuple):
    """A pick that a policy wants.

    Attributes:
        arm: The arm, as a row of the environment state.
        task: The object, as a column of the environment state.
        depart: [s] When the arm is to leave; no earlier than its ``ready``.

    """

    arm: int
    task: int
    depart: float


@dataclass(frozen=True)
class Decision:
    """A policy's answer.

    Attributes:
        choices: The picks to order now, each arm's in order of departure.
        wake: [s] When to be asked again if there is no news. By default, at the next step.
        intended: Ids of objects that the policy means to pick later. They raise no alert.
        drops: On a line with chutes, where to release the object of a choice, by its task. The
            nearest place in a chute is taken. Without an entry, the quickest is.

    """

    choices: Sequence[Choice] = ()
    wake: float = -math.inf
    intended: Collection[str] = ()
    drops: Mapping[int, Place] = field(default_factory=dict, hash=False)


class Policy(abc.ABC):
    """Decides which arm picks which object. One instance serves one run.

    Args:
        line: The line that it serves.
        seed: The seed of any randomness in its choices.

    """

    k1: float | Floats = 0.5
    """The weight of quickness in the benefit matrix that the allocator publishes (eq. 20)."""

    looks_from: float = -math.inf
    """The x upstream of which objects cannot change a choice. It makes offline runs quicker."""

    def __init__(self, line: Line, seed: int = 0) -> None:
        self.line = line
        self.seed = seed

    @abc.abstractmethod
    def decide(self, state: EnvironmentState) -> Decision:
        """Choose picks. Called when the last decision's ``wake`` has come, or on any news."""

    def reset(self) -> None:  # noqa: B027
        """Drop any plan kept between decisions: the clock or the belt's travel has jumped."""
