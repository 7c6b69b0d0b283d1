"""Bags as flows: every form of storage, several belts, camera frames, and damage."""

import contextlib
import math
import random
import shutil
import sqlite3
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rosbags.typesys import get_types_from_msg

from cfosr_allocator import ForeignObject, InputError, Kind, read_line
from cfosr_sim import FlowSpec, evaluate, generate_flow
from cfosr_sim.bags import mcap_storage
from cfosr_sim.bags.writer import BagWriter
from cfosr_sim.files.result_files import summary
from cfosr_sim.scenario import load_flow
from synthetic_bag import (
    STORE,
    Entry,
    belt_entry,
    camera_run,
    header,
    load_installed,
    make,
    objects_entry,
    own_frame,
    tracked_run,
    write_bag,
)

LINE = read_line(Path(__file__).parents[3] / "benchmarks" / "cases" / "two_arms.yaml")
FLOW = generate_flow(FlowSpec(duration=20, sundry_content=0.05), seed=4)
OBJECTS = FLOW.placed_on(LINE)
RUN = list(tracked_run(LINE, FLOW))


def read(path, topic="", line=LINE):
    return load_flow(path, line, topic=topic)


def notes(flow):
    return " | ".join(flow.recording.remarks)


def assert_whole(flow):
    assert (flow.placed_on(LINE), flow.recording.remarks) == (OBJECTS, ())


def storage_of(bag):
    return next(path for path in bag.iterdir() if path.name != "metadata.yaml")


def write_mcap(path, entries, **options):
    """Write a bare file with the other MCAP library, in chunks as small as a test needs."""
    with path.open("wb") as file:
        writer, channels = McapWriter(file, **{"chunk_size": 20_000} | options), {}
        writer.start("ros2")
        for topic, time, message in entries:
            kind, log_time = message.__msgtype__, round(time * 1e9)
            if topic not in channels:
                text = STORE.generate_msgdef(kind, ros_version=2)[0].encode()
                schema = writer.register_schema(kind, "ros2msg", text)
                channels[topic] = writer.register_channel(topic, "cdr", schema)
            payload = bytes(STORE.serialize_cdr(message, kind))
            writer.add_message(channels[topic], log_time, payload, log_time)
        writer.finish()
    return path


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
@pytest.mark.parametrize("compression", ["none", "file", "message"])
def test_every_storage_and_compression(tmp_path, storage, compression):
    bag = write_bag(tmp_path / "bag", RUN, storage, compression)
    bag = bag.rename(tmp_path / "夜班 #1 100%?")
    for path in (bag, bag / "metadata.yaml", storage_of(bag)):
        assert_whole(read(path))


@pytest.mark.parametrize(
    "options",
    [{"compression": kind} for kind in CompressionType] + [{"use_chunking": False}],
    ids=str,
)
def test_every_layout_of_mcap(tmp_path, options):
    assert_whole(read(write_mcap(tmp_path / "bare.mcap", RUN, **options)))


def test_a_bag_gives_the_picks_of_its_run_and_what_the_plant_did(tmp_path):
    flow, recorded = read(write_bag(tmp_path / "bag", RUN)), evaluate(LINE, FLOW, "fifo")
    assert evaluate(LINE, flow, "fifo").picks == recorded.picks
    better = summary(evaluate(LINE, flow, "spt"))
    assert better["score"] > better["plant"]["score"] == recorded.metrics.score


