"""Bytes to read in order, from memory or from a file."""

from __future__ import annotations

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
