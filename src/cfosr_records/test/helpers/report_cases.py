"""Runs that strain a report, and a reader of pages."""

import functools
import itertools
import random
from dataclasses import replace
from html.parser import HTMLParser

from cfosr_allocator import (
    Allocator,
    Arm,
    ArmType,
    Belt,
    Chute,
    Jaws,
    Kind,
    Line,
    make_policy,
)
from cfosr_allocator.model.belt_motion import BeltMotion, Stretch
from cfosr_sim import CoalLump, Flow, FlowObject, evaluate
from cfosr_sim.simulation.disturb import ArmFaults, Disturbances
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine

ODD_NAME = '</script></svg><img src=x onerror="document.title=1"> $x^$ {{7*7}} 矸石 & <!--'

# From 0.5 m/s to a stop between 20 and 21 s, and back to speed between 26 and 27 s.
STOPPING_BELT = BeltMotion(
    [
        Stretch(0.0, 0.0, 0.5),
        Stretch(20.0, 10.0, 0.5, -0.5),
        Stretch(21.0, 10.25, 0.0),
        Stretch(26.0, 10.25, 0.0, 0.5),
        Stretch(27.0, 10.5, 0.5),
    ]
)


class Parsed(HTMLParser):
    """A page's tags in order, the text that a reader sees, and its scripts."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.scripts, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        if self.cdata_elem == "script":
            self.scripts.append(data)
        elif self.cdata_elem != "style":
            self.text += data


def line_of(count=2, pitch=2.2, names=()):
    """Return arms `pitch` metres apart, of which every second is for sundries."""
    arms = [
        Arm(
            name=names[index] if index < len(names) else f"arm_{index}",
            type=ArmType.SUNDRY if index % 2 else ArmType.GANGUE,
            zone=(index * pitch, index * pitch + 2.0),
            home=(index * pitch + 0.5, 0.8 * (index % 2)),
            max_speed=2.0,
            max_accel=6.0,
            max_turn_rate=7.0,
            payload=5.0 if index % 2 else 25.0,
            lift=0.1,
            grip_time=0.1,
            release_time=0.1,
        )
        for index in range(count)
    ]
    return Line(Belt(speed=0.5, width=0.8, detect_at=-2.0), tuple(arms))


def solid_line_of(names=()):
    """Return those two arms with jaws, a trough for gangue, and a small chute for all kinds."""
    line = line_of(names=names)
    jaws = Jaws(opening=0.4, finger=(0.02, 0.08), least_opening=0.05)
    arms = [replace(arm, gripper=jaws, lift=0.4, home=(arm.home[0], -0.3)) for arm in line.arms]
    chutes = (Chute((0.0, 2.0), (-0.6, -0.05), (Kind.GANGUE,)), Chute((2.4, 3.0), (-0.6, -0.05)))
    return replace(line, arms=tuple(arms), chutes=chutes)


def flow_of(count=60, gap=0.6, first=5.0, belt=None):
    draw = random.Random(1).uniform
    kinds = itertools.cycle([Kind.GANGUE] * 6 + [Kind.BAG, Kind.WIRE, Kind.WOOD])
    sizes = {"area": 0.04, "length": 0.2, "height": 0.09}  # Below the lift, so that no run warns
    objects = [
        FlowObject(f"o{n}", kind, first + n * gap, draw(0, 0.8), draw(-1, 1), draw(1, 28), **sizes)
        for n, kind in zip(range(count), kinds, strict=False)
    ]
    return Flow(tuple(objects), belt)


def run_of(line=None, flow=None):
    return evaluate(line or line_of(), flow or flow_of(), "spt")


def solid_flow_of(lumps=100):
    """Return 30 objects with no measured width, and lumps of coal strewn among and over them."""
    draw = random.Random(2).uniform
    coal = [
        CoalLump(f"c{n}", 5 + n * 0.174, draw(0, 0.8), draw(-3, 3), draw(0.1, 0.2), 0.08, 0.07)
        for n in range(lumps)
    ]
    return replace(flow_of(30), coal=tuple(coal))


@functools.cache
def solid_run():
    return evaluate(solid_line_of(), solid_flow_of(), "spt", paths=True)


def stopped_after(seconds):
    line = line_of()
    sim = SimulatedLine(line, flow_of())
    for _ in steps(sim, Allocator(line, make_policy("spt", line, 0))):
        if sim.now >= seconds:
            break
    return sim.result("spt")


def troubled_run():
    """Return a run with odd names and slipping grips, on a belt that stops for a while."""
    flow = flow_of(belt=STOPPING_BELT)
    objects = tuple(replace(item, id=item.id + ODD_NAME) for item in flow.objects)
    slips = Disturbances(arms=ArmFaults(failed_grips=0.3))
    result = evaluate(line_of(names=[ODD_NAME]), replace(flow, objects=objects), "spt", 0, slips)
    return replace(result, policy=ODD_NAME, disturbances=ODD_NAME)


AWKWARD = {
    "no objects": lambda: run_of(flow=flow_of(0)),
    "one object": lambda: run_of(flow=flow_of(1)),
    "no picks": lambda: run_of(line_of(1), Flow(flow_of().objects[6:9])),
    "64 arms": lambda: run_of(line_of(64), flow_of(100, gap=0.05)),
    "64 arms in one zone": lambda: run_of(line_of(64, pitch=0.0), flow_of(100, gap=0.05)),
    "stopped early": lambda: stopped_after(20.0),
    "stopped at once": lambda: stopped_after(0.0),
    "before the clock starts": lambda: run_of(flow=flow_of(5, first=-50.0)),
    "on a calendar clock": lambda: run_of(flow=flow_of(first=1.8e9)),
    "troubled": troubled_run,
    "solid": solid_run,
}
