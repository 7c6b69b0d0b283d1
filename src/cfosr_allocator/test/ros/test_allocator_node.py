"""The allocator node on its own, over DDS: lifecycle, parameters, pause and bad messages."""

import math
import time
from dataclasses import fields, replace

import pytest

rclpy = pytest.importorskip("rclpy")
msg = pytest.importorskip("cfosr_interfaces.msg")

from lifecycle_msgs.msg import Transition  # noqa: E402
from lifecycle_msgs.srv import ChangeState  # noqa: E402
from rclpy.clock import ClockType  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.parameter import Parameter  # noqa: E402
from rosgraph_msgs.msg import Clock  # noqa: E402
from std_msgs.msg import Bool  # noqa: E402
from std_srvs.srv import SetBool, Trigger  # noqa: E402

from cfosr_allocator import Allocator, ArmState, BeltState, Body, InputError, Kind, write_line  # noqa: E402
from cfosr_allocator.model.feasibility import objection  # noqa: E402
from cfosr_allocator.model.line import Timeouts  # noqa: E402
from cfosr_allocator.model.objects import KIND_CODES  # noqa: E402
from cfosr_allocator.policies.rules import RULES, RulePolicy  # noqa: E402
from cfosr_allocator.ros import allocator_bridge, clocks, convert, names  # noqa: E402
from cfosr_allocator.ros.allocator_node import AllocatorNode, Parameters  # noqa: E402
from cfosr_allocator.support.timestamps import stamp_of  # noqa: E402
from small_line import GANGUE_ARM, NOW, SPEED, line_of, thing  # noqa: E402

LINE = line_of(GANGUE_ARM, timeouts=Timeouts(arm=60, belt=60))
ROCK = thing("rock", 0.1)


class Bench:
    """The node under test and a peer that plays the plant, on one executor."""

    def __init__(self, context, folder, namespace):
        self.options = {"context": context, "namespace": namespace}
        self.line_file = folder / "line.yaml"
        write_line(LINE, self.line_file)
        self.peer = rclpy.create_node("peer", **self.options)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.peer)
        inputs = (names.OBJECTS, names.BELT, names.ROBOT_STATES)
        self.objects, self.belt, self.robots = (topic.publisher(self.peer) for topic in inputs)
        outputs = (names.ASSIGNMENTS, names.ENVIRONMENT_STATE, names.DIAGNOSTICS)
        self.orders, self.states, self.diagnostics = map(self.listen, outputs)

    def listen(self, topic):
        heard = []
        self.peer.create_subscription(topic.type, topic.name, heard.append, topic.qos)
        return heard

    def start(self, **values):
        values = {"line": str(self.line_file), "policy": "fifo", "lockstep": True} | values
        overrides = [Parameter(name, value=value) for name, value in values.items()]
        self.node = AllocatorNode(parameter_overrides=overrides, **self.options)
        self.executor.add_node(self.node)

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not (found := condition()):
            assert time.monotonic() < deadline
            self.executor.spin_once(timeout_sec=0.02)
        return found

    def connect(self):
        publishers = (self.objects, self.belt, self.robots)
        self.until(lambda: all(p.get_subscription_count() for p in publishers))
        outputs = ("assignments", "environment_state")
        self.until(lambda: all(self.node.count_subscribers(name) for name in outputs))

    def send(self, now, objects=(), arms=("g",), travel=None):
        belt = BeltState(now, SPEED * now if travel is None else travel, SPEED)
        self.objects.publish(msg.ForeignObjectArray(header=convert.header(now), objects=objects))
        self.robots.publish(convert.arms_to_msg([ArmState(name, now) for name in arms], now))
        self.belt.publish(convert.belt_to_msg(belt))

    def step(self, now, objects=(), **options):
        self.connect()
        self.send(now, objects, **options)
        (answer,) = self.until(lambda: [o for o in self.orders if stamp_of(o) == now])
        self.orders.clear()
        return [convert.assignment_from_msg(job) for job in answer.assignments]

    def call(self, kind, name, **fields):
        client = self.peer.create_client(kind, f"allocator/{name}")
        self.until(client.service_is_ready)
        future = client.call_async(kind.Request(**fields))
        self.until(future.done)
        return future.result()

    def change(self, name):
        transition = Transition(id=getattr(Transition, f"TRANSITION_{name}"))
        return self.call(ChangeState, "change_state", transition=transition).success

    def status(self, suffix):
        """Return a status from the next report of this node."""
        self.diagnostics.clear()
        self.until(lambda: len(self.diagnostics) > 1)
        (entry,) = (s for s in self.diagnostics[-1].status if s.name.endswith(suffix))
        return entry.message, {pair.key: pair.value for pair in entry.values}


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    context = rclpy.Context()
    context.init()
    made = Bench(context, tmp_path, f"belt_{time.monotonic_ns()}")
    yield made
    for node in made.executor.get_nodes():
        node.destroy_node()
    made.executor.shutdown()
    context.shutdown()


