"""Bytes to read in order or at any position, from memory or from a file."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from typing import Protocol

# A declared length is trusted only as far as bytes really arrive, this many at a time.
_PIECE_SIZE = 1 << 20


class Readable(Protocol):
    def read(self, count: int, /) -> bytes: ...


class Source(Protocol):
    def read(self, count: int) -> memoryview:
        """The next `count` bytes; fewer only at the end."""


class MemorySource:
    def __init__(self, view: memoryview) -> None:
        self._rest = view

    def read(self, count: int) -> memoryview:
        taken, self._rest = self._rest[:count], self._rest[count:]
        return taken


class FileSource:
    def __init__(self, file: Readable) -> None:
        self._file = file

    def read(self, count: int) -> memoryview:
        first = self._file.read(min(count, _PIECE_SIZE))
        if len(first) in (0, count):
            return memoryview(first)
        data = bytearray(first)
        while len(data) < count and (more := self._file.read(min(count - len(data), _PIECE_SIZE))):
            data += more
        return memoryview(data)


def pieces(file: Readable) -> Iterator[memoryview]:
    while piece := file.read(_PIECE_SIZE):
        yield memoryview(piece)


class Store(Protocol):
    """Bytes that any thread may read at any position."""

    size: int

    def read_at(self, position: int, count: int) -> memoryview:
        """Fewer than `count` bytes only at the end."""

    def close(self) -> None: ...


class MemoryStore:
    def __init__(self, view: memoryview) -> None:
        self._view = view
        self.size = len(view)

    def read_at(self, position: int, count: int) -> memoryview:
        return self._view[position : position + count]

    def close(self) -> None:
        self._view = memoryview(b"")


class FileStore:
    def __init__(self, path: str) -> None:
        self._file = open(path, "rb", buffering=0)  # noqa: SIM115
        self._lock = threading.Lock()
        if not self._file.seekable():
            self._file.close()
            raise ValueError("regions need a file that can seek, not a pipe")
        self.size = self._file.seek(0, os.SEEK_END)

    def read_at(self, position: int, count: int) -> memoryview:
        count = max(0, min(count, self.size - position))
        data = self._read_some(position, count)
        while len(data) < count:
            if not (more := self._read_some(position + len(data), count - len(data))):
                break
            data += more
        return memoryview(data)

    def close(self) -> None:
        self._file.close()

    def _read_some(self, position: int, count: int) -> bytes:
        if hasattr(os, "pread"):
            # It leaves the file's position alone, which forked processes share.
            return os.pread(self._file.fileno(), count, position)
        with self._lock:
            self._file.seek(position)
            return self._file.read(count)


class StoreSource:
    """Reads a part of a store in order."""

    def __init__(self, store: Store, start: int, end: int) -> None:
        self._store = store
        self._end = end
        self.position = start

    def read(self, count: int) -> memoryview:
        taken = self._store.read_at(self.position, min(count, self._end - self.position))
        self.position += len(taken)
        return taken
