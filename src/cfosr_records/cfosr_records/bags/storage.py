"""What the readers and the writer of a rosbag's storage files share."""

from collections.abc import Collection, Iterator
from typing import NamedTuple, Protocol

MAX_RECORD_BYTES = 128 * 2**20
"""Of a message or a chunk, unpacked."""


class BagTopic(NamedTuple):
    """A topic, its number of messages, and its type's definition if the bag embeds one."""

    name: str
    type: str
    messages: int
    definition: str = ""


class Offer(NamedTuple):
    """A topic to record: its type, and how a player should publish it (always reliably)."""

    type: str
    depth: int = 100
    latched: bool = False


class Storage(Protocol):
    """One storage file. It gives what is intact, and adds what is not to ``losses``."""

    losses: list[str]

    def topics(self) -> list[BagTopic]:
        """List the topics."""

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, bytes]]:
        """Yield the topic and payload of these topics' messages, in the order recorded."""

    def close(self) -> None:
        """Release the file."""
