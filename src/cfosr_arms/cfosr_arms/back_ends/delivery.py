"""The last check before a trajectory goes to a controller, which may get it late.

A controller that gets a trajectory after its stamp commands that moment of it at once. So:

- A start from rest goes with no stamp, which means "from when you get it". It cannot jump, however
  late it is. The controller's state then tells when it really began.
- Anything else is stamped, and is the same as the running trajectory until it changes the motion.
  It goes only if, on a fresh clock, that change is still a lead away. The lead is a multiple of
  the longest recent delay.

A controller that reports no state gets stamps only, because nothing would tell when it began.
"""

import math
import statistics
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.back_ends.interfaces import REACTION, Controller, is_at
from cfosr_arms.motion.trajectory import Trajectory

SAME_TIME = 1e-5
"""[s] Two times that differ by less are the same, but for rounding."""

_OFFLINE_NOTICE = 0.01  # [s]
_LEAST_LEAD = 0.03  # [s] With the least time for planning, it makes up REACTION
_LONGEST_DELAY = 0.25  # [s] A longer one is an outage, and says nothing of the next delay
_HEADROOM = 2.0  # The next delay may be this many times the longest recent one
_MEMORY = 30.0  # [s] How long a delay counts as recent
_STARTS_KEPT = 5  # The usual delay is the median of this many
_SILENCE = 0.5  # [s] A controller whose last state is older does not report


class Progress(NamedTuple):
    """What a controller says of one of its cycles.

    Attributes:
        time: [s] The cycle's time.
        start: [s] When the trajectory that it then followed began.
    """

    time: float
    start: float


class _Peak:
    """The longest of the recent durations: a sliding-window maximum."""

    def __init__(self) -> None:
        self._candidates: deque[tuple[float, float]] = deque()

    def add(self, now: float, seconds: float) -> None:
        while self._candidates and self._candidates[-1][1] <= seconds:
            self._candidates.pop()
        self._candidates.append((now, seconds))

    def at(self, now: float) -> float:
        while self._candidates and abs(now - self._candidates[0][0]) > _MEMORY:
            self._candidates.popleft()
        return min(self._candidates[0][1], _LONGEST_DELAY) if self._candidates else 0.0


class Delivery:
    """Sends one arm's trajectories if they are in time, and measures how long they take.

    All times are those of the command, which is ahead of the arm by the drives' lag.

    Args:
        clock: Reads the time afresh. Without one the run is offline, and nothing is ever late.
        progress: Returns what the controller has said since the last call, oldest first.

    Attributes:
        notice: [s] How long before its start a motion from rest must be planned.
        reaction: [s] How long before it changes the running motion a trajectory must be planned.
        slip: [s] How much later than was thought the last ``poll`` found the running motion to be.
    """

    def __init__(
        self,
        clock: Callable[[], float] | None = None,
        progress: Callable[[], Sequence[Progress]] = tuple,
    ) -> None:
        self.notice = REACTION if clock else _OFFLINE_NOTICE
        self.reaction = REACTION
        self.slip = 0.0
        self._clock = clock
        self._progress = progress
        self._latest = Progress(-math.inf, -math.inf)
        self._planning = _Peak()
        self._transport = _Peak()
        self._start_delays: deque[float] = deque(maxlen=_STARTS_KEPT)
        self._lead = _LEAST_LEAD
        self._usual_delay = 0.0
        self._stamps: deque[float] = deque()  # Of those that the controller has not shown yet
        self._unstamped: Trajectory | None = None  # The running one, at the times it is thought at
        self._sent_at = -math.inf
        self._certain_until = math.inf  # The arm surely rests until then, if its start is unheard

    def fresh(self, now: float) -> float:
        """Return the time, of which ``now`` is an earlier reading."""
        return max(now, self._clock()) if self._clock else now

    def awaits_start(self, now: float) -> bool:
        """Say whether the controller still reports that it has not got the last start."""
        return self._certain_until < math.inf and self._reports(now)

    def poll(self, now: float) -> None:
        """Hear the controller, and fit ``notice`` and ``reaction`` to the recent delays."""
        if self._clock is None:
            return
        self.slip = 0.0
        for progress in self._progress():
            self._hear(progress, now)
        planning = max(self._planning.at(now), REACTION - _LEAST_LEAD)
        self._lead = max(_HEADROOM * self._transport.at(now), _LEAST_LEAD)
        self._usual_delay = statistics.median(self._start_delays or [0.0])
        self.reaction = rounded(planning + self._lead)
        self.notice = rounded(planning + self._usual_delay) if self._reports(now) else self.reaction

    def start(self, controller: Controller, command: Trajectory, now: float) -> bool:
        """Send a motion to an arm at rest. Return False if it is too late for that."""
        if not self._reports(now):
            self._certain_until = math.inf
            return self.replace(controller, command, command.start, now)
        sent_at = self._checked(now)
        expected = rounded(sent_at + self._usual_delay)
        if expected > command.start + SAME_TIME:
            return False
        self._unstamped = command.since(expected)
        self._sent_at = sent_at
        self._certain_until = command.start - self._usual_delay
        self._stamps.clear()
        controller.send(self._unstamped.starting(0.0))
        return True

    def replace(
        self, controller: Controller, command: Trajectory, change: float, now: float
    ) -> bool:
        """Send a motion that is the running one until ``change``. Return False if it is too late.

        Until the controller has shown a start, that start can only be called off.
        """
        sent_at = self._checked(now)
        is_late = sent_at + self._lead > change + SAME_TIME
        if self._clock and is_late:
            return False
        if self._certain_until < math.inf:
            stays = is_at(command.positions, command.positions[0])
            if not stays or sent_at + self._lead > self._certain_until:
                return False
        # The wait for its start is part of the points, for a controller that ignores the stamp.
        self.force(controller, command.since(sent_at))
        if self._reports(now):
            self._stamps.append(sent_at)
        return True

    def force(self, controller: Controller, command: Trajectory) -> None:
        """Send a stamped motion with no check, for a stop that matters more than a step."""
        self._unstamped = None
        self._certain_until = math.inf
        controller.send(command)

    def _checked(self, now: float) -> float:
        """Return the fresh time, and note how long the planning has taken."""
        fresh = self.fresh(now)
        self._planning.add(now, fresh - now)
        return fresh

    def _reports(self, now: float) -> bool:
        return abs(now - self._latest.time) < _SILENCE

    def _hear(self, progress: Progress, now: float) -> None:
        is_new = abs(progress.start - self._latest.start) > SAME_TIME
        self._latest = progress
        while self._stamps and self._stamps[0] <= progress.start + SAME_TIME:
            self._transport.add(now, progress.time - self._stamps.popleft())
        running = self._unstamped
        if not (running and is_new):
            return
        # A controller also begins a trajectory of its own when one has ended, to hold its place.
        is_confirmed = self._certain_until == math.inf
        if is_confirmed and progress.start >= running.end - SAME_TIME:
            self._unstamped = None
        elif progress.start >= self._sent_at - _LEAST_LEAD:
            self.slip = rounded(self.slip + progress.start - running.start)
            self._unstamped = running.starting(progress.start)
            self._certain_until = math.inf
            self._transport.add(now, progress.start - self._sent_at)
            self._start_delays.append(min(max(progress.start - self._sent_at, 0), _LONGEST_DELAY))
