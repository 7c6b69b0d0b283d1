"""What a camera saw, in the belt frame, whichever detector it came from."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

from cfosr_allocator.model.objects import Kind


class Cut(enum.IntFlag):
    """The sides on which the image's edge cuts a box, so that the object may reach further."""

    NONE = 0
    LOW_X = 1  # Upstream
    HIGH_X = 2
    LOW_Y = 4
    HIGH_Y = 8


class Sighting(NamedTuple):
    """One detection in the belt frame. It describes the box as seen, whole or not.

    Attributes:
        kind: None for what stays on the belt, such as coal.
        x: [m] Of the box's centre; likewise ``y``.
        yaw: [rad] The heading of the side ``length``.
        size: The mass [kg], area [m^2] or length [m] of what the box shows, by kind.
        length: [m] The box's side along ``yaw``, the longer or not; 0 if there is no box.
        width: [m] Its other side on the belt.
        score: The detector's confidence, from 0 to 1.
        cut: The sides that are known to be cut. The tracker finds the others itself.
        height: [m] The box's top above the belt; 0 if it was not measured.

    """

    kind: Kind | None
    x: float
    y: float
    yaw: float
    size: float
    length: float = 0.0
    width: float = 0.0
    score: float = 1.0
    cut: Cut = Cut.NONE
    height: float = 0.0


class Frame(NamedTuple):
    """What one camera saw at the time of capture.

    Attributes:
        time: [s] Of capture, on the belt state's clock.
        sightings: Every detection, those of coal too.
        problems: Why any other detections were dropped.
        camera: Tells cameras apart, if the source can. Their frames may come in any order.
        view: [m] The least and the greatest x in the image, if known. Otherwise it is learnt.

    """

    time: float
    sightings: Sequence[Sighting]
    problems: Sequence[str] = ()
    camera: str = ""
    view: tuple[float, float] | None = None
