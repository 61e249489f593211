"""Stores made from any input, or from parts of other stores."""

from __future__ import annotations

import io
import os
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import closing
from itertools import accumulate

from .._arguments import PathLike
from .._typing import BinaryIO
from .descriptors import can_seek
from .input import open_input
from .source import FileSource, FileStore, SourceStore, Store
from .urls import url_of

_PIECE_BYTES = 1 << 20


def pieces_of(store: Store, start: int = 0, end: int | None = None) -> Iterator[memoryview]:
    end = store.size if end is None else end
    for position in range(start, end, _PIECE_BYTES):
        yield store.read_at(position, min(_PIECE_BYTES, end - position))


def open_store(source: PathLike | BinaryIO) -> Store:
    """A path, a URL, or an open file from its position on. A pipe is copied to a temporary file."""
    if (url := url_of(source)) is not None:
        from .._remote.store import RemoteStore

        return RemoteStore(url)
    with open_input(source) as opened:
        if can_seek(file := opened.file):
            # Other objects, such as a GzipFile, have the descriptor of other bytes than their own.
            is_plain = isinstance(getattr(file, "raw", file), io.FileIO)
            return FileStore(file) if is_plain and file.tell() == 0 else _store_of_object(file)
        from .temporary import TemporaryFile

        with closing(TemporaryFile()) as copy:
            for piece in opened.pieces():
                copy.write(piece)
            return FileStore(copy.file)


def is_remote(store: object) -> bool:
    """Whether each read waits for a network. Such a store has the method `expect`."""
    return bool(getattr(store, "is_remote", False))


def expect(store: Store, reads: list[tuple[int, int]]) -> None:
    """Tells a remote store which positions and counts it will soon be given."""
    if is_remote(store):
        store.expect(reads)  # type: ignore[attr-defined]


def _store_of_object(file: BinaryIO) -> Store:
    """Any file that can seek. It stays open, and its position moves."""
    source, start = FileSource(file), file.tell()
    file.seek(0, os.SEEK_END)
    return SourceStore(source, start, file.tell())


class JoinedStore:
    """Parts of stores, end to end. Each is a store, a start and an end. The stores stay open."""

    def __init__(self, parts: list[tuple[Store, int, int]]) -> None:
        self._parts = parts
        self._bounds = [0, *accumulate(end - start for _, start, end in parts)]
        self.size = self._bounds[-1]
        self.is_remote = any(is_remote(store) for store, _, _ in parts)

    def expect(self, reads: list[tuple[int, int]]) -> None:
        for (store, start, end), first in zip(self._parts, self._bounds, strict=False):
            own = ((start + position - first, count) for position, count in reads)
            expect(store, [read for read in own if start <= read[0] < end])

    @property
    def stores(self) -> set[Store]:
        return {store for store, _, _ in self._parts}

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
