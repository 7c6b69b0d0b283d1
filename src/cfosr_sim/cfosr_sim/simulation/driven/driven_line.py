"""The simulated line with the real odometry and the real drivers in it."""

import functools
import math
import random
from dataclasses import replace

from cfosr_allocator import Arm, BeltState, Line
from cfosr_allocator.sensing.belt.odometry import MAX_RATE
from cfosr_allocator.support.timestamps import rounded
from cfosr_arms.driver.driver import arm_to_drive
from cfosr_records.flows import Flow
from cfosr_records.results.result import Result
from cfosr_sim.simulation.arm import ArmFailures
from cfosr_sim.simulation.disturb import CALM, BeltFaults, Disturbances, DriveFaults
from cfosr_sim.simulation.disturb.belt import Gauge, gauge_of
from cfosr_sim.simulation.driven.arm import WARM_UP, DrivenArm, Surroundings
from cfosr_sim.simulation.simulated_line import SimulatedLine

_ENCODER_STEP = 0.001  # [m] Unless the disturbances give one


class DrivenLine(SimulatedLine):
    """A SimulatedLine whose every arm is a gantry under its real driver.

    Raises:
        InputError: No real arm can keep the line's timing.
    """

    def __init__(
        self, line: Line, flow: Flow, seed: int = 0, disturbances: Disturbances = CALM
    ) -> None:
        self._drives = disturbances.drives or DriveFaults()
        self._seed = seed
        self._driven: list[DrivenArm] = []
        super().__init__(line, flow, seed, replace(disturbances, drives=None))

    def result(self, policy: str) -> Result:
        """Return the result so far, with the error of each grip."""
        errors = [error for arm in self._driven for error in arm.gripper.errors]
        return replace(super().result(policy), grip_errors=errors)

    def _make_gauge(self, faults: BeltFaults | None) -> Gauge:
        faults = faults or BeltFaults()
        faults = replace(faults, encoder_step=faults.encoder_step or _ENCODER_STEP)
        delay = self._drives.message_delay[1]
        # One belt node serves all. The arms run a step one after another, and ask the same times.
        remembered = math.ceil((WARM_UP + self.line.step + delay + 1) * MAX_RATE)
        self._belt_node = functools.lru_cache(remembered)(gauge_of(self.belt, faults, MAX_RATE))

        def latest(now: float) -> BeltState:
            return self._belt_node(rounded(math.floor((now - delay) * MAX_RATE) / MAX_RATE))

        return latest

    def _make_arm(self, arm: Arm, failures: ArmFailures) -> DrivenArm:
        line = self.line
        around = Surroundings(line, self.belt, self.truth, self._belt_node, self._drives, self.now)
        chance = random.Random(f"{self._seed} messages {arm.name}")
        self._driven.append(DrivenArm(arm_to_drive(line, arm.name), around, failures, chance))
        return self._driven[-1]
