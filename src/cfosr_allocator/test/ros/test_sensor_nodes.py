"""The tracker and belt nodes over DDS. Stamps are the test's, so no result depends on its speed."""

import functools
import math
import time
from dataclasses import replace

import pytest

rclpy = pytest.importorskip("rclpy")
msg = pytest.importorskip("cfosr_interfaces.msg")

from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.parameter import Parameter  # noqa: E402
from rosgraph_msgs.msg import Clock  # noqa: E402
from sensor_msgs.msg import JointState  # noqa: E402
from std_msgs.msg import Float64  # noqa: E402

from cfosr_allocator import BeltState, Body, InputError, Kind, read_line, write_line  # noqa: E402
from cfosr_allocator.model.line import Camera  # noqa: E402
from cfosr_allocator.ros import convert, diagnostics, names  # noqa: E402
from cfosr_allocator.ros.belt_node import ENCODER, SPEED, BeltNode  # noqa: E402
from cfosr_allocator.ros.known_objects import KnownObjects  # noqa: E402
from cfosr_allocator.ros.object_publisher import ObjectPublisher  # noqa: E402
from cfosr_allocator.ros.tracker_node import TrackerNode  # noqa: E402
from cfosr_allocator.support.timestamps import stamp_of  # noqa: E402
from discovery import publisher_count  # noqa: E402
from small_line import GANGUE_ARM, line_of  # noqa: E402

CAMERA = Camera(position=(-3.5, 0.4, 1.0), rpy=(math.pi, 0, 0), classes={"3": Kind.WIRE})


class Sensors:
    """A node under test, and a peer that plays its sources and listens to it."""

    def __init__(self, folder):
        self.context = rclpy.Context()
        self.context.init()
        self.where = {"context": self.context, "namespace": f"sensors_{time.monotonic_ns()}"}
        self.line = folder / "line.yaml"
        write_line(line_of(GANGUE_ARM, camera=CAMERA), self.line)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.peer = rclpy.create_node("peer", **self.where)
        self.executor.add_node(self.peer)
        self.node, self.publishers = None, {}
        self.reports = self.hear(names.DIAGNOSTICS)

    def start(self, kind, output, **values):
        if self.node:
            self.executor.remove_node(self.node)
            self.node.destroy_node()
        given = [Parameter(k, value=v) for k, v in ({"line": str(self.line)} | values).items()]
        self.node = kind(parameter_overrides=given, **self.where)
        self.executor.add_node(self.node)
        heard = self.hear(output)
        self.wait(
            lambda: all(
                p.get_subscription_count() for p in self.node.publishers if p.topic == output.name
            )
        )
        return heard

    def hear(self, topic):
        heard = []
        self.peer.create_subscription(topic.type, topic.name, heard.append, topic.qos)
        return heard

    def wait(self, condition):
        for _ in range(3000):
            if found := condition():
                return found
            self.executor.spin_once(timeout_sec=0.02)
        pytest.fail("waited a minute in vain")

    def send(self, topic, message):
        """Publish a message, and have the node take it before the next."""
        if topic.name not in self.publishers:
            self.publishers[topic.name] = topic._replace(qos=names.RELIABLE).publisher(self.peer)
        publisher, taken = self.publishers[topic.name], []
        (subscription,) = (s for s in self.node.subscriptions if s.topic == topic.name)
        self.wait(
            lambda: publisher.get_subscription_count() and publisher_count(self.node, subscription)
        )
        callback = subscription.callback
        subscription.callback = lambda received: taken.append(callback(received))
        publisher.publish(message)
        self.wait(lambda: taken)
        subscription.callback = callback

    def says(self, suffix, words):
        """Wait for a status of the node's with these words, and return its values."""
        self.reports.clear()

        def matching():
            entries = (entry for report in self.reports for entry in report.status)
            return [e for e in entries if e.name.endswith(suffix) and words in e.message]

        return {pair.key: pair.value for pair in self.wait(matching)[0].values}

    def belt(self, now, travel=None):
        state = BeltState(now, 0.5 * now if travel is None else travel, 0.5)
        self.send(names.BELT, convert.belt_to_msg(state))

    def film(self, start, latency=0.1, frame=None, x=-4.0, topic=""):
        """Show a rock, at x at first, in four frames that each give it another id."""
        for n, at in enumerate(x + 0.02 * n for n in range(4)):
            captured = start + 0.04 * n
            self.belt(captured + latency)
            rock = msg.Detection(
                id=str(n), kind=msg.ForeignObject.KIND_GANGUE, x=at, y=0.3, mass=9.0
            )
            message = frame(at) if frame else msg.DetectionArray(detections=[rock])
            message.header = convert.header(captured)
            self.send(names.DETECTIONS._replace(type=type(message)).renamed(topic), message)


