"""Fits a camera to points that were marked on the belt, and judges the fit."""

import contextlib
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from cfosr_allocator import InputError, Line
from cfosr_plant.calibration.camera_models import Array, Model, homogeneous
from cfosr_plant.calibration.measurements import Row

COLUMNS = ("u", "v", "x", "y")
FEWEST_POINTS = 4

TAPE_ERROR = 0.001
"""[m] How well a position is taken to be measured."""

_BESIDE = 0.5  # [m] How far beside the belt a mark may lie, as on its frame
_FARTHEST = 200.0  # [m]
_REACH = 1.5  # [m] The fit is judged on the belt in view, up to this far from the marks
_DEGENERATE = 1e-3  # Of the largest singular value
_MOST_SUSPECTS = 8
_SPREAD = "spread them to the corners of the belt in view, with no three on one line"


class CameraFit(NamedTuple):
    """A camera that fits its marked points. Distances are on the belt, in metres.

    Attributes:
        settings: The keys of the line file's `camera` section.
        residuals: How far from its measured position each point is placed.
        uncertainty: The standard error where it is largest in the view, if each point is off by a
            pixel and a millimetre, or by as much as the residuals show.
        is_exact: Whether there are so few points that any error in them would fit.
        is_mirrored: Whether the image shows the belt as from below.

    """

    settings: dict[str, Any]
    residuals: list[float]
    uncertainty: float
    is_exact: bool
    is_mirrored: bool


def fit_camera(rows: Sequence[Row], model: Model, line: Line) -> CameraFit:
    """Fit a model to marked points. InputError refuses those that cannot fix it, or disagree."""
    _check(rows, model, line)
    table = np.array([[row.values[name] for name in COLUMNS] for row in rows])
    pixels, places = table[:, :2], table[:, 2:]
    rays = model.rays(pixels)
    if not np.isfinite(rays).all():
        number = rows[int(np.isfinite(rays).all(axis=1).argmin())].line
        raise InputError(f"the pixel on line {number} lies where the lens's model does not hold")
    try:
        parameters, residuals = _fit(model, rays, places)
        if residuals.max() > line.grip_tolerance:
            raise InputError(
                f"the residual is up to {residuals.max() * 1000:,.1f} mm, and grip_tolerance is"
                f" {line.grip_tolerance * 1000:g} mm"
            )
    except InputError as error:
        raise InputError(f"{error}{_suspect(model, rays, places, rows, line)}") from None
    spare = places.size - len(parameters)
    pixel = np.linalg.norm(_placed(model, parameters, model.rays(pixels + 0.7)) - places, axis=1)
    noise = np.hypot(TAPE_ERROR, np.nanmedian(np.abs(pixel - residuals)))
    noise = max(noise, np.sqrt((residuals**2).sum() / spare) if spare else 0.0)
    uncertainty = noise * _gain(model, parameters, rays, places, line)
    if not uncertainty <= line.grip_tolerance:
        raise InputError(
            f"the points cannot fix the camera: an error of {noise * 1000:.1f} mm in them moves"
            f" part of the view by {uncertainty * 1000:,.0f} mm, and grip_tolerance is"
            f" {line.grip_tolerance * 1000:g} mm; {_SPREAD}"
        )
    is_mirrored = bool(np.linalg.det(model.matrix(parameters)) > 0)
    settings = model.settings(parameters)
    return CameraFit(settings, residuals.tolist(), float(uncertainty), not spare, is_mirrored)


def _check(rows: Sequence[Row], model: Model, line: Line) -> None:
    width, height = model.size
    for row in rows:
        u, v, x, y = (row.values[name] for name in COLUMNS)
        if not (-1 <= u <= width + 1 and -1 <= v <= height + 1):
            raise InputError(
                f"the pixel ({u:g}, {v:g}) on line {row.line} lies outside the image of"
                f" {width:g} by {height:g}"
            )
        if not (-_BESIDE <= y <= line.belt.width + _BESIDE and abs(x) <= _FARTHEST):
            raise InputError(
                f"the point ({x:g}, {y:g}) m on line {row.line} lies off the {line.belt.width:g} m"
                " belt; for millimetres, title the columns x_mm and y_mm"
            )
    different = len({(row.values["x"], row.values["y"]) for row in rows})
    if different < FEWEST_POINTS:
        raise InputError(f"needs {FEWEST_POINTS} or more different points, and has {different}")


