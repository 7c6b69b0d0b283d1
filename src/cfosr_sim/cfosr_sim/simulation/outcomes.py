"""Keeps a run's accounts: settles each object's fate, and draws up the result."""

import math
from collections.abc import Sequence

from cfosr_allocator import Body, ForeignObject, Line, Outcome
from cfosr_allocator.model.belt_load import NO_COAL
from cfosr_allocator.model.belt_motion import BeltMotion
from cfosr_records.results.metrics import Metrics, Tally
from cfosr_records.results.miss_reasons import why_missed, without_room
from cfosr_records.results.result import Fate, Pick, Result
from cfosr_sim.simulation.arm_model import ArmModel
from cfosr_sim.simulation.ground_truth import GroundTruth


class Outcomes:
    """Counts objects as they pass the last zone. The uptime, T_sys, is as in Result."""

    def __init__(
        self, line: Line, belt: BeltMotion, truth: GroundTruth, arms: Sequence[ArmModel]
    ) -> None:
        self._line = line
        self._belt = belt
        self._truth = truth
        self._arms = arms
        self._tally = Tally(line)
        self._settled = 0
        self._detected: dict[str, ForeignObject] = {}  # The latest report, by the true id
        self._reported: dict[str, ForeignObject | Body] = {}  # By the camera's id

    def note_reports(
        self, things: Sequence[ForeignObject | Body], retracted: Sequence[str]
    ) -> None:
        """Note what the camera has reported, and what it has taken back."""
        for thing in things:
            if isinstance(thing, ForeignObject) and (item := self._truth.identify(thing)):
                self._detected[item.id] = thing
            if self._line.is_solid:
                self._reported[thing.id] = thing
        for key in retracted:
            self._reported.pop(key, None)

    def warnings(self) -> list[str]:
        """Return what was wrong with the camera's reports."""
        has_coal = any(isinstance(thing, Body) for thing in self._reported.values())
        return [NO_COAL] if self._reported and not has_coal else []

    def metrics(self, now: float) -> Metrics:
        """Return the figures so far."""
        self._settle(now)
        return self._metrics(self._tally, now)

    def result(self, policy: str, seed: int, now: float, *, complete: bool) -> Result:
        """Draw up the result as it stands."""
        self._settle(math.inf if complete else now)
        truth = self._truth
        picks = sorted((pick for arm in self._arms for pick in arm.picks), key=_by_departure)
        missed = [item for item in truth.objects[: self._settled] if item.id not in truth.removed]
        fates = {
            o.id: Fate.PICKED if o.id in truth.removed else Fate.PENDING for o in truth.objects
        }
        undetected = {item.id for item in missed} - self._detected.keys()
        attempted = {pick.id for pick in picks}
        fates.update(why_missed(self._line, missed, attempted, undetected, self._crowded(missed)))
        fates.update(dict.fromkeys(truth.removed_by_hand, Fate.REMOVED_BY_HAND))

        # Counted afresh: an object may have passed the end in the gripper, after it was settled.
        tally = Tally(self._line)
        for item in truth.objects:
            if fates[item.id] is not Fate.PENDING:
                tally.add(item, picked=item.id in truth.removed)
        start = self._start()
        ends = [pick.free for pick in picks if pick.outcome is not Outcome.DECLINED]
        ends += [self._belt.time_at(item.travel + self._line.end) for item in missed[-1:]]
        end = max(ends, default=start) if complete else max(now, start)
        metrics = self._metrics(tally, end)
        return Result(
            self._line,
            policy,
            seed,
            self._belt,
            truth.objects,
            picks,
            fates,
            metrics,
            start,
            end,
            complete,
        )

    def _crowded(self, missed: Sequence[ForeignObject]) -> set[str]:
        """Return the objects that had no room among the bodies as the camera reported them."""
        gone = {self._detected[key].id for key in self._truth.removed & self._detected.keys()}
        left = [thing for key, thing in self._reported.items() if key not in gone]
        true_ids = {self._detected[o.id].id: o.id for o in missed if o.id in self._detected}
        sightings = [self._detected[key] for key in true_ids.values()]
        return {true_ids[key] for key in without_room(self._line, sightings, left)}

    def _settle(self, now: float) -> None:
        objects = self._truth.objects
        past = self._belt.at(now).travel - self._line.end if now < math.inf else math.inf
        while self._settled < len(objects) and objects[self._settled].travel < past:
            item = objects[self._settled]
            self._tally.add(item, picked=item.id in self._truth.removed)
            self._settled += 1

    def _metrics(self, tally: Tally, end: float) -> Metrics:
        busy = {arm.arm.name: arm.busy_seconds for arm in self._arms}
        return tally.metrics(busy, end - self._start())

    def _start(self) -> float:
        entry = self._line.start
        times = [self._belt.time_at(item.travel + entry) for item in self._truth.objects[:1]]
        times += [arm.picks[0].depart for arm in self._arms if arm.picks]
        return max(min(times, default=0.0), 0.0)


def _by_departure(pick: Pick) -> tuple[float, str]:
    return pick.depart, pick.arm
