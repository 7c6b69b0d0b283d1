"""Writes a node's messages to a bag."""

from collections.abc import Sequence
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy
from rclpy.serialization import serialize_message

from cfosr_allocator import InputError, Line
from cfosr_allocator.ros import names
from cfosr_records.bags.storage import Offer

PLANT_TOPICS = (names.BELT, names.OBJECTS, names.ROBOT_STATES, names.ASSIGNMENTS)
"""What went in and what came out. The environment state is large, and follows from these."""


def offers(node: Node, topics: Sequence[names.Topic]) -> dict[str, Offer]:
    """Describe topics for a rosbag, under their full names in a node's namespace."""
    return {
        node.resolve_topic_name(topic.name): Offer(
            f"{topic.type.__module__.partition('.')[0]}/msg/{topic.type.__name__}",
            topic.qos.depth,
            latched=topic.qos.durability == DurabilityPolicy.TRANSIENT_LOCAL,
        )
        for topic in topics
    }


class Recorder:
    """A bag whose topics are in a node's namespace. A full disk stops only the recording."""

    def __init__(
        self, node: Node, path: str, topics: Sequence[names.Topic], line: Line | None = None
    ) -> None:
        from cfosr_records.bags.writer import BagWriter  # Only a run that records needs `rosbags`

        self._names = {topic.name: node.resolve_topic_name(topic.name) for topic in topics}
        self.failure: InputError | None = None
        self._logger = node.get_logger()
        self._writer = BagWriter(path, offers(node, topics), line)

    def write(self, topic: names.Topic, time: float, message: Any) -> None:
        """Add a message, serialised or not."""
        payload = message if isinstance(message, bytes) else serialize_message(message)
        try:
            if not self.failure:
                self._writer.write(self._names[topic.name], time, payload)
        except InputError as error:
            self.failure = error
            self._logger.error(f"the recording has stopped: {error}")

    def close(self) -> None:
        """Finish the bag, or raise what stopped it."""
        if self.failure:
            raise self.failure
        self._writer.close()
