"""The MoveIt back end, over DDS with upstream's moveit_msgs, on a jointed arm.

The test server has no controller that the driver could reach, so the move_group executes.
"""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest

from arm_cases import GANTRY, grip_errors, grip_times, quickest
from cfosr_allocator import ArmStatus, Grip, Jaws, Outcome
from cfosr_arms.motion.trajectory import Trajectory

pytest.importorskip("moveit_msgs.action")

from rclpy.qos import DurabilityPolicy, QoSProfile
from scipy.spatial.transform import Rotation
from std_msgs.msg import String

from move_group_server import URDF, MoveGroupServer, Scara

ARM = replace(GANTRY, margin=0.4)
WITH_JAWS = replace(ARM, gripper=Jaws(0.3, (0.02, 0.05)), overlap_moves=False)
HOME = Scara.solve(*ARM.home, ARM.lift, 0.0)
PARAMETERS = {
    "back_end": "moveit",
    "joints": list(Scara.JOINTS),
    "tool_orientation": [1.0, 0.0, 0.0, 0.0],
    "planning_time": 30.0,  # Of wall time, which a loaded machine must not run out of
}


@pytest.fixture
def arm():
    return ARM


@pytest.fixture
def move_group(rig):
    server = MoveGroupServer(rig, HOME)
    rig.start_driver(**PARAMETERS)
    rig.until_ready()
    return server


def assigned(rig, **changes):
    job = quickest(rig.now + 0.2, arm=ARM, **changes)
    rig.assign(job)
    return job


def test_each_pick_is_one_stamped_trajectory_that_rides_with_the_object(rig, move_group):
    move_group.calls.clear()
    first = assigned(rig)
    second = quickest(first.free, x=0.0, y=0.7, yaw=-1.0, arm=ARM, number=2)
    rig.assign(second)
    for job in (first, second):
        rig.run_to(job.meet)
        distance, speed = grip_errors(job, move_group.tool)
        assert distance < 0.005
        assert speed < 0.02
        joints = move_group.motion.positions_at(grip_times(job)[0])
        assert joints[[0, 1, 3]].sum() == pytest.approx(job.object.yaw, abs=1e-3)
        report = rig.until_reported(job)
        assert report.outcome is Outcome.PICKED
        # The server's paths take 0.5 s, their smoothing 0.01 s, and the run-up 0.5 / 6 s.
        assert report.depart == pytest.approx(job.meet - 0.51 - 0.5 / 6, abs=0.002)
        assert report.meet == pytest.approx(job.meet, abs=0.002)
        assert report.free < job.free
    assert (len(move_group.requests), move_group.events) == (2, [])
    assert move_group.calls == ["line", "plan", "plan"] * 2


def assigned_body(rig):
    job = quickest(rig.now + 0.2, arm=WITH_JAWS)
    item = replace(job.object, length=0.2, width=0.1, height=0.06)
    grip = Grip(0.2, 0.3, 0.01, ARM.lift, ARM.lift)
    rig.assign(job := replace(job, object=item, grip=grip, load_height=0.05))
    return job


@pytest.mark.parametrize("arm", [WITH_JAWS])
def test_only_the_contact_is_planned_without_the_load_and_the_way_back_has_the_rock(
    rig, move_group
):
    move_group.asked.clear()
    assert rig.until_reported(assigned_body(rig)).outcome is Outcome.PICKED
    contact, ([load], nothing), (same_load, [rock]) = move_group.asked
    assert (contact, nothing, same_load) == (([], []), [], [load])
    _, width, height = load.primitives[0].dimensions
    top = 0.05 + rig.line.clearance + 0.005
    assert (width, height, load.pose.position.z) == pytest.approx((0.8, top, top / 2))
    assert (rock.link_name, rock.object.header.frame_id) == ("tool", "tool")
    assert rock.touch_links == ["tool"]
    assert list(rock.object.primitives[0].dimensions) == [0.2, 0.1, 0.06]
    place, q = rock.object.pose.position, rock.object.pose.orientation
    assert Scara.DOWN.apply([place.x, place.y, place.z]) == pytest.approx([0, 0, 0.02])
    turn = Scara.DOWN * Rotation.from_quat([q.x, q.y, q.z, q.w])
    assert turn.as_rotvec() == pytest.approx([0, 0, 0.3])


@pytest.mark.parametrize("arm", [WITH_JAWS])
def test_nothing_is_planned_in_a_scene_that_has_refused_the_load(rig, move_group):
    move_group.frame = "world"
    report = rig.until_reported(assigned_body(rig))
    assert (report.outcome, move_group.requests) == (Outcome.DECLINED, [])
    assert "must know the frame 'belt'" in report.detail


