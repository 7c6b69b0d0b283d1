"""Turns options and a graph into a launch description."""

import argparse
import functools
import os
import subprocess
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, cast

from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
)
from launch.events.process import ProcessExited, ShutdownProcess
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from cfosr_allocator import InputError
from cfosr_arms.ros.restarts import restart_on_crash
from cfosr_bringup.graphs.inclusion import Belts
from cfosr_bringup.graphs.platform import Process
from cfosr_bringup.graphs.simulation import NodeSpec
from cfosr_bringup.options import Option
from launch import Action, LaunchContext, LaunchDescription

_BAD_INPUT = 2
_RESTART_DELAY = 1.0  # [s]


class _Argument(DeclareLaunchArgument):
    """Hands on the option's own default, by which one can tell that it was left out."""

    def __init__(self, option: Option) -> None:
        super().__init__(option.name, default_value=option.default, description=option.description)
        self._option = option

    def execute(self, context: LaunchContext) -> None:
        context.launch_configurations.setdefault(self.name, self._option.default)
        super().execute(context)


def arguments(options: Sequence[Option]) -> list[DeclareLaunchArgument]:
    """Declare a launch argument for each option."""
    return [_Argument(option) for option in options]


def values(options: Sequence[Option], context: LaunchContext) -> argparse.Namespace:
    """Return the checked values of those arguments, with the whole namespace. Call it once."""
    given = context.launch_configurations
    return _shared(context).belts.add(options, given, is_included=_is_included(context))


def typed(parameters: Mapping[str, object]) -> dict[str, ParameterValue]:
    """Fix each parameter's type, which launch would otherwise guess from its text."""
    return {
        name: ParameterValue(value, value_type=type(value)) for name, value in parameters.items()
    }


def line_node(process: Process, *, is_last: bool = False) -> Node:
    """Describe a node of a real line. With ``is_last``, the launch ends when the node does."""
    spec = process.spec
    parameters = (process.defaults_file, typed(spec.parameters), process.params_file)
    ending: dict[str, Any] = {"on_exit": _end_launch if is_last else fail_on_bad_input}
    if process.respawn:
        ending = restart_on_crash(spec.executable, _RESTART_DELAY, fail_on_bad_input)
    return Node(
        package=spec.package,
        executable=spec.executable,
        name=spec.name,
        namespace=spec.namespace,
        remappings=list(spec.remappings) or None,
        parameters=[source for source in parameters if source],
        output="screen",
        prefix=_hold_ctrl_c(),
        exec_name=spec.executable,  # Else the log calls every node by the prefix
        **ending,
    )


def until_one_ends(
    options: Sequence[Option], graph: Callable[[argparse.Namespace], list[NodeSpec]]
) -> LaunchDescription:
    """Describe a graph that stops when any of its nodes ends. The last graph ends the launch."""

    def nodes(context: LaunchContext) -> list[Node]:
        running = _shared(context).graphs
        own: list[Node] = []
        running.append(own)

        def end_with(event: ProcessExited, context: LaunchContext) -> Action | None:
            if own not in running or context.is_shutdown:
                return None
            running.remove(own)
            if running and not event.returncode:
                return EmitEvent(event=ShutdownProcess(process_matcher=own.__contains__))
            return _end_launch(event, context)

        own.extend(
            Node(
                package=spec.package,
                executable=spec.executable,
                namespace=spec.namespace,
                parameters=[typed(spec.parameters)],
                output="screen",
                prefix=_hold_ctrl_c(),
                exec_name=spec.executable,
                on_exit=end_with,
            )
            for spec in graph(values(options, context))
        )
        return own

    return LaunchDescription([*arguments(options), OpaqueFunction(function=nodes)])


def fail_on_bad_input(event: ProcessExited, _context: LaunchContext) -> None:
    """End the launch when a node refuses its parameters, which no restart would mend."""
    if event.returncode == _BAD_INPUT:
        raise InputError(f"{event.process_name} refused its input; its own message is above")


def _end_launch(event: ProcessExited, context: LaunchContext) -> Shutdown:
    """Shut the launch down. Only an exception makes `ros2 launch` exit with a failure."""
    if event.returncode and not context.is_shutdown:
        raise RuntimeError(f"{event.process_name} failed with status {event.returncode}")
    return Shutdown(reason=f"{event.process_name} ended")


@functools.cache
def _hold_ctrl_c() -> str | None:
    """Return a prefix under which Ctrl-C waits until the node is ready for it, if `env` can."""
    prefix = ["env", "--block-signal=INT"]
    is_able = subprocess.run([*prefix, "true"], capture_output=True, check=False).returncode == 0
    return " ".join(prefix) if is_able else None


class _Shared(NamedTuple):
    """What our launch files have in common within one launch."""

    belts: Belts
    graphs: list[list[Node]]


def _shared(context: LaunchContext) -> _Shared:
    if "cfosr" not in context.get_locals_as_dict():
        context.extend_globals({"cfosr": _Shared(Belts(), [])})
    return cast(_Shared, context.locals.cfosr)


def _is_included(context: LaunchContext) -> bool:
    """Say whether this file is another than the one that `ros2 launch` was given."""
    scope = context.get_locals_as_dict()
    root = getattr(scope.get("event"), "launch_description", None)
    return not any(
        isinstance(entity, IncludeLaunchDescription)
        and os.path.abspath(entity.launch_description_source.location)  # noqa: PTH100
        == scope.get("current_launch_file_path")
        for entity in (root.entities if root else ())
    )
