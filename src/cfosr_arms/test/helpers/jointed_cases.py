"""The shipped six-axis arm with no ROS: its URDF, a planner, and a driver on lagging drives."""

import functools
import math
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree as ET

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from cfosr_allocator import BeltState, ForeignObject, Kind, Orders, read_line
from cfosr_allocator.model.grips import Site
from cfosr_allocator.model.tracking import quickest_pick
from cfosr_arms.back_ends.answer import PENDING, SUCCEEDED
from cfosr_arms.back_ends.description import find_robot, urdf_arguments
from cfosr_arms.back_ends.jointed import JointedArm, Routes
from cfosr_arms.back_ends.urdf import read_arm
from cfosr_arms.driver.driver import Driver
from cfosr_arms.driver.monitors import Supervision
from cfosr_arms.motion.axis import Axis, UnreachableError
from cfosr_arms.motion.trajectory import Trajectory

PACKAGE = Path(__file__).parents[2]
TICK = 0.01
_OF_POINTS = {
    "home": (0.3, -0.15),
    "lift": 0.1,
    "gripper": None,
    "axes": None,
    "moving_mass": None,
    "overlap_moves": True,
}
_MEASURED_FOR_POINTS = {
    "six_axis": {"max_speed": 2.4, "max_accel": 6.7, "max_turn_rate": 3.7, "margin": 0.03},
    "gantry": {"margin": 0.14},
}


class Model:
    """A shipped robot. ``tool`` reads its URDF with none of the driver's code.

    It stands at its own line, or with ``solid=False`` at one of points with no chutes.
    """

    def __init__(self, name, *, solid=True):
        xacro = pytest.importorskip("xacro")
        self.robot = robot = find_robot(name, PACKAGE)
        self.line = read_line(robot.line)
        [self.arm] = self.line.arms
        if not solid:
            self.arm = replace(self.arm, **_OF_POINTS, **_MEASURED_FOR_POINTS[name])
            self.line = replace(self.line, arms=(self.arm,), chutes=())
        mappings = urdf_arguments(self.line, self.arm)
        self.urdf = xacro.process_file(str(robot.urdf), mappings=mappings).toxml()
        self.overrides = robot.joint_limits(self.arm)
        self.joints = list(self.overrides)
        self.chain, self.limits = read_arm(self.urdf, self.joints, "tool", self.overrides)
        is_gantry = name == "gantry"
        self.down = Rotation.identity() if is_gantry else Rotation.from_quat([1, 0, 0, 0])
        self.origin = np.array([*self.arm.home, self.arm.lift])
        tree = ET.fromstring(self.urdf)
        self._by_child = {j.find("child").get("link"): j for j in tree.findall("joint")}
        starts = {j.get("name"): j.findtext(".//param") for j in tree.find("ros2_control")}
        self.start = np.array([float(starts[joint]) for joint in self.joints])

    @functools.cached_property
    def home(self):
        return Planner(self).solve(np.zeros(4), self.start)

    def tool(self, positions):
        """Return the tool's place and rotation in the belt frame, also for rows of joints."""
        place, turn, link = np.zeros(3), Rotation.identity(), "tool"
        while (joint := self._by_child.get(link)) is not None:
            if joint.get("type") != "fixed":
                position = np.asarray(positions)[..., self.joints.index(joint.get("name"))]
                move = np.multiply.outer(position, _triple(joint, "axis", "xyz"))
                if joint.get("type") == "prismatic":
                    place = place + move
                else:
                    place, turn = (
                        Rotation.from_rotvec(move).apply(place),
                        Rotation.from_rotvec(move) * turn,
                    )
            mount = Rotation.from_euler("xyz", _triple(joint, "origin", "rpy"))
            place, turn = mount.apply(place) + _triple(joint, "origin", "xyz"), mount * turn
            link = joint.find("parent").get("link")
        return place, turn


def _triple(joint, tag, key):
    element = joint.find(tag)
    return np.array(("0 0 0" if element is None else element.get(key, "0 0 0")).split(), float)


