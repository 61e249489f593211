"""A queue of byte strings that moves to a temporary file once it is large."""

from __future__ import annotations

import errno
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

_MAX_BYTES_IN_MEMORY = 64 << 20

Parts = Sequence[bytes | memoryview]


class Spool:
    """All that is put in is taken out, in order, before more is put in.

    The file has no name from the start, so the system frees it however the process ends.
    """

    def __init__(self, memory: int) -> None:
        self._room = min(memory, _MAX_BYTES_IN_MEMORY)
        self._held: deque[Parts] = deque()
        self._stored_sizes: deque[list[int]] = deque()
        self._file: IO[bytes] | None = None
        self._is_rewound = False

    def put(self, parts: Parts) -> None:
        self._room -= sum(map(len, parts))
        if self._room >= 0:
            self._held.append(parts)
            return
        import tempfile

        with _naming_the_folder():
            self._file = self._file or tempfile.TemporaryFile(prefix="dnacomp-")  # noqa: SIM115
            self._file.writelines(parts)
            self._file.flush()
        self._stored_sizes.append([len(part) for part in parts])

    def take(self) -> Parts:
        if self._held:
            return self._held.popleft()
        assert self._file is not None
        with _naming_the_folder():
            if not self._is_rewound:
                self._file.seek(0)
                self._is_rewound = True
            return [self._file.read(size) for size in self._stored_sizes.popleft()]

    def close(self) -> None:
        self._held.clear()
        if self._file is not None:
            # After a failed write, closing tries the same bytes again.
            with suppress(OSError):
                self._file.close()


@contextmanager
def _naming_the_folder() -> Iterator[None]:
    """Without this, the error would seem to be about the archive's disk."""
    import tempfile

    try:
        yield
    except OSError as error:
        # There is no usable folder to name, and the error lists those that were tried.
        if error.errno == errno.ENOENT:
            raise
        cause = f"{error.strerror} for a temporary file; set TMPDIR to a folder with room"
        raise OSError(error.errno, cause, tempfile.gettempdir()) from None
