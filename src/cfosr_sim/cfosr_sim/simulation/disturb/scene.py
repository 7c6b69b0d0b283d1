"""What lies under the simulated camera: a flow's bodies, or made-up shapes and coal."""

import math
import random
from dataclasses import dataclass

from cfosr_allocator import Body, ForeignObject, Kind, Line
from cfosr_allocator.model.bodies import outline
from cfosr_allocator.model.objects import FEATURE
from cfosr_sim.simulation.disturb.camera_faults import CameraFaults
from cfosr_sim.simulation.disturb.outlines import Outline, draw_sides
from cfosr_sim.simulation.ground_truth import GroundTruth

_LUMP_MASS = 0.2, 6.0  # [kg] Of a stone of the same size
_LEAST_REACH = 0.5  # [m] From the view, within which things are looked at


@dataclass
class Thing:
    """An object or a lump of coal.

    Attributes:
        outline: Where it lies, at rest, when the belt's travel is 0.
        slip: The share by which it is slower than the belt, up to the view's end.
        is_mistaken: Whether the detector has just taken this coal for gangue.

    """

    outline: Outline
    slip: float = 0.0
    is_mistaken: bool = False


def shows_own_bodies(line: Line, truth: GroundTruth) -> bool:
    """Say whether a flow's sizes and coal are filmed. Without jaws, they must change no pick."""
    return line.is_solid and bool(truth.coal or any(item.width for item in truth.objects))


class Scene:
    """Gives each thing the same shape every time, and keeps only those near the view."""

    def __init__(self, line: Line, truth: GroundTruth, faults: CameraFaults, seed: int) -> None:
        self._line = line
        self._truth = truth
        self._faults = faults
        self._seed = seed
        self._is_solid = shows_own_bodies(line, truth)
        bodies: list[ForeignObject | Body] = [*truth.objects, *truth.coal]
        if self._is_solid:
            sides = [math.hypot(body.length, body.width) for body in bodies]
        else:
            sides = [item.length for item in truth.objects]
        self._reach = max(_LEAST_REACH, max(sides, default=0.0) / 2)
        self._objects: dict[str, Thing] = {}
        self._lumps: dict[int | str, Thing | None] = {}

    def at(self, travel: float) -> list[tuple[Thing, Outline]]:
        """Return the things near the view, each with its place in the belt frame."""
        faults, start = self._faults, self._line.belt.detect_at
        first = travel - start - faults.view - self._reach
        last = travel - start + self._reach + faults.rolling * (faults.view + self._reach) * 2
        self._objects = {
            item.id: self._objects.get(item.id) or self._object(item)
            for item in self._truth.between(first, last)
            if item.id not in self._truth.removed
        }
        known = self._lumps
        if self._is_solid and self._truth.coal:
            self._lumps = {
                lump.id: known[lump.id] if lump.id in known else self._own_lump(lump)
                for lump in self._truth.coal_between(first, last)
            }
        else:
            slots = range(math.ceil(first * faults.coal), math.ceil(last * faults.coal))
            self._lumps = {n: known[n] if n in known else self._lump(n) for n in slots}
        placed = []
        for thing in (*self._objects.values(), *filter(None, self._lumps.values())):
            x = thing.outline.x + travel
            x += thing.slip * max(start + faults.view - x, 0.0)
            placed.append((thing, thing.outline._replace(x=x)))
        return placed

    def _object(self, item: ForeignObject) -> Thing:
        chance = random.Random(f"{self._seed} shape {item.id}")
        size = getattr(item, FEATURE[item.kind])
        if self._is_solid and item.width:
            shape = _shape_of(outline(item), item.kind)
            shape = shape._replace(scale=size / shape.size(self._line.camera))
        else:
            sides = draw_sides(item.kind, size, self._line.camera, chance)
            shape = Outline(item.kind, -item.travel, item.y, item.yaw, *sides)
        slip = chance.uniform(0, self._faults.rolling) if item.kind is Kind.GANGUE else 0.0
        return Thing(shape, slip)

    def _own_lump(self, lump: Body) -> Thing | None:
        return None if self._is_missed(lump.id) else Thing(_shape_of(outline(lump), None))

    def _is_missed(self, lump: int | str) -> bool:
        return random.Random(f"{self._seed} missed {lump}").random() < self._faults.coal_missed

    def _lump(self, slot: int) -> Thing | None:
        """Return made-up coal in a slot of the belt, unless an object lies there."""
        chance = random.Random(f"{self._seed} coal {slot}")
        travel = (slot + chance.random()) / self._faults.coal
        y, yaw = chance.uniform(0, self._line.belt.width), chance.uniform(-1.5, 1.5)
        sides = draw_sides(None, chance.uniform(*_LUMP_MASS), self._line.camera, chance)
        lump = Outline(None, -travel, y, yaw, *sides)
        near = self._truth.between(travel - self._reach, travel + self._reach)
        is_taken = any(lump.touches(self._object(item).outline, 0.0) for item in near)
        return None if is_taken or self._is_missed(slot) else Thing(lump)


def _shape_of(body: Body, kind: Kind | None) -> Outline:
    return Outline(kind, -body.travel, body.y, body.yaw, body.length, body.width, body.height)
