"""Serialised messages reach the accounts, whatever their stamps."""

import math
import struct
from dataclasses import replace

import pytest

from cfosr_allocator import ArmState, Assignment, BeltState, Body, ForeignObject, Grip, Kind, Place
from cfosr_records import records
from cfosr_records.bags.storage import BagTopic
from cfosr_records.bags.types import decoder
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.feed import Feed
from cfosr_records.counts.journal import Journal
from recorded_runs import LINE, TYPES, convert, heard, msg, troubled_recording


def fed(messages):
    accounts, skipped = Accounts(LINE, Journal(keep=True)), []
    decoders = {name: decoder(BagTopic(name, kind, 1)) for name, kind in TYPES.items()}
    feed = Feed(accounts, decoders, lambda *what: skipped.append(what))
    for _, topic, payload in messages:
        feed.take(topic, payload)
    feed.finish()
    metrics = accounts.metrics()
    return feed, (metrics.picked, metrics.missed), skipped


def restamped(message, seconds):
    (before,) = struct.unpack_from("<i", message.payload, 4)
    stamp = struct.pack("<i", before + seconds)
    return message._replace(payload=message.payload[:4] + stamp + message.payload[8:])


@pytest.fixture
def run():
    result, messages = troubled_recording()
    return (result.metrics.picked, result.metrics.missed), list(messages)


def test_the_codes_are_those_of_the_messages():
    assert {code: member for member, code in convert.OUTCOME_CODES.items()} == records.OUTCOMES
    assert {code: member for member, code in convert.STATUS_CODES.items()} == records.STATUSES


def test_a_sender_on_another_clock_changes_nothing(run):
    counts, messages = run
    stranger = next(message for message in messages if message.topic == "robot_states")
    for index in range(len(messages) - 10, -1, -7):
        messages.insert(index, restamped(stranger, 8 * 3600))
    feed, found, skipped = fed(messages)
    assert (found, list(feed.accounts.journal.gaps)) == (counts, [])
    assert feed.accounts.now < 100
    assert "another clock" in skipped[0][1]


def test_the_accounts_run_on_when_the_clock_is_set_back(run):
    counts, messages = run
    feed, found, _ = fed(restamped(m, 3600) if m.time < 23 else m for m in messages)
    assert found == counts
    assert feed.delay == pytest.approx(3600, abs=0.1)


def test_sizes_places_grips_and_coal_arrive_whole():
    item = ForeignObject("rock", Kind.GANGUE, 1.0, 0.4, 0.3, 9.0, 0.0, 0.25, 0.2, 0.15)
    places = {"start": Place(0.5, -0.3), "drop": Place(1.5, -0.2)}
    grip = Grip(0.3, 0.24, 0.02, 0.2, 0.25)
    job = Assignment(1, "arm_1", item, 2.0, 3.0, 4.0, 0.5, 0.5, **places, grip=grip)
    state = ArmState("arm_1", 1.0, queue=(job,), place=job.start)
    lump = Body("lump", 1.2, 0.3, -0.4, 0.2, 0.15, 0.1, 2.0)
    lumps = [lump, replace(lump, id="ghost"), replace(lump, id="broken", y=math.nan)]
    coal = [convert.coal_to_msg(each) for each in lumps]
    header = convert.header(1.0)
    feed, _, skipped = fed(
        [
            heard(1.0, "belt", convert.belt_to_msg(BeltState(1.0, 0.5, 0.5))),
            heard(1.0, "robot_states", convert.arms_to_msg([state], 1.0)),
            heard(1.0, "objects", msg.ForeignObjectArray(header=header, coal=coal)),
            heard(1.0, "objects", msg.ForeignObjectArray(header=header, retracted=["ghost"])),
        ]
    )
    assert feed.accounts.arms["arm_1"].state == state
    assert feed.accounts.coal.on_line == {"lump": lump}
    assert skipped == [("objects", "coal broken: y is nan")]


def test_a_message_is_read_however_many_of_its_places_are_empty():
    item = ForeignObject("rock", Kind.GANGUE, 1.0, 0.4, mass=9.0)
    for count in range(12):
        queue = tuple(Assignment(n, "a" * n, item, 2.0, 3.0, 4.0, 0.5, 0.5) for n in range(count))
        states = [ArmState("a" * n, 1.0, queue=queue) for n in range(1, count + 2)]
        message = heard(1.0, "robot_states", convert.arms_to_msg(states, 1.0))
        feed, _, skipped = fed([message])
        assert skipped == []
        assert [feed.accounts.arms[state.name].state for state in states] == states
    _, _, skipped = fed([message._replace(payload=message.payload + bytes(4000))])
    assert skipped == [("robot_states", "a message is damaged")]


def test_damaged_messages_are_skipped_and_named(run):
    counts, messages = run
    cut = [m._replace(payload=m.payload[:size]) for m in messages[600:603] for size in (0, 5, 14)]
    _, found, skipped = fed([*messages[:603], *cut, *messages[603:]])
    assert (found, len(skipped)) == (counts, len(cut))
