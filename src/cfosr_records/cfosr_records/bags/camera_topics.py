"""Looks ahead in a rosbag for what its frames need: TF and CameraInfo."""

from collections import Counter
from collections.abc import Callable, Sequence

from cfosr_allocator import InputError
from cfosr_allocator.sensing.camera.camera_rig import CameraRig
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.storage import BagTopic
from cfosr_records.bags.topics import CAMERA_INFO
from cfosr_records.bags.types import decoder

_FIRST_INFOS = 50  # Of one topic, which several cameras may share
_FIRST_TRANSFORMS = 5000  # Of /tf, in which each link that does not move should have come


def read_rig(bag: Bag, topics: Sequence[BagTopic], skip: Callable[[str, str], None]) -> CameraRig:
    """Return what these topics say about the cameras. ``skip`` gets a topic and what was wrong.

    A recorder finds topics one by one, so a latched pose may lie far behind the first frames.
    """
    rig, decoders = CameraRig(), {}
    for topic in topics:
        try:
            decoders[topic.name] = decoder(topic)
        except InputError as error:  # noqa: PERF203
            skip(topic.name, str(error))
    infos = {topic.name for topic in topics if topic.type == CAMERA_INFO}
    wanted = Counter(
        {
            name: min(
                bag.topics[name].messages, _FIRST_INFOS if name in infos else _FIRST_TRANSFORMS
            )
            for name in decoders
        }
    )
    for name, payload in bag.messages(decoders) if decoders else ():
        if wanted[name] > 0:
            wanted[name] -= 1
            try:
                message = decoders[name](payload)
                if name in infos:
                    rig.take_info(message, name)
                else:
                    rig.take_transforms(message)
            except InputError as error:
                skip(name, str(error))
            if not +wanted:
                break
    return rig