def test_a_lagging_arm_is_sent_its_trajectory_that_much_earlier(rig):
    move_group = MoveGroupServer(rig, HOME)
    move_group.lag = 0.08
    rig.start_driver(**PARAMETERS, tracking_lag=0.08)
    rig.until_ready()
    job = assigned(rig)
    assert rig.until_reported(job).outcome is Outcome.PICKED
    assert grip_errors(job, move_group.tool)[0] < 0.005


@pytest.mark.parametrize(("spare", "outcome"), [(0.1, Outcome.PICKED), (0.02, Outcome.DECLINED)])
def test_a_move_group_that_is_free_too_late_gets_no_trajectory(rig, move_group, spare, outcome):
    first = assigned(rig)
    second = quickest(first.free, arm=ARM, number=2)
    rig.assign(second)
    rig.run_until(lambda: move_group.goal)
    move_group.goal.due = second.meet - 0.51 - 0.5 / 6 - spare
    assert rig.until_reported(second).outcome is outcome
    assert rig.state.status is not ArmStatus.FAULT


def test_an_arm_that_is_too_slow_declines_in_time_and_names_its_margin(rig, move_group):
    move_group.path_seconds = 1.5
    job = assigned(rig)
    report = rig.until_reported(job)
    needed = ARM.margin + 1.51 + 0.5 / 6 - (job.meet - job.depart)
    assert report.outcome is Outcome.DECLINED
    assert f"a margin of {needed:.2f} s" in report.detail
    assert rig.now < job.depart
    assert move_group.requests == []


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ({"clear": 0.3}, "would collide, or cannot reach, on its way to [1."),
        ({"codes": {"line": -21}}, "FRAME_TRANSFORM_FAILURE"),
        ({"codes": {"line": 0}}, "UNDEFINED"),
        ({"codes": {"line": 1, "plan": -1}}, "PLANNING_FAILED"),
        ({"codes": {"line": 1, "plan": -12}}, "GOAL_IN_COLLISION"),
        ({"codes": {"line": 1, "plan": 99999}}, ": FAILURE"),
        ({"codes": {"line": 1, "plan": 12345}}, "code 12345"),
        ({"timed": False}, "times do not increase"),
    ],
)
def test_each_failure_to_plan_declines_the_pick(rig, move_group, condition, cause):
    vars(move_group).update(condition)
    job = assigned(rig)
    report = rig.until_reported(job)
    assert (report.outcome, rig.state.status) == (Outcome.DECLINED, ArmStatus.IDLE)
    assert cause in report.detail
    assert rig.now < job.depart
    assert move_group.requests == []


def test_a_plan_that_fails_once_is_asked_for_again(rig, move_group):
    move_group.mishaps = 1
    assert rig.until_reported(assigned(rig)).outcome is Outcome.PICKED
    assert move_group.mishaps == 0


def test_a_contact_too_quick_for_the_joints_is_declined(rig):
    MoveGroupServer(rig, HOME)
    rig.start_driver(**PARAMETERS, max_joint_speed=0.5)
    rig.until_ready()
    assert "needs a joint speed" in rig.until_reported(assigned(rig)).detail


def test_a_planner_that_is_late_declines_at_the_departure(rig, move_group):
    thinking = threading.Event()
    rig._driver._worker.submit(thinking.wait)
    job = assigned(rig)
    try:
        while rig.now < job.depart + 0.1:
            rig.tick(wait_for_plans=False)
    finally:
        thinking.set()
    assert "not ready by the departure" in rig.reports[job.id].detail
    assert move_group.requests == []


@pytest.mark.parametrize("lost_stops", [0, 2])
def test_a_withdrawal_stops_the_arm_by_the_event_and_not_by_cancelling(rig, move_group, lost_stops):
    move_group.deaf_stops = lost_stops
    job = assigned(rig)
    rig.run_to(job.meet - 0.3)
    rig.assign(withdrawn=(job.id,))
    assert rig.until_reported(job).outcome is Outcome.WITHDRAWN
    rig.run_to(job.meet)
    assert (set(move_group.events), move_group.cancels) == ({"stop"}, 0)
    assert move_group.motion.duration == 0
    assert move_group.tool(rig.now)[0] < job.x - 0.02
    rig.until_ready()
    assert move_group.motion.positions_at(rig.now) == pytest.approx(HOME, abs=1e-3)


@pytest.mark.parametrize("fraction", [1.0, 0.6])
def test_a_belt_that_stops_in_the_grip_stops_the_arm_which_rises_first(rig, move_group, fraction):
    move_group.fraction, move_group.path_seconds = fraction, 0.2
    job = assigned(rig)
    rig.run_to(grip_times(job)[0])
    rig.belt.set_speed(0.0, rig.now)
    assert rig.until_reported(job).outcome is Outcome.MISSED
    stopped = move_group.tool(rig.now + 0.1)
    assert stopped[2] < 0.005
    rig.until_ready()
    way = np.array([move_group.tool(t) for t in np.arange(move_group.motion.start, rig.now, 0.01)])
    travelling = np.linalg.norm(way[:, :2] - stopped[:2], axis=1) > 1e-3
    assert way[travelling, 2].min() > 0.1 * fraction - 0.005


