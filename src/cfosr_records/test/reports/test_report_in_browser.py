"""The run report in a real browser."""

import itertools
import math
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

from cfosr_allocator import Body, ForeignObject, Kind, Outcome
from cfosr_allocator.model.bodies import outline
from cfosr_records.reports.run import run_page
from cfosr_sim import Fate
from chromium import PATIENCE, open_browser, wait_for_text
from report_cases import AWKWARD, ODD_NAME, run_of, solid_run, troubled_run

pytestmark = pytest.mark.slow

PICTURE = "document.querySelector('.view').toDataURL()"
# Counted in frames, each of which moves the time on by a bounded step, however late it comes.
PLAY_AND_PAUSE = """async () => {
  const [button, slider] = [".play", ".player input"].map((part) => document.querySelector(part));
  const timeAfter = async (frames) => {
    for (let frame = 0; frame < frames; frame += 1) await new Promise(requestAnimationFrame);
    return slider.valueAsNumber;
  };
  button.click();
  const paused = await timeAfter(4);
  button.click();
  return [paused, await timeAfter(4)];
}"""
# The pixels that have one colour, with y upwards.
PAINTED = """([red, green, blue]) => {
  const canvas = document.querySelector(".view");
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
  const pixels = [];
  for (let at = 0; at < data.length; at += 4) {
    if (data[at] === red && data[at + 1] === green && data[at + 2] === blue) {
      pixels.push([(at / 4) % canvas.width, -Math.floor(at / 4 / canvas.width)]);
    }
  }
  return pixels;
}"""
FRAMES = """times => {
  %s
  const scene = new Scene(JSON.parse(document.querySelector(".player script").textContent));
  const frames = times.map((time) => scene.frameAt(time));
  return frames.map(({ belt, tools, objects, coal, failures }) => ({
    travel: belt.travel,
    tools: Object.fromEntries(tools.map(({ arm, place }) => [arm.name, place])),
    yaws: Object.fromEntries(tools.map(({ arm, jaws }) => [arm.name, jaws?.yaw ?? 0])),
    objects: objects.map(({ x, y }) => [x, y]),
    boxes: [...objects, ...coal].map(({ x, y, yaw, length, width }) => [x, y, yaw, length, width]),
    failures: failures.map(({ x, y }) => [x, y]),
  }));
}""" % files("cfosr_records.reports").joinpath("assets/scene.js").read_text("utf-8")  # noqa: UP031


@pytest.fixture(scope="module")
def browser():
    with open_browser() as opened:
        yield opened


