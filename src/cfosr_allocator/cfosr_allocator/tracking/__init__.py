"""From a plant's sensors to what the allocator takes: one object per real one, and belt states."""

from cfosr_allocator.tracking.frames import Frame, FrameReader, Sighting
from cfosr_allocator.tracking.odometry import BeltFollower, Encoder, Tachometer
from cfosr_allocator.tracking.tracker import Tracker

__all__ = ["BeltFollower", "Encoder", "Frame", "FrameReader", "Sighting", "Tachometer", "Tracker"]
