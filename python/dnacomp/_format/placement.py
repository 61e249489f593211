"""The field of a PLACED block that says where its reads lie in the reference and the contigs.

`docs/format/placed.md` gives its layout.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .._bases import Bases
from .._errors import damaged
from .._native import Monitor, contigs
from .._varint import Cursor, varint
from .contigs import Contigs
from .frames import Kind
from .splitting import SPLITTERS
from .streams import Streams
from .window import Window

# The side streams of FASTQ that say where reads and their letters other than bases are.
_LENGTHS, _GAPS, _RUNS, SYMBOLS = 1, 9, 10, 11
_THRESHOLD_COUNT = 3


def layout_parts(streams: Streams, thresholds: bytes | None) -> list[bytes | memoryview]:
    """What the codec knows of reads before their bases. With `thresholds`, qualities count too."""
    classes = b"" if thresholds is None else contigs.classify(streams[-1], thresholds)
    return [streams[_LENGTHS], streams[_GAPS], streams[_RUNS], classes]


def record_starts(layout: Streams, symbols: bytes | memoryview) -> bytes:
    """What the splitter gives for the streams that `layout_parts` took."""
    splitter = SPLITTERS[Kind.READS]
    streams: list[bytes | memoryview] = [b""] * len(splitter.stream_labels)
    streams[_LENGTHS], streams[_GAPS], streams[_RUNS], streams[SYMBOLS] = *layout[:3], symbols
    return splitter.record_starts(streams)


class Placement(NamedTuple):
    block_size: int
    length: int
    """The number of the block's bases, placed or not."""
    genome_length: int
    thresholds: bytes | None
    """They sort qualities into classes. With them, qualities are decoded before the bases."""
    payload: bytes | memoryview
    contigs: Contigs | None = None
    """Those before the block in its archive."""

    def pack(self) -> Sequence[bytes | memoryview]:
        genome = varint(2 * self.genome_length + (self.thresholds is not None))
        head = varint(self.block_size - self.length) + genome + (self.thresholds or b"")
        return head + varint(len(self.payload)), self.payload

    def memory(self, reference_length: int) -> int:
        """About how many bytes decoding it takes, with the contigs that all blocks share."""
        shared = 0 if self.contigs is None else self.contigs.memory(reference_length)
        return shared + 2 * self.length

    def decode(self, unplaced: Bases, streams: Streams, window: Window, monitor: Monitor) -> Bases:
        """All the block's bases. If it has thresholds, `streams` must hold the qualities."""
        shared = self.contigs or Contigs()
        if self.genome_length != window.reference_length + shared.length:
            raise damaged("the contigs that a block's reads lie on are missing")
        genome = shared.genome(window.reference, monitor)
        parts = layout_parts(streams, self.thresholds)
        # Each residue has a quality, so they are at most half of the text.
        sizes = self.length, self.block_size // 2
        return Bases(genome.decode(self.payload, unplaced, parts, sizes, monitor), self.length)


def parse_placement(cursor: Cursor, block_size: int, shared: Contigs | None) -> Placement:
    length = block_size - cursor.number()
    if not 0 <= length <= block_size // 2:
        raise damaged("a block's number of bases does not fit its size")
    genome_length, has_thresholds = divmod(cursor.number(), 2)
    thresholds = bytes(cursor.take(_THRESHOLD_COUNT)) if has_thresholds else None
    payload = cursor.take(cursor.number())
    return Placement(block_size, length, genome_length, thresholds, payload, shared)
