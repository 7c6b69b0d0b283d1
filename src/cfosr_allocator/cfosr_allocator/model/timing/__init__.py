"""How long a pick takes. A line file chooses the model by name."""

from cfosr_allocator.model.timing.base import ORDER_SLACK, ZONE_SLACK, Motion, Timing, ends_in_zone
from cfosr_allocator.model.timing.handling import Dip, Drop, Handling
from cfosr_allocator.model.timing.maths import ArmColumns
from cfosr_allocator.model.timing.paper import PaperTiming
from cfosr_allocator.model.timing.trapezoid import TrapezoidTiming

TIMINGS: dict[str, Timing] = {"trapezoid": TrapezoidTiming(), "paper": PaperTiming()}

__all__ = [
    "ORDER_SLACK",
    "TIMINGS",
    "ZONE_SLACK",
    "ArmColumns",
    "Dip",
    "Drop",
    "Handling",
    "Motion",
    "Timing",
    "ends_in_zone",
]
