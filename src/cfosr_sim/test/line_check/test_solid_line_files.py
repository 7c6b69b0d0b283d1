"""The keys of a solid line in a file: written, read back, and given wrongly."""

from dataclasses import replace

import pytest
import yaml

from cfosr_allocator import InputError, read_line, write_line
from chute_lines import GANTRY, SOLID
from flow_forms import LINE


@pytest.fixture
def path(tmp_path):
    return tmp_path / "line.yaml"


def test_every_key_comes_back(path):
    line = replace(SOLID, clearance=0.03, arms=(replace(GANTRY, overlap_moves=False),))
    write_line(line, path)
    assert read_line(path) == line


def test_a_line_of_points_is_written_without_the_keys_of_a_solid_one(path):
    write_line(LINE, path)
    written = yaml.safe_load(path.read_text())
    assert not {"chutes", "clearance"} & set(written)
    assert list(written["arms"][0])[-1] == "margin"


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("chutes:", "chute:", "unknown key 'chute'; did you mean 'chutes'?"),
        ("takes: [gangue]", "takes: gangue", "chutes[0].takes: must be a list"),
        ("takes: [gangue]", "takes: [coal]", "chutes[0].takes[0]: unknown value 'coal'; expected"),
        ("[-0.3, 2.5]", "[2.5, -0.3]", "chutes[0].x: must go from the lower to the higher"),
        ("[-0.65, -0.05]", "[-650, -50]", "chutes[0].y: must be from -20 to 20 m, not -650 (is it"),
        ("z: {max_speed: 1.5}", "z: 1.5", "arms[0].axes.z: must be a mapping"),
        ("z: {max_speed: 1.5}", "x: {max_speed: 0.5}", "arms[0].axes.x.max_speed: 0.5 m/s cannot"),
        ("opening: 0.36", "opening: 360", "arms[0].gripper.opening: must be from 0.005 to 3 m"),
        ("least_opening: 0.08", "least_opening: 0.5", "arms[0].gripper.least_opening: must not"),
        ("[0.02, 0.06]", "[0.02]", "arms[0].gripper.finger: must have 2 values, not 1"),
        ("moving_mass: 80.0", "moving_mass: 80 kg", "arms[0].moving_mass: must be a number"),
        ("carriage: 0.5", "carriage: 500", "arms[0].carriage: must be from 0 to 20 m, not 500"),
        ("step: 0.05", "clearance: 15", "clearance: must be from 0 to 0.2 m, not 15 (is it in mil"),
    ],
)
def test_a_wrong_key_is_named_with_its_file_and_line(path, right, wrong, message):
    write_line(SOLID, path)
    text = path.read_text()
    path.write_text(text.replace(right, wrong, 1))
    number = text[: text.index(right)].count("\n") + 1
    with pytest.raises(InputError) as error:
        read_line(path)
    assert f"line.yaml, line {number}: {message}" in str(error.value)
