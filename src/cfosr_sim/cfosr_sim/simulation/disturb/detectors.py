"""Synthetic detectors: one that gives centres and sizes, and one that draws boxes."""

import math
import random
from collections.abc import Iterator

from cfosr_allocator import ForeignObject, Kind, Line
from cfosr_allocator.model.objects import FEATURE
from cfosr_allocator.sensing.camera.frames import Sighting
from cfosr_sim.simulation.disturb.camera_faults import CameraFaults
from cfosr_sim.simulation.disturb.outlines import Outline, Window, draw_sides
from cfosr_sim.simulation.disturb.scene import Scene, Thing
from cfosr_sim.simulation.ground_truth import GroundTruth

_KINDS = list(Kind)
_SURE, _UNSURE = (0.65, 0.95), (0.25, 0.55)  # The scores of right boxes, and of false ones
_VISIBLE = 0.25  # The share of a thing that must be in the image
_HIDDEN = 0.1, 0.5  # The share of a sundry's length that coal may hide
_INSET = 0.05  # Of a side: how far a second box's edge may lie inside the first's
_TOUCHING = 0.02  # [m]
_SHARED = 0.05  # [m] How far a camera sees into its neighbour's strip
_MISTAKEN_FRAMES = 5  # The mean length of a run


class PointDetector:
    """Sees an object, whole, while its centre is in the view."""

    def __init__(self, line: Line, truth: GroundTruth, faults: CameraFaults, seed: int) -> None:
        self._line = line
        self._truth = truth
        self._faults = faults
        self._chance = random.Random(f"{seed} camera")

    def detect(self, travel: float) -> list[list[Sighting]]:
        """Return what each camera sees at a travel of the belt."""
        faults, chance, entry = self._faults, self._chance, travel - self._line.belt.detect_at
        sightings = [
            self._sighting(item, travel - item.travel)
            for item in self._truth.between(entry - faults.view, entry)
            if item.id not in self._truth.removed and chance.random() >= faults.dropped
        ]
        sightings += _ghosts(self._line, faults, chance)
        chance.shuffle(sightings)
        return [sightings]

    def _sighting(self, item: ForeignObject, x: float) -> Sighting:
        faults, chance = self._faults, self._chance
        kind, size = item.kind, getattr(item, FEATURE[item.kind])
        if chance.random() < faults.flipped:
            kind = _another(kind, chance)
            size = self._line.income(item) * _largest(self._line, kind)
        return _noisy(Sighting(kind, x, item.y, item.yaw, size), faults, chance)


