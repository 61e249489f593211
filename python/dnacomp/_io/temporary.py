"""Temporary files, whose errors name their folder and not the user's input or output."""

from __future__ import annotations

import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .descriptors import Piece


class TemporaryFile:
    """The file has no name, so the system frees it however the process ends."""

    def __init__(self, max_bytes_in_memory: int = 0) -> None:
        with _naming_the_folder():
            self.file = (
                tempfile.SpooledTemporaryFile(max_bytes_in_memory, prefix="dnacomp-")  # noqa: SIM115
                if max_bytes_in_memory
                else tempfile.TemporaryFile(prefix="dnacomp-")  # noqa: SIM115
            )

    def write(self, data: Piece) -> None:
        with _naming_the_folder():
            self.file.write(data)
            self.file.flush()

    def read(self, count: int) -> bytes:
        with _naming_the_folder():
            return self.file.read(count)

    def rewind(self) -> None:
        self.file.seek(0)

    def close(self) -> None:
        # After a failed write, closing tries the same bytes again.
        with suppress(OSError):
            self.file.close()


@contextmanager
def _naming_the_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # There is no usable folder to name, and the error lists the folders that were tried.
        if error.errno == errno.ENOENT:
            raise
        cause = f"{error.strerror} for a temporary file; set TMPDIR to a folder with room"
        raise OSError(error.errno, cause, tempfile.gettempdir()) from None
