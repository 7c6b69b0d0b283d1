import datetime as dt
import errno
import random
import shutil

import pytest

from bag_cases import LINE
from cfosr_allocator import InputError, read_line
from cfosr_plant.recording.bag_folder import BagFolder
from cfosr_plant.recording.shift_recorder import RETRY_SECONDS, Limits, ShiftRecorder
from cfosr_plant.shifts import Shifts
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.storage import Offer

MORNING = dt.datetime(2026, 3, 2, 5, 0).timestamp()
HOUR = 3600
SHIFTS = Shifts.parse("06:00,14:00,22:00")
NOISE = random.Random(0).randbytes(20_000)  # It cannot be compressed


def recorder(folder, name="/belt_1/recorder", **limits):
    topics = {"/belt": Offer("cfosr_interfaces/msg/BeltState")}
    return ShiftRecorder(BagFolder(folder, name), topics, Limits(**limits), LINE)


def record(writer, times, padding=b""):
    for time in times:
        writer.write("/belt", MORNING + time, f"{time};".encode() + padding)
    return writer


def contents(folder):
    """Return the times of each rosbag's messages, by its name."""
    return {
        bag.name: [int(payload.partition(b";")[0]) for _, payload in Bag(bag).messages(["/belt"])]
        for bag in sorted(folder.iterdir())
    }


def size_of(folder):
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


def test_each_shift_has_a_whole_rosbag_with_its_line(tmp_path):
    record(recorder(tmp_path, shifts=SHIFTS), [0, HOUR - 1, HOUR, 8 * HOUR, 9 * HOUR]).close()
    assert contents(tmp_path) == {
        "2026-03-02_05-00-00": [0, HOUR - 1],
        "2026-03-02_06-00-00": [HOUR, 8 * HOUR],
        "2026-03-02_14-00-00": [9 * HOUR],
    }
    for bag in tmp_path.iterdir():
        assert (Bag(bag).losses, read_line(bag / "line.yaml")) == ([], LINE)


def test_a_silent_line_still_ends_its_shift(tmp_path):
    record(recorder(tmp_path, shifts=SHIFTS), [0]).flush(MORNING + HOUR)
    assert Bag(tmp_path / "2026-03-02_05-00-00").losses == []


def test_a_rosbag_ends_at_its_size_and_no_message_is_lost_or_deleted(tmp_path):
    record(recorder(tmp_path, bag_size=50_000), range(0, 100, 10), NOISE).close()
    assert list(contents(tmp_path).values()) == [[0, 10, 20], [30, 40, 50], [60, 70, 80], [90]]


@pytest.mark.slow
def test_the_budget_keeps_the_newest(tmp_path):
    writer = recorder(tmp_path, disk_budget=500_000)
    for time in range(0, 600, 10):
        record(writer, [time], NOISE)
        assert size_of(tmp_path) < 500_000 + len(NOISE)  # It looks after each write to the disk
    writer.close()
    kept = [time for times in contents(tmp_path).values() for time in times]
    assert (kept, len(kept) >= 18) == (list(range(kept[0], 600, 10)), True)


def test_the_budget_deletes_only_the_recorders_own(tmp_path):
    folder, elsewhere = tmp_path / "rosbags", tmp_path / "elsewhere"
    record(recorder(folder, bag_size=1), [0, 10, 20, 30], NOISE).close()
    record(recorder(folder, "/belt_2/recorder"), [0], NOISE).close()
    renamed, moved, reported, plain = (folder / f"2026-03-02_05-00-{s}0" for s in range(4))
    renamed.rename(folder / "the day of the tear")
    moved.symlink_to(moved.rename(elsewhere))
    (reported / "report.html").write_text("the user's")
    shutil.copytree(plain, folder / "copy")
    shutil.copytree(plain, folder / "damaged")
    (folder / "damaged" / "recorder.json").write_text("[")
    before = {file for file in tmp_path.rglob("*") if file.is_file()}
    record(recorder(folder, disk_budget=1), [100]).close()
    deleted = {file for file in before if not file.exists()}
    assert {file.parent for file in deleted} == {reported, plain}
    assert ([file.name for file in reported.iterdir()], plain.exists()) == (["report.html"], False)


def test_the_oldest_is_the_first_recorded_though_the_clock_was_set_back(tmp_path):
    record(recorder(tmp_path, shifts=SHIFTS), [10 * HOUR, 2 * HOUR, 0], NOISE).close()
    BagFolder(tmp_path, "/belt_1/recorder").trim(size_of(tmp_path) - 1)
    assert list(contents(tmp_path).values()) == [[0], [2 * HOUR]]


def test_after_a_crash_it_carries_on_and_keeps_what_was_written(tmp_path):
    crashed = record(recorder(tmp_path), [0, 10])
    record(recorder(tmp_path), [0]).close()  # Within the same second
    assert contents(tmp_path) == {"2026-03-02_05-00-00": [0, 10], "2026-03-02_05-00-00_2": [0]}
    assert len(BagFolder(tmp_path, "/belt_1/recorder").trim(0)) == 2
    crashed._bag.abandon()


def test_a_full_disk_costs_only_what_came_meanwhile(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    writer = record(recorder(tmp_path), [0])
    with monkeypatch.context() as patch:
        patch.setattr("rosbags.rosbag2.Writer.write", refuse)
        patch.setattr("cfosr_records.bags.writer.write_line", refuse)
        record(writer, range(10, 110, 10))
    assert ("No space left" in writer.failure, writer.lost) == (True, 10)
    record(writer, [later := 100 + int(RETRY_SECONDS)]).close()
    assert (writer.failure, list(contents(tmp_path).values())) == ("", [[0], [later]])


def test_a_folder_that_cannot_hold_rosbags_is_refused(tmp_path):
    record(recorder(tmp_path), [0]).close()
    (bag,) = tmp_path.iterdir()
    with pytest.raises(InputError, match="is a rosbag; give a folder"):
        recorder(bag)
    with pytest.raises(InputError, match=r"line\.yaml is not a folder"):
        recorder(bag / "line.yaml")
