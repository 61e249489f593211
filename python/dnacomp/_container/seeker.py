"""Decodes the blocks that hold a range of sequence, and no others. Any thread may call it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from .._bases import Bases
from .._errors import damaged
from .._io.source import Store
from .._native import Monitor, regions
from .._pipeline import Job, Pipeline
from .blocks import memory_error_as_limit
from .cache import Cache
from .catalog import Catalog
from .spots import BlockFile

Value = TypeVar("Value")

# Few, since reusing a small block's memory saves more than keeping it for a rare hit would.
_MOST_BLOCKS_KEPT = 8
# Work on more content than this leaves the calling thread free to see Ctrl-C.
_INLINE_UP_TO = 1 << 20
_JOB_SIZE = 2 << 20
_PIECE_SIZE = 4 << 20


class Seeker:
    def __init__(self, store: Store, threads: int, reference: Bases | None) -> None:
        self._threads = threads
        self._blocks = BlockFile(store, reference)
        (self.catalog,) = self._run([partial(Catalog, store, self._blocks)], store.size)
        self._sequences: Cache[int, regions.Sequence] = Cache(
            _MOST_BLOCKS_KEPT, lambda sequence: sequence.text_size
        )

    def read(self, start: int, end: int) -> bytes:
        """The characters from `start` to `end`."""
        bounds = self.catalog.block_bounds
        number = bisect_right(bounds, start) - 1
        if start < end <= bounds[number + 1] and (sequence := self._at_hand(number)) is not None:
            return sequence.extract(start - bounds[number], end - bounds[number])
        return b"".join(self.pieces(start, end))

    def pieces(self, start: int, end: int, *, backward: bool = False) -> Iterator[bytes]:
        """As `read`, in pieces that each run forward."""
        if start >= end:
            return
        bounds = self.catalog.block_bounds
        span = range(bisect_right(bounds, start) - 1, bisect_left(bounds, end))
        numbers = [number for number in span if bounds[number] < bounds[number + 1]]
        if backward:
            numbers.reverse()
        for number, sequence in zip(numbers, self._decoded(numbers), strict=True):
            first, last = max(start - bounds[number], 0), min(end - bounds[number], len(sequence))
            starts = range(first, last, _PIECE_SIZE)
            for piece in reversed(starts) if backward else starts:
                yield sequence.extract(piece, min(piece + _PIECE_SIZE, last))

    def _decoded(self, numbers: list[int]) -> Iterator[regions.Sequence]:
        if len(numbers) == 1 and (sequence := self._at_hand(numbers[0])) is not None:
            yield sequence
            return
        size = max(self._blocks.spots[number].size for number in numbers)
        each = max(1, _JOB_SIZE // size)
        groups = [numbers[first : first + each] for first in range(0, len(numbers), each)]
        works = [partial(self._sequences_of, group) for group in groups]
        for sequences in self._run(works, size * len(groups[0])):
            yield from sequences

    def _at_hand(self, number: int) -> regions.Sequence | None:
        """The block, if it is kept or too small to be worth a thread or a wait."""
        sequence = self._sequences.find(number)
        if sequence is None and self._blocks.spots[number].size <= _INLINE_UP_TO:
            self._sequences.keep(number, sequence := self._decode(number, 1, Monitor()))
        return sequence

    def _run(self, works: Sequence[Callable[[int, Monitor], Value]], size: int) -> Iterator[Value]:
        with memory_error_as_limit():
            if size <= _INLINE_UP_TO:
                for work in works:
                    yield work(1, Monitor())
                return
            with Pipeline[Value](self._threads) as pipeline:
                for work in works:
                    yield from pipeline.submit(Job(work, size, size), last=work is works[-1])
                yield from pipeline.drain()

    def _sequences_of(
        self, numbers: Iterable[int], threads: int, monitor: Monitor
    ) -> list[regions.Sequence]:
        return [
            self._sequences.get(number, partial(self._decode, number, threads, monitor))
            for number in numbers
        ]

    def _decode(self, number: int, threads: int, monitor: Monitor) -> regions.Sequence:
        text = self._blocks.decode(number, threads, monitor)
        sequence = regions.Sequence(text, self._blocks.spots[number].place)
        bounds = self.catalog.block_bounds
        if len(sequence) != bounds[number + 1] - bounds[number]:
            raise damaged("its index does not match its blocks")
        return sequence
