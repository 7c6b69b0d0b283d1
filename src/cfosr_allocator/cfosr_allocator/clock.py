"""Times are whole microseconds, so that they pass through a message or a file unchanged."""

import math

MICROSECOND = 1e-6


def rounded(time: float) -> float:
    """Round to the nearest microsecond."""
    return round(time * 1e6) / 1e6


def rounded_up(time: float) -> float:
    """Round up to a microsecond, ignoring floating-point dust."""
    return math.ceil(time * 1e6 - 1e-3) / 1e6
