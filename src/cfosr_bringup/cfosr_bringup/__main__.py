"""The entry of the `cfosr` command, which `python -m cfosr_bringup` also is."""

import gc
import io
import sys

_ALLOCATIONS_PER_COLLECTION = 20_000  # Python's 700 costs a simulation about 8% of its time


def main() -> int:
    """Load the command, which takes long enough for a Ctrl-C, and run it."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Names need not fit the locale
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    try:
        from cfosr_bringup.cli import main as cli

        return cli.main()
    except KeyboardInterrupt:
        print("\ncfosr: interrupted", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