@pytest.fixture
def sensors(tmp_path):
    made = Sensors(tmp_path)
    yield made
    for node in made.executor.get_nodes():
        node.destroy_node()
    made.context.shutdown()


def objects_in(messages):
    return {item.id: convert.object_from_msg(item) for m in messages for item in m.objects}


def test_frames_with_changing_ids_become_one_object_that_is_repeated(sensors):
    heard = sensors.start(TrackerNode, names.OBJECTS)
    sensors.film(10.0)
    (rock,) = sensors.wait(lambda: objects_in(heard)).values()
    assert (rock.kind, rock.travel, rock.y, rock.mass) == ("gangue", pytest.approx(9), 0.3, 9)
    sensors.belt(11.5)
    sensors.wait(lambda: stamp_of(heard[-1]) == 11.5)
    assert objects_in(heard[-1:]) == {rock.id: rock}
    assert sensors.says("tracking", "ok")["objects"] == "1"


def test_a_restarted_tracker_repeats_no_id(sensors):
    ids = set()
    for _ in range(2):
        heard = sensors.start(TrackerNode, names.OBJECTS)
        sensors.film(10.0)
        ids |= sensors.wait(lambda heard=heard: objects_in(heard)).keys()
    assert len(ids) == 2


@pytest.mark.parametrize("frames_come_first", [False, True])
def test_a_restarted_tracker_takes_its_objects_back(sensors, frames_come_first):
    heard = sensors.start(TrackerNode, names.OBJECTS)
    sensors.film(10.0)
    known = sensors.wait(lambda: objects_in(heard))
    heard = sensors.start(functools.partial(TrackerNode, discovery=600), names.OBJECTS)
    if frames_come_first:
        sensors.film(10.2, x=-3.9)
    allocator = KnownObjects(sensors.peer, read_line(sensors.line))
    allocator.follow(BeltState(10.3, 5.15, 0.5))
    allocator.hear([convert.object_to_msg(item) for item in known.values()], [])
    sensors.film(10.4, x=-3.8)
    sensors.wait(lambda: objects_in(heard))
    sensors.film(10.6, x=-3.7)
    sensors.belt(12.0)
    sensors.wait(lambda: stamp_of(heard[-1]) == 12.0)
    assert objects_in(heard).keys() == objects_in(heard[-1:]).keys() == known.keys()


def test_a_rock_that_proves_to_be_coal_is_taken_back(sensors):
    def coal(x):
        lump = msg.Detection(kind=msg.Detection.KIND_COAL, x=x, y=0.3)
        return msg.DetectionArray(detections=[lump])

    heard = sensors.start(TrackerNode, names.OBJECTS)
    sensors.film(10.0)
    (key,) = sensors.wait(lambda: objects_in(heard))
    for n in range(1, 9):
        sensors.film(10 + 0.16 * n, x=-4 + 0.08 * n, frame=coal)
    sensors.belt(12.5)
    sensors.wait(lambda: stamp_of(heard[-1]) == 12.5)
    assert (list(heard[-1].retracted), objects_in(heard[-1:])) == ([key], {})
    assert [lump.travel for lump in heard[-1].coal] == [pytest.approx(9)]
    assert sensors.says("tracking", "")["retracted"] == "1"


def test_a_restarted_tracker_takes_the_coal_back(sensors):
    def coal(x):
        sides = {"box_length": 0.2, "box_width": 0.15, "box_height": 0.1}
        lump = msg.Detection(kind=msg.Detection.KIND_COAL, x=x, y=0.3, **sides)
        return msg.DetectionArray(detections=[lump])

    heard = sensors.start(TrackerNode, names.OBJECTS)
    for n in range(3):
        sensors.film(10 + 0.16 * n, x=-4 + 0.08 * n, frame=coal)
    sensors.belt(11.5)
    sensors.wait(lambda: heard and stamp_of(heard[-1]) == 11.5)
    (lump,) = heard[-1].coal
    assert (lump.length, lump.width, lump.height) == pytest.approx((0.205, 0.155, 0.1), abs=0.005)
    allocator = KnownObjects(sensors.peer, read_line(sensors.line))
    allocator.hear([], [], [lump])
    allocator.follow(BeltState(11.5, 5.75, 0.5))
    heard = sensors.start(functools.partial(TrackerNode, discovery=600), names.OBJECTS)
    sensors.belt(12.0)
    assert sensors.wait(lambda: [list(m.coal) for m in heard if m.coal])[0] == [lump]


