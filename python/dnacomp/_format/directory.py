"""The frames that make archives in a row a collection. `docs/format/collection.md` has the layout.

    collection = commit, commit, ...            one for each create or add
    commit     = marker, section, section, ...  the marker gives the size of its sections
    section    = directory, data, directory     the data is an ordinary archive of the members

A marker or directory is one frame in an archive of its own, which has no content.
"""

from __future__ import annotations

import sys
from contextlib import suppress
from enum import IntEnum
from itertools import accumulate, pairwise

from .._errors import CorruptError, damaged, require_memory, too_new
from .._io.source import Source
from .._typing import Literal, NamedTuple
from .._varint import Cursor, varint
from .frames import (
    HEADER,
    MAX_BODY_SIZE,
    Frame,
    Kind,
    pack_column,
    pack_frame,
    parse_column,
    read_frame,
)
from .markers import EMPTY_END, truncated

MAX_MEMBERS = 1 << 20
"""The most members in one section."""
MAX_NAMES_BYTES = 64 << 20
"""The most bytes that the names of one section take together."""
MAX_NAME_BYTES = 4095
MATE_COUNTS = range(2, 5)
"""How many members a section of `Holds.MATES` may have."""
MAX_MATES = 8
"""The most members in one lane."""

_NUMBER_BYTES = 8
_ZSTD_LEVEL = 12
_CONTINUES, _HAS_TIMES, _IS_EXACT, _HAS_SHIFTS = 1, 2, 4, 8
_HAS_FASTA_MATES = 16
# Python's objects for a member's name, size and time, and the lists that hold them.
_BYTES_PER_MEMBER = 150
# The directory that a reader makes for each lane.
_BYTES_PER_LANE = 600
# The names are in memory three times: as bytes, as one string, and as a list of strings.
_COPIES_OF_COLUMN = 3


class Holds(IntEnum):
    """What a section holds, which decides how its members are laid out and coded."""

    ASSEMBLIES = 0
    """Assemblies, and all other files that are not reads."""
    READS = 1
    MATES = 2
    """The members' records are interleaved. In the sections above, members lie end to end."""
    LANES = 3
    """Several sets of interleaved mates, end to end, which share their contigs."""


class Interleaving(NamedTuple):
    """What it takes to separate interleaved mates into their files."""

    added_newlines: int
    """Bit n is set if member n lacks a final line feed, so one was added to the data."""
    script: bytes
    """Which member each part of the text belongs to; see docs/format/collection.md."""
    lanes: tuple[tuple[int, bytes], ...] = ()
    """For `Holds.LANES`, in place of `script`: each lane's number of members and its script."""
    is_fasta: bool = False
    """Whether a record has two lines, rather than four."""


class Directory(NamedTuple):
    """The members of one section."""

    holds: Holds
    continues: bool
    """Whether the data copies from the section before, so that both are in one group."""
    level: int
    group_size: int
    """This size and `level` are the defaults of a later `add`. Readers need neither."""
    stored_size: int
    """The bytes that the section's data takes in the file."""
    names: list[str]
    sizes: list[int]
    times: list[int] | None
    """Modification times, in nanoseconds since 1970."""
    interleaving: Interleaving | None = None
    shifts: list[int] | None = None
    """How many places later each member is listed than it is stored. `None` if all are 0."""
    exact: bytes = b""
    """The exact members, links and folders, which `originals` parses for whoever needs them."""
    recipes_size: int = 0
    """The bytes between the data and the directory's copy."""

    @property
    def content_size(self) -> int:
        added = 0 if self.interleaving is None else self.interleaving.added_newlines.bit_count()
        return sum(self.sizes) + added


def _in_own_archive(kind: Kind, body: bytes) -> bytes:
    return HEADER + pack_frame(kind, [body]) + EMPTY_END


