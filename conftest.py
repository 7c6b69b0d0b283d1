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

# Their tests start nodes or whole graphs of nodes, or run many simulations.
SLOW_FOLDERS = {"ros", "graphs", "studies"}
LONGEST_QUICK_TEST = 2.0  # [s] Of processor time


def pytest_addoption(parser):
    """Add `--no-skips` and `--quick`."""
    parser.addoption("--quick", action="store_true", help="leave out the slow tests")
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_configure(config):
    """Declare the markers."""
    config.addinivalue_line("markers", "real_time: has deadlines on the wall clock, so runs alone")
    config.addinivalue_line("markers", "slow: takes over about a second, so --quick leaves it out")


def _is_in_slow_folder(path):
    """Say whether a path is in one of the slow folders of a package's `test` folder."""
    return any(each.name in SLOW_FOLDERS and each.parent.name == "test" for each in path.parents)


@pytest.hookimpl(tryfirst=True)  # Before `-m` selects
def pytest_collection_modifyitems(config, items):
    """Mark the tests that are slow by their kind, and leave all slow ones out of a quick run."""
    for item in items:
        has_deadlines = item.get_closest_marker("real_time")
        is_property_test = getattr(getattr(item, "obj", None), "is_hypothesis_test", False)
        if is_property_test or has_deadlines or _is_in_slow_folder(Path(item.fspath)):
            item.add_marker(pytest.mark.slow)
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture(autouse=True)
def _warn_of_an_unmarked_slow_test(request):
    """Keep the quick run quick. Processor time is used because a busy machine hardly changes it."""
    before = _processor_time()
    yield
    spent = _processor_time() - before
    if request.config.getoption("--quick") and spent > LONGEST_QUICK_TEST:
        message = f"took {spent:.1f} s of processor time; mark it with @pytest.mark.slow"
        request.node.warn(pytest.PytestWarning(message))


def _processor_time():
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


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
