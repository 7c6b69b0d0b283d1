"""Rosbags from a plant that has no CFoSR: detections, TF, CameraInfo and a raw encoder."""

import math
from dataclasses import replace

import numpy as np
import pytest

from cfosr_allocator import InputError
from cfosr_allocator.model.encoder import Encoder
from cfosr_sim import evaluate, load_flow
from optics import BARREL, Optics
from plant_bag import LINE, STONES, boxes, encoder, header, in_order, travel
from synthetic_bag import Entry, belt_entry, load_installed, make, objects_entry, write_bag

BOXES = boxes()


@pytest.fixture
def read(tmp_path):
    def read(*topics, topic="", storage="mcap", **settings):
        bag = write_bag(tmp_path / str(len(list(tmp_path.iterdir()))), in_order(*topics), storage)
        return load_flow(bag, replace(LINE, encoder=Encoder(**settings)), topic=topic)

    return read


def assert_the_stones(flow):
    """The encoder's origin is its own, so only the distances between the stones count."""
    placed = flow.placed_on(LINE)
    shift = np.median([item.travel - at for item, (at, _) in zip(placed, STONES, strict=True)])
    assert [(o.travel - shift, o.y) for o in placed] == [pytest.approx(s, abs=0.01) for s in STONES]
    assert flow.warnings == ()


def transforms(time, parent, child, position, turn):
    transform = make(
        "geometry_msgs/msg/Transform",
        translation=make("geometry_msgs/msg/Vector3", **dict(zip("xyz", position, strict=True))),
        rotation=make("geometry_msgs/msg/Quaternion", **dict(zip("xyzw", turn, strict=True))),
    )
    fields = {"header": header(time, parent), "child_frame_id": child, "transform": transform}
    links = [make("geometry_msgs/msg/TransformStamped", **fields)]
    return [Entry("/tf_static", time, make("tf2_msgs/msg/TFMessage", transforms=links))]


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_a_raw_encoder_places_the_objects_through_a_stop(read, storage):
    flow = read(BOXES, encoder(), storage=storage)
    assert_the_stones(flow)
    assert flow.belt.at(16.0).speed < 0.01


def test_an_eccentric_wheel_costs_no_picks(read):
    eccentric = encoder(lambda metres: metres + 0.005 * math.sin(math.tau * metres / 0.4))
    flows = read(BOXES, encoder()), read(BOXES, eccentric)
    assert_the_stones(flows[1])
    true, rippled = (evaluate(LINE, flow, "fifo").metrics.picked for flow in flows)
    assert rippled >= true > 3


def test_the_line_file_names_the_joint_of_a_drum_that_wraps(read):
    drum = encoder(lambda metres: metres / 0.16 % math.tau, "/joint_states", ("gate", "drum"))
    assert_the_stones(read(BOXES, drum, joint="drum", scale=0.16, wrap=math.tau))
    with pytest.raises(InputError, match="has the joints drum, gate; name the belt's"):
        read(BOXES, drum, topic="/joint_states")


@pytest.mark.parametrize(
    ("other", "hint"),
    [
        (encoder(lambda metres: metres * 5000), "advances by 3000 a second; if it is the belt's"),
        (encoder(joints=("a", "b")), "if /encoder has the belt's encoder, name it"),
    ],
)
def test_an_encoder_in_doubt_is_not_used_and_the_warning_says_how_to(read, other, hint):
    assert hint in read(BOXES[:50], other).warnings[-1]


def test_the_belts_encoder_is_told_from_other_joints(read):
    gripper = encoder(lambda _: 0.02, "/gripper/joint_states", ("finger",))
    assert_the_stones(read(BOXES, gripper, encoder(topic="/plc/joint_states")))


def test_two_cameras_on_two_topics_with_a_pose_that_is_recorded_last(read):
    first = boxes(topic="/first/boxes")[:120]
    second = boxes(lambda x, y: (-3.5 - x, 0.5 - y), "/second/boxes", "second")[100:]
    pose = transforms(27.9, "belt", "second", (-3.5, 0.5, 0.0), (0.0, 0.0, 1.0, 0.0))
    flow = read(first, second, pose, encoder())
    assert_the_stones(flow)
    assert flow.recording.topic == "/first/boxes, /second/boxes"


def test_boxes_that_run_against_the_belt_are_named(read):
    try:
        said = " ".join(read(boxes(lambda x, y: (-7.1 - x, 1 - y)), encoder()).warnings)
    except InputError as error:
        said = str(error)
    assert "camera.rpy" in said


def test_an_object_that_the_plants_tracker_took_back_is_left_out(read):
    stones = read(BOXES, encoder()).placed_on(LINE)[:2]
    taken_back = objects_entry(10.2, [])
    taken_back.message.retracted = [stones[0].id]
    belt = [belt_entry(time, travel(time), 0.6) for time in (10.0, 10.1, 10.2, 10.3)]
    flow = read(belt, [objects_entry(10.1, stones), taken_back, objects_entry(10.3, stones)])
    assert [item.id for item in flow.objects] == [stones[1].id]


def test_a_2d_detector_with_camera_info_and_tf(read):
    if not load_installed("vision_msgs"):
        pytest.skip("vision_msgs is not installed")
    optics, frames = Optics(position=(-3.6, 0.5, 1.5), distortion=BARREL), []
    for time in (np.arange(105, 275) / 10).tolist():
        frame = make("vision_msgs/msg/Detection2DArray", header=header(time, "optical"))
        for at, y in STONES:
            if (
                abs(x := travel(time) - at) < 4.8
                and x < -2.4
                and (box := optics.box(x, y, (0.2, 0.16, 0.12)))
            ):
                one, guess = (
                    make(f"vision_msgs/msg/{n}")
                    for n in ("Detection2D", "ObjectHypothesisWithPose")
                )
                centre = one.bbox.center.position
                centre.x, centre.y, one.bbox.size_x, one.bbox.size_y = box
                guess.hypothesis.class_id, guess.hypothesis.score = "矸石", 0.9
                one.results = [guess]
                frame.detections.append(one)
        frames.append(Entry("/yolo/detections", time, frame))
    lens = {key: np.array(getattr(optics.info(), key)) for key in "dkrp"}
    info = make(
        "sensor_msgs/msg/CameraInfo", header=header(11, "optical"), width=1280, height=800, **lens
    )
    pose = transforms(12, "belt", "optical", optics.position, optics.turn.as_quat())
    assert_the_stones(read(frames, [Entry("/camera/camera_info", 11, info)], pose, encoder()))
