"""Runs the real `ros2 launch` and its kin, and reads what they print."""

import argparse
import contextlib
import os
import queue
import re
import signal
import subprocess
import threading
import time
from dataclasses import replace
from pathlib import Path

import pytest

from cfosr_allocator import read_line
from cfosr_allocator.model.line import Timeouts
from cfosr_bringup.graphs.platform import PLATFORM_OPTIONS, platform
from cfosr_bringup.shipped import LINES
from cfosr_sim import FlowSpec, generate_flow
from cfosr_sim.generate import spec_for_line

PATIENCE = 300


class Command:
    def __init__(self, process):
        self.process, self.text, self._lines = process, "", queue.Queue()
        self.reader = threading.Thread(target=lambda: [*map(self._lines.put, process.stdout)])
        self.reader.start()

    def wait_for(self, pattern):
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline and (self.reader.is_alive() or self._lines.qsize()):
            with contextlib.suppress(queue.Empty):
                self.text += (line := self._lines.get(timeout=0.2))
                if match := re.search(pattern, line):
                    return match
        raise AssertionError(f"no '{pattern}' in\n{self.text}")

    def so_far(self):
        """Return all that has been printed, without waiting."""
        while self._lines.qsize():
            self.text += self._lines.get()
        return self.text

    def rest(self):
        self.process.wait(PATIENCE)
        self.reader.join()
        return "".join(self._lines.queue)

    def interrupt(self):
        """Press Ctrl-C, see that all ends well, and return all that was printed."""
        self.process.send_signal(signal.SIGINT)
        text = self.text + self.rest()
        assert (self.process.returncode, "Traceback" in text) == (0, False), text
        return text


@contextlib.contextmanager
def ros2(*words):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "start_new_session": True}
    # A shell's background job inherits an ignored SIGINT, and `ros2 launch` would keep that.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    command = ["ros2", *map(str, words)]
    with subprocess.Popen(command, text=True, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield Command(process)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def ros2_launch(file, *words):
    """Launch a file of cfosr_bringup by its name, or any other by its Path."""
    pytest.importorskip("launch_ros")
    pytest.importorskip("ros2launch")
    if subprocess.run(["ros2", "pkg", "prefix", "cfosr_bringup"], check=False).returncode:
        pytest.skip("cfosr_bringup is not in the ament index: build and source the workspace")
    package = () if isinstance(file, Path) else ("cfosr_bringup",)
    return ros2("launch", "--noninteractive", *package, file, *words)


def graph(**given):
    """Return the processes that platform.launch.py starts for these arguments, by name."""
    values = {o.name: o.value(given.get(o.name, o.default)) for o in PLATFORM_OPTIONS}
    return {process.spec.name: process for process in platform(argparse.Namespace(**values))}


def default_flow(seed, **spec):
    """Return a synthetic flow of solid bodies, with coal, that fits the default line."""
    line = read_line(LINES["plant"])
    return generate_flow(spec_for_line(line, FlowSpec(**spec), [seed], may_thin=True), seed)


def patient_line(**changes):
    """Return one arm, with the patience that the wall clock of a loaded machine needs."""
    line = read_line(LINES["plant"])
    arm = replace(line.arms[0], grip_time=0.4)
    belt = replace(line.belt, detect_at=-2.0)
    line = replace(line, arms=(arm,), belt=belt, command_latency=0.5, timeouts=Timeouts(3, 3))
    return replace(line, **changes)
