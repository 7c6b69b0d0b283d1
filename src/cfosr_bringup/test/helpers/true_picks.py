"""What an arm truly did among a flow's bodies, judged from its joints and the belt alone."""

import math
from types import SimpleNamespace

import numpy as np
from scipy.spatial.transform import Rotation

from cfosr_allocator import Outcome
from cfosr_records.results.result import Pick
from cfosr_sim.simulation.contacts import touching_picks

_SHUT = 0.005  # [m] The mock's fingers meet no object, so they close fully
_DOWN = 0.0005  # [m] This close to its lowest, the tool grips
_CORNERS = np.array([[1, 1, 0], [1, -1, 0], [-1, -1, 0], [-1, 1, 0]]) / 2


class TruePicks:
    """Each closing of the fingers is an attempt on the nearest object.

    ``motion`` has the times, the rows of joints and the gaps. ``belt`` has times and travels.

    Attributes:
        picked: The objects whose lowest quarter was between the fingers as they closed.
        errors: [m] For each attempt, the tool's greatest distance from the object while down.
        gaps: [m] For each attempt, the fingers' gap as they came down.
        spilled: The picked objects that were not wholly over a chute of theirs when let go.
    """

    def __init__(self, robot, objects, motion, belt):
        self.picked, self.errors, self.gaps, self.spilled, self._attempts = [], [], [], [], []
        self._robot, self._objects, self._belt = robot, objects, belt
        self._times, joints, gaps = motion
        self._places, turns = robot.tool(joints)
        self._yaws = (turns * robot.down.inv()).as_rotvec()[:, 2]
        self._gaps = gaps.copy()
        edges = np.diff((gaps < _SHUT).astype(int))
        closings = np.flatnonzero(edges > 0) + 1
        openings = np.flatnonzero(edges < 0) + 1
        first = openings[0] if gaps[0] < _SHUT else 0
        for closed in closings[closings < openings[-1]]:
            opened = openings[openings > closed][0]
            self._gaps[closed:opened] = gaps[closed - 1]  # A real load keeps the fingers apart
            self._judge(first, closed, opened)
            first = opened

    def touches(self, coal):
        """Return the attempts, each with its way out, in which jaws or load touched a body."""
        path = np.column_stack([self._times, self._places, self._yaws, self._gaps])
        belt = SimpleNamespace(at=lambda time: SimpleNamespace(travel=np.interp(time, *self._belt)))
        run = SimpleNamespace(
            line=self._robot.line,
            objects=self._objects,
            coal=coal,
            picks=self._attempts,
            paths={self._robot.arm.name: path},
            belt=belt,
        )
        return touching_picks(run)

    def _judge(self, first, closed, opened):
        times, places, line = self._times, self._places, self._robot.line
        near = np.flatnonzero(abs(times - times[closed]) < 0.5)
        down = near[places[near, 2] < places[near, 2].min() + _DOWN]
        item = min(self._objects, key=lambda other: math.hypot(*self._offset(other, closed)))
        self.errors.append(max(math.hypot(*self._offset(item, index)) for index in down))
        self.gaps.append(self._gaps[closed])
        is_held = self.errors[-1] <= line.grip_tolerance and places[closed, 2] <= item.height / 4
        if is_held:
            self.picked.append(item)
            if not self._is_over_chute(item, closed, opened):
                self.spilled.append(item)
        outcome = Outcome.PICKED if is_held else Outcome.MISSED
        stages = times[[first, closed, opened]].tolist()
        attempt = Pick(item.id, self._robot.arm.name, *stages, outcome, *places[closed, :2], "")
        self._attempts.append(attempt.with_details(times[down[0]], times[opened], None, None))

    def _offset(self, item, index):
        """Return an object's x and y on the belt, as seen from the tool."""
        x, y, _ = self._places[index]
        return np.interp(self._times[index], *self._belt) - item.travel - x, item.y - y

    def _is_over_chute(self, item, closed, opened):
        corners = Rotation.from_euler("z", item.yaw).apply(_CORNERS * [item.length, item.width, 0])
        turn = Rotation.from_euler("z", self._yaws[opened] - self._yaws[closed])
        in_jaws = corners + np.array([*self._offset(item, closed), 0])
        corners = turn.apply(in_jaws) + self._places[opened]
        return any(
            all(c.x[0] <= x <= c.x[1] and c.y[0] <= y <= c.y[1] for x, y, _ in corners)
            for c in self._robot.line.chutes
            if item.kind in c.takes
        )
