"""Thins out a bag's robot states, which are many and slow to decode.

A state lists the last 100 objects that its arm removed, so one in ten seconds tells them all.
"""

import struct

_EVERY = 10.0  # [s]
_SILENCE = 0.25  # [s] After this a driver may have restarted, with an empty list
_HEADER = struct.Struct("<2s2xiII")  # CDR's byte order, the stamp, the length of the frame's name
_LITTLE_ENDIAN = b"\0\1"
_ARMS = struct.Struct("<II")  # How many, and the length of the first one's name


class RobotStates:
    """Holds each sender's latest message, undecoded, in case the next makes it needless."""

    def __init__(self) -> None:
        self._held: dict[bytes, tuple[float, bytes]] = {}

    def add(self, payload: bytes) -> list[bytes]:
        """Take a message, and return any that is due to be read."""
        origin = _sender_and_stamp(payload)
        if origin is None:
            return [payload]
        sender, time = origin
        before, last = self._held.get(sender, (time, b""))
        self._held[sender] = time, payload
        needless = 0 <= time - before <= _SILENCE and time // _EVERY == before // _EVERY
        return [] if needless else [last]

    def rest(self) -> list[bytes]:
        """Return those that are still held."""
        return [payload for _, payload in self._held.values()]


def _sender_and_stamp(payload: bytes) -> tuple[bytes, float] | None:
    """Read the start of a RobotStateArray. Its first arm tells one driver from another."""
    try:
        order, seconds, nanoseconds, frame = _HEADER.unpack_from(payload)
        start = _HEADER.size + frame + -frame % 4
        _, name = _ARMS.unpack_from(payload, start)
    except struct.error:
        return None
    if order != _LITTLE_ENDIAN:
        return None
    return payload[start : start + _ARMS.size + name], seconds + nanoseconds / 1e9
