"""Solid lines and flows, and the rules that a run's paths must keep. No timing model is used."""

import itertools
import random

import numpy as np

from cfosr_allocator import Arm, ArmType, Axes, AxisSettings, Belt, Chute, Jaws, Kind, Line, Outcome
from cfosr_sim import FlowSpec, generate_flow
from cfosr_sim.simulation.contacts import touching_picks

SUNDRIES = (Kind.BAG, Kind.WIRE, Kind.WOOD)


def solid_arm(name, start, arm_type=ArmType.GANGUE, **changes):
    settings = {
        "zone": (start, start + 2.0),
        "home": (start + 0.8, -0.35),
        "max_speed": 2.2,
        "max_accel": 7.0,
        "max_turn_rate": 6.0,
        "payload": 40.0,
        "lift": 0.38,
        "grip_time": 0.12,
        "release_time": 0.1,
        "axes": Axes(z=AxisSettings(max_speed=1.4)),
        "moving_mass": 60.0,
        "gripper": Jaws(0.4, (0.02, 0.06), 0.05),
        "carriage": 0.5,
    }
    return Arm(name, arm_type, **settings | changes)


SOLID_LINE = Line(
    Belt(0.7, 1.0, -4.0),
    (solid_arm("first", 0.0), solid_arm("last", 2.7, ArmType.SUNDRY)),
    command_latency=0.1,
    chutes=(
        Chute((-0.3, 2.3), (-0.7, -0.05), (Kind.GANGUE,)),
        Chute((-0.3, 5.0), (1.05, 1.7), (Kind.GANGUE,)),
        Chute((3.1, 3.9), (-0.7, -0.05), SUNDRIES),
    ),
)


def solid_flow(line=SOLID_LINE, seed=0, duration=20.0, cover=0.33):
    belt = line.belt
    spec = FlowSpec(duration, belt.width, 90 * belt.width * belt.speed, sundry_content=0.05)
    return generate_flow(FlowSpec(**vars(spec) | {"cover": cover, "belt_speed": belt.speed}), seed)


def random_line(seed):
    """Return a line with unlike axes, troughs and bins, and zones that may overlap."""
    draw = random.Random(seed)
    arms, chutes, start = [], [], 0.0
    for number in range(draw.randint(2, 3)):
        axes = [AxisSettings(draw.uniform(1.2, 3), draw.uniform(3, 12)) for _ in "xyz"]
        jaws = Jaws(0.38, (0.02, draw.uniform(0.03, 0.1)), draw.choice([None, 0.0, 0.1]))
        changes = {"axes": Axes(*axes), "gripper": jaws, "moving_mass": draw.uniform(15, 90)}
        changes |= {"max_turn_rate": draw.uniform(2, 8), "lift": draw.uniform(0.33, 0.6)}
        arms.append(solid_arm(f"arm_{number}", start, ArmType.SUNDRY, **changes))
        sides = draw.sample([(-0.7, -0.05), (1.05, 1.7)], draw.randint(1, 2))
        trough_or_bin = [(start, start + 2), (start + 0.5, start + 1.1)]
        chutes += [Chute(draw.choice(trough_or_bin), y) for y in sides]
        start += draw.uniform(1.8, 2.8)
    belt = Belt(draw.uniform(0.4, 0.9), 1.0, draw.choice([-1.5, -5.0]))
    return Line(belt, tuple(arms), command_latency=0.1, chutes=tuple(chutes))


def broken_rules(result):
    """Return what a run's paths did wrong."""
    line, faults = result.line, [f"{pick.id} touches a body" for pick in touching_picks(result)]
    objects = {item.id: item for item in result.objects}
    for arm in line.arms:
        rows = result.paths[arm.name]
        picks = [p for p in result.picks if p.arm == arm.name and p.outcome is Outcome.PICKED]
        faults += _overloads(arm, rows, [(pick, objects[pick.id].mass) for pick in picks])
        for pick in picks:
            faults += _misplaced(result, arm, rows, pick, objects[pick.id])
    times = np.arange(0, result.end, 0.01)
    for one, other in itertools.pairwise(line.arms):
        x = [np.interp(times, *result.paths[arm.name].T[:2]) for arm in (one, other)]
        if (x[1] - x[0]).min() < (one.carriage + other.carriage) / 2:
            faults.append(f"{one.name} meets {other.name}")
    return faults


def _overloads(arm, rows, loads):
    rows = rows[np.append(True, np.diff(rows[:, 0]) > 0.002)]  # Rounding spoils a shorter step
    time = rows[:, 0]
    if len(time) == 1:  # It never moved
        return []
    share = np.ones(len(time))
    for pick, mass in loads:
        is_loaded = (time > pick.grip + arm.grip_time + 0.02) & (time < pick.release)
        share[is_loaded] = arm.moving_mass / (arm.moving_mass + mass)
    speeds = np.diff(rows[:, 1:5], axis=0) / np.diff(time)[:, None]
    accels = 2 * np.diff(speeds, axis=0) / (time[2:] - time[:-2])[:, None]
    faults = [f"{arm.name} turns too fast"] * bool(
        abs(speeds[:, 3]).max() > arm.max_turn_rate * 1.02
    )
    for axis, (speed, accel) in enumerate((arm.along, arm.across, arm.vertical)):
        too_hard = abs(accels[:, axis]) > 1.02 * accel * share[1:-1]
        if abs(speeds[:, axis]).max() > 1.02 * speed or too_hard.any():
            faults.append(f"{arm.name} overloads its axis {'xyz'[axis]}")
    return faults


def _misplaced(result, arm, rows, pick, item):
    def pose(time):
        return [np.interp(time, rows[:, 0], column) for column in rows.T[1:5]]

    x, y, z, grip_yaw = pose(pick.grip)
    off = np.hypot(result.belt.at(pick.grip).travel - item.travel - x, item.y - y)
    faults = [f"{item.id} is gripped badly"] * bool(off > 0.02 or z > item.height / 4)
    x, y, _, yaw = pose(pick.release)
    turn = item.yaw + yaw - grip_yaw
    along = (item.length * abs(np.cos(turn)) + item.width * abs(np.sin(turn))) / 2
    across = (item.length * abs(np.sin(turn)) + item.width * abs(np.cos(turn))) / 2
    if not any(
        item.kind in chute.takes
        and chute.x[0] + along - 1e-3 <= x <= chute.x[1] - along + 1e-3
        and chute.y[0] + across - 1e-3 <= y <= chute.y[1] - across + 1e-3
        for chute in result.line.chutes
    ):
        faults.append(f"{item.id} misses its chute")
    return faults
