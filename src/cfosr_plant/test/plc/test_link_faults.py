"""Each fault stops the belt within 1 s, and the link recovers unaided. The clock is simulated."""

from dataclasses import replace

import pytest

from cfosr_allocator import ArmStatus
from cfosr_allocator.model.messages import BeltRequest
from cfosr_plant.plc.registers import ArmCode, ToPlc
from plc_bench import FAULTS, LINE, Bench

pytestmark = pytest.mark.slow


def assert_recovers(bench):
    assert bench.seconds_until(lambda: bench.speed == 0.6 and bench.permit) < 1
    assert (bench.plc.seen.healthy, bench.exchange.error) == (1, "")


def test_the_request_reaches_the_drive(bench):
    bench.request = BeltRequest(0.275)
    assert bench.seconds_until(lambda: bench.speed == 0.275) < 0.11


def test_without_belt_control_the_request_is_the_nominal_speed():
    bench = Bench(replace(LINE, belt_control=None))
    bench.seconds_until(lambda: bench.speed)
    assert (bench.speed, bench.plc.seen.healthy) == (0.6, 1)
    bench.close()


@pytest.mark.parametrize("fault", FAULTS)
def test_bad_replies_stop_the_belt_and_the_assigning(bench, fault):
    bench.cable.fault = fault
    assert bench.seconds_until(lambda: not bench.speed and not bench.permit) <= 1.001
    assert f"of {bench.address}: it" in bench.exchange.error
    assert ("exception 4" in bench.exchange.error) == fault.startswith("exception")
    bench.run(2)
    assert (bench.speed, bench.permit) == (0, False)
    bench.cable.fault = ""
    assert_recovers(bench)


def test_one_lost_reply_stops_nothing(bench):
    bench.cable.fault = "no reply"
    for _ in range(20):
        bench.step()
        bench.cable.fault = ""
        assert (bench.speed, bench.permit) == (0.6, True)


def test_a_dead_allocator_freezes_the_heartbeat(bench):
    bench.silent.add("allocator")
    bench.step()
    heartbeat = bench.plc.seen.heartbeat
    assert bench.seconds_until(lambda: not bench.plc.seen.belt_may_run) < 0.6
    bench.run(2)
    assert bench.plc.seen == ToPlc(heartbeat=heartbeat)
    bench.silent.clear()
    assert_recovers(bench)


def test_a_dead_link_trips_the_watchdog_of_the_plc(bench):
    bench.silent.add("link")
    assert bench.seconds_until(lambda: not bench.speed) < 1
    bench.silent.clear()
    bench.restart_link()
    assert_recovers(bench)


def test_a_link_that_is_shut_down_says_stop_at_once(bench):
    bench.exchange.close()
    assert (bench.plc.scan(bench.now), bench.plc.seen.healthy) == (0, 0)


def test_a_frozen_plc_loses_its_permit_and_its_encoder(bench):
    bench.silent.add("plc")
    assert bench.seconds_until(lambda: not bench.permit) < 1
    counts = len(bench.counts)
    bench.run(1)
    assert (len(bench.counts), bench.connection.read_back().belt_may_run) == (counts, 0)
    bench.silent.clear()
    assert_recovers(bench)


def test_a_plc_that_is_switched_off_and_on(bench):
    bench.plc.close()
    assert bench.seconds_until(lambda: not bench.permit) < 1
    bench.restart_plc()
    assert_recovers(bench)


@pytest.mark.parametrize("value", [0, 2, 65535])
def test_only_a_1_is_a_permit(bench, value):
    bench.plc.permit = value
    assert bench.seconds_until(lambda: not bench.permit) < 0.11
    assert bench.speed == 0.6


@pytest.mark.parametrize(("part", "within"), [("belt", 1), ("request", 1), ("tracker", 3)])
def test_a_line_that_cannot_sort_stops_the_belt(bench, part, within):
    bench.silent.add(part)
    assert bench.seconds_until(lambda: not bench.speed) < within
    assert bench.link.fault(bench.now).endswith("is silent")
    bench.silent.clear()
    assert_recovers(bench)


def test_an_arm_that_is_out_is_not_healthy_but_lets_the_belt_run(bench):
    for name, status in (("gangue_2", ArmStatus.BUSY), ("gangue_3", ArmStatus.FAULT)):
        bench.arms[name] = replace(bench.arms[name], status=status)
    bench.silent.add("sundry_1")
    bench.run(1)
    assert (bench.plc.seen.healthy, bench.speed) == (0, 0.6)
    assert bench.link.outputs(bench.now)[1] == [
        ArmCode.IDLE,
        ArmCode.BUSY,
        ArmCode.FAULT,
        ArmCode.SILENT,
    ]


def test_nothing_is_written_where_no_heartbeat_has_been_seen():
    bench = Bench()
    bench.silent.add("plc")  # As at a wrong base address
    bench.run(2)
    assert bench.connection.read_back() == ToPlc(word_order_check=0)
    bench.close()


def test_a_count_whose_reply_is_late_is_left_out(bench):
    read, bench.counts = bench.connection.read, []

    def late():
        bench.now += 0.1
        return read()

    bench.connection.read = late
    bench.step()
    bench.connection.read = read
    assert bench.counts == []
    bench.step()
    assert bench.counts == [0]
