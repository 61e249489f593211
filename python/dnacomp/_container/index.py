"""The INDEX frame: where each block lies, and which records are in it.

It is a shortcut only. Whatever it leaves out, a reader works out from the blocks.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .._errors import damaged
from .._native import Monitor, regions, zstd
from .._varint import Cursor, varint
from .frames import MAX_BODY_SIZE, Kind, pack_frame

# Where in a line a block begins.
LINE_START, IN_SEQUENCE, IN_NAME = _PLACES = range(3)

_ZSTD_LEVEL = 6


class Outline(NamedTuple):
    lengths: list[int]
    """The characters of sequence before the first name, unless the block begins in one, and after
    each name."""
    names: bytes
    """Each ends in a line feed."""


class Listing(NamedTuple):
    """What is known of a block or a TABLES frame without reading it."""

    kind: Kind
    """An index does not tell blocks apart: it gives SEQUENCE for all."""
    span: int
    size: int = 0
    place: int = LINE_START
    outline: Outline | None = None


class Index(NamedTuple):
    listings: list[Listing]
    last_place: int


def is_fastq(kind: Kind, text: bytes | memoryview, offset: int) -> bool:
    return kind is Kind.READS or (offset == 0 and text[:1] == b"@")


def list_block(kind: Kind, span: int, text: memoryview, offset: int, place: int) -> Listing:
    if is_fastq(kind, text, offset):
        return Listing(Kind.READS, span, len(text))
    outline = Outline(*regions.outline(text, place))
    # The names of many short records would outweigh their block, and are quick to read from it.
    room = 32 + min(span // 128, 1024 + span // 1024)
    fits = len(outline.names) + 2 * len(outline.lengths) <= room
    return Listing(kind, span, len(text), place, outline if fits else None)


class IndexWriter:
    def __init__(self, preamble_size: int) -> None:
        self._position = preamble_size
        self._content_size = self._blocks = 0
        self._has_reads = False
        self._columns = [bytearray() for _ in range(5)]

    def add(self, listing: Listing) -> None:
        self._position += listing.span
        self._content_size += listing.size
        self._has_reads |= listing.kind is Kind.READS
        spans, sizes, shapes, lengths, names = self._columns
        spans += varint(listing.span)
        sizes += varint(listing.size)
        listed = 0
        if listing.outline is not None:
            listed = len(listing.outline.lengths)
            lengths += regions.pack_numbers(listing.outline.lengths)
            names += listing.outline.names
        shapes += varint(listed * len(_PLACES) + listing.place)
        self._blocks += listing.kind is not Kind.TABLES

    def trailer(self, last_place: int) -> bytes:
        """The END frame, after an INDEX frame if there is more than one block of FASTA."""
        size = varint(self._content_size)
        if self._blocks >= 2 and not self._has_reads:
            parts = [varint(last_place), *map(_pack_column, self._columns)]
            # Terabytes of short records can outgrow a frame, which readers would refuse.
            if sum(map(len, parts)) <= MAX_BODY_SIZE:
                index = pack_frame(Kind.INDEX, parts)
                pointer = varint(self._position) + varint(len(index))
                return index + pack_frame(Kind.END, [size, pointer])
        return pack_frame(Kind.END, [size])


def parse_index(body: memoryview, position: int) -> Index:
    """`position` is where the frame begins in its archive."""
    cursor = Cursor(body)
    last_place = cursor.number()
    *numbers, names = (_parse_column(cursor, 8 * position) for _ in range(5))
    spans, sizes, shapes, lengths = map(regions.parse_numbers, numbers)
    if last_place not in _PLACES or not len(spans) == len(sizes) == len(shapes):
        raise damaged("its index contradicts itself")
    outlines = _outlines(shapes, lengths, bytes(names))
    listings = [
        Listing(Kind.SEQUENCE if size else Kind.TABLES, span, size, shape % len(_PLACES), outline)
        for span, size, shape, outline in zip(spans, sizes, shapes, outlines, strict=True)
    ]
    return Index(listings, last_place)


def _outlines(shapes: list[int], lengths: list[int], names: bytes) -> Iterator[Outline | None]:
    lines = names.splitlines(keepends=True)
    length = line = 0
    for shape in shapes:
        listed, place = divmod(shape, len(_PLACES))
        if not listed:
            yield None
            continue
        named = listed - (place != IN_NAME)
        yield Outline(lengths[length : length + listed], b"".join(lines[line : line + named]))
        length, line = length + listed, line + named
    if length != len(lengths) or line != len(lines) or line != names.count(b"\n") or b"\r" in names:
        raise damaged("its index contradicts itself")


def _pack_column(column: bytearray) -> bytes:
    compressed = zstd.compress(column, _ZSTD_LEVEL, Monitor())
    if len(compressed) < len(column):
        return varint(2 * len(compressed) + 1) + compressed
    return varint(2 * len(column)) + column


def _parse_column(cursor: Cursor, limit: int) -> bytes | memoryview:
    length, is_compressed = divmod(cursor.number(), 2)
    column = cursor.take(length)
    return zstd.decompress(column, limit) if is_compressed else column
