"""The `dnacomp` command.

`dispatch` finds a module in `commands`, parses its `flags` and runs it. A command reads and writes
through `transfers` (a file for each input) or `reports` (one output for all), and calls the same
code as the Python functions. `messages` turns errors into lines on standard error.
"""

import _signal  # type: ignore[import-not-found]
import gc
import os
import sys

from .. import __version__


def main() -> int:
    # Until a command runs there is nothing to clean up, so Ctrl-C ends the process silently. The
    # module `signal` would itself take milliseconds to import.
    if _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
        _signal.signal(_signal.SIGINT, _signal.SIG_DFL)
    # Answered before anything else is imported, so that it is quick.
    if sys.argv[1:] in (["--version"], ["-V"]):
        try:
            os.write(1, f"dnacomp {__version__}{os.linesep}".encode())
        except OSError as error:
            sys.exit(f"dnacomp: stdout: {error.strerror}")
        return 0
    # Imports make many objects and no garbage. `dispatch` turns collection on again after them.
    gc.disable()
    from .dispatch import run

    status = run(sys.argv[1:])
    # All output is unbuffered and closed, so unless a library has asked to be called at exit,
    # taking the interpreter apart would only cost time.
    if "atexit" not in sys.modules:
        os._exit(status)
    return status
