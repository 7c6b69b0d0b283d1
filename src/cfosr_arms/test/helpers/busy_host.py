"""A computer on which planning and messages take time, for the benches with no ROS."""

from collections import deque

from cfosr_arms.back_ends.delivery import Delivery, Progress


class BusyHost:
    """Stands between a driver and a bench's controller, which then acts as upstream's does.

    A trajectory takes effect in the first cycle after its arrival. One with no stamp begins there.
    ``planning`` and ``transport`` are seconds, and a test may change them at any time.
    """

    def __init__(self, *, reports=True):
        self.planning = 0.0
        self.transport = 0.0
        self._reports = reports
        self._under_way = deque()
        self._cycles = []
        self._start = 0.0

    def connect(self, bench, controller):
        """Hold back what is sent to a controller, and return the driver's delivery."""
        self._bench = bench
        self._execute = controller.send
        controller.send = self._send
        return Delivery(self._clock, self._take)

    @property
    def is_under_way(self):
        return bool(self._under_way)

    def cycle(self, now):
        while self._under_way and self._under_way[0][0] <= now:
            _, trajectory = self._under_way.popleft()
            self._start = trajectory.start or now
            self._execute(trajectory.starting(self._start))
        if self._reports:
            self._cycles.append(Progress(now, self._start))

    def _clock(self):
        return round(self._bench.now + self.planning, 6)

    def _send(self, trajectory):
        self._under_way.append((round(self._clock() + self.transport, 6), trajectory))

    def _take(self):
        cycles = self._cycles
        self._cycles = []
        return cycles
