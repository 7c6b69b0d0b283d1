"""Keeps the answers of a study's jobs, each under a digest of its inputs and of the code."""

import contextlib
import dataclasses
import enum
import functools
import hashlib
import io
import os
import pickle
import shutil
import sys
from collections.abc import Callable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import cfosr_allocator
import cfosr_records
import cfosr_sim

_DIGEST_BYTES = hashlib.sha256().digest_size
_LIBRARIES = ("numpy", "scipy")
_ARRAY_MAKERS = {"dtype", "ndarray", "_reconstruct", "_frombuffer", "scalar"}


class Stamped(NamedTuple):
    """A job's answer, with the digest of the source that gave it."""

    answer: Any
    source: str


def run_stamped(function: Callable[[Any], Any], job: Any) -> Stamped:
    """Do one job, in whichever process this is."""
    source = source_digest()
    return Stamped(function(job), source)


@functools.cache
def source_digest() -> str:
    """Return a digest of all the code that allocates and simulates, as this process found it."""
    digest = hashlib.sha256()
    for package in (cfosr_allocator, cfosr_records, cfosr_sim):
        for path in sorted(Path(package.__path__[0]).rglob("[!.]*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


class Cache:
    """One file per answer. An entry that is damaged or cannot be written only costs its job."""

    def __init__(self, folder: Path) -> None:
        code = f"{source_digest()} {sys.version} {[_version(name) for name in _LIBRARIES]}"
        self._folder = folder / f"code-{hashlib.sha256(code.encode()).hexdigest()[:16]}"
        for outdated in set(folder.glob(f"code-{'[0-9a-f]' * 16}")) - {self._folder}:
            shutil.rmtree(outdated, ignore_errors=True)

    def key(self, function: Callable[[Any], Any], job: Any) -> str:
        """Return the name of a job's entry."""
        buffer = io.BytesIO()
        pickler = _ValuePickler(buffer, protocol=4)
        pickler.fast = True  # Otherwise the bytes depend on which equal values are one object
        pickler.dump((function, _module_digest(function.__module__), job))
        return hashlib.sha256(buffer.getvalue()).hexdigest()

    def load(self, keys: Sequence[str]) -> dict[int, Any]:
        """Return the answers that are kept whole, by their place in ``keys``."""
        answers = {}
        for place, key in enumerate(keys):
            with contextlib.suppress(OSError, pickle.UnpicklingError):
                entry = (self._folder / key).read_bytes()
                content = entry[_DIGEST_BYTES:]
                if entry[:_DIGEST_BYTES] == _checksum(key, content):
                    answers[place] = _RecordUnpickler(io.BytesIO(content)).load()
        return answers

    def store(self, key: str, stamped: Stamped) -> None:
        """Keep an answer, unless the source was edited before its worker started."""
        if stamped.source != source_digest():
            return
        content = pickle.dumps(stamped.answer, protocol=4)
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            (self._folder / key).write_bytes(_checksum(key, content) + content)


class _ValuePickler(pickle.Pickler):
    """Writes a dataclass as its fields, without the properties that it happens to have cached."""

    def reducer_override(self, value: Any) -> Any:
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            return type(value), tuple(getattr(value, f.name) for f in dataclasses.fields(value))
        return NotImplemented


class _RecordUnpickler(pickle.Unpickler):
    """Builds only records and arrays, so that a results folder from elsewhere cannot run code."""

    def find_class(self, module: str, name: str) -> Any:
        found: Any = getattr(sys.modules.get(module), name, None)
        package = module.partition(".")[0]
        if package == "numpy" and name in _ARRAY_MAKERS:
            return super().find_class(module, name)
        ours = isinstance(found, type) and found.__module__.startswith("cfosr_")
        if ours and (dataclasses.is_dataclass(found) or issubclass(found, tuple | enum.Enum)):
            return found
        raise pickle.UnpicklingError(f"{module}.{name} is not a record")


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


@functools.cache
def _module_digest(name: str) -> bytes:
    """Return a digest of the module that defines a job's function, which may be a user's own."""
    try:
        return hashlib.sha256(Path(sys.modules[name].__file__ or "").read_bytes()).digest()
    except (AttributeError, KeyError, OSError):
        return os.urandom(_DIGEST_BYTES)  # Typed at a prompt: no later run can be shown to match


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return ""
