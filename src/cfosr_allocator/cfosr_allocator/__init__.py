"""Decides which arm picks which foreign object. The names here are the public API."""

from cfosr_allocator.allocation.allocator import Allocator
from cfosr_allocator.model.arm import Arm, ArmType, Axes, AxisSettings, Jaws
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_allocator.model.belt_state import BeltState
from cfosr_allocator.model.bodies import Body
from cfosr_allocator.model.chutes import Chute, Place
from cfosr_allocator.model.environment_state import EnvironmentState
from cfosr_allocator.model.line import Belt, Line
from cfosr_allocator.model.line_file import read_line, write_line
from cfosr_allocator.model.messages import (
    ArmState,
    ArmStatus,
    Assignment,
    BeltRequest,
    Grip,
    Orders,
    Outcome,
    PickReport,
)
from cfosr_allocator.model.objects import ForeignObject, Kind
from cfosr_allocator.policies import Choice, Decision, Policy, make_policy
from cfosr_allocator.support.errors import InputError

__all__ = [
    "Allocator",
    "Arm",
    "ArmState",
    "ArmStatus",
    "ArmType",
    "Assignment",
    "Axes",
    "AxisSettings",
    "Belt",
    "BeltControl",
    "BeltRequest",
    "BeltState",
    "Body",
    "Choice",
    "Chute",
    "Decision",
    "EnvironmentState",
    "ForeignObject",
    "Grip",
    "InputError",
    "Jaws",
    "Kind",
    "Line",
    "Orders",
    "Outcome",
    "PickReport",
    "Place",
    "Policy",
    "make_policy",
    "read_line",
    "write_line",
]