def test_on_a_belt_that_still_runs_the_tool_finishes_with_the_gripper_open(rig, move_group):
    job = assigned(rig)
    rig.run_to(job.meet + 0.05)
    rig.belt.set_speed(0.8, rig.now)
    assert rig.until_reported(job).outcome is Outcome.MISSED
    rig.until_ready()
    assert move_group.events == []
    assert not any(close for _, close in move_group.grips)


def test_a_fault_that_leaves_the_arm_able_to_move_stops_it_with_the_tool_up(rig, move_group):
    job = assigned(rig)
    rig.run_to(job.meet + 0.15)
    rig.node.destroy_service(move_group.gripper)
    assert rig.until_reported(job).outcome is Outcome.FAULT
    rig.run_until(lambda: not move_group.goal)
    assert set(move_group.events) == {"stop"}
    assert move_group.tool(rig.now)[2] == pytest.approx(ARM.lift, abs=1e-3)


@pytest.mark.parametrize(
    ("code", "cause"),
    [(-4, "CONTROL_FAILED"), (-6, "TIMED_OUT"), (-7, "PREEMPTED"), (0, "UNDEFINED")],
)
def test_each_failure_to_execute_is_a_fault(rig, move_group, code, cause):
    job = assigned(rig)
    rig.run_until(lambda: move_group.goal)
    move_group.halt(code)
    report = rig.until_reported(job)
    assert (report.outcome, rig.state.status) == (Outcome.FAULT, ArmStatus.FAULT)
    assert cause in report.detail


def test_an_execution_that_is_never_answered_is_a_fault(rig, move_group):
    job = assigned(rig)
    rig.run_until(lambda: move_group.goal)
    move_group.goal.due = math.inf
    rig.run_until(lambda: rig.state.status is ArmStatus.FAULT)
    assert rig.now < job.free + 2.1


def test_home_is_the_posture_nearest_to_where_a_person_leaves_the_arm(rig):
    move_group = MoveGroupServer(rig, HOME + np.array([0, 0, 0, 4.0]))
    rig.start_driver(**PARAMETERS)
    rig.until_diagnosed("arm left", "~/home")
    move_group.motion = Trajectory.resting(0.0, HOME + 0.1)
    rig.run_to(rig.now + 1.0)
    assert move_group.requests == []
    assert rig.send_home().success
    rig.until_ready()
    assert move_group.motion.positions_at(rig.now) == pytest.approx(HOME, abs=1e-3)


def test_an_arm_with_no_way_home_stays_out(rig):
    move_group = MoveGroupServer(rig, HOME + 0.2)
    move_group.codes["line"] = -10
    rig.start_driver(**PARAMETERS)
    rig.until_diagnosed("arm left", "START_STATE_IN_COLLISION")
    assert (rig.state.status, move_group.requests) == (ArmStatus.FAULT, [])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"codes": {"ik": -31}}, "NO_IK_SOLUTION"),
        ({"parameters": {}}, "robot_description is no parameter of move_group, and no topic"),
        ({"parameters": {"robot_description": URDF.replace("tool", "tcp")}}, "no link 'tool'"),
    ],
)
def test_a_robot_that_does_not_fit_the_parameters_is_named(rig, change, cause):
    vars(MoveGroupServer(rig, HOME)).update(change)
    rig.start_driver(**PARAMETERS)
    rig.until_diagnosed("arm left", cause)


def test_the_urdf_may_come_from_its_topic_and_the_limits_from_moveits_parameters(rig):
    prefix = "robot_description_planning.joint_limits.quill"
    limits = {f"{prefix}.has_acceleration_limits": True, f"{prefix}.max_acceleration": 4.0}
    MoveGroupServer(rig, HOME).parameters = limits
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    rig.node.create_publisher(String, "left/robot_description", latched).publish(String(data=URDF))
    rig.start_driver(**PARAMETERS)
    rig.until_ready()
    assert "quill needs an acceleration of 6.0, above 4" in rig.until_reported(assigned(rig)).detail


def test_a_move_group_that_falls_silent_is_named_and_gets_the_belt_again_when_it_is_back(rig):
    move_group = MoveGroupServer(rig, HOME)
    rig.start_driver(**PARAMETERS | {"planning_time": 0.2, "belt_in_scene": True})
    rig.until_ready()
    [belt] = move_group.scene
    assert belt.pose.position.z + belt.primitives[0].dimensions[2] / 2 == pytest.approx(0)
    assert belt.primitives[0].dimensions[1] == 2 * belt.pose.position.y == rig.line.belt.width
    move_group.hangs, move_group.scene = True, []
    rig.until_diagnosed("arm left", "left/move_group does not answer")
    assert rig.state.status is ArmStatus.FAULT
    move_group.hangs = False
    rig.until_ready()
    assert move_group.scene == [belt]
