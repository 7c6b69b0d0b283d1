"""Every problem on /diagnostics comes with something to do, in both languages."""

import re

import pytest
import yaml

from cfosr_allocator.allocation.holds import Hold
from cfosr_allocator.allocation.task_queue import NO_ROOM
from cfosr_allocator.model.belt_load import NO_COAL
from cfosr_plant.live_page.advice import advise
from cfosr_plant.live_page.document import ASSETS
from cfosr_plant.live_page.problems import Entry, Problems

CHINESE = re.compile("[\u4e00-\u9fff]")


def ours(name, message="ok", level=2, namespace="/belt_1"):
    return Entry(level, f"{namespace.rstrip('/')}/{name}", message, namespace)


def titles(problems, now):
    return [problem.advice["en"].title for problem in problems.current(now)]


def test_every_rule_has_a_title_and_an_action_in_each_language():
    for rule in yaml.safe_load((ASSETS / "advice.yaml").read_text("utf-8")):
        assert rule.keys() <= {"node", "entry", "message", "level", "en", "zh"}
        assert [bool(CHINESE.search(text)) for text in rule["en"] + rule["zh"]] == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("node", "entry", "message", "level", "word"),
    [
        ("allocator", "arm left", "silent", "error", "Arm left sends no signal"),
        ("left_driver", "arm left", "not at home: call ~/home", "error", "nobody is near"),
        ("left_driver", "arm left", "grip_failed 7: slipped", "warning", "air pressure"),
        ("allocator", "/a/objects", "silent: nothing publishes it", "error", "Check the camera"),
        ("belt", "/plc/count", "silent: nothing publishes it", "error", "Check the encoder"),
        ("belt", "travel", "is the sign of `scale` right?", "warning", "setting"),
        ("allocator", "belt control", "the belt ignores the speed request", "error", "remote"),
        ("allocator", "belt control", "remove wire 7, then acknowledge: x", "error", "locked out"),
        ("allocator", "zones", "zones overlap (a and b)", "warning", "colliding"),
        ("allocator", "coal", NO_COAL, "warning", "set the detector"),
        ("allocator", "/a/permit", "silent: nothing publishes it", "error", "no run permit"),
        ("plc_link", "belt may run", "no: the allocator is silent", "error", "told to stop"),
        # Messages that no rule knows are placed by key words, and then by who reports.
        ("tracker", "tracking", "something new", "warning", "Clean the lens"),
        ("left_driver", "arm left", "something new", "error", "If its tool is in the coal"),
        ("plc_link", "link", "something new", "error", "The link recovers"),
        ("lidar", "scan", "its clock drifts", "warning", "time synchronisation"),
        ("", "Power supply", "something new", "error", "Fault in Power supply"),
    ],
)
def test_the_advice_fits_the_problem(node, entry, message, level, word):
    assert word in " ".join(advise(node, entry, message, level)["en"])


@pytest.mark.parametrize("hold", Hold)
def test_every_reason_to_hold_has_advice_of_its_own(hold):
    general = advise("allocator", "allocation", "something new", "warning")
    assert advise("allocator", "allocation", hold.value, "warning") != general


def test_an_alert_for_lack_of_room_has_its_reason_in_chinese():
    words = (ASSETS / "words.js").read_text("utf-8")
    assert CHINESE.search(words.partition(f'"{NO_ROOM}": [')[2].partition("]")[0])


def test_entries_with_one_cause_are_one_problem_and_errors_come_first():
    problems = Problems("/belt_1", 0.0)
    problems.hear([ours("allocator: allocation", "paused on request", level=1)], 0.0)
    for node in ("tracker", "left_driver"):
        problems.hear([ours(f"{node}: /belt_1/belt", "silent: nothing publishes it")], 0.0)
    assert titles(problems, 1.0) == ["No signal from the belt's encoder", "Sorting is paused"]
    assert len(problems.current(1.0)[0].details) == 2


@pytest.mark.parametrize("namespace", ["/", "/belt_1"])
def test_another_belt_is_left_out_and_another_program_is_not(namespace):
    problems = Problems(namespace, 0.0)
    problems.hear([ours("allocator: arm left", "silent", namespace="/belt_10")], 0.0)
    own_advice = {"advice_en": "Open the vent.", "advice_zh": "请打开通风口。"}
    problems.hear([Entry(1, "cabinet: Temperature", "61 °C", "serial 7", own_advice)], 0.0)
    (problem,) = problems.current(1.0)
    assert [advice.action for advice in problem.advice.values()] == list(own_advice.values())


def test_a_problem_ends_with_its_cause_and_a_node_that_falls_silent_is_one():
    problems = Problems("/belt_1", 0.0)
    assert titles(problems, 6.0) == ["The allocator is not running"]
    problems.hear([ours("allocator: arm left", "silent")], 6.0)
    problems.hear([ours("tracker: tracking", level=0)], 6.0)
    problems.hear([ours("allocator: allocation", level=0)], 7.0)
    assert titles(problems, 8.0) == []
    assert titles(problems, 11.5) == ["The program tracker is not running"]
    assert titles(problems, 1000.0) == ["The allocator is not running"]