def test_boxes_that_run_backwards_are_diagnosed(sensors):
    def backwards(x):
        rocks = [
            msg.Detection(kind=1, x=-3.2 - (x + 4 + 0.27 * n) % 0.8, y=0.1 + 0.3 * n, mass=9.0)
            for n in range(3)
        ]
        return msg.DetectionArray(detections=rocks)

    sensors.start(TrackerNode, names.OBJECTS)
    for n in range(25):
        sensors.film(10 + 0.16 * n, x=-4 + 0.08 * n, frame=backwards)
    sensors.says("tracking", "camera.rpy")


def test_two_cameras_on_two_topics_see_one_object(sensors):
    heard = sensors.start(TrackerNode, names.OBJECTS, topic="left, right")
    sensors.film(10.0, topic="left")
    sensors.film(10.2, x=-3.9, topic="right")
    sensors.belt(11.5)
    sensors.wait(lambda: heard and stamp_of(heard[-1]) == 11.5)
    assert len(objects_in(heard)) == 1
    assert sensors.says("/right", "")["received"] == "4"


def test_objects_are_published_anew_when_the_belt_node_restarts_from_zero(sensors):
    heard = sensors.start(TrackerNode, names.OBJECTS)
    sensors.film(10.0)
    (rock,) = sensors.wait(lambda: objects_in(heard)).values()
    sensors.belt(12.0, travel=0.0)
    sensors.wait(lambda: stamp_of(heard[-1]) == 12.0)
    assert objects_in(heard[-1:]) == {rock.id: replace(rock, travel=pytest.approx(3))}
    sensors.says("tracking", "kept 1 of 1 objects")


def test_recognition_that_eats_the_cameras_distance_is_diagnosed(sensors):
    sensors.start(TrackerNode, names.OBJECTS)
    for tick in range(32):
        sensors.belt(9.5 + tick / 4)
    sensors.film(10.0, latency=7.5)
    assert sensors.says("tracking", "0.31 s too late for an arm")["late"] == "1"


@pytest.mark.parametrize(
    ("stamps", "words"),
    [([0], "before the first /clock"), ([10.0] * 17, "repeat a stamp"), ([99], "clock?")],
)
def test_frames_with_bad_stamps_are_counted_and_explained(sensors, stamps, words):
    sensors.start(TrackerNode, names.OBJECTS)
    sensors.belt(10.0)
    for stamp in stamps:
        sensors.send(names.DETECTIONS, msg.DetectionArray(header=convert.header(stamp)))
    sensors.belt(10.1)
    assert sensors.says("/detections", words)["malformed"] == "1"


def test_silence_and_a_qos_mismatch_are_told_apart(sensors, monkeypatch):
    monkeypatch.setattr(diagnostics, "SILENCE_SECONDS", 0.0)
    sensors.start(TrackerNode, names.OBJECTS)
    sensors.says("/detections", "silent: nothing publishes it")
    camera = names.DETECTIONS.publisher(sensors.peer)  # Best effort, as cameras mostly are
    names.BELT._replace(qos=names.SENSOR).publisher(sensors.peer)
    sensors.wait(camera.get_subscription_count)
    sensors.says("/detections", "silent: its publisher sends nothing")
    sensors.says("/belt", "QoS does not match ours in reliability")


def test_a_lost_message_shows_and_is_made_good(sensors):
    heard = sensors.start(TrackerNode, names.OBJECTS)
    sensors.film(10.0)
    sensors.belt(11.5)
    sensors.wait(lambda: heard and stamp_of(heard[-1]) == 11.5)
    first, *lost, last = heard
    assert objects_in(lost) == objects_in([last]) != {}
    relayed = names.OBJECTS._replace(name="relayed")
    listener = diagnostics.Input(sensors.node, relayed, lambda _: None)
    for message in (first, last):
        sensors.send(relayed, message)
    assert listener.lost.count == len(lost)


def test_coal_is_sent_at_once_and_repeated_until_it_is_retracted_or_has_left(sensors):
    line = read_line(sensors.line)
    publisher = ObjectPublisher(sensors.peer, line)

    def publish(now, travel, **changes):
        message = publisher.publish(BeltState(now, travel, 0.5), [], **changes)
        return [convert.coal_from_msg(lump) for lump in message.coal], list(message.retracted)

    first, second, third = (Body(f"c{n}", 9.0 + n, 0.3, 0.1, 0.2, 0.1, 0.05) for n in range(3))
    assert publish(10.0, 5, coal=[first, second]) == ([first, second], [])
    assert publish(10.5, 5, coal=[third], retracted=["c1"]) == ([third], ["c1"])
    assert publish(10.7, 5) == ([], [])
    assert publish(11.0, 5) == ([first, third], ["c1"])
    assert publish(30.0, 10.5 + line.end) == ([third], [])


