"""Gives the members of a collection in listed order, where they are stored in another."""

from __future__ import annotations

import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import takewhile
from operator import itemgetter

from .._format.directory import Directory
from .._io.source import PeekableSource, Store
from .._pipeline import Progress
from .._read.blocks import Content
from .._read.decoding import Decoding
from .cutter import Cutter
from .layout import Layout
from .mates import lanes_of, separate
from .spool import Parts, Spool

Named = tuple[str, Iterator[Content]]
Stored = tuple[str, int, Iterator[Content]]
"""A member's name, shift and content."""


class SourceStore:
    """A source that can seek, from `start` on, as a store whose size is not known."""

    def __init__(self, source: PeekableSource, start: int) -> None:
        self.size = 1 << 62
        self._source = source
        self._start = start
        self._lock = threading.Lock()

    def read_at(self, position: int, count: int) -> memoryview:
        with self._lock:
            self._source.seek(self._start + position)
            return self._source.read(count)

    def rewind(self) -> None:
        self._source.seek(self._start)

    def close(self) -> None:
        pass


def by_seeking(
    store: Store, layout: Layout, decoding: Decoding, progress: Progress | None
) -> Generator[Named, None, None]:
    from .members import MemberReader

    reader = MemberReader(store, layout, decoding)
    done, total = 0, max(1, sum(reader.sizes))

    def counted(pieces: Iterable[Content]) -> Iterator[Content]:
        nonlocal done
        for piece in pieces:
            yield piece
            done += len(piece)
            if progress is not None:
                progress(layout.size * done // total)

    with closing(reader.shares(reader.order, in_turn=True)) as shares:
        for number in reader.order:
            pieces = counted(takewhile(len, map(itemgetter(1), shares)))
            yield reader.names[number], pieces
            for _ in pieces:
                pass


def by_waiting(members: Iterable[Stored]) -> Generator[Named, None, None]:
    """A member that comes before its turn waits in a temporary file."""
    waiting: dict[int, tuple[str, Parts]] = {}
    turn = 0
    with closing(Spool()) as spool:
        for number, (name, shift, pieces) in enumerate(members):
            if number + shift != turn:
                waiting[number + shift] = name, spool.put(pieces)
                continue
            yield name, pieces
            while (turn := turn + 1) in waiting:
                name, parts = waiting.pop(turn)
                yield name, spool.pieces(parts)
            if not waiting:
                spool.close()


def lanes_in_one_pass(directory: Directory, text: Iterable[Content]) -> Iterator[Iterator[Content]]:
    """Each member's content. While a lane's first mate is read, the others go to a file."""
    cutter = Cutter(text)

    def first_mate(lane: Directory, spool: Spool, later: list[Parts]) -> Iterator[Content]:
        for index, piece in separate(lane, cutter.take(lane.content_size)):
            if index == 0:
                yield piece
            else:
                later[index - 1] += spool.put([piece])

    for lane in lanes_of(directory):
        later: list[Parts] = [[] for _ in lane.indexes[1:]]
        with closing(Spool()) as spool:
            yield (first := first_mate(lane.directory, spool, later))
            for _ in first:
                pass
            yield from map(spool.pieces, later)
    cutter.expect_end()
