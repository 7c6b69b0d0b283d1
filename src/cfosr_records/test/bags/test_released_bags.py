"""Rosbags of each release open whole, though our messages have gained fields since.

A release's two rosbags hold the same excerpt of a synthetic run, in the bytes that rclpy serialised
then. The MCAP file embeds the definitions. The SQLite file embeds none, like those of Humble.
"""

import contextlib
import sqlite3
from pathlib import Path

import pytest

from bag_cases import storage_of
from cfosr_allocator import InputError, read_line
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.definitions import message_folder
from cfosr_records.bags.storage import BagTopic
from cfosr_records.bags.types import decoder
from cfosr_sim import load_flow
from synthetic_bag import STORE, Entry, make, write_bag

STORED = Path(__file__).parents[1] / "format_1"
BAGS = [STORED / "bag_mcap", STORED / "bag_db3"]
SECOND_BAGS = [STORED / "release_0_2" / bag.name for bag in BAGS]
LINE = read_line(Path(__file__).parents[3] / "cfosr_bringup/cfosr_bringup/lines/plant_points.yaml")


def messages_of(path, name):
    bag = Bag(path)
    (topic,) = (topic for topic in bag.topics.values() if topic.name.endswith(f"/{name}"))
    decode = decoder(topic)
    return [decode(payload) for _, payload in bag.messages([topic.name])]


def in_todays_form(message):
    """Serialising reads each of today's fields, at every depth."""
    return bytes(STORE.serialize_cdr(message, message.__msgtype__))


@pytest.mark.parametrize("bag", BAGS, ids=lambda path: path.name)
def test_the_flow_is_whole(bag):
    flow = load_flow(bag, LINE)
    assert (len(flow.objects), flow.warnings) == (54, ())
    assert flow.objects == load_flow(BAGS[0], LINE).objects


@pytest.mark.parametrize("bag", BAGS, ids=lambda path: path.name)
def test_a_field_that_was_not_recorded_has_its_default(bag):
    robots = [robot for m in messages_of(bag, "robot_states") for robot in m.robots]
    assert len({key for robot in robots for key in robot.removed}) == 10
    assert {robot.follows_belt for robot in robots} == {False}
    assert {order.revision for robot in robots for order in robot.queue} == {0}
    orders = [order for m in messages_of(bag, "assignments") for order in m.assignments]
    assert (len({order.id for order in orders}), {order.revision for order in orders}) == (11, {0})
    assert {(m.accel, m.known_since.sec) for m in messages_of(bag, "belt")} == {(0, 0)}
    assert {len(m.retracted) for m in messages_of(bag, "objects")} == {0}


@pytest.mark.parametrize("bag", SECOND_BAGS, ids=lambda path: path.name)
def test_the_second_release_has_no_sides_no_coal_and_arms_that_work_from_home(bag):
    flow = load_flow(bag, LINE)
    assert (len(flow.objects), flow.coal, flow.warnings) == (30, (), ())
    assert {(item.width, item.height) for item in flow.objects} == {(0, 0)}
    robots = [robot for m in messages_of(bag, "robot_states") for robot in m.robots]
    assert len({key for robot in robots for key in robot.removed}) == 6
    assert {(robot.follows_belt, robot.place.is_given) for robot in robots} == {(True, False)}
    orders = [order for m in messages_of(bag, "assignments") for order in m.assignments]
    assert len({order.id for order in orders}) == 6
    assert {(o.start.is_given, o.drop.is_given, o.grip.gap) for o in orders} == {(False, False, 0)}


@pytest.mark.parametrize(
    ("bags", "namespace"), [(BAGS, "/belt_1"), (SECOND_BAGS, "")], ids=["0.1", "0.2"]
)
@pytest.mark.parametrize("name", ["belt", "objects", "robot_states", "assignments"])
def test_no_message_is_mistaken_for_one_of_today(name, bags, namespace):
    """Each gets a decoder of its own, which has not learned the release from earlier ones."""
    bag = Bag(bags[1])
    topic = bag.topics[f"{namespace}/{name}"]
    payloads = [payload for _, payload in bag.messages([topic.name])]
    expected = messages_of(bags[0], name)
    assert [in_todays_form(decoder(topic)(payload)) for payload in payloads] == [
        in_todays_form(message) for message in expected
    ]


def test_todays_fields_are_read_without_embedded_definitions(tmp_path):
    robot = make("RobotState", queue=[make("Assignment", revision=2)], follows_belt=True)
    states = [make("RobotStateArray", robots=[robot] * count) for count in (1, 2)]
    bag = write_bag(tmp_path / "b", [Entry("/robot_states", 1, s) for s in states], "sqlite3")
    with contextlib.closing(sqlite3.connect(storage_of(bag))) as database:
        database.execute("DROP TABLE message_definitions")
    read = messages_of(bag, "robot_states")
    assert [in_todays_form(m) for m in read] == [in_todays_form(m) for m in states]


def test_a_message_of_no_release_is_damaged():
    payload = in_todays_form(make("BeltState"))
    with pytest.raises(InputError, match="damaged"):
        decoder(BagTopic("/belt", "cfosr_interfaces/msg/BeltState", 1))(payload[:-5])


def test_every_field_defaults_to_zero_as_the_reader_assumes():
    for file in message_folder().glob("*.msg"):
        declarations = [text.partition("#")[0] for text in file.read_text().splitlines()]
        assert [text for text in declarations if "=" not in text and len(text.split()) > 2] == []
