"""Blocks, the frames with content, and the CONTIGS frames on which PLACED blocks lie."""

from __future__ import annotations

from .._errors import damaged
from .._native import contigs
from .._typing import NamedTuple
from .._varint import Cursor, varint
from .frames import CHECKSUM_SIZE, MAX_BLOCK_SIZE, Frame, Kind, checksum_bytes, pack_frame
from .streams import (
    FASTA_GAPS,
    FASTA_LENGTHS,
    FASTA_RUNS,
    FASTA_STEPS,
    FASTQ_GAPS,
    FASTQ_LENGTHS,
    FASTQ_RUNS,
    STREAM_LABELS,
    Streams,
    parse_streams,
)
from .superblocks import parse_excerpt

EXCERPT_CODEC = 14
"""This codec's payload holds no bases, only their position in the next superblock."""
_THRESHOLD_COUNT = 3


class CodedBases(NamedTuple):
    """The last field of a block with bases."""

    length: int
    chain_length: int | None
    """How many bases of earlier blocks are in the block's window; `None` without a window."""
    codec: int
    payload: bytes | memoryview

    def pack(self, block_size: int) -> list[bytes | memoryview]:
        length, chain_length, codec, payload = self
        head = varint(block_size - length) + varint(codec << 1 | (chain_length is not None))
        return [head if chain_length is None else head + varint(chain_length), payload]


class Placement(NamedTuple):
    """Where the reads of a block lie in the reference and the contigs."""

    length: int
    """The number of the block's bases, placed or not."""
    genome_length: int
    thresholds: bytes | None
    """The limits between classes of quality. If set, qualities are decoded before the bases."""
    payload: bytes | memoryview

    def pack(self, block_size: int) -> list[bytes | memoryview]:
        genome = varint(2 * self.genome_length + (self.thresholds is not None))
        head = varint(block_size - self.length) + genome + (self.thresholds or b"")
        return [head + varint(len(self.payload)), self.payload]


class Block:
    """A STORED or ZSTD block, and the head that all blocks have."""

    def __init__(self, frame: Frame, cursor: Cursor) -> None:
        self.kind = frame.kind
        self.offset = cursor.number()
        """Where the block's content begins in the content of its archive."""
        self.size = size = cursor.number()
        if not 0 < size <= MAX_BLOCK_SIZE:
            raise damaged(f"a block declares {size} bytes, which the format does not allow")
        self.checksum = cursor.take(CHECKSUM_SIZE)
        self.payload = frame.body[cursor.position :]


class SplitBlock(Block):
    """A SEQUENCE or READS block: side streams and coded bases."""

    def __init__(self, frame: Frame, cursor: Cursor) -> None:
        super().__init__(frame, cursor)
        self.streams = parse_streams(cursor, len(STREAM_LABELS[self.kind]))
        self.bases = bases = self._parse_bases(cursor)
        is_excerpt = bases.codec == EXCERPT_CODEC
        self.excerpt = (
            parse_excerpt(memoryview(bases.payload), bases.length) if is_excerpt else None
        )
        """Where the bases are, if a superblock has them."""
        gaps = self.size - bases.length if self.kind is Kind.SEQUENCE else 0
        if self.excerpt is not None and self.excerpt.fillers > gaps:
            raise damaged("a block has more fillers than gaps")

    def _parse_bases(self, cursor: Cursor) -> CodedBases:
        return _parse_bases(cursor, self.size)


class PlacedBlock(SplitBlock):
    """A READS or SEQUENCE block with a `placement`. Its `bases` are only the unplaced ones."""

    def __init__(self, frame: Frame, cursor: Cursor) -> None:
        kind = Kind.READS if frame.kind is Kind.PLACED else Kind.SEQUENCE
        super().__init__(frame._replace(kind=kind), cursor)

    @property
    def max_residues(self) -> int:
        """Each residue of FASTQ has a quality, so residues are at most half of its text."""
        return self.size // 2 if self.kind is Kind.READS else self.size

    def _parse_bases(self, cursor: Cursor) -> CodedBases:
        length = self.size - cursor.number()
        if not 0 <= length <= self.max_residues:
            raise damaged("a block's number of bases does not fit its size")
        genome_length, has_thresholds = divmod(cursor.number(), 2)
        if has_thresholds and self.kind is Kind.SEQUENCE:
            raise damaged("a block without qualities has classes of quality")
        thresholds = bytes(cursor.take(_THRESHOLD_COUNT)) if has_thresholds else None
        self.placement = Placement(length, genome_length, thresholds, cursor.take(cursor.number()))
        unplaced = _parse_bases(cursor, self.size)
        if (
            unplaced.length > length
            or unplaced.chain_length is not None
            or unplaced.codec == EXCERPT_CODEC
        ):
            raise damaged("a block's unplaced bases do not fit its reads")
        return unplaced


_CLASSES = {
    Kind.SEQUENCE: SplitBlock,
    Kind.READS: SplitBlock,
    Kind.PLACED: PlacedBlock,
    Kind.PLACED_SEQUENCE: PlacedBlock,
}


def parse_block(frame: Frame) -> Block:
    return _CLASSES.get(frame.kind, Block)(frame, Cursor(frame.body))


def pack_block_head(content: memoryview, offset: int) -> bytes:
    return varint(offset) + varint(len(content)) + checksum_bytes(content)


def layout_parts(
    kind: Kind, streams: Streams, thresholds: bytes | None
) -> list[bytes | memoryview]:
    """What placements are coded against: the reads' lengths, their Ns and any quality classes."""
    if kind is Kind.SEQUENCE:
        lengths = contigs.fasta_lengths(streams[FASTA_STEPS], streams[FASTA_LENGTHS])
        return [lengths, streams[FASTA_GAPS], streams[FASTA_RUNS], b""]
    classes = b"" if thresholds is None else contigs.classify(streams[-1], thresholds)
    return [streams[FASTQ_LENGTHS], streams[FASTQ_GAPS], streams[FASTQ_RUNS], classes]


def pack_contigs(coded: CodedBases, offset: int, earlier: int) -> bytes:
    """`offset` is the next block's content offset; `earlier` counts earlier contigs' bases."""
    head = map(varint, (offset, earlier, coded.length))
    return pack_frame(Kind.CONTIGS, (*head, *coded.pack(coded.length)))


def parse_contigs(body: memoryview, earlier: int) -> CodedBases:
    """Fails unless the frame follows `earlier` bases of contigs."""
    cursor = Cursor(body)
    _, declared_earlier, length = cursor.number(), cursor.number(), cursor.number()
    if declared_earlier != earlier:
        raise damaged("contigs are missing or out of place")
    if not 0 < length <= MAX_BLOCK_SIZE:
        raise damaged(f"a frame declares {length} bases, which the format does not allow")
    coded = _parse_bases(cursor, length)
    if coded.length != length or coded.chain_length is not None:
        raise damaged("a frame of contigs contradicts itself")
    return coded


def _parse_bases(cursor: Cursor, block_size: int) -> CodedBases:
    if (length := block_size - cursor.number()) < 0:
        raise damaged("a block has a negative number of bases")
    codec, has_window = divmod(cursor.number(), 2)
    return CodedBases(length, cursor.number() if has_window else None, codec, cursor.rest())