def test_the_plant_is_not_blamed_for_what_was_on_the_line_when_the_recording_ended(tmp_path):
    flow = read(write_bag(tmp_path / "bag", RUN[: len(RUN) // 6 * 3 + 300]))
    figures = summary(evaluate(LINE, flow, "fifo"))
    plant = figures["plant"]
    assert 0 < plant["objects"] < figures["objects"]
    assert (plant["score"], plant["picked"]) == (plant["run"]["score"], plant["run"]["picked"])


def split_bag(folder, parts=12):
    folder.mkdir()
    size = math.ceil(len(RUN) / parts)
    for part in range(parts):
        write_mcap(folder / f"bag_{part}.mcap", RUN[part * size : (part + 1) * size])
    names = ", ".join(f"bag_{part}.mcap" for part in range(parts))
    (folder / "metadata.yaml").write_text(
        f"rosbag2_bagfile_information:\n  relative_file_paths: [{names}]\n"
        "  topics_with_message_count:\n"
        f"  - {{topic_metadata: {{name: /belt}}, message_count: {len(RUN) // 3}}}\n"
    )
    return folder


def test_a_split_bag_is_read_in_order(tmp_path):
    assert_whole(read(split_bag(tmp_path / "bag")))


def test_a_missing_part_is_named_and_counted(tmp_path):
    (split_bag(tmp_path / "bag") / "bag_3.mcap").unlink()
    flow = read(tmp_path / "bag")
    assert "bag_3.mcap is missing" in notes(flow)
    assert f"/belt: {len(RUN) // 3} messages are announced" in notes(flow)


def test_a_humble_bag_embeds_no_definitions(tmp_path):
    bag = write_bag(tmp_path / "bag", RUN, "sqlite3")
    with contextlib.closing(sqlite3.connect(storage_of(bag))) as database:
        database.execute("DROP TABLE message_definitions")
    assert_whole(read(bag))


def test_a_bag_with_a_field_that_we_do_not_know_is_read_by_its_own_definition(tmp_path):
    text = "std_msgs/Header header\nfloat64 tension\nfloat64 travel\nfloat64 speed"
    STORE.register(get_types_from_msg(text, "later/msg/BeltState"))

    def later(entry):
        fields = {name: getattr(entry.message, name) for name in ("header", "travel", "speed")}
        return entry._replace(message=make("later/msg/BeltState", tension=9.0, **fields))

    bag = write_bag(tmp_path / "b", [later(e) if e.topic == "/belt" else e for e in RUN], "sqlite3")
    with contextlib.closing(sqlite3.connect(storage_of(bag))) as database, database:
        database.execute("UPDATE topics SET type = replace(type, 'later', 'cfosr_interfaces')")
        database.execute(
            "UPDATE message_definitions SET topic_type = 'cfosr_interfaces/msg/BeltState'"
            " WHERE topic_type LIKE 'later%'"
        )
    assert read(bag).belt.at(20).travel == 10


@pytest.mark.parametrize("form", ["one chunk", "zstd chunks", "no chunks", "sqlite3"])
def test_what_a_killed_recorder_left_is_read_and_the_loss_is_told(tmp_path, form):
    bag = write_bag(tmp_path / "bag", RUN, "sqlite3" if form == "sqlite3" else "mcap")
    (bag / "metadata.yaml").unlink()
    file = storage_of(bag)
    if form.endswith("chunks"):
        write_mcap(file, RUN, use_chunking=form == "zstd chunks")
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 2 // 5 // 4096 * 4096])
    flow = read(bag)
    kept = flow.placed_on(LINE)
    assert 10 < len(kept) < len(OBJECTS)
    assert kept == OBJECTS[: len(kept)]
    assert "no metadata.yaml" in notes(flow)
    assert ("cannot be read" if form == "sqlite3" else "breaks off at byte") in notes(flow)


def test_messages_left_in_a_write_ahead_log_are_read(tmp_path):
    file = storage_of(write_bag(tmp_path / "bag", RUN, "sqlite3"))
    with contextlib.closing(sqlite3.connect(file)) as database:
        rows = database.execute("SELECT * FROM messages").fetchall()
        database.executescript("DELETE FROM messages; PRAGMA journal_mode = WAL")
        with database:
            database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
        shutil.copytree(file.parent, tmp_path / "killed")
    assert_whole(read(tmp_path / "killed"))


def test_reading_goes_on_after_a_damaged_chunk(tmp_path):
    file = write_mcap(tmp_path / "bag.mcap", RUN, compression=CompressionType.NONE)
    data = bytearray(file.read_bytes())
    data[10_000] ^= 0xFF
    file.write_bytes(data)
    flow = read(file)
    assert flow.placed_on(LINE) == OBJECTS  # The source repeats what is on the line
    assert "a damaged block" in notes(flow)


@pytest.mark.parametrize("seed", range(60))
def test_damage_gives_a_flow_or_a_message_and_never_a_traceback(tmp_path, seed):
    dice = random.Random(seed)
    storage, compression = dice.choice(["mcap", "sqlite3"]), dice.choice(["none", "none", "file"])
    bag = write_bag(tmp_path / "bag", RUN[:240], storage, compression)
    file = bag / "metadata.yaml" if seed % 10 == 0 else storage_of(bag)
    data = bytearray(file.read_bytes())
    for _ in range(dice.choice([1, 5, 50])):
        place = dice.randrange(len(data))
        data[place : place + 4] = dice.randbytes(4)
    file.write_bytes(data[: dice.choice([None, dice.randrange(len(data))])])
    try:
        outcome = evaluate(LINE, read(bag), "fifo").complete
    except InputError as error:
        outcome = str(error).startswith(str(bag)) and "\n" not in str(error)
    assert outcome


def image_entry(time):
    pixels = np.zeros(200_000, dtype=np.uint8)
    fields = {"height": 400, "width": 500, "encoding": "mono8", "is_bigendian": 0, "step": 500}
    image = make("sensor_msgs/msg/Image", header=header(time), data=pixels, **fields)
    return Entry("/camera/image", time, image)


@pytest.mark.parametrize("chunked", [True, False])
def test_camera_images_are_not_loaded(tmp_path, monkeypatch, chunked):
    entries = [*RUN[:900], *(image_entry(RUN[900].time) for _ in range(20)), *RUN[900:]]
    options = {"use_chunking": chunked, "compression": CompressionType.NONE}
    file = write_mcap(tmp_path / "bag.mcap", entries, **options)
    loaded, load = [], mcap_storage._body
    monkeypatch.setattr(mcap_storage, "_body", lambda s, size: loaded.append(size) or load(s, size))
    assert_whole(read(file))
    assert sum(size > 200_000 for size in loaded) == chunked  # One shares a chunk with our topics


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


def test_what_is_no_bag_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder but no bag"):
        read(tmp_path)
    with pytest.raises(InputError, match=r"lost\.mcap: cannot be read"):
        read(tmp_path / "lost.mcap")
    (tmp_path / "text.db3").write_text("id,time_s\n")
    with pytest.raises(InputError, match="neither MCAP nor SQLite"):
        read(tmp_path / "text.db3")
    with pytest.raises(InputError, match="only a bag has topics"):
        read(tmp_path / "flow.csv", "/objects")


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


def rock(name, travel):
    return ForeignObject(name, Kind.GANGUE, travel, 0.4, mass=5.0)


def test_a_reset_counter_a_clock_jump_and_bad_entries(tmp_path):
    t = 1.8e9
    entries = [
        belt_entry(0.0, 0.0, 0.5),  # Sent before the first /clock
        belt_entry(t, 900.0, 0.5),
        objects_entry(t, [rock("before", 904.0), replace(rock("nan", 904.0), y=math.nan)]),
        belt_entry(t + 1.95, 900.975, 0.5),
        belt_entry(t + 2, 0.0, 0.5),
        objects_entry(t + 2, [rock("before", 904.0), rock("after", 4.0)]),
        belt_entry(t - 50, 0.0, 0.5),
        belt_entry(t - 49.95, 0.025, 0.5),
        objects_entry(t - 50, [rock("next run", 4.0)]),
    ]
    flow = read(write_mcap(tmp_path / "bag.mcap", entries))
    assert {o.id: o.time - t for o in flow.objects} == {"before": 8, "after": 10}
    for note in ("clock jumps back", "/belt: skipped 1", "object nan: y is nan"):
        assert note in notes(flow)
    assert evaluate(LINE, flow, "fifo").metrics.picked == 2


@pytest.mark.parametrize("error", [-2.0, 5.0, 1e6])
def test_one_stray_belt_stamp_costs_only_that_state(tmp_path, error):
    stray = belt_entry(RUN[300].time + error, 3.0, 0.5)
    flow = read(write_mcap(tmp_path / "bag.mcap", [*RUN[:300], stray, *RUN[300:]]))
    assert (flow.placed_on(LINE), "s out of line" in notes(flow)) == (OBJECTS, True)


def test_a_pause_of_days_in_the_recording_loses_nothing(tmp_path):
    entries = []
    for name, start in (("friday", 100.0), ("monday", 3e5)):
        entries += [belt_entry(start + t, (start + t) / 2, 0.5) for t in (0, 0.05, 0.1)]
        entries.append(objects_entry(start + 0.1, [rock(name, start / 2 + 4)]))
    flow = read(write_mcap(tmp_path / "bag.mcap", entries))
    assert ([o.time for o in flow.objects], notes(flow)) == ([108, 300_008], "")


def test_an_id_that_is_used_again_keeps_both_objects(tmp_path):
    again = objects_entry(RUN[-1].time, [replace(OBJECTS[0], travel=OBJECTS[-1].travel + 9)])
    flow = read(write_mcap(tmp_path / "bag.mcap", [*RUN, again, again]))
    assert [o.id for o in flow.objects] == [o.id for o in OBJECTS] + ["1#1"]
    assert (flow.recording.picked, "1 ids are used twice" in notes(flow)) == (None, True)


def vision_frame(frame):
    def pose(x, y, yaw):
        turn = {"x": 0.0, "y": 0.0, "z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
        return make(
            "geometry_msgs/msg/Pose",
            position=make("geometry_msgs/msg/Point", x=x, y=y, z=0.0),
            orientation=make("geometry_msgs/msg/Quaternion", **turn),
        )

    def detection(kind, x, y, yaw, _):
        size = make("geometry_msgs/msg/Vector3", x=0.2, y=0.1, z=0.05)
        vague = {"pose": pose(0.0, 0.0, 0.0), "covariance": np.zeros(36)}
        result = make(
            "vision_msgs/msg/ObjectHypothesisWithPose",
            hypothesis=make("vision_msgs/msg/ObjectHypothesis", class_id=kind.value, score=0.9),
            pose=make("geometry_msgs/msg/PoseWithCovariance", **vague),
        )
        box = make("vision_msgs/msg/BoundingBox3D", center=pose(x, y, yaw), size=size)
        return make("vision_msgs/msg/Detection3D", header=stamp, results=[result], bbox=box, id="")

    stamp = header(frame.time)
    found = [detection(*sighting) for sighting in frame.sightings]
    return make("vision_msgs/msg/Detection3DArray", header=stamp, detections=found)


@pytest.mark.parametrize("to_message", [own_frame, vision_frame])
@pytest.mark.parametrize("with_belt", [True, False])
def test_camera_frames_become_one_object_each(tmp_path, to_message, with_belt):
    if to_message is vision_frame and not load_installed("vision_msgs"):
        pytest.skip("vision_msgs is not installed")
    entries = [e for e in camera_run(LINE, FLOW, to_message) if with_belt or e.topic != "/belt"]
    found = read(write_bag(tmp_path / "bag", entries)).placed_on(LINE)
    assert len(found) == len(OBJECTS)
    for item in OBJECTS:
        near = [o for o in found if math.hypot(o.travel - item.travel, o.y - item.y) < 0.01]
        assert [o.kind for o in near] == [item.kind]


def test_a_type_that_is_defined_nowhere_is_named(tmp_path, monkeypatch):
    bag = write_bag(tmp_path / "bag", RUN[:9], "sqlite3")
    with contextlib.closing(sqlite3.connect(storage_of(bag))) as database, database:
        database.execute("UPDATE topics SET type = 'vision_msgs/msg/Detection3DArray' WHERE id = 2")
    monkeypatch.setenv("AMENT_PREFIX_PATH", "")
    with pytest.raises(InputError, match="source a ROS 2 that has vision_msgs"):
        read(bag)


def test_a_bag_is_never_overwritten(tmp_path):
    before = storage_of(write_bag(tmp_path / "bag", RUN[:9])).read_bytes()
    with pytest.raises(InputError, match="exists already"):
        BagWriter(tmp_path / "bag", {})
    assert storage_of(tmp_path / "bag").read_bytes() == before


def test_a_recording_that_is_never_closed_loses_only_its_last_seconds(tmp_path):
    writer = BagWriter(tmp_path / "bag", {e.topic: e.message.__msgtype__ for e in RUN[:3]})
    for topic, time, message in RUN:
        writer.write(topic, time, bytes(STORE.serialize_cdr(message, message.__msgtype__)))
    assert read(tmp_path / "bag").placed_on(LINE) == OBJECTS
    writer.close()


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
