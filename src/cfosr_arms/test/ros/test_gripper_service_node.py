"""The service that lets a driver with no parameters work the shipped gantry's gripper."""

import math
from dataclasses import replace

import pytest

from arm_cases import GANTRY
from cfosr_allocator import Jaws

actions = pytest.importorskip("control_msgs.action")

from cfosr_interfaces.srv import OpenTo  # noqa: E402
from std_srvs.srv import SetBool  # noqa: E402

from arm_servers import GripperServer  # noqa: E402
from cfosr_arms.ros.gripper_service_node import GripperServiceNode  # noqa: E402


def start(rig):
    def make(namespace, **options):
        return GripperServiceNode(namespace=f"{namespace}/left", **options)

    node = rig.add(make, gripper="gripper_command")
    rig.until(node._look.is_canceled)
    return node


@pytest.mark.parametrize(
    ("stops", "message"), [({0.0: 0.07}, ""), ({}, "the fingers closed on nothing")]
)
def test_the_answer_is_that_of_the_action(rig, stops, message):
    server = GripperServer(rig, actions.GripperCommand)
    server.stops = stops
    start(rig)
    client = rig.node.create_client(SetBool, "left/gripper/close")
    rig.until(client.service_is_ready)
    call = client.call_async(SetBool.Request(data=True))
    rig.run_until(call.done)
    assert server.positions == [0.0]
    assert call.result().success == (not message)
    assert call.result().message.endswith(message)


@pytest.mark.parametrize("arm", [replace(GANTRY, gripper=Jaws(0.4, (0.02, 0.05), 0.05))])
@pytest.mark.parametrize(
    ("gap", "positions", "message"),
    [
        (0.1, [0.04], ""),
        (0.2, [0.08], "the fingers did not open"),
        (0.41, [], "the gap must be 0 to 0.4 m, not 0.41 m"),
        (math.nan, [], "not nan m"),
    ],
)
def test_a_gap_becomes_the_same_share_of_the_fingers_stroke(rig, gap, positions, message):
    server = GripperServer(rig, actions.GripperCommand)
    server.stops = {0.08: 0.05}
    start(rig)
    client = rig.node.create_client(OpenTo, "left/gripper/open_to")
    rig.until(client.service_is_ready)
    call = client.call_async(OpenTo.Request(gap=gap))
    rig.run_until(call.done)
    assert server.positions == pytest.approx(positions)
    assert call.result().success == (not message)
    assert call.result().message.endswith(message)


def test_with_no_jaws_no_width_is_served(rig):
    GripperServer(rig, actions.GripperCommand)
    assert [
        service.srv_name for service in start(rig).services if "gripper/" in service.srv_name
    ] == ["gripper/close"]


def test_a_service_of_the_users_own_gets_no_rival(rig):
    rig.node.create_service(SetBool, "left/gripper/close", lambda _, response: response)
    GripperServer(rig, actions.GripperCommand)
    assert "gripper/close" not in [service.srv_name for service in start(rig).services]
