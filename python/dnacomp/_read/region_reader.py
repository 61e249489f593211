"""Decodes the blocks that hold a range of sequence, and no others. Any thread may call it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from .._errors import damaged
from .._format.blocks import Block
from .._format.reference import GivenReference
from .._io.source import Store
from .._native import Monitor, regions
from .block_store import BlockStore
from .cache import Cache
from .catalog import Catalog
from .excerpts import LazySequence, plain_residues

# Kept low: random queries seldom hit the cache, and decoding into recently freed memory is faster.
_MAX_CACHED_BLOCKS = 8
# These hold no text, only where the case changes and where the exceptions are.
_MAX_CACHED_LAZY_BLOCKS = 1024
_MAX_CACHED_LAZY_BYTES = 32 << 20
_JOB_CHARACTERS = 2 << 20
_PIECE_CHARACTERS = 4 << 20
# Up to these sizes, the calling thread does the work itself and still sees Ctrl-C soon.
_MAX_INLINE_CHARACTERS = 1 << 20
_MAX_INLINE_LAYOUT_BYTES = 32 << 20


class _Piece(NamedTuple):
    """Characters of one block, counted from its first."""

    block: int
    start: int
    end: int


class RegionReader:
    def __init__(
        self,
        store: Store,
        threads: int,
        reference: GivenReference | None,
        memory_limit: int | None,
        part: range | None = None,
    ) -> None:
        """With `part`, those bytes of the content are read as if they were the whole file."""
        self._threads = threads
        self._blocks = BlockStore(store, reference, memory_limit)
        (self.catalog,) = self._blocks.run(
            [partial(Catalog, store, self._blocks, part)], store.size, threads
        )
        self._sequences: Cache[int, regions.Sequence] = Cache(
            _MAX_CACHED_BLOCKS, lambda sequence: sequence.text_size, memory_limit
        )
        self._lazy: Cache[int, LazySequence] = Cache(
            _MAX_CACHED_LAZY_BLOCKS,
            lambda sequence: sequence.residues.size_in_bytes,
            min(_MAX_CACHED_LAZY_BYTES, memory_limit or _MAX_CACHED_LAZY_BYTES),
        )

    def read(self, start: int, end: int) -> bytes:
        """The characters from `start` to `end`."""
        bounds = self.catalog.block_bounds
        number = bisect_right(bounds, start) - 1
        if start < end <= bounds[number + 1]:
            found = self._read_inline(_Piece(number, start - bounds[number], end - bounds[number]))
            if found is not None:
                return found
        return b"".join(self._run(self._cut(start, end), end - start))

    def pieces(self, start: int, end: int, *, backward: bool = False) -> Iterator[bytes]:
        """As `read`, in pieces. `backward` reverses their order, but not their characters."""
        pieces = self._cut(start, end)
        if len(pieces) == 1 and (found := self._read_inline(pieces[0])) is not None:
            return iter([found])
        return self._run(pieces[::-1] if backward else pieces, end - start)

    def _cut(self, start: int, end: int) -> list[_Piece]:
        bounds, pieces = self.catalog.block_bounds, []
        for number in range(bisect_right(bounds, start) - 1, bisect_left(bounds, end)):
            first = max(start - bounds[number], 0)
            last = min(end, bounds[number + 1]) - bounds[number]
            for piece in range(first, last, _PIECE_CHARACTERS):
                pieces.append(_Piece(number, piece, min(piece + _PIECE_CHARACTERS, last)))
        return pieces

    def _run(self, pieces: list[_Piece], request: int) -> Iterator[bytes]:
        if not pieces:
            return
        size = max(self._blocks.locations[piece.block].size for piece in pieces)
        each = max(1, _JOB_CHARACTERS // size)
        groups = [pieces[first : first + each] for first in range(0, len(pieces), each)]
        tasks = [partial(self._read_all, group, request) for group in groups]
        for found in self._blocks.run(tasks, size * len(groups[0]), self._threads):
            yield from found

    def _read_inline(self, piece: _Piece) -> bytes | None:
        """The characters, if the calling thread can get them without keeping Ctrl-C waiting."""
        number, start, end = piece
        sequence = self._cached(number)
        if sequence is None and (block := self._blocks.block_if_small(number)) is not None:
            if block.has_superblock:
                if block.size <= _MAX_INLINE_LAYOUT_BYTES:
                    sequence = self._lazy_sequence(number, block, Monitor())
            elif block.decodes_inline and not block.has_window:
                sequence = self._decode(number, block, 0, 1, Monitor())
                self._sequences.keep(number, sequence)
        if isinstance(sequence, LazySequence):
            return sequence.trace(start, end) if end - start <= _MAX_INLINE_CHARACTERS else None
        return None if sequence is None else sequence.extract(start, end)

    def _read_all(
        self, pieces: list[_Piece], request: int, threads: int, monitor: Monitor
    ) -> list[bytes]:
        found = []
        for number, start, end in pieces:
            sequence = self._cached(number)
            if sequence is None:
                block = self._blocks.block(number)
                decode = partial(self._decode, number, block, request, threads, monitor)
                sequence = self._lazy_sequence(number, block, monitor) or self._sequences.get(
                    number, decode
                )
            if isinstance(sequence, LazySequence):
                found.append(sequence.read(start, end, request, threads, monitor))
            else:
                found.append(sequence.extract(start, end))
        return found

    def _cached(self, number: int) -> regions.Sequence | LazySequence | None:
        cut = self.catalog.cut_blocks.get(number)
        return cut or self._sequences.find(number) or self._lazy.find(number)

    def _lazy_sequence(self, number: int, block: Block, monitor: Monitor) -> LazySequence | None:
        if (locate := self._blocks.bases_locator(number, block)) is None:
            return None
        line_state = self._blocks.locations[number].line_state
        residues = plain_residues(block, line_state, self._characters(number), monitor)
        if residues is None:
            return None
        self._lazy.keep(number, sequence := LazySequence(residues, locate, block.fillers > 0))
        return sequence

    def _decode(
        self, number: int, block: Block, request: int, threads: int, monitor: Monitor
    ) -> regions.Sequence:
        text = self._blocks.decode_block(number, block, threads, monitor, request)
        sequence = regions.Sequence(text, self._blocks.locations[number].line_state)
        if len(sequence) != self._characters(number):
            raise damaged("its index does not match its blocks")
        self.catalog.check_block(number, text)
        return sequence

    def _characters(self, number: int) -> int:
        return self.catalog.block_bounds[number + 1] - self.catalog.block_bounds[number]
