"""What must hold of the tracker, however damaged its input is."""

import contextlib
import gc
import math
import random
import types
from dataclasses import replace

import pytest

from cfosr_allocator import BeltState, InputError, Jaws, Kind
from cfosr_allocator.sensing.camera.frames import Cut, Frame, Sighting
from cfosr_allocator.sensing.camera.tracker import Tracker
from small_line import GANGUE_ARM, SUNDRY_ARM, line_of

LINE = line_of(GANGUE_ARM, SUNDRY_ARM)
SOLID = line_of(replace(GANGUE_ARM, gripper=Jaws(0.3, (0.02, 0.08))), SUNDRY_ARM)
KINDS = [*Kind, None]
ODD = [math.nan, math.inf, -math.inf, 0.0, -1.0, 1e-300, 1e-9, 7.9, 640.0, 1e308]
NUMBERS = (*Sighting._fields[1:8], "height")


def thing_at(slot, travel):
    """Return a sighting of what lies in a slot of the belt."""
    own = random.Random(slot)
    sides = own.choice([(0.0, 0.0), (0.15, 0.1), (0.6, 0.02)])
    place = travel - slot / 4, own.uniform(0, 0.8), own.uniform(-3, 3)
    return Sighting(own.choice(KINDS), *place, own.uniform(0.1, 9), *sides)


def damaged(seen, chance):
    if chance.random() < 0.1:
        seen = seen._replace(**{name: chance.choice(ODD) for name in chance.sample(NUMBERS, 2)})
    if chance.random() < 0.2:
        seen = seen._replace(kind=chance.choice(KINDS), cut=Cut(chance.randrange(16)))
    return seen._replace(x=chance.gauss(seen.x, chance.choice([0, 0.003, 0.05])))


def damaged_input(chance, speed, frames, *, leaps):
    """Yield belt states and frames. With `leaps`, the clock, the travel and the speed jump."""
    time, travel, fixed = 100.0, 0.0, thing_at(0, -3.5)
    for _ in range(frames):
        time, travel = time + 0.05, travel + 0.05 * speed
        if leaps and chance.random() < 0.03:
            time += chance.choice([0, -5, 0.5, 30])
            travel += chance.choice([0, 0, -50, 0.3, 1e4])
            speed = chance.choice([speed, 0, -0.5, 2])
        if chance.random() < 0.95:
            yield BeltState(time, travel if chance.random() < 0.99 else math.nan, speed)
        slots = range(math.ceil(4 * (travel + 3.2)), math.ceil(4 * (travel + 4)))
        things = [fixed, *(thing_at(slot, travel) for slot in slots)]
        seen = [damaged(s, chance) for s in things for _ in range(chance.choice([0, 1, 1, 1, 2]))]
        stamp = time - chance.choice([0] * 12 + [0.05, 0.3, -0.3, *chance.sample(ODD, 1)])
        view = chance.choice([None] * 8 + [(-4, -3.2), tuple(chance.sample(ODD, 2))])
        yield Frame(stamp, seen, camera=chance.choice("aaab"), view=view)


def feed(tracker, entry):
    """Return the news, and whether all earlier reports are void."""
    with contextlib.suppress(InputError):
        if isinstance(entry, BeltState):
            return [], tracker.follow(entry)
        return tracker.see(entry), False
    return [], False


def count_objects(root):
    seen, stack = set(), [root]
    while stack:
        thing = stack.pop()
        if id(thing) not in seen and not isinstance(thing, type | types.FunctionType):
            seen.add(id(thing))
            stack += gc.get_referents(thing)
    return len(seen)


@pytest.mark.parametrize("seed", range(12))
def test_damaged_input_gives_sound_tasks_that_a_listener_can_follow(seed):
    chance, tracker, known, gone = (
        random.Random(seed),
        Tracker(SOLID if seed % 2 else LINE),
        {},
        set(),
    )
    coal = {}
    for entry in damaged_input(chance, chance.choice([0.1, 0.5, 1.5]), 250, leaps=True):
        news, is_void = feed(tracker, entry)
        for item in news:
            item.check(LINE.belt.width)
            assert item.id not in gone
        if is_void:
            known, news = {}, tracker.objects()
        known.update((item.id, item) for item in news)
        gone.update(tracker.take_retracted())
        assert all(known[item.id] == item and item.id not in gone for item in tracker.objects())
        changes = tracker.take_coal_changes()
        assert gone.isdisjoint(lump.id for lump in changes.coal)
        gone.update(changes.retracted)
        if is_void:
            coal = {lump.id: lump for lump in tracker.coal()}
        changes.apply_to(coal)
        for lump in tracker.coal():
            lump.check(LINE.belt.width)
            assert coal[lump.id] == lump
    assert tracker.reported > 0


@pytest.mark.slow
@pytest.mark.parametrize("speed", [0.0, 0.25, 1.5])
def test_damaged_input_takes_bounded_memory(speed):
    tracker, counts = Tracker(LINE), []
    for n, entry in enumerate(damaged_input(random.Random(0), speed, 3000, leaps=False)):
        feed(tracker, entry)
        tracker.take_retracted()
        if n % 500 == 499:
            counts.append(count_objects(tracker))
    assert max(counts[-3:]) < 1.3 * max(counts[2:5])
