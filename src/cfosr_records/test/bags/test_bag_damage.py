"""A damaged bag gives what is intact, and says what was lost."""

import contextlib
import random
import shutil
import sqlite3
from dataclasses import replace

import pytest
from mcap.writer import CompressionType

from bag_cases import (
    LINE,
    OBJECTS,
    RUN,
    assert_whole,
    notes,
    read,
    split_bag,
    storage_of,
    write_mcap,
)
from cfosr_allocator import InputError
from cfosr_sim import evaluate
from synthetic_bag import (
    objects_entry,
    write_bag,
)


def test_a_missing_part_is_named_and_counted(tmp_path):
    (split_bag(tmp_path / "bag") / "bag_3.mcap").unlink()
    flow = read(tmp_path / "bag")
    assert "bag_3.mcap is missing" in notes(flow)
    assert f"/belt: {len(RUN) // 3} messages are announced" in notes(flow)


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


@pytest.mark.slow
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


def test_a_part_that_the_metadata_omits_is_named(tmp_path):
    bag = write_bag(tmp_path / "bag", RUN)
    shutil.copy(storage_of(bag), bag / "copy.mcap")
    assert "copy.mcap is read, though metadata.yaml omits it" in notes(read(bag))


def test_a_count_that_is_no_number_costs_only_the_metadata(tmp_path):
    metadata = split_bag(tmp_path / "bag") / "metadata.yaml"
    metadata.write_text(metadata.read_text().replace(str(len(RUN) // 3), ".inf"))
    flow = read(metadata)
    assert (flow.placed_on(LINE), "metadata.yaml cannot be read" in notes(flow)) == (OBJECTS, True)


def test_much_damage_is_told_in_a_few_notes(tmp_path):
    file = write_mcap(tmp_path / "bag.mcap", RUN, compression=CompressionType.NONE, chunk_size=999)
    file.write_bytes(file.read_bytes().replace(b"gangue_1", b"gangue_?", 100))
    told = [note for note in read(file).doubts if "damaged block" in note]
    assert (len(told), "such faults" in told[-1]) == (4, True)


def test_a_message_that_unpacks_past_the_limit_is_skipped(tmp_path, monkeypatch):
    large = objects_entry(RUN[-1].time, [replace(OBJECTS[0], id="x" * 200_000)])
    bag = write_bag(tmp_path / "bag", [*RUN, large], "sqlite3", "message")
    monkeypatch.setattr("cfosr_records.bags.bag.MAX_RECORD_BYTES", 100_000)
    flow = read(bag)
    assert (flow.placed_on(LINE), "/objects: skipped 1 message," in notes(flow)) == (OBJECTS, True)
