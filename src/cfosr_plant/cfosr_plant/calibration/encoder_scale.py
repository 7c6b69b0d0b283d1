"""Finds an encoder's scale from its readings as a marker stands at known places."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfosr_allocator import InputError, Line
from cfosr_allocator.model.encoder import Encoder
from cfosr_allocator.sensing.camera.projection import Projection
from cfosr_plant.calibration.marked_points import TAPE_ERROR
from cfosr_plant.calibration.measurements import Row

COLUMNS = ("reading", "x", "u", "v")

_FARTHEST = 200.0  # [m]
_WIDE_COUNTER = 2**24  # No marker's run takes half of such a counter's span
_ROUGH_SCALE = 0.1  # How far off the line file's scale may be, where it has to count the wraps


class ScaleFit(NamedTuple):
    """An encoder's scale.

    Attributes:
        scale: Metres of belt per unit of position.
        residuals: [m] How far each reading puts the marker from where it was.
        uncertainty: [m] The standard error that the scale leaves at the end of the line.
        is_exact: Whether there are so few readings that any error in them would fit.

    """

    scale: float
    residuals: list[float]
    uncertainty: float
    is_exact: bool


def fit_scale(rows: Sequence[Row], line: Line, projection: Projection | None) -> ScaleFit:
    """Fit one scale to every marker's run. ``projection`` places a marker given by its pixel."""
    runs = defaultdict(list)
    for row in rows:
        runs[row.marker].append((row.values["reading"], _place(row, projection), row.line))
    centred, numbers = [], []
    for name, run in runs.items():
        if len(run) < 2:
            raise InputError(
                f"the marker {f'{name!r:.40} ' if name else ''}on line {run[0][2]} has one reading;"
                " it needs one at the camera and one at an arm"
            )
        table = np.array([(_unwrapped(r - run[0][0], x - run[0][1], line), x) for r, x, _ in run])
        centred.append(table - table.mean(axis=0))
        numbers += [number for _, _, number in run]
    readings, places = np.vstack(centred).T
    if not readings @ readings:
        raise InputError("the readings are all the same; does the encoder turn with the belt?")
    scale = float(readings @ places / (readings @ readings))
    residuals, spare = np.abs(scale * readings - places), len(rows) - len(runs) - 1
    tolerance = f"grip_tolerance is {line.grip_tolerance * 1000:g} mm"
    if residuals.max() > line.grip_tolerance:
        raise InputError(
            f"the residual is up to {residuals.max() * 1000:,.1f} mm, on line"
            f" {numbers[int(residuals.argmax())]}, and {tolerance}; did the marker or the"
            " encoder's wheel slip? Give each run its own name in a column `marker`"
        )
    noise = max(2 * TAPE_ERROR, math.sqrt(residuals @ residuals / spare) if spare else 0.0)
    spread, length = math.sqrt(places @ places), line.end - line.belt.detect_at
    if noise * length > line.grip_tolerance * spread:
        raise InputError(
            f"the readings cannot fix the scale: the marker moved {np.ptp(places):.3g} m, the line"
            f" is {length:.3g} m long, and {tolerance}; take it from the camera to the last arm"
        )
    return ScaleFit(float(f"{scale:.7g}"), residuals.tolist(), noise * length / spread, not spare)


def _place(row: Row, projection: Projection | None) -> float:
    values = row.values
    if abs(values.get("x", 0.0)) > _FARTHEST:
        raise InputError(
            f"x on line {row.line} is {values['x']:g} m; for millimetres, title the column x_mm"
        )
    if "x" in values:
        return values["x"]
    if not {"u", "v"} <= values.keys():
        raise InputError(f"line {row.line} needs the marker's x, or its pixel u and v")
    if projection is None:
        raise InputError(
            f"line {row.line} gives a pixel, and the camera is not calibrated; add --points or"
            " --camera-info, or give the marker's x"
        )
    if not (0 <= values["u"] <= projection.size[0] and 0 <= values["v"] <= projection.size[1]):
        raise InputError(f"the pixel on line {row.line} lies outside the image")
    return projection.on_belt(values["u"], values["v"])[0]


def _unwrapped(change: float, distance: float, line: Line) -> float:
    """Return a change of the reading with its wraps, which the line file's rough scale counts."""
    wrap, expected = line.encoder.wrap, distance / line.encoder.scale
    if not wrap or abs(change) >= wrap or not distance:
        return change
    if wrap >= _WIDE_COUNTER:
        return math.remainder(change, wrap)
    off = math.remainder(change - expected, wrap)
    is_guess = line.encoder.scale == Encoder.scale
    if is_guess or abs(off) > min(wrap / 4, _ROUGH_SCALE * abs(expected)):
        raise InputError(
            f"the count wraps at {wrap:g}, and encoder.scale is too far off to tell how often it"
            " did; give a closer scale, from the wheel's size, or add the wraps to the readings"
        )
    return expected + off
