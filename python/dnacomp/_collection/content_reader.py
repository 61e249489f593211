"""Reads any range of a group's content. Any thread may call it.

The first range decodes only what it needs. A caller who goes on to read many members would then
repeat most of that work for each, so later ranges decode more and keep it.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import partial

from .._format.reference import GivenReference
from .._io.source import Store
from .._native import Monitor
from .._read.block_store import BlockStore
from .._read.cache import Cache
from .._read.locations import find_blocks

_MAX_CACHED_BLOCKS = 4


class ContentReader:
    def __init__(
        self, store: Store, threads: int, reference: GivenReference | None, memory_limit: int | None
    ) -> None:
        self._threads = threads
        self._blocks = BlockStore(store, reference, memory_limit)
        self._bounds = [0]
        for location, _, _ in find_blocks(store, self._blocks.auxiliary_frames):
            self._blocks.add(location)
            self._bounds.append(self._bounds[-1] + location.size)
        self._texts: Cache[int, memoryview] = Cache(_MAX_CACHED_BLOCKS, len, memory_limit)
        self._last_numbers = range(0)
        """The blocks of the last range that was not all in the cache."""
        self._earlier_bytes = 0
        """The sizes of all such blocks so far, which stand for the work done."""

    def pieces(self, start: int, end: int) -> Iterator[memoryview]:
        """The bytes from `start` to `end`, counted through all the archives in a row."""
        bounds, end = self._bounds, min(end, self._bounds[-1])
        if start >= end:
            return iter(())
        numbers = range(bisect_right(bounds, start) - 1, bisect_left(bounds, end))
        if len(numbers) == 1 and (text := self._texts.find(numbers[0])) is not None:
            return iter([text[start - bounds[numbers[0]] : end - bounds[numbers[0]]]])
        # Once the ranges add up to a large request, the chain is decoded whole, and only once.
        request = end - start + self._earlier_bytes
        tasks = [
            partial(self._piece, number, range(start, end), request, number in self._last_numbers)
            for number in numbers
        ]
        self._last_numbers = numbers
        self._earlier_bytes += bounds[numbers.stop] - bounds[numbers.start]
        size = max(self._blocks.locations[number].size for number in numbers)
        return self._blocks.run(tasks, size, self._threads)

    def _piece(
        self, number: int, wanted: range, request: int, keeps: bool, threads: int, monitor: Monitor
    ) -> memoryview:
        first, last = self._bounds[number : number + 2]
        part = range(max(wanted.start, first) - first, min(wanted.stop, last) - first)
        if (text := self._texts.find(number)) is None:
            if not keeps:
                return self._blocks.decode_part(number, part, request, threads, monitor)
            whole = range(last - first)
            decode = partial(self._blocks.decode_part, number, whole, request, threads, monitor)
            text = self._texts.get(number, decode)
        return text[part.start : part.stop]
