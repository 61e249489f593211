"""Stores made from any input, or from parts of other stores."""

from __future__ import annotations

from bisect import bisect_right
from contextlib import closing
from itertools import accumulate

from .._arguments import PathLike
from .._typing import BinaryIO
from .descriptors import can_seek, descriptor_of
from .input import open_input
from .source import FileStore, Store


def open_store(source: PathLike | BinaryIO) -> FileStore:
    """What cannot be read at any position, such as a pipe, is first copied to a temporary file."""
    with open_input(source) as opened:
        file = opened.file
        if descriptor_of(file) is not None and can_seek(file) and file.tell() == 0:
            return FileStore(file)
        from .temporary import TemporaryFile

        with closing(TemporaryFile()) as copy:
            for piece in opened.pieces():
                copy.write(piece)
            return FileStore(copy.file)


class JoinedStore:
    """Parts of stores, end to end. Each is a store, a start and an end. The stores stay open."""

    def __init__(self, parts: list[tuple[Store, int, int]]) -> None:
        self._parts = parts
        self._bounds = [0, *accumulate(end - start for _, start, end in parts)]
        self.size = self._bounds[-1]

    def read_at(self, position: int, count: int) -> memoryview:
        pieces = []
        stop = min(position + count, self.size)
        while position < stop:
            number = bisect_right(self._bounds, position) - 1
            store, start, _ = self._parts[number]
            end = min(stop, self._bounds[number + 1])
            pieces.append(store.read_at(start + position - self._bounds[number], end - position))
            # A file that has shrunk ends here.
            position = end if len(pieces[-1]) == end - position else stop
        return pieces[0] if len(pieces) == 1 else memoryview(b"".join(pieces))

    def close(self) -> None:
        pass
