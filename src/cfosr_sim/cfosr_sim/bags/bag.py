"""A bag as one stream of messages, however it is split, stored and compressed."""

import contextlib
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

import yaml
import zstandard

from cfosr_allocator import InputError
from cfosr_allocator.files.text import read_text
from cfosr_sim.bags import mcap_storage, sqlite_storage
from cfosr_sim.bags.paths import METADATA, STORAGE_NAME
from cfosr_sim.bags.storage import BagTopic, Storage

_ZSTD = b"\x28\xb5\x2f\xfd"
_MAX_METADATA_BYTES = 16 * 2**20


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
        self._announced = {name: topic.messages for name, topic in self.topics.items()}
        if self.path.is_dir():
            self._read_metadata()

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, bytes]]:
        """Yield the topic and CDR payload of these topics' messages, in the order recorded."""
        counts: Counter[str] = Counter()
        unzip = zstandard.ZstdDecompressor()
        for storage in self._storages():
            for topic, payload in storage.messages(topics):
                counts[topic] += 1
                if not payload.startswith(_ZSTD):  # CDR starts with a zero
                    yield topic, payload
                    continue
                try:
                    plain = unzip.decompressobj().decompress(payload)
                except zstandard.ZstdError:
                    plain = b""
                yield topic, plain
        for topic in topics:
            if counts[topic] < (announced := self._announced.get(topic, 0)):
                self._lose(
                    f"{topic}: {announced} messages are announced, and {counts[topic]} are there"
                )

    def _lose(self, what: str) -> None:
        if what not in self.losses:
            self.losses.append(what)

    def _read_metadata(self) -> None:
        path = self.path / METADATA
        if not path.exists():
            self._lose(f"there is no {METADATA}, so the recorder was killed before it finished")
            return
        try:
            about = yaml.safe_load(read_text(path, _MAX_METADATA_BYTES))[
                "rosbag2_bagfile_information"
            ]
            listed = [Path(name).name for name in about["relative_file_paths"]]
            for entry in about["topics_with_message_count"]:
                self._announced[entry["topic_metadata"]["name"]] = int(entry["message_count"])
        except (yaml.YAMLError, LookupError, TypeError, ValueError, RecursionError):
            self._lose(
                f"{METADATA} cannot be read, so there is no telling whether the bag is whole"
            )
            return
        present = {file.name.removesuffix(".zstd") for file in self._files}
        for name in listed:
            if name.removesuffix(".zstd") not in present:
                self._lose(f"{name} is missing")

    def _storages(self) -> Iterator[Storage]:
        """Open the storage files one at a time."""
        for file in self._files:
            try:
                with self._unpacked(file) as path:
                    if storage := _open(path):
                        with contextlib.closing(storage):
                            yield storage
                    for loss in (
                        storage.losses if storage else ["it is empty, or neither MCAP nor SQLite"]
                    ):
                        self._lose(f"{file.name}: {loss}")
            except OSError as error:  # noqa: PERF203
                raise InputError(f"{file}: cannot be read: {error.strerror}") from None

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
        raise InputError(f"{path}: is a folder but no bag: it has no .mcap or .db3 file")
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(20), file.name))


def _open(path: Path) -> Storage | None:
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(mcap_storage.MAGIC):
        return mcap_storage.McapStorage(path)
    return sqlite_storage.SqliteStorage(path) if start == sqlite_storage.MAGIC else None
