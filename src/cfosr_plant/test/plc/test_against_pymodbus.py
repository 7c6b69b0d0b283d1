"""The link and the mock PLC against pymodbus, which shares no code with pyModbusTCP or with us.

Offsets are written out as the manual gives them, and pymodbus converts the 32-bit values.
"""

import asyncio
import threading
from dataclasses import replace

import pytest

from cfosr_allocator import ArmStatus, Assignment, ForeignObject, Kind, Outcome, PickReport
from cfosr_allocator.model.messages import BeltRequest
from cfosr_bringup.graphs.plc import free_port
from cfosr_plant.plc.address import LOOPBACK, Address
from cfosr_plant.plc.registers import Layout, WordOrder
from plc_bench import PATIENCE, PERIOD, LineSide

pytest.importorskip("pymodbus.simulator.simdevice")

from pymodbus.client import ModbusTcpClient
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

pytestmark = pytest.mark.slow

UNIT, BASE = 17, 3000
TYPES = ModbusTcpClient.DATATYPE


class OtherPlc(LineSide):
    """A pymodbus server with just the registers of the map. A pymodbus client is its program."""

    def __init__(self, order, base=BASE):
        address = Address(LOOPBACK, free_port())
        super().__init__(address, Layout(base, order), unit=UNIT)
        self.order = "big" if order is WordOrder.HIGH_FIRST else "little"
        self.loop, self.beats, self.requests = asyncio.new_event_loop(), 65530, []
        threading.Thread(target=self.loop.run_forever, daemon=True).start()
        self.call(self.serve())
        self.program = ModbusTcpClient(address.host, port=address.port, timeout=PATIENCE)

    def call(self, coroutine):
        asyncio.run_coroutine_threadsafe(coroutine, self.loop).result(PATIENCE)

    async def serve(self):
        def trace(is_sent, pdu):
            if not is_sent:
                self.requests.append((pdu.function_code, pdu.address, pdu.count))
            return pdu

        device = SimDevice(UNIT, [SimData(BASE, count=44, values=0, datatype=DataType.REGISTERS)])
        self.server = ModbusTcpServer(device, address=tuple(self.address), trace_pdu=trace)
        await self.server.serve_forever(background=True)

    def get(self, offset, kind=TYPES.UINT16):
        reply = self.program.read_holding_registers(
            BASE + offset, count=kind.value[1], device_id=UNIT
        )
        return self.program.convert_from_registers(reply.registers, kind, self.order)

    def put(self, offset, value, kind=TYPES.UINT16):
        registers = self.program.convert_to_registers(value, kind, self.order)
        assert not self.program.write_registers(BASE + offset, registers, device_id=UNIT).isError()

    def run(self, steps):
        for _ in range(steps):
            self.now, self.beats = self.now + PERIOD, (self.beats + 1) % 65536
            self.put(0, self.beats)
            self.speak()
            self.requests.clear()
            self.cycle()

    def pick(self, number, kind, outcome, mass=0.0):
        job = Assignment(
            number, "gangue_1", ForeignObject("a", kind, 0, 0, mass=mass), 0, 0, 0, 0, 0
        )
        idle, report = self.arms["gangue_1"], PickReport.as_planned(job, outcome)
        self.link.hear_arm(replace(idle, queue=(job,)), self.now)
        for _ in range(3):
            self.link.hear_arm(replace(idle, reports=(report,)), self.now)

    def close(self):
        self.program.close()
        self.connection.close()
        self.call(self.server.shutdown())
        self.loop.call_soon_threadsafe(self.loop.stop)


@pytest.fixture(params=list(WordOrder), ids=str)
def plc(request):
    plc = OtherPlc(request.param)
    yield plc
    plc.close()


def test_every_register_in_both_word_orders(plc):
    plc.put(1, 1)
    plc.put(4, 0x89AB_CDEF, TYPES.UINT32)
    plc.request = BeltRequest(0.45)
    plc.run(15)
    assert (plc.link.permit(plc.now), plc.counts[-1]) == (True, 0x89AB_CDEF)
    assert [plc.get(offset) for offset in (11, 12, 13, 14)] == [1, 1, 450, 0]
    assert plc.get(28, TYPES.UINT32) == 100_000

    heartbeat = plc.get(10)
    plc.alert("wire", x=-70.25, y=0.75)
    plc.arms["gangue_3"] = replace(plc.arms["gangue_3"], status=ArmStatus.FAULT)
    plc.pick(1, Kind.GANGUE, Outcome.PICKED, mass=70_000.4)
    for number, outcome in enumerate([Outcome.PICKED, *Outcome], start=2):
        plc.pick(number, Kind.WOOD, outcome)
    plc.run(1)
    assert plc.requests == [(3, BASE, 6), (16, BASE + 10, 34)]
    assert [plc.get(offset) for offset in (10, 11, 12, 13)] == [heartbeat + 1, 0, 0, 0]
    assert [plc.get(15), plc.get(16, TYPES.INT32), plc.get(18), plc.get(19)] == [3, -70_250, 750, 1]
    assert [plc.get(offset, TYPES.UINT32) for offset in (20, 22, 24, 26)] == [1, 2, 3, 70_000]
    assert [plc.get(offset) for offset in range(40, 44)] == [1, 1, 3, 1]

    plc.put(2, plc.get(14))
    plc.run(1)
    assert [plc.get(offset) for offset in (12, 14, 19)] == [1, 0, 0]


def test_counters_carry_on_from_the_registers_and_wrap(plc):
    plc.put(10, 65535)
    plc.put(28, 100_000, TYPES.UINT32)
    plc.put(20, 2**32 - 1, TYPES.UINT32)
    plc.put(26, 65_530, TYPES.UINT32)
    plc.pick(1, Kind.GANGUE, Outcome.PICKED, mass=12.0)
    plc.run(2)
    assert [plc.get(10), plc.get(20, TYPES.UINT32), plc.get(26, TYPES.UINT32)] == [0, 0, 65_542]


def test_a_base_address_that_is_off_by_one_is_named():
    plc = OtherPlc(WordOrder.HIGH_FIRST, base=BASE - 1)
    plc.run(2)
    assert "registers 2999 to 3004" in plc.exchange.error
    assert "exception 2 (illegal data address)" in plc.exchange.error
    plc.close()


def test_the_mock_plc_serves_another_client(bench):
    bench.plc.encoder_count = 100_001
    bench.step()
    with ModbusTcpClient(LOOPBACK, port=bench.plc_port, timeout=PATIENCE) as client:
        registers = client.read_holding_registers(0, count=14).registers
    assert (registers[1], registers[4:6], registers[11:]) == (1, [1, 34465], [1, 1, 600])
