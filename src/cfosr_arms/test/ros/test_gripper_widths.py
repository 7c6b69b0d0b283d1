"""Grippers that take a width, over DDS."""

from dataclasses import replace

import pytest

from arm_cases import GANTRY, line_of
from cfosr_allocator import ArmStatus, ForeignObject, Grip, Jaws, Kind, Outcome
from cfosr_allocator.model.tracking import quickest_pick

ARM = replace(GANTRY, gripper=Jaws(0.4, (0.02, 0.05), 0.05))
GAP = 0.25


@pytest.fixture
def arm():
    return ARM


def assigned(rig):
    belt = rig.belt.at(rig.now)
    sizes = {"mass": 2.0, "length": 0.2, "width": 0.2, "height": 0.05}
    item = ForeignObject("rock", Kind.GANGUE, belt.travel - 0.2, 0.5, 0.0, **sizes)
    grip = Grip(0.0, GAP, 0.0, ARM.lift, ARM.lift)
    job = replace(quickest_pick(line_of(ARM), ARM, item, rig.now + 0.2, belt, grip=grip), id=1)
    rig.assign(job)
    return job


def serve(rig, *, takes_width=True, opens=True):
    """Serve a gripper under `jaws`, and return the list of its commands."""
    from cfosr_interfaces.srv import OpenTo
    from std_srvs.srv import SetBool

    commands = []

    def close(request, response):
        commands.append("close" if request.data else "open")
        response.success = True
        return response

    def open_to(request, response):
        commands.append(request.gap)
        response.success, response.message = opens, "" if opens else "a finger is stuck"
        return response

    rig.node.create_service(SetBool, "left/jaws/close", close)
    if takes_width:
        rig.node.create_service(OpenTo, "left/jaws/open_to", open_to)
    rig.start_driver(gripper_server="jaws/close")
    return commands


def test_the_service_gets_the_gap_before_the_grip_and_for_the_release(rig, mock):
    commands = serve(rig)
    rig.until_ready()
    assert rig.until_reported(assigned(rig)).outcome is Outcome.PICKED
    assert commands == ["open", GAP, "close", GAP]


def test_a_missing_service_is_named(rig, mock):
    serve(rig, takes_width=False)
    rig.until_diagnosed("arm left", "left/jaws/open_to, which least_opening needs")


def test_fingers_that_do_not_reach_their_gap_stay_up(rig, mock):
    commands = serve(rig, opens=False)
    rig.until_ready()
    job, heights = assigned(rig), []
    rig.each_tick.append(lambda now: heights.append(mock.gantry.at(now).positions[2]))
    report = rig.until_reported(job)
    assert (report.outcome, rig.state.status) == (Outcome.FAULT, ArmStatus.FAULT)
    assert "jaws/open_to: a finger is stuck" in report.detail
    rig.run_to(job.free)
    assert ("close" in commands, min(heights)) == (False, 0.0)


@pytest.mark.parametrize(
    ("kind", "action"),
    [("gripper_command", "GripperCommand"), ("parallel_gripper_command", "ParallelGripperCommand")],
)
def test_an_action_gets_the_gap_as_a_share_of_the_stroke(rig, mock, kind, action):
    actions = pytest.importorskip("control_msgs.action")
    if not hasattr(actions, action):
        pytest.skip(f"this control_msgs has no {action}")
    from arm_servers import GripperServer

    server = GripperServer(rig, getattr(actions, action))
    server.stops = {0.8: 0.4}
    rig.start_driver(gripper=kind, finger_open=0.0, finger_closed=0.8)  # As an angle may run
    rig.until_ready()
    assert rig.until_reported(assigned(rig)).outcome is Outcome.PICKED
    assert server.positions == pytest.approx([0.0, 0.3, 0.8, 0.3])
