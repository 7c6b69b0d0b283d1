"""The lines and flows of Wu et al., with the values that they leave out fitted once."""

from cfosr_allocator import Arm, ArmType, Belt, Kind, Line
from cfosr_records.flows import Flow, FlowObject
from cfosr_sim.generate import FlowSpec

# Fitted to the TIR and TCSR of Table 4, and used in every experiment.
LIFT = 0.02  # [m]
TURN_RATE = 6.28  # [rad/s]
STEP = 0.05  # [s]

DETECT_AT = -4.0
"""Where objects are first seen [m]. The rules look only inside zones, so it matters to planners."""

TUNING_FLOW = FlowSpec(duration=50, max_flow=110, gangue_content=0.43, sundry_content=0.04)
"""The flow on which GACRS meets GAW. Its contents are fitted to the 179 objects of Table 8."""

# Times are the published positions over the belt speed. The sundries' kinds are not published.
TABLE_10 = Flow(
    (
        FlowObject("T1", Kind.WIRE, 4.8744, 0.374, length=0.195),
        FlowObject("T2", Kind.GANGUE, 5.1156, 0.519, mass=2.26),
        FlowObject("T3", Kind.WOOD, 5.5089, 0.244, length=0.3),
        FlowObject("T4", Kind.BAG, 5.83, 0.568, area=0.09),
        FlowObject("T5", Kind.GANGUE, 5.88, 0.204, mass=0.85),
    )
)

_BELT_WIDTH = 0.8  # [m]
_ANY_GANGUE = 60.0  # [kg]


def simulation_line(
    gangue_arms: int = 1, sundry_arms: int = 1, payload: float = 2.0, belt_speed: float = 0.5
) -> Line:
    """Return a line of Table 1, whose arms share one zone. ``payload`` is the sundry arms'."""
    zone = (0.0, 2.5)
    arms = [_arm(ArmType.GANGUE, n, zone, 2.0, 6.0, _ANY_GANGUE) for n in range(gangue_arms)]
    arms += [_arm(ArmType.SUNDRY, n, zone, 4.0, 10.0, payload) for n in range(sundry_arms)]
    return _line(arms, belt_speed)


def tuning_line() -> Line:
    """Return the line on which GACRS meets GAW."""
    return simulation_line(gangue_arms=2)


def platform_line(belt_speed: float = 0.9) -> Line:
    """Return the laboratory's line of Table 9, whose two arms stand in series."""
    gangue = _arm(ArmType.GANGUE, 0, (0.0, 2.0), 2.0, 6.0, _ANY_GANGUE)
    sundry = _arm(ArmType.SUNDRY, 0, (2.3, 4.3), 2.0, 6.0, 2.0)
    return _line([gangue, sundry], belt_speed)


def _line(arms: list[Arm], belt_speed: float) -> Line:
    return Line(Belt(belt_speed, _BELT_WIDTH, DETECT_AT), tuple(arms), "paper", STEP)


def _arm(
    arm_type: ArmType,
    index: int,
    zone: tuple[float, float],
    speed: float,
    accel: float,
    payload: float,
) -> Arm:
    name, home = f"{arm_type}_{index + 1}", (zone[0], 0.0)
    return Arm(name, arm_type, zone, home, speed, accel, TURN_RATE, payload, LIFT, 0.0, 0.0)