def test_vision_msgs_boxes_become_an_object(sensors):
    vision = pytest.importorskip("vision_msgs.msg")

    def frame(x):
        boxes = []
        for name in ("3", "brick"):
            box = vision.Detection3D(results=[vision.ObjectHypothesisWithPose()])
            box.results[0].hypothesis.class_id, box.results[0].hypothesis.score = name, 0.8
            centre, turn, size = (
                box.bbox.center.position,
                box.bbox.center.orientation,
                box.bbox.size,
            )
            centre.x, centre.y, centre.z = x + 3.5, 0.1, 1.0
            turn.z, turn.w = math.sin(0.15), math.cos(0.15)
            size.x, size.y, size.z = 0.25, 0.01, 0.01
            boxes.append(box)
        return vision.Detection3DArray(detections=boxes)

    heard = sensors.start(TrackerNode, names.OBJECTS, detections="vision_msgs")
    sensors.film(10.0, frame=frame)
    (wire,) = sensors.wait(lambda: objects_in(heard)).values()
    assert wire.kind == "wire"
    assert (wire.travel, wire.y, wire.yaw, wire.length) == pytest.approx((9, 0.3, -0.3, 0.25))
    assert sensors.says("/detections", "unknown class 'brick'")["malformed"] == "4"


def test_a_camera_of_the_other_message_type_is_diagnosed(sensors, monkeypatch):
    monkeypatch.setattr(diagnostics, "SILENCE_SECONDS", 0.0)
    sensors.start(TrackerNode, names.OBJECTS)
    other = rclpy.Context()  # One participant cannot have two types on a topic
    other.init()
    camera = rclpy.create_node("camera", context=other, namespace=sensors.where["namespace"])
    try:
        names.DETECTIONS._replace(type=Float64).publisher(camera)
        sensors.says("/detections", "its publisher sends std_msgs/msg/Float64")
    finally:
        camera.destroy_node()
        other.shutdown()


def test_an_encoder_is_followed_through_a_reset_and_its_silence_is_kept(sensors):
    heard = sensors.start(BeltNode, names.BELT, topic="drive", joint="drum", scale=0.1)
    drive = ENCODER.renamed("drive")
    for tick in range(30):
        angle = 50 + 0.1 * tick if tick < 20 else 0.1 * (tick - 20)
        header = convert.header(10 + tick / 50)
        sensors.send(drive, JointState(header=header, name=["x", "drum"], position=[0.0, angle]))
    sensors.send(drive, JointState(header=convert.header(11), name=["x"], position=[0.0]))
    sensors.wait(lambda: heard and stamp_of(heard[-1]) == 10.58)
    assert (heard[-1].travel, heard[-1].speed) == pytest.approx((5.29, 0.5), rel=1e-4)
    assert sensors.says("travel", "behind this node's clock")["resets"] == "1"
    assert stamp_of(heard[-1]) == 10.58


@pytest.mark.parametrize(
    ("scale", "words"), [(1 / 60, "ok"), (-1 / 60, "backwards"), (0.1, "0.5 m/s")]
)
def test_a_speed_topic_is_added_up_on_the_nodes_clock(sensors, scale, words):
    heard = sensors.start(BeltNode, names.BELT, source="speed", scale=scale, use_sim_time=True)
    sensors.send(SPEED, Float64(data=30.0))
    for tick in range(5):
        now = Clock(clock=convert.time_to_msg(10 + tick / 10))
        sensors.send(names.Topic("/clock", Clock, None), now)
        sensors.send(SPEED, Float64(data=30.0))
    sensors.wait(lambda: heard and stamp_of(heard[-1]) == 10.4)
    assert (heard[-1].travel, heard[-1].speed) == pytest.approx((12 * scale, 30 * scale), rel=1e-4)
    assert heard[-1].known_since == heard[0].header.stamp  # An earlier node had another origin
    sensors.says("travel", words)


@pytest.mark.parametrize(
    ("kind", "values", "cause"),
    [
        (TrackerNode, {"line": ""}, "parameter line: give the path"),
        (TrackerNode, {"detections": "vision"}, "did you mean 'vision_msgs'"),
        (TrackerNode, {"topic": "3d boxes"}, "cannot be a topic's name"),
        (BeltNode, {"topic": "a//b"}, "cannot be a topic's name"),
        (BeltNode, {"source": "encodr"}, "did you mean 'encoder'"),
        (BeltNode, {"scale": 0}, "parameter scale: cannot be 0"),
    ],
)
def test_a_wrong_parameter_is_refused(sensors, kind, values, cause):
    with pytest.raises(InputError, match=cause):
        sensors.start(kind, names.BELT, **values)