def test_a_step_gives_assignments_and_the_state_they_came_from(bench):
    bench.start(policy="bf")
    (job,) = bench.step(NOW, [convert.object_to_msg(ROCK)])
    assert (job.arm, job.object, job.depart) == ("g", ROCK, NOW)
    (state,) = bench.until(lambda: bench.states)
    assert (state.arms, state.object_ids) == (["g"], ["rock"])
    assert [*state.matching, *state.capacity, *state.benefit, *state.value] == [1, 2, 0.5, 2.5]


def test_a_repeated_step_gets_the_same_answer(bench):
    bench.start()
    first = bench.step(NOW, [convert.object_to_msg(ROCK)])
    assert bench.step(NOW, [convert.object_to_msg(ROCK)]) == first
    assert bench.status("allocation")[1]["steps"] == "1"


def test_malformed_messages_are_counted_and_the_node_goes_on(bench):
    bench.start()
    bench.connect()
    bench.belt.publish(msg.BeltState(header=convert.header(9.0), speed=math.nan))
    bench.belt.publish(msg.BeltState(speed=SPEED))  # As if sent before the first /clock
    broken = convert.object_to_msg(replace(ROCK, id="nan", y=math.nan))
    unknown = msg.ForeignObject(id="what", kind=9, mass=1.0)
    (job,) = bench.step(NOW, [broken, unknown, convert.object_to_msg(ROCK)], arms=("ghost", "g"))
    assert job.object == ROCK
    counts = [bench.status(name)[1]["malformed"] for name in ("/objects", "/belt", "/robot_states")]
    assert counts == ["2", "2", "1"]


def test_the_pause_service(bench):
    bench.start()
    assert bench.call(SetBool, "pause", data=True).success
    assert bench.step(NOW, [convert.object_to_msg(ROCK)]) == []
    assert bench.status("allocation")[0] == "paused on request"
    bench.call(SetBool, "pause", data=False)
    assert len(bench.step(NOW + 0.05)) == 1


def test_an_allocator_can_start_paused(bench):
    bench.start(start_paused=True)
    assert bench.step(NOW, [convert.object_to_msg(ROCK)]) == []
    bench.call(SetBool, "pause", data=False)
    assert len(bench.step(NOW + 0.05)) == 1


def test_a_pause_outlasts_reading_the_line_file_again(bench):
    bench.start()
    bench.call(SetBool, "pause", data=True)
    assert all(map(bench.change, ("DEACTIVATE", "CLEANUP", "CONFIGURE", "ACTIVATE")))
    assert bench.step(NOW, [convert.object_to_msg(ROCK)]) == []
    assert bench.status("allocation")[0] == "paused on request"


def test_a_pause_outlasts_the_node(bench):
    for paused, jobs in ((True, 0), (False, 1)):
        bench.start()
        bench.call(SetBool, "pause", data=paused)
        bench.executor.remove_node(bench.node)
        bench.node.destroy_node()
        bench.start()
        now = NOW + jobs / 20
        bench.until(lambda now=now: bench.send(now, [convert.object_to_msg(ROCK)]) or bench.orders)
        assert len(bench.orders[-1].assignments) == jobs
        bench.executor.remove_node(bench.node)
        bench.node.destroy_node()
        bench.orders = bench.listen(names.ASSIGNMENTS)


def test_nothing_is_assigned_without_a_fresh_permit(bench, monkeypatch):
    monkeypatch.setattr(allocator_bridge, "PERMIT_SECONDS", 1e6)
    permit = names.PERMIT.publisher(bench.peer)
    bench.start(require_permit=True)
    assert bench.step(NOW, [convert.object_to_msg(ROCK)]) == []
    assert bench.status("allocation")[0] == "no run permit"

    def give():
        count = int(bench.status("/permit")[1]["received"])
        permit.publish(Bool(data=True))
        return count

    bench.until(give)
    assert len(bench.step(NOW + 0.05)) == 1
    monkeypatch.setattr(allocator_bridge, "PERMIT_SECONDS", 0.0)
    give()
    bench.status("/permit")
    bench.step(NOW + 0.1)
    assert bench.status("allocation")[0] == "no run permit"


