"""Appends a commit to a file. Until the last step, readers and a crash see the old collection.

The commit begins with a pending marker, at which readers stop. Once its sections and recovery data
are on disk, one small write turns that into the real marker. No byte of an earlier commit is ever
written again.

Recovery data takes some kilobytes however little it protects. So a small commit moves down into
the place of the last recovery data, and new recovery data protects both.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING, BinaryIO

from .._format.directory import Directory, pack_directory
from .._format.markers import (
    CLOSING_MARKER,
    MARKER_BYTES,
    PENDING_MARKER,
    Ending,
    Marker,
    read_ending,
)
from .._io.descriptors import Piece, naming, write_all
from .._io.drafts import sync_descriptor
from .._io.locking import Watch
from .._io.source import FileSource, FileStore, MemoryStore, Store
from .._io.stores import JoinedStore, pieces_of
from .._read.mending import MendableStore
from .._recovery.mending import first_damage
from .._recovery.writer import recovery_data
from .layout import Section

if TYPE_CHECKING:
    from .keeping import Keeper

MAX_SHARING_BYTES = 64 << 20
"""Commits share recovery data up to this size, since each `add` reads all of them again."""
_MOVED_BYTES = 4 << 20


def checked_ending(store: MendableStore) -> Ending:
    """Recovery data may be replaced only if what it protects is intact, or has been mended."""
    ending = read_ending(store)
    start, end = ending.last_part_start, ending.position
    may_be_replaced = ending.is_protected and end - start <= MAX_SHARING_BYTES
    if may_be_replaced and first_damage(store, start, end) is not None and not store.mend():
        return ending._replace(is_sealed=True)
    return ending


class Commit:
    def __init__(
        self, file: BinaryIO, name: str, ending: Ending, watch: Watch | None = None
    ) -> None:
        """`file` is unbuffered and readable. Whatever it holds after `ending` is dropped.

        With a `watch`, nothing is written or cut off once another writer has changed the file.
        """
        self.sections: list[Section] = []
        self.ending = ending
        self.keeper: Keeper | None = None
        """Adds the recipes and the originals to each section that has exact members."""
        self._file = file
        self._name = name
        self._watch = watch
        self._start = ending.position
        self._section_start = self._end = self._start + MARKER_BYTES
        self._overwritten = CLOSING_MARKER if ending.is_closed else b""
        """What the file held from `_start` on."""
        self._has_begun = False
        self._process = os.getpid()

    def write_data(self, data: Piece) -> None:
        """Adds to the data of the section that the next `end_section` ends."""
        self._begin()
        self._write_at(self._end, data)
        self._end += len(data)

    def end_section(self, directory: Directory) -> None:
        start = self._section_start
        directory = directory._replace(stored_size=self._end - start)
        if self.keeper is not None:
            directory = self.keeper.complete(directory, self.write_data)
        front, copy = pack_directory(directory)
        # The directory goes before the data, so that a pipe's reader meets it first.
        for end in range(self._end, start, -_MOVED_BYTES):
            first = max(start, end - _MOVED_BYTES)
            self._write_at(first + len(front), self._read_at(first, end - first))
        self._write_at(start, front)
        self._write_at(self._end + len(front), copy)
        self.sections.append(Section(directory, start + len(front), len(front)))
        self._section_start = self._end = self.sections[-1].end

    def copy_section(self, store: Store, section: Section) -> None:
        """Adds a section of another collection, with its data as it is."""
        if self.keeper is not None and self.keeper.rewrites(store, section):
            self._append(pieces_of(store, section.data_start, section.data_end))
            self.end_section(section.directory)
            return
        front, copy = pack_directory(section.directory)
        self.write_data(front)
        self.sections.append(Section(section.directory, self._end, len(front)))
        self._append(pieces_of(store, section.data_start, section.copy_start))
        self.write_data(copy)
        self._section_start = self._end

    def read_back(self) -> Store:
        """The file as it is now. The caller closes the store."""
        return FileStore(self._file)

    def finish(self) -> None:
        if self._start and not self.sections:
            return
        self._begin()
        ending, size = self.ending, self._end - self._start - MARKER_BYTES
        marker = Marker(ending.kind, size, ending.recovery).pack()
        if ending.recovery:
            self._protect(marker)
        self._append([CLOSING_MARKER])
        self._cut_at(self._end)
        self._sync()
        self._write_at(self._start, marker)
        self._sync()

    def roll_back(self) -> None:
        """Takes the commit off the file. If that fails, the pending marker still hides it."""
        # A forked process drops its copy of the commit on exit, but the file is its parent's.
        if not self._has_begun or os.getpid() != self._process:
            return
        with suppress(OSError):
            if not self._overwritten:
                self._cut_at(self._start)
                return
            self._write_at(self._start, PENDING_MARKER + self._overwritten[MARKER_BYTES:])
            self._cut_at(self._start + len(self._overwritten))
            self._sync()
            self._write_at(self._start, self._overwritten[:MARKER_BYTES])

    def _protect(self, marker: bytes) -> None:
        """Appends the recovery data for this commit, and for earlier ones that share it."""
        first, earlier_end = self.ending.last_part_start, self._start
        if self.ending.is_protected:
            if self._end - first <= MAX_SHARING_BYTES and not self.ending.is_sealed:
                earlier_end = self.ending.last_recovery.start
            else:
                first = self._start
        with naming(self._name), closing(self.read_back()) as store:
            parts: list[tuple[Store, int, int]] = [
                (store, first, earlier_end),
                (MemoryStore(memoryview(marker)), 0, MARKER_BYTES),
                (store, self._start + MARKER_BYTES, self._end),
            ]
            recovery = recovery_data(JoinedStore(parts), self.ending.recovery, first)
        if earlier_end < self._start:
            # Ready beforehand, so that the earlier commits lack recovery data only briefly.
            recovery = iter([*recovery])
            self._move_down_to(earlier_end)
        self._append(recovery)

    def _move_down_to(self, start: int) -> None:
        first, end = self._start + MARKER_BYTES, self._end
        overwritten = bytes(self._read_at(start, self._start - start)) + self._overwritten
        self._start, self._end, self._overwritten = start, start + MARKER_BYTES, overwritten
        self._write_at(start, PENDING_MARKER)
        self._sync()
        positions = range(first, end, _MOVED_BYTES)
        self._append(self._read_at(at, min(_MOVED_BYTES, end - at)) for at in positions)

    def _append(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            self.write_data(piece)

    def _begin(self) -> None:
        if not self._has_begun:
            self._has_begun = True
            self._write_at(self._start, PENDING_MARKER)
            self._cut_at(self._start + MARKER_BYTES)
            self._sync()

    def _cut_at(self, size: int) -> None:
        with self._changing():
            self._file.truncate(size)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with naming(self._name):
            if self._watch is not None:
                self._watch.check()
            try:
                yield
            finally:
                if self._watch is not None:
                    self._watch.update()

    def _sync(self) -> None:
        # A new file is only a draft so far, and has nothing to lose.
        if self._start:
            with naming(self._name):
                sync_descriptor(self._file.fileno())

    def _write_at(self, position: int, data: Piece) -> None:
        with self._changing():
            self._file.seek(position)
            write_all(self._file, data)

    def _read_at(self, position: int, count: int) -> memoryview:
        with naming(self._name):
            self._file.seek(position)
            return FileSource(self._file).read(count)
