"""Writes a standard rosbag2: MCAP, with the definitions embedded."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path

from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer, WriterError

from cfosr_allocator import InputError
from cfosr_sim.bags.paths import check_new
from cfosr_sim.bags.types import our_types


class BagWriter:
    """A new bag with some topics, given as a mapping of names to types."""

    def __init__(self, path: str | Path, topics: Mapping[str, str]) -> None:
        check_new(path)
        self._path = path
        store = our_types()
        with self._explained():
            self._writer = Writer(path, version=9, storage_plugin=StoragePlugin.MCAP)
            self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
            self._writer.open()
            self._connections = {
                name: self._writer.add_connection(name, kind, typestore=store)
                for name, kind in topics.items()
            }

    def write(self, topic: str, time: float, payload: bytes) -> None:
        """Add a CDR message, as received at a time."""
        with self._explained():
            self._writer.write(self._connections[topic], round(time * 1e6) * 1000, payload)

    def close(self) -> None:
        """Write the index and metadata.yaml."""
        with self._explained():
            self._writer.close()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, WriterError) as error:
            raise InputError(f"{self._path}: cannot be written: {error}") from None
