"""Keeps what makes new members exact, until the section that holds them is written."""

from __future__ import annotations

import os
import stat
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from .._exact.reading import FileReading
from .._exact.spool import Spool
from .._format.directory import Directory
from .._format.frames import EMPTY_ARCHIVE_BYTES, HEADER
from .._format.markers import EMPTY_END
from .._format.originals import Entry, Original, pack_originals, parse_originals
from .._io.descriptors import Piece
from .._io.source import Store
from .._io.stores import JoinedStore, pieces_of
from .._read.decoding import Decoding
from .layout import Section
from .new_member import NewMember


class Keeper:
    def __init__(self, level: int, decoding: Decoding, *, is_exact: bool) -> None:
        self.is_exact = is_exact
        """Whether inputs are to become exact members."""
        self.entries: list[Entry] = []
        """The links and folders that the next section will list."""
        self.written_entries: list[Entry] = []
        self._level = level
        self._decoding = decoding
        self._spool = Spool()
        self._originals: dict[str, Callable[[], Original]] = {}
        self._moves_entries = False

    def new_member(
        self,
        name: str,
        label: str,
        file: Iterable[bytes | memoryview],
        status: os.stat_result | None,
        *,
        unwraps: bool,
    ) -> NewMember:
        """An exact member. Only a regular file has a mode and a time of its own."""
        mode, modified = None, time.time_ns()
        if status is not None and stat.S_ISREG(status.st_mode):
            mode, modified = stat.S_IMODE(status.st_mode), status.st_mtime_ns
        reading = FileReading(label, self._spool, self._level, self._decoding)

        def original() -> Original:
            digest = reading.md5, reading.size
            return Original(mode, modified, *digest, reading.recipes, reading.is_compressed)

        return NewMember(name, modified, reading.content(file, unwraps=unwraps), original=original)

    def copied(self, original: Callable[[], Original] | None) -> Callable[[], Original] | None:
        """The original of another collection's member, with a copy of its recipes."""
        if original is None:
            return None
        parts = [self._spool.add(piece) for piece in pieces_of(original().recipes)]
        return original()._replace(recipes=JoinedStore(parts)).itself

    def expect(self, member: NewMember) -> None:
        if member.original is not None:
            self._originals[member.name] = member.original

    @contextmanager
    def adding(self, entries: list[Entry]) -> Iterator[None]:
        """The entries are added along with the members that the block adds, unless it fails."""
        earlier = set(self.entries)
        self.entries += entries
        try:
            yield
        except BaseException:
            self.entries = [entry for entry in self.entries if entry in earlier]
            raise

    def take_over(self, entries: list[Entry]) -> None:
        """For a collection that is written anew: only these of its entries stay."""
        self.entries, self._moves_entries = entries, True

    def rewrites(self, store: Store, section: Section) -> bool:
        """Whether a section needs a new directory. If so, `complete` will have its originals."""
        if not self._moves_entries:
            return False
        originals, entries = parse_originals(section.directory, store, section.data_end)
        if not (entries or self.entries):
            return False
        for name, original in originals.items():
            self._originals[name] = original.itself
        return True

    def complete(self, directory: Directory, write: Callable[[Piece], object]) -> Directory:
        """Writes a section's recipes after its data, and returns its whole directory."""
        getters = [self._originals.pop(name, None) for name in directory.names]
        if not (self.entries or any(getters)):
            return directory._replace(exact=b"", recipes_size=0)
        originals = [None if getter is None else getter() for getter in getters]
        recipes = [original.recipes for original in originals if original is not None]
        if size := sum(frames.size for frames in recipes):
            write(HEADER)
            for frames in recipes:
                for piece in pieces_of(frames):
                    write(piece)
            write(EMPTY_END)
            size += EMPTY_ARCHIVE_BYTES
        self.written_entries += self.entries
        exact, self.entries = pack_originals(originals, self.entries), []
        return directory._replace(exact=exact, recipes_size=size)

    def check_nothing_left(self) -> None:
        if self.entries and not self._moves_entries:
            raise ValueError("links and folders can be added only along with a file")

    def close(self) -> None:
        self._spool.close()


def folders_among(entries: Iterable[Entry], names: Iterable[str]) -> list[Entry]:
    """The entries that are folders of these members."""
    folders = {name[:end] for name in names for end, letter in enumerate(name) if letter == "/"}
    return [entry for entry in entries if entry.name in folders]
