"""What is done to one block of reads before its contigs are known, and after."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Self

from ..._bases import Bases, blank_bases
from ..._format.blocks import Placement, layout_parts, pack_block_head
from ..._format.frames import Kind, pack_frame
from ..._format.index import IndexEntry
from ..._format.streams import (
    FASTQ_GAPS,
    FASTQ_LENGTHS,
    FASTQ_RUNS,
    FASTQ_SYMBOLS,
    STREAM_LABELS,
    pack_streams,
)
from ..._levels import Level
from ..._methods.interface import Context, Plan
from ..._native import Monitor, contigs, fastq
from ..competition import Encoded, code_bases
from ..streams import encode_fastq_streams
from .spool import Parts


class Split(NamedTuple):
    text: memoryview
    bases: Bases
    streams: Sequence[bytes]
    thresholds: bytes | None
    """The limits between quality classes. Set only if qualities are coded before the bases."""
    layout: Parts
    reads: contigs.Reads
    """The reads with quality classes, which the assembler uses even if `thresholds` is `None`."""

    @classmethod
    def of(cls, text: memoryview, monitor: Monitor) -> Self:
        packed, length, streams = fastq.split(text, monitor)
        bases = Bases(packed, length)
        thresholds, are_binned = contigs.fit_thresholds(streams[-1])
        layout = layout_parts(streams, thresholds)
        reads = contigs.Reads(bases, layout)
        # Qualities can predict sequencing errors, or bases can predict qualities, but not both.
        # Predicting errors saves about 0.025 bits a base. Predicting qualities saves about 3% of
        # their size, which is the larger saving unless the qualities are binned.
        is_by_quality = are_binned and not reads.are_long
        return cls(text, bases, streams, thresholds if is_by_quality else None, layout, reads)

    def prepare(
        self, offset: int, may_place: bool, level: Level, threads: int, monitor: Monitor
    ) -> tuple[Header, Parts]:
        """Codes all but the bases. Returns the header and parts that `finish` takes."""
        thresholds = self.thresholds if may_place else None
        seen = self.bases if thresholds is None else blank_bases(self.bases.length)
        side = pack_streams(encode_fastq_streams(seen, self.streams, level, threads, monitor))
        coded = b"".join((pack_block_head(self.text, offset), *side))
        *layout, classes = self.layout
        layout.append(b"" if thresholds is None else classes)
        parts = (coded, self.bases.packed, self.streams[FASTQ_SYMBOLS], *layout)
        header = Header(offset, len(self.text), self.bases.length, thresholds, self.reads.are_long)
        return header, parts


class Header(NamedTuple):
    """The fields of a waiting block that stay in memory while its parts are in the spool."""

    offset: int
    size: int
    length: int
    """The block's number of bases."""
    thresholds: bytes | None
    are_long: bool = False


def finish(
    header: Header,
    parts: Parts,
    mapper: contigs.Mapper | None,
    frontier: int,
    plan: Plan,
    threads: int,
    monitor: Monitor,
) -> list[Encoded]:
    """A PLACED frame, or a READS frame if nothing is gained by placing."""
    coded, packed, symbols, *layout = parts
    bases = Bases(packed, header.length)
    kind, fields = Kind.READS, [coded]
    context = Context(monitor, threads, record_starts=partial(_record_starts, layout, symbols))
    if mapper is not None:
        reads = contigs.Reads(bases, layout)
        payload, packed, count = mapper.encode(reads, frontier, threads, monitor)
        # Placing must beat two bits for each placed base, unless the qualities were coded first.
        if header.thresholds is not None or 4 * len(payload) < bases.length - count:
            placement = Placement(bases.length, mapper.length, header.thresholds, payload)
            kind, fields = Kind.PLACED, [coded, *placement.pack(header.size)]
            bases, context = Bases(packed, count), Context(monitor, threads)
    frame = pack_frame(kind, [*fields, *code_bases(bases, plan, context).pack(header.size)])
    return [Encoded(frame, IndexEntry(Kind.READS, len(frame), header.size))]


def _record_starts(layout: Parts, symbols: bytes | memoryview) -> bytes:
    streams: list[bytes | memoryview] = [b""] * len(STREAM_LABELS[Kind.READS])
    streams[FASTQ_LENGTHS], streams[FASTQ_GAPS], streams[FASTQ_RUNS] = layout[:3]
    streams[FASTQ_SYMBOLS] = symbols
    return fastq.record_starts(streams)
