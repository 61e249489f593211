"""Decodes the blocks that hold a range of sequence, and no others. Any thread may call it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from .._bases import Bases
from .._errors import LimitError, damaged
from .._io.source import Store
from .._methods.interface import Tables
from .._native import Monitor, regions
from .._pipeline import Job, Pipeline
from .blocks import Block, decode_blocks
from .cache import Cache
from .catalog import Catalog, Spot
from .frames import Kind
from .window import Window

Value = TypeVar("Value")

# Few, since reusing a small block's memory saves more than keeping it for a rare hit would.
_MOST_BLOCKS_KEPT = 8
_MOST_TABLES_KEPT = 512
# Work on more content than this leaves the calling thread free to see Ctrl-C.
_INLINE_UP_TO = 1 << 20
_JOB_SIZE = 2 << 20
_PIECE_SIZE = 4 << 20


class Seeker:
    def __init__(self, store: Store, threads: int, reference: Bases | None) -> None:
        self._store = store
        self._threads = threads
        self._reference = reference
        (self.catalog,) = self._run([partial(Catalog, store)], store.size)
        for needed in {block.reference for block in self.catalog.blocks}:
            if needed is not None:
                needed.require(reference)
        self._sequences: Cache[int, regions.Sequence] = Cache(
            _MOST_BLOCKS_KEPT, lambda sequence: sequence.text_size
        )
        self._bases: Cache[int, Bases] = Cache(1024, lambda bases: len(bases.packed))
        self._tables: Cache[Spot, Tables] = Cache(_MOST_TABLES_KEPT, lambda tables: 0)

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
        size = max(self.catalog.blocks[number].size for number in numbers)
        each = max(1, _JOB_SIZE // size)
        groups = [numbers[first : first + each] for first in range(0, len(numbers), each)]
        works = [partial(self._sequences_of, group) for group in groups]
        for sequences in self._run(works, size * len(groups[0])):
            yield from sequences

    def _at_hand(self, number: int) -> regions.Sequence | None:
        """The block, if it is kept or too small to be worth a thread or a wait."""
        sequence = self._sequences.find(number)
        if sequence is None and self.catalog.blocks[number].size <= _INLINE_UP_TO:
            self._sequences.keep(number, sequence := self._decode(number, 1, Monitor()))
        return sequence

    def _run(self, works: Sequence[Callable[[int, Monitor], Value]], size: int) -> Iterator[Value]:
        try:
            if size <= _INLINE_UP_TO:
                for work in works:
                    yield work(1, Monitor())
                return
            with Pipeline[Value](self._threads) as pipeline:
                for work in works:
                    yield from pipeline.submit(Job(work, size, size), last=work is works[-1])
                yield from pipeline.drain()
        except MemoryError:
            raise LimitError("not enough memory to decode a block") from None

    def _sequences_of(
        self, numbers: Iterable[int], threads: int, monitor: Monitor
    ) -> list[regions.Sequence]:
        return [
            self._sequences.get(number, partial(self._decode, number, threads, monitor))
            for number in numbers
        ]

    def _decode(self, number: int, threads: int, monitor: Monitor) -> regions.Sequence:
        block = self._block(number)
        window = self._window(number, block, threads, monitor)
        (text,) = decode_blocks([block], window, threads, monitor)
        if block.has_window:
            self._bases.keep(number, window.latest)
        sequence = regions.Sequence(text, self.catalog.blocks[number].place)
        bounds = self.catalog.block_bounds
        if len(sequence) != bounds[number + 1] - bounds[number]:
            raise damaged("its index does not match its blocks")
        return sequence

    def _block(self, number: int) -> Block:
        spot = self.catalog.blocks[number]
        tables = None
        if spot.tables is not None:
            tables = self._tables.get(spot.tables, partial(self._read_tables, spot.tables))
        return spot.read(self._store, tables)

    def _read_tables(self, spot: Spot) -> Tables:
        frame = spot.read(self._store)
        if frame.kind is not Kind.TABLES:
            raise damaged("its index does not match its frames")
        return Tables(frame.body)

    def _window(self, number: int, block: Block, threads: int, monitor: Monitor) -> Window:
        """What the block may copy from, which takes decoding the earlier blocks of its chain."""
        blocks = self.catalog.blocks
        window = Window(None if blocks[number].reference is None else self._reference)
        missing = 0 if block.bases is None else block.bases.earlier or 0
        chain: list[tuple[int, Bases | Block]] = []
        while missing > 0 and blocks[number].offset > 0:
            number -= 1
            if (bases := self._bases.find(number)) is not None:
                chain.append((number, bases))
                missing -= bases.length
            elif (link := self._block(number)).bases is not None and link.has_window:
                chain.append((number, link))
                missing -= link.bases.length
        for number, earlier in reversed(chain):
            if isinstance(earlier, Block):
                make = partial(_bases_of, earlier, window.copy(), threads, monitor)
                earlier = self._bases.get(number, make)
            window.append(earlier)
        return window


def _bases_of(block: Block, window: Window, threads: int, monitor: Monitor) -> Bases:
    return block.decode_split(window, threads, monitor)[0]
