"""How well a line did (eq. 1 to 3 and 33)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from cfosr_allocator import ForeignObject, Kind, Line


@dataclass(frozen=True)
class Metrics:
    """A run's figures. Rates go from 0 to 1, and a rate over no objects is 0.

    Fitness rewards being busy, so a slower schedule can win on it. Compare policies on score.

    Attributes:
        objects: How many objects were picked, or passed the last zone.
        picked: How many of them were picked.
        missed: How many were not.
        tir: Task income rate (eq. 2): the share of all income that was picked.
        tcsr: Task completion success rate (eq. 1): the share of all objects that was picked.
        rur_mean: The mean of ``utilisation``, the robot utilisation rate (eq. 3).
        rur_sd: Its sample standard deviation over the arms.
        fitness: The weighted sum of ``tir``, ``tcsr`` and ``rur_mean`` (eq. 33).
        score: Fitness without ``rur_mean``, scaled to go from 0 to 1.
        gangue_mass: [kg] The gangue that was removed.
        sundries: How many of the objects were woven bags, wire or wood.
        sundry_share: The share of those that was picked.
        utilisation: The share of the uptime that each arm spent on attempts, by its name.

    """

    objects: int
    picked: int
    missed: int
    tir: float
    tcsr: float
    rur_mean: float
    rur_sd: float
    fitness: float
    score: float
    gangue_mass: float
    sundries: int
    sundry_share: float
    utilisation: Mapping[str, float]


class Tally:
    """Running totals over the objects whose fate is known."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._objects = self._picked = self._sundries = self._sundries_picked = 0
        self._income = self._income_picked = self._gangue_mass = 0.0

    def add(self, item: ForeignObject, *, picked: bool) -> None:
        """Count an object."""
        income, sundry = self._line.income(item), item.kind is not Kind.GANGUE
        self._objects += 1
        self._income += income
        self._sundries += sundry
        if picked:
            self._picked += 1
            self._income_picked += income
            self._sundries_picked += sundry
            self._gangue_mass += 0.0 if sundry else item.mass

    def cancel_miss(self, item: ForeignObject) -> None:
        """Take back an object that was counted as not picked."""
        self._objects -= 1
        self._income -= self._line.income(item)
        self._sundries -= item.kind is not Kind.GANGUE

    def metrics(self, busy_seconds: Mapping[str, float], uptime: float) -> Metrics:
        """Return the figures, given how long each arm worked out of the line's uptime."""
        weights = self._line.weights
        tir = _share(self._income_picked, self._income)
        tcsr = _share(self._picked, self._objects)
        utilisation = {name: min(_share(busy, uptime), 1.0) for name, busy in busy_seconds.items()}
        mean = sum(utilisation.values()) / len(utilisation)
        squares = sum((rate - mean) ** 2 for rate in utilisation.values())
        removal = weights.tir * tir + weights.tcsr * tcsr
        return Metrics(
            objects=self._objects,
            picked=self._picked,
            missed=self._objects - self._picked,
            tir=tir,
            tcsr=tcsr,
            rur_mean=mean,
            rur_sd=math.sqrt(_share(squares, len(utilisation) - 1)),
            fitness=removal + weights.rur * mean,
            score=removal / (weights.tir + weights.tcsr),
            gangue_mass=self._gangue_mass,
            sundries=self._sundries,
            sundry_share=_share(self._sundries_picked, self._sundries),
            utilisation=utilisation,
        )


def _share(part: float, whole: float) -> float:
    return part / whole if whole > 0 else 0.0
