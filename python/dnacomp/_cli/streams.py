"""Standard input, output and error, any of which may be closed, full or redirected to an input."""

from __future__ import annotations

import errno
import os
import sys
from contextlib import suppress

from .._io.descriptors import os_error, write_all
from .._typing import BinaryIO, TextIO


def occupy_closed_descriptors() -> None:
    """Fills descriptors 0 to 2, or the next file to be opened would become a standard stream."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            # A folder can be neither read nor written as data, not even if reopened as /dev/stdout.
            is_data = descriptor < 2 and os.name == "posix"
            os.open("/", os.O_RDONLY) if is_data else os.open(os.devnull, os.O_RDWR)
    if sys.stderr is None:
        silence_messages()


def silence_messages() -> None:
    sys.stderr = open(os.devnull, "w", errors="backslashreplace")  # noqa: SIM115


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise os_error(errno.EBADF, "stdin")
    return sys.stdin.buffer


def standard_output() -> BinaryIO:
    if sys.stdout is None:
        raise os_error(errno.EBADF, "stdout")
    return _unbuffered(sys.stdout)


def write_message(text: str) -> None:
    """Writes to standard error. A message that cannot be shown does not stop the work."""
    with suppress(OSError):
        if hasattr(sys.stderr, "buffer"):
            write_all(_unbuffered(sys.stderr), text.encode(sys.stderr.encoding, "backslashreplace"))
        else:
            sys.stderr.write(text)


def _unbuffered(stream: TextIO) -> BinaryIO:
    """Bytes left in Python's buffer after a failure would fail again at exit, with a traceback."""
    return getattr(stream.buffer, "raw", stream.buffer)
