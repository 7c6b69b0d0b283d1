import functools
import random
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import Arm, ArmType, Belt, InputError, Kind, Line
from cfosr_allocator.timing import TIMINGS
from cfosr_sim import Flow, FlowObject, FlowSpec, evaluate, generate_flow
from cfosr_sim.belt import BeltMotion, Stretch
from cfosr_sim.studies import bound
from cfosr_sim.studies.bound import upper_bound
from cfosr_sim.studies.bound.network import Network
from cfosr_sim.studies.bound.picks import Picks, chances_of
from cfosr_sim.studies.worth import worth_of

ARM = Arm("a", ArmType.GANGUE, (0.0, 2.5), (0.0, 0.0), 2.0, 6.0, 7.0, 60.0, 0.1, 0.1, 0.1)
LINE = Line(Belt(0.8, 0.8, -4.0), (ARM,))


def odd_line(draw, timing):
    """Zones that may overlap, homes anywhere, a near camera, latency and margins."""
    arms = []
    for index in range(draw.randint(1, 2)):
        start = draw.uniform(0, 1.5)
        arms.append(
            replace(
                ARM,
                name=f"arm_{index}",
                type=draw.choice(list(ArmType)),
                zone=(start, start + draw.uniform(1.0, 2.5)),
                home=(start + draw.uniform(-0.5, 2.0), draw.uniform(-0.2, 1.0)),
                max_speed=draw.uniform(1.3, 3),
                max_accel=draw.uniform(3, 10),
                payload=draw.choice([20, 60]),
                margin=draw.choice([0, 0.1]),
            )
        )
    belt = Belt(draw.uniform(0.4, 1.2), 0.8, draw.choice([-0.2, -4.0]))
    return Line(belt, tuple(arms), timing, command_latency=draw.choice([0, 0.3]))


def burst(draw, count=7):
    return Flow(
        tuple(
            FlowObject(
                str(index),
                Kind.WIRE if draw.random() < 0.15 else Kind.GANGUE,
                12 + draw.uniform(0, 2.5),
                draw.uniform(0, 0.8),
                draw.uniform(-1.5, 1.5),
                mass=draw.uniform(1, 28),
                length=0.2,
            )
            for index in range(count)
        )
    )


def free_after(line, arm, item, departures):
    """When each departure leaves the arm free, or inf if it is not legal."""
    speed = line.belt.speed
    x = departures * speed - item.travel
    motion = TIMINGS[line.timing].motion(arm, x, item.y, item.yaw, speed)
    seen = x >= line.belt.detect_at + speed * line.command_latency - 1e-9
    legal = seen & (motion.x_end <= arm.zone[1]) & arm.can_take(item)
    return np.where(legal, departures + motion.duration, np.inf)


def best_schedule(line, flow):
    """Try every order of picks for every arm, and departures a millisecond apart."""
    objects, times = flow.placed_on(line), np.arange(0, 30, 0.001)
    taken = {frozenset()}
    for arm in line.arms:
        frees = [free_after(line, arm, item, times) for item in objects]
        soonest = [np.minimum.accumulate(free[::-1])[::-1] for free in frees]

        def chains(done, now, soonest=soonest):
            yield done
            for task, free in enumerate(soonest):
                if task not in done and (then := free[np.searchsorted(times, now)]) < 29:
                    yield from chains(done | {task}, then)

        taken = {before | own for own in set(chains(frozenset(), 0.0)) for before in taken}
    worth = worth_of(line, objects)
    return max(worth[list(tasks)].sum() for tasks in taken)


@functools.cache
def small_case(timing, seed):
    draw = random.Random(seed)
    line, flow = odd_line(draw, timing), burst(draw)
    return upper_bound(line, flow), best_schedule(line, flow)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("seed", range(10))
def test_no_schedule_of_a_small_case_beats_the_bound(timing, seed):
    limit, best = small_case(timing, seed)
    assert best - 1e-9 <= limit <= 1


