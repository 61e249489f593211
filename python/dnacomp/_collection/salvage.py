"""Finds the sections of a damaged collection, and decodes what the damage has not reached.

Either copy of a directory places its section. Each group's data then goes through the ordinary
salvage twice: first to learn which bytes are lost, and then to give the rest to their members.
"""

from __future__ import annotations

import io
import re
from bisect import bisect_right
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from itertools import accumulate
from typing import BinaryIO, cast

from .._errors import CorruptError
from .._format.directory import MARKER_BYTES, DirectoryParser, parse_marker, read_directory_frame
from .._format.frames import HEADER, Kind, pack_frame
from .._io.source import MemoryStore, Store, StoreSource
from .._io.stores import JoinedStore, StoreFile
from .._read.decoding import Decoding
from .._read.reader import Content
from .._read.salvage import Damage, salvage_content
from .._varint import varint
from .cutter import Cutter
from .layout import Section, declared_content_size, is_collection, read_layout
from .mates import separate
from .members import Share

_DIRECTORY_START = re.compile(
    re.escape(HEADER) + b"[%s]" % re.escape(bytes((Kind.DIRECTORY, Kind.DIRECTORY_COPY)))
)
_SCAN_BYTES = 1 << 20


def begins_as_collection(store: Store) -> bool:
    """By its first marker or its first directory, since either may be damaged."""
    directory_start = store.read_at(MARKER_BYTES, len(HEADER) + 1)
    return is_collection(store) or _DIRECTORY_START.match(directory_start) is not None


class Remains:
    """The sections that can still be placed."""

    def __init__(self, store: Store, memory_limit: int | None) -> None:
        self.is_damaged = False
        self.has_unknown_members = False
        """Whether a part of the file belongs to no directory that could be read."""
        try:
            self.sections = read_layout(store, memory_limit).sections
        except (CorruptError, ValueError) as error:
            self.sections = list(_scan(store, DirectoryParser(memory_limit)))
            if not self.sections:
                raise error from None
            self.is_damaged = True
            self.has_unknown_members = _has_gaps(store, self.sections)
        self.is_cut_short = bool(self.sections) and self.sections[-1].end > store.size
        """If so, later commits may be gone without a trace."""
        self.is_damaged |= any(_copies_differ(store, section) for section in self.sections)


class GroupSalvage:
    def __init__(self, store: Store, sections: list[Section], decoding: Decoding) -> None:
        """Decodes the group once, to find the losses."""
        self._sections = sections
        self._decoding = decoding
        self._data = JoinedStore([part for one in sections for part in _mended(store, one)])
        bounds = [0, *accumulate(section.directory.content_size for section in sections)]
        self.size = bounds[-1]
        damage = Damage()
        intact = sum(map(len, self._salvaged(damage)))
        self.is_damaged = damage.is_found or any(_has_bad_ends(store, one) for one in sections)
        self.losses = [
            range(bounds[archive - 1] + start, bounds[archive - 1] + end)
            if end is not None
            else range(bounds[archive - 1] + start, bounds[archive])
            for archive, start, end in damage.losses()
            if archive < len(bounds)
        ]
        """In the group's content, in order."""
        if intact + sum(map(_length, self.losses)) != self.size:
            # The intact bytes cannot be placed, so none may be given to a member.
            self.is_damaged, self.losses = True, [range(self.size)]
        self._lost_before = [0, *accumulate(map(_length, self.losses))]

    def is_lost(self, start: int, end: int) -> bool:
        """Whether damage has reached the member that lies there. It reaches all mates or none."""
        if self._sections[0].directory.interleaving is not None:
            return bool(self.losses)
        return self._intact_before(end) - self._intact_before(start) < end - start

    def content(self) -> Generator[Content, None, None]:
        """The bytes that are not lost, as they are stored."""
        if self._lost_before[-1] < self.size:
            yield from self._salvaged(Damage())

    def shares(self, spans: dict[int, tuple[int, int]], first: int) -> Iterator[Share]:
        """Intact members, given by number in order. `first` is the number of the group's first."""
        directory = self._sections[0].directory
        with closing(self.content()) as content:
            if directory.interleaving is not None and spans:
                for index, piece in separate(directory, content):
                    if first + index in spans:
                        yield first + index, piece
                yield from ((number, b"") for number in spans)
                return
            cutter = Cutter(content)
            for number, (start, end) in spans.items():
                cutter.skip_to(self._intact_before(start))
                yield from ((number, piece) for piece in cutter.take(end - start))
                yield number, b""

    def _intact_before(self, position: int) -> int:
        count = bisect_right(self.losses, position, key=lambda loss: loss.start)
        overhang = max(0, self.losses[count - 1].stop - position) if count else 0
        return position - self._lost_before[count] + overhang

    def _salvaged(self, damage: Damage) -> Generator[Content, None, None]:
        threads, reference, limits = self._decoding
        file = cast(BinaryIO, io.BufferedReader(StoreFile(self._data)))
        return salvage_content(file, threads, reference, limits, damage)


