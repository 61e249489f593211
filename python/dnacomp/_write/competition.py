"""Codes each block in the ways that could win, and keeps the smallest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .._bases import Bases
from .._format.blocks import EXCERPT_CODEC, CodedBases, pack_block_head
from .._format.frames import Kind, pack_frame
from .._format.index import IndexEntry
from .._format.streams import pack_streams
from .._format.superblocks import Excerpt
from .._format.window import Window
from .._methods import pack
from .._methods.copy.matches import quick_size
from .._methods.interface import Context, Plan
from .._methods.twobit import plain
from .._native import Monitor, fastq, regions, seq, zstd
from .alignments import with_fillers
from .outlines import describe_block, with_frame
from .route import Route, kind_of
from .streams import encode_fasta_streams, encode_read_streams
from .text import Candidate, below_gzip

SPLITTERS = {Kind.SEQUENCE: seq, Kind.READS: fastq}
_DEFAULT_ZSTD_LEVEL = 3
# On a block this small even zstd's level 19 is instant, and the few bytes that it saves offset
# the container's overhead.
_TINY_BLOCK_BYTES = 8 << 10


class Batch(NamedTuple):
    """The piece of input that one job takes."""

    text: memoryview
    offset: int
    line_state: int


class Encoded(NamedTuple):
    frame: bytes
    index_entry: IndexEntry


class Waiting(NamedTuple):
    """A SEQUENCE block that is coded except for the position of its bases in a superblock."""

    parts: Sequence[bytes | memoryview]
    bases: Bases
    fillers: int
    """How many of `bases` are fillers for the gaps of an alignment."""
    index_entry: IndexEntry

    @property
    def size(self) -> int:
        return sum(map(len, self.parts))

    def completed(self, tag: bytes, start: int, superblock_share: int) -> Encoded:
        excerpt = Excerpt(tag, start, self.bases.length, self.fillers).pack()
        own_bases = self.bases.length - self.fillers
        coded = CodedBases(own_bases, None, EXCERPT_CODEC, excerpt).pack(self.index_entry.size)
        frame = pack_frame(Kind.SEQUENCE, (*self.parts, *coded))
        return Encoded(frame, with_frame(self.index_entry, len(frame), superblock_share))


class _Split(NamedTuple):
    kind: Kind
    block: Batch
    bases: Bases
    streams: Sequence[bytes]


class BatchEncoder(NamedTuple):
    """Turns a batch into frames."""

    route: Route
    window: Window | None
    threads: int
    monitor: Monitor

    def encode(self, batch: Batch) -> list[Encoded]:
        plan = self.route.plan
        if (kind := kind_of(batch.text)) is None:
            # The batch stays one block: zstd finds more repeats, and there are no regions to query.
            body = self._zstd_or_stored(batch.text)
            found = below_gzip(batch.text, body, self.route.level, self.monitor)
            return [_encoded(found, batch)]
        is_whole = kind is Kind.READS and not plan.cuts_fastq
        blocks = [batch] if is_whole else _cut_blocks(batch, plan.block_size)
        # Blocks are split lazily, so that each is still in the processor's cache when it is coded.
        splits: Iterable[_Split] = (self._split(kind, block) for block in blocks)
        context = Context(self.monitor, self.threads)
        if plan.fit_tables is not None:
            splits = list(splits)
            context = context._replace(
                tables=plan.fit_tables([each.bases for each in splits], context)
            )
        encoded = [_encoded(self._best_candidate(split, context), split.block) for split in splits]
        if (tables := context.tables) is None or not tables.saved_bytes:
            return encoded
        frame = pack_frame(Kind.TABLES, [tables.payload])
        if tables.saved_bytes > len(frame):
            return [Encoded(frame, IndexEntry(Kind.TABLES, len(frame))), *encoded]
        without = self.route._replace(plan=plan._replace(encode=pack.encode, fit_tables=None))
        return self._replace(route=without).encode(batch)

    def encode_without_bases(self, block: Batch) -> Encoded | Waiting:
        """Codes FASTA except its bases, which wait for a superblock, or by zstd if smaller."""
        _, (text, offset, line_state), bases, streams = split = self._split(Kind.SEQUENCE, block)
        side = Candidate(Kind.SEQUENCE, self._side_streams(split))
        context = Context(self.monitor, self.threads)
        stored = with_fillers(bases, streams, context) or bases
        at_most = side.size + len(bases.packed)
        if not _surely_beats_zstd(split, at_most):
            other = self._zstd_or_stored(text)
            # `quick_size` codes the bases on trial, so it runs only if the bounds do not decide.
            if other.size < at_most and (
                other.size <= side.size or other.size < side.size + quick_size(stored, context)
            ):
                return _encoded(other, block)
        if not bases.length:
            coded = CodedBases(0, None, *plain(bases)).pack(len(text))
            return _encoded(side._replace(parts=[*side.parts, *coded]), block)
        entry = describe_block(Kind.SEQUENCE, text, offset, line_state)
        parts = [pack_block_head(text, offset), *side.parts]
        return Waiting(parts, stored, stored.length - bases.length, entry)

    def _split(self, kind: Kind, block: Batch) -> _Split:
        packed, length, streams = SPLITTERS[kind].split(block.text, self.monitor)
        return _Split(kind, block, Bases(packed, length), streams)

    def _side_streams(self, split: _Split) -> list[bytes | memoryview]:
        level, monitor = self.route.level, self.monitor
        if split.kind is Kind.SEQUENCE:
            return pack_streams(encode_fasta_streams(split.streams, level, monitor))
        return pack_streams(
            encode_read_streams(
                split.kind, split.bases, split.streams, level, self.threads, monitor
            )
        )

    def _best_candidate(self, split: _Split, context: Context) -> Candidate:
        kind, (text, _, _), bases, streams = split
        plan, tables = self.route.plan, context.tables
        saved_before = 0 if tables is None else tables.saved_bytes
        context = context._replace(record_starts=lambda: SPLITTERS[kind].record_starts(streams))
        side = self._side_streams(split)
        best = Candidate(
            kind, [*side, *code_bases(bases, plan, context, self.window).pack(len(text))]
        )
        is_mostly_bases = max(best.size, len(text) // 2) <= bases.length
        if not (plan.skips_zstd and is_mostly_bases) and not _surely_beats_zstd(split, best.size):
            best = min(best, self._zstd_or_stored(text), key=lambda candidate: candidate.size)
        if best.kind is not kind and tables is not None:
            tables.saved_bytes = saved_before
        if best.kind is kind and self.window is not None:
            self.window.append(bases)
        return best

    def _zstd_or_stored(self, text: memoryview) -> Candidate:
        # A higher zstd level is not always smaller: on protein, its short matches do not pay.
        levels = {self.route.level.zstd_level, _DEFAULT_ZSTD_LEVEL}
        if len(text) <= _TINY_BLOCK_BYTES < self.route.plan.block_size:
            levels |= {1, 19}
        attempts = (zstd.compress(text, level, self.monitor) for level in sorted(levels))
        compressed = min(attempts, key=len)
        if len(compressed) < len(text):
            return Candidate(Kind.ZSTD, [compressed])
        return Candidate(Kind.STORED, [text])


def code_bases(
    bases: Bases, plan: Plan, context: Context, window: Window | None = None
) -> CodedBases:
    """If the result is kept, the caller appends `bases` to the window."""
    chain_length = None
    if window is not None:
        fits = window.reference_length + window.chain_length + bases.length <= plan.window_size
        chain_length = window.chain_length if fits else 0
        context = context._replace(window=window.for_block(chain_length))
    return CodedBases(bases.length, chain_length, *plan.encode(bases, context))


def _surely_beats_zstd(split: _Split, coded_size: int) -> bool:
    """Whether trying zstd on the same block would be a waste of time."""
    size, bases = len(split.block.text), split.bases.length
    if split.kind is Kind.SEQUENCE:
        return 2 * bases >= size and coded_size <= 0.3 * size
    # zstd may win on a small block, where the models' headers weigh more, and on one with so few
    # bases that it is hardly FASTQ.
    return size >= 256 << 10 and 8 * bases >= size and 2 * coded_size <= size


def _cut_blocks(batch: Batch, max_bytes: int) -> Iterator[Batch]:
    """Blocks of about equal size, so that no sliver is left at the end."""
    text, offset, line_state = batch
    while len(text) > max_bytes:
        even = len(text) // -(-len(text) // max_bytes)
        block = text[: seq.block_length(text[: min(max_bytes, even + even // 16)])]
        yield Batch(block, offset, line_state)
        text, offset = text[len(block) :], offset + len(block)
        line_state = regions.line_state_after(block, line_state)
    yield Batch(text, offset, line_state)


def _encoded(candidate: Candidate, block: Batch) -> Encoded:
    frame = pack_frame(
        candidate.kind, (pack_block_head(block.text, block.offset), *candidate.parts)
    )
    return Encoded(frame, with_frame(describe_block(candidate.kind, *block), len(frame)))
