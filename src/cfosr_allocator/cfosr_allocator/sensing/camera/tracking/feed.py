"""One camera's frames, made ready for matching."""

import math
from collections.abc import Callable, Sequence
from operator import attrgetter

from cfosr_allocator.model.line import Line
from cfosr_allocator.sensing.camera.frames import Cut, Frame, Sighting
from cfosr_allocator.sensing.camera.tracking.boxes import Box
from cfosr_allocator.sensing.camera.tracking.fixtures import Fixtures
from cfosr_allocator.sensing.camera.tracking.motion_check import MotionCheck
from cfosr_allocator.sensing.camera.tracking.track import Look, Track
from cfosr_allocator.sensing.camera.tracking.view import View

_LONGEST = 8.0  # [m]
_BESIDE = 1.0  # [m] Beside the belt
_UPSTREAM = 50.0  # [m] Before detect_at
_LEAST_SCORE = 0.01
_LOW_X, _HIGH_X = int(Cut.LOW_X), int(Cut.HIGH_X)
_X = attrgetter("x")


class Feed:
    """Places a camera's sightings on the belt, and leaves out those that cannot be on it.

    Attributes:
        open: The tracks that it saw last, and that have not been judged for good, oldest first.

    """

    def __init__(self, line: Line, note: Callable[[str, str], None]) -> None:
        """Take a function to call with the topic and the sentence of each finding."""
        self.view = View()
        self.fixtures = Fixtures(line.camera.merge_distance / 3)
        self.open: dict[Track, None] = {}
        self._line = line
        self._note = note
        self._motion = MotionCheck()
        self._x_range = line.belt.detect_at - _UPSTREAM, line.end - line.camera.merge_distance
        self._repeats = 0

    def looks(self, frame: Frame, origin: float) -> list[Look]:
        """Return a frame's looks in order of x. ``origin`` is the belt's travel at its capture."""
        view = self.view
        view.advance(frame.time, origin)
        is_told = False
        if frame.view and 0 < frame.view[1] - frame.view[0] < _UPSTREAM:
            view.tell(*frame.view)
            is_told = True
        sightings = self._fresh(self._sane(frame.sightings), origin)
        looks = self.fixtures.without_fixed(self._placed(sightings, frame.time, origin))
        if looks and not is_told:
            view.learn([(look.seen.x - look.reach_x, look.seen.x + look.reach_x) for look in looks])
        if finding := self._motion.watch(looks, view.length):
            self._note("motion", finding)
        if places := self.fixtures.places:
            self._note(
                "fixed",
                f"a box at x = {places[0].x:.2f} m, y = {places[0].y:.2f} m does not move with the"
                " belt, and is ignored: is the lens dirty, or is part of the conveyor in view?",
            )
        if view.is_known and looks and view.step > view.length / 2:
            self._note(
                "slow",
                f"the belt runs {view.step:.2f} m between frames, in a view of {view.length:.2f} m:"
                " one frame must confirm an object, whatever camera.confirm_frames says, so every"
                " false box is a task; raise the frame rate or widen the view",
            )
        return looks

    def _sane(self, sightings: Sequence[Sighting]) -> list[Sighting]:
        (first, last), width, sane = self._x_range, self._line.belt.width, []
        for seen in sightings:
            kind, x, y, yaw, size, length, across, score, _, height = seen
            if not (math.isfinite(x + y + yaw + size + score) and length >= 0 <= across):
                self._note("value", "a box has a negative side, or a value that is not finite")
            elif not (first <= x <= last and -_BESIDE <= y <= width + _BESIDE):
                self._note(
                    "place",
                    f"a box lies off the line, at x = {x:.3g} m, y = {y:.3g} m: is it in pixels or"
                    " millimetres, or is camera.position wrong?",
                )
            elif length > _LONGEST or across > _LONGEST:
                self._note("long", f"a box is {max(length, across):.3g} m long: is it in pixels?")
            elif kind and not 1e-12 < size < 1e12:
                self._note("size", f"a box of {kind} has a size of {size:.3g}, which cannot be")
            elif not 0 <= height <= _LONGEST:
                self._note("height", f"a box is {height:.3g} m high: is it in millimetres?")
                sane += self._sane([seen._replace(height=0.0)])
            elif score < _LEAST_SCORE or abs(yaw) > math.tau:
                turn = math.remainder(yaw, math.tau)
                sane.append(seen._replace(yaw=turn, score=max(score, _LEAST_SCORE)))
            else:
                sane.append(seen)
        return sane

    def _fresh(self, sightings: list[Sighting], origin: float) -> list[Sighting]:
        """Leave out what is sent again, but for a thing that fills the view while it passes."""
        view = self.view
        repeats = self.fixtures.repeated(sightings, origin, again=view.repeats > 0)
        repeats = {s for s in repeats if not view.is_filled_by(max(s.length, s.width), s.cut)}
        self._repeats = self._repeats + (not view.repeats) if repeats else 0
        if self._repeats > 10:
            self._note(
                "stale",
                "a box does not move with the belt, but is repeated to the last digit, and is"
                " ignored: does the detector send an old result again?",
            )
        return [seen for seen in sightings if seen not in repeats] if repeats else sightings

    def _placed(self, sightings: list[Sighting], time: float, origin: float) -> list[Look]:
        (low, high), looks = self.view.uncut(), []
        for seen in sorted(sightings, key=_X):
            _, x, y, yaw, _, length, width, _, cut, _ = seen
            box = Box(x - origin, y, length / 2, width / 2, math.cos(yaw), math.sin(yaw))
            reach_x, reach_y = box.reach()
            sides = int(cut)
            if reach_x:
                sides |= _LOW_X * (x - reach_x < low) | _HIGH_X * (x + reach_x > high)
            looks.append(Look(seen, box, time, origin, reach_x, reach_y, sides))
        return looks
