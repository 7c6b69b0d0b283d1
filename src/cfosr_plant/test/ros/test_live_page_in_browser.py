"""The monitor node, from real topics to a real browser."""

import contextlib
import json
import socket
import time

import pytest

from cfosr_allocator import ArmState, BeltState, ForeignObject, Kind, write_line
from cfosr_allocator.model.messages import BeltRequest, SundryAlert
from chromium import PATIENCE, open_browser
from recorded_runs import LINE, convert, msg
from report_cases import ODD_NAME

rclpy = pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.parameter import Parameter  # noqa: E402

from cfosr_allocator.ros import diagnostics, names  # noqa: E402
from cfosr_plant.ros.monitor_node import TOPICS, MonitorNode  # noqa: E402
from cfosr_plant.shifts import Shifts  # noqa: E402
from cfosr_records.ros.views import MARKERS  # noqa: E402

SHIFT_CHANGE = Shifts.parse("06:00").next_change(1.8e9)


class Plant:
    """Publishes a line's topics to a monitor. Its clock moves only when the test waits."""

    def __init__(self, context, line_file):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self._settings = {"line": str(line_file), "watch": str(self.port), "shifts": "06:00"}
        self._where = {"context": context, "namespace": "/watched"}
        self.node = rclpy.create_node("plant", **self._where)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)
        self._publishers = {t.name: t.publisher(self.node) for t in (*TOPICS, names.DIAGNOSTICS)}
        self.now, self.belt_runs = SHIFT_CHANGE - 3600, True
        self.objects, self.removed, self.problems = [], (), []
        self.start_monitor()

    def start_monitor(self):
        overrides = [Parameter(name, value=value) for name, value in self._settings.items()]
        self.monitor = MonitorNode(parameter_overrides=overrides, **self._where)
        self._executor.add_node(self.monitor)
        self.until(lambda: all(arm.state for arm in self.monitor.accounts.arms.values()))

    def stop_monitor(self):
        self._executor.remove_node(self.monitor)
        self.monitor.close()
        self.monitor.destroy_node()

    def send(self, topic, message):
        self._publishers[topic.name].publish(message)

    def put(self, name, kind):
        item = ForeignObject(name, kind, 0.0, 0.4, mass=12.0, length=0.2)
        self.objects.append(convert.object_to_msg(item))
        self.until(lambda: self.monitor.accounts.objects.find(name))
        return item

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE / 1000
        while not condition():
            assert time.monotonic() < deadline
            self.now += 0.05
            header = convert.header(self.now)
            if self.belt_runs:  # Its travel stands still, so that no object ever leaves
                self.send(names.BELT, convert.belt_to_msg(BeltState(self.now, 1.0, 0.5)))
            arms = [ArmState(arm.name, self.now, removed=self.removed) for arm in LINE.arms]
            self.send(names.ROBOT_STATES, convert.arms_to_msg(arms, self.now))
            self.send(names.OBJECTS, msg.ForeignObjectArray(header=header, objects=self.objects))
            well = diagnostics.status(diagnostics.OK, "/watched/allocator: allocation", "ok")
            for entry in (well, *self.problems):
                entry.hardware_id = "/watched/allocator"
            self.send(names.DIAGNOSTICS, DiagnosticArray(status=[well, *self.problems]))
            self._executor.spin_once(timeout_sec=0.05)


@pytest.fixture
def plant(tmp_path):
    write_line(LINE, tmp_path / "line.yaml")
    context = rclpy.Context()
    context.init()
    plant = Plant(context, tmp_path / "line.yaml")
    yield plant
    plant.stop_monitor()
    plant.node.destroy_node()
    context.shutdown()


@contextlib.contextmanager
def viewing(plant):
    """Yield the page, and a wait for its text. It must load nothing from elsewhere."""
    with open_browser() as browser:
        page, errors, requests = browser.new_page(locale="en-GB"), [], set()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", errors.append)
        page.on("request", lambda request: requests.add(request.url))
        home = f"http://127.0.0.1:{plant.port}/"
        page.goto(home)

        def shows(selector, text):
            plant.until(lambda: text in "".join(page.locator(selector).all_inner_texts()))

        yield page, shows
        assert errors == []
        assert requests == {home, f"{home}?lang=zh", f"{home}status.json"}


