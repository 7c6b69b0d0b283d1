"""A calibration's results, as labelled sentences."""

import math
from collections.abc import Sequence

from cfosr_allocator import Line
from cfosr_allocator.model.encoder import Encoder
from cfosr_allocator.sensing.camera.projection import Projection
from cfosr_plant.calibration.agreement import Agreement
from cfosr_plant.calibration.encoder_scale import ScaleFit
from cfosr_plant.calibration.marked_points import CameraFit

Rows = list[tuple[str, str]]

_VIEW_SLACK = 0.5  # [m] How far outside the view belt.detect_at may lie


def of_camera(fit: CameraFit, projection: Projection, line: Line) -> Rows:
    """Describe a camera's fit."""
    rows = [_residual(fit.residuals, "points", line)]
    rows.append(("Error", f"about {_mm(fit.uncertainty)} where the view is furthest from them"))
    if fit.is_exact:
        rows.append(
            ("Warning", "any four points fit exactly; mark six or more to find a wrong one")
        )
    if view := projection.view:
        rows.append(("View", f"x = {view[0]:.2f} to {view[1]:.2f} m"))
        if not view[0] - _VIEW_SLACK <= line.belt.detect_at <= view[1] + _VIEW_SLACK:
            origin = "measure x from the same origin as the arms' zones"
            rows.append(("Warning", f"belt.detect_at is {line.belt.detect_at:g} m; {origin}"))
    if projection.eye:
        x, y, z = projection.eye
        rows.append(("Camera", f"at x = {x:.3f} m and y = {y:.3f} m, {z:.3f} m above the belt"))
    else:
        advice = "so a tall object is placed too far out; add --camera-height or --camera-info"
        rows.append(("Warning", f"the points do not tell the camera's height, {advice}"))
    if fit.is_mirrored:
        advice = "unless the camera mirrors it, y is measured from the wrong edge of the belt"
        rows.append(("Warning", f"the image shows the belt as from below; {advice}"))
    return rows


def of_encoder(fit: ScaleFit, line: Line) -> Rows:
    """Describe an encoder's fit. ``line`` has the scale from before."""
    rows = [
        ("Scale", f"{fit.scale:.7g} m of belt per unit of the reading"),
        _residual(fit.residuals, "readings", line),
        ("Error", f"about {_mm(fit.uncertainty)} at the end of the line"),
    ]
    if (before := line.encoder.scale) != Encoder.scale:
        off = abs(before / fit.scale - 1) * (line.end - line.belt.detect_at)
        rows.append(("Before", f"the scale {before:.7g} was {_mm(off)} off there"))
    if fit.is_exact:
        rows.append(("Warning", "any two readings fit exactly; add a second run to find a slip"))
    return rows


def of_agreement(found: Agreement, line: Line) -> Rows:
    """Say whether one camera's boxes agree with the encoder, and if not, what to change."""
    boxes, degrees = found.boxes, math.degrees(found.boxes.heading)
    direction = f"agrees: the boxes move along the belt, within {abs(degrees):.1f} degrees"
    if not found.is_along_the_belt:
        way = "against the belt" if abs(degrees) > 170 else f"at {degrees:+.1f} degrees to the belt"
        direction = (
            f"WRONG: the boxes move {way}; the camera is turned against its pose (TF or"
            " camera.rpy) or its homography: calibrate it with --points"
        )
    elif found.belt_speed < 0:
        direction = "WRONG: the encoder counts backwards; change the sign of encoder.scale"
    speeds = f"the boxes move at {boxes.speed:.4g} m/s, the belt at {abs(found.belt_speed):.4g} m/s"
    scale = f"agrees: {speeds} ({abs(found.ratio) - 1:+.1%})"
    if not found.is_to_scale:
        scale = (
            f"WRONG: {speeds}; if the camera is right and the objects lie still, encoder.scale is"
            f" about {line.encoder.scale * found.ratio:.4g}: measure it with --marker"
        )
    followed = f"{found.camera}: {boxes.objects} objects, measured to {boxes.error:.1%}"
    return [("Camera", followed), ("Direction", direction), ("Scale", scale)]


def _residual(residuals: Sequence[float], what: str, line: Line) -> tuple[str, str]:
    mean = math.sqrt(sum(value * value for value in residuals) / len(residuals))
    return "Residual", (
        f"{_mm(max(residuals))} at most and {_mm(mean)} root mean square, over {len(residuals)}"
        f" {what}; grip_tolerance is {line.grip_tolerance * 1000:g} mm"
    )


def _mm(metres: float) -> str:
    return f"{metres * 1000:,.1f} mm"
