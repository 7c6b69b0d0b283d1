"""The allocator among solid bodies, and an arm's side of picks that start where the last ended."""

import math
from dataclasses import replace

import pytest

from cfosr_allocator import (
    ArmType,
    BeltControl,
    BeltState,
    Body,
    Choice,
    Chute,
    Decision,
    InputError,
    Kind,
    Outcome,
    PickReport,
    Place,
    Policy,
)
from cfosr_allocator.model.arm_protocol import ArmProtocol
from cfosr_allocator.model.feasibility import objection
from cfosr_allocator.model.tracking import descends_at
from small_line import JAWED_ARM, NOW, SPEED, TROUGH, Rig, lump, pairs, rock, solid_line, walls

FAR_SIDE = Chute((-0.3, 2.8), (0.85, 1.4))
SUNDRY_LINE = solid_line(replace(JAWED_ARM, type=ArmType.SUNDRY))
near = pytest.approx


def rig_with(line, *things, policy="fifo"):
    rig = Rig(line, *(thing for thing in things if not isinstance(thing, Body)), policy=policy)
    for thing in things:
        if isinstance(thing, Body):
            rig.allocator.see_coal(thing)
    return rig


class Scripted(Policy):
    """Orders every object at once, one after the other, each with a drop."""

    def __init__(self, line, *drops):
        super().__init__(line)
        self.drops = drops

    def decide(self, state):
        choices = [Choice(0, task, NOW + 0.5 + 3 * task) for task in range(len(state.objects))]
        return Decision(choices, math.inf, drops=dict(enumerate(self.drops)))


def two_picks(*drops):
    line = solid_line(chutes=(TROUGH, FAR_SIDE))
    things = (rock("a", 0.0), rock("b", -1.5), lump("coal", 1.0, 0.1))
    return line, rig_with(line, *things, policy=Scripted(line, *drops)).step().assignments


def test_a_rule_gets_a_grip_and_the_quickest_chute():
    line = solid_line(chutes=(TROUGH, FAR_SIDE))
    (job,) = rig_with(line, rock("a", 0.1, y=0.7), lump("coal", 1.0, 0.1)).step().assignments
    assert job.start is None
    assert FAR_SIDE.is_under(job.drop)
    assert (job.grip.gap, job.load_height) == (near(0.16), 0.1)
    assert objection(line, JAWED_ARM, job, NOW, NOW) == ""


def test_a_policy_s_drop_is_moved_into_a_chute_and_the_next_pick_starts_there():
    _, (first, second) = two_picks(Place(1.0, 9.0), (math.nan, 0))
    assert first.drop == (1.0, near(0.85 + 0.06 + 0.02))
    assert second.start == first.drop
    assert TROUGH.is_under(second.drop) or FAR_SIDE.is_under(second.drop)


def test_an_object_with_no_room_is_offered_once_a_pick_has_freed_it():
    left, *others = walls(0.3)
    beside = rock("beside", 0.3, y=left.y, sides=(0.4, 0.1, 0.1))
    right_far = replace(others[0], y=0.1)
    rig = rig_with(solid_line(), rock("tight", 0.3), beside, right_far, *others[1:])
    rig.allocator.paused = True
    rig.step()
    state = rig.allocator.state()
    assert not state.capacity[0, [item.id for item in state.objects].index("tight")]
    rig.allocator.paused = False
    rig.says["g"] = {"removed": ("beside",)}
    assert pairs(rig.step(NOW + 0.05)) == {"g": "tight"}


def test_coal_that_proves_false_frees_an_object_and_a_repeat_does_not_bring_it_back():
    rig = rig_with(solid_line(), rock("tight", 0.3), *walls(0.3))
    assert not rig.step().assignments
    for wall in walls(0.3)[:2]:
        rig.allocator.retract(wall.id)
        rig.allocator.see_coal(wall)
    assert pairs(rig.step(NOW + 0.05)) == {"g": "tight"}


def test_a_pick_is_withdrawn_if_coal_turns_up_under_a_finger():
    rig = rig_with(solid_line(), rock("a", 0.1), lump("coal", 1.0, 0.1))
    (job,) = rig.step().assignments
    rig.says["g"] = {"queue": (job,)}
    rig.allocator.see_coal(lump("harmless", 0.6, 0.7))
    assert rig.step(NOW + 0.05).withdrawn == ()
    rig.allocator.see_coal(walls(0.1)[0])
    assert rig.step(NOW + 0.1).withdrawn == (job.id,)


def test_without_coal_the_allocator_says_so_and_orders_the_full_lift():
    rig = rig_with(solid_line(), rock("a", 0.1))
    (job,) = rig.step().assignments
    assert rig.allocator.lacks_coal
    assert (job.grip.hover, job.grip.clear, job.load_height) == (0.4, 0.4, 0.0)
    rig.allocator.see_coal(lump("coal", 1.0, 0.1))
    assert not rig.allocator.lacks_coal


