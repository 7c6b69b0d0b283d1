"""The sides of objects, and the coal between them, in a bag."""

import math
from dataclasses import replace

from bag_cases import LINE, notes, read
from cfosr_allocator import Body, Jaws
from cfosr_sim import FlowSpec, evaluate, generate_flow
from synthetic_bag import belt_entry, camera_run, objects_entry, own_frame, tracked_run, write_bag

FLOW = generate_flow(FlowSpec(duration=8, sundry_content=0.05, cover=0.35), seed=4)
ROCK = FLOW.placed_on(LINE)[0]
LUMP = Body("a", 5.0, 0.3, 0.2, 0.2, 0.15, 0.1, 2.0)


def test_a_recorded_run_gives_its_sides_and_its_coal_again(tmp_path):
    flow = read(write_bag(tmp_path / "bag", tracked_run(LINE, FLOW)))
    assert (flow.placed_on(LINE), flow.warnings) == (FLOW.placed_on(LINE), ())
    assert flow.coal_on(LINE) == FLOW.coal_on(LINE)
    assert len(flow.coal) > 10
    assert len(flow.recording.picked) == evaluate(LINE, flow, "fifo").metrics.objects
    assert len(flow.recording.picked) == len(FLOW.objects)


def test_raw_detections_give_sides_and_coal_through_the_tracker(tmp_path):
    jaws = Jaws(0.4, (0.02, 0.06))
    line = replace(LINE, arms=tuple(replace(arm, gripper=jaws) for arm in LINE.arms))
    flow = read(write_bag(tmp_path / "bag", camera_run(line, FLOW, own_frame)), line=line)
    for true, tracked in ((FLOW.objects, flow.objects), (FLOW.coal, flow.coal)):
        found = [
            any(
                math.hypot((one.time - other.time) * LINE.belt.speed, one.y - other.y) < 0.03
                and 0 <= other.length - one.length < 2 * line.clearance  # A margin at each end
                and 0 <= other.width - one.width < 2 * line.clearance
                for other in tracked
            )
            for one in true
        ]
        assert found == [True] * len(true)
    assert len(flow.objects) == len(FLOW.objects)


def read_reports(tmp_path, *reports):
    """Read a bag that has one rock, and then each second a report of coal and of retracted ids."""
    entries = [belt_entry(1.0, 0.5, 0.5), objects_entry(1.0, [ROCK])]
    for time, (coal, retracted) in enumerate(reports, 2):
        entries += [belt_entry(time, time / 2, 0.5), objects_entry(time, [], coal, retracted)]
    return read(write_bag(tmp_path / "bag", entries))


def test_the_last_revision_of_a_lump_counts_unless_it_is_retracted(tmp_path):
    revised, ghost = replace(LUMP, travel=5.02, height=0.14), replace(LUMP, id="b", y=0.6)
    flow = read_reports(tmp_path, ([LUMP, ghost], []), ([revised], ["b"]), ([revised, ghost], []))
    assert (flow.coal_on(LINE), flow.placed_on(LINE), flow.warnings) == ([revised], [ROCK], ())


def test_a_lump_whose_id_is_taken_is_kept_under_another(tmp_path):
    lumps = [LUMP, replace(LUMP, travel=7.0), replace(LUMP, id=ROCK.id, travel=8.0)]
    flow = read_reports(tmp_path, *(([lump], []) for lump in lumps))
    assert [(lump.id, lump.time) for lump in flow.coal] == [("a", 10), ("a#1", 14), ("coal-3", 16)]
    assert flow.placed_on(LINE) == [ROCK]


def test_a_lump_that_cannot_lie_on_the_belt_is_skipped_with_a_warning(tmp_path):
    wrong = [replace(LUMP, id="b", y=1.4), replace(LUMP, id="c", height=math.nan)]
    flow = read_reports(tmp_path, ([LUMP, *wrong], []), (wrong, []))
    assert flow.coal_on(LINE) == [LUMP]
    assert "skipped 2 coal lumps, the first because coal b: y = 1.4 is off" in notes(flow)
