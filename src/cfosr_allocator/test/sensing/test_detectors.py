"""Reading detections by their field names, as they come from rclpy or from a bag."""

import math
from dataclasses import replace
from types import SimpleNamespace as Fields

import pytest
from scipy.spatial.transform import Rotation

from cfosr_allocator import InputError, Jaws, Kind, read_line, write_line
from cfosr_allocator.model.camera import Camera
from cfosr_allocator.sensing.camera.detectors import FrameReader
from small_line import GANGUE_ARM, line_of


def xyz(values):
    return Fields(**dict(zip("xyzw", values, strict=False)))


def box(classes="gangue", size=(0.3, 0.2, 0.1), position=(-4, 0.4, 0), turn=(0, 0, 0, 1)):
    scores = {classes: 0.9} if isinstance(classes, str) else classes
    return Fields(
        results=[Fields(hypothesis=Fields(class_id=c, score=s)) for c, s in scores.items()],
        bbox=Fields(center=Fields(position=xyz(position), orientation=xyz(turn)), size=xyz(size)),
    )


def own(**changes):
    fields = {"kind": 2, "x": -4, "y": 0.4, "yaw": 0.1, "mass": 0, "area": 0.05, "length": 0}
    fields |= {"box_length": 0, "box_width": 0, "score": 0}
    return Fields(**fields | changes)


def read(*detections, sec=10, arm=GANGUE_ARM, **camera):
    stamp = Fields(sec=sec, nanosec=250_000_000 if sec else 0)
    reader = FrameReader(line_of(arm, camera=Camera(**camera)))
    return reader.read(Fields(header=Fields(stamp=stamp, frame_id=""), detections=detections))


def test_our_own_message_is_in_the_belt_frame_already():
    assert read(own(), position=(1, 1, 1)).sightings[0][:5] == (Kind.BAG, -4, 0.4, 0.1, 0.05)


@pytest.mark.parametrize(
    ("name", "size"), [("gangue", 2500 * math.pi / 1000), ("bag", 0.06), ("wire", 0.3)]
)
def test_mass_area_and_length_come_from_the_box(name, size):
    (seen,) = read(box(name), density=2500).sightings
    assert (seen.kind, seen.size) == (name, pytest.approx(size))


@pytest.mark.parametrize(
    ("detection", "bed_depth", "height"),
    [
        (own(box_height=0.07), 0, 0.07),
        (own(), 0, 0),
        (box(position=(-4, 0.4, 0.05)), 0, 0.1),
        (box(position=(-4, 0.4, 0)), 0.05, 0.15),
        (box("coal", (0.3, 0.2, 0.04), (-4, 0.4, 0.13)), 0, 0.15),  # Only its upper part was seen
        (box(size=(0.3, 0.2, 0.01)), 0, 0),  # A placeholder
        (box(size=(0.3, 0.2, 0), position=(-4, 0.4, 0.1)), 0, 0),
    ],
)
def test_a_height_is_the_top_of_a_box_that_has_three_sides(detection, bed_depth, height):
    assert read(detection, bed_depth=bed_depth).sightings[0].height == pytest.approx(height)


def test_jaws_must_clear_a_box_of_an_unknown_class():
    frame = read(box("brick"), arm=replace(GANGUE_ARM, gripper=Jaws(0.3, (0.02, 0.08))))
    assert [(seen.kind, seen.length) for seen in frame.sightings] == [(None, 0.3)]


def test_the_class_map_and_the_best_score_decide_the_kind():
    boxes = box({"7": 0.3, "铁丝": 0.6}), box("7"), box("coal"), box({"7": 0.1})
    frame = read(
        *boxes, classes={"7": Kind.BAG, "铁丝": Kind.WIRE}, ignore=("coal",), min_score=0.2
    )
    assert ([seen.kind for seen in frame.sightings], frame.problems) == (["wire", "bag", None], [])


@pytest.mark.parametrize("rpy", [(0, 0, 0), (math.pi, 0, -math.pi / 2), (2.8, 0.3, 1.0)])
@pytest.mark.parametrize(
    ("size", "roll", "yaw"),
    [
        ((0.3, 0.2, 0.5), 0, 0.4),
        ((0.2, 0.3, 0.5), 0, 0.4 - math.pi / 2),
        ((0.3, 0.5, 0.2), 1.5, 0.4),
    ],
)
def test_a_box_is_brought_from_the_cameras_frame_to_the_belts(rpy, size, roll, yaw):
    """The same bag each time, 0.3 by 0.2 m, with its long side 0.4 rad from the belt's axis."""
    to_camera = Rotation.from_euler("xyz", rpy).inv()
    turn = (to_camera * Rotation.from_euler("xyz", (roll, 0, yaw))).as_quat()
    detection = box("bag", size, to_camera.apply((-0.3, 0.1, -1.2)), turn)
    (seen,) = read(detection, position=(-3.5, 0.4, 1.2), rpy=rpy).sightings
    assert seen[1:5] == pytest.approx((-3.8, 0.5, 0.4, 0.06))


def test_an_orientation_that_was_left_empty_turns_nothing():
    assert read(box(turn=(0, 0, 0, 0))).sightings[0].yaw == 0


@pytest.mark.parametrize(
    ("detection", "cause"),
    [
        (own(kind=9), "unknown kind"),
        (own(x=math.nan), "not finite"),
        (own(y=390), "off the 0.8 m belt, at y = 390"),
        (own(area=0), "bag needs a positive area"),
        (box("brick"), "unknown class 'brick'; add it to camera.classes"),
        (box({}), "has no class"),
        (box(size=(0, 0, 0.1)), "no size on the belt"),
        (box(size=(-0.3, -0.2, 0.1)), "negative side"),
        (box(size=(0.3, math.nan, 0.1)), "not finite"),
        (box(turn=(math.nan, 0, 0, 1)), "not finite"),
        (box(turn=(math.inf, 0, 0, 1)), "not finite"),
    ],
)
def test_a_bad_detection_is_named_and_costs_only_itself(detection, cause):
    frame = read(detection, own())
    assert len(frame.sightings) == len(frame.problems) == 1
    assert cause in frame.problems[0]


def test_a_frame_from_before_the_first_clock_message_is_refused():
    with pytest.raises(InputError, match="before the first /clock"):
        read(own(), sec=0)


def test_there_is_a_limit_to_the_detections_in_a_frame():
    with pytest.raises(InputError, match="501 detections"):
        read(*[own()] * 501)


def test_the_camera_section_of_a_line_file(tmp_path):
    path = tmp_path / "line.yaml"
    line = line_of(GANGUE_ARM, camera=Camera(classes={"0": Kind.WIRE}, ignore=("1",)))
    write_line(line, path)
    assert read_line(path) == line
    path.write_text(path.read_text().replace("['1']", "[0]"))
    with pytest.raises(InputError, match=r"line \d+: camera.ignore: '0' is also in classes"):
        read_line(path)
