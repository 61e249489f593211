"""Appends a commit to a file. Until the last step, readers and a crash see the old collection.

The commit begins with a pending marker, at which readers stop. Once its sections are on disk, one
small write turns that into the real marker. No byte of an earlier commit is ever written again.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, BinaryIO

from .._format.directory import MARKER_BYTES, PENDING_MARKER, Directory, pack_directory, pack_marker
from .._io.descriptors import Piece, naming, write_all
from .._io.drafts import sync_descriptor
from .._io.locking import Watch
from .._io.source import FileSource, FileStore, Store
from .layout import Section

if TYPE_CHECKING:
    from .keeping import Keeper

_MOVED_BYTES = 4 << 20


class Commit:
    def __init__(self, file: BinaryIO, name: str, start: int, watch: Watch | None = None) -> None:
        """`file` is unbuffered and readable. Whatever it holds from `start` on is dropped.

        With a `watch`, nothing is written or cut off once another writer has changed the file.
        """
        self.sections: list[Section] = []
        self.keeper: Keeper | None = None
        """Adds the recipes and the originals to each section that has exact members."""
        self._file = file
        self._name = name
        self._watch = watch
        self._start = start
        self._section_start = self._end = start + MARKER_BYTES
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
            self._copy(store, section.data_start, section.data_end)
            self.end_section(section.directory)
            return
        front, copy = pack_directory(section.directory)
        self.write_data(front)
        self.sections.append(Section(section.directory, self._end, len(front)))
        self._copy(store, section.data_start, section.copy_start)
        self.write_data(copy)
        self._section_start = self._end

    def read_back(self) -> Store:
        """The file as it is now. The caller closes the store."""
        return FileStore(self._file)

    def finish(self) -> None:
        if self._start and not self.sections:
            return
        self._begin()
        self._sync()
        self._write_at(self._start, pack_marker(self._end - self._start - MARKER_BYTES))
        self._sync()

    def roll_back(self) -> None:
        """Cuts the commit off the file. If that fails, the pending marker still hides it."""
        # A forked process drops its copy of the commit on exit, but the file is its parent's.
        if self._has_begun and os.getpid() == self._process:
            with suppress(OSError), self._changing():
                self._file.truncate(self._start)

    def _copy(self, store: Store, start: int, end: int) -> None:
        for position in range(start, end, _MOVED_BYTES):
            self.write_data(store.read_at(position, min(_MOVED_BYTES, end - position)))

    def _begin(self) -> None:
        if not self._has_begun:
            self._has_begun = True
            with self._changing():
                self._file.truncate(self._start)
            self._write_at(self._start, PENDING_MARKER)
            self._sync()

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
