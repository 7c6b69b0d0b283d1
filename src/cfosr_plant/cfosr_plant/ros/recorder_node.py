"""Records a live line's topics: to one rosbag, or to a folder with a rosbag for each shift."""

import functools
import math
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node

from cfosr_allocator import InputError, read_line
from cfosr_allocator.ros import names
from cfosr_allocator.ros.clocks import now_of, wall_timer
from cfosr_allocator.ros.diagnostics import ERROR, OK, WARN, publish_diagnostics, status
from cfosr_allocator.ros.parameters import declare, parameter
from cfosr_allocator.ros.runner import run_node
from cfosr_allocator.support.settings import Range, SettingError, Settings
from cfosr_plant.recording.bag_folder import BagFolder
from cfosr_plant.shifts import SHIFTS_HELP, Shifts
from cfosr_records.ros.recording import offers

_ALWAYS_HEARD = (names.BELT, names.OBJECTS, names.ROBOT_STATES, names.ASSIGNMENTS)
_OCCASIONAL = (names.ALERTS, names.ACKNOWLEDGED, names.BELT_REQUEST, names.PERMIT)
_BAG_SIZE_MB = 500.0


@dataclass(frozen=True)
class Parameters(Settings):
    """The recorder's parameters."""

    bag: str = parameter("", "Path of one rosbag to make; it must not exist")
    folder: str = parameter("", "In place of `bag`: a folder to make one rosbag after another in")
    line: str = parameter("", "Path of the line file, to store with each rosbag; may be empty")
    shifts: str = parameter("", f"For `folder`: {SHIFTS_HELP}")
    bag_size_mb: float = parameter(
        _BAG_SIZE_MB, "For `folder`: the size at which a new rosbag starts", Range(0.1, 1e6)
    )
    disk_budget_mb: float = parameter(
        0.0, "For `folder`: delete the oldest rosbags to stay below; 0 deletes none", Range(0, 1e9)
    )

    def _check(self) -> None:
        if bool(self.bag) == bool(self.folder):
            raise SettingError(("bag",), "give either the path of the bag to make, or `folder`")
        if self.bag and (self.shifts or self.disk_budget_mb or self.bag_size_mb != _BAG_SIZE_MB):
            raise SettingError(
                ("bag",), "is one rosbag; for shifts or sizes, give `folder` instead"
            )
        if 0 < self.disk_budget_mb < 1:
            raise SettingError(("disk_budget_mb",), "must be 0, or at least 1")
        try:
            Shifts.parse(self.shifts)
        except InputError as error:
            raise SettingError(("shifts",), str(error)) from None


class RecorderNode(Node):
    """Writes what it hears in its namespace until it is stopped."""

    def __init__(self, **options: Any) -> None:
        # Imported here, so that `run_node` can say what to install if a library is missing.
        from cfosr_plant.recording.shift_recorder import Limits, ShiftRecorder
        from cfosr_records.bags.writer import BagWriter

        super().__init__("recorder", **options)
        settings = declare(self, Parameters)
        line = read_line(settings.line) if settings.line else None
        topics = (*_ALWAYS_HEARD, *_OCCASIONAL)
        offered = offers(self, topics)
        self._shifts: ShiftRecorder | None = None
        self._writer: BagWriter | ShiftRecorder
        if settings.folder:
            folder = BagFolder(Path(settings.folder), self.get_fully_qualified_name())
            budget = settings.disk_budget_mb * 1e6 or math.inf
            limits = Limits(Shifts.parse(settings.shifts), settings.bag_size_mb * 1e6, budget)
            self._shifts = ShiftRecorder(folder, offered, limits, line, self.get_logger().info)
            self._writer = self._shifts
        else:
            self._writer = BagWriter(settings.bag, offered, line)
            self.get_logger().info(f"recording to {settings.bag}")
        self._counts = {topic.name: 0 for topic in topics}
        self._heard_lately, self._failure = False, ""
        for topic, full_name in zip(topics, offered, strict=True):
            keep = functools.partial(self._keep, topic.name, full_name)
            self.create_subscription(topic.type, topic.name, keep, topic.qos, raw=True)
        wall_timer(self, 1.0, self._flush_if_quiet)
        publish_diagnostics(self, self._statuses)

    def close(self) -> None:
        """Finish the rosbag."""
        self._writer.close()

    def _keep(self, name: str, full_name: str, payload: bytes) -> None:
        self._writer.write(full_name, now_of(self), payload)
        self._counts[name] += 1
        self._heard_lately = True

    def _flush_if_quiet(self) -> None:
        """The last seconds before a line fell silent are those that matter most."""
        if not self._heard_lately:
            self._writer.flush(now_of(self))
        self._heard_lately = False

    def _statuses(self) -> list[DiagnosticStatus]:
        unheard = [topic.name for topic in _ALWAYS_HEARD if not self._counts[topic.name]]
        level, message = (WARN, f"nothing yet on {', '.join(unheard)}") if unheard else (OK, "ok")
        failure, lost = (self._shifts.failure, self._shifts.lost) if self._shifts else ("", 0)
        if failure:
            level, message = ERROR, f"the recording has stopped, and is tried again: {failure}"
            if failure != self._failure:
                self.get_logger().error(message)
        self._failure = failure
        return [status(level, "recording", message, self._counts | {"not_written": lost})]


def main() -> int:
    """Run the node."""
    return run_node(RecorderNode)


if __name__ == "__main__":
    sys.exit(main())
