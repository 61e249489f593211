"""What is done to one block of reads before its contigs are known, and after."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Self

from ..._bases import Bases, blank_bases
from ..._format.blocks import Placement, layout_parts, pack_block_head
from ..._format.frames import Kind, pack_frame
from ..._format.index import IndexEntry
from ..._format.streams import pack_streams
from ..._levels import Level
from ..._methods.interface import Context
from ..._native import Monitor, contigs, fastq, seq
from ..competition import SPLITTERS, Encoded, code_bases
from ..route import Route, kind_of_reads
from ..streams import encode_read_streams
from .spool import Parts

_PLACED_KINDS = {Kind.READS: Kind.PLACED, Kind.SEQUENCE: Kind.PLACED_SEQUENCE}
# With fewer bases, a block decodes quickly even under the adaptive model of places.
_MANY_BASES = 1 << 20


class Split(NamedTuple):
    kind: Kind
    text: memoryview
    bases: Bases
    streams: Sequence[bytes]
    thresholds: bytes | None
    """The limits between quality classes. Set only if qualities are coded before the bases."""
    layout: Parts
    reads: contigs.Reads
    """The reads with quality classes, which the assembler uses even if `thresholds` is `None`."""

    @classmethod
    def of(cls, text: memoryview, monitor: Monitor) -> Self | None:
        """`None` unless the text is reads."""
        if (kind := kind_of_reads(text)) is None:
            return None
        packed, length, streams = SPLITTERS[kind].split(text, monitor)
        # With so few bases beside its names, the text is hardly reads, and zstd may do better.
        if not length or 8 * length + len(streams[0]) < len(text):
            return None
        bases = Bases(packed, length)
        thresholds, are_binned = None, False
        if kind is Kind.READS:
            thresholds, are_binned = contigs.fit_thresholds(streams[-1])
        layout = layout_parts(kind, streams, thresholds)
        reads = contigs.Reads(bases, layout)
        # Qualities can predict sequencing errors, or bases can predict qualities, but not both.
        # Predicting errors saves about 0.025 bits a base. Predicting qualities saves about 3% of
        # their size, which is the larger saving unless the qualities are binned.
        is_by_quality = are_binned and not reads.are_long
        return cls(kind, text, bases, streams, thresholds if is_by_quality else None, layout, reads)

    def record_starts(self) -> bytes:
        find = fastq.record_starts if self.kind is Kind.READS else seq.record_starts
        return find(self.streams)

    def prepare(
        self, offset: int, may_place: bool, level: Level, threads: int, monitor: Monitor
    ) -> tuple[Header, Parts]:
        """Codes all but the bases. Returns the header and parts that `finish` takes."""
        thresholds = self.thresholds if may_place else None
        seen = self.bases if thresholds is None else blank_bases(self.bases.length)
        side = encode_read_streams(self.kind, seen, self.streams, level, threads, monitor)
        coded = b"".join((pack_block_head(self.text, offset), *pack_streams(side)))
        *layout, classes = self.layout
        layout.append(b"" if thresholds is None else classes)
        parts = (coded, self.bases.packed, self.record_starts(), *layout)
        size, are_long = len(self.text), self.reads.are_long
        return Header(offset, size, self.bases.length, thresholds, are_long, self.kind), parts


class Header(NamedTuple):
    """The fields of a waiting block that stay in memory while its parts are in the spool."""

    offset: int
    size: int
    length: int
    """The block's number of bases."""
    thresholds: bytes | None
    are_long: bool = False
    kind: Kind = Kind.READS


def finish(
    header: Header,
    parts: Parts,
    mapper: contigs.Mapper | None,
    frontier: int,
    route: Route,
    threads: int,
    monitor: Monitor,
) -> list[Encoded]:
    """A frame of placed reads, or a plain one if nothing is gained by placing."""
    coded, packed, record_starts, *layout = parts
    bases = Bases(packed, header.length)
    kind, fields = header.kind, [coded]
    context = Context(monitor, threads, record_starts=lambda: bytes(record_starts))
    if mapper is not None:
        reads = contigs.Reads(bases, layout)
        tries_adaptive = bases.length < _MANY_BASES or route.level.method == "mix"
        payload, packed, count = mapper.encode(reads, frontier, tries_adaptive, threads, monitor)
        # Placing must beat two bits for each placed base, unless the qualities were coded first.
        if header.thresholds is not None or 4 * len(payload) < bases.length - count:
            placement = Placement(bases.length, mapper.length, header.thresholds, payload)
            kind, fields = _PLACED_KINDS[kind], [coded, *placement.pack(header.size)]
            bases, context = Bases(packed, count), Context(monitor, threads)
    frame = pack_frame(kind, [*fields, *code_bases(bases, route.plan, context).pack(header.size)])
    return [Encoded(frame, IndexEntry(Kind.READS, len(frame), header.size))]
