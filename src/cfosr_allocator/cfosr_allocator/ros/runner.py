"""Runs a node as a process."""

import contextlib
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path

import rclpy
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from cfosr_allocator.support.errors import InputError

STOP_FILE_VARIABLE = "CFOSR_STOP_FILE"
"""Names a file that a node makes when it is told to stop.

A launch then knows not to restart it, even if it goes on to hang or to crash as it shuts down.
"""

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SHUTDOWN_SECONDS = 10


def run_node(make: Callable[[], Node], *, awaits: bool = False) -> int:
    """Spin a node until a signal comes or it sets ``done``, and return the exit status.

    Signals are taken between callbacks, and the context outlives them. So a node's ``close``
    method, if it has one, finds its state whole and can still publish. A node that ``awaits``
    in a service's callback does without the events executor, which cannot run such a callback.
    """
    signals: list[int] = []

    def on_signal(received: int, _frame: object) -> None:
        signals.append(received)
        if path := os.environ.get(STOP_FILE_VARIABLE):
            with contextlib.suppress(OSError):  # The exit status still tells of a clean stop
                Path(path).touch()

    for number in _STOP_SIGNALS:
        signal.signal(number, on_signal)
    # Our launch files block Ctrl-C while Python starts, when it would print a traceback.
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    node = None
    try:
        _init()
        node = make()
        executor = SingleThreadedExecutor() if awaits else make_executor()
        executor.add_node(node)
        try:
            while not signals and not getattr(node, "done", False):
                executor.spin_once(timeout_sec=0.1)
        finally:
            _close(node)
            executor.shutdown()
            node.destroy_node()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if node is None else 1  # Only a start is refused; later, it is a failure
    finally:
        rclpy.try_shutdown()
        for number in _STOP_SIGNALS:  # Python drops our handlers as it exits
            signal.signal(number, signal.SIG_IGN)
    return 0


def make_executor(context: rclpy.Context | None = None) -> Executor:
    """Return rclpy's events executor, which needs half the processor time, if this ROS has it."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor(context=context)
    return EventsExecutor(context=context)


def _close(node: Node) -> None:
    try:
        if close := getattr(node, "close", None):
            close()
    finally:
        # DDS can hang as it shuts down, where no handler in Python runs. This ends the process.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(_SHUTDOWN_SECONDS)


def _init() -> None:
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:  # Such as a parameter file that ROS cannot parse
        raise InputError(" ".join(str(error).split())) from None