model = functools.cache(Model)


def sampled(start, goal, limits, step):
    """Return a straight, time-optimal move as MoveIt gives it: at even steps, and at its end."""
    length = np.maximum(np.abs(goal - start), 1e-12)
    axis = Axis((limits.speed / length).min(), (limits.accel / length).min())
    axis.hurry(1.0)
    times = np.append(np.arange(0, axis.end - 1e-5, step), axis.end).round(6)
    progress, rate = np.array([axis.at(time) for time in times]).T
    return Trajectory(
        0.0, times, start + np.outer(progress, goal - start), np.outer(rate, goal - start)
    )


class Planner:
    """Plans straight lines in joint space, and misses each goal by as much as MoveIt may."""

    def __init__(self, model, step=0.03):
        self.model, self.step, self.tool = model, step, model.down.as_matrix()
        self.calls, self.missing, self.obstacle, self.limits = [], "", "", model.limits
        self.load, self.asked = 0.0, []

    def absence(self):
        return self.missing

    def arm(self):
        return self.model.chain, self.model.limits

    def solve(self, pose, seed):
        self.calls.append("solve")
        goal = Rotation.from_euler("z", pose[3]) * self.model.down

        def miss(positions):
            place, turn = self.model.tool(positions)
            return [*(place - self.model.origin - pose[:3]), *(turn * goal.inv()).as_rotvec()]

        if np.abs(miss(seed)).max() < 1e-9:
            return seed
        found = least_squares(miss, seed, method="lm")
        if found.cost > 1e-10:
            raise UnreachableError("NO_IK_SOLUTION")
        return found.x

    def check(self, start, poses):
        self.calls.append("check")
        self.asked.append((self.load, None))
        if self.obstacle:
            raise UnreachableError(self.obstacle)

    def set_load(self, top):
        self.load = top

    def path(self, start, goal, share, cargo):
        self.calls.append("path")
        self.asked.append((self.load, cargo))
        limits = replace(self.limits, accel=self.limits.accel * share)
        return sampled(start, goal + 1e-4, limits, self.step)

    def lift(self, start, height):
        return Trajectory.resting(0.0, start)


class AtOnce:
    """An executor with no thread."""

    def submit(self, function, *arguments):
        future = Future()
        try:
            future.set_result(function(*arguments))
        except UnreachableError as error:
            future.set_exception(error)
        return future


class Peer:
    """A controller or a gripper that notes its commands."""

    def __init__(self, bench, answer):
        self.bench, self.missing, self.sent, self._answer = bench, "", [], answer
        self.gaps = []

    def absence(self):
        return self.missing

    def send(self, trajectory):
        self.sent.append(trajectory)
        self.bench.command = trajectory

    def stop(self):
        self.bench.command = Trajectory.resting(0.0, self.bench.commands[-1].positions)

    def command(self, *, close):
        self.sent.append((self.bench.now, close))

    def open_to(self, gap):
        self.gaps.append((self.bench.now, gap))

    def answer(self):
        return self._answer


