"""Keeps a line's accounts from its topics, and shows them on the live page and to ROS viewers.

It commands nothing, so the line runs the same with it, without it, and while it hangs.
"""

import functools
import heapq
import math
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from cfosr_allocator import InputError
from cfosr_allocator.ros import names
from cfosr_allocator.ros.clocks import wall_timer
from cfosr_allocator.ros.diagnostics import OK, WARN, Incidents, publish_diagnostics, status
from cfosr_allocator.ros.mailbox import Mailbox
from cfosr_allocator.ros.parameters import declare, line_from, parameter
from cfosr_allocator.ros.runner import run_node
from cfosr_allocator.support.settings import Settings
from cfosr_plant.live_page.address import WATCH_HELP, Address
from cfosr_plant.live_page.problems import Entry, Problems
from cfosr_plant.live_page.server import PageServer
from cfosr_plant.live_page.status import status_json
from cfosr_plant.shifts import Shifts
from cfosr_plant.times_of_day import is_calendar
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.feed import Feed, stamp_in
from cfosr_records.ros.markers import Snapshot
from cfosr_records.ros.views import Views

# The belt's is emptied first, so that no object passes the end before its pick has been heard.
TOPICS = (
    names.BELT,
    names.OBJECTS,
    names.ROBOT_STATES,
    names.BELT_REQUEST,
    names.ALERTS,
    names.ACKNOWLEDGED,
)

_PERIOD = 0.1  # [s]
_METRICS_PERIOD = 0.5  # [s]
_DEPTH = 4000  # Two seconds of a simulation that runs a hundred times faster than real time
_DIAGNOSTICS_DEPTH = 200


@dataclass(frozen=True)
class Parameters(Settings):
    """The monitor's parameters."""

    line: str = parameter("", "Path of the line file")
    watch: str = parameter("", f"If not empty, {WATCH_HELP}")
    shifts: str = parameter("", "Times of day at which the counts restart, as in 06:00,18:00")
    publish: bool = parameter(True, "Publish metrics, markers and TF; the simulator has its own")


class MonitorNode(Node):
    """Takes what has come ten times a second."""

    def __init__(self, **options: Any) -> None:
        super().__init__("monitor", **options)
        settings = declare(self, Parameters)
        line = line_from(settings.line)
        self._name = self.get_namespace().strip("/") or Path(settings.line).stem
        self._shifts = Shifts.parse(settings.shifts)
        self._shift_start = -math.inf
        self.accounts = Accounts(line)
        self._skipped = Incidents(self)
        decoders = {topic.name: functools.partial(_decode, topic.type) for topic in TOPICS}
        self._feed = Feed(self.accounts, decoders, self._skip)
        self._belt_at = time.monotonic()
        self._metrics_at = -math.inf
        self._problems = Problems(self.get_namespace(), time.monotonic())
        self._views = Views(self, line) if settings.publish else None
        self._server: PageServer | None = None
        if settings.watch:
            self._server = PageServer(_address(settings.watch), self._status())
            self._diagnostics = Mailbox(self, names.DIAGNOSTICS, _DIAGNOSTICS_DEPTH, raw=False)
            self.get_logger().info(f"the live page is at http://{self._server.address}/")
        self._mailboxes = {topic.name: Mailbox(self, topic, _DEPTH) for topic in TOPICS}
        publish_diagnostics(self, self._statuses)
        wall_timer(self, _PERIOD, self._on_timer)

    def close(self) -> None:
        """Free the page's port."""
        if self._server:
            self._server.close()

    def _on_timer(self) -> None:
        belt_before = self.accounts.belt.latest
        batches = [[(name, m) for m in box.take()] for name, box in self._mailboxes.items()]
        for topic, payload in heapq.merge(*batches, key=lambda entry: stamp_in(entry[1])):
            self._feed.take(topic, payload)
        if self.accounts.belt.latest is not belt_before:
            self._belt_at = time.monotonic()
        self._follow_shifts()
        if self._views and self.accounts.now:
            self._publish(self._views)
        if self._server:
            for message in self._diagnostics.take():
                self._problems.hear(map(_entry, message.status), time.monotonic())
            self._server.status = self._status()

    def _follow_shifts(self) -> None:
        clock = self.accounts.now - self._feed.delay
        if is_calendar(clock) and (start := self._shifts.start_of(clock)) != self._shift_start:
            if start > self._shift_start > -math.inf:
                self.accounts.start_counting(start + self._feed.delay)
            self._shift_start = start

    def _publish(self, views: Views) -> None:
        if time.monotonic() - self._metrics_at >= _METRICS_PERIOD:
            self._metrics_at = time.monotonic()
            views.show_metrics(self.accounts.now - self._feed.delay, self.accounts.metrics())
        views.show_markers(self._snapshot)

    def _snapshot(self) -> Snapshot:
        accounts, delay = self.accounts, self._feed.delay
        jobs = {
            name: replace(job, **{t: getattr(job, t) - delay for t in ("depart", "meet", "free")})
            for name, arm in accounts.arms.items()
            if (job := arm.current(accounts.now))
        }
        records = (*accounts.objects.on_line.values(), *accounts.objects.just_missed)
        objects = [replace(r.item, travel=r.travel) for r in records if r.is_on_belt]
        belt = accounts.belt.latest
        travel = belt.travel if belt else 0.0
        places = {name: arm.place for name, arm in accounts.arms.items()}
        coal = accounts.coal.on_line.values()
        return Snapshot(accounts.now - delay, travel, objects, jobs, places, coal)

    def _status(self) -> bytes:
        now = time.monotonic()
        problems = self._problems.current(now)
        return status_json(
            self.accounts, problems, self._name, now - self._belt_at, self._feed.delay
        )

    def _skip(self, topic: str, cause: str) -> None:
        self._skipped.note(f"left out of the counts, on {topic}: {cause}")

    def _statuses(self) -> list[DiagnosticStatus]:
        level, message = (WARN, self._skipped.last) if self._skipped.is_recent else (OK, "ok")
        counts = {"left_out": self._skipped.count}
        if self._server:
            counts |= {"connections": self._server.clients, "refused": self._server.refused}
        return [status(level, "accounts", message, counts)]


def _address(text: str) -> Address:
    try:
        return Address.parse(text)
    except InputError as error:
        raise InputError(f"parameter watch: {error}") from None


def _decode(message_type: Any, payload: bytes) -> Any:
    try:
        return deserialize_message(payload, message_type)
    except (RuntimeError, ValueError):
        raise InputError("a message is damaged, or has another definition") from None


def _entry(entry: DiagnosticStatus) -> Entry:
    values = {pair.key: pair.value for pair in entry.values}
    return Entry(entry.level[0], entry.name, entry.message, entry.hardware_id, values)


def main() -> int:
    """Run the node."""
    return run_node(MonitorNode)


if __name__ == "__main__":
    sys.exit(main())
