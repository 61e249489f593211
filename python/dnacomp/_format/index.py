"""The INDEX frame: where each block lies, and which records are in it.

The index only saves time: whatever it leaves out, a reader works out from the blocks.
`docs/format/index.md` gives its layout.
"""

from __future__ import annotations

from collections.abc import Iterator

from .._errors import damaged
from .._native import regions
from .._typing import NamedTuple
from .._varint import Cursor, varint
from .frames import MAX_BODY_SIZE, Kind, Trailer, pack_column, pack_frame, parse_column

# The line state: blocks can be cut inside a line, so a reader must know where each begins.
LINE_START, IN_SEQUENCE, IN_NAME = _LINE_STATES = range(3)

_ZSTD_LEVEL = 6


class Outline(NamedTuple):
    """The names and lengths of the FASTA records in one block."""

    lengths: list[int]
    """How many characters of sequence follow each name. Unless the block begins inside a name,
    the list starts with the number of characters before the first name."""
    names: bytes
    """The names, each followed by a line feed."""


class IndexEntry(NamedTuple):
    """What the index says about one frame, which may be a block or a frame without content."""

    kind: Kind
    """Not stored: a parsed entry has SEQUENCE for any block, and TABLES for any other frame."""
    stored_size: int
    size: int = 0
    """Bytes of content; 0 for any frame but a block."""
    line_state: int = LINE_START
    outline: Outline | None = None


class Index(NamedTuple):
    entries: list[IndexEntry]
    last_state: int


class IndexWriter:
    def __init__(self, preamble_size: int) -> None:
        self._position = preamble_size
        self._content_size = self._blocks = 0
        self._has_reads = False
        self._columns = [bytearray() for _ in range(5)]

    def add(self, entry: IndexEntry) -> None:
        self._position += entry.stored_size
        self._content_size += entry.size
        self._has_reads |= entry.kind is Kind.READS
        stored_sizes, sizes, shapes, lengths, names = self._columns
        stored_sizes += varint(entry.stored_size)
        sizes += varint(entry.size)
        length_count = 0
        if entry.outline is not None:
            length_count = len(entry.outline.lengths)
            lengths += regions.pack_numbers(entry.outline.lengths)
            names += entry.outline.names
        # A shape is 3 * (how many lengths the outline has) + the line state.
        shapes += varint(length_count * len(_LINE_STATES) + entry.line_state)
        # A superblock counts too, so that even one block with its superblock gets an index.
        self._blocks += entry.size > 0 or entry.kind is Kind.BASES

    def trailer(self, last_state: int) -> bytes:
        """The END frame, after an INDEX frame if there is more than one block of FASTA."""
        if self._blocks >= 2 and not self._has_reads:
            parts = [
                varint(last_state),
                *(pack_column(column, _ZSTD_LEVEL) for column in self._columns),
            ]
            # Terabytes of short records can outgrow a frame, which readers would refuse.
            if sum(map(len, parts)) <= MAX_BODY_SIZE:
                index = pack_frame(Kind.INDEX, parts)
                return index + Trailer(self._content_size, self._position, len(index)).pack()
        return Trailer(self._content_size).pack()


def parse_index(body: memoryview, position: int) -> Index:
    """`position` is where the frame begins in its archive."""
    cursor = Cursor(body)
    last_state = cursor.number()
    *numbers, names = (parse_column(cursor, 8 * position) for _ in range(5))
    stored_sizes, sizes, shapes, lengths = map(regions.parse_numbers, numbers)
    if last_state not in _LINE_STATES or not len(stored_sizes) == len(sizes) == len(shapes):
        raise damaged("its index contradicts itself")
    outlines = _outlines(shapes, lengths, bytes(names))
    entries = [
        IndexEntry(
            Kind.SEQUENCE if size else Kind.TABLES,
            stored_size,
            size,
            shape % len(_LINE_STATES),
            outline,
        )
        for stored_size, size, shape, outline in zip(
            stored_sizes, sizes, shapes, outlines, strict=True
        )
    ]
    return Index(entries, last_state)


def _outlines(shapes: list[int], lengths: list[int], names: bytes) -> Iterator[Outline | None]:
    lines = names.splitlines(keepends=True)
    length = line = 0
    for shape in shapes:
        length_count, line_state = divmod(shape, len(_LINE_STATES))
        if not length_count:
            yield None
            continue
        name_count = length_count - (line_state != IN_NAME)
        yield Outline(
            lengths[length : length + length_count], b"".join(lines[line : line + name_count])
        )
        length, line = length + length_count, line + name_count
    if length != len(lengths) or line != len(lines) or line != names.count(b"\n") or b"\r" in names:
        raise damaged("its index contradicts itself")
