"""An alert stays until the PLC acknowledges it, and none is lost."""

import random
from dataclasses import replace

import pytest

from cfosr_allocator import Kind
from cfosr_allocator.model.messages import BeltRequest
from cfosr_plant.plc.alert_queue import BELT_HELD, MAX_OPEN_ALERTS, AlertQueue
from cfosr_plant.plc.registers import ToPlc
from plc_bench import FAULTS

pytestmark = pytest.mark.slow


def shown(bench):
    bench.run(0.2)
    seen = bench.plc.seen
    return seen.alert_kind, seen.alert_x, seen.alert_y, seen.open_alerts


def test_a_wire_holds_the_belt_until_it_is_acknowledged(bench):
    bench.alert("wire", x=9.0, y=0.4)
    bench.run(5)
    assert (shown(bench), bench.speed, bench.plc.seen.healthy) == ((3, 9000, 400, 1), 0, 1)
    assert not bench.link.owes_acknowledgement
    bench.plc.acknowledge()
    assert (shown(bench), bench.speed, bench.link.owes_acknowledgement) == ((0, 0, 0, 0), 0.6, True)


def test_alerts_take_turns_and_the_allocator_is_told_after_the_last(bench):
    bench.alert("woven bag", Kind.BAG, x=-1.5)
    assert (shown(bench), bench.speed) == ((2, -1500, 400, 1), 0.6)
    bench.alert("wire")
    assert (shown(bench), bench.speed) == ((2, -1500, 400, 2), 0)
    bench.plc.acknowledge()
    assert (shown(bench), bench.link.owes_acknowledgement) == ((3, 9000, 400, 1), False)
    bench.plc.acknowledge()
    assert (shown(bench)[3], bench.link.owes_acknowledgement) == (0, True)


def test_the_position_follows_the_belt_until_its_travel_is_lost(bench):
    bench.alert("wire", x=9.0)
    bench.travel += 0.25
    assert shown(bench)[1] == 9250
    bench.travel, bench.known_since = 0.0, bench.now + 0.01
    assert shown(bench)[1] == 9250


def test_a_repeated_alert_is_shown_once(bench):
    first = bench.alert("wire")
    bench.step()
    bench.alert("wire")  # From an allocator that has restarted
    assert shown(bench)[3] == 1
    bench.plc.acknowledge()
    bench.step(), bench.step()
    bench.link.hear_alert(first)  # From DDS, after a reconnection
    assert shown(bench)[3] == 0


def test_a_restarted_link_shows_just_the_alerts_that_are_open(bench):
    closed, acknowledged_at = bench.alert("closed", y=0.1), bench.now
    shown(bench), bench.plc.acknowledge(), shown(bench)
    first, second = bench.alert("first", y=0.2), bench.alert("second", y=0.3)
    shown(bench)
    bench.restart_link()
    for alert in (closed, first, second):
        bench.link.hear_alert(alert)
    bench.step()
    bench.link.hear_acknowledged(acknowledged_at)
    for _ in range(20):
        bench.step()
        assert (bench.speed, bench.plc.seen.alert_y) == (0, 200)
    assert shown(bench)[3] == 2


def test_an_alert_that_is_acknowledged_while_the_link_restarts_stays_closed(bench):
    alert = bench.alert("wire")
    shown(bench)
    bench.restart_link()
    bench.link.hear_alert(alert)
    bench.plc.acknowledge()
    bench.run(2)
    assert (bench.plc.seen.alert_number, bench.speed) == (0, bench.line.belt.speed)


def test_an_alert_outlives_the_link_and_the_allocator_together(bench):
    bench.alert("wire")
    before = shown(bench)
    bench.restart_link()
    bench.run(2)
    assert (shown(bench), bench.speed) == (before, 0)


def test_a_hold_with_no_alert_can_be_acknowledged(bench):
    bench.request = BeltRequest(0.0, awaits_acknowledgement=True)
    bench.seconds_until(lambda: bench.plc.seen.alert_number)
    assert shown(bench) == (BELT_HELD, 0, 0, 1)
    bench.plc.acknowledge()
    assert bench.seconds_until(lambda: bench.link.owes_acknowledgement) < 0.2


@pytest.mark.parametrize("seed", range(3))
def test_no_alert_is_lost_whatever_breaks(bench, seed):
    """The test keeps alerts and the last acknowledgement for a new link, as the allocator does."""
    dice, raised, acknowledged, until = random.Random(seed), [], set(), 0.0
    for turn in range(400):
        is_calm = turn >= 200
        event = (
            "acknowledge"
            if is_calm
            else dice.choice(["alert", "cable", "acknowledge"] * 4 + ["link"])
        )
        if event == "alert" and len(raised) < 25:
            raised.append(bench.alert(f"wire {turn}", y=len(raised) / 100))
        elif event == "cable" or turn == 200:
            bench.cable.fault = "" if is_calm else dice.choice([""] * 24 + list(FAULTS))
        elif event == "link":
            bench.restart_link()
            bench.link.hear_acknowledged(until)
            for alert in raised:
                bench.link.hear_alert(alert)
        elif event == "acknowledge" and bench.plc.acknowledge():
            acknowledged.add(bench.plc.seen.alert_y)
        if turn == 100:
            bench.restart_plc()
        bench.step()
        if bench.link.owes_acknowledgement:
            bench.link.note_acknowledged()
            until = bench.now - 0.001
    assert (acknowledged, bench.speed) == ({10 * place for place in range(25)}, 0.6)


def test_numbers_wrap_and_skip_0_and_the_one_acknowledged(bench):
    alerts = AlertQueue()
    alerts.resume(ToPlc(alert_number=65535, alert_kind=3))
    alerts.add(bench.alert("next"))
    assert (alerts.acknowledge(65535), alerts.acknowledge(1)) == (True, False)
    alerts.add(bench.alert("last", y=0.5))
    assert alerts.registers()["alert_number"] == 2


def test_a_full_queue_stops_the_belt_and_grows_no_more(bench):
    alert = bench.alert("0", Kind.WOOD)
    for number in range(1, MAX_OPEN_ALERTS + 5):
        bench.link.hear_alert(replace(alert, object=replace(alert.object, id=str(number))))
    assert (shown(bench)[3], bench.link.alerts.dropped, bench.speed) == (MAX_OPEN_ALERTS, 5, 0)
