"""A small solid line with a trough and two bins, for the tests of `check` and of the studies."""

from dataclasses import replace

from cfosr_allocator import Arm, ArmType, Belt, Kind, Line
from cfosr_allocator.model.arm import Axes, AxisSettings, Jaws
from cfosr_allocator.model.chutes import Chute
from cfosr_sim import FlowSpec, generate_flow

NEAR_SIDE, FAR_SIDE = (-0.65, -0.05), (1.05, 1.65)
GANGUE, SUNDRIES = (Kind.GANGUE,), (Kind.BAG, Kind.WIRE, Kind.WOOD)

GANTRY = Arm(
    *("g", ArmType.GANGUE, (0.0, 2.2), (0.8, -0.35), 2.5, 6.0, 7.0, 50.0, 0.4, 0.15, 0.1),
    axes=Axes(y=AxisSettings(2.0, 8.0), z=AxisSettings(1.5)),
    moving_mass=80.0,
    gripper=Jaws(0.36, (0.02, 0.06), 0.08),
    carriage=0.5,
)
SUNDRY_GANTRY = replace(
    GANTRY, name="s", type=ArmType.SUNDRY, zone=(3.1, 5.3), home=(3.9, -0.35), payload=5.0
)
TROUGH = Chute((-0.3, 2.5), NEAR_SIDE, GANGUE)
SUNDRY_BIN = Chute((3.6, 4.2), NEAR_SIDE, SUNDRIES)
GANGUE_BIN = Chute((3.6, 4.2), FAR_SIDE, GANGUE)
SOLID = Line(
    Belt(0.6, 1.0, -5.0),
    (GANTRY, SUNDRY_GANTRY),
    command_latency=0.1,
    chutes=(TROUGH, SUNDRY_BIN, GANGUE_BIN),
)


def among_coal(duration, seed=0, max_flow=50.0, cover=0.3):
    spec = FlowSpec(duration, 1.0, max_flow, sundry_content=0.04, cover=cover, belt_speed=0.6)
    return generate_flow(spec, seed)


def without_jaws(line):
    return replace(line, arms=tuple(replace(arm, gripper=None) for arm in line.arms))