def pack_directory(directory: Directory) -> tuple[bytes, bytes]:
    """Returns the directory that precedes the section's data, and the copy that follows."""
    flags = _CONTINUES * directory.continues | _HAS_TIMES * (directory.times is not None)
    flags |= _IS_EXACT * bool(directory.exact)
    flags |= _HAS_SHIFTS * (directory.shifts is not None)
    flags |= _HAS_FASTA_MATES * bool(directory.interleaving and directory.interleaving.is_fasta)
    numbers = (directory.holds, flags, directory.level, directory.group_size, directory.stored_size)
    parts = [*map(varint, numbers), varint(len(directory.names))]
    parts.append(pack_column(encoded_name("\0".join(directory.names)), _ZSTD_LEVEL))
    parts += pack_numbers(directory.sizes)
    if directory.times is not None:
        parts += pack_numbers([time % (1 << 64) for time in directory.times])
    if directory.shifts is not None:
        steps = (shift - before for before, shift in pairwise([0, *directory.shifts]))
        parts += pack_numbers([2 * step if step >= 0 else -2 * step - 1 for step in steps])
    if (interleaving := directory.interleaving) is not None and interleaving.lanes:
        parts.append(pack_column(_pack_lanes(interleaving), _ZSTD_LEVEL))
    elif interleaving is not None:
        parts += (
            varint(interleaving.added_newlines),
            pack_column(interleaving.script, _ZSTD_LEVEL),
        )
    if directory.exact:
        parts += (varint(directory.recipes_size), varint(len(directory.exact)), directory.exact)
    body = b"".join(parts)
    return _in_own_archive(Kind.DIRECTORY, body), _in_own_archive(Kind.DIRECTORY_COPY, body)


def read_directory_frame(source: Source, kind: Kind = Kind.DIRECTORY) -> Frame:
    """A directory or its copy. `stored_size` includes the archive's header and end."""
    _expect(source, HEADER)
    frame = read_frame(source)
    if frame.kind is not kind:
        raise damaged("its directory is missing or out of place")
    _expect(source, EMPTY_END)
    return frame._replace(stored_size=len(HEADER) + frame.stored_size + len(EMPTY_END))


class DirectoryParser:
    """Parses the directories of one file, which together may not exceed a limit on memory."""

    def __init__(self, memory_limit: int | None) -> None:
        self._limit = memory_limit
        self._used = 0

    def parse(self, frame: Frame) -> Directory:
        return _parse_directory(frame, self)

    def reserve(self, size: int) -> None:
        self._used += size
        require_memory(self._used, self._limit, "its directory")

    def column(self, cursor: Cursor, max_size: int) -> bytes:
        room = max_size if self._limit is None else min(max_size, self._limit - self._used)
        try:
            column = bytes(parse_column(cursor, room))
        except CorruptError:
            # The frame's checksum is right, so the memory limit is a likelier cause than damage.
            if room < max_size:
                self.reserve(room + 1)
            raise
        self.reserve(_COPIES_OF_COLUMN * len(column))
        return column


def _parse_directory(frame: Frame, parser: DirectoryParser) -> Directory:
    cursor = Cursor(frame.body)
    holds, flags, level, group_size, stored_size, count = (cursor.number() for _ in range(6))
    known_flags = _CONTINUES | _HAS_TIMES | _IS_EXACT | _HAS_SHIFTS | _HAS_FASTA_MATES
    if holds > max(Holds) or flags & ~known_flags:
        raise too_new("a new kind of directory")
    if not 0 < count <= MAX_MEMBERS or (holds == Holds.MATES and count not in MATE_COUNTS):
        raise damaged(f"its directory declares {count:,} members, which is impossible")
    parser.reserve(_BYTES_PER_MEMBER * count)
    text = parser.column(cursor, MAX_NAMES_BYTES)
    if text.count(0) != count - 1:
        raise _contradiction()
    names = text.decode(errors="surrogateescape").split("\0")
    sizes = parse_numbers(cursor, count, "Q")
    times = parse_numbers(cursor, count, "q") if flags & _HAS_TIMES else None
    shifts = interleaving = None
    if flags & _HAS_SHIFTS:
        parser.reserve(_BYTES_PER_MEMBER * count)
        steps = parse_numbers(cursor, count, "Q")
        shifts = list(accumulate(~(step >> 1) if step & 1 else step >> 1 for step in steps))
    if holds == Holds.LANES:
        parser.reserve(_BYTES_PER_LANE * count)
        interleaving = _parse_lanes(parser.column(cursor, MAX_BODY_SIZE), count)
    elif holds == Holds.MATES:
        interleaving = Interleaving(cursor.number(), parser.column(cursor, MAX_BODY_SIZE))
        if interleaving.added_newlines >> count:
            raise _contradiction()
    if flags & _HAS_FASTA_MATES:
        if interleaving is None:
            raise _contradiction()
        interleaving = interleaving._replace(is_fasta=True)
    recipes_size = cursor.number() if flags & _IS_EXACT else 0
    exact = bytes(cursor.take(cursor.number())) if flags & _IS_EXACT else b""
    continues = bool(flags & _CONTINUES)
    if cursor.rest() or not stored_size or (continues and holds != Holds.ASSEMBLIES):
        raise _contradiction()
    return Directory(
        Holds(holds), continues, level, group_size, stored_size, names, sizes, times, interleaving
    )._replace(shifts=shifts, exact=exact, recipes_size=recipes_size)


