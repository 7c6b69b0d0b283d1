"""Serialised messages reach the accounts, whatever their stamps."""

import struct

import pytest

from cfosr_records.bags.storage import BagTopic
from cfosr_records.bags.types import decoder
from cfosr_records.counts import records
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.feed import Feed
from cfosr_records.counts.journal import Journal
from recorded_runs import LINE, TYPES, convert, troubled_recording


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


def test_damaged_messages_are_skipped_and_named(run):
    counts, messages = run
    cut = [m._replace(payload=m.payload[:size]) for m in messages[600:603] for size in (0, 5, 14)]
    _, found, skipped = fed([*messages[:603], *cut, *messages[603:]])
    assert (found, len(skipped)) == (counts, len(cut))
