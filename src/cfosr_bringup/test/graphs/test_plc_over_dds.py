"""The mock platform with the PLC link and the mock PLC: real processes, DDS and Modbus."""

from dataclasses import replace

import pytest

from cfosr_allocator import ArmType, Kind, read_line, write_line
from cfosr_allocator.model.belt_control import BeltControl
from cfosr_bringup.shipped import LINES
from cfosr_sim import Flow, FlowObject, write_flow

pytest.importorskip("rclpy")
pytest.importorskip("cfosr_interfaces.msg")
pymodbus = pytest.importorskip("pymodbus.client")

from std_srvs.srv import SetBool, Trigger  # noqa: E402

from cfosr_allocator.ros import names  # noqa: E402
from mock_platform import DRIVE, PATIENCE, MockPlatform  # noqa: E402

STEP, SPEED, WIRES = 0.05, 0.6, 4
HEARTBEAT, BELT_MAY_RUN, ALERT_KIND, SUNDRIES_PICKED = 10, 12, 15, 23


def short_line(folder, arm_type):
    """Write a line with one arm close to its camera."""
    plant = read_line(LINES["plant"])
    arm = replace(plant.arms[-1], type=arm_type, zone=(0.0, 1.2), home=(0.5, -0.35), grip_time=0.2)
    line = replace(
        plant,
        arms=(arm,),
        chutes=(replace(plant.chutes[0], takes=tuple(Kind)),),
        belt=replace(plant.belt, detect_at=-2.0),
        alert=replace(plant.alert, lead=1.0, stop_before=2.0),
        command_latency=0.2,
        belt_control=BeltControl(accel=0.5, delay=0.3),
    )
    write_line(line, folder / "line.yaml")
    return folder / "line.yaml"


def wires(folder, count):
    items = [
        FlowObject(f"wire {n}", Kind.WIRE, 8 + 0.2 * n, 0.15 + n / 8, length=0.3)
        for n in range(count)
    ]
    write_flow(Flow(tuple(items)), folder / "flow.csv")
    return folder / "flow.csv"


def register(run, offset):
    """Read one of the mock PLC's registers, with a Modbus client that is not the link's."""
    port = run.specs["mock_plc"].parameters["port"]
    with pymodbus.ModbusTcpClient("127.0.0.1", port=port, timeout=PATIENCE) as client:
        return client.read_holding_registers(offset).registers[0]


def on_the_tests_clock(folder, arm_type, count):
    """The link and the PLC count in wall time, so they must wait for a clock that is slow."""
    parameters = {
        "plc_link": {"timeout": 120.0, "period": 0.02},
        "mock_plc": {"watchdog": 120.0, "period": 0.02, "acknowledge_after": 0.0},
        "feeder": {"disturb": "none"},
    }
    line, flow = short_line(folder, arm_type), wires(folder, count)
    return MockPlatform(folder, parameters, line=line, flow=flow, use_sim_time=True)


def run_until(run, condition, seconds=60):
    """Tick, and give each request the wall time that it needs to pass through Modbus."""
    end = run.now + seconds
    while not condition():
        assert run.now < end, {name: status.message for name, status in run.statuses.items()}
        run.tick(STEP)
        run.wait_until(lambda: abs(run.drive_speed - run.last["belt_request"].speed) < 1e-3, 0.1)


def start_the_belt(run):
    run.connect(STEP)
    while not ("belt_request" in run.last and run.wait_until(lambda: run.drive_speed, 0.3)):
        run.tick(STEP)
        assert run.now < 60


def test_a_burst_of_wire_slows_the_belt_through_modbus_and_is_picked(tmp_path):
    with on_the_tests_clock(tmp_path, ArmType.SUNDRY, WIRES) as run:
        speeds, driven, alerts = [], [], []
        run.listen(names.ALERTS, alerts.append)
        start_the_belt(run)
        run_until(run, lambda: run.last["belt"].speed > SPEED - 0.01 and run.now > 4)
        run.listen(names.BELT, lambda belt: speeds.append(belt.speed))
        run.listen(DRIVE, lambda request: driven.append(request.speed))
        run_until(run, lambda: register(run, SUNDRIES_PICKED) == WIRES)
        run_until(run, lambda: speeds[-1] > SPEED - 0.01 and run.drive_speed == SPEED)
        assert any(0 < speed < 0.7 * SPEED for speed in driven)
        assert min(speeds) < 0.7 * SPEED
        assert alerts == []
        # The mock belt hears the PLC alone.
        listeners = run.node.get_subscriptions_info_by_topic("/belt_request")
        assert "feeder" not in {listener.node_name for listener in listeners}


def test_a_wire_that_no_arm_can_take_holds_the_belt_until_the_operator_acknowledges(tmp_path):
    with on_the_tests_clock(tmp_path, ArmType.GANGUE, 1) as run:
        start_the_belt(run)
        run_until(run, lambda: run.last["belt_request"].awaits_acknowledgement)
        run_until(run, lambda: run.last["belt"].speed < 0.005)
        run_until(run, lambda: register(run, ALERT_KIND) == 3)
        run.kill("plc_link")
        run.start("plc_link")
        heartbeat = register(run, HEARTBEAT)
        while register(run, HEARTBEAT) == heartbeat:
            run.tick(STEP)
            run.wait_until(lambda: False, 0.2)
        assert (register(run, ALERT_KIND), register(run, BELT_MAY_RUN)) == (3, 0)
        assert run.call("mock_plc/acknowledge", Trigger.Request(), Trigger).success
        run_until(run, lambda: run.last["belt"].speed > SPEED - 0.01)
        assert register(run, ALERT_KIND) == 0


@pytest.mark.real_time
def test_the_belt_stops_and_the_link_recovers_when_a_process_is_killed(tmp_path):
    """This runs in real time with the default timeouts. benchmarks/plant.py times each stop."""
    line, flow = short_line(tmp_path, ArmType.SUNDRY), wires(tmp_path, 1)
    with MockPlatform(tmp_path, line=line, flow=flow) as run:

        def allocation():
            return run.statuses["/allocator: allocation"].message

        def stands(offset):
            value = register(run, offset)
            return not run.wait_until(lambda: register(run, offset) != value, 1)

        def recovers():
            run.last.clear()
            run.wait_until(lambda: run.permit and run.drive_speed)
            run.statuses.clear()

        recovers()
        run.kill("allocator")
        run.wait_until(lambda: run.drive_speed == 0 and not register(run, BELT_MAY_RUN))
        assert stands(HEARTBEAT)
        run.start("allocator")
        recovers()

        run.kill("plc_link")
        run.wait_until(lambda: run.drive_speed == 0)
        run.wait_until(
            lambda: "/allocator: allocation" in run.statuses and "permit" in allocation()
        )
        assert stands(HEARTBEAT)
        run.start("plc_link")
        recovers()

        run.kill("mock_plc")
        run.wait_until(lambda: run.permit is False)
        run.wait_until(
            lambda: "cannot read" in getattr(run.statuses.get("/plc_link: PLC"), "message", "")
        )
        run.start("mock_plc")
        recovers()

        run.call("mock_plc/permit", SetBool.Request(data=False), SetBool)
        run.wait_until(lambda: run.permit is False and register(run, BELT_MAY_RUN))

        run.kill("feeder")
        run.wait_until(lambda: run.drive_speed == 0)