class BoxDetector:
    """Draws a box around what it sees of each thing, and takes the size from that box."""

    def __init__(self, line: Line, truth: GroundTruth, faults: CameraFaults, seed: int) -> None:
        self._line = line
        self._faults = faults
        self._chance = chance = random.Random(f"{seed} camera")
        self._scene = Scene(line, truth, faults, seed)
        self._fixed = [
            self._outlined(_ghost(line, faults, chance)) for _ in range(faults.fixed_boxes)
        ]
        seams = [line.belt.width * n / faults.cameras for n in range(1, faults.cameras)]
        start, end = line.belt.detect_at, line.belt.detect_at + faults.view
        self._windows = [
            Window(start, end, low - _SHARED, high + _SHARED)
            for low, high in zip([-math.inf, *seams], [*seams, math.inf], strict=True)
        ]

    def detect(self, travel: float) -> list[list[Sighting]]:
        """Return what each camera sees at a travel of the belt."""
        chance, frames = self._chance, []
        things = [self._as_seen(thing, place) for thing, place in self._scene.at(travel)]
        ghosts = map(self._outlined, _ghosts(self._line, self._faults, chance))
        false = [*self._fixed, *ghosts]
        for window in self._windows:
            shown = self._merge(list(self._shown(things, window)))
            sightings = [seen for box in shown for seen in self._labelled(box)]
            sightings += [self._sighting(box, _UNSURE) for box in self._shown(false, window)]
            chance.shuffle(sightings)
            frames.append(sightings)
        return frames

    def _as_seen(self, thing: Thing, place: Outline) -> Outline:
        """Return the bare part of a thing, and call coal gangue for runs of frames."""
        faults, chance = self._faults, self._chance
        if place.kind is None:
            odds = faults.coal_as_gangue / (1 - faults.coal_as_gangue)
            if chance.random() < (1 if thing.is_mistaken else odds) / _MISTAKEN_FRAMES:
                thing.is_mistaken = not thing.is_mistaken
            return place._replace(kind=Kind.GANGUE) if thing.is_mistaken else place
        if place.kind is not Kind.GANGUE and chance.random() < faults.buried:
            return place.resized(-chance.uniform(*_HIDDEN), 0.0, 0.0, 0.0)
        return place

    def _shown(self, things: list[Outline], window: Window) -> Iterator[Outline]:
        for thing in things:
            if self._faults.clipped:
                box = thing.within(window, _VISIBLE, aligned=self._faults.aligned)
            else:
                is_in = window.low_x <= thing.x < window.high_x
                is_in = is_in and window.low_y <= thing.y < window.high_y
                box = thing.boxed(aligned=self._faults.aligned) if is_in else None
            if box and self._chance.random() >= self._faults.dropped:
                yield box

    def _merge(self, boxes: list[Outline]) -> list[Outline]:
        if not self._faults.merged:
            return boxes
        drawn = []
        while boxes:
            box = boxes.pop()
            other = next(
                (b for b in boxes if b.kind is box.kind and box.touches(b, _TOUCHING)), None
            )
            if other and self._chance.random() < self._faults.merged:
                boxes.remove(other)
                box = box.around(box.corners() + other.corners())
                box = box._replace(height=max(box.height, other.height))
            drawn.append(box)
        return drawn

    def _labelled(self, box: Outline) -> Iterator[Sighting]:
        faults, chance = self._faults, self._chance
        if chance.random() < faults.flipped:
            box = box._replace(kind=_another(box.kind, chance))
        yield self._sighting(box, _SURE)
        if chance.random() < faults.doubled:
            second = box.resized(*(-chance.uniform(0, _INSET) for _ in range(4)))
            kind = _another(box.kind, chance) if box.kind else Kind.GANGUE
            yield self._sighting(second._replace(kind=kind), _UNSURE)

    def _sighting(self, box: Outline, scores: tuple[float, float]) -> Sighting:
        faults, chance = self._faults, self._chance
        if faults.jitter:
            box = box.resized(*(chance.gauss(0.0, faults.jitter) for _ in range(4)))
        size, score = box.size(self._line.camera), chance.uniform(*scores)
        seen = _noisy(Sighting(*box[:4], size, box.length, box.width, score), faults, chance)
        if box.height and not faults.flat:
            seen = seen._replace(height=box.height * math.exp(chance.gauss(0.0, faults.jitter)))
        if faults.aligned:
            return seen._replace(yaw=0.0)
        if faults.swapped:
            quarters, yaw = divmod(seen.yaw, math.pi / 2)
            length, width = (box.width, box.length) if quarters % 2 else (box.length, box.width)
            seen = seen._replace(yaw=yaw, length=length, width=width)
        return seen

    def _outlined(self, seen: Sighting) -> Outline:
        sides = draw_sides(seen.kind, seen.size, self._line.camera, self._chance)
        return Outline(seen.kind, seen.x, seen.y, seen.yaw, *sides)


def _noisy(seen: Sighting, faults: CameraFaults, chance: random.Random) -> Sighting:
    x, y = chance.gauss(seen.x, faults.noise), chance.gauss(seen.y, faults.noise)
    yaw = chance.gauss(seen.yaw, faults.yaw_noise)
    size = seen.size * math.exp(chance.gauss(0.0, faults.size_noise))
    return Sighting(seen.kind, x, y, yaw, size, *seen[5:])


def _ghosts(line: Line, faults: CameraFaults, chance: random.Random) -> list[Sighting]:
    count = math.floor(faults.ghosts / faults.frame_rate + chance.random())
    return [_ghost(line, faults, chance) for _ in range(count)]


def _ghost(line: Line, faults: CameraFaults, chance: random.Random) -> Sighting:
    kind, uniform = chance.choice(_KINDS), chance.uniform
    x, y = line.belt.detect_at + uniform(0.0, faults.view), uniform(0.0, line.belt.width)
    return Sighting(kind, x, y, uniform(-1.5, 1.5), uniform(0.05, 1.0) * _largest(line, kind))


def _another(kind: Kind | None, chance: random.Random) -> Kind:
    return chance.choice([other for other in _KINDS if other is not kind])


def _largest(line: Line, kind: Kind) -> float:
    largest: float = getattr(line.feature_max, FEATURE[kind])
    return largest
