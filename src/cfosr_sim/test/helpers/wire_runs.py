"""Runs under belt control, for its tests and its benchmark."""

import random
from dataclasses import replace
from types import SimpleNamespace

from cfosr_allocator import Allocator, Kind, make_policy
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_records.flows import FlowObject
from cfosr_sim import Fate, Flow
from cfosr_sim.simulation.disturb import CALM, ArmFaults, Disturbances
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine
from fault_measures import NAMES, case


def burst(start, count, seed=0, seconds=1.2, width=0.8):
    """Return pieces of wire that cross x = 0 within a short time."""
    chance = random.Random(f"{seed} {start}")
    return [
        FlowObject(
            f"wire {start:g} {n}",
            Kind.WIRE,
            round(start + chance.uniform(0, seconds), 3),
            chance.uniform(0.15, 0.85) * width,
            chance.uniform(-1.5, 1.5),
            length=0.2,
        )
        for n in range(count)
    ]


def controlled(name, seconds, wires, **settings):
    """Return a benchmark case under belt control, cut short, with other wire than its own."""
    line, flow = case(name)
    rest = [item for item in flow.objects if item.time < seconds and item.kind is not Kind.WIRE]
    line = replace(line, command_latency=0.1, belt_control=BeltControl(**settings))
    return line, Flow((*rest, *wires))


def drawn_case(seed, seconds=30):
    """Return a line, bursts of wire, and arms that often fail."""
    chance = random.Random(seed)
    name = chance.choice(NAMES)
    width = case(name)[0].belt.width
    starts = [chance.uniform(10, seconds) for _ in range(3)]
    wires = [o for at in starts for o in burst(at, chance.choice([1, 3, 8]), seed, width=width)]
    drive = {"accel": chance.choice([0.15, 0.25, 0.6]), "delay": chance.choice([0.0, 0.3, 0.8])}
    arms = ArmFaults(chance.uniform(0.05, 0.4), chance.uniform(0.5, 3), chance.choice([1, 10, 40]))
    return *controlled(name, seconds, wires, **drive), Disturbances(arms=arms)


def watch(line, flow, policy="fifo", seed=0, disturbances=CALM):
    """Run, and return the result with each change of the request, and the wires' alerts.

    `passed` names the wires that were ever on the belt beyond alert.stop_before.
    """
    sim = SimulatedLine(line, flow, seed, disturbances)
    allocator = Allocator(line, make_policy(policy, line, seed))
    wires = [item for item in sim.truth.objects if item.kind is Kind.WIRE]
    run = SimpleNamespace(requests=[], alerts=[], passed=set(), wires=wires, ignored=False)
    for _, orders in steps(sim, allocator):
        request, travel = orders.belt_request, sim.belt.at(sim.now).travel
        if request and not (run.requests and _is_same(run.requests[-1][1], request)):
            run.requests.append((sim.now, request))
        run.alerts += [alert for alert in orders.alerts if alert.object.kind is Kind.WIRE]
        gone = sim.truth.removed | sim.truth.removed_by_hand
        run.passed |= {o.id for o in wires if travel - o.travel > line.stop_before} - gone
        run.ignored |= bool(allocator.control and allocator.control.drive.is_ignoring)
    run.result = sim.result(policy)
    run.speeds = [request.speed for _, request in run.requests]
    run.by_hand = [o.id for o in wires if run.result.fates[o.id] is Fate.REMOVED_BY_HAND]
    return run


def _is_same(one, other):
    return (one.speed, one.awaits_acknowledgement) == (other.speed, other.awaits_acknowledgement)