def test_an_operator_sees_picks_an_alert_a_problem_and_stale_data(plant):
    with viewing(plant) as (page, shows):
        shows("#state", "Sorting normally")
        shows("#arms", ODD_NAME)
        empty_belt = page.evaluate("document.querySelector('#view').toDataURL()")
        wire = plant.put(ODD_NAME, Kind.WIRE)
        plant.removed = (plant.put("a", Kind.GANGUE).id, plant.put("b", Kind.GANGUE).id)
        shows("#pickedCount .value", "2")
        shows("#gangueMass .value", "24 kg")
        assert page.evaluate("document.querySelector('#view').toDataURL()") != empty_belt
        assert json.loads(page.request.get(f"{page.url}status.json").body())["picked"] == 2

        alert = SundryAlert(plant.now, wire, 1.0, 6.4, ODD_NAME)
        plant.send(names.ALERTS, convert.alert_to_msg(alert))
        shows("#state", "Alert: wire will not be picked")
        shows("#alerts", f"{ODD_NAME} · {ODD_NAME}")
        plant.problems = [diagnostics.status(diagnostics.ERROR, "/watched/allocator: x", ODD_NAME)]
        shows("#problems", ODD_NAME)
        assert page.locator("img, button, form").count() == 0

        page.get_by_role("link", name="中文").click()
        shows("#state", "报警：铁丝无法拣出")
        shows("#problems", "通知维护人员")
        plant.problems = []
        plant.send(names.BELT_REQUEST, convert.request_to_msg(BeltRequest(0, True), plant.now))
        shows("#state", "等待确认")
        slower = BeltRequest(0.2, object=wire)
        plant.send(names.BELT_REQUEST, convert.request_to_msg(slower, plant.now))
        plant.send(names.ACKNOWLEDGED, convert.header(plant.now))
        shows("#banner", "需要时间抓取铁丝")
        plant.send(names.BELT_REQUEST, convert.request_to_msg(BeltRequest(0.5), plant.now))
        shows("#state", "分拣正常")

        plant.belt_runs = False
        shows("#state", "数据已过期：收不到皮带数据")
        plant.belt_runs = True
        plant.stop_monitor()
        shows("#state", "数据已过期：连接中断")
        plant.start_monitor()
        shows("#state", "分拣正常")
        page.set_viewport_size({"width": 360, "height": 720})
        plant.until(lambda: page.evaluate("document.documentElement.scrollWidth") <= 360)


def test_a_real_line_has_metrics_for_each_shift_and_markers(plant):
    metrics, markers = [], []
    for topic, heard in ((names.METRICS, metrics), (MARKERS, markers)):
        plant.node.create_subscription(topic.type, topic.name, heard.append, topic.qos)
    plant.put("left", Kind.GANGUE)
    plant.removed = (plant.put("taken", Kind.GANGUE).id,)
    plant.until(lambda: metrics and metrics[-1].picked == 1 and metrics[-1].gangue_mass == 12.0)

    def places():
        return [m.pose.position.x for m in markers[-1].markers if m.ns == "objects"]

    plant.until(lambda: markers and places() == [1.0])
    plant.now = SHIFT_CHANGE
    plant.until(lambda: metrics[-1].picked == 0)
    assert plant.monitor.accounts.since == SHIFT_CHANGE


def test_the_belt_frame_is_in_tf_with_no_parent(plant):
    frames = []
    message = pytest.importorskip("tf2_msgs.msg").TFMessage
    plant.node.create_subscription(message, "/tf_static", frames.append, names.latched(1))
    plant.until(lambda: frames)
    found = {
        (frame.header.frame_id, frame.child_frame_id): (place.x, place.y)
        for frame in frames[0].transforms
        for place in [frame.transform.translation]
    }
    homes = ("watched/arm_1x_home", "watched/arm_1_home")
    assert found == {("belt", name): arm.home for name, arm in zip(homes, LINE.arms, strict=True)}
