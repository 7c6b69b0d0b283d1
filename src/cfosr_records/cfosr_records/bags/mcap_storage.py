"""MCAP storage files, whole or cut short.

The `mcap` library parses the records. The walk over them is ours, so that it can seek past camera
images and carry on after damage.
"""

import io
import struct
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO

from cfosr_records.bags.libraries import bag_libraries
from cfosr_records.bags.storage import MAX_RECORD_BYTES, BagTopic

with bag_libraries():
    from mcap.data_stream import ReadDataStream
    from mcap.opcode import Opcode
    from mcap.reader import SeekingReader
    from mcap.records import Channel, Chunk, Schema
    from mcap.stream_reader import get_chunk_data_stream
    from mcap.summary import Summary

MAGIC = b"\x89MCAP0\r\n"

_RECORD = struct.Struct("<BQ")  # Opcode, length
_MESSAGE = struct.Struct("<H20x")  # Channel; then sequence and two times, which we do not use


class McapStorage:
    """Uses the file's summary to skip the chunks without our topics, if it has one."""

    def __init__(self, path: Path) -> None:
        self.losses: list[str] = []
        self._file = path.open("rb")
        self._summary = self._read_summary()
        self._schemas: dict[int, Schema] = dict(self._summary.schemas)
        self._channels: dict[int, Channel] = dict(self._summary.channels)
        self._counts: Counter[int] = Counter()
        self._idle_chunks: set[int] = set()

    def topics(self) -> list[BagTopic]:
        """List the topics, from the summary or else by counting."""
        statistics = self._summary.statistics
        if statistics and self._channels:
            self._counts.update(statistics.channel_message_counts)
        else:
            for _ in self.messages(()):
                pass
        found = []
        for key, channel in self._channels.items():
            schema = self._schemas.get(channel.schema_id)
            text = schema.data if schema and schema.encoding == "ros2msg" else b""
            kind = schema.name if schema else "of no type"
            found.append(
                BagTopic(channel.topic, kind, self._counts[key], text.decode(errors="replace"))
            )
        return found

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, bytes]]:
        """Yield these topics' messages."""
        wanted = {key for key, channel in self._channels.items() if channel.topic in topics}
        self._idle_chunks = {
            index.chunk_start_offset
            for index in self._summary.chunk_indexes
            if wanted
            and index.message_index_offsets
            and wanted.isdisjoint(index.message_index_offsets)
        }
        size = self._file.seek(0, io.SEEK_END)
        self._file.seek(len(MAGIC))
        yield from self._walk(self._file, size, topics)

    def close(self) -> None:
        """Release the file."""
        self._file.close()

    def _read_summary(self) -> Summary:
        try:
            return (
                SeekingReader(self._file, record_size_limit=MAX_RECORD_BYTES).get_summary()
                or Summary()
            )
        except Exception:  # noqa: BLE001 - damage surfaces as any error, and the walk needs no summary
            return Summary()

    def _walk(
        self, stream: BinaryIO, size: int, topics: Collection[str]
    ) -> Iterator[tuple[str, bytes]]:
        """Walk the records of the file, or of one chunk."""
        in_file, start = stream is self._file, stream.tell()
        while start + _RECORD.size <= size:
            opcode, length = _RECORD.unpack(stream.read(_RECORD.size))
            if opcode in (Opcode.DATA_END, Opcode.FOOTER):
                return
            end = start + _RECORD.size + length
            # Of a chunk that is cut short, the start may still be good.
            is_chunk = in_file and opcode == Opcode.CHUNK and start not in self._idle_chunks
            if not opcode or (end > size and not is_chunk):
                break
            try:
                if is_chunk:
                    yield from self._chunk(
                        stream, min(end, size) - start, topics, whole=end <= size
                    )
                elif message := self._record(stream, opcode, length, topics):
                    yield message
            except Exception as error:  # noqa: BLE001 - as above
                if end <= size:
                    self.losses.append(f"a damaged block near byte {self._file.tell()} ({error})")
            if end > size:
                break
            start = stream.seek(end)
        if in_file:
            self.losses.append(f"it breaks off at byte {start}, so the recording's end is lost")

    def _record(
        self, stream: BinaryIO, opcode: int, length: int, topics: Collection[str]
    ) -> tuple[str, bytes] | None:
        if opcode == Opcode.MESSAGE:
            (key,) = _MESSAGE.unpack(stream.read(_MESSAGE.size))
            self._counts[key] += 1
            if key in self._channels and self._channels[key].topic in topics:
                return self._channels[key].topic, _body(stream, length - _MESSAGE.size).read()
        elif opcode == Opcode.SCHEMA:
            schema = Schema.read(ReadDataStream(_body(stream, length)))
            self._schemas[schema.id] = schema
        elif opcode == Opcode.CHANNEL:
            channel = Channel.read(ReadDataStream(_body(stream, length)))
            self._channels[channel.id] = channel
        return None

    def _chunk(
        self, stream: BinaryIO, length: int, topics: Collection[str], *, whole: bool
    ) -> Iterator[tuple[str, bytes]]:
        chunk = Chunk.read(ReadDataStream(_body(stream, length)))
        _check_size(chunk.uncompressed_size)
        data, size = get_chunk_data_stream(chunk, validate_crc=whole)
        yield from self._walk(io.BytesIO(data.read(size)), size, topics)


def _body(stream: BinaryIO, length: int) -> io.BytesIO:
    _check_size(length)
    return io.BytesIO(stream.read(length))


def _check_size(length: int) -> None:
    if not 0 <= length <= MAX_RECORD_BYTES:
        raise ValueError(f"{length} bytes long, where the limit is {MAX_RECORD_BYTES // 2**20} MB")
