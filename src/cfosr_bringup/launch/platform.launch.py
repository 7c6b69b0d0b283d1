"""Run a real line: the allocator, the tracker, the belt node and a driver for each arm.

ros2 launch cfosr_bringup platform.launch.py mock_hardware:=true
ros2 launch cfosr_bringup platform.launch.py line:=my_line.yaml params_file:=my_params.yaml
"""

from launch.actions import OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node

from cfosr_bringup.platform_graph import PLATFORM_OPTIONS, platform
from cfosr_bringup.ros.launching import arguments, typed, values
from launch import LaunchContext, LaunchDescription

BAD_INPUT = 2


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments."""
    return LaunchDescription([*arguments(PLATFORM_OPTIONS), OpaqueFunction(function=nodes)])


def nodes(context: LaunchContext) -> list[Node]:
    """Return the line's nodes."""
    return [
        Node(
            package=spec.package,
            executable=spec.executable,
            name=spec.name,
            namespace=spec.namespace,
            parameters=[typed(spec.parameters), *([params_file] if params_file else [])],
            output="screen",
            respawn=respawn,
            respawn_delay=1.0,
            on_exit=stop_on_bad_input,
        )
        for spec, params_file, respawn in platform(values(PLATFORM_OPTIONS, context))
    ]


def stop_on_bad_input(event: ProcessExited, _context: LaunchContext) -> Shutdown | None:
    """End the launch when a node refuses its parameters, which no restart would mend."""
    refused = event.returncode == BAD_INPUT
    return Shutdown(reason=f"{event.process_name} refused its input") if refused else None
