"""Any range of a member, and so of one mate among interleaved mates.

Where a mate's bytes lie in the interleaved text follows from the sizes of all earlier records.
Reading in order learns them on the way. A jump works them out from names, lengths and layout.
"""

from __future__ import annotations

import threading
from bisect import bisect_right
from contextlib import closing
from operator import add
from typing import NamedTuple

from .._format.blocks import SplitBlock
from .._format.frames import Kind
from .._native import Monitor, fastq, mates
from .._read.blocks import memory_error_as_limit
from .._read.cache import Category
from .._read.ranges import RangeReader, run_on_threads
from .._read.seeking import Reader, SpanReader
from .._read.streams import side_streams
from .mates import Lane, script_mismatch
from .members import MemberReader


class _Checkpoint(NamedTuple):
    """The start of a page of interleaved text."""

    dealt: tuple[int, ...]
    """How many bytes each mate has before the page."""
    separator: mates.Separator


class _Separated(NamedTuple):
    shares: list[bytes]
    end: _Checkpoint


# All mates of a page are kept, so that files that are read side by side are decoded once.
_SEPARATED: Category[_Separated] = Category(16, lambda page: sum(map(len, page.shares)))
_CHECKPOINTS: Category[list[_Checkpoint]] = Category(1024, lambda points: 0)
_EXTENDING = threading.Lock()


def member_reader(members: MemberReader, number: int) -> Reader:
    members.check_limit([number])
    ranges = members.ranges_of(group := members.group_of(number))
    if group.mates is None:
        return SpanReader(ranges, *group.span(number))
    lane = group.lane_of(number)
    return _MateReader(ranges, lane, number - group.numbers[lane.indexes.start])


class _MateReader(SpanReader):
    def __init__(self, ranges: RangeReader, lane: Lane, index: int) -> None:
        super().__init__(ranges, lane.start, lane.end)
        names, sizes = lane.directory.names, lane.directory.sizes
        interleaving = lane.directory.interleaving
        assert interleaving is not None
        self.size, self._index, self._count = sizes[index], index, len(names)
        self._totals = tuple(
            size + (interleaving.added_newlines >> number & 1) for number, size in enumerate(sizes)
        )
        self._key = ranges.blocks.key, lane.start
        separator = mates.Separator(len(names), interleaving.is_fasta, interleaving.script)
        first = _Checkpoint((0,) * len(names), separator)
        self._points = self._cache.get(_CHECKPOINTS, self._key, lambda: [first])
        """One for each page so far. The readers of a lane's mates share the list."""

    def _find(self, position: int) -> tuple[int, int]:
        while True:
            known = len(self._points)
            page = bisect_right(self._points, position, hi=known, key=self._own_bytes) - 1
            offset = position - self._own_bytes(self._points[page])
            if page < known - 1:
                return page, offset
            if not self._skip(page, position):
                self._page(page, self._bytes_in_order)

    def _after_jump(self, page: int, offset: int, count: int) -> memoryview:
        return self._page(page, 0)[offset:][:count]

    def _cached(self, page: int) -> memoryview | None:
        found = self._cache.find(_SEPARATED, (self._key, page))
        return None if found is None else self._own_share(page, found)

    def _decode(self, page: int, threads: int, monitor: Monitor) -> memoryview:
        def separate() -> _Separated:
            with self._cache.turn(), memory_error_as_limit():
                text = self._text(page, threads, monitor)
                # Another thread is on the page before, and this waits for that thread.
                while (known := len(self._points)) <= page:
                    self._decode(known - 1, threads, monitor)
                dealt, separator = self._points[page].dealt, self._points[page].separator.copy()
                shares = separator.push(text)
            return _Separated(shares, _Checkpoint(_plus(dealt, [*map(len, shares)]), separator))

        return self._own_share(page, self._cache.get(_SEPARATED, (self._key, page), separate))

    def _own_share(self, page: int, separated: _Separated) -> memoryview:
        self._note_end(page, separated.end)
        return memoryview(separated.shares[self._index])

    def _own_bytes(self, point: _Checkpoint) -> int:
        return point.dealt[self._index]

    def _note_end(self, page: int, end: _Checkpoint) -> None:
        if page == len(self._parts) - 1 and end.dealt != self._totals:
            raise script_mismatch()
        with _EXTENDING:
            if len(self._points) == page + 1:
                self._points.append(end)

    def _skip(self, first: int, position: int) -> bool:
        """Measures the pages from `first` that lie well before `position`. Returns whether any."""

        def is_before(page: int) -> bool:
            offset = position - self._own_bytes(self._points[page])
            return offset >= len(self._parts[page][1]) // self._count

        if not is_before(first):
            return False
        pages, size = range(first, len(self._parts)), len(self._parts[first][1])
        measures = run_on_threads(self._measure, pages, size, self._ranges.blocks.decoding)
        with self._cache.turn(), closing(measures):
            for page, measure in zip(pages, measures, strict=True):
                dealt, separator = self._points[page].dealt, self._points[page].separator.copy()
                if measure is None or (mate := separator.skip(measure[1])) is None:
                    return page > first
                sizes = [measure[0][(number - mate) % self._count] for number in range(self._count)]
                self._note_end(page, _Checkpoint(_plus(dealt, sizes), separator))
                if page + 1 == len(self._parts) or not is_before(page + 1):
                    break
        return True

    def _measure(self, page: int, threads: int, monitor: Monitor) -> tuple[list[int], int] | None:
        number, part = self._parts[page]
        block = (stored := self._ranges.blocks.read(number)).block
        if isinstance(block, SplitBlock) and block.kind is Kind.READS and len(part) == block.size:
            self._ranges.blocks.reserve_for(stored)
            return fastq.measure(side_streams(block, monitor), block.size, self._count)
        return None


def _plus(dealt: tuple[int, ...], sizes: list[int]) -> tuple[int, ...]:
    return tuple(map(add, dealt, sizes))
