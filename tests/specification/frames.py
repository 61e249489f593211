"""Archives, frames and the fields of a block, with nothing decoded: docs/format.md."""

from dataclasses import dataclass, field

from .fields import Fields
from .libraries import checksum

MAGIC = b"\x89DNA"
VERSION = 1
BLOCK_KINDS = (0xB0, 0xB1, 0xB2, 0xB3, 0xB8, 0xB9)
STORED, ZSTD, SEQUENCE, READS, PLACED, PLACED_SEQUENCE = BLOCK_KINDS
REFERENCE, TABLES, INDEX, BASES, CONTIGS, END = 0xC0, 0xC1, 0xC2, 0xC3, 0xC8, 0xCF
EXACT, RECIPE = 0xC9, 0xCA
COMMIT, DIRECTORY, DIRECTORY_COPY = 0xC5, 0xC6, 0xC7
RECOVERY, PARITY, LINKED_COMMIT = 0xCC, 0xCD, 0xCE


@dataclass
class Frame:
    kind: int
    body: bytes
    position: int  # from its archive's first byte
    span: int


@dataclass
class Placement:
    bases: int  # placed or not
    genome_length: int
    thresholds: bytes
    payload: bytes


@dataclass
class Block:
    kind: int
    offset: int
    size: int
    checksum: bytes
    streams: dict = field(default_factory=dict)  # number: (coding, stored bytes)
    bases: int = 0
    codec: int | None = None
    earlier_bases: int | None = None  # None without a window
    payload: bytes = b""
    placement: Placement | None = None


def archives(data):
    """The frames of each archive in a row."""
    fields = Fields(data)
    while fields:
        start = fields.position
        assert fields.take(5) == MAGIC + bytes([VERSION])
        frames = []
        while not frames or frames[-1].kind != END:
            position = fields.position
            kind, body = fields.byte(), fields.counted()
            assert fields.take(4) == checksum(body, 256 * VERSION + kind)
            frames.append(Frame(kind, body, position - start, fields.position - position))
        yield frames


def parse_block(frame):
    fields = Fields(frame.body)
    block = Block(frame.kind, fields.number(), fields.number(), fields.take(4))
    if frame.kind in (STORED, ZSTD):
        block.payload = fields.rest()
        return block
    present = fields.number()
    for stream in range(present.bit_length()):
        if present >> stream & 1:
            length, coding = divmod(fields.number(), 8)
            stored = Fields(fields.take(length))
            block.streams[stream] = coding + (stored.number() if coding == 7 else 0), stored.rest()
    if frame.kind in (PLACED, PLACED_SEQUENCE):
        bases = block.size - fields.number()
        genome_length, has_thresholds = divmod(fields.number(), 2)
        thresholds = fields.take(3 * has_thresholds)
        block.placement = Placement(bases, genome_length, thresholds, fields.counted())
    return _with_coded_bases(block, fields)


def parse_contigs(frame):
    """Returns the number of earlier contigs' bases, and the coded bases as a block."""
    fields = Fields(frame.body)
    offset, earlier, size = fields.number(), fields.number(), fields.number()
    return earlier, _with_coded_bases(Block(frame.kind, offset, size, b""), fields)


def _with_coded_bases(block, fields):
    block.bases = block.size - fields.number()
    block.codec, has_window = divmod(fields.number(), 2)
    if has_window:
        block.earlier_bases = fields.number()
    block.payload = fields.rest()
    return block
