"""The outer layer: a header, then frames that each carry a kind, a length and a checksum."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import IntEnum

from .._errors import CorruptError, damaged, too_new
from .._io.source import MemorySource, Source, Store
from .._native import Monitor, checksum, zstd
from .._typing import NamedTuple
from .._varint import LONGEST, Cursor, varint

MAGIC = b"\x89DNA"
VERSION = 1
HEADER = MAGIC + VERSION.to_bytes()
CHECKSUM_SIZE = 4
MAX_BLOCK_SIZE = 1 << 30
MAX_BODY_SIZE = MAX_BLOCK_SIZE + 64
_MAX_TRAILER_BYTES = 2 + 3 * LONGEST + CHECKSUM_SIZE


class Kind(IntEnum):
    STORED = 0xB0
    ZSTD = 0xB1
    SEQUENCE = 0xB2
    READS = 0xB3
    PLACED = 0xB8
    PLACED_SEQUENCE = 0xB9
    REFERENCE = 0xC0
    TABLES = 0xC1
    INDEX = 0xC2
    BASES = 0xC3
    COMMIT = 0xC5
    DIRECTORY = 0xC6
    DIRECTORY_COPY = 0xC7
    CONTIGS = 0xC8
    EXACT = 0xC9
    RECIPE = 0xCA
    RECOVERY = 0xCC
    PARITY = 0xCD
    LINKED_COMMIT = 0xCE
    END = 0xCF


BLOCK_KINDS = frozenset(
    (Kind.STORED, Kind.ZSTD, Kind.SEQUENCE, Kind.READS, Kind.PLACED, Kind.PLACED_SEQUENCE)
)
COLLECTION_KINDS = frozenset((Kind.COMMIT, Kind.LINKED_COMMIT, Kind.DIRECTORY, Kind.DIRECTORY_COPY))
START_BYTES = len(HEADER) + 1
"""The first bytes of an archive, up to the kind of its first frame."""
EXACT_START = HEADER + Kind.EXACT.to_bytes()
EMPTY_ARCHIVE_BYTES = len(HEADER) + 3 + CHECKSUM_SIZE
_COLLECTION_STARTS = (HEADER + Kind.COMMIT.to_bytes(), HEADER + Kind.LINKED_COMMIT.to_bytes())
_SKIPPED_BYTES = 1 << 20
_KINDS = {kind.value: kind for kind in Kind}


class Frame(NamedTuple):
    kind: Kind
    body: memoryview
    stored_size: int
    """The frame's size in the file. `read_frames` counts the header with the first frame."""


class Trailer(NamedTuple):
    """The body of an END frame."""

    content_size: int
    index_position: int = 0
    """Counted from the start of the archive; 0 without an index."""
    index_size: int = 0

    def pack(self) -> bytes:
        return pack_frame(Kind.END, map(varint, self if self.index_position else self[:1]))


def starts_collection(start: bytes | memoryview) -> bool:
    return start[:START_BYTES] in _COLLECTION_STARTS


def checksum_bytes(data: bytes | memoryview, seed: int = 0) -> bytes:
    return checksum.xxh3_32(data, seed).to_bytes(CHECKSUM_SIZE, "little")


def checksum_each(contents: list[bytes]) -> list[bytes]:
    """`checksum_bytes` of each, in one native call."""
    return [value.to_bytes(CHECKSUM_SIZE, "little") for value in checksum.xxh3_32_each(contents)]


def _frame_checksum(kind: int, body: bytes | memoryview) -> bytes:
    return checksum_bytes(body, VERSION << 8 | kind)


def pack_frame(kind: Kind, parts: Iterable[bytes | memoryview]) -> bytes:
    body = b"".join(parts)
    return b"".join((kind.to_bytes(), varint(len(body)), body, _frame_checksum(kind, body)))


def declared_size(head: bytes | memoryview) -> int:
    """A frame's size in the file, going by the length field in `head`, its first bytes."""
    cursor = Cursor(memoryview(head)[1:])
    return 1 + cursor.number() + cursor.position + CHECKSUM_SIZE


