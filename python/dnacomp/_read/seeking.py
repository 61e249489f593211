"""Content as a program reads a file: mostly in order, and now and then from somewhere else.

After a jump, only the bytes that are asked for are decoded. The longer a reader goes on in order,
the more blocks are decoded ahead of it, on threads.
"""

from __future__ import annotations

import os
import threading
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import Protocol

from .._native import Monitor
from .._workers import Task, Workers
from .blocks import memory_error_as_limit
from .cache import Category
from .ranges import RangeReader

NOTHING = memoryview(b"")

_MAX_BYTES_AHEAD = 96 << 20
# A mounted file's reads arrive out of order by up to this much.
_NEAR_BYTES = 512 << 10
_POLL_SECONDS = 0.1

# A view keeps its whole block alive.
_PAGES: Category[memoryview] = Category(16, lambda page: len(memoryview(page.obj)))


class Reader(Protocol):
    """One user's way through some content."""

    @property
    def size(self) -> int: ...

    def read(self, position: int, count: int) -> memoryview:
        """At most `count` bytes, and none only at the end."""

    def close(self) -> None:
        """Stops the work that runs ahead."""


def pieces_of(reader: Reader, start: int, end: int) -> Iterator[memoryview]:
    while start < end and (piece := reader.read(start, end - start)):
        start += len(piece)
        yield piece


class SpanReader:
    """The bytes from `start` to `end` of some content. A *page* is what one block has of them."""

    def __init__(self, ranges: RangeReader, start: int, end: int, *, shares: bool = False) -> None:
        """With `shares`, pages stay in the cache for another reader of the same span."""
        self.size = end - start
        self._ranges, self._start = ranges, start
        self._parts = ranges.parts(start, end)
        self._bounds = [0, *accumulate(len(part) for _, part in self._parts)]
        self._cache, self._threads = ranges.blocks.cache, ranges.blocks.decoding.threads
        self._is_limited = ranges.blocks.decoding.memory_limit is not None
        self._shares = shares or self._is_limited
        self._next_position = self._bytes_in_order = 0
        self._reset()

    def read(self, position: int, count: int) -> memoryview:
        if (count := min(count, self.size - position)) <= 0:
            return NOTHING
        if self._process != os.getpid():
            self._reset()
        with self._lock:
            is_jump = abs(position - self._next_position) > _NEAR_BYTES
            page, offset = self._find(position)
            if is_jump and page not in self._tasks and count < _NEAR_BYTES:
                found = self._after_jump(page, offset, count)
            else:
                found = self._page(page, offset + max(count, self._bytes_in_order))[offset:][:count]
            self._bytes_in_order = len(found) + (0 if is_jump else self._bytes_in_order)
            self._next_position = position + len(found)
            return found

    def close(self) -> None:
        self._stop_all_but(range(0))

    def _find(self, position: int) -> tuple[int, int]:
        """The page that has `position`, and the offset in that page."""
        page = bisect_right(self._bounds, position) - 1
        return page, position - self._bounds[page]

    def _after_jump(self, page: int, offset: int, count: int) -> memoryview:
        if (cached := self._cached(page)) is not None:
            return cached[offset:][:count]
        start, room = self._start + self._bounds[page] + offset, len(self._parts[page][1]) - offset
        with self._cache.turn():
            (found,) = self._ranges.pieces(start, start + min(count, room))
        return found

    def _cached(self, page: int) -> memoryview | None:
        return self._cache.find(_PAGES, (self._ranges.blocks.key, self._parts[page]))

    def _decode(self, page: int, threads: int, monitor: Monitor) -> memoryview:
        def decode() -> memoryview:
            with self._cache.turn(), memory_error_as_limit():
                return self._text(page, threads, monitor)

        key = self._ranges.blocks.key, self._parts[page]
        return self._cache.get(_PAGES, key, decode) if self._shares else decode()

    def _text(self, page: int, threads: int, monitor: Monitor) -> memoryview:
        place = self._parts[page]
        return self._ranges.decoder_of([place])(place, threads, monitor)

    def _page(self, page: int, wanted_bytes: int) -> memoryview:
        """Also starts on the later pages that have the `wanted_bytes` from this page's start."""
        if self._is_limited and (cached := self._cached(page)) is not None:
            return cached
        end = self._bounds[page] + min(wanted_bytes, _MAX_BYTES_AHEAD)
        stop = min(bisect_right(self._bounds, end - 1), len(self._parts), page + 2 * self._threads)
        pages = range(page, page + 1 if self._is_limited else max(stop, page + 1))
        self._stop_all_but(range(page - 1, page + 2 * self._threads))
        for number in pages:
            if number not in self._tasks:
                monitor, threads = Monitor(), max(1, self._threads // len(pages))
                work = partial(self._decode, number, threads, monitor)
                self._tasks[number] = self._workers.start(work), monitor
        task, is_kept = self._tasks[page][0], False
        try:
            while not task.done.wait(_POLL_SECONDS):
                pass
            found = task.result()
            # Under a limit, only the cache holds pages. A failure is not kept, since it may pass.
            is_kept = not self._is_limited
            return found
        finally:
            if not is_kept:
                self.close()

    def _stop_all_but(self, pages: range) -> None:
        for page in [page for page in self._tasks if page not in pages]:
            self._tasks.pop(page)[1].cancel()

    def _reset(self) -> None:
        """A forked process starts afresh, since it lacks the threads."""
        self._tasks: dict[int, tuple[Task[memoryview], Monitor]] = {}
        self._lock, self._workers = threading.Lock(), Workers(self._threads)
        self._process = os.getpid()


class JoinedReader:
    """Several contents end to end, each of which is opened when it is reached."""

    def __init__(self, sizes: Sequence[int], open_one: Callable[[int], Reader]) -> None:
        self._bounds = [0, *accumulate(sizes)]
        self.size = self._bounds[-1]
        self._open_one = open_one
        self._current: tuple[int, Reader] | None = None

    def read(self, position: int, count: int) -> memoryview:
        if position >= self.size:
            return NOTHING
        number = bisect_right(self._bounds, position) - 1
        if self._current is None or self._current[0] != number:
            self.close()
            self._current = number, self._open_one(number)
        return self._current[1].read(position - self._bounds[number], count)

    def close(self) -> None:
        if self._current is not None:
            self._current[1].close()