def _fit(model: Model, rays: Array, places: Array) -> tuple[Array, Array]:
    """Return the parameters with the least squared residuals on the belt, and the residuals."""
    start = model.start(_direct_linear(rays, places))
    best = least_squares(lambda p: (_placed(model, p, rays) - places).ravel(), start, method="lm")
    return best.x, np.linalg.norm(best.fun.reshape(-1, 2), axis=1)


def _direct_linear(rays: Array, places: Array) -> Array:
    """Return a first homography from rays to the belt, by the normalised linear method."""
    flat = rays[:, :2] / rays[:, 2:]
    image, belt = _normaliser(flat), _normaliser(places)
    seen, (x, y, _) = homogeneous(flat) @ image.T, (homogeneous(places) @ belt.T).T
    zero = np.zeros_like(seen)
    equations = np.block([[seen, zero, -x[:, None] * seen], [zero, seen, -y[:, None] * seen]])
    _, strengths, solutions = np.linalg.svd(np.vstack([equations, np.zeros(9)]), False)
    normalised = solutions[-1].reshape(3, 3)
    spans = np.linalg.svd(normalised, compute_uv=False)
    if min(strengths[7] / strengths[0], spans[2] / spans[0]) < _DEGENERATE:
        raise InputError(f"the points cannot fix the camera: too many lie on one line; {_SPREAD}")
    homography = np.linalg.inv(belt) @ normalised @ image
    sides = np.sign(rays @ homography[2])
    if abs(sides.sum()) < len(sides):
        raise InputError(
            "no camera sees the points in this order; check that each pixel goes with its own"
            " position, and that no three points lie on one line"
        )
    return np.asarray(homography * sides[0])


def _normaliser(points: Array) -> Array:
    """Return the matrix that moves points to a mean of 0 and a spread of 1."""
    x, y = points.mean(axis=0)
    return np.array([[1, 0, -x], [0, 1, -y], [0, 0, np.sqrt(points.var(axis=0).mean()) or 1.0]])


def _placed(model: Model, parameters: Array, rays: Array) -> Array:
    points = rays @ model.matrix(parameters).T
    return np.asarray(points[:, :2] / points[:, 2:])


def _gain(model: Model, parameters: Array, rays: Array, places: Array, line: Line) -> float:
    """Return how many times an error in the points is magnified, at worst, on the belt in view."""
    grid = itertools.product(*(np.linspace(0, side, 21) for side in model.size))
    view = model.rays(np.array(list(grid)))
    view = view[view @ model.matrix(parameters)[2] > 1e-6]
    x, y = _placed(model, parameters, view).T
    is_near = (x > places[:, 0].min() - _REACH) & (x < places[:, 0].max() + _REACH)
    view = np.vstack([rays, view[is_near & (y >= 0) & (y <= line.belt.width)]])
    steps = 1e-6 * np.eye(len(parameters))
    moves = [_placed(model, parameters + s, view) - _placed(model, parameters, view) for s in steps]
    slopes = np.stack(moves, axis=-1)
    by_points = np.linalg.pinv(slopes[: len(rays)].reshape(-1, len(parameters)))
    return float(np.sqrt(((slopes @ by_points) ** 2).sum(axis=(1, 2)).max()))


def _suspect(model: Model, rays: Array, places: Array, rows: Sequence[Row], line: Line) -> str:
    """Name the one point without which the others agree, or say what else may be wrong."""
    if len(rows) <= FEWEST_POINTS + 1:  # Any four points agree
        return "; with six or more points, a wrong one can be named" if len(rows) > 4 else ""
    order = np.arange(len(rows))
    with contextlib.suppress(InputError):
        order = np.argsort(-_fit(model, rays, places)[1])
    trials = []
    for index in order[:_MOST_SUSPECTS] if len(rows) > 50 else order:
        with contextlib.suppress(InputError):
            parameters, rest = _fit(model, np.delete(rays, index, 0), np.delete(places, index, 0))
            off = np.linalg.norm(_placed(model, parameters, rays)[index] - places[index])
            trials.append((rest.max(), rows[index].line, off))
    if not trials:
        return ""
    worst, number, off = min(trials)
    if worst <= line.grip_tolerance / 2:
        return (
            f"; the point on line {number} is {off * 1000:,.0f} mm from where the others put it,"
            f" and they agree within {worst * 1000:.1f} mm: measure it again"
        )
    return (
        "; no single point is at fault: the marks must lie in one plane, and a lens that distorts"
        " needs its own --camera-info"
    )
