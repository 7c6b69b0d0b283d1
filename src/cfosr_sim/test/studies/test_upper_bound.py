import functools
import random
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import Belt, InputError, Kind, Line
from cfosr_allocator.model.belt_motion import BeltMotion, Stretch
from cfosr_allocator.model.timing import TIMINGS
from cfosr_sim import Flow, FlowObject, FlowSpec, evaluate, generate_flow
from cfosr_sim.studies import bound
from cfosr_sim.studies.bound import upper_bound
from cfosr_sim.studies.bound.network import Network
from cfosr_sim.studies.bound.picks import Picks, departures_of
from small_cases import ARM, best_schedule, burst, free_after, odd_line

LINE = Line(Belt(0.8, 0.8, -4.0), (ARM,))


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
        for arm in filter(lambda arm: any(map(arm.can_take, objects)), line.arms):
            ((own,),) = departures_of(replace(line, arms=(arm,)), objects, None, flow.belt_on(line))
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
    total, taken = Network([[first], [second]], 4).best_chains(np.array([1.0, 2.0, 4.0, 0.5]))
    assert total == (2 + 4) + (4 + 0.5)
    assert taken.tolist() == [0, 1, 2, 1]


def test_a_chain_goes_on_from_the_side_on_which_it_ended():
    stays_near = Picks(*np.array([(0, 0, 2), (2, 5, 7)]).T, (0, 0))
    crosses = Picks(*np.array([(1, 0, 3)]).T, (0, 1))
    stays_far = Picks(*np.array([(3, 3, 5)]).T, (1, 1))
    network = Network([[stays_near, crosses, stays_far]], 4)
    assert network.best_chains(np.array([2.0, 1.0, 1.0, 4.0]))[0] == 1 + 4
    assert network.best_chains(np.array([2.0, 1.0, 4.0, 4.0]))[1].tolist() == [1, 0, 1, 0]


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


def test_a_line_may_be_given_in_whole_numbers():
    def bound_with(number):
        arm = replace(ARM, zone=(number(0), number(2)), home=(number(0), number(0)))
        return upper_bound(Line(Belt(0.8, 0.8, -0.6), (arm,)), generate_flow(FlowSpec(10)))

    assert 0 < bound_with(int) == bound_with(float) < 1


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
