"""Codes each block in the ways that could win, and keeps the smallest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .._bases import Bases
from .._format.coded_bases import pack_bases, pack_coded
from .._format.frames import Kind, checksum_bytes, pack_frame
from .._format.index import IndexEntry, describe_block, with_frame
from .._format.splitting import SPLITTERS, Splitter, choose_splitter
from .._format.window import Window
from .._methods import pack
from .._methods.copy.matches import Excerpt, quick_size
from .._methods.interface import Context
from .._methods.twobit import plain
from .._native import Monitor, regions, seq, zstd
from .._settings import Settings
from .._varint import varint
from .alignments import with_fillers
from .text import below_gzip

_DEFAULT_ZSTD_LEVEL = 3
# On a block this small even zstd's level 19 is instant, and the few bytes that it saves offset
# the container's overhead.
_TINY_BLOCK_BYTES = 8 << 10


class _Candidate(NamedTuple):
    kind: Kind
    parts: Sequence[bytes | memoryview]

    @property
    def size(self) -> int:
        return sum(map(len, self.parts))


class Encoded(NamedTuple):
    frame: bytes
    index_entry: IndexEntry


class Waiting(NamedTuple):
    """A SEQUENCE block that lacks only the place of its bases in a superblock."""

    parts: Sequence[bytes | memoryview]
    bases: Bases
    fillers: int
    """How many of the `bases` only stand under gaps."""
    index_entry: IndexEntry

    @property
    def size(self) -> int:
        return sum(map(len, self.parts))

    def completed(self, tag: bytes, start: int, superblock_share: int) -> Encoded:
        excerpt = Excerpt(tag, start, self.fillers).pack()
        coded = pack_coded(excerpt, self.bases.length - self.fillers, self.index_entry.size)
        frame = pack_frame(Kind.SEQUENCE, (*self.parts, *coded))
        return Encoded(frame, with_frame(self.index_entry, len(frame), superblock_share))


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

    def encode(self, batch: memoryview, offset: int, line_state: int) -> list[Encoded]:
        """`offset` and `line_state` say where the batch begins."""
        plan = self.settings.plan
        splitter = choose_splitter(batch)
        if splitter is None:
            # One block, since zstd finds more repeats in it and there are no regions to query.
            body = below_gzip(batch, self._zstd_or_stored(batch), self.settings, self.monitor)
            return [_encoded(_Candidate(*body), batch, offset, line_state)]
        is_whole = splitter.kind is Kind.READS and not plan.cuts_fastq
        blocks = [batch] if is_whole else cut_blocks(batch, plan.block_size)
        # Lazily, so that a block is still in the processor's cache for its later steps.
        splits: Iterable[_Split] = (self._split(splitter, block) for block in blocks)
        context = Context(self.monitor, self.threads)
        if plan.fit_tables is None:
            return self._encode_each(splitter, splits, context, offset, line_state)
        splits = list(splits)
        tables = plan.fit_tables([part.bases for part in splits], context)
        context = context._replace(tables=tables)
        encoded = self._encode_each(splitter, splits, context, offset, line_state)
        if tables is None or not tables.saved_bytes:
            return encoded
        frame = pack_frame(Kind.TABLES, [tables.payload])
        if tables.saved_bytes > len(frame):
            return [Encoded(frame, IndexEntry(Kind.TABLES, len(frame))), *encoded]
        without = self.settings._replace(plan=plan._replace(encode=pack.encode, fit_tables=None))
        return self._replace(settings=without).encode(batch, offset, line_state)

    def encode_without_bases(
        self, block: memoryview, offset: int, line_state: int
    ) -> Encoded | Waiting:
        """For a block of FASTA whose bases will go into a superblock, unless zstd is smaller."""
        splitter = SPLITTERS[Kind.SEQUENCE]
        _, bases, streams = self._split(splitter, block)
        side = _Candidate(
            splitter.kind, splitter.pack(bases, streams, self.settings, self.threads, self.monitor)
        )
        context = Context(self.monitor, self.threads)
        stored = with_fillers(bases, streams, context) or bases
        at_most = side.size + len(bases.packed)
        if not splitter.surely_beats_zstd(len(block), bases.length, at_most):
            other = self._zstd_or_stored(block)
            # Only where the bases decide it are they coded twice.
            if other.size < at_most and (
                other.size <= side.size or other.size < side.size + quick_size(stored, context)
            ):
                return _encoded(other, block, offset, line_state)
        if not bases.length:
            coded = pack_coded(plain(bases), 0, len(block))
            return _encoded(side._replace(parts=[*side.parts, *coded]), block, offset, line_state)
        entry = describe_block(splitter.kind, block, offset, line_state)
        parts = [*_block_head(block, offset), *side.parts]
        return Waiting(parts, stored, stored.length - bases.length, entry)

    def _encode_each(
        self,
        splitter: Splitter,
        splits: Iterable[_Split],
        context: Context,
        offset: int,
        line_state: int,
    ) -> list[Encoded]:
        encoded, tables = [], context.tables
        for split in splits:
            saved_before = 0 if tables is None else tables.saved_bytes
            candidate = self._best_candidate(splitter, split, context)
            if tables is not None and candidate.kind is not splitter.kind:
                tables.saved_bytes = saved_before
            encoded.append(_encoded(candidate, split.block, offset, line_state))
            offset += len(split.block)
            line_state = regions.line_state_after(split.block, line_state)
        return encoded

    def _split(self, splitter: Splitter, block: memoryview) -> _Split:
        packed, length, streams = splitter.split(block, self.monitor)
        return _Split(block, Bases(packed, length), streams)

    def _best_candidate(self, splitter: Splitter, split: _Split, context: Context) -> _Candidate:
        block, bases, streams = split
        context = context._replace(record_starts=lambda: splitter.record_starts(streams))
        parts = [
            *splitter.pack(bases, streams, self.settings, self.threads, self.monitor),
            *pack_bases(bases, len(block), self.settings.plan, context, self.window),
        ]
        best = _Candidate(splitter.kind, parts)
        is_mostly_bases = max(best.size, len(block) // 2) <= bases.length
        skips_zstd = self.settings.plan.skips_zstd and is_mostly_bases
        if not skips_zstd and not splitter.surely_beats_zstd(len(block), bases.length, best.size):
            best = min(best, self._zstd_or_stored(block), key=lambda candidate: candidate.size)
        if self.window is not None and best.kind in SPLITTERS:
            self.window.append(bases)
        return best

    def _zstd_or_stored(self, block: memoryview) -> _Candidate:
        # A higher level is not always smaller: on protein, short matches do not pay.
        levels = {self.settings.level.zstd_level, _DEFAULT_ZSTD_LEVEL}
        if len(block) <= _TINY_BLOCK_BYTES < self.settings.plan.block_size:
            levels |= {1, 19}
        attempts = (zstd.compress(block, level, self.monitor) for level in sorted(levels))
        compressed = min(attempts, key=len)
        if len(compressed) < len(block):
            return _Candidate(Kind.ZSTD, [compressed])
        return _Candidate(Kind.STORED, [block])


def cut_blocks(data: memoryview, max_bytes: int) -> Iterator[memoryview]:
    """Blocks of about equal size, so that no sliver is left at the end."""
    while len(data) > max_bytes:
        even = len(data) // -(-len(data) // max_bytes)
        length = seq.block_length(data[: min(max_bytes, even + even // 16)])
        yield data[:length]
        data = data[length:]
    yield data


def _block_head(block: memoryview, offset: int) -> tuple[bytes, ...]:
    return varint(offset), varint(len(block)), checksum_bytes(block)


def _encoded(candidate: _Candidate, block: memoryview, offset: int, line_state: int) -> Encoded:
    frame = pack_frame(candidate.kind, (*_block_head(block, offset), *candidate.parts))
    entry = describe_block(candidate.kind, block, offset, line_state)
    return Encoded(frame, with_frame(entry, len(frame)))
