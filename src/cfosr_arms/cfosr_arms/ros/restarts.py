"""Has a launch restart a node that crashed, and never one that a person stopped.

Launch's own ``respawn`` follows every exit, so a stopped driver would soon move its arm again.
"""

import signal
import tempfile
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from launch.actions import ExecuteProcess, LogInfo, TimerAction
from launch.events.process import ProcessExited

from cfosr_allocator.ros.runner import STOP_FILE_VARIABLE
from launch import Action, LaunchContext

# A signal ends the process itself if it comes before the node has set its handlers.
_STOPPED = (0, -signal.SIGINT, -signal.SIGTERM)


def restart_on_crash(
    name: str,
    delay: float,
    on_crash: Callable[[ProcessExited, LaunchContext], None] = lambda *_: None,
) -> dict[str, Any]:
    """Return the options of a Node that starts again ``delay`` seconds after each crash.

    The log calls the new processes ``name``. ``on_crash`` may raise, to end the launch instead.
    """
    stop_file = Path(tempfile.gettempdir(), f"cfosr-stop-{uuid.uuid4().hex}")

    def on_exit(event: ProcessExited, context: LaunchContext) -> Action | None:
        was_stopped = event.returncode in _STOPPED or stop_file.exists()
        stop_file.unlink(missing_ok=True)
        if not was_stopped:
            on_crash(event, context)
        if context.is_shutdown:
            return None
        if was_stopped:
            return LogInfo(msg=f"{event.process_name} was stopped, so it is not restarted")
        # The finished command holds all that a parent's group gave it, which is out of scope now.
        again = ExecuteProcess(
            cmd=event.cmd,
            cwd=event.cwd,
            env=event.env,
            name=name,
            prefix="",
            output="screen",
            on_exit=on_exit,
        )
        return TimerAction(period=delay, actions=[again])

    return {"on_exit": on_exit, "additional_env": {STOP_FILE_VARIABLE: str(stop_file)}}
