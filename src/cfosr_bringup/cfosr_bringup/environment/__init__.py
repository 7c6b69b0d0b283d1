"""What a child process needs to run our nodes: ROS 2, our messages and a network of its own.

The launcher imports this package before anything is installed, so it imports only the standard
library.
"""

import os
import sys
from pathlib import Path

from cfosr_bringup.environment.host import RosUnavailableError
from cfosr_bringup.environment.installation import require_ros
from cfosr_bringup.environment.messages import with_messages
from cfosr_bringup.environment.network import isolate

__all__ = ["RosUnavailableError", "isolate", "ros_environment"]


def ros_environment() -> dict[str, str]:
    """Return a whole environment in which `sys.executable` imports rclpy and cfosr_interfaces.

    A sourced ROS 2 comes before the wheels. The messages are built on first use.

    Raises:
        RosUnavailableError: The nodes cannot run here. The message says why, and what still works.
    """
    from cfosr_records.bags.definitions import message_folder

    python = Path(sys.executable)
    ros = require_ros(Path(sys.prefix), os.environ)
    ros.require_python(sys.version_info[:2])
    try:
        source = message_folder().parent
    except FileNotFoundError as error:
        raise RosUnavailableError(str(error)) from error
    return with_messages(source, ros, python, ros.variables(python, os.environ))
