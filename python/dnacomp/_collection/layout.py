"""Finds the sections of a collection, by reading its markers and directories and nothing else."""

from __future__ import annotations

from contextlib import suppress
from typing import BinaryIO, NamedTuple

from .._arguments import PathLike
from .._errors import CorruptError, damaged
from .._format.directory import (
    COLLECTION_START,
    MARKER_BYTES,
    Directory,
    DirectoryParser,
    data_mismatch,
    parse_marker,
    read_directory_frame,
    truncated,
)
from .._format.frames import CHECKSUM_SIZE, HEADER, MAGIC, Kind, read_frame
from .._format.reference import ReferenceId
from .._io.source import MemorySource, Store, StoreSource
from .._io.stores import JoinedStore, open_store
from .._varint import LONGEST, Cursor

_MAX_END_FRAME_BYTES = 2 + 3 * LONGEST + CHECKSUM_SIZE


class Section(NamedTuple):
    directory: Directory
    data_start: int
    directory_size: int
    """The bytes of each of the two copies."""

    @property
    def data_end(self) -> int:
        return self.data_start + self.directory.stored_size

    @property
    def start(self) -> int:
        return self.data_start - self.directory_size

    @property
    def end(self) -> int:
        return self.data_end + self.directory_size


class Layout(NamedTuple):
    sections: list[Section]
    size: int
    """Whatever follows in the file is an append that has not finished."""

    @property
    def names(self) -> list[str]:
        return [name for section in self.sections for name in section.directory.names]

    @property
    def sizes(self) -> list[int]:
        return [size for section in self.sections for size in section.directory.sizes]


def is_collection(store: Store) -> bool:
    return store.read_at(0, len(COLLECTION_START)) == COLLECTION_START


def open_layout(
    source: PathLike | BinaryIO, memory_limit: int | None = None
) -> tuple[Store, Layout]:
    """The caller closes the store."""
    store = open_store(source)
    try:
        try:
            return store, read_layout(store, memory_limit)
        except CorruptError:
            # A writer may have finished an append between the reads of the size and of a marker.
            store.measure()
            return store, read_layout(store, memory_limit)
    except BaseException:
        store.close()
        raise


def read_layout(store: Store, memory_limit: int | None = None) -> Layout:
    if not is_collection(store):
        raise _not_a_collection(store)
    sections: list[Section] = []
    position, parser = 0, DirectoryParser(memory_limit)
    while True:
        marker = bytes(store.read_at(position, MARKER_BYTES))
        if not COLLECTION_START.startswith(marker[: len(COLLECTION_START)]):
            raise damaged("other data follows its last member")
        if (size := parse_marker(marker, is_first=position == 0)) is None:
            return Layout(sections, position)
        position += MARKER_BYTES
        if (end := position + size) > store.size:
            raise truncated()
        while position < end:
            sections.append(_read_section(store, position, end, parser))
            position = sections[-1].end


def groups_of(sections: list[Section]) -> list[list[Section]]:
    groups: list[list[Section]] = []
    for section in sections:
        if not (groups and section.directory.continues):
            groups.append([])
        groups[-1].append(section)
    return groups


def data_of(store: Store, sections: list[Section]) -> JoinedStore:
    """The sections' data as ordinary archives in a row."""
    return JoinedStore([(store, section.data_start, section.data_end) for section in sections])


def reference_of(store: Store, layout: Layout) -> ReferenceId | None:
    """What the first section needs, and so all of them."""
    if layout.sections:
        start = layout.sections[0].data_start + len(HEADER)
        if store.read_at(start, 1) == Kind.REFERENCE.to_bytes():
            return ReferenceId.parse(read_frame(StoreSource(store, start, store.size)))
    return None


def declared_content_size(store: Store, end: int) -> int | None:
    """What the trailer of the archive that ends at `end` says, if it is intact."""
    tail = store.read_at(max(0, end - _MAX_END_FRAME_BYTES), min(end, _MAX_END_FRAME_BYTES))
    for length in range(1, len(tail) - 1 - CHECKSUM_SIZE):
        frame = tail[-(2 + length + CHECKSUM_SIZE) :]
        if frame[:2] == bytes((Kind.END, length)):
            with suppress(CorruptError):
                return Cursor(read_frame(MemorySource(frame)).body).number()
    return None


def _read_section(store: Store, start: int, limit: int, parser: DirectoryParser) -> Section:
    frame = read_directory_frame(StoreSource(store, start, store.size))
    section = Section(parser.parse(frame), start + frame.stored_size, frame.stored_size)
    if (
        section.end > limit
        or declared_content_size(store, section.data_end) != section.directory.content_size
    ):
        raise data_mismatch()
    return section


def _not_a_collection(store: Store) -> Exception:
    start = bytes(store.read_at(0, len(COLLECTION_START)))
    if not start:
        return CorruptError("not a dnacomp archive: it is empty")
    if COLLECTION_START.startswith(start):
        return truncated()
    if not start.startswith(MAGIC):
        return CorruptError("not a dnacomp archive")
    try:
        read_frame(StoreSource(store, len(HEADER), store.size))
    except CorruptError as error:
        return error
    if not start.startswith(HEADER):
        return damaged("its version byte has changed")
    return ValueError("not a collection, but the archive of one file; decompress restores it")
