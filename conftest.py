"""Makes every package and its test helpers importable, and keeps the tests out of each other's way.

Nothing here needs pytest-xdist, which `colcon test` does not have.
"""

import logging
import os
import sys
from pathlib import Path

import pytest

# `colcon test` shows a package only its own dependencies, and pytest 6 has no `pythonpath`.
for package in sorted(Path(__file__).parent.glob("src/*/setup.py")):
    sys.path[:0] = [str(package.parent), str(package.parent / "test" / "helpers")]

from cfosr_bringup.environment import isolate  # noqa: E402


def pytest_addoption(parser):
    """Add `--no-skips`."""
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_configure(config):
    """Declare the markers."""
    config.addinivalue_line("markers", "real_time: has deadlines on the wall clock, so runs alone")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """Start no workers for `-s`, because what they print is never shown."""
    return 0 if config.getoption("capture") == "no" else None


def pytest_sessionstart(session):
    """Give each process that runs tests a ROS domain of its own.

    The process that starts workers takes none, so that they see the shell's domain and avoid it.
    """
    if not session.config.pluginmanager.has_plugin("dsession"):
        isolate(os.environ)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item):
    """Make the other workers wait while a `real_time` test runs.

    This is a readers-writer lock. A test holds the turnstile while it waits for the cores, so that
    later tests cannot overtake it.
    """
    if not hasattr(item.config, "workerinput"):
        yield
        return
    import fcntl  # Absent on Windows, where one process can still run the tests without ROS

    folder = Path(item.config.getoption("basetemp")).parent  # All workers share this one
    mode = fcntl.LOCK_EX if item.get_closest_marker("real_time") else fcntl.LOCK_SH
    with (folder / "cores.lock").open("w") as cores:
        with (folder / "turnstile.lock").open("w") as turnstile:
            fcntl.flock(turnstile, fcntl.LOCK_EX)
            fcntl.flock(cores, mode)
        yield
        fcntl.flock(cores, fcntl.LOCK_UN)  # A forked child may still have the file open


def pytest_runtest_setup():
    """Put back the root logger's level, which `launch` lowers once a test has used it."""
    logging.getLogger().setLevel(logging.WARNING)


def pytest_sessionfinish(session):
    """Fail a run with `--no-skips` that skipped a test or a whole module."""
    if hasattr(session.config, "workerinput"):  # Its skips are reported to the main process
        return
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and (skipped := reporter.stats.get("skipped")):
        reporter.write_line(f"\n--no-skips: {len(skipped)} skipped, as listed below", red=True)
        session.exitstatus = session.exitstatus or 1
