"""Measures how a camera's boxes move, with no trust in the camera's or the encoder's settings.

The tracker cannot do this: it follows only what moves with the belt as the line file describes it.
"""

import bisect
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cfosr_allocator.model.belt_state import FASTEST
from cfosr_allocator.sensing.camera.frames import Sighting

FEWEST_OBJECTS = 3

_Points = NDArray[np.complex128]  # x + iy

_LAGS = (0.09, 0.6)  # [s] The least and the most between two frames that are compared
_SLOWEST = 0.1  # [m/s] Slower boxes are dirt on the lens, or the like
_SAME_VELOCITY = 0.04  # [m/s]
_MOST_VOTES = 30_000
_VOTERS = 12  # Of the boxes in a frame
_GATE = 0.03  # [m] How far from its expected place a box may lie
_MARGIN = 0.03  # Of the view: a box that comes this near its end may be cut
_SHORTEST = 0.25  # Of the longer paths: an object that is followed for less is left out
_LEAST_FOLLOWED = 0.3  # Of the boxes that move; with less, the matches are chance


class Snapshot(NamedTuple):
    """A frame's sightings. ``run`` [s] is the belt's travel, divided by its usual speed."""

    run: float
    sightings: Sequence[Sighting]


class Motion(NamedTuple):
    """The boxes' velocity while the belt runs at its usual speed.

    Attributes:
        speed: [m/s]
        heading: [rad] From the belt's x axis.
        error: The standard error of either, as a share of the speed or in radians.
        objects: How many were followed.

    """

    speed: float
    heading: float
    error: float
    objects: int


def measure_motion(snapshots: Sequence[Snapshot]) -> Motion | None:
    """Return the motion that one camera's boxes share, or None if too few can be followed."""
    runs, frames = _whole_boxes(snapshots)
    velocity = _commonest_velocity(runs, frames)
    if velocity is None:
        return None
    for _ in range(2):  # The first velocity is too rough to follow a box across the view
        paths = _paths(runs, frames, velocity)
        if len(paths) < FEWEST_OBJECTS:
            return None
        spans = np.array([path[-1][0] - path[0][0] for path in paths])
        long = spans >= _SHORTEST * np.percentile(spans, 90)
        slopes = np.array(
            [_slope(path) for path, is_long in zip(paths, long, strict=True) if is_long]
        )
        velocity = complex(np.median(slopes.real), np.median(slopes.imag))
    followed = sum(map(len, paths)) / sum(map(len, frames))
    if len(slopes) < FEWEST_OBJECTS or followed < _LEAST_FOLLOWED or not velocity:
        return None
    error = 1.5 * np.median(np.abs(slopes / velocity - 1)) / math.sqrt(len(slopes))
    return Motion(abs(velocity), float(np.angle(velocity)), float(error), len(slopes))


def _whole_boxes(snapshots: Sequence[Snapshot]) -> tuple[list[float], list[_Points]]:
    """Return the runs, ascending, and each one's centres of the boxes that are whole and move."""
    moving: list[Snapshot] = []
    for snapshot in sorted(snapshots, key=lambda one: one.run):
        if snapshot.sightings and not (moving and snapshot.run - moving[-1].run < 0.002):
            moving.append(snapshot)
    if not moving:
        return [], []
    table = np.array(
        [(s.x, s.y, s.yaw, s.length, s.width, s.cut) for one in moving for s in one.sightings]
    )
    centres, (yaw, length, width, cut) = table[:, :2], table[:, 2:].T
    cos, sin = np.abs(np.cos(yaw)), np.abs(np.sin(yaw))
    halves = np.column_stack([length * cos + width * sin, length * sin + width * cos]) / 2
    low = np.percentile(centres - halves, 0.5, axis=0)
    high = np.percentile(centres + halves, 99.5, axis=0)
    margin = _MARGIN * (high - low)
    inside = (centres - halves >= low + margin) & (centres + halves <= high - margin)
    # A box that is cut moves at half the speed. Which axis runs along the belt is not known yet,
    # so boxes are judged by x, and by y too if enough are left.
    keep = inside.all(axis=1) if inside.all(axis=1).mean() > 0.4 else inside[:, 0]
    keep = (keep | (length == 0)) & (cut == 0)
    ends = np.cumsum([len(one.sightings) for one in moving])[:-1]
    points = np.split(centres @ (1, 1j), ends)
    runs = [one.run for one in moving]
    frames = [frame[kept] for frame, kept in zip(points, np.split(keep, ends), strict=True)]
    return runs, [_not_fixed(index, runs, frames) for index in range(len(frames))]


def _not_fixed(index: int, runs: list[float], frames: list[_Points]) -> _Points:
    """Leave out the boxes that are in the same place a second before or after."""
    points = frames[index]
    for shift in (-1.0, 1.0):
        other = min(bisect.bisect(runs, runs[index] + shift), len(runs) - 1)
        if abs(runs[other] - runs[index] - shift) < _LAGS[1] and len(frames[other]):
            points = points[np.abs(points[:, None] - frames[other]).min(axis=1) > _GATE / 3]
    return points


def _commonest_velocity(runs: list[float], frames: list[_Points]) -> complex | None:
    """Let each pair of boxes in two frames vote. Only those of one object agree."""
    ballots, count = [], 0
    for run, points in zip(runs, frames, strict=True):
        later = bisect.bisect(runs, run + _LAGS[0])
        if count < _MOST_VOTES and later < len(runs) and runs[later] - run <= _LAGS[1]:
            votes = (frames[later][:, None] - points[:_VOTERS]).ravel() / (runs[later] - run)
            ballots.append(votes[(np.abs(votes) > _SLOWEST) & (np.abs(votes) < FASTEST)])
            count += len(ballots[-1])
    if not count:
        return None
    votes = np.concatenate(ballots)
    plane = np.column_stack([votes.real, votes.imag])
    tree = KDTree(plane)
    best = votes[tree.query_ball_point(plane, _SAME_VELOCITY, return_length=True).argmax()]
    return complex(votes[np.abs(votes - best) <= 3 * _SAME_VELOCITY].mean())


def _paths(
    runs: list[float], frames: list[_Points], velocity: complex
) -> list[list[tuple[float, complex]]]:
    """Follow each box from frame to frame, and return the paths of two or more."""
    paths: list[list[tuple[float, complex]]] = []
    open_paths: list[list[tuple[float, complex]]] = []
    for run, points in zip(runs, frames, strict=True):
        open_paths = [path for path in open_paths if run - path[-1][0] <= _LAGS[1]]
        expected = np.array([p[-1][1] + velocity * (run - p[-1][0]) for p in open_paths] + [np.inf])
        for point in points:
            distances = np.abs(expected - point)
            if distances[nearest := distances.argmin()] <= _GATE:
                open_paths[nearest].append((run, point))
                expected[nearest] = np.inf
            else:
                paths.append([(run, point)])
                open_paths.append(paths[-1])
    return [path for path in paths if len(path) > 1]


def _slope(path: list[tuple[float, complex]]) -> complex:
    runs, points = (np.array(column) for column in zip(*path, strict=True))
    runs -= runs.mean()
    return complex(runs @ (points - points.mean()) / (runs @ runs))
