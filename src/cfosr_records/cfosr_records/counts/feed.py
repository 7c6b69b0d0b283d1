"""Feeds serialised messages to the accounts, from a live line or from a rosbag."""

import contextlib
import struct
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from cfosr_allocator import ArmState, InputError
from cfosr_allocator.model.line import MAX_ARMS
from cfosr_records import records
from cfosr_records.counts.accounts import Accounts
from cfosr_records.counts.journal import Standing

BELT, OBJECTS, ROBOT_STATES = "belt", "objects", "robot_states"
ALERTS, BELT_REQUEST, ACKNOWLEDGED = "alerts", "belt_request", "acknowledged"

Decoder = Callable[[bytes], Any]

_STAMP_END = 12  # Every message begins with four bytes that give its byte order, and its stamp
_STAMPS = {b"\0\0": struct.Struct(">4xiI"), b"\0\1": struct.Struct("<4xiI")}
_KEEP_TIME = (BELT, ROBOT_STATES)
_MOST_LAG = 10.0  # [s] Of one topic behind another, as after a stall of the recorder
_WITNESSES = 10  # So many stamps in a row make a leap of the clock believed
_MOST_WAITING = 1000
_OTHER_CLOCK = "a stamp is far from all others; is it from another clock?"


def stamp_in(payload: bytes) -> float:
    """Return the stamp of a serialised message without decoding it, or 0 if it has none."""
    layout = _STAMPS.get(payload[:2])
    if layout is None or len(payload) < _STAMP_END:
        return 0.0
    seconds, nanoseconds = layout.unpack_from(payload)
    stamp: float = (seconds * 10**9 + nanoseconds) / 10**9
    return stamp


class Feed:
    """Keeps the accounts' time by the stamps of the belt and the arms.

    A stamp that leaps is believed only when those that follow bear it out, so one sender on
    another clock harms nothing.

    Attributes:
        decoders: What decodes each topic, by its relative name. A decoder raises InputError.
        delay: [s] How far the line's clock has been set back. The accounts' time runs on instead.

    """

    def __init__(
        self, accounts: Accounts, decoders: Mapping[str, Decoder], skip: Callable[[str, str], None]
    ) -> None:
        """``skip`` is told the topic and the cause of each thing that has to be left out."""
        self.decoders = decoders
        self.delay = 0.0
        self.accounts = accounts
        self._skip = skip
        self._waiting: list[tuple[str, bytes]] = []
        self._leaps: list[float] = []
        self._arm_states: OrderedDict[bytes, list[ArmState]] = OrderedDict()

    def take(self, topic: str, payload: bytes) -> None:
        """Take the next message."""
        now, stamp = self.accounts.now, stamp_in(payload)
        if stamp <= 0:
            self._skip(topic, "a message is damaged, or has no stamp")
        elif topic in _KEEP_TIME and not self._fits(stamp + self.delay, now):
            self._doubt(topic, payload, stamp)
        elif topic in _KEEP_TIME:
            self._release()
            self._enter(topic, payload)
        elif (self._leaps or not now) and len(self._waiting) < _MOST_WAITING:
            self._waiting.append((topic, payload))
        else:
            self._enter(topic, payload)

    def finish(self) -> None:
        """Believe the stamps that are still in doubt."""
        accounts = self.accounts
        if self._leaps and (len(self._leaps) >= _WITNESSES or not accounts.now):
            self.delay = max(self.delay, accounts.now - self._leaps[0])
            self._arm_states.clear()
            accounts.advance(self._leaps[0] + self.delay)
            self._leaps = []
        self._release()

    def _doubt(self, topic: str, payload: bytes, stamp: float) -> None:
        """Hold a message whose stamp leaps. Where such stamps disagree, the belt's count."""
        if self._leaps and not self._fits(stamp, max(self._leaps)):
            if topic != BELT and any(held == BELT for held, _ in self._waiting):
                self._skip(topic, _OTHER_CLOCK)
                return
            self._release()
        self._waiting.append((topic, payload))
        self._leaps.append(stamp)
        if len(self._leaps) >= _WITNESSES:
            self.finish()

    def _fits(self, time: float, now: float) -> bool:
        return bool(now) and -_MOST_LAG <= time - now <= self.accounts.longest_silence

    def _release(self) -> None:
        """Enter the messages that wait, but for those whose stamps were not borne out."""
        if not self._waiting:
            return
        waiting, doubted = self._waiting, bool(self._leaps)
        self._waiting, self._leaps = [], []
        for topic, payload in waiting:
            if doubted and topic in _KEEP_TIME:
                self._skip(topic, _OTHER_CLOCK)
            else:
                self._enter(topic, payload)

    @contextlib.contextmanager
    def _tolerating(self, topic: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._skip(topic, str(error))

    def _enter(self, topic: str, payload: bytes) -> None:
        accounts, time = self.accounts, stamp_in(payload) + self.delay
        if topic in _KEEP_TIME:
            accounts.advance(time)
        with self._tolerating(topic):
            if topic == ROBOT_STATES:
                self._enter_arms(payload, time)
                return
            message = self.decoders[topic](payload)
            if topic == BELT:
                accounts.follow(records.belt_state(message, self.delay))
            elif topic == OBJECTS:
                self._enter_objects(message)
            elif topic == ALERTS:
                alert = records.sundry_alert(message, self.delay)
                accounts.alerts.take(alert, accounts.belt.offset, accounts.since)
            elif topic == BELT_REQUEST:
                accounts.belt.request = records.belt_request(message)
            elif topic == ACKNOWLEDGED:
                accounts.alerts.acknowledge(time)

    def _enter_objects(self, message: Any) -> None:
        objects = self.accounts.objects
        coal = self.accounts.coal
        for object_id in message.retracted:
            objects.rule_out(object_id, Standing.RETRACTED)
            coal.retract(object_id)
        for entry in message.objects:
            with self._tolerating(OBJECTS):
                objects.see(records.foreign_object(entry))
        for entry in message.coal:
            with self._tolerating(OBJECTS):
                coal.see(records.coal_lump(entry))

    def _enter_arms(self, payload: bytes, time: float) -> None:
        """Decode a message only if more than its stamp is new, which few of them are."""
        body = payload[_STAMP_END:]
        if body not in self._arm_states:
            states = []
            for robot in self.decoders[ROBOT_STATES](payload).robots:
                with self._tolerating(ROBOT_STATES):
                    states.append(records.arm_state(robot, stamp_in(payload), self.delay))
            self._arm_states[body] = states
            if len(self._arm_states) > 2 * MAX_ARMS:
                self._arm_states.popitem(last=False)
        self._arm_states.move_to_end(body)
        for state in self._arm_states[body]:
            with self._tolerating(ROBOT_STATES):
                self.accounts.hear(replace(state, time=time))