def test_an_acknowledgement_is_published(bench):
    heard = bench.listen(names.ACKNOWLEDGED)
    bench.start()
    assert bench.call(Trigger, "acknowledge").success
    assert bench.until(lambda: heard)[0].stamp.sec > 0


def test_a_retracted_object_is_no_longer_a_task_nor_known(bench):
    bench.start(lockstep=False)
    bench.connect()
    bench.send(time.time(), travel=SPEED * NOW)
    bench.status("/belt")
    bench.send(time.time(), [convert.object_to_msg(thing("far", -50.0))], travel=SPEED * NOW)
    known = bench.listen(names.KNOWN_OBJECTS)
    assert [item.id for item in bench.until(lambda: known)[-1].objects] == ["far"]
    bench.objects.publish(msg.ForeignObjectArray(header=convert.header(NOW), retracted=["far"]))
    bench.until(lambda: not known[-1].objects)
    assert bench.until(lambda: bench.states and not bench.states[-1].object_ids)


def test_coal_reaches_the_allocator_and_is_kept_for_a_tracker_that_restarts(bench, monkeypatch):
    seen = []
    see_coal = Allocator.see_coal
    monkeypatch.setattr(
        Allocator, "see_coal", lambda *call: (see_coal(*call), seen.append(call[1]))
    )
    bench.start(lockstep=False)
    bench.connect()
    lump = Body("lump", SPEED * NOW + 3, 0.3, 0.2, 0.25, 0.2, 0.1)
    coal = [convert.coal_to_msg(replace(lump, id="bad", width=-1.0)), convert.coal_to_msg(lump)]
    bench.objects.publish(msg.ForeignObjectArray(header=convert.header(NOW), coal=coal))
    assert bench.until(lambda: seen) == [lump]
    assert bench.status("/objects")[1]["malformed"] == "1"
    known = bench.listen(names.KNOWN_OBJECTS)
    bench.send(time.time(), travel=SPEED * NOW)
    assert list(bench.until(lambda: known)[-1].coal) == coal[1:]


def test_an_impossible_transition_is_refused(bench):
    bench.start()
    assert not bench.change("ACTIVATE")
    assert not bench.change("CLEANUP")
    assert len(bench.step(NOW, [convert.object_to_msg(ROCK)])) == 1


class Broken(RulePolicy):
    def __init__(self, line, seed):
        raise KeyError("a user's slip")


def test_an_exception_while_configuring_is_shown(bench):
    with pytest.raises(KeyError, match="a user's slip"):
        bench.start(policy="test_allocator_node:Broken")
    bench.start(policy="test_allocator_node:Broken", autostart=False)
    assert not bench.change("CONFIGURE")
    assert "a user's slip" in bench.status("allocation")[0]


def test_a_silent_topic_names_the_whole_type_of_its_publisher(bench):
    bench.start()
    bench.peer.destroy_publisher(bench.belt)
    elsewhere = rclpy.Context()  # One process refuses two types under one name
    elsewhere.init()
    other = rclpy.create_node("other", context=elsewhere, namespace=bench.options["namespace"])
    try:
        other.create_publisher(Bool, "belt", 1)
        message = bench.until(lambda: "sends std" in (text := bench.status("/belt")[0]) and text)
    finally:
        other.destroy_node()
        elsewhere.shutdown()
    assert message.endswith("sends std_msgs/msg/Bool, not cfosr_interfaces/msg/BeltState")


def test_a_manager_can_drive_the_lifecycle(bench):
    bench.start(autostart=False)
    assert bench.change("CONFIGURE")
    bench.connect()
    bench.send(NOW, [convert.object_to_msg(ROCK)])
    assert (bench.status("allocation")[0], bench.orders) == ("not active", [])
    assert bench.change("ACTIVATE")
    assert len(bench.step(NOW + 0.05)) == 1
    assert bench.change("DEACTIVATE")
    assert bench.change("CLEANUP")
    bench.line_file.write_text("belt: 3\n")
    assert not bench.change("CONFIGURE")
    assert "line.yaml" in bench.status("allocation")[0]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"line": ""}, "parameter line: give the path"),
        ({"seed": -1}, "parameter seed: must be from 0"),
        ({"seed": "one"}, "parameter seed: must be of type int, not 'one'"),
        ({"policy": "sptt"}, "did you mean 'spt'"),
    ],
)
def test_a_wrong_parameter_is_refused(bench, values, cause):
    with pytest.raises(InputError, match=cause):
        bench.start(**values)


