"""Disturbances as settings. Each default is harmless, so a file gets only what it asks for."""

from dataclasses import dataclass

from cfosr_allocator import InputError, Line
from cfosr_allocator.support.errors import suggest
from cfosr_allocator.support.settings import SettingError, Settings, number
from cfosr_records.results.result import UNDISTURBED
from cfosr_sim.simulation.disturb.camera_faults import CameraFaults


@dataclass(frozen=True)
class SpeedChange(Settings):
    """At ``time`` on the flow's clock, the belt starts to ramp to ``speed``."""

    time: float = number(0, 1e10, "s")
    speed: float = number(0, 10, "m/s")


@dataclass(frozen=True)
class BeltFaults(Settings):
    """A belt that changes speed, at random or as listed in ``changes``.

    Attributes:
        changes_per_minute: How often it changes at random, on average.
        speed_range: The new speed's bounds, as multiples of the line's speed.
        stop_share: The share of random changes that begin with a stop of ``stop_time``.
        accel: The slope of every ramp.
        encoder_step: The belt per count of an encoder that it is measured by; 0 for exact states.
        ignores_requests: The drive takes no notice of the speed that belt control asks for.

    """

    changes_per_minute: float = number(0, 60, default=0.0)
    speed_range: tuple[float, float] = number(0.1, 3, default=(0.7, 1.2))
    stop_share: float = number(0, 1, default=0.0)
    stop_time: float = number(0, 3600, "s", default=5.0)
    accel: float = number(0.001, 5, "m/s^2", default=0.25)
    encoder_step: float = number(0, 0.02, "m", default=0.0)
    changes: tuple[SpeedChange, ...] = ()
    ignores_requests: bool = False

    def _check(self) -> None:
        if self.speed_range[0] > self.speed_range[1]:
            raise SettingError(("speed_range",), "must go from the lower to the higher")
        times = [change.time for change in self.changes]
        if times != sorted(times):
            raise SettingError(("changes",), "must be in order of time")
        if self.changes and self.changes[-1].speed < 0.01:
            raise SettingError(("changes",), "must leave the belt running, or no flow would end")


@dataclass(frozen=True)
class Outage(Settings):
    """An arm does no work from ``start`` to ``end``. It reports a fault, unless it is silent."""

    arm: str
    start: float = number(0, 1e10, "s", default=0.0)
    end: float = number(0, 1e10, "s", default=1e10)
    silent: bool = False

    def _check(self) -> None:
        if self.end <= self.start:
            raise SettingError(("end",), f"must be after the start, {self.start:g} s")


@dataclass(frozen=True)
class ArmFaults(Settings):
    """Arms that lose their grip, and drop out at random or as listed in ``outages``.

    Attributes:
        failed_grips: The share of grips that do not lift the object.
        outages_per_minute: How often each arm drops out at random, silently half of the time.
        outage_time: For how long.

    """

    failed_grips: float = number(0, 1, default=0.0)
    outages_per_minute: float = number(0, 60, default=0.0)
    outage_time: float = number(0.01, 3600, "s", default=10.0)
    outages: tuple[Outage, ...] = ()


@dataclass(frozen=True)
class DriveFaults(Settings):
    """The drives and the messages of a run with the real drivers. The defaults are imperfect.

    Attributes:
        dead_time: How long a drive takes to respond to its command at all.
        time_constant: Of the first-order lag with which it then follows.
        tracking_lag: The driver's parameter. It is best at the sum of the two.
        message_delay: The least and the greatest delay of a message.

    """

    dead_time: float = number(0, 0.5, "s", default=0.02)
    time_constant: float = number(0, 0.5, "s", default=0.02)
    tracking_lag: float = number(0, 0.2, "s", default=0.035)
    message_delay: tuple[float, float] = number(0, 1, "s", default=(0.002, 0.02))

    def _check(self) -> None:
        if self.message_delay[0] > self.message_delay[1]:
            raise SettingError(("message_delay",), "must go from the lower to the higher")


@dataclass(frozen=True)
class Disturbances(Settings):
    """All that disturbs a run. Each field is a section of a disturbance file, or None.

    Attributes:
        camera: The camera's faults. With None, every object is reported exactly.
        belt: The belt's changes of speed, and its encoder.
        arms: Failed grips and outages.
        name: What the results call these.
        drives: The drives and messages of a run with the real drivers.

    """

    camera: CameraFaults | None = None
    belt: BeltFaults | None = None
    arms: ArmFaults | None = None
    name: str = "custom"
    drives: DriveFaults | None = None

    def __bool__(self) -> bool:
        return bool(self.camera or self.belt or self.arms or self.drives)

    def check(self, line: Line) -> None:
        """Raise InputError unless a line has the arms that are named here."""
        known = [arm.name for arm in line.arms]
        for index, outage in enumerate(self.arms.outages if self.arms else ()):
            if outage.arm not in known:
                cause = f"the line has no arm '{outage.arm}'; {suggest(outage.arm, known)}"
                raise InputError(f"{self.name}: arms.outages[{index}].arm: {cause}")

    def check_times(self, first: float, last: float) -> None:
        """Raise InputError if an event is so far outside a run that it must be on another clock."""
        spans = [(change.time, change.time) for change in (self.belt.changes if self.belt else ())]
        spans += [(outage.start, outage.end) for outage in (self.arms.outages if self.arms else ())]
        for start, end in spans:
            if end < first - _DAY or start > last + _DAY:
                raise InputError(
                    f"{self.name}: the event at {start:.0f} s is outside the run, which on the"
                    f" flow's clock lasts from {first:.0f} s to {last:.0f} s"
                )


_DAY = 86_400.0  # [s]
_CAMERA = CameraFaults(
    latency=0.1,
    noise=0.005,
    yaw_noise=0.03,
    size_noise=0.03,
    dropped=0.05,
    flipped=0.02,
    ghosts=1,
    clipped=True,
    jitter=0.02,
    doubled=0.1,
)
_BELT = BeltFaults(changes_per_minute=2.0, stop_share=0.3, encoder_step=0.001)
_ARMS = ArmFaults(failed_grips=0.05, outages_per_minute=0.5)

CALM = Disturbances(name=UNDISTURBED)
PRESETS = {
    preset.name: preset
    for preset in (
        CALM,
        Disturbances(camera=_CAMERA, name="camera"),
        Disturbances(belt=_BELT, name="belt"),
        Disturbances(arms=_ARMS, name="arms"),
        Disturbances(_CAMERA, _BELT, _ARMS, name="all"),
    )
}
