"""`python -m cfosr_bringup` is the `cfosr` command."""

import sys

from cfosr_bringup.cli import main

if __name__ == "__main__":
    sys.exit(main())
