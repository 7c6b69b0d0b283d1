"""The simulated line: belt, camera and arms, stepped on the grid of T_step."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cfosr_allocator import Arm, ArmState, BeltState, Body, ForeignObject, InputError, Line, Orders
from cfosr_allocator.model.timing import TIMINGS
from cfosr_allocator.support.timestamps import MICROSECOND, rounded
from cfosr_records.flows import Flow
from cfosr_records.results.caveats import clearance_warnings
from cfosr_records.results.metrics import Metrics
from cfosr_records.results.result import Result
from cfosr_sim.simulation.arm import ArmFailures, SimulatedArm
from cfosr_sim.simulation.arm_model import ArmModel
from cfosr_sim.simulation.camera import ObjectSource, PerfectCamera
from cfosr_sim.simulation.disturb import CALM, BeltFaults, Disturbances
from cfosr_sim.simulation.disturb.arms import failures_of
from cfosr_sim.simulation.disturb.belt import Gauge, disturbed_belt, gauge_of
from cfosr_sim.simulation.disturb.camera import NoisyCamera, TrackedCamera
from cfosr_sim.simulation.drive import DrivenBelt
from cfosr_sim.simulation.ground_truth import GroundTruth
from cfosr_sim.simulation.operator import Operator
from cfosr_sim.simulation.outcomes import Outcomes


class Readings(NamedTuple):
    """All that the plant tells the allocator at one step.

    ``retracted`` names the objects and coal that have proved false. ``acknowledged`` says that the
    operator has just answered a belt that was held.
    """

    belt: BeltState
    objects: Sequence[ForeignObject]
    arms: Sequence[ArmState]
    retracted: Sequence[str] = ()
    acknowledged: bool = False
    coal: Sequence[Body] = ()


class SimulatedLine:
    """Gives readings and takes orders. It knows nothing of who gives them.

    The clock starts just after 0, or when the first object comes into view if that is later.
    """

    def __init__(
        self, line: Line, flow: Flow, seed: int = 0, disturbances: Disturbances = CALM
    ) -> None:
        disturbances.check(line)
        if disturbances.drives:
            raise InputError(f"{disturbances.name}: drives: only `evaluate --drivers` has drives")
        self.line = line
        truth = self.truth = GroundTruth(line, flow.placed_on(line), flow.coal_on(line))
        belt = disturbed_belt(
            flow.belt_on(line), line.belt.speed, disturbances.belt, seed, truth.span
        )
        first, last = (max(belt.time_at(travel), 0.0) for travel in truth.span)
        disturbances.check_times(first, last)
        self._tick = max(math.floor(first / line.step) - 1, 0)
        self.now = rounded(self._tick * line.step)
        self._drive: DrivenBelt | None = None
        if line.belt_control and not (disturbances.belt and disturbances.belt.ignores_requests):
            belt = self._drive = DrivenBelt(belt, line.belt_control, line.belt.speed, self.now)
        self.belt = belt
        self._operator = Operator(line, truth)
        self._gauge = self._make_gauge(disturbances.belt)
        self.arms = {
            arm.name: self._make_arm(
                arm, failures_of(arm.name, disturbances.arms, seed, (first, last))
            )
            for arm in line.arms
        }
        self._seed = seed
        self._recording = flow.recording
        self._warnings = (*flow.warnings, *clearance_warnings(line, flow))
        self._has_paths = False
        self._disturbances = disturbances.name
        self.camera: ObjectSource = PerfectCamera(line, belt, truth)
        if disturbances.camera:
            noisy = NoisyCamera(line, belt, truth, disturbances.camera, seed)
            self.camera = TrackedCamera(line, noisy, gauge_of(belt, disturbances.belt))
        self._outcomes = Outcomes(line, belt, truth, list(self.arms.values()))
        self._predictable = belt.is_constant and not disturbances
        self._last_time = math.inf if self._drive else last + line.step
        kinds = line.belt_control.must_catch if line.belt_control else ()
        stops = (item.travel + line.stop_before for item in truth.objects if item.kind in kinds)
        self._last_travel = max([truth.span[1], *stops])  # The belt may stop beyond the last zone

    @property
    def finished(self) -> bool:
        """Whether the whole flow has passed the last zone, and no arm has work left."""
        return self.now >= self._last_time and not any(arm.queue for arm in self.arms.values())

    @property
    def progress(self) -> float:
        """The share of the run that is over."""
        first, last = self.truth.span
        return min(max((self.belt.at(self.now).travel - first) / (last - first), 0.0), 1.0)

    def record_paths(self) -> None:
        """Have the result hold each tool's path. Call this before the first step."""
        if not TIMINGS[self.line.timing].executable:
            raise InputError(f"timing: '{self.line.timing}' has no paths that an axis could follow")
        self._has_paths = True
        for arm in self.arms.values():
            arm.record_path()

    def advance(self, wake: float = -math.inf, notice: float = 0.0) -> Readings:
        """Go to the next step, or on towards ``wake`` for as long as all goes as planned.

        A sighting may wait ``notice`` seconds to be delivered.
        """
        step = self.line.step
        self._tick += 1
        if self._predictable and not any(arm.has_bad_news for arm in self.arms.values()):
            until = max(min(wake, self.camera.next_news() + notice, self._last_time), self.now)
            self._tick = max(self._tick, math.ceil((until - 2 * MICROSECOND) / step))
        now = self.now = rounded(self._tick * step)
        if self._drive:
            self._drive.advance(now)
            if self.belt.at(now).travel >= self._last_travel:
                self._last_time = min(self._last_time, now + step)

        objects = self.camera.capture(now)
        states = []
        for arm in self.arms.values():
            arm.advance(now)
            if state := arm.state(now):
                states.append(state)
        acknowledged = bool(self.line.belt_control) and self._operator.acknowledges(
            self.belt.at(now)
        )
        retracted = self.camera.take_retracted()
        coal = self.camera.take_coal()
        self._outcomes.note_reports([*objects, *coal], retracted)
        return Readings(self._gauge(now), objects, states, retracted, acknowledged, coal)

    def obey(self, orders: Orders) -> None:
        """Pass orders on. One for an unknown arm raises InputError, after the rest."""
        if request := orders.belt_request:
            self._operator.hear(self.now, request)
            if self._drive:
                self._drive.request(self.now, request.speed)
        if orders.withdrawn:
            for arm in self.arms.values():
                arm.withdraw(orders.withdrawn, self.now)
        strangers = []
        for job in orders.assignments:
            if job.arm in self.arms:
                self.arms[job.arm].obey(job, self.now)
            else:
                strangers.append(job.arm)
        if strangers:
            raise InputError(f"an assignment is for the unknown arm '{strangers[0]}'")

    def metrics(self) -> Metrics:
        """Return the figures over the objects that have passed the last zone."""
        return self._outcomes.metrics(self.now)

    def result(self, policy: str) -> Result:
        """Return the result so far, under the name of the policy that gave the orders."""
        result = self._outcomes.result(policy, self._seed, self.now, complete=self.finished)
        return replace(
            result,
            belt=self._drive.so_far() if self._drive else self.belt,
            disturbances=self._disturbances,
            recording=self._recording,
            warnings=tuple(dict.fromkeys((*self._warnings, *self._outcomes.warnings()))),
            coal=self.truth.coal,
            paths={name: arm.path() for name, arm in self.arms.items()}
            if self._has_paths
            else None,
        )

    def _make_gauge(self, faults: BeltFaults | None) -> Gauge:
        return gauge_of(self.belt, faults)

    def _make_arm(self, arm: Arm, failures: ArmFailures) -> ArmModel:
        return SimulatedArm(self.line, arm, self.belt, self.truth, failures)
