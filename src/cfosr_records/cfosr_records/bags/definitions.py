"""The message definitions of today and of earlier releases, found without importing ROS."""

import os
from pathlib import Path

EARLIER_RELEASES = (
    {
        "Assignment": 9,
        "Detection": 11,
        "ForeignObject": 8,
        "ForeignObjectArray": 4,
        "RobotState": 7,
    },
    {
        "Assignment": 8,
        "AssignmentArray": 4,
        "BeltState": 3,
        "Detection": 8,
        "DetectionArray": 2,
        "EnvironmentState": 9,
        "ForeignObject": 8,
        "ForeignObjectArray": 3,
        "Metrics": 15,
        "PickReport": 7,
        "RobotState": 6,
        "RobotStateArray": 2,
        "SundryAlert": 5,
    },
)
"""How many fields each message had in each release, newest first.

A message only gains fields, and only at its end, so this number gives its whole definition. A
message that is not listed for a release had today's fields.
"""


def message_folder() -> Path:
    """Return the folder that holds the .msg files of cfosr_interfaces.

    In a wheel and in a checkout, its parent is that package's whole source, ready to build.
    """
    here = Path(__file__).resolve().parents[1]
    in_wheel, in_checkout = here, here.parent.parent
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    installed = [Path(prefix, "share") for prefix in prefixes if prefix]
    for place in (in_wheel, in_checkout, *installed):
        folder = place / "cfosr_interfaces" / "msg"
        if any(folder.glob("*.msg")):
            return folder
    raise FileNotFoundError(
        "the definitions of cfosr_interfaces are missing: build that package and source its install"
    )
