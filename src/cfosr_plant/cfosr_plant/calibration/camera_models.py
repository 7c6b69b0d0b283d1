"""The two models that are fitted to marked points: a homography, and a pose for a known lens."""

import warnings
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from cfosr_allocator import InputError
from cfosr_allocator.sensing.camera.lens import Lens

Array = NDArray[np.float64]

_FOCAL_LENGTHS = (0.05, 100.0)  # Of half the image's longer side


class Model(Protocol):
    """Maps pixels to the belt's surface by a few parameters."""

    size: tuple[float, float]

    def rays(self, pixels: Array) -> Array:
        """Return a direction from the camera for each pixel. The parameters play no part."""

    def start(self, homography: Array) -> Array:
        """Return first parameters, given a homography from those rays to the belt."""

    def matrix(self, parameters: Array) -> Array:
        """Return that homography. Its last row is positive for a ray that meets the belt."""

    def settings(self, parameters: Array) -> dict[str, Any]:
        """Return the keys of the line file's `camera` section."""


class HomographyModel:
    """Needs no lens, and cannot follow its distortion. ``height`` [m] is the camera's, if known."""

    def __init__(self, size: tuple[float, float], height: float | None = None) -> None:
        self.size, self._height = size, height
        self._centring = np.array([[2, 0, -size[0]], [0, 2, -size[1]], [0, 0, max(size)]])

    def rays(self, pixels: Array) -> Array:
        """Return the pixels from the image's centre, in halves of its longer side."""
        return np.asarray(homogeneous(pixels) @ self._centring.T / max(self.size))

    def start(self, homography: Array) -> Array:
        """Return the first eight numbers, with the ninth at 1."""
        if not homography[2, 2] > 0:
            raise InputError(
                "by these points the middle of the image does not show the belt; check the"
                " image's size, and that each pixel goes with its own position"
            )
        return np.asarray(homography.ravel()[:8] / homography[2, 2])

    def matrix(self, parameters: Array) -> Array:
        """Return the homography from rays to the belt."""
        return np.append(parameters, 1.0).reshape(3, 3)

    def settings(self, parameters: Array) -> dict[str, Any]:
        """Return `homography` and `image_size`, and with the camera's height its pose."""
        matrix = self.matrix(parameters)
        numbers = (matrix @ self._centring).ravel()
        numbers /= abs(numbers[8]) if abs(numbers[8]) > 1e-6 else 1.0
        found = {
            "homography": tuple(float(f"{value:.9g}") for value in numbers),
            "image_size": tuple(map(round, self.size)),
        }
        return found | self._pose(matrix, self._height) if self._height else found

    def _pose(self, matrix: Array, height: float) -> dict[str, Any]:
        """Find the focal length that puts a camera with square pixels at the given height."""

        def pose(focal: float) -> Array:
            return _pose_from(matrix * (focal, focal, 1))

        focals = np.geomspace(*_FOCAL_LENGTHS, 200)
        highest = focals[np.argmax([abs(pose(focal)[2]) for focal in focals])]
        try:
            best = pose(brentq(lambda f: abs(pose(f)[2]) - height, _FOCAL_LENGTHS[0], highest))
        except ValueError:
            raise InputError(f"no camera at a height of {height:g} m sees them so") from None
        if best[2] < 0:  # A mirrored image has no pose
            return {"position": _rounded(best[:3] * (1, 1, -1), 4)}
        return _pose_settings(best)


class PoseModel:
    """The position and the rotation vector of the optical frame."""

    def __init__(self, lens: Lens) -> None:
        self.size, self._lens = lens.size, lens

    def rays(self, pixels: Array) -> Array:
        """Return the rays, free of distortion. One that the lens does not give is not a number."""
        rays = np.full((len(pixels), 3), np.nan)
        for index, (u, v) in enumerate(pixels.tolist()):
            try:
                rays[index] = self._lens.ray(u, v)
            except InputError:  # noqa: PERF203
                continue
        return rays

    def start(self, homography: Array) -> Array:
        """Return the pose that is nearest to the homography."""
        pose = _pose_from(homography)
        if pose[2] <= 0:
            raise InputError(
                "these points put the camera under the belt; seen from above, y must point to the"
                " left of x, and v down the image"
            )
        return pose

    def matrix(self, parameters: Array) -> Array:
        """Return the homography from rays to the belt."""
        x, y, z = parameters[:3]
        turn = Rotation.from_rotvec(parameters[3:]).as_matrix()
        return np.asarray(np.array([[z, 0, -x], [0, z, -y], [0, 0, -1]]) @ turn)

    def settings(self, parameters: Array) -> dict[str, Any]:
        """Return `position` and `rpy`. A homography would go before them, so it is removed."""
        return _pose_settings(parameters) | {"homography": None}


def homogeneous(points: Array) -> Array:
    """Return points with a 1 appended to each."""
    return np.column_stack([points, np.ones(len(points))])


def _pose_from(homography: Array) -> Array:
    """Return the position and the rotation vector for a homography from rays to the belt."""
    x, y, origin = np.linalg.inv(homography).T
    scale = np.sqrt(np.linalg.norm(x) * np.linalg.norm(y))
    x, y = x / scale, y / scale
    left, _, right = np.linalg.svd(np.array([x, y, np.cross(x, y)]))
    turn = left @ right
    # The homography is trusted where the optical axis meets the belt, and the origin is far away.
    seen = homography[:, 2] / homography[2, 2]
    distance = (seen[0] * x + seen[1] * y + origin / scale)[2]
    position = np.array([seen[0], seen[1], 0.0]) - distance * turn[:, 2]
    return np.concatenate([position, Rotation.from_matrix(turn).as_rotvec()])


def _pose_settings(pose: Array) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # At a pitch of 90 degrees, any roll serves
        rpy = Rotation.from_rotvec(pose[3:]).as_euler("xyz")
    return {"position": _rounded(pose[:3], 4), "rpy": _rounded(rpy, 5)}


def _rounded(values: Array, digits: int) -> tuple[float, ...]:
    return tuple(round(float(value), digits) + 0.0 for value in values)
