"""Bags as flows: the topics, the belt, camera frames, and what the plant did."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bag_cases import FLOW, LINE, OBJECTS, RUN, assert_whole, image_entry, notes, read, write_mcap
from cfosr_allocator import ArmState, ArmStatus, InputError
from cfosr_records.reports.result_files import summary
from cfosr_sim import FlowSpec, evaluate, generate_flow
from synthetic_bag import (
    belt_entry,
    camera_run,
    header,
    load_installed,
    make,
    objects_entry,
    own_frame,
    robots_entry,
    tracked_run,
    write_bag,
)


def test_a_bag_gives_the_picks_of_its_run_and_what_the_plant_did(tmp_path):
    flow, recorded = read(write_bag(tmp_path / "bag", RUN)), evaluate(LINE, FLOW, "fifo")
    assert evaluate(LINE, flow, "fifo").picks == recorded.picks
    better = summary(evaluate(LINE, flow, "spt"))
    assert better["score"] > better["plant"]["score"] == recorded.metrics.score


@pytest.mark.parametrize("left_out", ["", "/belt"])
def test_the_plant_is_not_blamed_for_what_was_on_the_line_at_the_end(tmp_path, left_out):
    entries = [entry for entry in RUN[: len(RUN) // 6 * 3 + 300] if entry.topic != left_out]
    flow = read(write_bag(tmp_path / "bag", entries))
    figures = summary(evaluate(LINE, flow, "fifo"))
    plant = figures["plant"]
    assert 0 < plant["objects"] < figures["objects"]
    assert (plant["score"], plant["picked"]) == (plant["run"]["score"], plant["run"]["picked"])


def under(namespace, entries):
    return [entry._replace(topic=namespace + entry.topic) for entry in entries]


def test_two_belts_need_the_topic_option(tmp_path):
    other = [belt_entry(1.0, 77.0, 2.0), objects_entry(1.0, [replace(OBJECTS[0], travel=80.0)])]
    bag = write_bag(tmp_path / "bag", under("/east", other) + under("/west", RUN))
    with pytest.raises(InputError, match="objects on /east/objects, /west/objects; choose one"):
        read(bag)
    assert_whole(read(bag, "west/objects"))
    assert read(bag, "/west/objects,/east/belt").belt is None
    with pytest.raises(InputError, match="did you mean '/west/objects'"):
        read(bag, "/west/object")


def test_a_bag_with_no_usable_topic_lists_those_it_has(tmp_path):
    bag = write_bag(tmp_path / "bag", [image_entry(1.0), belt_entry(1.0, 0.0, 0.5)])
    with pytest.raises(InputError, match=r"/camera/image \(sensor_msgs/msg/Image, 1 messages\)"):
        read(bag)


@pytest.mark.slow
def test_a_belt_that_ramps_and_stops_is_played_as_recorded(tmp_path):
    flow, ramps = generate_flow(FlowSpec(duration=90), seed=1), tmp_path / "ramps.yaml"
    changes = [{"time": t, "speed": v} for t, v in ((20, 0.3), (30, 0), (40, 0.5))]
    ramps.write_text(f"belt: {{encoder_step: 0.001, changes: {changes}}}")
    recorded = evaluate(LINE, flow, "fifo", disturbances=str(ramps))
    entries = list(tracked_run(LINE, flow, disturb=str(ramps)))
    replayed = read(write_bag(tmp_path / "bag", entries))
    states = [entry for entry in entries if entry.topic == "/belt"]
    assert min(replayed.belt.at(state.time).speed for state in states) < 0.005
    # A filtered encoder overshoots by 2 mm at a stop, and a played belt never runs back.
    assert [replayed.belt.at(state.time).travel for state in states] == pytest.approx(
        [state.message.travel for state in states], abs=0.003
    )
    score = evaluate(LINE, replayed, "fifo").metrics.score
    assert score == pytest.approx(recorded.metrics.score, abs=0.02)


def test_a_line_of_another_speed_gets_the_objects_at_their_times(tmp_path):
    faster = replace(LINE, belt=replace(LINE.belt, speed=0.8))
    flow = read(write_bag(tmp_path / "bag", RUN), line=faster)
    assert [o.time for o in flow.objects] == pytest.approx([o.time for o in FLOW.objects])
    assert (flow.belt, "its belt ran at 0.5 m/s" in notes(flow)) == (None, True)


def test_without_belt_states_the_lines_speed_is_assumed(tmp_path):
    flow = read(write_bag(tmp_path / "bag", [entry for entry in RUN if entry.topic != "/belt"]))
    assert [o.time for o in flow.objects] == pytest.approx([o.time for o in FLOW.objects], abs=0.05)
    assert "no belt state" in notes(flow)


def vision_frame(frame):
    def pose(x, y, yaw):
        turn = {"x": 0.0, "y": 0.0, "z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
        return make(
            "geometry_msgs/msg/Pose",
            position=make("geometry_msgs/msg/Point", x=x, y=y, z=0.0),
            orientation=make("geometry_msgs/msg/Quaternion", **turn),
        )

    def detection(sighting):
        kind, x, y, yaw, _size, length, width, score, _cut, height = sighting
        size = make("geometry_msgs/msg/Vector3", x=length, y=width, z=height or 0.05)
        vague = {"pose": pose(0.0, 0.0, 0.0), "covariance": np.zeros(36)}
        result = make(
            "vision_msgs/msg/ObjectHypothesisWithPose",
            hypothesis=make(
                "vision_msgs/msg/ObjectHypothesis", class_id=str(kind or "coal"), score=score
            ),
            pose=make("geometry_msgs/msg/PoseWithCovariance", **vague),
        )
        box = make("vision_msgs/msg/BoundingBox3D", center=pose(x, y, yaw), size=size)
        return make("vision_msgs/msg/Detection3D", header=stamp, results=[result], bbox=box, id="")

    stamp = header(frame.time)
    found = [detection(sighting) for sighting in frame.sightings]
    return make("vision_msgs/msg/Detection3DArray", header=stamp, detections=found)


@pytest.mark.parametrize("to_message", [own_frame, vision_frame])
@pytest.mark.parametrize("with_belt", [True, False])
def test_camera_frames_become_one_object_each(tmp_path, to_message, with_belt):
    if to_message is vision_frame and not load_installed("vision_msgs"):
        pytest.skip("vision_msgs is not installed")
    # Stones that lie on top of each other are one object to a camera.
    places = {item.id: (item.travel, item.y) for item in OBJECTS}
    apart = {a for a in places if sum(math.dist(places[a], b) < 0.1 for b in places.values()) == 1}
    flow = replace(FLOW, objects=tuple(item for item in FLOW.objects if item.id in apart))
    entries = [e for e in camera_run(LINE, flow, to_message) if with_belt or e.topic != "/belt"]
    found = read(write_bag(tmp_path / "bag", entries)).placed_on(LINE)
    assert len(found) == len(apart) > 20
    for item in flow.placed_on(LINE):
        near = [o for o in found if math.hypot(o.travel - item.travel, o.y - item.y) < 0.01]
        assert [o.kind for o in near] == [item.kind]


def test_a_bag_from_another_line_says_so_or_is_refused(tmp_path):
    bag = write_bag(tmp_path / "bag", RUN)
    assert "its arms were gangue_1, sundry_1" in notes(
        read(bag, line=replace(LINE, arms=LINE.arms[:1]))
    )
    off = sum(item.y > 0.5 for item in OBJECTS)
    with pytest.raises(InputError, match=f"{off} objects lie off the line's 0.5 m belt"):
        read(bag, line=replace(LINE, belt=replace(LINE.belt, width=0.5)))


def test_a_disturbance_on_another_clock_is_refused(tmp_path):
    (tmp_path / "outage.yaml").write_text("arms: {outages: [{arm: gangue_1, start: 30, end: 80}]}")
    flow = replace(FLOW, objects=tuple(replace(o, time=o.time + 1.8e9) for o in FLOW.objects))
    with pytest.raises(InputError, match="the event at 30 s is outside the run"):
        evaluate(LINE, flow, "fifo", disturbances=str(tmp_path / "outage.yaml"))


def test_objects_measured_from_the_belts_middle_are_refused(tmp_path):
    centred = objects_entry(1.0, [replace(item, y=item.y - 0.4) for item in OBJECTS])
    with pytest.raises(InputError, match="y is measured from the belt's edge"):
        read(write_bag(tmp_path / "bag", [centred]))


def test_the_belt_and_arms_of_another_line_are_not_borrowed(tmp_path):
    east = under("/east", [entry for entry in RUN if entry.topic == "/objects"])
    flow = read(write_bag(tmp_path / "bag", east + under("/west", RUN)), "/east/objects")
    assert (flow.recording.picked, "no belt state" in notes(flow)) == (None, True)


def test_the_picks_of_every_driver_count_though_one_restarts(tmp_path):
    def state(arm, time, *removed):
        return robots_entry(time, [ArmState(arm, time, ArmStatus.IDLE, 0.0, (), (), removed)])

    states = [
        *(state("gangue_1", 1.0), state("sundry_1", 1.0)),
        *(state("gangue_1", 1.05, "1"), state("sundry_1", 1.05, "2")),
        *(state("gangue_1", 3.0), state("gangue_1", 3.05, "3")),
    ]
    entries = [entry for entry in RUN if entry.topic != "/robot_states"] + states
    picked = read(write_bag(tmp_path / "bag", entries)).recording.picked
    assert {key for key in picked if picked[key]} == {"1", "2", "3"}


def test_the_plants_last_picks_count_when_a_second_run_follows(tmp_path):
    again = [entry for entry in RUN if entry.topic == "/belt"]
    one, two = (read(write_mcap(tmp_path / "b.mcap", RUN + more)) for more in ([], again))
    assert two.recording.picked == one.recording.picked
