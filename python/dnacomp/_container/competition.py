"""Codes each block in the ways that could win, and keeps the smallest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .._bases import Bases
from .._levels import Settings
from .._methods.interface import Context
from .._native import Monitor, regions, seq, zstd
from .._varint import varint
from .coded_bases import pack_bases
from .frames import Kind, checksum_bytes, pack_frame
from .index import Listing, list_block
from .splitting import SPLITTINGS, Splitting, choose_splitting
from .window import Window

_DEFAULT_ZSTD_LEVEL = 3
# Here every level is quick, and a few bytes saved make up for the container's.
_TINY_BLOCK_SIZE = 8 << 10


class _Entry(NamedTuple):
    kind: Kind
    parts: Sequence[bytes | memoryview]

    @property
    def size(self) -> int:
        return sum(map(len, self.parts))


class Encoded(NamedTuple):
    frame: bytes
    listing: Listing


class _Split(NamedTuple):
    block: memoryview
    bases: Bases
    streams: Sequence[bytes]


class BatchEncoder(NamedTuple):
    """Turns a batch, the piece of input that one job takes, into frames."""

    settings: Settings
    window: Window | None
    threads: int
    monitor: Monitor

    def encode(self, batch: memoryview, offset: int, place: int) -> list[Encoded]:
        """`offset` and `place` say where the batch begins: in the content, and in a line."""
        plan = self.settings.plan
        splitting = choose_splitting(batch)
        if splitting is None:
            # One block, since zstd gains from distance and there are no regions to reach.
            return [_encoded(self._general_entry(batch), batch, offset, place)]
        is_whole = splitting.kind is Kind.READS and not plan.cuts_reads
        blocks = [batch] if is_whole else cut_blocks(batch, plan.block_size)
        # Lazily, so that a block is still in the processor's cache for its later steps.
        splits: Iterable[_Split] = (self._split(splitting, block) for block in blocks)
        context = Context(self.monitor, self.threads)
        if plan.share is not None:
            splits = list(splits)
            context = context._replace(tables=plan.share([part.bases for part in splits], context))
        encoded = []
        for split in splits:
            entry = self._best_entry(splitting, split, context)
            encoded.append(_encoded(entry, split.block, offset, place))
            offset += len(split.block)
            place = regions.place_after(split.block, place)
        if context.tables is not None and context.tables.is_needed:
            frame = pack_frame(Kind.TABLES, [context.tables.payload])
            encoded.insert(0, Encoded(frame, Listing(Kind.TABLES, len(frame))))
        return encoded

    def _split(self, splitting: Splitting, block: memoryview) -> _Split:
        packed, length, streams = splitting.split(block, self.monitor)
        return _Split(block, Bases(packed, length), streams)

    def _best_entry(self, splitting: Splitting, split: _Split, context: Context) -> _Entry:
        block, bases, streams = split
        context = context._replace(record_starts=lambda: splitting.record_starts(streams))
        parts = [
            *splitting.pack(streams, self.settings, self.threads, self.monitor),
            *pack_bases(bases, len(block), self.settings.plan, context, self.window),
        ]
        best = _Entry(splitting.kind, parts)
        is_mostly_bases = max(best.size, len(block) // 2) <= bases.length
        is_kept = self.settings.plan.keeps_blocks and is_mostly_bases
        if not is_kept and not splitting.wins_clearly(len(block), bases.length, best.size):
            best = min(best, self._general_entry(block), key=lambda entry: entry.size)
        if self.window is not None and best.kind in SPLITTINGS:
            self.window.append(bases)
        return best

    def _general_entry(self, block: memoryview) -> _Entry:
        # A higher level is not always smaller: on protein, short matches do not pay.
        levels = {self.settings.zstd_level, _DEFAULT_ZSTD_LEVEL}
        if len(block) <= _TINY_BLOCK_SIZE < self.settings.plan.block_size:
            levels |= {1, 19}
        attempts = (zstd.compress(block, level, self.monitor) for level in sorted(levels))
        compressed = min(attempts, key=len)
        if len(compressed) < len(block):
            return _Entry(Kind.ZSTD, [compressed])
        return _Entry(Kind.STORED, [block])


def cut_blocks(data: memoryview, most: int) -> Iterator[memoryview]:
    """Blocks of about equal size, so that no sliver is left at the end."""
    while len(data) > most:
        even = len(data) // -(-len(data) // most)
        length = seq.block_length(data[: min(most, even + even // 16)])
        yield data[:length]
        data = data[length:]
    yield data


def _encoded(entry: _Entry, block: memoryview, offset: int, place: int) -> Encoded:
    head = (varint(offset), varint(len(block)), checksum_bytes(block))
    frame = pack_frame(entry.kind, (*head, *entry.parts))
    return Encoded(frame, list_block(entry.kind, len(frame), block, offset, place))
