import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cfosr_bringup.environment import RosUnavailableError, host, messages, ros_environment
from cfosr_bringup.environment.installation import Ros, require_ros
from cfosr_records.bags.definitions import message_folder

PYTHON = Path(sys.executable)
PACKAGES = "lib/python3.12/site-packages"


def lay_out(prefix, *folders):
    """Make the empty folders by which an installation is recognised."""
    for folder in ("rclpy", *folders):
        (prefix / PACKAGES / folder).mkdir(parents=True)
    return Ros(prefix, prefix / PACKAGES)


@pytest.fixture
def wheels(tmp_path):
    ros = lay_out(tmp_path / "venv", "ros_wheels_bootstrapper", "ros_rcl.libs")
    (ros.prefix / "pyvenv.cfg").touch()
    return ros


@pytest.fixture
def source(tmp_path):
    package = tmp_path / "source"
    (package / "msg").mkdir(parents=True)
    (package / "msg" / "Belt.msg").write_text("float64 speed\n")
    return package


@pytest.fixture
def builds(monkeypatch):
    """Record the builds asked for, in place of the compiler."""
    prefixes = []

    def build(_source, _ros, _python, _variables, prefix):
        prefixes.append(prefix)
        prefix.mkdir(exist_ok=True)

    monkeypatch.setattr(messages, "_build", build)
    return prefixes


def with_messages(source, ros, variables=None):
    return messages.with_messages(source, ros, ros.prefix / "bin/python", variables or {})


def test_a_child_serialises_every_message_in_the_environment(tmp_path):
    pytest.importorskip("rclpy")
    names = [path.stem for path in message_folder().glob("*.msg")]
    code = (
        "import sys, cfosr_interfaces.msg as msg, rclpy.serialization as s\n"
        "for name in sys.argv[1:]: print(name, len(s.serialize_message(getattr(msg, name)())))"
    )
    output = subprocess.check_output(
        [PYTHON, "-c", code, *names], env=ros_environment(), cwd=tmp_path, text=True
    )
    sizes = dict(line.split() for line in output.splitlines())
    assert list(sizes) == names
    assert all(int(size) > 4 for size in sizes.values())


def test_a_sourced_ros_comes_before_the_wheels(tmp_path, wheels):
    sourced = lay_out(tmp_path / "jazzy")
    inherited = {
        "AMENT_PREFIX_PATH": f"{tmp_path / 'overlay'}:{sourced.prefix}",
        "LD_LIBRARY_PATH": f"{wheels.prefix}/lib:{sourced.prefix}/lib",
    }
    assert require_ros(wheels.prefix, {}) == wheels
    assert require_ros(wheels.prefix, inherited) == sourced
    variables = sourced.variables(wheels.prefix / "bin/python", inherited)
    assert variables["LD_LIBRARY_PATH"] == f"{sourced.prefix}/lib"
    assert variables["AMENT_PREFIX_PATH"] == inherited["AMENT_PREFIX_PATH"]


def test_the_wheels_go_behind_an_overlay_and_only_once(wheels):
    python = wheels.prefix / "bin/python"
    once = wheels.variables(python, {"AMENT_PREFIX_PATH": "/overlay"})
    assert once["AMENT_PREFIX_PATH"] == f"/overlay:{wheels.prefix}"
    assert once["LD_LIBRARY_PATH"] == f"{wheels.prefix}/lib:{wheels.packages}/ros_rcl.libs"
    assert wheels.variables(python, once) == once


def test_a_sourced_ros_for_another_python_is_refused(tmp_path):
    with pytest.raises(RosUnavailableError, match=r"needs Python 3\.12, and this is 3\.11"):
        lay_out(tmp_path).require_python((3, 11))


@pytest.mark.parametrize(
    ("machine", "libc", "version", "cause"),
    [
        ("aarch64", ("glibc", "2.39"), (3, 12), "this is aarch64 Linux"),
        ("x86_64", ("glibc", "2.17"), (3, 12), r"glibc 2\.28"),
        ("x86_64", ("", ""), (3, 12), r"glibc 2\.28"),
        ("x86_64", ("glibc", "2.39"), (3, 15), r"this is CPython 3\.15"),
        ("x86_64", ("glibc", "2.39"), (3, 12), "the ros extra"),
    ],
)
def test_without_ros_the_message_says_why_and_what_works(
    monkeypatch, tmp_path, machine, libc, version, cause
):
    monkeypatch.setattr(platform, "system", lambda: "Linux")
    monkeypatch.setattr(platform, "machine", lambda: machine)
    monkeypatch.setattr(platform, "libc_ver", lambda: libc)
    monkeypatch.setattr(sys, "version_info", version)
    with pytest.raises(RosUnavailableError, match=f"(?s){cause}.*cfosr evaluate"):
        require_ros(tmp_path, {})