@pytest.fixture
def show(browser, tmp_path):
    """Open reports. Afterwards, none may have complained or asked for anything but itself."""
    page, path = browser.new_page(offline=True), tmp_path / "report.html"
    page.set_default_timeout(PATIENCE)
    complaints, requests = [], set()
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("request", lambda request: requests.add(request.url))

    def open_report(result, width=1280):
        page.set_viewport_size({"width": width, "height": 720})
        run_page(result).write(path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert complaints == []
    assert requests == {path.as_uri()}


def test_the_top_view_plays_and_scrubs_by_keyboard_and_names_stay_text(show):
    result = troubled_run()
    page = show(result)
    slider, status = page.get_by_role("slider"), page.locator(".status")
    assert page.locator(".name").all_text_contents().count(ODD_NAME) == 2
    assert page.locator("img").count() == 0

    slider.press("Home")
    wait_for_text(status, "0 picked and 0 missed")
    start, first_picture = float(slider.input_value()), page.evaluate(PICTURE)
    slider.press("PageUp")
    assert float(slider.input_value()) == pytest.approx(start + 10)
    assert page.evaluate(PICTURE) != first_picture
    slider.press("PageDown")
    assert page.evaluate(PICTURE) == first_picture

    page.get_by_role("button", name="Next incident").press("Enter")
    failure = min(pick.meet for pick in result.picks if pick.outcome is not Outcome.PICKED)
    assert float(slider.input_value()) == pytest.approx(failure - 1.5, abs=0.01)

    slider.fill("23")
    wait_for_text(status, "23.0 s · belt stopped")
    page.get_by_role("combobox").select_option("100")
    slider.press("Space")
    wait_for_text(status, f"{result.end:.1f} s")
    wait_for_text(status, f"{result.metrics.picked} picked")
    wait_for_text(page.locator(".play"), "Play")

    page.get_by_role("combobox").select_option("1")
    paused, later = page.evaluate(PLAY_AND_PAUSE)
    assert start < paused == later < start + 1


def test_tools_and_objects_are_where_the_picks_say(show):
    result = troubled_run()
    page, homes = show(result), {arm.name: arm.home for arm in result.line.arms}
    times = [time for pick in result.picks for time in (pick.depart, pick.meet + 0.001, pick.free)]
    frames = page.evaluate(FRAMES, times)
    for time, frame in zip(times, frames, strict=True):
        assert frame["travel"] == pytest.approx(result.belt.at(time).travel, abs=1e-5)
    for index, pick in enumerate(result.picks):
        leaving, meeting, back = frames[3 * index : 3 * index + 3]
        place = pytest.approx([pick.x, pick.y], abs=0.005)
        assert leaving["tools"][pick.arm] == pytest.approx(homes[pick.arm], abs=0.005)
        assert back["tools"][pick.arm] == pytest.approx(homes[pick.arm], abs=0.005)
        assert meeting["tools"][pick.arm] == place
        if pick.outcome is Outcome.PICKED:
            assert pytest.approx([pick.x, pick.y], abs=0.025) in meeting["objects"]
        else:
            assert place in meeting["failures"]


def test_a_pick_is_shown_where_its_object_was_whatever_place_was_planned(show):
    result = troubled_run()
    pick = next(pick for pick in result.picks if pick.outcome is Outcome.PICKED)
    # As an arm that follows the belt would make it: on the belt that stands from 21 s to 26 s.
    late = pick._replace(depart=22.0, meet=23.0, free=24.5)
    item = next(item for item in result.objects if item.id == pick.id)
    page = show(replace(result, picks=[late]))
    for frame in page.evaluate(FRAMES, [23.001, 23.1]):
        assert frame["tools"][pick.arm] == pytest.approx([10.25 - item.travel, item.y], abs=0.002)


def test_a_tool_and_its_jaws_are_on_their_true_path_at_each_stage_and_between_picks(show):
    result = solid_run()
    page = show(result)
    for arm in result.line.arms:
        picks = [pick for pick in result.picks if pick.arm == arm.name]
        assert any(pick.drop != arm.home for pick in picks)
        stages = [(pick.depart, pick.meet, pick.grip, pick.release, pick.free) for pick in picks]
        times = [0, *itertools.chain(*stages), 1000]
        drawn = [
            (*frame["tools"][arm.name], frame["yaws"][arm.name])
            for frame in page.evaluate(FRAMES, times)
        ]
        path = result.paths[arm.name]
        true = [np.interp(times, path[:, 0], path[:, column]) for column in (1, 2, 4)]
        assert np.array(drawn) == pytest.approx(np.column_stack(true), abs=0.01)


@pytest.mark.parametrize("later", [0, 9e8])
def test_coal_keeps_its_place_and_a_missing_size_is_estimated(show, later):
    result = solid_run()
    objects = [replace(item, travel=item.travel + later) for item in result.objects]
    coal = [replace(lump, travel=lump.travel + later) for lump in result.coal]
    start, end, now = (time + later / 0.5 for time in (result.start, result.end, 20.06))
    page = show(replace(result, objects=objects, coal=coal, picks=[], start=start, end=end))
    [frame] = page.evaluate(FRAMES, [now])
    boxes = [outline(body) for body in (*result.objects, *result.coal)]
    expected = [
        (10.03 - box.travel, box.y, box.yaw % math.pi, box.length, box.width)
        for box in boxes
        if -2.3 < 10.03 - box.travel < 5.2
    ]
    drawn = np.array(frame["boxes"])
    drawn[:, 2] %= math.pi
    assert len(expected) > 50
    assert drawn == pytest.approx(np.array(expected), abs=0.01)


def test_boxes_are_painted_with_their_sides_and_their_yaw(show):
    plank = ForeignObject("plank", Kind.WOOD, 10.0, 0.4, 0.5, length=0.7, width=0.2, height=0.1)
    lump = Body("lump", 9.2, 0.4, -1.0, 0.5, 0.25, 0.1)
    result = replace(solid_run(), objects=[plank], fates={"plank": Fate.NO_ROOM}, picks=[])
    page = show(replace(result, coal=[lump]))
    page.get_by_role("slider").fill("17")
    scale = np.ptp(np.array(page.evaluate(PAINTED, [0x26, 0x2C, 0x36]))[:, 0]) / 7.5  # [px/m]
    for body, colour in ((plank, [0xC9, 0x8F, 0x52]), (lump, [0x0E, 0x11, 0x16])):
        pixels = np.array(page.evaluate(PAINTED, colour))
        pixels = pixels[pixels[:, 0] < 2.2 * scale]  # The chutes hold samples of the kinds
        variances, axes = np.linalg.eigh(np.cov(pixels.T / scale))
        assert np.sqrt(12 * variances) == pytest.approx([body.width, body.length], abs=0.02)
        assert math.atan(axes[1, 1] / axes[0, 1]) == pytest.approx(body.yaw, abs=0.02)
    assert "Coal" in page.locator(".player .legend").inner_text()
    assert "Coal" not in show(run_of()).locator(".player .legend").inner_text()


def test_awkward_runs_are_drawn_and_fit_a_phone(show):
    for case, make in AWKWARD.items():
        page = show(make(), width=360)
        wait_for_text(page.locator(".status"), "so far")
        assert "NaN" not in page.locator(".status").inner_text(), case
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, case