def test_coal_that_is_off_the_belt_is_refused():
    with pytest.raises(InputError, match=r"coal c: y = 3 is off a 0\.8 m belt"):
        rig_with(solid_line(), lump("c", 0.0, 3.0))


def test_a_sundry_with_no_room_is_alerted_with_that_reason():
    rig = rig_with(SUNDRY_LINE, rock("wood", 2.0, kind=Kind.WOOD), *walls(2.0))
    (alert,) = rig.step().alerts
    assert (alert.object.id, alert.reason) == (
        "wood",
        "its neighbours leave no room for the fingers",
    )


def test_a_wire_with_no_room_stops_the_belt():
    line = replace(SUNDRY_LINE, belt_control=BeltControl(must_catch=(Kind.WIRE,)))
    request = rig_with(line, rock("wire", 2.3, kind=Kind.WIRE), *walls(2.3)).step().belt_request
    assert (request.speed, request.awaits_acknowledgement) == (0, True)
    assert "no room for the fingers" in request.reason


def queued(follows_belt=True):
    line, jobs = two_picks(Place(0.2, 9.0), Place(1.0, -9.0))
    reports = []
    protocol = ArmProtocol(
        line, JAWED_ARM, follows_belt=follows_belt, on_report=lambda _, r: reports.append(r)
    )
    assert [protocol.offer(job, NOW) for job in jobs] == list(jobs)
    return protocol, jobs, reports


def test_an_arm_rests_at_the_drop_of_its_last_pick():
    protocol, (first, second), _ = queued()
    protocol.end(PickReport.as_planned(first, Outcome.PICKED), first.free, at_drop=True)
    assert protocol.state(first.free).place == first.drop
    assert protocol.queue == [second]


def test_the_pick_after_a_withdrawn_one_starts_from_where_the_arm_really_is():
    protocol, (first, second), _ = queued()
    protocol.end(PickReport.as_planned(first, Outcome.WITHDRAWN), NOW)
    (job,) = protocol.queue
    assert (job.start, job.drop) == (None, second.drop)
    line = solid_line(chutes=(TROUGH, FAR_SIDE))
    assert objection(line, JAWED_ARM, job, NOW, NOW, follows_belt=True) == ""


def test_an_arm_that_cannot_change_its_times_declines_a_pick_from_the_wrong_place():
    protocol, (first, second), reports = queued(follows_belt=False)
    protocol.end(PickReport.as_planned(first, Outcome.WITHDRAWN), NOW)
    assert (reports[-1].assignment_id, reports[-1].outcome) == (second.id, Outcome.DECLINED)


def test_a_pick_cannot_be_withdrawn_or_put_off_once_the_tool_descends():
    protocol, (first, _), _ = queued()
    down = descends_at(JAWED_ARM, first)
    assert first.depart < down < first.meet
    assert protocol.withdrawable([first.id], down - 0.01) == [first]
    assert protocol.withdrawable([first.id], down + 0.01) == []
    belt = BeltState(down + 0.01, SPEED * (down + 0.01), SPEED)
    protocol.retime_under_way(first.id, belt, belt.time, tool_x=2.0, tool_speed=0.0)
    assert protocol.queue[0].meet == first.meet


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda job: replace(job, drop=Place(1.0, 0.4)), "over no chute"),
        (lambda job: replace(job, drop=Place(2.75, -0.3)), "over no chute in reach"),
        (lambda job: replace(job, grip=replace(job.grip, gap=0.31)), "cannot make that grip"),
        (lambda job: replace(job, grip=replace(job.grip, hover=math.nan)), "cannot make that grip"),
        (
            lambda job: replace(job, object=replace(job.object, mass=50)),
            "too little time to get back",
        ),
    ],
)
def test_an_arm_objects_to_a_drop_a_grip_or_a_load_that_it_cannot_manage(change, cause):
    line, (job, _) = two_picks(Place(0.2, 9.0))
    assert cause in objection(line, JAWED_ARM, change(job), NOW, NOW)


@pytest.mark.parametrize(("slip", "is_withdrawn"), [(0.008, False), (0.014, True)])
def test_jaws_may_miss_their_object_by_no_more_than_the_clearance(slip, is_withdrawn):
    rig = rig_with(solid_line(), rock("a", 0.1), lump("coal", 1.0, 0.1))
    (job,) = rig.step().assignments
    rig.says["g"] = {"queue": (job,)}
    now = NOW + 0.05
    assert bool(rig.step(now, BeltState(now, SPEED * now + slip, SPEED)).withdrawn) == is_withdrawn
