"""A small line and a hand-driven allocator, for the tests of the model."""

from dataclasses import replace

from cfosr_allocator import (
    Allocator,
    Arm,
    ArmState,
    ArmType,
    Belt,
    BeltState,
    Body,
    Chute,
    ForeignObject,
    Jaws,
    Kind,
    Line,
    make_policy,
)
from cfosr_allocator.model.line import FeatureMax

GANGUE_ARM = Arm("g", ArmType.GANGUE, (0.0, 2.5), (0.0, 0.0), 2, 6, 7, 60, 0.1, 0.1, 0.1)
SUNDRY_ARM = replace(GANGUE_ARM, name="s", type=ArmType.SUNDRY, payload=2)
NOW = 10.0
SPEED = 0.5


def line_of(*arms, **options):
    options.setdefault("feature_max", FeatureMax(mass=20, area=0.08, length=0.25))
    return Line(Belt(SPEED, 0.8, -4.0), arms, **options)


def moved(arm, by, name):
    zone, home = (arm.zone[0] + by, arm.zone[1] + by), (arm.home[0] + by, arm.home[1])
    return replace(arm, name=name, zone=zone, home=home)


def thing(name, x, kind=Kind.GANGUE, y=0.4, **features):
    """Return an object that is at x at the time NOW."""
    return ForeignObject(name, kind, SPEED * NOW - x, y, **(features or {"mass": 10}))


class Rig:
    """An allocator whose arms and belt say just what a test tells them to."""

    def __init__(self, line, *objects, policy="fifo", seed=0):
        self.line = line
        policy = make_policy(policy, line, seed) if isinstance(policy, str) else policy
        self.allocator = Allocator(line, policy)
        self.says = {arm.name: {} for arm in line.arms}
        for item in objects:
            self.allocator.see(item)

    def step(self, now=NOW, belt=None, **options):
        """Step with fresh states. An arm whose entry in `says` is None is silent."""
        if belt is not False:
            self.allocator.follow(belt or BeltState(now, SPEED * now, SPEED))
        for name, fields in self.says.items():
            if fields is not None:
                self.allocator.hear(ArmState(name, now, **fields))
        return self.allocator.step(now, **options)


def pairs(orders):
    return {job.arm: job.object.id for job in orders.assignments}


JAWS = Jaws(opening=0.3, finger=(0.02, 0.06), least_opening=0.05)
JAWED_ARM = replace(GANGUE_ARM, home=(0.5, -0.3), lift=0.4, gripper=JAWS, moving_mass=50)
TROUGH = Chute((-0.3, 2.8), (-0.6, -0.05))


def solid_line(*arms, chutes=(TROUGH,), **options):
    return line_of(*(arms or [JAWED_ARM]), chutes=chutes, **options)


def rock(name, x, y=0.4, yaw=0.0, sides=(0.2, 0.12, 0.1), kind=Kind.GANGUE):
    """Return a solid object that is at x at the time NOW."""
    return ForeignObject(name, kind, SPEED * NOW - x, y, yaw, 4.0, 0.0, *sides)


def lump(name, x, y, yaw=0.0, sides=(0.1, 0.1, 0.1)):
    """Return a lump of coal that is at x at the time NOW."""
    return Body(name, SPEED * NOW - x, y, yaw, *sides)


def walls(x, y=0.4):
    """Return coal that closes in a `rock` on all four sides, 5 mm from it."""
    return [
        lump("left", x, y + 0.115, sides=(0.4, 0.1, 0.1)),
        lump("right", x, y - 0.115, sides=(0.4, 0.1, 0.1)),
        lump("ahead", x + 0.155, y, sides=(0.1, 0.12, 0.1)),
        lump("behind", x - 0.155, y, sides=(0.1, 0.12, 0.1)),
    ]
