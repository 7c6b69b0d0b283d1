"""What this machine can and cannot do for ROS 2, and the tools that every set-up step shares."""

import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

OLDEST_PYTHON, NEWEST_PYTHON = (3, 10), (3, 14)
OLDEST_GLIBC = (2, 28)


class RosUnavailableError(RuntimeError):
    """ROS 2 nodes cannot run here. The message says why, and what still works."""

    def __str__(self) -> str:
        return (
            f"ROS 2 is not available: {self.args[0]}\n"
            "`cfosr evaluate` gives the same picks without ROS, and compare, generate, check, "
            "tune, reproduce and size need none."
        )


def announce(step: str) -> None:
    """Say what the set-up is doing, away from the command's own output."""
    print(f"cfosr: {step}", file=sys.stderr, flush=True)


def dotted(version: tuple[int, ...]) -> str:
    """Write a version as people do."""
    return ".".join(map(str, version))


def require_wheel_platform() -> None:
    """Raise unless the ROS 2 wheels exist for this machine and this Python."""
    machine = f"{platform.machine()} {platform.system()}"
    libc, libc_version = platform.libc_ver()
    python = sys.version_info[:2]
    if machine != "x86_64 Linux":
        need = f"x86_64 Linux, and this is {machine}"
    elif libc != "glibc" or tuple(map(int, libc_version.split(".")[:2])) < OLDEST_GLIBC:
        need = f"glibc {dotted(OLDEST_GLIBC)} or later"
    elif sys.implementation.name != "cpython" or not OLDEST_PYTHON <= python <= NEWEST_PYTHON:
        need = (
            f"CPython {dotted(OLDEST_PYTHON)} to {dotted(NEWEST_PYTHON)}, "
            f"and this is {platform.python_implementation()} {dotted(python)}"
        )
    else:
        return
    raise RosUnavailableError(
        f"none is sourced, and its wheels need {need}. Install ROS 2 Jazzy and source it."
    )


def require_compilers(variables: Mapping[str, str]) -> None:
    """Raise unless there is a C and a C++ compiler to build the messages with."""
    for language, setting, names in (
        ("C", "CC", ("cc", "gcc", "clang")),
        ("C++", "CXX", ("c++", "g++", "clang++")),
    ):
        candidates = variables.get(setting, "").split()[:1] or names
        if not any(shutil.which(name, path=variables.get("PATH")) for name in candidates):
            raise RosUnavailableError(
                f"building the messages needs a {language} compiler, and {candidates[0]} is not "
                "on PATH. On Debian or Ubuntu: sudo apt install build-essential"
            )


def header_folders(python: Path, variables: Mapping[str, str]) -> tuple[Path, Path]:
    """Return the folders of Python's and NumPy's C headers, as that interpreter sees them."""
    ask = (
        "import numpy, sysconfig as s; print(s.get_path('include'), numpy.get_include(), sep='\\n')"
    )
    answer = subprocess.run(
        [python, "-c", ask], env=variables, capture_output=True, text=True, check=False
    )
    if answer.returncode:
        raise RosUnavailableError(f"{python} cannot import NumPy:\n{answer.stderr.strip()}")
    of_python, of_numpy = map(Path, answer.stdout.splitlines()[-2:])
    if not (of_python / "Python.h").is_file():
        raise RosUnavailableError(
            f"building the messages needs Python's headers, and {of_python} has none. "
            "On Debian or Ubuntu: sudo apt install python3-dev"
        )
    return of_python, of_numpy


def search_path(variables: Mapping[str, str], name: str) -> list[Path]:
    """Return the folders in a variable such as PATH."""
    return [Path(entry) for entry in variables.get(name, "").split(os.pathsep) if entry]


def prepend(variables: dict[str, str], name: str, *folders: Path) -> None:
    """Put folders first in a variable such as PATH, leaving each in it once."""
    entries = dict.fromkeys([*folders, *search_path(variables, name)])
    variables[name] = os.pathsep.join(map(str, entries))


def replace_text(path: Path, text: str) -> None:
    """Give a path a new file in one step, leaving other hard links to the old file alone."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.draft")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


@contextmanager
def exclusive(lock: Path) -> Iterator[None]:
    """Let one process at a time into a block. The system releases the lock if its holder dies."""
    import fcntl  # absent on Windows, where the commands without ROS still import this module

    lock.parent.mkdir(parents=True, exist_ok=True)
    with lock.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            announce("waiting for another set-up to finish")
            fcntl.flock(file, fcntl.LOCK_EX)
        yield
