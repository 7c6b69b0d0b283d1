import math
from collections import Counter
from statistics import correlation, fmean, pstdev

import pytest

from cfosr_allocator import InputError, Kind
from cfosr_sim import FlowObject, FlowSpec, generate_flow, read_flow, write_flow
from cfosr_sim.generate import raw_coal
from cfosr_sim.studies.paper_cases import simulation_line

LONG = FlowSpec(duration=6000, sundry_content=0.1)


@pytest.fixture(scope="module")
def objects():
    return generate_flow(LONG, 1).objects


def test_a_seed_gives_the_same_flow_on_every_machine():
    flow = generate_flow(FlowSpec(), 0)
    assert len(flow.objects) == 473
    assert flow.objects[0] == FlowObject("1", Kind.GANGUE, 10.368, 0.48, -0.33, mass=9.23)
    assert flow != generate_flow(FlowSpec(), 1)


def test_objects_are_numbered_in_order_of_arrival(objects):
    times = [item.time for item in objects]
    assert times == sorted(times)
    assert 10 <= times[0] < 11.5
    assert 6008.5 < times[-1] <= 6010
    assert [item.id for item in objects] == [str(n + 1) for n in range(len(objects))]


@pytest.mark.parametrize("content", [0.0, 0.001, 0.23, 0.95, 1.0])
def test_the_pieces_hold_all_the_gangue(content):
    spec = FlowSpec(gangue_content=content, gangue_swing=1.0)
    windows = raw_coal(spec, 2)
    assert all(0 <= window.gangue_content <= 1 for window in windows)
    due = sum((w.end - w.start) * w.coal_flow * w.gangue_content for w in windows)
    mass = sum(item.mass for item in generate_flow(spec, 2).objects)
    assert mass == pytest.approx(due, abs=0.14)  # Less than the smallest piece
    assert mass == pytest.approx(0.93 * 80 * 300 * content, rel=0.02, abs=0.14)


def test_the_curves_are_smooth_independent_and_under_the_limit():
    windows = raw_coal(LONG, 3)
    flows = [window.coal_flow for window in windows]
    contents = [window.gangue_content for window in windows]
    assert fmean(flows) == pytest.approx(0.93 * 80)
    assert 78 < max(flows) <= 80
    assert 0.23 * 0.7 <= min(contents) < 0.18
    assert 0.28 < max(contents) <= 0.23 * 1.3
    assert abs(correlation(flows, contents)) < 0.2
    assert correlation(flows[1:], flows[:-1]) > 0.95
    assert correlation(contents[1:], contents[:-1]) > 0.95


def test_gangue_is_from_50_to_300_mm(objects):
    masses = [item.mass for item in objects if item.kind is Kind.GANGUE]
    assert 0.13 <= min(masses) < 0.2  # 28.3 kg / 6^3
    assert 25 < max(masses) <= 28.3
    assert 11 < fmean(masses) < 14


def test_sundries_follow_equations_5_39_and_40(objects):
    sundries = [item for item in objects if item.kind is not Kind.GANGUE]
    assert len(sundries) == pytest.approx(3307, rel=0.06)  # 446.4 t in pieces of 15 kg, over 9
    assert min(Counter(item.kind for item in sundries).values()) > 0.3 * len(sundries)
    assert fmean(item.time for item in sundries) == pytest.approx(3010, abs=100)
    sizes = sorted(item.length or math.sqrt(item.area) for item in sundries)
    assert (sizes[0], sizes[-1]) == pytest.approx((0.05, 0.3))
    quartiles = [sizes[len(sizes) * n // 4] for n in (1, 2, 3)]
    assert quartiles == pytest.approx([0.096, 0.15, 0.204], abs=0.006)  # 150 ∓ 0.674 × 80 mm


def test_sundries_leave_the_gangue_alone():
    def gangue(content):
        flow = generate_flow(FlowSpec(sundry_content=content), 4)
        return [(item.time, item.y, item.mass) for item in flow.objects if item.mass]

    assert gangue(0.0) == gangue(0.04)


@pytest.mark.slow
@pytest.mark.parametrize(("max_flow", "published"), [(70, 1402), (90, 1670), (110, 1964)])
def test_counts_match_table_7_and_are_steadier_than_poisson(max_flow, published):
    spec = FlowSpec(800, max_flow=max_flow, gangue_content=0.2711, sundry_content=0.04)
    counts = [len(generate_flow(spec, seed).objects) for seed in range(20)]
    assert fmean(counts) == pytest.approx(published, rel=0.05)
    assert 10 < pstdev(counts) < 28


@pytest.mark.parametrize("width", [0.05, 0.3, 0.8])
def test_a_flow_fits_its_belt_and_survives_a_file(width, tmp_path):
    flow = generate_flow(FlowSpec(belt_width=width, sundry_content=0.1), 5)
    for item in flow.placed_on(simulation_line()):
        item.check(width)
    write_flow(flow, tmp_path / "flow.csv")
    assert read_flow(tmp_path / "flow.csv").objects == flow.objects


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gangue_content": 23}, "gangue_content: must be from 0 to 1"),
        ({"duration": math.nan}, "duration: must be from"),
        ({"duration": 86400, "max_flow": 5000}, "duration: would give about .* objects"),
    ],
)
def test_a_wrong_spec_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        FlowSpec(**values)
