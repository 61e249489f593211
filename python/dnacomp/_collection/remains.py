"""Finds the sections of a damaged collection. Either copy of a directory places its section."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from .._errors import CorruptError
from .._format.directory import MARKER_BYTES, DirectoryParser, parse_marker, read_directory_frame
from .._format.frames import COLLECTION_START, HEADER, Kind
from .._io.source import Store, StoreSource
from .layout import Section, is_collection, read_layout

_DIRECTORY_START = re.compile(
    re.escape(HEADER) + b"[%s]" % re.escape(bytes((Kind.DIRECTORY, Kind.DIRECTORY_COPY)))
)
_SCAN_BYTES = 1 << 20


def begins_as_collection(store: Store) -> bool:
    """Judged by the first marker or the first directory, since either may be damaged."""
    directory_start = store.read_at(MARKER_BYTES, len(HEADER) + 1)
    return is_collection(store) or _DIRECTORY_START.match(directory_start) is not None


class Remains:
    """The sections that can still be placed."""

    def __init__(self, store: Store, memory_limit: int | None) -> None:
        self.is_damaged = False
        self.has_unknown_members = False
        """Whether a part of the file belongs to no directory that could be read."""
        try:
            self.sections, _, self.has_unknown_members = read_layout(store, memory_limit)
            self.is_damaged = self.has_unknown_members
        except (CorruptError, ValueError) as error:
            self.sections = list(_scan(store, DirectoryParser(memory_limit)))
            if not self.sections:
                raise error from None
            self.is_damaged = True
            self.has_unknown_members = _has_gaps(store, self.sections)
        self.is_cut_short = bool(self.sections) and self.sections[-1].end > store.size
        """Whether the file ends inside a section, so that later commits may be gone too."""
        self.is_damaged |= any(_copies_differ(store, section) for section in self.sections)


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
                stored_size = max(1, copy - section.data_start - section.directory.recipes_size)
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
    offset = (
        frame.stored_size
        if kind is Kind.DIRECTORY
        else -(directory.stored_size + directory.recipes_size)
    )
    return Section(directory, position + offset, frame.stored_size)


def _copies_differ(store: Store, section: Section) -> bool:
    try:
        front = read_directory_frame(StoreSource(store, max(0, section.start), store.size))
        source = StoreSource(store, section.copy_start, store.size)
        return read_directory_frame(source, Kind.DIRECTORY_COPY).body != front.body
    except CorruptError:
        return True


def _has_gaps(store: Store, sections: list[Section]) -> bool:
    """Whether more than markers lies between the sections, or the file is cut short."""
    ends = [0, *(section.end for section in sections)]
    starts = [*(section.start for section in sections), store.size]
    has_room = any(start - end > MARKER_BYTES for end, start in zip(ends, starts, strict=True))
    for end in reversed(ends[:-1]):
        # The last marker tells whether more sections should follow the last one found.
        if (marker := bytes(store.read_at(end, MARKER_BYTES))).startswith(COLLECTION_START):
            with suppress(CorruptError):
                promised = end + MARKER_BYTES + (parse_marker(marker, is_first=True) or 0)
                return has_room or promised > max(ends[-1], store.size)
    return has_room
