"""The one parser of a collection's markers and directories."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence

from .._arguments import PathLike
from .._errors import CorruptError, damaged
from .._format.directory import (
    MARKER_BYTES,
    Directory,
    DirectoryParser,
    data_mismatch,
    parse_marker,
    read_directory_frame,
    truncated,
)
from .._format.frames import (
    COLLECTION_KINDS,
    COLLECTION_START,
    HEADER,
    MAGIC,
    Kind,
    read_frame,
    read_frames,
    trailer_before,
)
from .._format.reference import ReferenceId
from .._io.source import PeekableSource, Store, StoreSource
from .._io.stores import JoinedStore, open_store
from .._notes import note
from .._typing import BinaryIO, NamedTuple

OTHER_ARCHIVES = "an archive of one file was appended to this collection"
_SKIPPED_BYTES = 1 << 20


class Section(NamedTuple):
    directory: Directory
    data_start: int
    directory_size: int
    """The size in the file of each of the directory's two copies."""

    @property
    def data_end(self) -> int:
        return self.data_start + self.directory.stored_size

    @property
    def start(self) -> int:
        return self.data_start - self.directory_size

    @property
    def copy_start(self) -> int:
        """Where the directory's copy begins, after the data and any recipes."""
        return self.data_end + self.directory.recipes_size

    @property
    def end(self) -> int:
        return self.copy_start + self.directory_size


class Layout(NamedTuple):
    sections: list[Section]
    size: int
    """Where the last commit ends. An append that has not finished may follow."""
    has_other_archives: bool = False
    """Whether ordinary archives follow, whose content is in no member."""

    @property
    def names(self) -> list[str]:
        return [name for section in self.sections for name in section.directory.names]

    @property
    def sizes(self) -> list[int]:
        return [size for section in self.sections for size in section.directory.sizes]

    @property
    def shifts(self) -> list[int]:
        directories = (section.directory for section in self.sections)
        return [shift for one in directories for shift in one.shifts or [0] * len(one.names)]

    @property
    def order(self) -> Sequence[int]:
        """The members' numbers as they are listed. Numbers count them as they are stored."""
        return listed_order(self.shifts)

    def warn_of_other_archives(self, file: object) -> None:
        if self.has_other_archives:
            advice = f"it is no member, and begins after the first {self.size:,} bytes"
            note(file, f"warning: {OTHER_ARCHIVES}; {advice}", is_warning=True)


def listed_order(shifts: Sequence[int]) -> Sequence[int]:
    numbers = range(len(shifts))
    return sorted(numbers, key=lambda number: number + shifts[number]) if any(shifts) else numbers


class _Places:
    """Checks that the shifts give each member a place of its own in the list."""

    def __init__(self) -> None:
        self._count = self._first_free = 0
        self._taken: set[int] = set()

    def take(self, directory: Directory) -> None:
        if directory.shifts is None and not self._taken:
            self._count = self._first_free = self._count + len(directory.names)
            return
        for shift in directory.shifts or [0] * len(directory.names):
            if (place := self._count + shift) < self._first_free or place in self._taken:
                raise damaged("its order of members is impossible")
            self._count += 1
            self._taken.add(place)
            while self._first_free in self._taken:
                self._taken.remove(self._first_free)
                self._first_free += 1

    def expect_no_gap(self) -> None:
        if self._taken:
            raise damaged("its order of members is impossible")


class Walk:
    """Goes from section to section. As a `Source`, it gives the data of the current section."""

    def __init__(
        self,
        source: PeekableSource,
        memory_limit: int | None,
        check_size: Callable[[int], object] | None = None,
    ) -> None:
        """`check_size` is told the size of all members so far, before their data is read."""
        self.source = source
        self.size = 0
        """Where the current section ends; after the last, the size of the collection."""
        self.members_size = self.data_left = 0
        self.has_other_archives = False
        self._check_size = check_size
        self._parser = DirectoryParser(memory_limit)
        self._places = _Places()
        self._sections = self._each_section()
        self.section = next(self._sections, None)

    def read(self, count: int) -> memoryview:
        count = min(count, self.data_left)
        if len(data := self.source.read(count)) < count:
            raise truncated()
        self.data_left -= count
        return data

    def advance(self) -> None:
        """Reads on to the next section, and checks the directory's copy on the way."""
        self.data_left += 0 if self.section is None else self.section.directory.recipes_size
        while self.read(_SKIPPED_BYTES):
            pass
        if read_directory_frame(self.source, Kind.DIRECTORY_COPY).body != self._directory_body:
            raise damaged("its directory contradicts itself")
        self.section = next(self._sections, None)

    def jump(self) -> None:
        """Seeks to the next section, in a source that holds the collection from its start."""
        self.source.seek(self.size)
        self.section = next(self._sections, None)

    def _each_section(self) -> Iterator[Section]:
        while (size := self._next_commit()) is not None:
            self.size += MARKER_BYTES
            end = self.size + size
            while self.size < end:
                frame = read_directory_frame(self.source)
                directory = self._parser.parse(frame)
                section = Section(directory, self.size + frame.stored_size, frame.stored_size)
                if section.end > end:
                    raise data_mismatch()
                self._places.take(directory)
                self.members_size += sum(directory.sizes)
                if self._check_size is not None:
                    self._check_size(self.members_size)
                self.size, self.data_left = section.end, directory.stored_size
                self._directory_body = frame.body
                yield section
            self._places.expect_no_gap()

    def _next_commit(self) -> int | None:
        if COLLECTION_START.startswith(start := self.source.peek(len(COLLECTION_START))):
            return parse_marker(bytes(self.source.read(MARKER_BYTES)), is_first=self.size == 0)
        if not start.startswith(MAGIC):
            raise damaged("other data follows its last member")
        self.has_other_archives = True
        return None


def is_collection(store: Store) -> bool:
    return store.read_at(0, len(COLLECTION_START)) == COLLECTION_START


def open_layout(
    source: PathLike | BinaryIO, memory_limit: int | None = None
) -> tuple[Store, Layout]:
    """For a reader, who closes the store."""
    store = open_store(source)
    try:
        try:
            layout = read_layout(store, memory_limit)
        except CorruptError:
            # A writer may have finished an append between the reads of the size and of a marker.
            store.measure()
            layout = read_layout(store, memory_limit)
    except BaseException:
        store.close()
        raise
    layout.warn_of_other_archives(source if isinstance(source, str | os.PathLike) else "-")
    return store, layout


def read_layout(store: Store, memory_limit: int | None = None) -> Layout:
    if not is_collection(store):
        raise _not_a_collection(store)
    walk, sections = Walk(StoreSource(store, 0, store.size), memory_limit), []
    while (section := walk.section) is not None:
        if section.end > store.size:
            raise truncated()
        found = trailer_before(store, section.data_end)
        if found is None or found[0].content_size != section.directory.content_size:
            raise data_mismatch()
        sections.append(section)
        walk.jump()
    if walk.has_other_archives:
        # A damaged marker must not pass for the start of another archive.
        first = next(read_frames(StoreSource(store, walk.size, store.size)))
        if first.kind in COLLECTION_KINDS:
            raise damaged("other data follows its last member")
    return Layout(sections, walk.size, walk.has_other_archives)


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
    """The reference that the first section needs, and so all sections."""
    if layout.sections:
        start = layout.sections[0].data_start + len(HEADER)
        if store.read_at(start, 1) == Kind.REFERENCE.to_bytes():
            return ReferenceId.parse(read_frame(StoreSource(store, start, store.size)))
    return None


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
