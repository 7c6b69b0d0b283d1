"""`cfosr calibrate`, on synthetic measurements with the errors of a tape and a mouse."""

import itertools
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

from cfosr_allocator import read_line, write_line
from cfosr_allocator.model.encoder import Encoder
from cfosr_allocator.sensing.camera.detectors import FrameReader
from cfosr_bringup.cli.main import main
from optics import BARREL, TILTED, Optics, flat_box, message
from plant_bag import LINE, boxes, encoder, in_order
from synthetic_bag import write_bag

LEVEL = Optics(position=(-3.6, 0.5, 1.5))
SLANTED = Optics(position=(-2.95, 0.5, 1.5), rpy=TILTED, focal=800)
MARKS = list(itertools.product((-4.1, -3.6, -3.1), (0.1, 0.5, 0.9)))
CORNERS = [MARKS[index] for index in (0, 2, 6, 8)]
SIZE = ("--image-size", "1280x800")
OUT = Path("results/calibrate/line.yaml")


@pytest.fixture
def calibrate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_line(LINE, "line.yaml")

    def run(*words):
        status = main(["calibrate", "--line", "line.yaml", *map(str, words)])
        return status, " ".join("".join(capsys.readouterr()).split())

    return run


def points(optics, marks=MARKS, written=None):
    draw = np.random.default_rng(3)
    pixels = optics.pixels([(*mark, 0) for mark in marks]) + draw.normal(0, 0.7, (len(marks), 2))
    places = np.array(written or marks) + draw.normal(0, 0.0007, (len(marks), 2))
    np.savetxt(
        "points.csv", np.hstack([pixels, places]), "%.4f", ",", header="u,v,x,y", comments=""
    )
    return "--points", "points.csv"


def lens_file(optics):
    info = optics.info()
    saved = {"image_width": 1280, "image_height": 800, "distortion_model": "plumb_bob"}
    saved |= {"camera_matrix": {"data": info.k}, "distortion_coefficients": {"data": info.d}}
    Path("ost.yaml").write_text(yaml.safe_dump(saved))
    return "--camera-info", "ost.yaml"


def marker(text):
    Path("marker.csv").write_text(text)
    return "--marker", "marker.csv"


def stone_error(optics, frame="optical"):
    """Return how far the written line misplaces a stone near the corner of the view."""
    reader = FrameReader(read_line(OUT))
    reader.rig.take_info(optics.info(frame))
    box = flat_box(optics.box(-3.2, 0.8, (0.2, 0.16, 0.12)))
    (seen,) = reader.read(message(box, frame=frame)).sightings
    return math.dist((seen.x, seen.y), (-3.2, 0.8))


def test_four_points_give_a_homography_and_a_warning_that_they_check_nothing(calibrate):
    status, text = calibrate(*points(SLANTED, CORNERS), *SIZE)
    assert (status, "any four points fit exactly" in text) == (0, True)
    assert stone_error(SLANTED) < 0.01


def test_a_level_camera_needs_its_height(calibrate):
    assert "add --camera-height" in calibrate(*points(LEVEL), *SIZE)[1]
    assert stone_error(LEVEL) > 0.015
    status, text = calibrate(*points(LEVEL), *SIZE, "--camera-height", 1.5)
    assert (status, "Warning" in text, stone_error(LEVEL) < 0.005) == (0, False, True)
    assert (
        0.5 < float(re.search(r"Residual (\S+) mm at most.*grip_tolerance is 20 mm", text)[1]) < 4
    )


@pytest.mark.parametrize("optics", [LEVEL, SLANTED])
@pytest.mark.parametrize("marks", [MARKS, CORNERS])
def test_a_known_lens_gives_the_pose(calibrate, optics, marks):
    optics = replace(optics, distortion=BARREL)
    assert calibrate(*points(optics, marks), *lens_file(optics))[0] == 0
    assert math.dist(read_line(OUT).camera.position, optics.position) < 0.03
    assert stone_error(optics) < 0.007


def test_two_cameras_are_calibrated_one_after_the_other(calibrate):
    calibrate(*points(LEVEL), *lens_file(LEVEL), "--source", "first")
    calibrate(*points(SLANTED), *SIZE, "--source", "second", "--line", OUT)
    assert max(stone_error(LEVEL, "first"), stone_error(SLANTED, "second")) < 0.007


