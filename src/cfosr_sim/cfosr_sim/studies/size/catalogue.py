"""What can be bought, and the lines that can be built from it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from cfosr_allocator import Arm, InputError, Line
from cfosr_allocator.model.chutes import Chute
from cfosr_allocator.model.rails import gap_needed
from cfosr_allocator.support.settings import SettingError, Settings, number

MAX_LAYOUTS = 10_000


@dataclass(frozen=True)
class Model(Arm):
    """An arm that is for sale. A layout moves its zone, home and chutes along the belt together."""

    cost: float = number(1e-6, 1e12, kw_only=True)
    chutes: tuple[Chute, ...] = ()

    @property
    def length(self) -> float:
        """The length of the zone."""
        return self.zone[1] - self.zone[0]

    def installed(self, name: str, start: float) -> Arm:
        """Return one of these, with its zone starting at x = ``start``."""
        settings = {setting.name: getattr(self, setting.name) for setting in fields(Arm)}
        zone = round(start, 6), round(start + self.length, 6)
        home = round(start + self.home[0] - self.zone[0], 6), self.home[1]
        return Arm(**{**settings, "name": name, "zone": zone, "home": home})

    def installed_chutes(self, start: float) -> list[Chute]:
        """Return the chutes of such an arm."""
        return [chute.shifted(start - self.zone[0], 0.0) for chute in self.chutes]

    def widened(self, width: float, by: float) -> "Model":
        """Return the model for a wider belt: what is on the far side moves out with that edge."""

        def shift(y: float) -> float:
            return by if y > width / 2 else 0.0

        x, y = self.home
        chutes = tuple(chute.shifted(0.0, shift(sum(chute.y) / 2)) for chute in self.chutes)
        return replace(self, home=(x, round(y + shift(y), 6)), chutes=chutes)


@dataclass(frozen=True)
class BeltOffer(Settings):
    """A belt speed, and what it costs to run the line at it."""

    speed: float = number(0.01, 10, "m/s")
    cost: float = number(0, 1e12, default=0.0)


class Layout(NamedTuple):
    """A belt speed, and how many of each model stand along the belt."""

    cost: float
    speed: float
    counts: tuple[int, ...]


@dataclass(frozen=True)
class Catalogue(Settings):
    """Arms and belts with their costs, the gap between zones, and the room for all the zones.

    ``belt_width`` is that for which the homes and the chutes are given. With None, it is any.
    """

    arms: tuple[Model, ...]
    belts: tuple[BeltOffer, ...] = ()
    gap: float = number(0, 50, "m", default=0.3)
    max_length: float = number(0.1, 300, "m", default=300.0)
    belt_width: float | None = number(0.05, 5, "m", default=None)

    def at_width(self, width: float) -> "Catalogue":
        """Return the catalogue for a belt of this width."""
        if self.belt_width is None:
            return self
        arms = tuple(model.widened(self.belt_width, width - self.belt_width) for model in self.arms)
        return replace(self, arms=arms, belt_width=width)

    def at_speeds(self, speeds: Sequence[float]) -> "Catalogue":
        """Return the catalogue with these speeds, their costs interpolated between its own."""
        known = sorted((belt.speed, belt.cost) for belt in self.belts) or [(1.0, 0.0)]
        distinct = sorted(set(speeds))
        costs = np.interp(distinct, *np.array(known).T).round(6).tolist()
        return replace(self, belts=tuple(map(BeltOffer, distinct, costs)))

    def layouts(self, max_arms: int) -> list[Layout]:
        """Return, cheapest first, the layouts that fit and whose arms can follow their belt."""
        shortest = min(model.length for model in self.arms) + self.gap
        max_arms = min(max_arms, math.floor((self.max_length + self.gap) / shortest + 1e-6))
        count = len(self.belts) * (math.comb(len(self.arms) + max_arms, max_arms) - 1)
        if count > MAX_LAYOUTS:
            raise InputError(
                f"up to {max_arms} of {len(self.arms)} models at {len(self.belts)} belt speeds "
                f"make {count:,} layouts, and the limit is {MAX_LAYOUTS:,}; lower --max-arms, "
                "or list fewer models or speeds"
            )
        layouts = [
            Layout(
                round(belt.cost + sum(model.cost for model in models), 6),
                belt.speed,
                tuple(map(models.count, self.arms)),
            )
            for belt in self.belts
            for size in range(1, max_arms + 1)
            for models in itertools.combinations_with_replacement(self.able(belt.speed), size)
            if self._length(models, belt.speed) <= self.max_length
        ]
        if not layouts:
            speed = min(belt.speed for belt in self.belts)
            cause = f"is faster than a belt at {speed:g} m/s and fits in {self.max_length:g} m"
            raise InputError(f"no arm of the catalogue {cause}")
        return sorted(layouts)

    def able(self, speed: float) -> list[Model]:
        """Return the models that can follow a belt."""
        return [model for model in self.arms if model.along.speed > speed]

    def build(self, base: Line, layout: Layout) -> Line:
        """Return ``base`` with a layout's speed, arms and chutes, from where its own arms began."""
        pairs = zip(self.at_width(base.belt.width).arms, layout.counts, strict=True)
        units = [(model, serial) for model, count in pairs for serial in range(1, count + 1)]
        starts = self._starts([model for model, _ in units], base.start, layout.speed)
        arms = []
        chutes = []
        for (model, serial), start in zip(units, starts, strict=True):
            arms.append(model.installed(f"{model.name}_{serial}", start))
            chutes += model.installed_chutes(start)
        alert = base.alert
        if alert.stop_before is not None:  # The chute keeps its distance from the last zone
            stop_before = round(alert.stop_before + arms[-1].zone[1] - base.end, 6)
            alert = replace(alert, stop_before=stop_before)
        belt = replace(base.belt, speed=layout.speed)
        return replace(base, belt=belt, arms=tuple(arms), chutes=tuple(chutes), alert=alert)

    def describe(self, layout: Layout) -> str:
        """Name a layout's arms, as in ``2 gangue + 1 sundry``."""
        pairs = zip(self.arms, layout.counts, strict=True)
        return " + ".join(f"{count} {model.name}" for model, count in pairs if count)

    def _length(self, models: Sequence[Model], speed: float) -> float:
        return round(self._starts(models, 0.0, speed)[-1] + models[-1].length, 6)

    def _starts(self, models: Sequence[Model], first: float, speed: float) -> list[float]:
        pitches = (a.length + self._gap_between(a, b, speed) for a, b in itertools.pairwise(models))
        return list(itertools.accumulate(pitches, initial=first))

    def _gap_between(self, first: Model, second: Model, speed: float) -> float:
        """Return the catalogue's gap, or more where the carriages or the chutes need it."""
        overhangs = (
            ahead.x[1] - first.zone[1] + second.zone[0] - behind.x[0]
            for ahead in first.chutes
            for behind in second.chutes
            if ahead.y[0] < behind.y[1] and behind.y[0] < ahead.y[1]
        )
        needed = max([gap_needed(first, second, speed), *overhangs])
        return max(self.gap, math.ceil(round(needed * 100, 6)) / 100)

    def _check(self) -> None:
        if not self.arms:
            raise SettingError(("arms",), "the catalogue is empty; list at least one arm")
        for index, model in enumerate(self.arms):
            if not model.chutes and any(other.chutes for other in self.arms):
                cause = "has no `chutes`; give them for every arm of the catalogue, or for none"
                raise SettingError(("arms", index), cause)
        for key, values in (
            (("arms", "name"), [model.name for model in self.arms]),
            (("belts", "speed"), [belt.speed for belt in self.belts]),
        ):
            for index, value in enumerate(values):
                if value in values[:index]:
                    raise SettingError((key[0], index, key[1]), f"'{value}' is given twice")
