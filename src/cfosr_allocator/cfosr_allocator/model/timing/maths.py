"""Lets each formula be written once.

A formula runs on floats, for one pick, or on arrays, for every arm against every object. Both give
the same bits.
"""

import math
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from cfosr_allocator.model.arm import Arm, AxisLimits

Values: TypeAlias = Any
"""A float, or a NumPy array of them."""

TINY = 1e-12

FLOAT_MATHS = SimpleNamespace(
    maximum=max, minimum=min, sqrt=math.sqrt, where=lambda test, yes, no: yes if test else no
)
"""The NumPy functions that the formulas use, as the much quicker built-ins."""


class ArmColumns:
    """Several arms under one arm's attribute names, each a column that broadcasts over objects."""

    def __init__(self, arms: Sequence[Arm]) -> None:
        def column(name: str) -> Values:
            return np.array([getattr(arm, name) for arm in arms], dtype=float).T[..., None].copy()

        self.zone = tuple(column("zone"))
        self.home = tuple(column("home"))
        self.along = AxisLimits(*column("along"))
        self.across = AxisLimits(*column("across"))
        self.vertical = AxisLimits(*column("vertical"))
        self.max_turn_rate = column("max_turn_rate")
        self.turn_ramp = column("turn_ramp")
        self.adjust_time = column("adjust_time")
        self.lift = column("lift")
        self.grip_time = column("grip_time")
        self.release_time = column("release_time")
        self.margin = column("margin")


Arms: TypeAlias = Arm | ArmColumns


def maths_for(arm: Arms, x: Values = 0.0, y: Values = 0.0) -> Any:
    """Return NumPy for arrays, and the built-ins for floats."""
    arrays = isinstance(arm, ArmColumns) or isinstance(x, np.ndarray) or isinstance(y, np.ndarray)
    return np if arrays else FLOAT_MATHS
