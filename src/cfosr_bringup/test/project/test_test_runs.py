"""The project's conftest.py, on small suites: in one process, and with workers."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[4]
PASSES = "def test_it(): pass"
WRITES_ITS_DOMAIN = """
def test_it():
    Path(__file__).with_suffix(".domain").write_text(os.environ["ROS_DOMAIN_ID"])
"""
# Each test keeps a file while it runs, and fails if it sees that of another.
FAILS_IN_COMPANY = """
@pytest.mark.parametrize("repeat", range(5))
def test_it(repeat):
    running = Path(__file__).with_suffix(".running")
    running.touch()
    for _ in range(10):
        time.sleep(0.01)
        assert list(Path().glob("*.running")) == [Path(running.name)]
    running.unlink()
"""


def workers(count):
    pytest.importorskip("xdist")
    return ["-p", "xdist.plugin", f"--numprocesses={count}", "--dist=loadfile"]


def run_pytest(folder, modules, *options):
    shutil.copy(ROOT / "conftest.py", folder)
    (folder / "src").symlink_to(ROOT / "src")
    for name, body in modules.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"import os, time, pytest\nfrom pathlib import Path\n{body}\n")
    return subprocess.run(
        [sys.executable, "-m", "pytest", *options, *modules],
        cwd=folder,
        env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize("has_workers", [False, True])
@pytest.mark.parametrize(
    ("body", "status"),
    [
        (PASSES, 0),
        ("def test_it(): pytest.skip('absent')", 1),
        ("pytest.importorskip('an_absent_package')", 1),
    ],
)
def test_a_skip_fails_the_run(tmp_path, body, status, has_workers):
    options = workers(2) if has_workers else []
    done = run_pytest(tmp_path, {"test_a.py": body, "test_b.py": PASSES}, "--no-skips", *options)
    assert done.returncode == status, done.stdout
    assert ("--no-skips: 1 skipped" in done.stdout) == bool(status)


def test_each_worker_has_a_domain_of_its_own(tmp_path):
    modules = dict.fromkeys(("test_a.py", "test_b.py"), WRITES_ITS_DOMAIN)
    done = run_pytest(tmp_path, modules, *workers(2))
    assert done.returncode == 0, done.stdout
    domains = {path.read_text() for path in tmp_path.glob("*.domain")}
    assert len(domains - {os.environ["ROS_DOMAIN_ID"]}) == 2


def test_nothing_runs_beside_a_real_time_test(tmp_path):
    marked = f"pytestmark = pytest.mark.real_time\n{FAILS_IN_COMPANY}"
    modules = {"test_a.py": marked, "test_b.py": FAILS_IN_COMPANY}
    done = run_pytest(tmp_path, modules, *workers(2))
    assert "10 passed" in done.stdout, done.stdout


def test_what_a_test_prints_is_shown_when_asked_for(tmp_path):
    modules = {"test_a.py": "def test_it(): print('a figure')"}
    assert "a figure" in run_pytest(tmp_path, modules, "-s", *workers("logical")).stdout


def test_a_quick_run_leaves_out_what_is_slow_by_its_mark_or_its_kind(tmp_path):
    pytest.importorskip("hypothesis")
    given = "from hypothesis import given, strategies\n@given(strategies.none())"
    modules = {
        "test/model/test_quick.py": PASSES,
        "test/model/test_marked.py": f"@pytest.mark.slow\n{PASSES}",
        "test/model/test_timed.py": f"@pytest.mark.real_time\n{PASSES}",
        "test/model/test_property.py": f"{given}\ndef test_it(value): pass",
        "test/ros/deeper/test_node.py": PASSES,
    }
    # A checkout may itself be in a folder of any name.
    runs = {"ros": (["--quick"], "1 passed, 4 deselected"), "whole": ([], "5 passed")}
    for name, (options, outcome) in runs.items():
        (tmp_path / name).mkdir()
        assert outcome in run_pytest(tmp_path / name, modules, *options).stdout


def test_a_quick_run_names_a_slow_test_that_has_no_mark(tmp_path):
    busy = "def test_busy():\n    end = time.process_time() + 2.1\n"
    busy += "    while time.process_time() < end: pass"
    done = run_pytest(tmp_path, {"test_a.py": busy, "test_b.py": PASSES}, "--quick")
    assert "2 passed, 1 warning" in done.stdout
    assert "test_a.py::test_busy" in done.stdout
