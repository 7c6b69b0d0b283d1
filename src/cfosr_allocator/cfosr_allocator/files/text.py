"""The one place where bytes on disk become text, and text becomes a file."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from cfosr_allocator.errors import InputError


def read_text(path: Path, max_bytes: int) -> str:
    """Return a file's text, or raise InputError."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: is larger than the limit of {max_bytes / 2**20:g} MB")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8") from None


@contextlib.contextmanager
def write_atomically(path: Path) -> Iterator[TextIO]:
    """Open a UTF-8 file that replaces ``path`` only once it is whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