def test_the_kind_codes_are_the_messages():
    assert {kind: getattr(msg.ForeignObject, f"KIND_{kind.name}") for kind in Kind} == KIND_CODES


def test_an_inactive_allocator_keeps_up_with_the_line(bench):
    bench.start(autostart=False, lockstep=False)
    assert bench.change("CONFIGURE")
    bench.connect()
    passed = thing("wire", 50.0, Kind.WIRE, length=0.2)
    bench.send(time.time(), [convert.object_to_msg(passed)], travel=SPEED * NOW)
    assert (bench.status("arm g")[0], bench.orders) == ("ok", [])
    assert bench.change("ACTIVATE")
    assert bench.status("allocation")[1]["alerts"] == "0"


def test_messages_past_the_rate_limit_are_refused(bench, monkeypatch):
    monkeypatch.setattr(allocator_bridge, "MAX_MESSAGE_RATE", 2)
    bench.start(lockstep=False)
    bench.connect()
    for _ in range(50):
        bench.send(time.time())
    assert "more than the limit of 2 messages a second" in bench.status("/belt")[0]


def test_timers_and_travel_do_not_follow_a_system_clock_that_is_set(bench, monkeypatch):
    assert clocks.node_timer(bench.peer, 1.0, print).clock.clock_type == ClockType.STEADY_TIME
    steps = clocks.ClockSteps(bench.peer)
    assert {steps.total() for _ in range(20)} == {0}
    monkeypatch.setattr(clocks, "now_of", lambda _: time.time() + 5)
    assert bench.until(steps.total) == pytest.approx(5, abs=0.01)


def test_every_parameter_is_described_and_fixed(bench):
    bench.start()
    described = bench.node.describe_parameters([field.name for field in fields(Parameters)])
    assert all(entry.description and entry.read_only for entry in described)


class Slow(RulePolicy):
    def __init__(self, line, seed):
        super().__init__(line, [RULES["fifo"]], seed)

    def decide(self, state):
        time.sleep(0.2 if state.objects else 0)
        return super().decide(state)


def test_a_live_allocator_that_overruns_says_so_and_stays_legal(bench):
    # A zone this long keeps the object within reach, however slow the test machine is.
    line = replace(LINE, arms=(replace(GANGUE_ARM, zone=(0, 100)),))
    write_line(line, bench.line_file)
    bench.start(lockstep=False, policy="test_allocator_node:Slow")
    bench.connect()
    bench.send(time.time(), [convert.object_to_msg(ROCK)], travel=SPEED * NOW)
    (answer, *_) = bench.until(lambda: [o for o in bench.orders if o.assignments])
    job, published = (
        convert.assignment_from_msg(answer.assignments[0]),
        stamp_of(answer) + 0.2,
    )
    assert objection(line, line.arms[0], job, published, 0) == ""
    assert int(bench.status("allocation")[1]["overruns"]) >= 1


def test_after_a_stall_the_allocator_reads_its_queue_before_it_gives_up_on_an_arm(bench):
    write_line(replace(LINE, timeouts=Timeouts()), bench.line_file)
    bench.start(lockstep=False, use_sim_time=True)
    clock = bench.peer.create_publisher(Clock, "/clock", 10)
    bench.connect()
    bench.until(clock.get_subscription_count)

    def set_clock(now):
        clock.publish(Clock(clock=convert.time_to_msg(now)))
        bench.until(lambda: bench.node.get_clock().now().nanoseconds == round(now * 1e9))
        bench.status("allocation")  # By then every timer and message has had its turn

    bench.send(NOW)
    set_clock(NOW)
    set_clock(NOW + 0.05)
    set_clock(NOW + 2)  # The stall: no state has been read since
    assert bench.status("arm g")[0] == "ok"
    for step in range(1, 13):  # It has now listened for longer than the timeout
        set_clock(NOW + 2 + 0.05 * step)
    assert bench.status("arm g")[0] == "silent"
