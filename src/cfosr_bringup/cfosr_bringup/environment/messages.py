"""Building cfosr_interfaces on first use, into a cache keyed by all that the build depends on."""

import hashlib
import os
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

from cfosr_bringup.environment.host import (
    RosUnavailableError,
    announce,
    dotted,
    exclusive,
    header_folders,
    prepend,
    require_compilers,
    search_path,
)
from cfosr_bringup.environment.installation import Ros

PACKAGE = "cfosr_interfaces"
_LOG_LINES_SHOWN = 15
_UNITY_BUILD = Path(__file__).with_name("unity.cmake")


def with_messages(
    source: Path, ros: Ros, python: Path, variables: Mapping[str, str]
) -> dict[str, str]:
    """Return `variables` with the messages defined under `source` made importable."""
    variables = dict(variables)
    if _already_sourced(source, variables):
        return variables
    prefix = _cache_folder(python, variables) / build_key(source, ros, python)
    finished = prefix / "finished"
    try:
        if not finished.exists():
            with exclusive(prefix.with_suffix(".lock")):
                if not finished.exists():
                    _build(source, ros, python, variables, prefix)
                    finished.touch()
    except OSError as error:
        raise RosUnavailableError(f"the messages could not be built: {error}") from error
    for name, folder in (
        ("AMENT_PREFIX_PATH", prefix),
        ("CMAKE_PREFIX_PATH", prefix),
        ("LD_LIBRARY_PATH", prefix / "lib"),
        ("PYTHONPATH", prefix / f"lib/python{dotted(ros.python_version)}/site-packages"),
    ):
        prepend(variables, name, folder)
    return variables


def build_key(source: Path, ros: Ros, python: Path) -> str:
    """Name a build after its sources, and the ROS 2, Python and NumPy that it links to."""
    generator = ros.prefix / "share/rosidl_generator_py/package.xml"
    manifests = [source / "CMakeLists.txt", source / "package.xml", generator]
    numpy = python.parent.parent.glob("lib/python3*/site-packages/numpy-*.dist-info")
    inputs = (
        _definitions(source),
        [path.read_bytes() for path in manifests if path.is_file()],
        [str(path) for path in (ros.packages, python.resolve(), *numpy)],
    )
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]


def _definitions(package: Path) -> dict[str, bytes]:
    paths = [path for kind in ("msg", "srv", "action") for path in package.glob(f"{kind}/*.{kind}")]
    return {path.name: path.read_bytes() for path in sorted(paths)}


def _already_sourced(source: Path, variables: Mapping[str, str]) -> bool:
    """Whether the build that comes first in the environment has the same definitions."""
    for prefix in search_path(variables, "AMENT_PREFIX_PATH"):
        installed = prefix / "share" / PACKAGE
        if installed.is_dir():
            importable = any(
                folder.is_relative_to(prefix) and (folder / PACKAGE).is_dir()
                for folder in search_path(variables, "PYTHONPATH")
            )
            return importable and _definitions(installed) == _definitions(source)
    return False


def _cache_folder(python: Path, variables: Mapping[str, str]) -> Path:
    """Prefer the virtual environment, so that deleting it deletes the builds."""
    prefix = python.parent.parent
    if (prefix / "pyvenv.cfg").is_file() and os.access(prefix, os.W_OK):
        return prefix / "cfosr-messages"
    return Path(variables.get("XDG_CACHE_HOME") or Path.home() / ".cache", "cfosr", "messages")


def _build(source: Path, ros: Ros, python: Path, variables: dict[str, str], prefix: Path) -> None:
    require_compilers(variables)
    ros.repair(*header_folders(python, variables))
    cmake = shutil.which("cmake", path=variables["PATH"])
    if cmake is None:
        raise RosUnavailableError(
            "building the messages needs CMake. On Debian or Ubuntu: sudo apt install cmake"
        )
    announce(f"building the messages against {ros.prefix} (once; about a minute)")
    shutil.rmtree(prefix, ignore_errors=True)  # what an interrupted build left
    work = prefix / "build"
    work.mkdir(parents=True)
    configure = [
        *("-S", str(source), "-B", str(work)),
        *(["-GNinja"] if shutil.which("ninja", path=variables["PATH"]) else []),
        f"-DCMAKE_INSTALL_PREFIX={prefix}",
        f"-DPython3_EXECUTABLE={python}",
        f"-DPYTHON_INSTALL_DIR=lib/python{dotted(ros.python_version)}/site-packages",
        "-DBUILD_TESTING=OFF",
        # Only for the wheels, whose generators are of a known version.
        *([f"-DCMAKE_PROJECT_INCLUDE={_UNITY_BUILD}"] if ros.is_wheels else []),
    ]
    compile_all = ["--build", str(work), "--parallel", str(os.cpu_count() or 1)]
    for arguments in (configure, compile_all, ["--install", str(work)]):
        _run_logged([cmake, *arguments], variables, prefix / "build.log")
    shutil.rmtree(work)


def _run_logged(command: list[str], variables: Mapping[str, str], log: Path) -> None:
    with log.open("a") as file:
        status = subprocess.call(command, env=variables, stdout=file, stderr=subprocess.STDOUT)
    if status:
        tail = "\n".join(log.read_text(errors="replace").splitlines()[-_LOG_LINES_SHOWN:])
        raise RosUnavailableError(f"the messages did not build. The end of {log}:\n{tail}")