@pytest.mark.parametrize("timing", TIMINGS)
def test_the_bound_is_near_the_best_schedule(timing):
    limits, bests = zip(*(small_case(timing, seed) for seed in range(10)), strict=True)
    assert 0.2 < np.mean(bests) < 0.95
    assert sum(limits) < 1.04 * sum(bests)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("cell", [0.003, 0.2])
def test_the_grid_has_a_pick_as_good_as_every_legal_one(timing, cell):
    draw, checked = random.Random(1), 0
    for _ in range(25):
        line, flow = odd_line(draw, timing), burst(draw, 3)
        objects, times = flow.placed_on(line), np.arange(0, 30, 0.00077)
        for arm, own in zip(line.arms, chances_of(line, objects, flow.belt_on(line)), strict=True):
            picks = own.picks(cell)
            for task, item in enumerate(objects):
                free = free_after(line, arm, item, times)
                legal, mine = np.isfinite(free), picks.task == task
                soonest = np.minimum.accumulate(picks.free[mine][::-1])[::-1]
                later = np.searchsorted(picks.depart[mine], np.floor(times[legal] / cell))
                assert (np.append(soonest, np.inf)[later] * cell <= free[legal]).all()
                checked += legal.sum()
    assert checked > 100_000


def test_the_network_finds_the_best_chain_of_each_arm():
    first = Picks(*np.array([(0, 0, 5), (1, 1, 3), (2, 3, 9), (0, 8, 12)]).T)
    second = Picks(*np.array([(2, 0, 4), (1, 3, 6), (3, 7, 7)]).T)
    total, taken = Network([first, second], 4).best_chains(np.array([1.0, 2.0, 4.0, 0.5]))
    assert total == (2 + 4) + (4 + 0.5)
    assert taken.tolist() == [0, 1, 2, 1]


def test_what_no_arm_can_take_or_reach_is_left_out():
    stone = FlowObject("1", Kind.GANGUE, 10.0, 0.4, mass=28.3)
    flow = Flow((stone, FlowObject("2", Kind.WIRE, 86_400.0, 0.4, length=0.3)))
    assert upper_bound(LINE, flow) == pytest.approx(0.5)
    assert upper_bound(replace(LINE, arms=(replace(ARM, zone=(0.0, 0.1)),)), flow) == 0
    assert upper_bound(replace(LINE, arms=(replace(ARM, payload=1.0),)), flow) == 0
    assert upper_bound(LINE, Flow(flow.objects, BeltMotion.constant(3.0))) == 0
    assert upper_bound(LINE, Flow(())) == 0


def test_picks_that_take_no_time_are_all_counted():
    line = replace(LINE, timing="paper", arms=(replace(ARM, lift=0.0),))
    flow = Flow(tuple(FlowObject(str(n), Kind.GANGUE, 10.0, 0.0, mass=5.0) for n in range(4)))
    assert upper_bound(line, flow) == pytest.approx(1)


def test_an_object_off_the_belt_is_refused():
    with pytest.raises(InputError, match="off a"):
        upper_bound(LINE, Flow((FlowObject("1", Kind.GANGUE, 10.0, 5.0, mass=1.0),)))


def test_pieces_loosen_the_bound_only_a_little(monkeypatch):
    flow = generate_flow(FlowSpec(duration=60))
    whole = upper_bound(LINE, flow)
    monkeypatch.setattr(bound, "PIECE_OBJECTS", 60)
    assert evaluate(LINE, flow, "bf").metrics.score < whole < upper_bound(LINE, flow) < whole * 1.1


def test_a_belt_that_slows_and_stops_is_bounded_too():
    stretches = [(0, 0, 0.8), (20, 16, 0.2), (40, 20, 0), (50, 20, 0.8)]
    belt = BeltMotion([Stretch(*stretch) for stretch in stretches])
    objects = generate_flow(FlowSpec(duration=29)).objects
    limit = upper_bound(LINE, Flow(objects, belt))
    assert 0 < evaluate(LINE, Flow(objects, belt), "bf").metrics.score < limit < 1
    # The slower belt gives the arm more time, which a bound at the nominal speed would miss.
    assert limit > upper_bound(LINE, Flow(objects))