def read_frame(source: Source) -> Frame:
    """Reads the frame at the source's position, and verifies its checksum."""
    kind, byte = _read_exactly(source, 2)
    length, length_size = byte & 0x7F, 1
    while byte >= 0x80:
        if length_size == LONGEST:
            raise damaged("a number is cut short or too large")
        (byte,) = _read_exactly(source, 1)
        length |= (byte & 0x7F) << 7 * length_size
        length_size += 1
    if length > MAX_BODY_SIZE:
        raise damaged(f"a frame declares {length} bytes, more than the format allows")
    rest = _read_exactly(source, length + CHECKSUM_SIZE)
    body = rest[:length]
    if rest[length:] != _frame_checksum(kind, body):
        raise damaged("a frame fails its checksum")
    if kind not in _KINDS:
        raise too_new(f"frame kind {kind:#x}")
    return Frame(_KINDS[kind], body, 1 + length_size + len(rest))


def read_frames(source: Source, *, skips_recipes: bool = True) -> Iterator[Frame]:
    """The frames of one archive or of several in a row. Each archive ends with an END frame."""
    header = source.read(len(HEADER))
    if not header:
        raise CorruptError("not a dnacomp archive: it is empty")
    first = True
    while header:
        _check_header(bytes(header), source, first=first)
        frame = read_frame(source)
        is_exact = frame.kind is Kind.EXACT
        skipped = _skip_recipes(frame, source) if is_exact and skips_recipes else 0
        yield frame._replace(stored_size=frame.stored_size + len(HEADER) + skipped)
        while frame.kind is not Kind.END:
            yield (frame := read_frame(source))
        header = source.read(len(HEADER))
        if is_exact and not header:
            raise _truncated()
        first = False


def parse_trailer(body: memoryview) -> Trailer:
    cursor = Cursor(body)
    size = cursor.number()
    has_index = cursor.position < len(body)
    return Trailer(size, cursor.number(), cursor.number()) if has_index else Trailer(size)


def trailer_before(store: Store, end: int) -> tuple[Trailer, int] | None:
    """The intact trailer that ends at `end`, and the position at which its frame begins."""
    tail = store.read_at(max(0, end - _MAX_TRAILER_BYTES), min(end, _MAX_TRAILER_BYTES))
    for length in range(1, len(tail) - 1 - CHECKSUM_SIZE):
        frame = tail[-(2 + length + CHECKSUM_SIZE) :]
        if frame[:2] == bytes((Kind.END, length)):
            with suppress(CorruptError):
                return parse_trailer(read_frame(MemorySource(frame)).body), end - len(frame)
    return None


def pack_column(column: bytes | bytearray, zstd_level: int) -> bytes:
    """A field of an index or directory: its bytes, as a zstd frame if that is shorter."""
    compressed = zstd.compress(column, zstd_level, Monitor())
    if len(compressed) < len(column):
        return varint(2 * len(compressed) + 1) + compressed
    return varint(2 * len(column)) + column


def parse_column(cursor: Cursor, max_size: int) -> bytes | memoryview:
    length, is_compressed = divmod(cursor.number(), 2)
    column = cursor.take(length)
    return zstd.decompress(column, max_size) if is_compressed else column


def _skip_recipes(exact: Frame, source: Source) -> int:
    """The content needs no recipe, so it can be read even if the recipes are damaged."""
    size = Cursor(exact.body).number()
    for start in range(0, size, _SKIPPED_BYTES):
        _read_exactly(source, min(_SKIPPED_BYTES, size - start))
    return size


def _check_header(header: bytes, source: Source, *, first: bool) -> None:
    if not MAGIC.startswith(header[: len(MAGIC)]):
        if first:
            raise CorruptError("not a dnacomp archive")
        raise damaged("other data follows its end")
    if len(header) < len(HEADER):
        raise _truncated()
    if header[-1] != VERSION:
        # The version seeds every frame's checksum, which tells a damaged byte from a new format.
        try:
            read_frame(source)
        except CorruptError:
            raise too_new(f"format version {header[-1]}") from None
        raise damaged("its version byte has changed")


def _read_exactly(source: Source, count: int) -> memoryview:
    data = source.read(count)
    if len(data) < count:
        raise _truncated()
    return data


def _truncated() -> CorruptError:
    return CorruptError("truncated archive: it ends before its trailer")
