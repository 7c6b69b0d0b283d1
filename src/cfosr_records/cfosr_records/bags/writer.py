"""Writes a standard rosbag2: MCAP, with the definitions and the quality of service embedded."""

import contextlib
import functools
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Final, cast

from cfosr_allocator import InputError, Line, write_line
from cfosr_records.bags.libraries import bag_libraries
from cfosr_records.bags.paths import LINE_FILE, check_new, delete_own, first_storage_file
from cfosr_records.bags.storage import Offer
from cfosr_records.bags.types import our_types

with bag_libraries():
    from rosbags import interfaces, rosbag2
    from rosbags.rosbag2.storage_mcap import McapWriter

FLUSH_SECONDS = 5.0
"""A recorder that is killed loses no more than this."""

_VERSION: Final = 8  # Of metadata.yaml. Humble cannot read version 9, and Jazzy reads both

_types = functools.cache(our_types)  # A recorder opens one rosbag after another


class BagWriter:
    """A new rosbag with some topics, and with the file of its line if one is given."""

    def __init__(
        self, path: str | Path, topics: Mapping[str, Offer], line: Line | None = None
    ) -> None:
        check_new(path)
        self.path = Path(path)
        self._flushed_at = -math.inf
        store = _types()
        with self._explained():
            writer = self._writer = rosbag2.Writer(
                path, version=_VERSION, storage_plugin=rosbag2.StoragePlugin.MCAP
            )
            writer.set_compression(rosbag2.CompressionMode.STORAGE, rosbag2.CompressionFormat.ZSTD)
            writer.open()
            storage = self._storage = cast(McapWriter, writer.storage)
            storage.path = storage.path.rename(first_storage_file(self.path))
            self._connections = {
                name: writer.add_connection(
                    name, offer.type, typestore=store, offered_qos_profiles=[_qos(offer)]
                )
                for name, offer in topics.items()
            }
        try:
            if line:
                write_line(line, self.path / LINE_FILE)
        except (OSError, InputError) as error:
            self.abandon()
            delete_own(self.path)
            raise InputError(f"{self.path}: cannot be written: {error}") from None

    @property
    def size(self) -> int:
        """The bytes of the storage file so far."""
        return self._storage.bio.tell()

    def write(self, topic: str, time: float, payload: bytes) -> None:
        """Add a CDR message, as received at a time."""
        with self._explained():
            self._writer.write(self._connections[topic], round(time * 1e6) * 1000, payload)
        if abs(time - self._flushed_at) >= FLUSH_SECONDS:
            self.flush(time)

    def flush(self, time: float) -> None:
        """Write out what is held. Left alone, the library holds a minute of a quiet line."""
        self._flushed_at = time
        with self._explained():
            if self._storage.chunk.msgs:
                self._storage.close_chunk()
            self._storage.bio.flush()

    def close(self) -> None:
        """Write the index and metadata.yaml."""
        with self._explained():
            self._writer.close()

    def abandon(self) -> None:
        """Release the file of a rosbag that cannot be finished. What it holds can still be read."""
        with contextlib.suppress(OSError):
            self._storage.bio.close()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, rosbag2.WriterError) as error:
            raise InputError(f"{self.path}: cannot be written: {error}") from None


def _qos(offer: Offer) -> interfaces.Qos:
    durability, unset = interfaces.QosDurability, interfaces.QosTime(0, 0)
    return interfaces.Qos(
        history=interfaces.QosHistory.KEEP_LAST,
        depth=offer.depth,
        reliability=interfaces.QosReliability.RELIABLE,
        durability=durability.TRANSIENT_LOCAL if offer.latched else durability.VOLATILE,
        deadline=unset,
        lifespan=unset,
        liveliness=interfaces.QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=unset,
        avoid_ros_namespace_conventions=False,
    )
