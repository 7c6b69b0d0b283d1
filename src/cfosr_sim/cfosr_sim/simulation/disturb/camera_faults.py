"""What the simulated camera can get wrong, as settings."""

from dataclasses import dataclass

from cfosr_allocator.support.settings import Settings, number


@dataclass(frozen=True)
class CameraFaults(Settings):
    """A camera that sees ``view`` metres of belt, from the line's ``detect_at`` on.

    It gives each object's centre and size. With ``boxes``, or any key after it, it gives boxes, as
    it does for a flow that has widths or coal, on a line with jaws.

    Attributes:
        frame_rate: Frames a second.
        latency: From capture to delivery.
        noise: The standard deviation of x and of y; likewise ``yaw_noise``.
        size_noise: That of mass, area or length, as a share of it.
        dropped: The share of detections that are missing from their frame.
        flipped: The share of detections that have the wrong kind.
        ghosts: False detections a second, each in one frame.
        boxes: Each detection has a box and a score.
        clipped: Boxes are cut at the image's edge.
        jitter: The standard deviation of each edge of a box, as a share of the side that it ends.
        doubled: The share of detections that have a second, weaker box of another kind.
        buried: The share of a sundry's detections in which coal hides one end.
        merged: The share of frames in which two touching things of one kind get one box.
        swapped: A box's yaw stays within a quarter turn, and its sides swap to keep it so.
        rolling: How much slower than the belt a stone may run in the view, as a share.
        fixed_boxes: False boxes that keep their place in the image.
        aligned: Boxes lie along the image's axes, whatever the yaw of what they hold.
        flat: Boxes have no height, even if the flow's bodies have one.
        coal: Lumps of coal that are made up for each metre of belt, if the flow has none.
        coal_missed: The share of the lumps that are never detected.
        coal_as_gangue: The share of frames in which a lump is called gangue, in runs.
        cameras: How many share the belt's width, a trigger and a topic.

    """

    frame_rate: float = number(1, 200, "Hz", default=30.0)
    view: float = number(0.05, 10, "m", default=0.8)
    latency: float = number(0, 9, "s", default=0.0)
    noise: float = number(0, 0.2, "m", default=0.0)
    yaw_noise: float = number(0, 1, "rad", default=0.0)
    size_noise: float = number(0, 1, default=0.0)
    dropped: float = number(0, 1, default=0.0)
    flipped: float = number(0, 1, default=0.0)
    ghosts: float = number(0, 100, "Hz", default=0.0)
    boxes: bool = False
    clipped: bool = False
    jitter: float = number(0, 0.2, default=0.0)
    doubled: float = number(0, 1, default=0.0)
    buried: float = number(0, 1, default=0.0)
    merged: float = number(0, 1, default=0.0)
    swapped: bool = False
    rolling: float = number(0, 0.5, default=0.0)
    fixed_boxes: int = number(0, 100, default=0)
    coal: float = number(0, 100, default=0.0)
    coal_as_gangue: float = number(0, 0.9, default=0.0)
    cameras: int = number(1, 8, default=1)
    aligned: bool = False
    flat: bool = False
    coal_missed: float = number(0, 1, default=0.0)

    @property
    def has_boxes(self) -> bool:
        """Whether any key asks for boxes."""
        of_edges = self.clipped, self.jitter, self.buried, self.merged, self.swapped, self.aligned
        of_things = self.doubled, self.rolling, self.fixed_boxes, self.coal, self.cameras > 1
        return self.boxes or any(of_edges) or any(of_things)
