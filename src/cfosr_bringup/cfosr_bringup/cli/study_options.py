"""What the studies' commands share: where their jobs run, and how a case is named."""

import argparse
import contextlib
import logging
import signal
from collections.abc import Iterable, Iterator
from pathlib import Path

from cfosr_allocator.support.wording import counted
from cfosr_bringup.options import Option, bounded
from cfosr_records.reports.result_files import prepare_folder
from cfosr_sim import Flow
from cfosr_sim.studies.runner import Runner

WORKERS = Option("workers", "0", "processes to use, or 0 for one per core", bounded(int, 0, 1024))
SCHEDULER = Option("scheduler", "", "run on the Dask cluster at this address, as tcp://HOST:8786")
OPTIONS = (WORKERS, SCHEDULER)

CACHE = ".cache"


@contextlib.contextmanager
def open_runner(args: argparse.Namespace, policies: Iterable[str] = ()) -> Iterator[Runner]:
    """Prepare the out folder, and yield the runner that the options describe.

    If one of ``policies`` is a user's own class nothing is kept, since its code may change unseen.
    """
    resume = not any(name.partition(":")[2].strip().isidentifier() for name in policies)
    folder = prepare_folder(args.out)
    # Dask would log a traceback for a lost scheduler, which the runner reports in a line.
    logging.getLogger("distributed.client").disabled = True
    runner = Runner(args.workers, args.scheduler, folder / CACHE if resume else None, progress=True)
    # Like Ctrl-C, a plain `kill` must unwind the stack, or the workers would be left running.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with contextlib.closing(runner):
            yield runner
    finally:
        signal.signal(signal.SIGTERM, before)


def subject(args: argparse.Namespace, flow: Flow) -> str:
    """Name the flow and the line that the options describe."""
    source = Path(args.flow).name if args.flow else "a synthetic flow"
    line = Path(args.line).name if args.line else "the paper's line"
    return f"{counted(len(flow.objects), 'object')} of {source} on {line}"
