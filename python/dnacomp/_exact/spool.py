"""Holds bytes whose place in the archive is not known yet."""

from __future__ import annotations

import os
import threading

from .._io.descriptors import Piece
from .._io.source import Store
from .._io.temporary import TemporaryFile

_MAX_BYTES_IN_MEMORY = 16 << 20


class Spool:
    """A `Store` that any thread may add to."""

    def __init__(self) -> None:
        self.size = 0
        self._file = TemporaryFile(_MAX_BYTES_IN_MEMORY)
        self._lock = threading.Lock()

    def add(self, data: Piece) -> tuple[Store, int, int]:
        """Returns where the bytes now are, as a part of a `JoinedStore`."""
        with self._lock:
            self._file.file.seek(0, os.SEEK_END)
            self._file.write(data)
            self.size += len(data)
            return self, self.size - len(data), self.size

    def read_at(self, position: int, count: int) -> memoryview:
        with self._lock:
            self._file.file.seek(position)
            return memoryview(self._file.read(min(count, self.size)))

    def close(self) -> None:
        self._file.close()
