"""The upper bound on lines with chutes and jaws."""

import functools
import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import ArmType, Belt, Kind
from cfosr_allocator.model.belt_load import BeltLoad
from cfosr_allocator.model.belt_motion import BeltMotion, Stretch
from cfosr_allocator.model.chutes import Chute
from cfosr_allocator.model.timing import TIMINGS
from cfosr_sim import CoalLump, Flow, FlowObject, evaluate
from cfosr_sim.best_picks import best_picks
from cfosr_sim.studies.bound import upper_bound
from cfosr_sim.studies.compare.comparison import POLICIES
from cfosr_sim.studies.worth import worth_of
from chute_lines import FAR_SIDE, GANTRY, NEAR_SIDE, SOLID, among_coal, without_jaws

SEEDS = range(8)
ROCK = FlowObject("rock", Kind.GANGUE, 10, 0.5, 0.0, 8.0, length=0.2, width=0.2, height=0.1)


def odd_line(draw):
    """One arm, with or without jaws, beside bins and troughs, and a camera that may be near."""
    chutes = []
    for side in draw.choice(
        [(NEAR_SIDE,), (NEAR_SIDE, FAR_SIDE), (FAR_SIDE, NEAR_SIDE, NEAR_SIDE)]
    ):
        start = draw.uniform(-0.3, 1.6)
        chutes.append(Chute((start, start + draw.choice([0.6, 2.0])), side))
    arm = replace(
        GANTRY,
        type=ArmType.SUNDRY,
        zone=(0.0, draw.uniform(1.4, 2.4)),
        home=(draw.uniform(0, 1.4), draw.choice([-0.35, 1.35])),
        max_accel=draw.uniform(4, 10),
        margin=draw.choice([0, 0.1]),
        gripper=draw.choice([GANTRY.gripper] * 3 + [None]),
    )
    belt = Belt(draw.uniform(0.6, 0.8), 1.0, draw.choice([-1.5, -5.0]))
    return replace(SOLID, belt=belt, arms=(arm,), chutes=tuple(chutes))


def best_schedule(line, flow):
    """Try every order of picks and several places in each chute, with the grips of that moment."""
    (arm,), speed = line.arms, line.belt.speed
    objects, coal = flow.placed_on(line), flow.coal_on(line)
    worth = dict(zip(objects, worth_of(line, objects), strict=True))
    seen = line.belt.detect_at + speed * line.command_latency

    @functools.cache
    def handlings(item, done):
        options = BeltLoad(line, [*coal, *(set(objects) - done)]).options(item)
        pick = options.handling(0)
        drops = pick.drops if options.is_possible[0] else ()
        places = {(x, y) for low, high, y in drops for x in np.linspace(low, high, 4).tolist()}
        return [pick.released_at(*place) for place in places]

    best, states = 0.0, {(frozenset(), arm.home): 0.0}
    while states:
        best = max(best, *(sum(worth[item] for item in done) for done, _ in states))
        before, states = states, {}
        for (done, start), now in before.items():
            for item in set(objects) - done:
                x = max(now * speed - item.travel, seen)
                for pick in handlings(item, done):
                    motion = TIMINGS[line.timing].estimate(arm, start, x, pick, speed)
                    state = (done | {item}, motion.drop)
                    free = (x + item.travel) / speed + motion.duration
                    if motion.feasible and free < states.get(state, np.inf):
                        states[state] = free
    return best


@functools.cache
def small_case(seed):
    line, flow = odd_line(random.Random(seed)), among_coal(4, seed, max_flow=75, cover=0.4)
    flow = replace(flow, objects=flow.objects[:7])
    return upper_bound(line, flow), best_schedule(line, flow)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_schedule_of_a_small_case_beats_the_bound(seed):
    limit, best = small_case(seed)
    assert best - 1e-9 <= limit <= 1


def test_the_bound_is_near_the_best_schedule():
    limits, bests = zip(*map(small_case, SEEDS), strict=True)
    assert 0.2 < np.mean(bests) < 0.9
    assert sum(limits) < 1.1 * sum(bests)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_pick_among_any_neighbours_and_from_any_drop_beats_the_best_one(seed):
    draw = random.Random(seed)
    line, flow = odd_line(draw), among_coal(12, seed, max_flow=70, cover=0.4)
    (arm,), speed = line.arms, line.belt.speed
    objects, coal = flow.placed_on(line), flow.coal_on(line)
    best = best_picks(line, arm, objects, coal)
    x, starts, checked = np.linspace(-1.5, 2.0, 50), [arm.home], 0
    for (task, item), kept in itertools.product(enumerate(objects), (0, 0.5, 1)):
        load = BeltLoad(line, [*coal, *(other for other in objects if draw.random() < kept)])
        if (options := load.options(item)).is_possible[0]:
            pick = options.handling(0)
            real = TIMINGS[line.timing].estimate(arm, draw.choice(starts), x, pick, speed)
            ideal = best.motion(best.handling(best.tasks.tolist().index(task)), x, speed)
            assert (ideal.feasible & (ideal.duration <= real.duration + 1e-9))[real.feasible].all()
            starts += [(draw.uniform(low, high), y) for low, high, y in pick.drops]
            checked += real.feasible.sum()
    assert checked > 300


@pytest.mark.parametrize("line", [SOLID, without_jaws(SOLID), replace(SOLID, chutes=())])
def test_no_policy_beats_the_bound(line):
    flow = among_coal(15, seed=len(line.chutes), max_flow=70, cover=0.4)
    scores = [evaluate(line, flow, policy).metrics.score for policy in POLICIES]
    assert max(scores) <= upper_bound(line, flow) < min(1.2 * max(scores), 0.99)


def test_nor_on_a_belt_that_slows_and_stops():
    stretches = [(0, 0, 0.6), (15, 9, 0.3), (20, 10.5, 0), (23, 10.5, 0.6)]
    belt = BeltMotion([Stretch(*stretch) for stretch in stretches])
    steady = among_coal(15, max_flow=70, cover=0.4)
    objects, coal = (
        tuple(replace(thing, time=belt.time_at(0.6 * thing.time)) for thing in things)
        for things in (steady.objects, steady.coal)
    )
    flow = Flow(objects, belt, coal=coal)
    assert 0 < evaluate(SOLID, flow).metrics.score <= upper_bound(SOLID, flow) < 1


def test_only_coal_takes_an_object_s_room_for_good():
    def ringed(make):
        places = itertools.product((-1, 0, 1), repeat=2)
        return [make(f"{i}{j}", 10 + i * 0.35, 0.5 + j * 0.21) for i, j in places if i or j]

    lumps = ringed(lambda *place: CoalLump(*place, 0.0, 0.2, 0.2, 0.1))
    assert upper_bound(SOLID, Flow((ROCK,), coal=tuple(lumps))) == 0
    rocks = ringed(lambda name, time, y: replace(ROCK, id=name, time=time, y=y))
    objects = Flow((ROCK, *rocks)).placed_on(SOLID)
    assert not any(BeltLoad(SOLID, objects).options(objects[-5]).is_possible)
    assert len(best_picks(SOLID, GANTRY, objects, []).tasks) == len(objects)


def test_what_no_chute_takes_is_left_out():
    wire = FlowObject("wire", Kind.WIRE, 20, 0.5, length=0.3, width=0.03, height=0.02)
    flow = Flow((replace(ROCK, mass=28.3), wire))
    assert upper_bound(SOLID, flow) == pytest.approx(1)
    assert upper_bound(replace(SOLID, chutes=SOLID.chutes[:1]), flow) == pytest.approx(0.5)
