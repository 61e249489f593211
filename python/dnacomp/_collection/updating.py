"""Sorts the inputs of an update into new members, changed ones and those that are the same."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain

from .._format.originals import Entry, Original
from .._read.blocks import Content
from .cutter import Cutter
from .editor import Editor, Revision
from .inputs import read_origin
from .members import MemberReader, Share
from .new_member import NewMember
from .read_ahead import read_ahead
from .spool import Spool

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
    """A member is the same if its content is. An exact one has the same file, mode and time."""

    def __init__(self, editor: Editor) -> None:
        self.changed: dict[str, NewMember] = {}
        """The new content for each name, which can be read until `close`."""
        self.unchanged_count = 0
        self._editor = editor
        self._stored = editor.stored_members()
        self._content = _StoredContent(self._stored)
        self._numbers = {name: number for number, name in enumerate(self._stored.names)}
        self._spool = Spool()

    def apply(self, members: Iterable[NewMember], entries: Iterable[Entry]) -> Revision | None:
        """Adds the new members. Returns what else must change, if anything."""
        editor = self._editor
        known, waiting = set(editor.entries()), [*editor.keeper.entries]
        editor.add(self._new_ones(members))
        # A collection among the inputs hands its links and folders to the keeper.
        given, editor.keeper.entries = [*entries, *editor.keeper.entries], waiting
        fresh = {entry.name: entry for entry in given if entry not in known}
        if not (self.changed or fresh):
            return None
        numbers = {name: number for number, name in enumerate(editor.names)}
        replaced = {numbers[name]: member for name, member in self.changed.items()}
        written = {entry.name: entry for entry in editor.entries()}
        return Revision(replaced=replaced, entries=[*(written | fresh).values()])

    def close(self) -> None:
        self._content.close()
        for member in self.changed.values():
            member.close()
        self._spool.close()

    def _new_ones(self, members: Iterable[NewMember]) -> Iterator[NewMember]:
        names, seen = set(self._editor.names), set[str]()
        for member in read_ahead(members, self._stored.decoding):
            if member.name in seen:
                raise ValueError(f"two inputs would both be named {member.name!r}")
            seen.add(member.name)
            if member.name not in names:
                yield member
            elif (content := self._if_changed(member)) is None:
                self.unchanged_count += 1
            else:
                self.changed[member.name] = self._for_later(member, content)
        self._content.close()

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
        old_file, new_file = self._stored.original(number), member.original and member.original()
        is_same = same_bytes == size and _identity(old_file) == _identity(new_file)
        return None if is_same else self._start_of(number, same_bytes)

    def _start_of(self, number: int, size: int) -> Iterator[memoryview]:
        with closing(self._stored.pieces(number)) as stored:
            yield from Cutter(stored).take(size)

    def _for_later(self, member: NewMember, content: Iterable[bytes | memoryview]) -> NewMember:
        """A file is read again when its turn comes. What came from a stream waits on disk."""
        if (origin := member.origin) is not None:
            member.close()
            again = read_origin(origin, self._stored.decoding)
            return NewMember(member.name, member.time, again, origin=origin)
        pieces = self._spool.pieces(self._spool.put(content))
        return NewMember(member.name, member.time, pieces, original=member.original)


def _identity(file: Original | None) -> tuple[object, ...] | None:
    if file is None:
        return None
    # What came from a pipe or from memory has no mode, and no time of its own.
    return file.md5, file.size, file.mode, None if file.mode is None else file.time


def _equal(piece: memoryview, parts: Iterable[memoryview]) -> bool:
    # Memory views are compared byte by byte, but `startswith` takes any buffer at full speed.
    whole = piece.obj
    data, position = whole if type(whole) is bytes and len(whole) == len(piece) else bytes(piece), 0
    for part in parts:
        if not data.startswith(part, position):
            return False
        position += len(part)
    return True
