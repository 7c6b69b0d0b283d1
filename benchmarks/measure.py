"""What the benchmarks share: the cases, CPU time, and a fresh process's peak memory."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from cfosr_allocator import Decision, EnvironmentState, Line
from cfosr_allocator.policies.lookahead import Lookahead

ROOT = Path(__file__).resolve().parent.parent
sys.path += map(str, ROOT.glob("src/*/test/helpers"))  # Shared with the tests

T = TypeVar("T")


def cases(folder: str = "") -> Iterator[tuple[str, Path, Path]]:
    """Yield the name, line file and flow file of each benchmark case."""
    for line in sorted((ROOT / "benchmarks" / "cases" / folder).glob("*.yaml")):
        yield line.stem, line, line.with_suffix(".csv")


def timed(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """Return a call's answer and its CPU seconds."""
    began = time.process_time()
    answer = function(*arguments)
    return answer, time.process_time() - began


class Stopwatch(Lookahead):
    """The planner. It notes each decision's CPU time, and how many objects were waiting."""

    def __init__(self, line: Line) -> None:
        super().__init__(line)
        self.notes: list[tuple[float, int]] = []

    def decide(self, state: EnvironmentState) -> Decision:
        """Decide as the planner does."""
        began = time.thread_time()
        decision = super().decide(state)
        self.notes.append((time.thread_time() - began, len(state.objects)))
        return decision


def isolated(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """Make a call in a new process, and return its answer and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()


def _with_peak(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    answer = function(*arguments)
    # Linux carries ru_maxrss over from the parent, but not VmHWM.
    status = Path("/proc/self/status")
    if status.exists():
        return answer, int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return answer, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
