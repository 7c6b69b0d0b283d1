"""The recorder as a process, and its rosbags in the hands of rosbag2 where that is installed."""

import contextlib
import os
import shutil
import subprocess
import time

import pytest

from cfosr_allocator import InputError
from cfosr_bringup.graphs.simulation import NodeSpec
from cfosr_bringup.graphs.supervisor import start_node
from cfosr_bringup.shipped import LINES
from cfosr_records.bags.bag import Bag
from cfosr_records.bags.types import decoder

rclpy = pytest.importorskip("rclpy")
msg = pytest.importorskip("cfosr_interfaces.msg")

from rclpy.executors import SingleThreadedExecutor  # noqa: E402

from cfosr_allocator.ros import names  # noqa: E402
from cfosr_plant.ros.recorder_node import Parameters  # noqa: E402

PATIENCE = 300
NAMESPACE = "/recorded"


@pytest.fixture
def node():
    context = rclpy.Context()
    context.init(args=[])
    node = rclpy.create_node("line", namespace=NAMESPACE, context=context)
    yield node
    node.destroy_node()
    context.shutdown()


@contextlib.contextmanager
def running(child):
    try:
        yield child
    finally:
        child.terminate()
        child.wait(PATIENCE)


def recorder(folder, /, **parameters):
    spec = NodeSpec("cfosr_plant", "recorder", NAMESPACE, parameters)
    return running(start_node(spec, folder, os.environ))


def wait_until(child, condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert (child.poll(), time.monotonic() < deadline) == (None, True)
        time.sleep(0.1)


def stored(path, topic):
    """Return what has reached the disk so far."""
    with contextlib.suppress(InputError, KeyError):
        bag, name = Bag(path), f"{NAMESPACE}/{topic.name}"
        return [decoder(bag.topics[name])(payload) for _, payload in bag.messages([name])]
    return []


def test_a_recorder_that_is_killed_carries_on_in_a_new_rosbag(tmp_path, node):
    requests, folder = names.BELT_REQUEST.publisher(node), tmp_path / "shifts"

    def is_stored(speed):
        requests.publish(msg.BeltRequest(speed=speed))
        return any(
            m.speed == speed for bag in folder.glob("*") for m in stored(bag, names.BELT_REQUEST)
        )

    settings = {"folder": str(folder), "line": str(LINES["plant"]), "disk_budget_mb": 10}
    with recorder(tmp_path, **settings) as child:
        wait_until(child, lambda: is_stored(0.25))
        child.kill()
    with recorder(tmp_path, **settings) as child:
        wait_until(child, lambda: is_stored(0.5))
    first, second = sorted(folder.iterdir())
    assert "no metadata.yaml" in Bag(first).losses[-1]
    assert (child.returncode, Bag(second).losses, (second / "line.yaml").exists()) == (0, [], True)
    assert stored(second, names.BELT_REQUEST)[-1].speed == 0.5


def record_two_alerts(folder, node):
    """The second reaches the disk only because the recorder flushes when the line falls silent."""
    alerts = names.ALERTS.publisher(node)
    for reason in ("first", "second"):
        alerts.publish(msg.SundryAlert(reason=reason))
    with recorder(folder, bag=str(folder / "night")) as child:
        wait_until(child, lambda: len(stored(folder / "night", names.ALERTS)) == 2)
        shutil.copytree(folder / "night", folder / "killed" / "night")
    node.destroy_publisher(alerts)
    assert (child.returncode, Bag(folder / "night").losses) == (0, [])


def test_the_last_messages_before_a_silence_reach_the_disk(tmp_path, node):
    record_two_alerts(tmp_path, node)
    assert [m.reason for m in stored(tmp_path / "killed/night", names.ALERTS)] == [
        "first",
        "second",
    ]


@pytest.mark.parametrize("bag", ["night", "killed/night"])
def test_rosbag2_replays_alerts_to_a_latched_subscriber(tmp_path, node, bag):
    pytest.importorskip("ros2bag")
    record_two_alerts(tmp_path, node)
    if bag != "night":
        subprocess.run(["ros2", "bag", "reindex", tmp_path / bag, "-s", "mcap"], check=True)
    heard, executor = [], SingleThreadedExecutor(context=node.context)
    executor.add_node(node)
    node.create_subscription(msg.SundryAlert, "alerts", heard.append, names.ALERTS.qos)
    play = ["ros2", "bag", "play", tmp_path / bag, "--loop", "--delay", "0.5"]
    with running(subprocess.Popen(play, stdin=subprocess.DEVNULL)) as player:
        wait_until(player, lambda: executor.spin_once(timeout_sec=0) or len(heard) >= 2)
    assert {alert.reason for alert in heard} == {"first", "second"}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "bag: give either"),
        ({"bag": "a", "folder": "b"}, "bag: give either"),
        ({"bag": "a", "disk_budget_mb": 50.0}, "give `folder` instead"),
        ({"folder": "a", "shifts": "noon"}, "shifts: 'noon' is not a time of day"),
    ],
)
def test_parameters_that_contradict_each_other_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        Parameters(**given)