class JointedBench:
    """The real driver on drives that are ``lag`` late. ``speed`` gives the belt's at a time."""

    def __init__(self, model, speed=None, lag=0.03, host=None):
        self.model, self.now, self.lag, self.jammed = model, 1.0, lag, False
        self.speed = speed or (lambda _: model.line.belt.speed)
        self.belt = BeltState(self.now, 0.0, self.speed(self.now))
        self.planner = Planner(model)
        self.command = Trajectory.resting(0.0, model.home)
        self.home = self.command.positions[0]
        self.controller, self.gripper = Peer(self, PENDING), Peer(self, SUCCEEDED)
        self.reports, self.commands, self.states, self.travels = [], [], [], []
        self.host = host
        self.restart()

    def restart(self):
        model = self.model
        delivery = self.host and self.host.connect(self, self.controller)
        routes = Routes(self.controller, Peer(self, PENDING), self.lag, delivery)
        back_end = JointedArm(
            model.line, model.arm, self.planner, routes, AtOnce(), max_joint_speed=6.0
        )
        self.driver = Driver(
            model.line,
            model.arm,
            back_end,
            self.gripper,
            Supervision(0.02, 0.15, 0.3, auto_home=False),
            lambda _, report: self.reports.append(report),
        )
        self.run_to(self.now + 1.0)
        self.planner.calls.clear()
        self.planner.asked.clear()

    def run_to(self, end):
        while self.now < end - 1e-9:
            self.now = now = round(self.now + TICK, 6)
            if self.host:
                self.host.cycle(now)
            speed = self.speed(now)
            travel = self.belt.travel + (self.belt.speed + speed) / 2 * TICK
            self.belt = BeltState(now, travel, speed)
            self.travels.append(travel)
            # The driver is told a speed that is 0.1 s old, and no acceleration.
            self.driver.follow(replace(self.belt, speed=self.speed(now - 0.1)))
            self.commands.append(self.command.at(now))
            due = self.commands[max(len(self.commands) - 1 - round(self.lag / TICK), 0)]
            if self.jammed:
                due = self.states[-1]._replace(velocities=0 * due.velocities)
            self.states.append(due._replace(time=now))
            self.driver.hear(self.states[-1])
            self.driver.step(now)

    def assign(self, x=0.0, y=0.3, yaw=0.5):
        """Order the quickest pick of an object that is now at x."""
        line, number = self.model.line, len(self.reports) + 1
        item = ForeignObject(f"rock{number}", Kind.GANGUE, self.belt.travel - x, y, yaw, mass=5.0)
        job = quickest_pick(line, self.model.arm, item, self.now + 0.3, self.belt, 0.0)
        job = replace(job, id=number)
        self.driver.obey(Orders((job,)), self.now)
        return job

    def assign_body(self, x, y, yaw, kind=Kind.GANGUE, *, after=None, load_height=0.2):
        """Order the pick of a box that is at x at the departure, which may follow another pick."""
        line, arm, number = self.model.line, self.model.arm, after.id + 1 if after else 1
        depart = max(self.now + 0.3, after.free if after else 0.0)
        sizes = {"mass": 10.0, "length": 0.25, "width": 0.2, "height": 0.16}
        item = ForeignObject(f"box{number}", kind, self.belt.travel_at(depart) - x, y, yaw, **sizes)
        grip = Site(line, item, is_surveyed=True).grip(arm)
        start = after and after.drop
        job = quickest_pick(line, arm, item, depart, self.belt, 0.0, start=start, grip=grip)
        job = replace(job, id=number, load_height=load_height)
        self.driver.obey(Orders((job,)), self.now)
        return job

    def finish(self):
        """Run until the next report, and until the arm is free."""
        count, deadline = len(self.reports), self.now + 10
        while len(self.reports) == count or self.driver.state(self.now).free_at > self.now:
            assert self.now < deadline
            self.run_to(self.now + TICK)
        return self.reports[-1]

    def tool(self, index=-1):
        return self.model.tool(self.states[index].positions)[0]

    def grip_error(self, job):
        """Return the tool's greatest distance from the object, from the last closing on."""
        closed = [time for time, close in self.gripper.sent if close][-1]
        first = round((closed - self.states[0].time) / TICK)
        height = job.grip.height if job.grip else 0.0
        return max(
            math.dist(self.tool(i), (self.travels[i] - job.object.travel, job.object.y, height))
            for i in range(first, first + int(self.model.arm.grip_time / TICK))
        )

    def assert_within_limits(self):
        path, limits = np.array([state.positions for state in self.commands]), self.model.limits
        assert (np.abs(np.diff(path, axis=0)) / TICK <= limits.speed * 1.02).all()
        assert (np.abs(np.diff(path, 2, axis=0)) / TICK**2 <= limits.accel * 1.03).all()
