"""Reads a camera's intrinsics from a calibration file or from a rosbag."""

from pathlib import Path
from types import SimpleNamespace
from typing import Any

import yaml

from cfosr_allocator import InputError
from cfosr_allocator.model.camera import Camera
from cfosr_allocator.sensing.camera.lens import Lens
from cfosr_allocator.support.files.text import read_text
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.camera_topics import read_rig
from cfosr_records.bags.paths import is_bag
from cfosr_records.bags.topics import CAMERA_INFO

_MAX_BYTES = 2**16
_MATRICES = {
    "k": "camera_matrix",
    "d": "distortion_coefficients",
    "p": "projection_matrix",
    "r": "rectification_matrix",
}


def read_lens(path: Path, camera: Camera, source: str = "") -> Lens:
    """Return the lens for a camera's boxes, or raise InputError.

    The file is a rosbag, what camera_calibration saves, or what `ros2 topic echo` prints.
    """
    info = _recorded(path, source) if is_bag(path) else _written(path)
    try:
        lens = Lens.from_info(info, rectified=camera.rectified)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return lens.resized(camera.image_size) if camera.image_size else lens


def _recorded(path: Path, source: str) -> Any:
    bag = Bag(path)
    topics = [topic for topic in bag.topics.values() if topic.type == CAMERA_INFO]
    found = read_rig(bag, topics, lambda *_: None).info(source, f"/{source.lstrip('/')}")
    if found is None:
        cause = "several cameras' CameraInfo; name one with --source" if topics else "no CameraInfo"
        raise InputError(f"{path}: has {cause}")
    return found[1]


def _written(path: Path) -> Any:
    text = read_text(path, _MAX_BYTES)
    try:
        keys = next(yaml.load_all(text, yaml.BaseLoader))  # All is text
        matrices = {
            short: keys[name]["data"] if name in keys else keys.get(short, ())
            for short, name in _MATRICES.items()
        }
        roi = keys.get("roi", {})
        return SimpleNamespace(
            **{short: [float(value) for value in data] for short, data in matrices.items()},
            **{side: int(keys.get(side) or keys[f"image_{side}"]) for side in ("width", "height")},
            **{name: int(keys.get(name, 0)) for name in ("binning_x", "binning_y")},
            distortion_model=str(keys.get("distortion_model", "")),
            roi=SimpleNamespace(
                **{k: int(roi.get(k, 0)) for k in ("x_offset", "y_offset", "width", "height")}
            ),
        )
    except (
        yaml.YAMLError,
        StopIteration,
        LookupError,
        AttributeError,
        TypeError,
        ValueError,
        RecursionError,
    ):
        raise InputError(
            f"{path}: is no camera calibration; it needs image_width, image_height, camera_matrix"
            " and distortion_coefficients, as camera_calibration saves them"
        ) from None
