"""The simulated plant as a node, in lockstep with an allocator.

Each step it publishes objects, belt and robot states under one stamp, and waits for the assignments
with that stamp, and under belt control for the speed request too. The rate only decides how long
it rests between steps.
"""

import functools
import math
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cfosr_interfaces import msg
from rclpy.node import Node
from rclpy.task import Future
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from cfosr_allocator import Orders, Place
from cfosr_allocator.policies import DEFAULT_POLICY
from cfosr_allocator.ros import convert, names
from cfosr_allocator.ros.clocks import wall_timer
from cfosr_allocator.ros.diagnostics import Input, publish_diagnostics
from cfosr_allocator.ros.object_publisher import ObjectPublisher
from cfosr_allocator.ros.parameters import declare, line_from, parameter
from cfosr_allocator.ros.runner import run_node
from cfosr_allocator.support.settings import Range, Settings
from cfosr_allocator.support.timestamps import stamp_of
from cfosr_records.reports.result_files import prepare_folder, write_result
from cfosr_records.ros.markers import RUN_OUT, Snapshot
from cfosr_records.ros.recording import PLANT_TOPICS, Recorder
from cfosr_records.ros.views import Views
from cfosr_sim.load import COLUMNS_HELP, TOPIC_HELP, load_flow
from cfosr_sim.simulation.disturb.disturbance_file import DISTURB_HELP, read_disturbances
from cfosr_sim.simulation.simulated_line import SimulatedLine

CLOCK = names.Topic("/clock", Clock, names.LATEST)

_ASK_AGAIN_SECONDS = 0.25
_PATIENCE_SECONDS = 10.0
# In wall time, whatever the rate: a fast /clock costs every Python node much of a core.
_CLOCK_SECONDS = 0.01
_VIEW_SECONDS = 0.04


@dataclass(frozen=True)
class Parameters(Settings):
    """The simulator's parameters."""

    line: str = parameter("", "Path of the line file")
    flow: str = parameter("", "Path of a flow file or bag; empty for two synthetic minutes")
    topic: str = parameter("", TOPIC_HELP)
    columns: str = parameter("", COLUMNS_HELP)
    policy: str = parameter(DEFAULT_POLICY, "The allocator's policy, to be named in the results")
    seed: int = parameter(0, "Seed of all that is random", Range(0, 2**32 - 1))
    disturb: str = parameter("none", DISTURB_HELP)
    rate: float = parameter(1.0, "Times real time; 0 for as fast as possible", Range(0, 1e6))
    out: str = parameter("", "Folder for the results; empty for none")
    record: str = parameter("", "Path of a new bag to record the run to; empty for none")
    listeners: int = parameter(1, "How many nodes must listen before it starts", Range(1, 100))


