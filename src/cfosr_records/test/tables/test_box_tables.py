"""Tables with a row for each box in each frame give one object for each real one."""

import math
import random
from dataclasses import replace
from typing import NamedTuple

import pytest

from cfosr_allocator import InputError, Jaws, Kind
from cfosr_allocator.model.camera import Camera
from cfosr_allocator.model.table import Table
from cfosr_sim import Fate, evaluate, load_flow, read_flow
from flow_forms import LINE, saved, text_of

# The image is 800 pixels square, at 1 mm each. The belt runs down it, from x = -4.8 to -4.
CAMERA = Camera(
    homography=(0, 0.001, -4.8, 0.001, 0, 0, 0, 0, 1),
    image_size=(800, 800),
    classes={"0": "gangue", "1": "coal"},
)
STONES = [(12.0, 0.2), (12.1, 0.6), (15.5, 0.21), (21.0, 0.45), (40.0, 0.7)]  # Crossing times and y
SIDE = 0.1  # [m]


class Box(NamedTuple):
    frame: int
    time: float
    x: float
    y: float
    label: int

    @property
    def corners(self):
        u, v = self.y * 1000, (self.x + 4.8) * 1000
        return [round(min(max(edge, 0), 800), 1) for edge in (u - 50, v - 50, u + 50, v + 50)]


def filmed(rate=25, speed=0.5):
    """Return noisy boxes of the stones and of a lump of coal. One in twenty is missed."""
    chance, boxes = random.Random(rate), []
    for frame in range(40 * rate):
        for number, (crossing, y) in enumerate([*STONES, (18.0, 0.4)]):
            x = -4 + speed * (frame / rate - (crossing - 8))
            if -4.75 <= x <= -4.05 and chance.random() > 0.05:
                place = (round(value + chance.gauss(0, 0.001), 4) for value in (x, y))
                boxes.append(Box(frame, frame / rate, *place, number == len(STONES)))
    return boxes


def supervision(boxes):
    titles = "x_min y_min x_max y_max class_id confidence tracker_id class_name frame_number"
    rows = ([*b.corners, +b.label, 0.9, "", ["rock", "coal"][b.label], b.frame] for b in boxes)
    return text_of([titles.split(), *rows])


def mot(boxes, **dialect):
    rows = ([b.frame, -1, *b.corners[:2], 100, 100, 0.9, -1, -1, -1] for b in boxes if not b.label)
    return text_of(rows, **dialect)


def mot_with_classes(boxes):
    return text_of([b.frame, 1, *b.corners[:2], 100, 100, 1, +b.label, 1.0] for b in boxes)


def fractions_of_the_image(boxes):
    rows = ([b.time, +b.label, b.y / 0.8, (b.x + 4.8) / 0.8, 0.125, 0.125] for b in boxes)
    return text_of([["time", "cls", "x_center", "y_center", "w", "h"], *rows])


def metres(boxes):
    rows = ([f"{1_741_942_800 + b.time:.3f}", +b.label, b.x, b.y, 0.9] for b in reversed(boxes))
    return text_of([["timestamp", "class", "x_m", "y_m", "mass_kg"], *rows])


def row_for_each_frame(boxes):
    frames = {number: [] for number in range(boxes[-1].frame + 1)}
    for box in boxes:
        frames[box.frame] += [] if box.label else [box.y * 1000, (box.x + 4.8) * 1000]
    titles = ["FrameNr", *(f"Blob_{n}_{axis}" for n in (1, 2, 3) for axis in "xy")]
    return text_of(
        [titles, *([n, *at, *["NaN"] * (n % 2 * (6 - len(at)))] for n, at in frames.items())]
    )


def read(tmp_path, text, camera=CAMERA, **table):
    return load_flow(saved(tmp_path, text), replace(LINE, camera=camera, table=Table(**table)))


def assert_stones(flow, within=0.01):
    assert len(flow.objects) == len(STONES)
    for item, (time, y) in zip(flow.objects, STONES, strict=True):
        assert item.kind is Kind.GANGUE
        assert math.hypot(math.remainder(item.time - time, 60) * 0.5, item.y - y) < within
        assert 0.6 < item.mass < 1.2


@pytest.mark.parametrize(
    ("write", "table"),
    [
        (supervision, {"frame_rate": 25}),
        (mot, {"frame_rate": 25, "kind": Kind.GANGUE}),
        (lambda boxes: mot(boxes, delimiter=" "), {"frame_rate": 25, "kind": Kind.GANGUE}),
        (
            lambda boxes: mot(boxes).replace(",100,", ",1E+02,"),
            {"frame_rate": 25, "kind": Kind.GANGUE},
        ),
        (mot_with_classes, {"frame_rate": 25}),
        (fractions_of_the_image, {}),
        (metres, {}),
        (row_for_each_frame, {"frame_rate": 25, "kind": Kind.GANGUE, "object_size": SIDE}),
    ],
)
def test_each_form_gives_the_stones(write, table, tmp_path):
    flow = read(tmp_path, write(filmed()), **table)
    assert_stones(flow)
    assert not flow.warnings