def test_a_spreadsheets_form_of_the_points(calibrate):
    pixels = SLANTED.pixels([(*mark, 0) for mark in MARKS])
    rows = [
        f"点;{y * 1000};{x * 1000};{u};{v}" for (x, y), (u, v) in zip(MARKS, pixels, strict=True)
    ]
    text = "\r\n".join(
        ["sep=;", "Marks on belt 2, north", "", "name;Y (mm);x_mm;U [px];v", *rows, ";;;;"]
    ).replace(".", ",")
    Path("points.csv").write_text(text, encoding="utf-8-sig")
    assert "Residual 0.0 mm" in calibrate("--points", "points.csv", *SIZE)[1]
    assert stone_error(SLANTED) < 0.006


def test_y_from_the_wrong_edge_is_noticed(calibrate):
    mirrored = points(SLANTED, written=[(x, 1 - y) for x, y in MARKS])
    assert "y is measured from the wrong edge" in calibrate(*mirrored, *SIZE)[1]
    assert "put the camera under the belt" in calibrate(*mirrored, *lens_file(SLANTED))[1]


@pytest.mark.parametrize(
    ("marks", "written", "cause"),
    [
        (MARKS[:3], None, "needs 4 or more different points, and has 3"),
        ([(-4.1 + n / 5, 0.1 + n / 6) for n in range(5)], None, "on one line"),
        ([*MARKS[:3], MARKS[7]], None, "on one line"),
        ([(-3.6 + x / 20, 0.5 + y / 20) for x in (0, 1) for y in (0, 1)], None, "spread them"),
        (CORNERS, [*CORNERS[:2], *CORNERS[:1:-1]], "each pixel goes with its own position"),
        (MARKS, [*MARKS[:8], (-3.1, 0.8)], r"the point on line 10 is (9\d|10\d) mm from where"),
        (MARKS, [(x * 1000, y * 1000) for x, y in MARKS], "title the columns x_mm and y_mm"),
        ([*MARKS, (-2, 0.5)], None, "on line 11 lies outside the image of 1280 by 800"),
    ],
)
def test_points_that_cannot_fix_the_camera_are_refused(calibrate, marks, written, cause):
    status, text = calibrate(*points(LEVEL, marks, written), *SIZE)
    assert (status, OUT.exists()) == (2, False)
    assert re.search(f"points.csv: .*{cause}", text)


def test_a_lens_that_distorts_is_named_when_a_homography_cannot_follow(calibrate):
    wide = Optics(position=(-3.6, 0.5, 0.6), focal=500, distortion=(-0.28, 0.06, 0, 0, 0))
    assert "a lens that distorts needs" in calibrate(*points(wide), *SIZE)[1]


def test_a_markers_readings_give_the_scale(calibrate):
    runs = "marker,reading,x\nA,90000,-3.6\nA,59490,2.5\nB,20000,-3.5\nB,2495,0\nB,-10000,2.5\n"
    status, text = calibrate(*marker(runs))
    assert (status, "grip_tolerance is 20 mm" in text, "Warning" in text) == (0, True, False)
    assert read_line(OUT).encoder.scale == pytest.approx(-2e-4, rel=5e-4)


def test_the_marker_may_be_given_by_its_pixel_and_the_count_may_wrap(calibrate):
    write_line(replace(LINE, encoder=Encoder(scale=0.16, wrap=math.tau)), "line.yaml")
    ((u, v),) = SLANTED.pixels([(-3.7, 0.5, 0)])
    readings = marker(f"reading,u,v,x\n1,{u},{v},\n{(1 + 6.1 / 0.162) % math.tau},,,2.4\n")
    status, text = calibrate(*points(SLANTED), *SIZE, *readings)
    assert (status, "any two readings fit exactly" in text) == (0, True)
    assert read_line(OUT).encoder.scale == pytest.approx(0.162, rel=5e-4)


