"""Message definitions for `rosbags`, which encodes and decodes without ROS."""

import contextlib
import functools
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cfosr_allocator import InputError
from cfosr_records.bags.definitions import EARLIER_RELEASES, message_folder
from cfosr_records.bags.libraries import bag_libraries
from cfosr_records.bags.storage import BagTopic

with bag_libraries():
    from rosbags.interfaces import Nodetype
    from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore
    from rosbags.typesys.store import Typestore

OURS = "cfosr_interfaces"

_Definitions = dict[str, Any]  # By type: its constants and its fields, as `rosbags` parses them
_ZERO = {"string": "", "wstring": "", "bool": False, "float32": 0.0, "float64": 0.0}


def our_types() -> Typestore:
    """Return the standard types and today's cfosr_interfaces."""
    return _store_with(_today())


def decoder(topic: BagTopic) -> Callable[[bytes], Any]:
    """Return a function that decodes a topic's payloads, or raises InputError.

    Whichever release recorded the rosbag, our messages come with all of today's fields, at any
    depth. A field that the recording lacks has its default, and must not be changed in place.
    """
    stores = _types_for(topic)

    def decode(payload: bytes) -> Any:
        for place, store in enumerate(stores):
            if (message := _decoded(store, topic.type, payload)) is not None:
                if place:  # One release recorded the whole topic
                    stores.insert(0, stores.pop(place))
                return message
        raise InputError("a message is damaged")

    return decode


def _decoded(store: Typestore, name: str, payload: bytes) -> Any:
    """Return a message, or None.

    rclpy's serialiser leaves 4 stray bytes after a message with an empty array of 64-bit numbers,
    such as an AssignmentArray that withdraws nothing. `rosbags` takes those for damage.
    """
    for size in (len(payload), len(payload) - 4):
        with contextlib.suppress(Exception):  # Damaged bytes fail in many ways
            return store.deserialize_cdr(payload[:size], name)
    return None


def _types_for(topic: BagTopic) -> list[Typestore]:
    """Return each set of types that may decode a topic, the most likely first."""
    try:
        if topic.definition:
            stores = [_embedded(topic.definition, topic.type)]
        elif topic.type.startswith(f"{OURS}/"):
            stores = list(_every_release())
        else:
            stores = [_installed(topic)]
        for store in stores:
            store.get_msgdef(topic.type)
    except (TypesysError, KeyError, SyntaxError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(
            f"{topic.name}: the definition of {topic.type} is damaged: {cause}"
        ) from None
    return stores


@functools.lru_cache(maxsize=32)
def _embedded(definition: str, name: str) -> Typestore:
    return _with_absent_fields(_store_with(get_types_from_msg(definition, name)))


@functools.cache
def _every_release() -> tuple[Typestore, ...]:
    """Return today's types, and then those of each earlier release."""
    earlier = (_with_absent_fields(_store_with(_as_released(old))) for old in EARLIER_RELEASES)
    return (our_types(), *earlier)


def _installed(topic: BagTopic) -> Typestore:
    package = topic.type.partition("/")[0]
    if topic.type in (standard := _store_with({})).fielddefs:
        return standard
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if (folder := Path(prefix, "share", package, "msg")).is_dir():
            return _store_with(_read_folder(package, folder))
    raise InputError(
        f"{topic.name}: the bag does not define {topic.type}; source a ROS 2 that has {package}"
    )


@functools.cache
def _today() -> _Definitions:
    return _read_folder(OURS, message_folder())


def _as_released(field_counts: Mapping[str, int]) -> _Definitions:
    return {
        name: (constants, fields[: field_counts.get(name.rpartition("/")[2])])
        for name, (constants, fields) in _today().items()
    }


def _read_folder(package: str, folder: Path) -> _Definitions:
    found: _Definitions = {}
    for file in sorted(folder.glob("*.msg")):
        found |= get_types_from_msg(file.read_text(encoding="utf-8"), f"{package}/msg/{file.stem}")
    return found


def _store_with(definitions: _Definitions) -> Typestore:
    store = get_typestore(Stores.ROS2_JAZZY)
    store.register({key: value for key, value in definitions.items() if key not in store.fielddefs})
    return store


def _with_absent_fields(store: Typestore) -> Typestore:
    """Put the defaults on the store's own classes, which costs nothing per message."""
    for name, (_, fields) in _today().items():
        if name in store.fielddefs:
            recorded = {field for field, _ in store.fielddefs[name][1]}
            for field, kind in fields:
                if field not in recorded:
                    setattr(store.types[name], field, _default(kind))
    return store


def _default(kind: Any) -> Any:
    """Return the zero or empty value of a field's type."""
    node, detail = kind
    if node is Nodetype.BASE:
        return _ZERO.get(detail[0], 0)
    if node is Nodetype.NAME:
        store = _store_of_defaults()
        return store.types[detail](**{f: _default(k) for f, k in store.fielddefs[detail][1]})
    item, length = detail
    items = [_default(item) for _ in range(length if node is Nodetype.ARRAY else 0)]
    is_numeric = item[0] is Nodetype.BASE and "string" not in item[1][0]
    return np.array(items, item[1][0]) if is_numeric else items


_store_of_defaults = functools.cache(our_types)