@pytest.mark.parametrize("write", [supervision, fractions_of_the_image])
def test_boxes_give_the_sides_of_the_stones_and_the_coal(write, tmp_path):
    flow = read(tmp_path, write(filmed()), frame_rate=25)
    (lump,) = flow.coal
    assert (math.remainder(lump.time - 18, 60), lump.y) == pytest.approx((0, 0.4), abs=0.02)
    for thing in (*flow.objects, lump):
        assert SIDE <= thing.width < 1.25 * SIDE
        assert SIDE <= thing.length < 1.25 * SIDE


def test_beside_a_length_the_width_and_the_height_are_a_bodys_on_a_solid_line(tmp_path):
    titles = ["time_s", "class", "x_m", "y_m", "length_m", "width_m", "height_m"]
    rows = ([b.time, +b.label, b.x, b.y, 0.16, 0.12, 0.07] for b in filmed())
    arms = tuple(replace(arm, gripper=Jaws(0.4, (0.02, 0.06))) for arm in LINE.arms)
    line = replace(LINE, camera=CAMERA, arms=arms)
    flow = load_flow(saved(tmp_path, text_of([titles, *rows])), line)
    assert (len(flow.objects), len(flow.coal)) == (len(STONES), 1)
    for thing in (*flow.objects, *flow.coal):
        sides = (thing.length, thing.width, thing.height)
        assert sides == pytest.approx((0.16, 0.12, 0.07), abs=0.012)


@pytest.mark.parametrize("rate", [4, 300])
def test_any_frame_rate_serves(rate, tmp_path):
    flow = read(tmp_path, supervision(filmed(rate)), frame_rate=rate)
    assert_stones(flow)
    assert not flow.warnings


def test_numbered_columns_can_be_named(tmp_path):
    text = (
        row_for_each_frame(filmed()).replace("_x", "u").replace("_y", "v").replace("FrameNr", "n")
    )
    columns = {"frame": "n", "x": "Blob_*u", "y": "Blob_*v"}
    assert_stones(
        read(tmp_path, text, columns=columns, frame_rate=25, kind=Kind.GANGUE, object_size=SIDE)
    )


def test_the_objects_are_picked(tmp_path):
    flow = read(tmp_path, supervision(filmed()), frame_rate=25)
    assert set(evaluate(LINE, flow, "fifo").fates.values()) == {Fate.PICKED}


def test_a_ghost_in_frames_far_apart_is_no_object(tmp_path):
    ghosts = [Box(frame, 0, -4.75 + frame % 100 * 0.02, 0.5, 0) for frame in (600, 615, 630)]
    assert_stones(read(tmp_path, supervision(filmed() + ghosts), frame_rate=25))


def test_boxes_that_outrun_the_lines_belt_are_followed_and_named(tmp_path):
    flow = read(tmp_path, supervision(filmed(speed=0.8)), frame_rate=25)
    assert_stones(flow, within=0.03)
    assert "move at 0.8" in flow.warnings[0] or "move at 0.79" in flow.warnings[0]


def test_a_box_that_makes_no_sense_is_skipped_and_named(tmp_path):
    flow = read(tmp_path, supervision(filmed()) + "9,9,5,5,0,0.9,,rock,7\n", frame_rate=25)
    assert_stones(flow)
    assert "skipped 1 detection, the first in row" in flow.warnings[0]


def test_rows_that_repeat_with_no_x_get_a_warning(tmp_path):
    flow = read(tmp_path, metres(filmed()).replace("x_m", "other"))
    assert "a row for each frame" in flow.warnings[0]


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (supervision, {}, "give table.frame_rate"),
        (supervision, {"frame_rate": 25, "camera": Camera()}, "give camera.homography"),
        (mot, {"frame_rate": 25}, "table.kind"),
        (row_for_each_frame, {"frame_rate": 25, "kind": Kind.GANGUE}, "table.object_size"),
        (lambda b: supervision(b).replace("coal", "person"), {"frame_rate": 25}, "camera.ignore"),
        (lambda b: supervision(b).replace(",frame_number", ",n"), {}, "no column time_s"),
        (lambda b: supervision(b) + "1,1,9,9,0,1,,rock,x\n", {"frame_rate": 25}, "'frame_number'"),
        (lambda _: supervision(filmed(speed=-0.5)), {"frame_rate": 25}, "against the belt"),
        (lambda b: fractions_of_the_image([x._replace(time=x.frame * 40) for x in b]), {}, "to ms"),
    ],
)
def test_what_is_lacking_is_named(text, settings, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text(filmed()), **settings)


def test_boxes_need_a_line(tmp_path):
    with pytest.raises(InputError, match="only be read with a line"):
        read_flow(saved(tmp_path, supervision(filmed())))


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_table_gives_sound_objects_or_one_message(seed, tmp_path):
    chance = random.Random(seed)
    write = (supervision, mot, metres, row_for_each_frame)[seed % 4]
    rows = [row.split(",") for row in write(filmed(5)).splitlines()]
    for row in chance.sample(rows, 3):
        row[chance.randrange(len(row))] = chance.choice(["", "nan", "-1", "0", "1e9", "1e999", "x"])
    try:
        flow = read(tmp_path, text_of(rows), frame_rate=5, kind=Kind.GANGUE, object_size=SIDE)
    except InputError as error:
        message = str(error)
    else:
        for item in flow.placed_on(LINE):
            item.check(LINE.belt.width)
        return
    assert message.startswith(str(tmp_path))