@pytest.mark.parametrize(
    ("rows", "wrap", "cause"),
    [
        ("reading,x\n5,-3.6", 0, "has one reading"),
        ("reading,x\n5,-3.6\n5,2", 0, "does the encoder turn"),
        ("reading,x\n5,-3.6\n6,-3.3", 0, "cannot fix the scale: the marker moved 0.3 m"),
        ("reading,x\n0,-3.6\n360,0\n620,2.5", 0, "did the marker or the encoder's wheel slip"),
        ("reading,x\n5,-3.6\n6000,2", 65536, "the count wraps at 65536"),
        ("reading,u,v\n5,3,4\n6,7,8", 0, "the camera is not calibrated"),
        ("reading,x\n5,-3.6\nsix,2", 0, "line 3: reading must be a number, not 'six'"),
        ('reading,x\n"1,200",-3.6\n"9,700",2', 0, "line 2: '1,200' may have a decimal mark or"),
        ("reading;x\n1.200;-3,602\n9.700;2,100", 0, "line 2: '1.200' may have a decimal mark or"),
        ("5,-3.6\n6,2", 0, "line 1: has no column reading"),
    ],
)
def test_readings_that_cannot_fix_the_scale_are_refused(calibrate, rows, wrap, cause):
    write_line(replace(LINE, encoder=Encoder(wrap=wrap)), "line.yaml")
    status, text = calibrate(*marker(rows))
    assert (status, OUT.exists(), cause in text) == (2, False, True)


def test_the_users_line_file_is_never_overwritten(calibrate):
    status, text = calibrate(*points(LEVEL), *SIZE, "--out", "line.yaml")
    assert (status, "give another --out" in text, read_line("line.yaml")) == (2, True, LINE)


def turned(degrees):
    def move(x, y):
        point = complex(x + 3.55, y - 0.5) * np.exp(1j * math.radians(degrees))
        return point.real - 3.55, point.imag + 0.5

    return move


@pytest.mark.slow
@pytest.mark.parametrize(
    ("camera", "count", "status", "words"),
    [
        ({"dirt": True}, {}, 0, "Direction agrees.*Scale agrees"),
        ({"rate": 5, "speed": 1.5}, {"speed": 1.5}, 0, "Direction agrees.*Scale agrees"),
        ({"move": turned(180)}, {}, 1, "move against the belt.*Scale agrees"),
        ({"move": turned(5)}, {}, 1, r"at \+[45]\.\d degrees to the belt"),
        ({"move": turned(-90)}, {}, 1, r"at -(89|90)\.\d degrees"),
        ({}, {"position": lambda m: -m}, 1, "the encoder counts backwards"),
        ({}, {"position": lambda m: m * 1.05}, 1, r"Direction agrees.*scale is about 0\.9[45]"),
        ({}, {"position": lambda m: round(m * 4000)}, 1, r"scale is about 0\.0002(49|5)"),
    ],
)
def test_a_recording_shows_whether_boxes_and_encoder_agree(calibrate, camera, count, status, words):
    bag = write_bag(Path("bag"), in_order(boxes(**camera), encoder(**count)))
    found, text = calibrate("--recording", bag)
    assert re.search(words, text)
    assert (found, OUT.exists()) == (status, False)


@pytest.mark.parametrize(
    ("topics", "cause"),
    [
        (lambda: [boxes()], "has no encoder and no belt state"),
        (lambda: [boxes(), encoder(lambda _: 7.0)], "its belt does not move"),
        (lambda: [boxes(lambda *_: (-3.5, 0.5)), encoder()], "fewer than 3 boxes can be followed"),
        (lambda: [boxes(scattered()), encoder()], "fewer than 3 boxes can be followed"),
    ],
)
def test_a_recording_that_cannot_tell_is_refused(calibrate, topics, cause):
    status, text = calibrate("--recording", write_bag(Path("bag"), in_order(*topics())))
    assert (status, cause in text) == (2, True)


def scattered():
    draw = np.random.default_rng(0)
    return lambda *_: draw.uniform((-4, 0), (-3, 1))


def test_the_manuals_examples_run(calibrate):
    root = Path(__file__).parents[4]
    Path("examples").symlink_to(root / "examples")
    page = (root / "docs" / "camera.md").read_text(encoding="utf-8")
    commands = re.findall(r"^\./cfosr calibrate (.*examples.*)", page, re.MULTILINE)
    assert [calibrate(*words.split(), "--line", "plant")[0] for words in commands] == [0, 0, 0]
