"""Reads a range of a record from only the blocks that hold it. Any thread may call it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import partial

from .._bases import Bases
from .._errors import damaged
from .._format.blocks import SplitBlock
from .._format.frames import Kind
from .._format.index import IN_NAME
from .._format.streams import FASTA_CASE
from .._format.superblocks import Excerpt
from .._native import Monitor, regions
from .._typing import NamedTuple
from .block_store import StoredBlock
from .blocks import decodes_inline, has_window
from .cache import Category
from .catalog import Catalog
from .ranges import RangeReader, run_on_threads
from .streams import side_streams

_PIECE_CHARACTERS = 4 << 20
# Up to these sizes, the calling thread does the work itself and still sees Ctrl-C soon.
_MAX_INLINE_FRAME_BYTES = 1 << 20
_MAX_INLINE_CHARACTERS = 1 << 20
_MAX_INLINE_LAYOUT_BYTES = 32 << 20
# Exceptions that always count as characters of sequence.
_PLAIN_SYMBOLS = bytes(range(ord("A"), ord("~") + 1)) + b"-.*?"


class _Piece(NamedTuple):
    """Characters of one stretch, counted from its first."""

    stretch: int
    start: int
    end: int


class _Residues(NamedTuple):
    """A block whose bases stay in their superblock: only its case and exceptions are decoded."""

    map: regions.Residues
    excerpt: Excerpt

    def bases_of(self, start: int, end: int) -> range:
        if self.excerpt.fillers:
            return range(start, end)
        return range(self.map.bases_before(start), self.map.bases_before(end))


# Few are kept: random queries seldom hit the cache, and decoding into just freed memory is faster.
_SEQUENCES: Category[regions.Sequence] = Category(8, lambda sequence: sequence.text_size)
_RESIDUES: Category[_Residues] = Category(1024, lambda residues: residues.map.size_in_bytes)


class RegionReader:
    def __init__(self, sources: Sequence[RangeReader], catalog: Catalog) -> None:
        """`sources` are those from which `catalog` was read. They share one cache."""
        self.catalog = catalog
        self.cache = sources[0].blocks.cache
        self._sources = sources

    def pieces(self, start: int, end: int, *, backward: bool = False) -> Iterator[bytes]:
        """The characters from `start` to `end`. `backward` reverses the order of the pieces."""
        bounds, pieces = self.catalog.bounds, []
        for number in range(bisect_right(bounds, start) - 1, bisect_left(bounds, end)):
            first = max(start - bounds[number], 0)
            last = min(end, bounds[number + 1]) - bounds[number]
            for at in range(first, last, _PIECE_CHARACTERS):
                pieces.append(_Piece(number, at, min(at + _PIECE_CHARACTERS, last)))
        if len(pieces) == 1 and (found := self._read_inline(*pieces[0])) is not None:
            return iter([found])
        size = max((len(self.catalog.stretches[piece.stretch].part) for piece in pieces), default=0)
        read, decoding = partial(self._read, end - start), self._sources[0].blocks.decoding
        return run_on_threads(read, pieces[::-1] if backward else pieces, size, decoding)

    def _read_inline(self, number: int, start: int, end: int) -> bytes | None:
        """The characters, if the calling thread can get them without keeping Ctrl-C waiting."""
        source, block_number, part, _ = self.catalog.stretches[number]
        blocks, found = self._sources[source].blocks, self._cached(number)
        location = blocks.locations[block_number]
        is_small = location.frame.stored_size <= _MAX_INLINE_FRAME_BYTES
        if found is None and is_small and len(part) == location.size:
            block = (stored := blocks.read(block_number)).block
            if isinstance(block, SplitBlock) and block.excerpt is not None:
                if block.size <= _MAX_INLINE_LAYOUT_BYTES:
                    found = self._residues(number, stored, Monitor())
            elif decodes_inline(block) and not has_window(block):
                found = self._sequence(number, blocks.decode(stored, 0, 1, Monitor()))
                self.cache.keep(_SEQUENCES, (self.catalog, number), found)
        if not isinstance(found, _Residues):
            return None if found is None else found.extract(start, end)
        if end - start > _MAX_INLINE_CHARACTERS:
            return None
        packed = blocks.trace_bases(
            block_number, found.excerpt, wanted := found.bases_of(start, end)
        )
        return None if packed is None else found.map.spell(start, end, Bases(packed, len(wanted)))

    def _read(self, request: int, piece: _Piece, threads: int, monitor: Monitor) -> bytes:
        number, start, end = piece
        source_number, block, part, _ = self.catalog.stretches[number]
        source = self._sources[source_number]

        def decode() -> regions.Sequence:
            text = source.read_part(block, part, request, threads, monitor)
            # A copy of a part does not keep the whole block alive.
            return self._sequence(number, text if is_whole else bytes(text))

        is_whole, found = len(part) == source.blocks.locations[block].size, self._cached(number)
        if found is None and is_whole:
            found = self._residues(number, source.blocks.read(block), monitor)
        if found is None:
            found = self.cache.get(_SEQUENCES, (self.catalog, number), decode)
        if not isinstance(found, _Residues):
            return found.extract(start, end)
        wanted = found.bases_of(start, end)
        packed = source.blocks.read_bases(block, found.excerpt, wanted, request, threads, monitor)
        return found.map.spell(start, end, Bases(packed, len(wanted)))

    def _cached(self, number: int) -> regions.Sequence | _Residues | None:
        key = self.catalog, number
        return self.cache.find(_RESIDUES, key) or self.cache.find(_SEQUENCES, key)

    def _residues(self, number: int, stored: StoredBlock, monitor: Monitor) -> _Residues | None:
        """`None` unless a superblock has the bases, and every residue counts as a character."""
        block = stored.block
        if not isinstance(block, SplitBlock) or block.kind is not Kind.SEQUENCE:
            return None
        if block.excerpt is None or self.catalog.stretches[number].line_state == IN_NAME:
            return None
        streams = side_streams(block, monitor)
        if bytes(streams[-1]).translate(None, _PLAIN_SYMBOLS):
            return None
        residues = _Residues(
            regions.Residues(block.bases.length, [*streams[FASTA_CASE:]]), block.excerpt
        )
        if block.excerpt.fillers and block.excerpt.length != len(residues.map):
            raise damaged("a block's fillers do not match its gaps")
        if len(residues.map) != self._characters(number):
            return None
        self.cache.keep(_RESIDUES, (self.catalog, number), residues)
        return residues

    def _sequence(self, number: int, text: bytes | memoryview) -> regions.Sequence:
        catalog, line_state = self.catalog, self.catalog.stretches[number].line_state
        if len(sequence := regions.Sequence(text, line_state)) != self._characters(number):
            raise damaged("its index does not match its blocks")
        if (record := catalog.unchecked.get(number)) is not None:
            catalog.note_flaws(regions.outline(text, line_state)[2], record, catalog.bounds[number])
            catalog.unchecked.pop(number, None)
        return sequence

    def _characters(self, number: int) -> int:
        return self.catalog.bounds[number + 1] - self.catalog.bounds[number]
