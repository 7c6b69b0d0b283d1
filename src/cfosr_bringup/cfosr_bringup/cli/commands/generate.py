"""`cfosr generate`."""

import argparse
import os
from collections import Counter

from cfosr_allocator import InputError, Kind, read_line
from cfosr_bringup import options
from cfosr_bringup.cli.typed_options import options_for, settings_from
from cfosr_sim import FlowSpec, generate_flow, write_flow
from cfosr_sim.generate import DEFAULT_COVER, spec_for_line

_DESCRIPTIONS = {
    "duration": "how long the coal runs, in seconds",
    "belt_width": "the belt's width, in metres",
    "max_flow": "the upper limit of the coal flow, in kg/s",
    "gangue_content": "gangue's share of the mass, from 0 to 1",
    "sundry_content": "the sundries' share of all pieces, coal included, from 0 to 0.5",
    "gangue_swing": "how far the gangue content strays, as a share of its mean",
    "cover": "the share of the belt under boxes, for solid objects among coal; left out, the "
    f"objects are points, or it is about {DEFAULT_COVER:g} for a --line with grippers",
    "belt_speed": "the belt's speed at which that cover holds, in m/s",
}
_LINE = options.Option(
    "line",
    "",
    "a line that gives the belt's width and speed",
    lambda text: text and options.LINE.parse(text),
)
_OUT = options.Option("out", "results/flow.csv", "the flow file to write", os.path.expanduser)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the options: one for each field of FlowSpec."""
    spec_options = options_for(FlowSpec, _DESCRIPTIONS)
    options.add_options(parser, (*spec_options, _LINE, options.SEED, _OUT))


def run(args: argparse.Namespace) -> int:
    """Write a flow file, and say what it holds."""
    spec = settings_from(FlowSpec, args)
    if args.line:
        if (spec.belt_width, spec.belt_speed) != (FlowSpec.belt_width, FlowSpec.belt_speed):
            raise InputError("--belt-width and --belt-speed cannot go with --line")
        spec = spec_for_line(read_line(args.line), spec, [args.seed])
    flow = generate_flow(spec, args.seed)
    write_flow(flow, args.out)
    kinds = Counter(item.kind for item in flow.objects)
    gangue_mass = sum(item.mass for item in flow.objects)
    print(f"{len(flow.objects):,} synthetic objects in {spec.duration:,g} s of flow")
    if spec.cover:
        coal_mass = sum(lump.mass for lump in flow.coal)
        belt = f"a belt of {spec.belt_width:g} m at {spec.belt_speed:g} m/s"
        print(f"  Cover      {spec.cover:.0%} of {belt}, with {len(flow.coal):,} lumps of coal")
        print(f"  Mass       {gangue_mass:,.0f} kg of gangue, and {coal_mass:,.0f} kg of coal")
    else:
        print(f"  Raw coal   {spec.throughput:,.0f} kg, of which {gangue_mass:,.0f} kg is gangue")
    print(f"  Kinds      {', '.join(f'{kinds[kind]:,} {kind}' for kind in Kind)}")
    print(f"  Flow file  {args.out}")
    return 0
