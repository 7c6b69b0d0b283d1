"""What a plant did in the time that some rosbags cover."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cfosr_allocator import BeltState, Line, read_line
from cfosr_allocator.model.belt_motion import BeltMotion, Stretch
from cfosr_plant.shift_report.estimated_line import estimated_line
from cfosr_plant.shift_report.recordings import Recording, find_recordings, play
from cfosr_records.bags.paths import LINE_FILE
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.journal import AlertRecord, Journal, Standing
from cfosr_records.results.miss_reasons import why_missed, without_room
from cfosr_records.results.result import Fate, Result


@dataclass(frozen=True)
class Shift:
    """A plant's work, in the form of a run's result, and the events that only a plant has.

    Attributes:
        bags: The rosbags, the earliest first.
        begin: [s] The first time that they cover.
        end: [s] The last.
        line_is_estimated: Whether the result's line is a stand-in for an unknown one.

    """

    result: Result
    journal: Journal
    bags: Sequence[Path]
    begin: float
    end: float
    line_is_estimated: bool

    @property
    def retracted(self) -> int:
        """How many reported objects proved false, and so are not counted."""
        return sum(record.standing is Standing.RETRACTED for record in self.journal.objects)

    def fate_of(self, record: AlertRecord) -> str:
        """Say what became of an alert's object."""
        return str(self.result.fates.get(record.alert.object.id, Standing.RETRACTED.value))


def read_shift(
    paths: Iterable[Path],
    line: Line | None,
    fallback: Line,
    topics: Sequence[str] = (),
    fallback_for_points: Line | None = None,
) -> Shift:
    """Read rosbags, or raise InputError.

    Args:
        paths: Rosbags of one line, or folders of them, in any order.
        line: The line that they were recorded on, or None for the one that they hold.
        fallback: The line to try if they hold none.
        topics: Which topics to read, if they have several lines.
        fallback_for_points: The line to try instead, if their objects have no width or height.

    """
    recordings, warnings = find_recordings(paths, topics)
    known = line or _stored_line(recordings, warnings)
    if not known and fallback_for_points and recordings[0].has_points():
        fallback = fallback_for_points
    accounts, notes = play(recordings, known or fallback)
    heard = {name for name, arm in accounts.arms.items() if arm.state}
    names = {arm.name for arm in accounts.line.arms}
    if estimated := bool(heard - names):
        warnings.append(
            f"the arms {', '.join(sorted(heard - names))} are in no known line file, so the zones "
            "are estimated, and the score and the reasons for misses may be wrong; give --line"
        )
        accounts, notes = play(recordings, estimated_line(accounts))
    elif not known:
        warnings.append("no line file is stored, so the default line is assumed; give --line")
    if not any(recording.has_alerts for recording in recordings):
        warnings.append("the topic alerts was not recorded, so no alert is listed")
    result = _result(accounts, tuple(map(_printable, warnings + notes)))
    bags = [recording.bag.path for recording in recordings]
    return Shift(result, accounts.journal, bags, accounts.since, accounts.now, estimated)


def _stored_line(recordings: Sequence[Recording], warnings: list[str]) -> Line | None:
    paths = (recording.bag.path for recording in recordings)
    files = [(path if path.is_dir() else path.parent) / LINE_FILE for path in paths]
    lines = {file: read_line(file) for file in files if file.is_file()}
    if not lines:
        return None
    file, line = lines.popitem()
    if any(other != line for other in lines.values()):
        warnings.append(f"the line file was changed between the rosbags; {file} is used for all")
    return line


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _result(accounts: Accounts, warnings: tuple[str, ...]) -> Result:
    line, journal = accounts.line, accounts.journal
    objects, fates, missed = [], {}, []
    uses: Counter[str] = Counter()
    for record in journal.objects:
        if record.standing in (Standing.RETRACTED, Standing.PICKED_EARLIER):
            continue
        key = record.item.id
        item = replace(record.item, id=f"{key}#{uses[key]}" if uses[key] else key)
        uses[key] += 1
        objects.append(item := replace(item, travel=record.travel))
        fates[item.id] = Fate.PICKED if record.standing is Standing.PICKED else Fate.PENDING
        if record.standing is Standing.MISSED:
            missed.append(item)
    coal = sorted([*journal.coal, *accounts.coal.on_line.values()], key=lambda lump: lump.travel)
    stayed = [item for item in objects if fates[item.id] is not Fate.PICKED]
    crowded = without_room(line, missed, [*stayed, *coal])
    fates.update(why_missed(line, missed, {pick.id for pick in journal.picks}, crowded=crowded))
    complete = not accounts.objects.on_line
    start, end = accounts.work_period(ended=complete)
    return Result(
        line,
        policy="",
        seed=0,
        belt=_motion(journal.belt, line.belt.speed),
        objects=sorted(objects, key=lambda item: (item.travel, item.id)),
        picks=sorted(journal.picks, key=lambda pick: (pick.depart, pick.arm)),
        fates=fates,
        metrics=accounts.metrics(ended=complete),
        start=start,
        end=end,
        complete=complete,
        warnings=warnings,
        coal=coal,
    )


def _motion(states: Sequence[BeltState], nominal: float) -> BeltMotion:
    """Join states by straight lines. Before and after them, the belt runs at its nominal speed."""
    times = [state.time for state in states]
    travels = list(itertools.accumulate((state.travel for state in states), max))
    times, travels = [times[0] - 1, *times, times[-1] + 1], [travels[0] - nominal, *travels]
    travels.append(travels[-1] + nominal)
    pairs = zip(itertools.pairwise(times), itertools.pairwise(travels), strict=True)
    return BeltMotion([Stretch(t0, x0, (x1 - x0) / (t1 - t0)) for (t0, t1), (x0, x1) in pairs])
