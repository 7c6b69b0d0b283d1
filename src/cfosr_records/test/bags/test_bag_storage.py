"""Every way to store a bag gives the same flow, and ours are safely written."""

import contextlib
import re
import sqlite3
import subprocess
import sys

import pytest
import yaml
from mcap.writer import CompressionType
from rosbags.typesys import get_types_from_msg

from bag_cases import (
    LINE,
    OBJECTS,
    RUN,
    assert_whole,
    image_entry,
    read,
    split_bag,
    storage_of,
    write_mcap,
)
from cfosr_allocator import InputError, read_line
from cfosr_records.bags import mcap_storage
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.storage import Offer
from cfosr_records.bags.writer import BagWriter
from synthetic_bag import (
    STORE,
    make,
    write_bag,
)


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


def test_a_split_bag_is_read_in_order(tmp_path):
    assert_whole(read(split_bag(tmp_path / "bag")))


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


@pytest.mark.parametrize("chunked", [True, False])
def test_camera_images_are_not_loaded(tmp_path, monkeypatch, chunked):
    entries = [*RUN[:900], *(image_entry(RUN[900].time) for _ in range(20)), *RUN[900:]]
    options = {"use_chunking": chunked, "compression": CompressionType.NONE}
    file = write_mcap(tmp_path / "bag.mcap", entries, **options)
    loaded, load = [], mcap_storage._body
    monkeypatch.setattr(mcap_storage, "_body", lambda s, size: loaded.append(size) or load(s, size))
    assert_whole(read(file))
    assert sum(size > 200_000 for size in loaded) == chunked  # One shares a chunk with our topics


def test_what_is_no_bag_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder but no bag"):
        read(tmp_path)
    write_bag(tmp_path / "monday", RUN[:9])
    with pytest.raises(InputError, match=r"name one bag, such as .*monday"):
        read(tmp_path)
    with pytest.raises(InputError, match=r"lost\.mcap: cannot be read"):
        read(tmp_path / "lost.mcap")
    (tmp_path / "text.db3").write_text("id,time_s\n")
    with pytest.raises(InputError, match="neither MCAP nor SQLite"):
        read(tmp_path / "text.db3")
    with pytest.raises(InputError, match="only a bag has topics"):
        read(tmp_path / "flow.csv", "/objects")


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
    writer = BagWriter(tmp_path / "bag", {e.topic: Offer(e.message.__msgtype__) for e in RUN[:3]})
    for topic, time, message in RUN:
        writer.write(topic, time, bytes(STORE.serialize_cdr(message, message.__msgtype__)))
    assert read(tmp_path / "bag").placed_on(LINE) == OBJECTS
    writer.close()


def test_our_bags_have_the_form_that_humble_and_reindex_need(tmp_path):
    alerts = Offer("cfosr_interfaces/msg/SundryAlert", depth=20, latched=True)
    BagWriter(tmp_path / "night", {"/alerts": alerts}, LINE).close()
    text = (tmp_path / "night" / "metadata.yaml").read_text()
    about = yaml.safe_load(text)["rosbag2_bagfile_information"]
    assert (about["version"], about["relative_file_paths"]) == (8, ["night_0.mcap"])
    (topic,) = about["topics_with_message_count"]
    (qos,) = yaml.safe_load(topic["topic_metadata"]["offered_qos_profiles"])
    assert (qos["depth"], qos["durability"], qos["reliability"]) == (20, 1, 1)  # As rmw counts
    assert (Bag(tmp_path / "night").losses, read_line(tmp_path / "night" / "line.yaml")) == (
        [],
        LINE,
    )


@pytest.mark.slow
@pytest.mark.parametrize("library", ["mcap", "rosbags", "zstandard"])
def test_a_missing_library_is_named_with_the_command_to_install_it(tmp_path, library):
    bag = write_bag(tmp_path / "bag", RUN[:9])
    program = f"import sys; sys.modules['{library}'] = None; import cfosr_bringup.__main__ as m"
    command = [sys.executable, "-c", f"{program}; sys.exit(m.main())", "check", str(bag)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert re.search(f"package {library}, .* pip install .* mcap rosbags zstandard", done.stderr)
