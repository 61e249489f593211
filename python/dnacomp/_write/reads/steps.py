"""What is done to one block of reads before its contigs are known, and after."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Self

from ..._bases import Bases, blank_bases
from ..._format.coded_bases import pack_bases
from ..._format.frames import Kind, checksum_bytes, pack_frame
from ..._format.index import IndexEntry
from ..._format.placement import SYMBOLS, Placement, layout_parts, record_starts
from ..._format.splitting import SPLITTERS
from ..._methods.interface import Context
from ..._native import Monitor, contigs
from ..._settings import Settings
from ..._varint import varint
from ..competition import Encoded
from .spool import Parts

_FASTQ = SPLITTERS[Kind.READS]


class Split(NamedTuple):
    text: memoryview
    bases: Bases
    streams: Sequence[bytes]
    thresholds: bytes | None
    """Set if the bases are better coded given the qualities than the qualities given the bases."""
    layout: Parts
    reads: contigs.Reads
    """For the assembler, which weighs bases by their qualities in either case."""

    @classmethod
    def of(cls, text: memoryview, monitor: Monitor) -> Self:
        packed, length, streams = _FASTQ.split(text, monitor)
        bases = Bases(packed, length)
        thresholds, are_binned = contigs.fit_thresholds(streams[-1])
        layout = layout_parts(streams, thresholds)
        reads = contigs.Reads(bases, layout)
        # Errors can be coded given the qualities, or qualities given the bases, but not both. The
        # first saves about 0.025 bits a base. The second saves about 3% of the qualities, which
        # is more unless they are binned.
        is_by_quality = are_binned and not reads.are_long
        return cls(text, bases, streams, thresholds if is_by_quality else None, layout, reads)

    def prepare(
        self, offset: int, may_place: bool, settings: Settings, threads: int, monitor: Monitor
    ) -> tuple[Header, Parts]:
        """Codes all but the bases. `finish` takes both results."""
        thresholds = self.thresholds if may_place else None
        seen = self.bases if thresholds is None else blank_bases(self.bases.length)
        head = (varint(offset), varint(len(self.text)), checksum_bytes(self.text))
        coded = b"".join((*head, *_FASTQ.pack(seen, self.streams, settings, threads, monitor)))
        *layout, classes = self.layout
        layout.append(b"" if thresholds is None else classes)
        parts = (coded, self.bases.packed, self.streams[SYMBOLS], *layout)
        header = Header(offset, len(self.text), self.bases.length, thresholds, self.reads.are_long)
        return header, parts


class Header(NamedTuple):
    """What stays in memory of a block that waits."""

    offset: int
    size: int
    length: int
    """Its number of bases."""
    thresholds: bytes | None
    are_long: bool = False


def finish(
    header: Header,
    parts: Parts,
    mapper: contigs.Mapper | None,
    frontier: int,
    settings: Settings,
    threads: int,
    monitor: Monitor,
) -> list[Encoded]:
    """A PLACED frame, or a READS frame if nothing is gained by placing."""
    coded, packed, symbols, *layout = parts
    bases = Bases(packed, header.length)
    kind, fields = Kind.READS, [coded]
    context = Context(monitor, threads, record_starts=partial(record_starts, layout, symbols))
    if mapper is not None:
        reads = contigs.Reads(bases, layout)
        payload, packed, count = mapper.encode(reads, frontier, threads, monitor)
        # Two bits a base is about what the placed bases would have taken.
        if header.thresholds is not None or 4 * len(payload) < bases.length - count:
            placement = Placement(
                header.size, bases.length, mapper.length, header.thresholds, payload
            )
            kind, fields = Kind.PLACED, [coded, *placement.pack()]
            bases, context = Bases(packed, count), Context(monitor, threads)
    frame = pack_frame(
        kind, [*fields, *pack_bases(bases, header.size, settings.plan, context, None)]
    )
    return [Encoded(frame, IndexEntry(Kind.READS, len(frame), header.size))]
