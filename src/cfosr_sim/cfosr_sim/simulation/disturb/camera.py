"""A synthetic camera with a real one's faults, and the real tracker behind it."""

import math
from collections.abc import Iterator, Sequence

from cfosr_allocator import Body, ForeignObject, Line
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_allocator.sensing.camera.frames import Frame
from cfosr_allocator.sensing.camera.tracker import Tracker
from cfosr_sim.simulation.disturb.belt import Gauge
from cfosr_sim.simulation.disturb.camera_faults import CameraFaults
from cfosr_sim.simulation.disturb.detectors import BoxDetector, PointDetector
from cfosr_sim.simulation.disturb.scene import shows_own_bodies
from cfosr_sim.simulation.ground_truth import GroundTruth

_BELT_PERIOD = 0.02  # [s]


class NoisyCamera:
    """Takes frames from a moment before the first object comes into view."""

    def __init__(
        self, line: Line, belt: BeltMotion, truth: GroundTruth, faults: CameraFaults, seed: int
    ) -> None:
        first = truth.objects[0].travel if truth.objects else 0.0
        self.start = belt.time_at(first + line.belt.detect_at) - 1.0
        self._belt = belt
        self._faults = faults
        has_boxes = faults.has_boxes or shows_own_bodies(line, truth)
        detector = BoxDetector if has_boxes else PointDetector
        self._detector = detector(line, truth, faults, seed)
        self._taken = 0

    def deliver(self, now: float) -> Iterator[Frame]:
        """Yield the frames that have been recognised since the last call."""
        faults = self._faults
        while (time := self.start + self._taken / faults.frame_rate) + faults.latency <= now:
            self._taken += 1
            for sightings in self._detector.detect(self._belt.at(time).travel):
                yield Frame(time, sightings)


class TrackedCamera:
    """What the tracker node would publish, behind a noisy camera and a belt gauge."""

    def __init__(self, line: Line, camera: NoisyCamera, gauge: Gauge) -> None:
        self._camera = camera
        self._gauge = gauge
        self.tracker = Tracker(line, prefix="seen-")
        self._period = min(_BELT_PERIOD, line.timeouts.belt)
        self._belt_time = camera.start
        self._coal: dict[str, Body] = {}
        self._retracted: list[str] = []

    def capture(self, now: float) -> Sequence[ForeignObject]:
        """Return the latest word on each object that is new or revised."""
        news: dict[str, ForeignObject] = {}
        for frame in self._camera.deliver(now):
            while self._belt_time <= frame.time:
                self.tracker.follow(self._gauge(self._belt_time))
                self._belt_time += self._period
            news.update((item.id, item) for item in self.tracker.see(frame))
            for key in self.tracker.take_retracted():
                news.pop(key, None)
                self._retracted.append(key)
        changes = self.tracker.take_coal_changes()
        changes.apply_to(self._coal)
        self._retracted += changes.retracted
        return list(news.values())

    def take_coal(self) -> Sequence[Body]:
        """Return the latest word on each lump of coal that is new or revised."""
        coal, self._coal = self._coal, {}
        return list(coal.values())

    def take_retracted(self) -> list[str]:
        """Return the ids that have proved false since the last call."""
        retracted, self._retracted = self._retracted, []
        return retracted

    def next_news(self) -> float:
        """Any frame may bring news."""
        return -math.inf
