"""Runs the tutorial's commands in order, and expects the output that it shows."""

import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from launched import ros2_launch

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[4]
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
SESSION = "".join(re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL)).replace("\\\n", "")
STEPS = [step.partition("\n")[::2] for step in re.split(r"^\$ ", SESSION, flags=re.MULTILINE)[1:]]
LAUNCHES = [step for step in STEPS if step[0].startswith("ros2 launch")]


def pattern(shown):
    return ".*".join(map(re.escape, re.split(r"\.\.\.\n?", shown)))


def run_in_shell(folder, until=""):
    """Yield what each command before this one shows and prints, but for those of `ros2`."""
    (folder / "examples").symlink_to(ROOT / "examples")
    for command, shown in STEPS:
        if command == until:
            return
        if (command, shown) not in LAUNCHES:
            ours = command.replace("./cfosr", f"{shlex.quote(sys.executable)} -m cfosr_bringup")
            yield shown, subprocess.check_output(["sh", "-c", ours], cwd=folder, text=True)


def test_each_command_prints_what_is_shown(tmp_path):
    runs = list(run_in_shell(tmp_path))
    assert len(runs) == len(STEPS) - len(LAUNCHES) > 5
    for shown, printed in runs:
        assert re.fullmatch(pattern(shown), printed, re.DOTALL), printed


def test_the_line_is_the_one_shown():
    shown = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[0]
    line = (ROOT / "examples/tutorial/line.yaml").read_text(encoding="utf-8")
    assert re.fullmatch(pattern(shown), line, re.DOTALL)


@pytest.mark.parametrize(("command", "shown"), LAUNCHES, ids=range(len(LAUNCHES)))
def test_each_launch_logs_what_is_shown(tmp_path, monkeypatch, command, shown):
    pytest.importorskip("moveit_configs_utils" if "moveit" in command else "ros2launch")
    monkeypatch.chdir(tmp_path)
    list(run_in_shell(tmp_path, until=command))
    with socket.create_server(("127.0.0.1", 0)) as free:
        words = command.replace("8080", str(free.getsockname()[1])).split()[3:]
    with ros2_launch(*words) as launch:
        for line in shown.splitlines():
            launch.wait_for(pattern(line))
        launch.interrupt()
