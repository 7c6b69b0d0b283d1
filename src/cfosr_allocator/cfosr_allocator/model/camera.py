"""The settings of a line's cameras. All units are SI, or pixels."""

# ruff: noqa: RUF009 - it does not see that Vector and Homography are immutable

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

import numpy as np

from cfosr_allocator.model.kind_names import is_coal, letters
from cfosr_allocator.model.objects import Kind
from cfosr_allocator.support.errors import InputError, suggest
from cfosr_allocator.support.settings import SettingError, Settings, number

Vector = tuple[float, float, float]
Homography = tuple[float, float, float, float, float, float, float, float, float]

_WHOLE_NUMBER = re.compile(r"(\d+)\.0*")  # Some detectors print a class number as a float


@dataclass(frozen=True)
class Source(Settings):
    """One camera of several. Each key is as in Camera, which gives those that are left out."""

    position: Vector | None = number(-200, 500, "m", default=None)
    rpy: Vector | None = number(-6.3, 6.3, "rad", default=None)
    homography: Homography | None = number(-1e12, 1e12, default=None)
    image_size: tuple[int, int] | None = number(1, 100_000, "pixels", default=None)
    rectified: bool | None = None
    latency: float | None = number(-1, 9, "s", default=None)


@dataclass(frozen=True)
class Camera(Settings):
    """How a camera's detections become objects.

    Attributes:
        position: [m] The origin of the detections' frame, in the belt frame. For pixel boxes it
            is the camera's optical frame. While this and ``rpy`` are all zero, TF gives the pose.
        rpy: [rad] That frame's roll, pitch and yaw, as in a URDF.
        classes: The name that each class id stands for. A kind's usual name needs no entry.
        ignore: Class ids or names of things that stay on the belt. Coal needs no entry.
        min_score: A detection that scores less is passed over.
        density: [kg/m^3] Of gangue, taken to be the ellipsoid that fits its box.
        confirm_frames: In how many frames an object must be seen before it is reported.
        max_gap: How many frames in a row may miss it until then.
        merge_distance: [m] How far from an object a detection of it may lie.
        min_spacing: [m] Two boxes that stay closer than this are one object.
        homography: Row by row, the matrix from a pixel (u, v, 1) to the belt's surface (x, y, 1).
        image_size: [pixels] The width and height of the image that the boxes refer to.
        rectified: Whether that image is free of the distortion that CameraInfo describes.
        latency: [s] From the capture of an image to the stamp on its detections.
        height_ratio: A stone's height over its width, for a box that has no height.
        bed_depth: [m] How far above the belt's surface the objects lie, on the coal.
        belt_frame: The belt frame's name in TF and in messages.
        sources: The settings of single cameras, each under its frame_id or its topic.

    """

    position: Vector = number(-200, 500, "m", default=(0.0, 0.0, 0.0))
    rpy: Vector = number(-6.3, 6.3, "rad", default=(0.0, 0.0, 0.0))
    classes: Mapping[str, str] = field(default_factory=dict, hash=False)
    ignore: tuple[str, ...] = ()
    min_score: float = number(0, 1, default=0.0)
    density: float = number(100, 10000, "kg/m^3", default=2000.0)
    confirm_frames: int = number(1, 100, default=3)
    max_gap: int = number(0, 100, default=3)
    merge_distance: float = number(0.001, 1, "m", default=0.04)
    min_spacing: float = number(0, 1, "m", default=0.008)
    homography: Homography | None = number(-1e12, 1e12, default=None)
    image_size: tuple[int, int] | None = number(1, 100_000, "pixels", default=None)
    rectified: bool = False
    latency: float = number(-1, 9, "s", default=0.0)
    height_ratio: float = number(0.05, 2, default=0.75)
    bed_depth: float = number(0, 1, "m", default=0.0)
    belt_frame: str = "belt"
    sources: Mapping[str, Source] = field(default_factory=dict, hash=False)

    @property
    def has_pose(self) -> bool:
        """Whether the line file gives the camera's pose."""
        return any(self.position) or any(self.rpy)

    def kind_of(self, *names: str) -> Kind | None:
        """Return the kind of a detector's class, or None for what stays on the belt.

        A class may come under several names, such as its number and its label. ``classes`` and
        ``ignore`` go before the usual names. A class that is unknown raises InputError.
        """
        for name in names:
            for key in (name, _spelling(name)):
                if key in self._listed:
                    return self._listed[key]
        for name in names:
            if (kind := Kind.named(name)) or is_coal(name):
                return kind
        raise InputError(
            f"unknown class {names[0]!r:.40}; add it to camera.classes or camera.ignore"
        )

    def is_coal(self, *names: str) -> bool:
        """Say whether a class that stays on the belt is coal, by its name or by ``classes``."""
        spellings = {_spelling(name) for name in names}
        listed = [name for key, name in self.classes.items() if _spelling(key) in spellings]
        return any(map(is_coal, listed or names))

    def source_named(self, *names: str) -> str | None:
        """Return the key in ``sources`` for the first of these frames or topics that has one."""
        for name in filter(None, names):
            path = f"/{name.lstrip('/')}"
            matches = [key for key in self.sources if path.endswith(f"/{key.lstrip('/')}")]
            if matches:
                return max(matches, key=len)
        return None

    def of_source(self, key: str | None) -> "Camera":
        """Return the settings that hold for one of ``sources``, or for any other camera."""
        if key is None:
            return self
        own = {f.name: getattr(self.sources[key], f.name) for f in fields(Source)}
        return replace(self, sources={}, **{k: v for k, v in own.items() if v is not None})

    @functools.cached_property
    def _listed(self) -> dict[str, Kind | None]:
        exact = {
            key: name if isinstance(name, Kind) else None for key, name in self.classes.items()
        }
        exact |= dict.fromkeys(self.ignore)
        return {_spelling(key): kind for key, kind in exact.items()} | exact

    def _check(self) -> None:
        classes = {key: self._meaning(key, name) for key, name in self.classes.items()}
        object.__setattr__(self, "classes", classes)
        if self.min_spacing > self.merge_distance:
            cause = f"cannot be more than merge_distance, {self.merge_distance:g} m"
            raise SettingError(("min_spacing",), cause)
        if self.homography:
            _check_homography(self.homography, self.image_size)
        for key in self.sources:
            try:
                self.of_source(key)
            except SettingError as error:  # noqa: PERF203
                raise SettingError(("sources", key, *error.key), error.cause) from None

    def _meaning(self, key: str, name: str) -> str:
        """Return the Kind that an entry of ``classes`` names, or the name of what is left alone."""
        kind = Kind.named(name)
        if kind and key in self.ignore:
            raise SettingError(("ignore",), f"'{key}' is also in classes")
        if key in self.ignore or is_coal(name) or letters(name) in map(letters, self.ignore):
            return str(name)
        if kind is None:
            hint = suggest(name, [kind.value for kind in Kind])
            cause = f"unknown value {name!r:.40}; {hint} (list it under ignore if it is no task)"
            raise SettingError(("classes", key), cause)
        return kind


def _spelling(name: str) -> str:
    whole = _WHOLE_NUMBER.fullmatch(name)
    return whole[1] if whole else letters(name)


def _check_homography(numbers: Homography, image_size: tuple[int, int] | None) -> None:
    if image_size is None:
        raise SettingError(("homography",), "needs image_size too: [width, height] in pixels")
    if np.linalg.matrix_rank(np.reshape(numbers, (3, 3)) * (*image_size, 1)) < 3:
        raise SettingError(("homography",), "is singular: it puts the whole image on one line")
