"""A bag as one stream of messages, however it is split, stored and compressed."""

import contextlib
import errno
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

import yaml

from cfosr_allocator import InputError
from cfosr_allocator.support.files.text import read_text
from cfosr_records.bags import mcap_storage, sqlite_storage
from cfosr_records.bags.libraries import bag_libraries
from cfosr_records.bags.paths import METADATA, STORAGE_NAME
from cfosr_records.bags.storage import MAX_RECORD_BYTES, BagTopic, Storage

with bag_libraries():
    import zstandard

_ZSTD = b"\x28\xb5\x2f\xfd"
_MAX_METADATA_BYTES = 16 * 2**20
_TOLD = 3


class Bag:
    """A bag's folder, or one storage file.

    The storage files are read directly, and metadata.yaml serves only to check them. That also
    works for a recorder that was killed, and for metadata that disagrees with the files.

    Attributes:
        topics: Each topic by name.
        losses: What could not be read, for people. It is complete once ``messages`` has ended.

    """

    def __init__(self, path: Path) -> None:
        self.path = path.parent if path.name == METADATA else path
        self.losses: list[str] = []
        self.topics: dict[str, BagTopic] = {}
        self._files = _storage_files(self.path)
        for storage in self._storages():
            for topic in storage.topics():
                before = self.topics.get(topic.name, topic._replace(messages=0))
                self.topics[topic.name] = before._replace(messages=before.messages + topic.messages)
        self._announced = Counter({name: topic.messages for name, topic in self.topics.items()})
        if self.path.is_dir():
            self._read_metadata()

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, bytes]]:
        """Yield the topic and CDR payload of these topics' messages, in the order recorded."""
        counts: Counter[str] = Counter()
        unzip = zstandard.ZstdDecompressor()
        for storage in self._storages():
            for topic, payload in storage.messages(topics):
                counts[topic] += 1
                packed = payload.startswith(_ZSTD)  # CDR starts with a zero
                yield topic, _unpack(unzip, payload) if packed else payload
        for topic in topics:
            if counts[topic] < (announced := self._announced[topic]):
                self._lose(
                    f"{topic}: {announced} messages are announced, and {counts[topic]} are there"
                )

    def _lose(self, what: str) -> None:
        if what not in self.losses:
            self.losses.append(what)

    def _lose_some(self, losses: list[str]) -> None:
        for what in losses[:_TOLD]:
            self._lose(what)
        if len(losses) > _TOLD:
            self._lose(f"{losses[-1]}, the last of {len(losses)} such faults")

    def _read_metadata(self) -> None:
        path = self.path / METADATA
        if not path.exists():
            self._lose(f"there is no {METADATA}, as when the recorder is killed before it finishes")
            return
        try:
            text = read_text(path, _MAX_METADATA_BYTES)
            about = yaml.load(text, yaml.BaseLoader)["rosbag2_bagfile_information"]  # All is text
            listed = [_part_name(Path(name)) for name in about["relative_file_paths"]]
            for entry in about["topics_with_message_count"]:
                topic = entry["topic_metadata"]["name"]
                self._announced[topic] = max(self._announced[topic], int(entry["message_count"]))
        except (yaml.YAMLError, LookupError, TypeError, ValueError, RecursionError):
            self._lose(
                f"{METADATA} cannot be read, so there is no telling whether the bag is whole"
            )
            return
        present = [_part_name(file) for file in self._files]
        self._lose_some([f"{name} is missing" for name in listed if name not in present])
        self._lose_some(
            [
                f"{name} is read, though {METADATA} omits it"
                for name in present
                if name not in listed
            ]
        )

    def _storages(self) -> Iterator[Storage]:
        """Open the storage files one at a time."""
        for file in self._files:
            try:
                with self._unpacked(file) as path:
                    if storage := _open(path):
                        with contextlib.closing(storage):
                            yield storage
                    losses = (
                        storage.losses if storage else ["it is empty, or neither MCAP nor SQLite"]
                    )
                    self._lose_some([f"{file.name}: {loss}" for loss in losses])
            except OSError as error:  # noqa: PERF203
                cause = error.strerror
                if error.errno in (errno.ENOSPC, errno.EDQUOT):
                    cause = f"{tempfile.gettempdir()} has no room to unpack it; set TMPDIR"
                raise InputError(f"{file}: cannot be read: {cause}") from None

    @contextlib.contextmanager
    def _unpacked(self, file: Path) -> Iterator[Path]:
        if file.suffix.lower() != ".zstd":
            yield file
            return
        with tempfile.TemporaryDirectory(prefix="cfosr-") as folder:
            path = Path(folder, file.stem)
            with file.open("rb") as packed, path.open("wb") as plain:
                reader = zstandard.ZstdDecompressor().stream_reader(packed, read_across_frames=True)
                try:
                    shutil.copyfileobj(reader, plain)
                except zstandard.ZstdError as error:
                    self._lose(f"{file.name}: it unpacks only in part ({error})")
            yield path


def _unpack(unzip: zstandard.ZstdDecompressor, payload: bytes) -> bytes:
    """Return a message, or nothing if it is damaged or too large."""
    plain = bytearray()
    try:
        for piece in unzip.read_to_iter(payload):
            plain += piece
            if len(plain) > MAX_RECORD_BYTES:
                return b""
    except zstandard.ZstdError:
        return b""
    return bytes(plain)


def _storage_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    try:
        files = [file for file in path.iterdir() if STORAGE_NAME.fullmatch(file.name)]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    # A recorder killed while it compressed a file leaves the whole original beside the copy.
    files = [file for file in files if file.with_suffix("") not in files and file.name[0] != "."]
    if not files:
        inside = sorted(path.glob(f"*/{METADATA}"))
        hint = f"; name one bag, such as {inside[0].parent}" if inside else ""
        raise InputError(f"{path}: is a folder but no bag: it has no .mcap or .db3 file{hint}")
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(20), file.name))


def _part_name(file: Path) -> str:
    return file.name.removesuffix(".zstd")


def _open(path: Path) -> Storage | None:
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(mcap_storage.MAGIC):
        return mcap_storage.McapStorage(path)
    return sqlite_storage.SqliteStorage(path) if start == sqlite_storage.MAGIC else None