def _pack_lanes(interleaving: Interleaving) -> bytes:
    parts: list[bytes] = []
    added = interleaving.added_newlines
    for count, script in interleaving.lanes:
        parts += (varint(count), varint(added % (1 << count)), varint(len(script)), script)
        added >>= count
    return b"".join(parts)


def _parse_lanes(column: bytes, member_count: int) -> Interleaving:
    cursor, lanes, bits = Cursor(memoryview(column)), [], []
    while member_count:
        count, added = cursor.number(), cursor.number()
        if not 0 < count <= min(MAX_MATES, member_count) or added >> count:
            raise _contradiction()
        lanes.append((count, bytes(cursor.take(cursor.number()))))
        bits.append(f"{added:0{count}b}")
        member_count -= count
    if cursor.rest():
        raise _contradiction()
    return Interleaving(int("".join(reversed(bits)), 2), b"", tuple(lanes))


def begins_exact_directory(start: bytes) -> bool:
    """Judged by the flags alone, which no checksum has confirmed."""
    with suppress(CorruptError):
        cursor = Cursor(memoryview(start)[len(HEADER) + 1 :])
        _, _, flags = (cursor.number() for _ in range(3))
        return bool(flags & _IS_EXACT)
    return False


def refuse_mates(frame: Frame) -> None:
    """Fails on mates or shifts: a reader that skips the directory would output them as stored."""
    if frame.kind is Kind.DIRECTORY and frame.body and frame.body[0] in (Holds.MATES, Holds.LANES):
        raise ValueError("a collection of mates follows another archive; it must come first")
    if frame.kind is Kind.DIRECTORY and any(flags & _HAS_SHIFTS for flags in frame.body[1:2]):
        raise ValueError("a rearranged collection follows another archive; it must come first")


def encoded_name(name: str) -> bytes:
    return name.encode(errors="surrogateescape")


def data_mismatch() -> CorruptError:
    return damaged("its directory does not match its data")


def _contradiction() -> CorruptError:
    return damaged("its directory contradicts itself")


def _expect(source: Source, expected: bytes) -> None:
    if len(found := source.read(len(expected))) < len(expected):
        raise truncated()
    if found != expected:
        raise damaged("its directory is missing or out of place")


def pack_numbers(numbers: list[int]) -> list[bytes]:
    """The lowest byte of every number, then the next, and so on, since zstd works on bytes."""
    width = (max(numbers, default=0).bit_length() + 7) // 8
    table = b"".join(number.to_bytes(width, "little") for number in numbers)
    return [
        varint(width),
        *(pack_column(table[plane::width], _ZSTD_LEVEL) for plane in range(width)),
    ]


def parse_numbers(cursor: Cursor, count: int, code: Literal["q", "Q"]) -> list[int]:
    if (width := cursor.number()) > _NUMBER_BYTES:
        raise _contradiction()
    table = bytearray(_NUMBER_BYTES * count)
    for plane in range(width):
        if len(column := parse_column(cursor, count)) != count:
            raise _contradiction()
        table[plane if sys.byteorder == "little" else ~plane % 8 :: _NUMBER_BYTES] = column
    return list(memoryview(table).cast(code))
