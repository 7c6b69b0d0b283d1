"""Lists what a user's program can depend on, one fact a line.

At a release, store the list: scripts/run python THIS_FILE > src/cfosr_bringup/test/released/VERSION
"""

import argparse
import dataclasses
import enum
import importlib
import inspect
import re
from enum import Enum
from pathlib import Path

from cfosr_bringup.cli.main import COMMANDS
from cfosr_bringup.graphs.moveit import MOVEIT_OPTIONS
from cfosr_bringup.graphs.platform import PLATFORM_OPTIONS
from cfosr_bringup.graphs.simulation import REPLAY_OPTIONS, SIM_OPTIONS
from cfosr_sim.studies.bound import upper_bound

SRC = Path(__file__).resolve().parents[3]


def python():
    for package in map(importlib.import_module, ("cfosr_allocator", "cfosr_arms", "cfosr_sim")):
        for name in package.__all__:
            yield from _describe(f"python {package.__name__}.{name}", getattr(package, name))
    yield from _describe("python cfosr_sim.studies.bound.upper_bound", upper_bound)


def command():
    for name in COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"cfosr_bringup.cli.commands.{name}").add_arguments(parser)
        for action in parser._actions:
            for word in action.option_strings or [action.dest.upper()]:
                yield f"command {name} {word}{_default(action.default)}"


def launch():
    files = {
        "moveit": MOVEIT_OPTIONS,
        "platform": PLATFORM_OPTIONS,
        "replay": REPLAY_OPTIONS,
        "sim": SIM_OPTIONS,
    }
    for name, options in files.items():
        yield from (f"launch {name} {each.name}{_default(each.default)}" for each in options)


def message():
    for path in sorted(SRC.glob("cfosr_interfaces/msg/*.msg")):
        lines = [" ".join(line.split("#")[0].split()) for line in path.read_text().splitlines()]
        yield from (f"message {path.stem} {line}" for line in lines if "=" in line)
        fields = [line for line in lines if line and "=" not in line]
        yield from (f"message {path.stem} {place} {line}" for place, line in enumerate(fields))


def node():
    for setup in sorted(SRC.glob("*/setup.py")):
        for name, module in re.findall(r'"(\w+) = ([\w.]+_node):main', setup.read_text()):
            members = vars(importlib.import_module(module))
            source = inspect.getsource(importlib.import_module(module))
            for field in dataclasses.fields(members[re.search(r"declare\(self, (\w+)", source)[1]]):
                yield f"node {setup.parent.name} {name} {field.name}{_default(field.default)}"


def topic():
    names = importlib.import_module("cfosr_allocator.ros.names")
    for each in (value for value in vars(names).values() if isinstance(value, names.Topic)):
        qos = f"{each.qos.reliability.name} {each.qos.durability.name}"
        yield f"topic {each.name} {each.type.__name__} {qos}"


def _describe(name, thing):
    yield name
    if isinstance(thing, enum.EnumMeta):
        yield from (f"{name}.{member.name} = {member.value!r}" for member in thing)
        return
    is_exception = inspect.isclass(thing) and issubclass(thing, Exception)
    is_protocol = getattr(thing, "_is_protocol", False)
    if callable(thing) and not is_exception and not is_protocol:
        yield from _arguments(name, thing)
    for owner in getattr(thing, "__mro__", ()):
        if owner.__module__.startswith("cfosr"):
            for member in (each for each in vars(owner) if not each.startswith("_")):
                yield f"{name}.{member}"
                if inspect.isfunction(method := getattr(thing, member)):
                    yield from _arguments(f"{name}.{member}", method)


def _arguments(name, function):
    arguments = inspect.signature(function).parameters.values()
    for place, each in enumerate(arguments):
        called = f"{name}({'*' if each.kind is each.KEYWORD_ONLY else place}: {each.name}"
        yield f"{called}{'' if each.default is each.empty else _default(each.default) or ' = ...'})"
    yield f"{name} requires {sum(each.default is each.empty for each in arguments)}"


def _default(value):
    is_plain = isinstance(value, bool | int | float | str) and not isinstance(value, Enum)
    return f" = {value!r}" if is_plain else ""


PARTS = (python, command, launch, message, node, topic)

if __name__ == "__main__":
    print("\n".join(dict.fromkeys(fact for part in PARTS for fact in part())))