def _length(loss: range) -> int:
    """`len` stops at 2^63, which a false size in a directory can pass."""
    return max(0, loss.stop - loss.start)


def _mended(store: Store, section: Section) -> Iterator[tuple[Store, int, int]]:
    """The data with a good header and trailer, so that it counts as exactly one archive."""
    yield MemoryStore(memoryview(HEADER)), 0, len(HEADER)
    start = max(0, section.data_start + len(HEADER))
    yield store, start, max(start, min(section.data_end, store.size))
    if _lacks_trailer(store, section):
        trailer = pack_frame(Kind.END, [varint(section.directory.content_size)])
        yield MemoryStore(memoryview(trailer)), 0, len(trailer)


def _lacks_trailer(store: Store, section: Section) -> bool:
    return section.data_end > store.size or declared_content_size(store, section.data_end) is None


def _has_bad_ends(store: Store, section: Section) -> bool:
    start = store.read_at(max(0, section.data_start), len(HEADER))
    return start != HEADER or _lacks_trailer(store, section)


def _scan(store: Store, parser: DirectoryParser) -> Iterator[Section]:
    position = earliest = 0
    last_names = None
    while position < store.size:
        text = store.read_at(position, _SCAN_BYTES + len(HEADER))
        if (found := _DIRECTORY_START.search(text)) is None:
            position += _SCAN_BYTES
            continue
        position += found.start()
        if (section := _section_at(store, position, parser)) is None:
            position += 1
            continue
        if position == section.start and _copies_differ(store, section):
            # Bytes may be missing or inserted, so the copy may be anywhere.
            position = section.data_start
            if (copy := _displaced_copy(store, section)) is not None:
                stored_size = copy - section.data_start
                section = section._replace(
                    directory=section.directory._replace(stored_size=stored_size)
                )
                position = section.end
        else:
            position = section.end
        # A stretch of the file that is there twice must not give its members twice.
        if section.data_end > earliest and section.directory.names != last_names:
            yield section
            earliest, last_names = section.data_start, section.directory.names


def _displaced_copy(store: Store, section: Section) -> int | None:
    """Where the next directory is, if that is this section's copy."""
    front = read_directory_frame(StoreSource(store, section.start, store.size)).body
    for start in range(section.data_start, store.size, _SCAN_BYTES):
        for found in _DIRECTORY_START.finditer(store.read_at(start, _SCAN_BYTES + len(HEADER))):
            source = StoreSource(store, start + found.start(), store.size)
            with suppress(CorruptError):
                frame = read_directory_frame(source, Kind(found[0][-1]))
                is_copy = frame.kind is Kind.DIRECTORY_COPY and frame.body == front
                return start + found.start() if is_copy else None
    return None


def _section_at(store: Store, position: int, parser: DirectoryParser) -> Section | None:
    kind = Kind(store.read_at(position + len(HEADER), 1)[0])
    try:
        frame = read_directory_frame(StoreSource(store, position, store.size), kind)
        directory = parser.parse(frame)
    except CorruptError:
        return None
    offset = frame.stored_size if kind is Kind.DIRECTORY else -directory.stored_size
    return Section(directory, position + offset, frame.stored_size)


def _copies_differ(store: Store, section: Section) -> bool:
    try:
        front = read_directory_frame(StoreSource(store, max(0, section.start), store.size))
        source = StoreSource(store, section.data_end, store.size)
        return read_directory_frame(source, Kind.DIRECTORY_COPY).body != front.body
    except CorruptError:
        return True


def _has_gaps(store: Store, sections: list[Section]) -> bool:
    """Whether more than markers lies between the sections, or the file is cut short."""
    ends = [0, *(section.end for section in sections)]
    starts = [*(section.start for section in sections), store.size]
    has_room = any(start - end > MARKER_BYTES for end, start in zip(ends, starts, strict=True))
    return has_room or _is_cut_before_a_section(store, sections[-1])


def _is_cut_before_a_section(store: Store, last: Section) -> bool:
    """Whether the markers promise more than `last`, the last section that was found."""
    position = 0
    with suppress(CorruptError):
        while position < store.size:
            marker = bytes(store.read_at(position, MARKER_BYTES))
            if (size := parse_marker(marker, is_first=position == 0)) is None:
                break
            position += MARKER_BYTES + size
    return position > max(last.end, store.size)
