"""A flow's coal reaches the allocator and the result."""

import random
from dataclasses import replace

import pytest

from cfosr_allocator import Allocator, Belt, Jaws, Line, make_policy
from cfosr_sim import CoalLump, evaluate
from cfosr_sim.simulation.run import steps
from cfosr_sim.simulation.simulated_line import SimulatedLine
from small_cases import ARM, burst

POINTS = Line(Belt(0.5, 0.8, -4.0), (ARM,))
SOLID = replace(POINTS, arms=(replace(ARM, gripper=Jaws(0.4, (0.02, 0.06))),))
COAL = tuple(CoalLump(f"c{n}", 15.0 - 0.13 * n, 0.05, 0.3, 0.1, 0.08, 0.05) for n in range(20))
FLOW = replace(burst(random.Random(1)), coal=COAL)


class Listener(Allocator):
    def __init__(self, line):
        super().__init__(line, make_policy("lookahead", line))
        self.coal = []

    def see_coal(self, lump):
        self.coal.append(lump)
        super().see_coal(lump)


@pytest.mark.parametrize("skip_quiet", [False, True])
@pytest.mark.parametrize("line", [POINTS, SOLID], ids=["points", "solid"])
def test_at_every_step_the_allocator_knows_just_the_coal_that_has_come_into_view(line, skip_quiet):
    allocator, coal = Listener(line), FLOW.coal_on(line)
    for readings, _ in steps(SimulatedLine(line, FLOW), allocator, skip_quiet=skip_quiet):
        entry = readings.belt.travel - line.belt.detect_at + 1e-9
        assert allocator.coal == [lump for lump in coal if lump.travel <= entry]
    assert len(allocator.coal) == len(COAL)


def test_coal_is_in_the_result_and_changes_no_pick_on_a_line_of_points():
    result = evaluate(POINTS, FLOW)
    assert [lump.id for lump in result.coal] == [lump.id for lump in reversed(COAL)]
    assert result.picks
    assert result.picks == evaluate(POINTS, replace(FLOW, coal=())).picks