class SimulatorNode(Node):
    """Plays a flow to the end, writes the results, and sets ``done``."""

    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        settings = self._settings = declare(self, Parameters)
        line = line_from(settings.line)
        flow = load_flow(settings.flow, line, settings.seed, settings.topic, settings.columns)
        self.sim = SimulatedLine(line, flow, settings.seed, read_disturbances(settings.disturb))
        if settings.out:
            prepare_folder(settings.out)
        # Recording here, rather than in a node that listens, loses no message at any rate.
        topics = (*PLANT_TOPICS, names.ALERTS, *([names.BELT_REQUEST] if line.belt_control else []))
        self._recorder = Recorder(self, settings.record, topics, line) if settings.record else None
        if self._recorder:
            Input(self, names.ALERTS, functools.partial(self._record, names.ALERTS))
        self.done = False

        self._objects = ObjectPublisher(self, line)
        self._belt = names.BELT.publisher(self)
        self._robots = names.ROBOT_STATES.publisher(self)
        self._sim_clock = CLOCK.publisher(self)
        self._views = Views(self, line)
        self._assignments = Input(self, names.ASSIGNMENTS, self._on_assignments)
        self._answers = {names.ASSIGNMENTS.name: self._assignments}
        if line.belt_control:
            topic = names.BELT_REQUEST
            self._answers[topic.name] = Input(self, topic, self._on_request)
            self._acknowledge = self.create_client(Trigger, names.ALLOCATOR_ACKNOWLEDGE)
        publish_diagnostics(self, lambda: [source.status() for source in self._answers.values()])
        wall_timer(self, _ASK_AGAIN_SECONDS, self._ask_again)
        if settings.rate:
            wall_timer(self, line.step / settings.rate, self._on_pace)

        self._started = settings.listeners == 1  # The one that answers has heard enough
        self._rested = False
        self._awaited: set[str] = set()
        self._acknowledging: Future | None = None
        self._asked_at = self._clock_at = self._view_at = -math.inf
        self._tenths_logged = 0
        self._places: dict[str, Place | None] = {}
        self._step()

    def close(self) -> None:
        """Publish and write the results, whole or so far."""
        result = self.sim.result(self._settings.policy)
        self._views.show_metrics(self.sim.now, result.metrics, self.sim.progress)
        out = "" if result.is_void else self._settings.out
        try:
            if out:
                write_result(result, out)
        finally:
            if self._recorder:
                self._recorder.close()
        ending = "finished" if result.complete else "stopped early"
        kept = f"; results are in {out}" if out else ""
        self.get_logger().info(f"{ending}: score {result.metrics.score:.3f}{kept}")

    def _step(self) -> None:
        self._readings = self.sim.advance()
        self._places.update((arm.name, arm.place) for arm in self._readings.arms)
        self._rested = not self._settings.rate
        self._awaited = set(self._answers)
        if self._readings.acknowledged:  # The allocator must have it before it takes this step
            self._acknowledging = self._acknowledge.call_async(Trigger.Request())
            self._acknowledging.add_done_callback(lambda _: self._ask())
        else:
            self._ask()

    def _ask(self) -> None:
        self._acknowledging = None
        wall = self._asked_at = time.monotonic()
        if wall - self._clock_at >= _CLOCK_SECONDS:
            self._clock_at = wall
            self._sim_clock.publish(Clock(clock=convert.time_to_msg(self.sim.now)))
        self._publish_readings(repeat=False)
        if wall - self._view_at >= _VIEW_SECONDS:
            self._view_at = wall
            self._show()

    def _publish_readings(self, *, repeat: bool) -> None:
        belt, objects, arms = self._readings.belt, self._readings.objects, self._readings.arms
        belt_state, robot_states = convert.belt_to_msg(belt), convert.arms_to_msg(arms, belt.time)
        self._belt.publish(belt_state)
        sightings = self._objects.publish(
            belt,
            objects,
            coal=self._readings.coal,
            retracted=self._readings.retracted,
            repeat=repeat,
        )
        self._robots.publish(robot_states)
        if not repeat:
            self._record(names.BELT, belt_state)
            self._record(names.OBJECTS, sightings)
            self._record(names.ROBOT_STATES, robot_states)

    def _record(self, topic: names.Topic, message: Any) -> None:
        if self._recorder:
            self._recorder.write(topic, self.sim.now, message)

    def _show(self) -> None:
        metrics = self.sim.metrics()
        self._views.show_metrics(self.sim.now, metrics, self.sim.progress)
        self._views.show_markers(lambda: _snapshot_of(self.sim, self._places))
        if (tenths := int(self.sim.progress * 10)) > self._tenths_logged:
            self._tenths_logged = tenths
            picked = len(self.sim.truth.removed)
            self.get_logger().info(f"{tenths * 10:3d}%: {picked} picked, {metrics.missed} missed")

    def _is_heard_by_all(self) -> bool:
        """Say whether the monitor, if there is one, has joined the allocator."""
        outputs = (self._belt, self._objects.publisher, self._robots)
        counts = (output.get_subscription_count() for output in outputs)
        self._started = self._started or min(counts) >= self._settings.listeners
        return self._started

    def _ask_again(self) -> None:
        """Repeat an unanswered step: the allocator may be undiscovered yet, or restarting."""
        waited = time.monotonic() - self._asked_at
        if not self._awaited or waited < _ASK_AGAIN_SECONDS:
            return
        if self._acknowledging:
            if waited > _PATIENCE_SECONDS:  # The operator will press again
                self._acknowledge.remove_pending_request(self._acknowledging)
                self._ask()
            return
        self._publish_readings(repeat=True)
        if waited > _PATIENCE_SECONDS:
            self.get_logger().warning(
                "waiting for an active allocator with lockstep:=true",
                throttle_duration_sec=_PATIENCE_SECONDS,
            )

    def _on_assignments(self, message: msg.AssignmentArray) -> None:
        if not self._take_answer(names.ASSIGNMENTS, message):
            return
        self.sim.obey(Orders(withdrawn=tuple(message.withdrawn)))
        for job in message.assignments:
            with self._assignments.tolerating():
                self.sim.obey(Orders((convert.assignment_from_msg(job),)))
        self._go_on()

    def _on_request(self, message: msg.BeltRequest) -> None:
        request = convert.request_from_msg(message)
        if self._take_answer(names.BELT_REQUEST, message):
            self.sim.obey(Orders(belt_request=request))
            self._go_on()

    def _take_answer(self, topic: names.Topic, message: Any) -> bool:
        """Say whether a message is this step's first answer on its topic, and record it if so."""
        is_due = topic.name in self._awaited and stamp_of(message) == self.sim.now
        if is_due and self._is_heard_by_all():
            self._awaited.remove(topic.name)
            self._record(topic, message)
            return True
        return False

    def _on_pace(self) -> None:
        self._rested = True
        self._go_on()

    def _go_on(self) -> None:
        self.done = not self._awaited and self.sim.finished
        if not self._awaited and self._rested and not self.done:
            self._step()


def _snapshot_of(sim: SimulatedLine, places: Mapping[str, Place | None]) -> Snapshot:
    """Return the present state of a simulated line, whose arms last reported these places."""
    line, travel = sim.line, sim.belt.at(sim.now).travel
    in_sight = (travel - line.end - RUN_OUT, travel - line.belt.detect_at)
    objects = [item for item in sim.truth.between(*in_sight) if item.id not in sim.truth.removed]
    jobs = {name: arm.current(sim.now) for name, arm in sim.arms.items()}
    return Snapshot(sim.now, travel, objects, jobs, places, sim.truth.coal_between(*in_sight))


def main() -> int:
    """Run the node."""
    return run_node(SimulatorNode)


if __name__ == "__main__":
    sys.exit(main())
