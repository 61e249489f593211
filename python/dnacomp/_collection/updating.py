"""Sorts the inputs of an update into new members, changed ones and those that are the same."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain

from .._io.source import FileStore
from .._io.temporary import TemporaryFile
from .._read.blocks import Content
from .._recovery.writer import pieces_of
from .cutter import Cutter
from .inputs import read_origin
from .members import MemberReader, Share
from .names import TakenNames
from .new_member import NewMember
from .read_ahead import read_ahead

# Decoding this many members that nobody asked for costs about as much as starting again.
_MAX_STEP = 8


class _StoredContent:
    """Inputs mostly come in the order of their members, which can then be decoded ahead."""

    def __init__(self, reader: MemberReader) -> None:
        self._reader = reader
        self._last: int | None = None
        self._coming = range(0)
        self._shares: Generator[Share, None, None] | None = None

    def pieces(self, number: int) -> Generator[Content, None, None]:
        last, self._last, group = self._last, number, self._reader.group_of(number)
        if last is None or not 0 < number - last <= _MAX_STEP or group.mates is not None:
            self.close()
            yield from self._reader.pieces(number)
            return
        if self._shares is None or number not in self._coming:
            self.close()
            self._coming = range(number, group.numbers.stop)
            self._shares = self._reader.shares(self._coming, in_turn=True)
        for owner, piece in self._shares:
            if owner == number:
                if not piece:
                    return
                yield piece

    def close(self) -> None:
        if self._shares is not None:
            self._shares.close()
        self._shares = None


class Update:
    """A member is the same if its content is. Times and the input's compression do not count."""

    def __init__(self, stored: MemberReader, taken: TakenNames) -> None:
        """`taken` has the names of `stored`, and of members that are still being coded."""
        self.changed: dict[str, NewMember] = {}
        """The new content for each name, which can be read until `close`."""
        self.unchanged_count = 0
        self._stored = stored
        self._content = _StoredContent(stored)
        self._numbers = {name: number for number, name in enumerate(stored.names)}
        self._taken = taken
        self._seen = TakenNames(())
        self._spool: TemporaryFile | None = None

    def new_ones(self, members: Iterable[NewMember]) -> Iterator[NewMember]:
        for member in read_ahead(members, self._stored.decoding):
            if member.name in self._seen:
                raise ValueError(f"two inputs would both be named {member.name!r}")
            self._seen.take(member.name)
            if member.name not in self._taken:
                yield member
            elif (content := self._if_changed(member)) is None:
                self.unchanged_count += 1
            else:
                self.changed[member.name] = self._for_later(member, content)
        self._content.close()

    def close(self) -> None:
        self._content.close()
        for member in self.changed.values():
            member.close()
        if self._spool is not None:
            self._spool.close()

    def _if_changed(self, member: NewMember) -> Iterable[bytes | memoryview] | None:
        """All of the member's content, unless that is what is stored."""
        pieces = member.pieces()
        if (number := self._numbers.get(member.name)) is None:
            return pieces
        size, origin = self._stored.sizes[number], member.origin
        if origin is not None and origin.packing is None and origin.stamp[0] != size:
            return pieces
        with closing(self._content.pieces(number)) as stored:
            old, same_bytes = Cutter(stored), 0
            for piece in pieces:
                if same_bytes + len(piece) > size or not _equal(piece, old.take(len(piece))):
                    return chain(self._start_of(number, same_bytes), [piece], pieces)
                same_bytes += len(piece)
        return None if same_bytes == size else self._start_of(number, same_bytes)

    def _start_of(self, number: int, size: int) -> Iterator[memoryview]:
        with closing(self._stored.pieces(number)) as stored:
            yield from Cutter(stored).take(size)

    def _for_later(self, member: NewMember, content: Iterable[bytes | memoryview]) -> NewMember:
        """A file is read again when its turn comes. What came from a stream waits on disk."""
        if (origin := member.origin) is not None:
            member.close()
            again = read_origin(origin, self._stored.decoding)
            return NewMember(member.name, member.time, again, origin=origin)
        spool = self._spool = self._spool or TemporaryFile()
        start = spool.file.tell()
        for piece in content:
            spool.write(piece)
        return NewMember(member.name, member.time, _spooled(spool, start, spool.file.tell()))


def _spooled(spool: TemporaryFile, start: int, end: int) -> Iterator[memoryview]:
    with closing(FileStore(spool.file)) as store:
        yield from pieces_of(store, start, end)


def _equal(piece: memoryview, parts: Iterable[memoryview]) -> bool:
    # Memory views are compared byte by byte, but `startswith` takes any buffer at full speed.
    whole = piece.obj
    data, position = whole if type(whole) is bytes and len(whole) == len(piece) else bytes(piece), 0
    for part in parts:
        if not data.startswith(part, position):
            return False
        position += len(part)
    return True