def test_a_missing_compiler_is_named(tmp_path):
    (tmp_path / "gcc").touch(0o755)
    with pytest.raises(RosUnavailableError, match=r"needs a C\+\+ compiler.*build-essential"):
        host.require_compilers({"PATH": str(tmp_path)})


def test_missing_python_headers_are_named(tmp_path):
    python = tmp_path / "python"
    python.write_text(f"#!/bin/sh\necho {tmp_path}\necho {tmp_path}\n")
    python.chmod(0o755)
    with pytest.raises(RosUnavailableError, match="python3-dev"):
        host.header_folders(python, {})


def test_the_repair_leaves_the_cache_of_the_installer_alone(tmp_path, wheels):
    cached = tmp_path / "cached.cmake"
    host_python = "/opt/python/cp312-cp312"
    broken = f'"{host_python}/include/python3.12;{host_python}/{PACKAGES}/numpy/_core/include"'
    cached.write_text(broken)
    installed = wheels.prefix / "share/std_msgs/cmake/export.cmake"
    installed.parent.mkdir(parents=True)
    os.link(cached, installed)
    wheels.repair(Path("/our python"), Path("/our numpy"))
    assert installed.read_text() == '"/our python;/our numpy"'
    assert cached.read_text() == broken


def test_the_repair_follows_a_change_of_numpy(wheels):
    installed = wheels.prefix / "share/std_msgs/cmake/export.cmake"
    installed.parent.mkdir(parents=True)
    installed.write_text(
        '"${_IMPORT_PREFIX}/include;/a b/include/python3.12;/v/numpy/_core/include"'
    )
    wheels.repair(Path("/a b/include/python3.12"), Path("/v/numpy/core/include"))
    assert installed.read_text().endswith(
        '}/include;/a b/include/python3.12;/v/numpy/core/include"'
    )


def test_messages_are_built_again_only_when_they_change(source, wheels, builds):
    first = with_messages(source, wheels)
    (source / "msg" / "Belt.msg").touch()
    assert with_messages(source, wheels) == first
    assert len(builds) == 1

    (source / "msg" / "Belt.msg").write_text("float32 speed\n")
    assert with_messages(source, wheels, first)["PYTHONPATH"].startswith(str(builds[1]))
    assert builds[0] != builds[1]


def test_an_unfinished_build_is_not_used(source, wheels, builds):
    with_messages(source, wheels)
    (builds[0] / "finished").unlink()
    with_messages(source, wheels)
    assert builds == [builds[0]] * 2


def test_a_sourced_build_is_used_while_it_is_current(tmp_path, source, wheels, builds):
    overlay = tmp_path / "install"
    shutil.copytree(source, overlay / "share/cfosr_interfaces")
    (overlay / PACKAGES / "cfosr_interfaces").mkdir(parents=True)
    sourced = {"AMENT_PREFIX_PATH": str(overlay), "PYTHONPATH": str(overlay / PACKAGES)}
    assert with_messages(source, wheels, sourced) == sourced
    assert not builds

    (source / "msg" / "Arm.msg").write_text("string name\n")
    assert with_messages(source, wheels, sourced)["PYTHONPATH"].startswith(str(builds[0]))


@pytest.mark.skipif(not (shutil.which("cmake") and shutil.which("c++")), reason="needs cmake, c++")
def test_a_failed_build_shows_its_log(monkeypatch, source, wheels):
    (source / "CMakeLists.txt").write_text('message(FATAL_ERROR "no such generator")\n')
    monkeypatch.setattr(messages, "header_folders", lambda *_: (source, source))
    with pytest.raises(RosUnavailableError, match=r"(?s)build\.log.*no such generator"):
        with_messages(source, wheels, dict(os.environ))
