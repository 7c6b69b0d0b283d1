"""What the live page is given to draw."""

from cfosr_allocator import Body, Grip, Outcome, Place
from cfosr_plant.live_page.scene import live_scene
from plant_events import ScriptedLine
from report_cases import solid_line_of

START = Place(0.4, -0.3)
DROP = Place(1.6, -0.2)
GRIP = Grip(0.7, 0.25, 0.02, 0.2, 0.25)


def test_an_arm_goes_to_its_drop_and_rests_there():
    plant = ScriptedLine(line=solid_line_of())
    job = plant.send(plant.put("rock", x=0.7), start=START, drop=DROP, grip=GRIP)
    [planned] = live_scene(plant.accounts, [])["picks"]
    *_, start, drop, (yaw, gap, _) = planned
    assert (start, drop, yaw, gap) == ([0.4, -0.3], [1.6, -0.2], 0.7, 0.25)

    plant.arms["arm_0"]["place"] = DROP
    plant.finish(job)
    assert live_scene(plant.accounts, [])["picks"] == [planned]
    assert [(pick.start, pick.drop) for pick in plant.accounts.journal.picks] == [(START, DROP)]
    plant.run(5)
    scene = live_scene(plant.accounts, [])
    assert (scene["picks"], scene["rests"]) == ([], [DROP, None])


def test_a_failed_attempt_ends_where_the_arm_says_that_it_is():
    plant = ScriptedLine(line=solid_line_of())
    job = plant.send(plant.put("rock", x=0.7), start=START, drop=DROP)
    plant.arms["arm_0"]["place"] = Place(0.9, -0.25)
    plant.finish(job, Outcome.MISSED)
    [pick] = live_scene(plant.accounts, [])["picks"]
    assert pick[-3:] == [Outcome.MISSED, [0.4, -0.3], [0.9, -0.25]]


def test_coal_is_shown_in_order_while_it_is_in_view_and_then_let_go():
    plant = ScriptedLine(line=solid_line_of())
    accounts = plant.accounts
    lumps = [
        Body(f"c{x}", plant.travel - x, 0.1 * n, 0, 0.2, 0.1) for n, x in enumerate((-2, 3, 1))
    ]
    for lump in lumps * 2:
        accounts.coal.see(lump)
    coal = live_scene(accounts, [])["coal"]
    assert (coal["y"], coal["behind"][1:]) == ([10, 20, 0], [200, 300])

    plant.run(8)
    assert live_scene(accounts, [])["coal"]["y"] == [20, 0]
    plant.run(20)
    accounts.coal.see(lumps[0])
    assert accounts.coal.on_line == {}
    assert [lump.id for lump in accounts.journal.coal] == ["c3", "c1", "c-2"]
