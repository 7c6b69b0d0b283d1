"""Measures `cfosr size --keep-arms`: its gain, and its CPU time in one process.

Run: scripts/run python benchmarks/chutes.py [CASE ...]
"""

import sys

from measure import cases, timed

from cfosr_allocator import read_line
from cfosr_sim import evaluate, read_flow
from cfosr_sim.studies.chutes.advice import advise
from cfosr_sim.studies.chutes.halves import halves_of

DURATION = 120.0  # [s] The command's default

if __name__ == "__main__":
    print(
        "case            held-out gain  assured  whole flow  CPU s  in runs  zones spare, together"
    )
    for name, line_file, flow_file in cases():
        if name in (sys.argv[1:] or [name]):
            line, flow = read_line(line_file), read_flow(flow_file)
            advice, seconds = timed(
                advise, line, halves_of(name, flow, line, DURATION), "lookahead"
            )
            before = evaluate(line, flow)
            after, one_run = timed(evaluate, advice.advised, flow)
            whole = after.metrics.score / before.metrics.score - 1
            gains = f"{advice.gain:+13.1%} {advice.assured_gain:+8.1%} {whole:+11.1%}"
            cost = f"{seconds:6.0f} {seconds / one_run:8.0f}"
            print(f"{name:15} {gains} {cost}  {advice.shortening.together}", flush=True)
