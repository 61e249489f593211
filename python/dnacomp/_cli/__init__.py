"""The `dnacomp` command."""

import sys

from .. import __version__


def main() -> int:
    # Even argparse takes longer to import than all of this.
    if sys.argv[1:] in (["--version"], ["-V"]):
        print(f"dnacomp {__version__}")
        return 0
    from .dispatch import run

    return run(sys.argv[1:])
