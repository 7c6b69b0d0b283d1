"""`cfosr calibrate`."""

import argparse
import contextlib
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from cfosr_allocator import InputError, Line, read_line, write_line
from cfosr_allocator.model.camera import Camera, Source
from cfosr_allocator.sensing.camera.lens import Lens
from cfosr_allocator.sensing.camera.pose import Pose
from cfosr_allocator.sensing.camera.projection import ByHomography, ByLens, Projection
from cfosr_allocator.support.files.text import read_text
from cfosr_allocator.support.files.yaml_file import plain
from cfosr_bringup import options
from cfosr_bringup.cli.printing import show
from cfosr_bringup.options import Option
from cfosr_plant.calibration import encoder_scale, marked_points, verdicts
from cfosr_plant.calibration.agreement import check_recording
from cfosr_plant.calibration.camera_models import HomographyModel, Model, PoseModel
from cfosr_plant.calibration.lens_file import read_lens
from cfosr_plant.calibration.measurements import read_rows

_WRITTEN_BY = "Written by `cfosr calibrate`"


def _path(text: str) -> Path | None:
    return Path(text).expanduser() if text else None


def _image_size(text: str) -> tuple[int, int] | None:
    if size := re.fullmatch(
        r"([1-9]\d{0,4})\s*[xX*,\N{MULTIPLICATION SIGN}]\s*([1-9]\d{0,4})", text
    ):
        return int(size[1]), int(size[2])
    if text:
        raise InputError(f"must be the width and the height, such as 1280x720, not '{text}'")
    return None


def _height(text: str) -> float | None:
    return options.bounded(float, 0.05, 50)(text) if text else None


_OPTIONS = (
    options.LINE,
    Option("points", "", "a CSV file of 4 or more marks on the belt: u, v, x, y", _path),
    Option("image_size", "", "of the detector's image, such as 1280x720", _image_size),
    Option("camera_info", "", "the lens's calibration file, or a rosbag with CameraInfo", _path),
    Option("camera_height", "", "metres above the belt, if there is no --camera-info", _height),
    Option("source", "", "the frame_id or topic of this camera, if the line has several"),
    Option("marker", "", "a CSV file of a marker's places: reading, and x or u, v", _path),
    Option("recording", "", "a rosbag with detections and the encoder, to check them", _path),
    options.TOPIC,
    Option("out", "results/calibrate/line.yaml", "the line file to write", _path),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the options."""
    options.add_options(parser, _OPTIONS)


def run(args: argparse.Namespace) -> int:
    """Calibrate, and then check a recording. The status is 1 if its boxes and encoder disagree."""
    _check_options(args)
    line, changes = read_line(args.line), {}
    camera = _camera(line, args.source)
    camera = replace(camera, image_size=args.image_size or camera.image_size)
    lens = read_lens(args.camera_info, camera, args.source) if args.camera_info else None
    if args.points:
        line, changes["camera"] = _calibrate_camera(args, line, camera, lens)
    if args.marker:
        line, changes["encoder"] = _calibrate_encoder(args, line, lens)
    if changes:
        _write(line, args.out, changes)
    if not args.recording:
        return 0
    found, warnings = check_recording(args.recording, line, args.topic.replace(",", " ").split())
    rows = [row for one in found for row in verdicts.of_agreement(one, line)]
    show(f"Recording {args.recording}", rows + [("Warning", text) for text in warnings])
    return 0 if all(one.agrees for one in found) else 1


def _check_options(args: argparse.Namespace) -> None:
    if not (args.points or args.marker or args.recording):
        raise InputError(
            "give --points for the camera, --marker for the encoder, or --recording to check both"
        )
    if args.camera_height and (args.camera_info or not args.points):
        raise InputError("--camera-height goes with --points, and without --camera-info")
    if not (args.points or args.marker):
        return
    out = args.out
    if out is None or out.suffix.lower() not in (".yaml", ".yml"):
        raise InputError("--out must name a .yaml file")
    if out.exists() and not read_text(out, 2**22).startswith(f"# {_WRITTEN_BY}"):
        raise InputError(f"{out}: exists, and is not from this command; give another --out")


def _camera(line: Line, source: str) -> Camera:
    return line.camera.of_source(line.camera.source_named(source))


def _calibrate_camera(
    args: argparse.Namespace, line: Line, camera: Camera, lens: Lens | None
) -> tuple[Line, dict[str, Any]]:
    if lens:
        model: Model = PoseModel(lens)
    elif camera.image_size:
        model = HomographyModel(camera.image_size, args.camera_height)
    else:
        raise InputError("--points needs --camera-info, or --image-size such as 1280x720")
    if lens and args.source and line.camera.homography:
        raise InputError(
            f"{args.line}: camera.homography would go before this camera's pose; move it to its"
            " own camera under camera.sources"
        )
    rows = read_rows(args.points, marked_points.COLUMNS, marked_points.COLUMNS)
    with _about(args.points):
        fit = marked_points.fit_camera(rows, model, line)
        settings = fit.settings | ({"image_size": args.image_size} if args.image_size else {})
        if args.source:
            key = line.camera.source_named(args.source) or args.source
            own = replace(line.camera.sources.get(key, Source()), **settings)
            camera = replace(line.camera, sources={**line.camera.sources, key: own})
            settings = {"sources": {key: settings}}
        else:
            camera = replace(line.camera, **settings)
    line = replace(line, camera=camera)
    projection = _projection(_camera(line, args.source), lens)
    assert projection
    show(f"Camera, from {args.points}", verdicts.of_camera(fit, projection, line))
    return line, settings


def _calibrate_encoder(
    args: argparse.Namespace, line: Line, lens: Lens | None
) -> tuple[Line, dict[str, Any]]:
    if line.encoder.source != "encoder":
        raise InputError(f"{args.line}: encoder.source is a speed, and a marker needs a count")
    rows = read_rows(args.marker, encoder_scale.COLUMNS, ["reading"])
    with _about(args.marker):
        fit = encoder_scale.fit_scale(rows, line, _projection(_camera(line, args.source), lens))
        encoder = replace(line.encoder, scale=fit.scale)
    show(f"Encoder, from {args.marker}", verdicts.of_encoder(fit, line))
    return replace(line, encoder=encoder), {"scale": fit.scale}


def _projection(camera: Camera, lens: Lens | None) -> Projection | None:
    if camera.homography and camera.image_size:
        return ByHomography(camera.homography, camera.image_size, camera.position)
    if lens and camera.has_pose:
        return ByLens(lens, Pose.from_rpy(camera.position, camera.rpy))
    return None


@contextlib.contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _write(line: Line, path: Path, changes: dict[str, Any]) -> None:
    write_line(line, path, f"{_WRITTEN_BY}.")
    text = yaml.safe_dump(
        plain(changes), sort_keys=False, default_flow_style=None, allow_unicode=True, width=math.inf
    )
    print(f"Wrote the whole line to {path}. Or put these settings into your own line file:\n")
    print(text)
