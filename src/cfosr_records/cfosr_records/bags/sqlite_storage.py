"""SQLite storage files, whole or cut short."""

import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from cfosr_records.bags.storage import BagTopic

MAGIC = b"SQLite format 3\x00"


class SqliteStorage:
    """Reads a database without writing to it. SQLite never loads the rows of other topics."""

    def __init__(self, path: Path) -> None:
        self.losses: list[str] = []
        # A recorder that was killed may have left its last messages in a write-ahead log, which an
        # immutable database ignores. Any other opening needs a folder that can be written.
        has_log = path.with_name(f"{path.name}-wal").exists()
        self._connect(path, "mode=ro" if has_log else "immutable=1")
        if has_log and self.losses:
            self.close()
            self.losses = ["its write-ahead log cannot be read; copy the bag to a writable folder"]
            self._connect(path, "immutable=1")

    def topics(self) -> list[BagTopic]:
        """List the topics."""
        definitions = {}
        if "message_definitions" in self._tables:  # Since Iron
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(self._rows(f"{query} WHERE encoding = 'ros2msg'"))
        counts = Counter(key for (key,) in self._rows("SELECT topic_id FROM messages"))
        return [
            BagTopic(str(name), str(kind), counts[key], str(definitions.get(kind, "")))
            for key, name, kind in self._rows("SELECT id, name, type FROM topics")
        ]

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, bytes]]:
        """Yield these topics' messages."""
        names = {
            key: name for key, name in self._rows("SELECT id, name FROM topics") if name in topics
        }
        marks = ", ".join("?" * len(names))
        query = f"SELECT topic_id, CAST(data AS BLOB) FROM messages WHERE topic_id IN ({marks})"
        for key, payload in self._rows(f"{query} ORDER BY id", *names):
            yield names[key], payload or b""

    def close(self) -> None:
        """Release the file."""
        self._database.close()

    def _connect(self, path: Path, option: str) -> None:
        self._database = sqlite3.connect(f"{path.resolve().as_uri()}?{option}", uri=True)
        # Despite its name, this only lets SQLite open a file that is shorter than its header says.
        list(self._rows("PRAGMA writable_schema = ON"))
        self._tables = {name for (name,) in self._rows("SELECT name FROM sqlite_master")}

    def _rows(self, query: str, *values: Any) -> Iterator[Any]:
        try:
            yield from self._database.execute(query, values)
        except (sqlite3.Error, UnicodeDecodeError, MemoryError) as error:
            self.losses.append(f"the rest of it cannot be read ({error})")
