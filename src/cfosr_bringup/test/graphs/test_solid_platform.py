"""The default line on mock hardware, over DDS, from the synthetic camera to the chutes.

The mock gantries run in the test, so that it sees what each gripper is told, and where.
"""

import math
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import pytest

from cfosr_allocator import Kind, Outcome, Place, read_line
from cfosr_bringup.shipped import LINES
from cfosr_records.flows import CoalLump
from cfosr_sim import Flow, FlowObject, write_flow

pytest.importorskip("rclpy")
pytest.importorskip("cfosr_interfaces.msg")

from cfosr_interfaces.srv import OpenTo
from rclpy.parameter import Parameter

from cfosr_allocator.ros import convert, names
from cfosr_arms.ros.mock_gantry_node import MockGantryNode
from mock_platform import MockPlatform

LINE = read_line(LINES["plant"])
ROCKS = [
    FlowObject(f"rock {n}", Kind.GANGUE, 10.0 + n, y, 0.4 * n, 6.0, 0.0, 0.24, 0.1 + n / 150, 0.1)
    for n, y in enumerate((0.2, 0.7, 0.3, 0.8) * 4)
]
WIRE = FlowObject("wire", Kind.WIRE, 9.0, 0.5, length=0.25, width=0.03, height=0.03)
COAL = [CoalLump(f"by {o.id}", o.time, (o.y + 0.5) % 1, 0.0, 0.2, 0.15, 0.15) for o in ROCKS]
FLOW = Flow((WIRE, *ROCKS), coal=tuple(COAL))
RUN_OUT = 25  # [s] From the camera to the end of the line


class Carry(NamedTuple):
    """One object's way: where the jaws were opened for it and how wide, and where it fell."""

    id: str
    start: Place
    gap: float
    drop: Place


class WatchedGantry(MockGantryNode):
    def __init__(self, spec, context):
        overrides = [Parameter(name, value=value) for name, value in spec.parameters.items()]
        rename = ["--ros-args", "-r", f"__node:={spec.name}"]
        super().__init__(parameter_overrides=overrides, cli_args=rename, context=context)
        self.carries, self.opened = [], None

    def _on_open_to(self, request, response):
        here = Place(*self.gantry.tool_at(self.get_clock().now().nanoseconds / 1e9)[:2])
        if self.gantry.holding:
            self.carries.append(Carry(self.gantry.holding, *self.opened, here))
        self.opened = (here, request.gap)
        return super()._on_open_to(request, response)


class Run(MockPlatform):
    def __init__(self, folder):
        write_flow(FLOW, folder / "flow.csv")
        super().__init__(folder, flow=folder / "flow.csv", use_sim_time=True)
        del self.specs["monitor"]
        self.gantries, self.jobs, self.reports = {}, {}, {}
        for arm in LINE.arms:
            spec = self.specs.pop(f"{arm.name}_mock_gantry")
            self.gantries[arm.name] = WatchedGantry(spec, self.context)
            self.executor.add_node(self.gantries[arm.name])
        self.listen(names.ROBOT_STATES, self.on_states)

    def __exit__(self, *_):
        for gantry in self.gantries.values():
            gantry.destroy_node()
        super().__exit__()

    def on_states(self, message):
        state = convert.arm_from_msg(message.robots[0], 0.0)
        self.jobs.update((job.id, job) for job in state.queue)
        self.reports.update((report.assignment_id, report) for report in state.reports)

    def run_until(self, condition):
        end = self.now + FLOW.objects[-1].time + RUN_OUT
        while not condition():
            assert self.now < end, self.reports
            self.tick(LINE.step)

    def restart(self, name):
        """Kill a node, and hold the clock until its successor speaks."""
        self.kill(name)
        self.wait_until(lambda: False, 0.5)
        self.statuses.clear()
        self.start(name)
        self.wait_until(lambda: any(entry.startswith(f"/{name}:") for entry in self.statuses))
        self.connect(LINE.step)

    @property
    def carries(self):
        return [carry for gantry in self.gantries.values() for carry in gantry.carries]


@pytest.fixture
def run(tmp_path):
    with Run(tmp_path) as run:
        run.connect(LINE.step)
        yield run


def finish(run):
    """Run until the last object has left the line, and return each pick's order by its object."""
    run.run_until(lambda: run.jobs)
    first = min(job.depart for job in run.jobs.values())
    last = first + FLOW.objects[-1].time - FLOW.objects[0].time + LINE.end / LINE.belt.speed
    run.run_until(lambda: run.now > last or len(run.carries) == len(FLOW.objects))
    for _ in range(5):
        run.tick(LINE.step)
    done = (run.jobs[i] for i, report in run.reports.items() if report.outcome is Outcome.PICKED)
    return {job.object.id: job for job in done}


def test_each_object_is_gripped_at_its_gap_and_released_over_its_chute(run):
    jobs = finish(run)
    assert len(run.carries) == len(jobs) == len(FLOW.objects)
    assert {report.outcome for report in run.reports.values()} <= {
        Outcome.PICKED,
        Outcome.WITHDRAWN,
    }
    for carry in run.carries:
        job = jobs[carry.id]
        assert carry.gap == job.grip.gap
        assert any(c.is_under(carry.drop) and job.object.kind in c.takes for c in LINE.chutes)
    rocks = (job for job in jobs.values() if job.object.kind is Kind.GANGUE)
    for rock, job in zip(ROCKS, sorted(rocks, key=lambda job: job.object.travel), strict=True):
        assert rock.width < job.grip.gap < rock.width + 0.12
    assert {gantry.refusals.count for gantry in run.gantries.values()} == {0}

    # The jaws open for the next object as the arm leaves, and that is from the last drop.
    straight = 0
    for arm in LINE.arms:
        for before, after in pairwise(run.gantries[arm.name].carries):
            assert math.dist(before.drop, after.start) < 0.1
            straight += math.dist(after.start, arm.home) > 0.3
    assert straight > 3

    gantry = run.gantries["gangue_1"]
    refusal = run.call("mock/gangue_1/gripper/open_to", OpenTo.Request(gap=0.5), OpenTo)
    assert (refusal.success, gantry.refusals.count) == (False, 1)
    assert "outside the jaws'" in refusal.message


def test_it_outlives_its_tracker_its_allocator_and_a_driver(run):
    for picks, name in ((1, "allocator"), (2, "tracker"), (3, "gangue_1_driver")):
        run.run_until(lambda picks=picks: len(run.carries) >= picks)
        run.restart(name)
    before = len(run.gantries["gangue_1"].carries)
    finish(run)
    assert len(run.gantries["gangue_1"].carries) > before
    assert len(run.carries) >= len(FLOW.objects) - 1  # The dead driver may have held one
    assert set(Counter(carry.id for carry in run.carries).values()) == {1}
    assert all(any(chute.is_under(c.drop) for chute in LINE.chutes) for c in run.carries)
    assert Outcome.GRIP_FAILED not in {report.outcome for report in run.reports.values()}
    assert {gantry.refusals.count for gantry in run.gantries.values()} == {0}
