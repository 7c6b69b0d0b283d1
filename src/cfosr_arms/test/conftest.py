"""Fixtures for the tests of the driver and its node."""

import pytest

from arm_bench import Bench
from arm_cases import GANTRY


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def arm():
    return GANTRY


@pytest.fixture
def rig(tmp_path, arm):
    pytest.importorskip("rclpy")
    pytest.importorskip("cfosr_interfaces.msg")
    from arm_rig import Rig

    rig = Rig(tmp_path, arm)
    yield rig
    rig.close()


@pytest.fixture
def mock(rig):
    from cfosr_arms.ros.mock_gantry_node import MockGantryNode

    return rig.add(MockGantryNode)
